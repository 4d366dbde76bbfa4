//! `face lsp PROGRAM`.

use crate::client::{Editor, position, shown};
use crate::common::{Scratch, face, read_text};
use serde_json::{Value, json};
use std::fs;

/// Its author has done nothing for editors.
const BLOCKS: &str = r##"
grammar
  skip blank = '\s+';
  skip comment = '#[^\n]*|/\*[^*]*\*/';
  token number = '[0-9]+' /a_number;
  token name = '[a-z]+' /a_name;
  token string = '"[^"]*"';
  program : statement* /top;
  statement : 'let', name, '=', value, ';' /binding | 'if', value, '{', statement*, '}' | 'say', value, ';';
  value : number | string | name /a_use | '(', value, '+', value, ')';

row proc run;
run[a_number] = (->) if text() = "13" then warning_at(position(); "unlucky") end;
run[a_name] = (-> at) at := position();
run[a_use] = (at ->) if text() = "bad" then error_at(at; "a bad\tname\\n"); note_at(at; "here") end;
run[binding] = (at ->) write("Content-Length: 2\r\n\r\n{}");
(anapplyse(top; run); write_error("chatter"))
"##;

const TEXT: &str =
    "# The first.\nlet one = 1;\nif one {\n  say \"é\";\n  say (one + 2);\n}\n/* a\n   b */\nsay 3;\n";

fn with_names() -> String {
    let entries = r#"
map text -> elt places;
row proc run;
run[a_name] = (-> elt at, text word) (at := position(); word := text());
run[a_use] = (elt at, text word ->) refers_to(at; places[word]);
run[binding] = (elt at, text word ->) (places[word] := at; declares(at; "constant"; "let "; word));
(anapplyse(top; run))
"#;
    [BLOCKS.split("row proc").next().unwrap(), entries].concat()
}

fn serving(program: &str) -> Editor {
    Editor::new(&["p.face"], &[("p.face", program), ("a.txt", TEXT)])
}

#[test]
fn syntax_errors_and_the_programs_own_messages_are_shown() {
    let mut editor = serving(BLOCKS);
    assert_eq!(editor.open("a.txt"), [""; 0]);
    assert_eq!(
        editor.edit("a.txt", "(one + 2)", "(bad + 13)"),
        ["5:8:bad: error: a bad\tname\\n\na.txt:5: note: here", "5:14:13: warning: unlucky"]
    );
    assert_eq!(
        editor.edit("a.txt", "(bad + 13)", "(1 2)"),
        ["5:10:2: error: found number `2`, expected `+`"]
    );
    assert!(editor.edit("a.txt", "(1 2)", "1").is_empty());
}

fn colours(editor: &mut Editor, legend: &Value) -> Vec<String> {
    let data = editor.ask_about("semanticTokens/full", "a.txt")["data"].take();
    let numbers: Vec<u64> = data.as_array().unwrap().iter().map(|number| number.as_u64().unwrap()).collect();
    let (mut line, mut column) = (0, 0);
    let show = |token: &[u64]| {
        (line, column) = (line + token[0], token[1] + if token[0] == 0 { column } else { 0 });
        let at = |character| json!({"line": line, "character": character});
        let text = shown(&editor.text("a.txt"), &json!({"start": at(column), "end": at(column + token[2])}));
        format!("{} {}", legend[token[3] as usize].as_str().unwrap(), text.splitn(3, ':').last().unwrap())
    };
    numbers.chunks(5).map(show).collect()
}

#[test]
fn colours_come_from_the_tokens_even_after_a_syntax_error() {
    let mut editor = Editor::start(&["p.face"], &[("p.face", BLOCKS)]);
    let legend = editor.initialize(json!({}))["semanticTokensProvider"]["legend"]["tokenTypes"].take();
    editor.open_with("a.txt", "say \"😀\"; /* a\r\n b */ let x = = 1; # end");
    assert_eq!(
        colours(&mut editor, &legend).join("|"),
        "keyword say|string \"😀\"|operator ;|comment /* a|comment  b */|keyword let|variable x|operator =|\
         operator =|number 1|operator ;|comment # end"
    );
}

#[test]
fn folding_and_selection_come_from_the_tree() {
    let mut editor = serving(BLOCKS);
    editor.open("a.txt");
    let folds = json!([{"startLine": 2, "endLine": 5}, {"startLine": 6, "endLine": 7, "kind": "comment"}]);
    assert_eq!(editor.ask_about("foldingRange", "a.txt"), folds);
    let params =
        json!({"textDocument": {"uri": editor.uri("a.txt")}, "positions": [position(TEXT, "(o|ne")]});
    let answer = editor.request("textDocument/selectionRange", params);
    let ranges = std::iter::successors(Some(&answer["result"][0]), |range| range.get("parent"));
    let texts: Vec<_> = ranges.map(|range| shown(TEXT, &range["range"])).collect();
    assert_eq!(texts[..3], ["5:8:one", "5:7:(one + 2)", "5:3:say (one + 2);"]);
    assert!(texts.last().unwrap().starts_with("2:1:let one") && texts.last().unwrap().ends_with("say 3;"));
}

#[test]
fn completion_offers_the_terminals_that_may_come() {
    let mut editor = serving(BLOCKS);
    editor.open("a.txt");
    assert_eq!(editor.completions("a.txt", "s|ay 3"), ["let", "if", "say"]);
    assert_eq!(editor.completions("a.txt", "|say (one"), ["let", "if", "}", "say"]);
    assert_eq!(editor.completions("a.txt", "(one |+"), ["+"]);
    assert!(editor.completions("a.txt", "The |first").is_empty());
    editor.edit("a.txt", "let one = 1;", "let = 1;");
    assert_eq!(editor.completions("a.txt", "(one |+"), ["+"]);
}

#[test]
fn two_calls_give_navigation() {
    let mut editor = serving(&with_names());
    assert_eq!(editor.open("a.txt"), [""; 0]);
    assert_eq!(editor.places("definition", "a.txt", "(|one"), ["a.txt:2:5:one"]);
    assert_eq!(
        editor.places("references", "a.txt", "let |one"),
        ["a.txt:2:5:one", "a.txt:3:4:one", "a.txt:5:8:one"]
    );
    assert_eq!(editor.hover("a.txt", "(|one"), "let one\n\n# The first.");
    assert_eq!(editor.ask_about("documentSymbol", "a.txt")[0]["name"], "one");
    assert_eq!(editor.completions("a.txt", "say |3"), ["(", "one"]);
    assert_eq!(editor.rename("a.txt", "(|one", "unit").unwrap()["a.txt"], TEXT.replace("one", "unit"));
    assert!(editor.rename("a.txt", "(|one", "say").unwrap_err().starts_with("`say` would cause an error"));
    editor.edit("a.txt", "# The first.", "let");
    assert_eq!(editor.places("definition", "a.txt", "(|one"), ["a.txt:2:5:one"]);
}

#[test]
fn the_calls_leave_no_trace_in_an_ordinary_build() {
    let scratch = Scratch::new();
    let instructions = |calls: &str| {
        let program = format!(
            "proc elt noisy = () (write(1); 1);\nproc f = (elt at) (write(at); {calls});\n(f(noisy()); f(2))"
        );
        let assembly = face().arg("build").arg(scratch.file("p.face", program)).run().succeeds();
        assembly.lines().filter(|line| !line.trim_start().starts_with(';')).collect::<Vec<_>>().join("\n")
    };
    let calls =
        "declares(at; \"kind\"; join(noisy(); \"x\")); refers_to(at; noisy()); declaration_covers(at; 1; 2)";
    assert_eq!(instructions(calls), instructions("()"));
    let wrong = face().arg("check").arg(scratch.file("p.face", "(refers_to(1))")).run().fails();
    assert!(wrong.contains("`refers_to` takes 2 arguments"), "{wrong}");
}

#[test]
fn a_program_that_stops_loops_or_exhausts_memory_is_one_diagnostic() {
    for (body, wanted) in [
        ("write(1 / (length(text()) - 3))", "5:8:bad: error: the compiler stopped: "),
        ("while 1 do () end", "has not ended after"),
        ("while 1 do write(\"more\"); write_error(\"more\") end", "has not ended after"),
        ("(vector v; while 1 do push(v; 1) end)", "memory"),
        ("write(deeper(1))", "the compiler stopped: "),
        ("exit(3)", "status 3"),
    ] {
        let program = BLOCKS.replace(r#"error_at(at; "a bad\tname\\n"); note_at(at; "here")"#, body);
        let mut editor = serving(&format!("{program}\nproc elt deeper = (elt n) deeper(n) + 1;"));
        editor.open("a.txt");
        let found = editor.edit("a.txt", "(one", "(bad");
        assert!(found.len() == 1 && found[0].contains(wanted), "{body}: {found:#?}");
        assert_eq!(editor.ask_about("foldingRange", "a.txt").as_array().unwrap().len(), 2);
        assert!(editor.edit("a.txt", "(bad", "(one").is_empty());
    }
}

#[test]
fn the_program_is_rebuilt_when_it_changes() {
    let mut editor = serving(BLOCKS);
    assert!(editor.open("a.txt").is_empty());
    let mut replace_program = |text: String| {
        fs::rename(editor.folder.file("next", text), editor.folder.path("p.face")).unwrap();
        editor.diagnostics("a.txt")
    };
    assert_eq!(replace_program(BLOCKS.replace("\"13\"", "\"3\"")), ["9:5:3: warning: unlucky"]);
    let found = replace_program(BLOCKS.replace("anapplyse", "wrong"));
    assert!(
        found[0].contains("p.face does not compile: ") && found[0].contains("`wrong` is not declared"),
        "{found:#?}"
    );
    assert!(replace_program(BLOCKS.into()).is_empty());
}

#[test]
fn a_program_without_a_grammar_gets_its_options() {
    let program = "(if has_option(\"--strict\") then error(\"strict\") end)";
    let mut editor = Editor::new(&["p.face", "--", "--strict"], &[("p.face", program), ("a.txt", "x")]);
    assert_eq!(editor.open("a.txt"), ["1:1:: error: strict"]);
    assert!(editor.completions("a.txt", "|x").is_empty());
}

#[test]
fn every_method_gives_colours_and_completion() {
    let program = "grammar skip blank = ' +'; token n = '[0-9]'; e : e, '+', e /top | n | '(', e, ')';\n\
                   vector v; (analyse(top; v))";
    let extensible = program.replace("grammar", "grammar option extensible;").replace("'+', e", "'+', n");
    for program in [program, &extensible] {
        let mut editor = Editor::start(&["p.face"], &[("p.face", program), ("a.txt", "(1 + 2)")]);
        let legend = editor.initialize(json!({}))["semanticTokensProvider"]["legend"]["tokenTypes"].take();
        assert!(editor.open("a.txt").is_empty());
        assert_eq!(colours(&mut editor, &legend)[..3], ["operator (", "number 1", "operator +"]);
        assert_eq!(editor.completions("a.txt", "1 |"), ["+", ")"]);
    }
}

/// Follows the manual's page: each `diff` block there is applied to what `face new` makes.
#[test]
fn the_manual_takes_a_language_from_face_new_to_go_to_definition() {
    let scratch = Scratch::new();
    face().args(["new", "tiny"]).folder(scratch.root()).run().succeeds();
    let mut source = read_text(scratch.path("tiny/generate.face"));
    let page = read_text("docs/editors.md");
    for diff in page.split("```diff\n").skip(1).map(|rest| rest.split("```").next().unwrap()) {
        let side = |other| {
            diff.lines()
                .filter(|line| !line.starts_with(other))
                .map(|line| format!("{}\n", &line[1..]))
                .collect::<String>()
        };
        assert!(source.contains(&side('+')), "{diff}");
        source = source.replace(&side('+'), &side('-'));
    }
    scratch.file("tiny/generate.face", source);
    face().args(["test", "tiny"]).folder(scratch.root()).run().ends_with(0);
    let mut editor = Editor::new(
        &[scratch.path("tiny").to_str().unwrap()],
        &[("a.tiny", "n = 1;\nn = n + 1;\nprint n;\n")],
    );
    assert!(editor.open("a.tiny").is_empty());
    assert_eq!(editor.places("definition", "a.tiny", "print |n"), ["a.tiny:1:1:n"]);
    assert_eq!(editor.rename("a.tiny", "print |n", "k").unwrap()["a.tiny"], "k = 1;\nk = k + 1;\nprint k;\n");
}

fn example(name: &str, text: &str) -> Editor {
    let program = std::path::absolute(format!("examples/{name}")).unwrap();
    let mut editor = Editor::new(&[program.to_str().unwrap()], &[("a", text)]);
    assert_eq!(editor.open("a"), [""; 0]);
    editor
}

#[test]
fn jcas_tells_of_its_names() {
    let text = "program\n  n, total : 1..9; -- A digit.\nbegin\n  read(n);\n  TOTAL := n;\nend.\n";
    let mut editor = example("jcas", text);
    assert_eq!(editor.places("definition", "a", "|TOTAL"), ["a:2:6:total"]);
    assert_eq!(editor.hover("a", "read(|n"), "n: an integer in `1 .. 9`\n\n-- A digit.");
    assert_eq!(
        editor.rename("a", "|TOTAL", "t").unwrap()["a"],
        text.replace("total", "t").replace("TOTAL", "t")
    );
    assert!(editor.rename("a", "|TOTAL", "n").is_err());
}

#[test]
fn algol_tells_of_its_names_and_their_scopes() {
    let text = "begin integer x;\n  integer procedure f(x); value x; integer x; f := x + 1;\n  \
                comment the outer one; x := f(2);\n  outinteger(1, x)\nend\n";
    let mut editor = example("algol60", text);
    assert_eq!(editor.places("definition", "a", "|x + 1"), ["a:2:23:x"]);
    assert_eq!(editor.places("references", "a", "1, |x"), ["a:1:15:x", "a:3:26:x", "a:4:17:x"]);
    assert_eq!(editor.hover("a", "|x + 1"), "x: an integer, called by value");
    assert_eq!(editor.ask_about("documentSymbol", "a")[2]["containerName"], "f");
    assert!(editor.rename("a", "|x + 1", "f").is_err());
}

#[test]
fn the_program_writes_no_file() {
    let program = "code elt save = (row elt name); (if save(\"out\") /= 0 then error(\"not saved\") end)";
    let body = "code.save:\n LOAD 1(GB,R2),R3\n LOAD 0(GB,R2),R2\n ADD #1,R2\n LOAD #-1,R1 ;@create\n \
                LOAD R1,R4\n LOAD #-1,R1 ;@close\n LOAD R1,R0\n RTS\n";
    let mut editor = Editor::new(&["p"], &[("p/p.face", program), ("p/p.ass", body), ("a.txt", "")]);
    assert!(editor.open("a.txt").is_empty());
    assert!(!editor.folder.path("out").exists());
    face().args(["run", "p"]).folder(editor.folder.root()).run().succeeds();
    assert!(editor.folder.path("out").exists());
}
