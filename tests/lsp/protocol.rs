//! The protocol's corners, which are the same for every language.

use crate::client::Editor;
use crate::common::face;
use serde_json::{Value, json};

const GOOD: &str = "rep count;\n(count := 1; write(count))\n";

fn code(response: &Value) -> i64 {
    response["error"]["code"].as_i64().unwrap_or_else(|| panic!("{response}"))
}

#[test]
fn a_session_starts_with_initialize_and_ends_with_shutdown_and_exit() {
    let mut editor = Editor::start(&[], &[]);
    assert_eq!(code(&editor.request("shutdown", Value::Null)), -32002);
    let capabilities = editor.initialize(json!({}));
    assert_eq!(
        (&capabilities["positionEncoding"], &capabilities["renameProvider"]),
        (&json!("utf-16"), &json!(true))
    );
    assert_eq!(code(&editor.request("initialize", json!({"capabilities": {}}))), -32600);
    assert_eq!(code(&editor.request("no/such", Value::Null)), -32601);
    assert_eq!(code(&editor.request("textDocument/hover", json!({"position": 3}))), -32602);
    assert_eq!(editor.request("shutdown", Value::Null).get("result"), Some(&Value::Null));
    assert_eq!(code(&editor.request("shutdown", Value::Null)), -32600);
    editor.notify("exit", Value::Null);
    assert_eq!(editor.server.wait().unwrap().code(), Some(0));
}

#[test]
fn an_end_without_shutdown_has_status_1() {
    let mut editor = Editor::new(&[], &[]);
    editor.notify("exit", Value::Null);
    assert_eq!(editor.server.wait().unwrap().code(), Some(1));
    face().arg("lsp").input("Content-Length: 50\r\n\r\n{").run().ends_with(1);
    face().args(["lsp", "missing"]).run().ends_with(1).says(["cannot read missing"]);
}

#[test]
fn a_malformed_message_gets_an_error_and_the_next_is_served() {
    let mut editor = Editor::new(&[], &[("a.face", GOOD)]);
    let deep = "[".repeat(100_000);
    let bodies: [(&[u8], i64); 6] = [
        (b"{", -32700),
        (b"\"\xff\"", -32700),
        (b"", -32700),
        (deep.as_bytes(), -32700),
        (b"[1]", -32600),
        (br#"{"id": [], "method": "shutdown"}"#, -32600),
    ];
    for (body, wanted) in bodies {
        editor.send_body(body);
        assert_eq!(code(&editor.response(Value::Null)), wanted);
    }
    for header in ["Content-Length: many\r\n\r\n{}", "Content-Length: -1\r\n\r\n", "Other: 1\r\n\r\n"] {
        editor.send_bytes(header.as_bytes());
        assert_eq!(code(&editor.response(Value::Null)), -32700);
    }
    editor.send_body(r#"{"id": "x", "method": 3}"#);
    assert_eq!(code(&editor.response("x".into())), -32600);
    editor.send_body(vec![b' '; (64 << 20) + 1]);
    assert!(editor.response(Value::Null)["error"]["message"].as_str().unwrap().contains("64 MiB"));
    editor.notify("textDocument/didOpen", json!({"textDocument": 1}));
    editor.wait_for(|message| message["method"] == "window/logMessage");
    assert!(editor.open("a.face").is_empty());
}

#[test]
fn a_length_that_no_memory_could_hold_is_refused_at_once() {
    let mut editor = Editor::new(&[], &[]);
    editor.send_bytes(b"Content-Length: 999999999999999999\r\n\r\n");
    assert_eq!(code(&editor.response(Value::Null)), -32600);
}

#[test]
fn columns_count_utf16_unless_another_encoding_is_agreed() {
    let text = "(write(\"é😀\"; wrong))\n";
    for (offered, column) in
        [(json!(null), 14), (json!(["utf-8"]), 17), (json!(["other", "utf-32", "utf-8"]), 13)]
    {
        let mut editor = Editor::start(&[], &[]);
        editor.initialize(json!({"general": {"positionEncodings": offered}}));
        editor.open_with("a.face", text);
        let range = editor.published("a.face")[0]["range"].clone();
        assert_eq!(
            (&range["start"]["character"], &range["end"]["character"]),
            (&json!(column), &json!(column + 5))
        );
        let document = json!({"uri": editor.uri("a.face"), "version": 1});
        let changes = json!([{"range": range, "text": "1"}]);
        editor.notify("textDocument/didChange", json!({"textDocument": document, "contentChanges": changes}));
        assert!(editor.published("a.face").is_empty());
    }
}

#[test]
fn every_line_end_counts_as_one() {
    let mut editor = Editor::new(&[], &[("a.face", &GOOD.replace('\n', "\r\n"))]);
    assert!(editor.open("a.face").is_empty());
    assert_eq!(editor.places("definition", "a.face", "write(co|unt)"), ["a.face:1:5:count"]);
    assert_eq!(editor.edit("a.face", "write(count)", "\r\nno()"), ["3:1:no: error: `no` is not declared"]);
    editor.close("a.face");
    editor.open_with("b.face", "-- a\r-- b\r(no())");
    assert_eq!(editor.published("b.face")[0]["range"]["start"], json!({"line": 2, "character": 1}));
}

#[test]
fn a_path_is_the_same_however_it_is_escaped() {
    let (main, other) = ("my é #1%/main.face", "my é #1%/o [1].face");
    let mut editor = Editor::new(&[], &[(main, "(f())"), (other, "proc f = () ();")]);
    assert!(editor.open(main).is_empty());
    assert_eq!(editor.places("definition", main, "|f"), [format!("{other}:1:6:f")]);
    let lax = editor
        .uri(other)
        .replace("%C3%A9", "%c3%a9")
        .replace("%5B1%5D", "[1]")
        .replace("file://", "file://localhost");
    editor.notify(
        "textDocument/didOpen",
        json!({"textDocument": {"uri": lax, "languageId": "", "version": 1, "text": ""}}),
    );
    assert_eq!(editor.diagnostics(main), ["1:2:f: error: `f` is not declared"]);
}

#[test]
fn a_document_that_is_no_file_is_a_program_by_itself() {
    let mut editor = Editor::new(&[], &[]);
    let item = json!({"uri": "untitled:Untitled-1", "languageId": "face", "version": 7, "text": "(no())"});
    editor.notify("textDocument/didOpen", json!({"textDocument": item}));
    let published =
        editor.wait_for(|message| message["params"]["uri"] == "untitled:Untitled-1")["params"].take();
    assert_eq!((&published["version"], &published["diagnostics"][0]["code"]), (&json!(7), &json!(0)));
}

#[test]
fn places_beyond_the_text_and_unknown_documents_do_no_harm() {
    let mut editor = Editor::new(&[], &[("a.face", GOOD), ("closed/b.face", GOOD)]);
    editor.open("a.face");
    assert_eq!(editor.ask("hover", "closed/b.face", "rep |count"), Value::Null);
    let far = json!({"line": 4_000_000_000u32, "character": 4_000_000_000u32});
    let document = json!({"uri": editor.uri("a.face"), "version": 1});
    let params = json!({"textDocument": document, "position": far});
    assert!(editor.request("textDocument/completion", params)["result"].is_array());
    let backwards = json!({"range": {"start": far, "end": {"line": 0, "character": 999}}, "text": "?"});
    editor.notify("textDocument/didChange", json!({"textDocument": document, "contentChanges": [backwards]}));
    assert_eq!(editor.published("a.face")[0]["range"]["start"], json!({"line": 2, "character": 0}));
}

#[test]
fn a_request_that_waits_can_be_cancelled_or_overtaken() {
    // Each run takes its whole allowance of steps, which a long text makes large.
    let mut editor = Editor::new(&["loop.face"], &[("loop.face", "(while 1 do () end)")]);
    editor.open_with("a.txt", &format!("start{}", " ".repeat(10_000_000)));
    let id = editor.send_request("textDocument/hover", editor.at("a.txt", "|start"));
    editor.notify("$/cancelRequest", json!({"id": id}));
    assert_eq!(code(&editor.response(id)), -32800);
    let id = editor.send_request("textDocument/hover", editor.at("a.txt", "|start"));
    editor.type_over("a.txt", "start", "other");
    assert_eq!(code(&editor.response(id)), -32801);
    editor.request("shutdown", Value::Null);
    editor.notify("exit", Value::Null);
    assert_eq!(editor.server.wait().unwrap().code(), Some(0));
}

#[test]
fn a_hover_shows_the_users_text_as_text() {
    let text = "-- # [a](command:b) <img src=x> www.c.org\nrow elt t = \"x\";\n\
                proc f = (row elt a) co ``` co ();\n(f(t))";
    let mut editor = Editor::start(&[], &[("a.face", text)]);
    editor.initialize(json!({"textDocument": {"hover": {"contentFormat": ["markdown"]}}}));
    editor.open("a.face");
    assert_eq!(
        editor.hover("a.face", "f(|t)"),
        "```\nrow elt t\n```\n\n\\# \\[a\\]\\(command\\:b\\) \\<img src\\=x\\> www\\.c\\.org"
    );
    assert_eq!(editor.hover("a.face", "|f(t)"), "````\nproc f = (row elt a) co ``` co\n````");
}

/// Every twentieth edit is checked to its end, and the others overtake a check.
#[test]
fn memory_does_not_grow_over_ten_thousand_edits() {
    let mut editor = Editor::new(&[], &[("a.face", "rep count;\n(write(count; v0))\n")]);
    editor.open("a.face");
    let mut sizes = Vec::new();
    for edit in 0..10_000 {
        let open_bracket = |edit: usize| if edit % 3 == 1 { "(" } else { "" };
        editor.type_over(
            "a.face",
            &format!("v{edit}{}", open_bracket(edit)),
            &format!("v{}{}", edit + 1, open_bracket(edit + 1)),
        );
        if edit % 20 == 0 {
            assert_eq!(editor.diagnostics("a.face").len(), 1);
            assert_eq!(editor.hover("a.face", "write(|count"), "rep count");
            sizes.extend(editor.memory_kib("VmRSS"));
        }
    }
    let least = |sizes: &[u64]| sizes.iter().copied().min().unwrap_or(0);
    let fifth = sizes.len() / 5;
    let (early, late) = (least(&sizes[fifth..2 * fifth]), least(&sizes[4 * fifth..]));
    assert!(late <= early + 3000, "from {early} KiB to {late} KiB");
}
