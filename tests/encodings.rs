//! A program and its source text give the same result however they were saved, and wherever.

mod common;

use common::{Scratch, Tool, face, ima};

const PROGRAM: &str = "\
grammar
\tskip blank = '[ \\t\\r\\n]+';
\ttoken word = '[^ \\t\\r\\n]+' /mot;
\twords : word /début | words, word;
rangée proc écrire;
écrire[mot] = (->) write(line(); \":\"; column(); \" «\"; text(); \"» \"; 2 × length(text()); \"\\n\");
(anapplyse(début; écrire))
";
const TEXT: &str = "été à\n\t5€\n";
const OUTPUT: &str = "1:1 «été» 10\n1:5 «à» 4\n2:2 «5€» 8\n";

/// The text as editors save it, with the name of each way.
fn saved_forms(text: &str) -> Vec<(String, Vec<u8>)> {
    let layouts = [
        ("LF", text.to_owned()),
        ("CRLF", text.replace('\n', "\r\n")),
        ("CR", text.replace('\n', "\r")),
        ("control-Z", text.replace('\n', "\r\n") + "\x1a"),
        ("no last LF", text.trim_end().into()),
    ];
    let mut forms = Vec::new();
    for (layout, text) in layouts {
        let marked = format!("\u{feff}{text}");
        let windows = |c: char| if c == '€' { 0x80 } else { u8::try_from(c).unwrap() };
        let encodings: [(&str, Vec<u8>); 7] = [
            ("UTF-8", text.clone().into()),
            ("marked UTF-8", marked.clone().into()),
            ("UTF-16LE", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
            ("UTF-16BE", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
            ("unmarked UTF-16LE", text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
            ("UTF-8 with one Latin-1 byte", with_one_latin1_byte(&text)),
            ("Windows-1252", text.chars().map(windows).collect()),
        ];
        forms.extend(encodings.map(|(encoding, bytes)| (format!("{encoding}, {layout}"), bytes)));
    }
    forms
}

fn with_one_latin1_byte(text: &str) -> Vec<u8> {
    let (before, after) = text.split_once('é').unwrap();
    [before.as_bytes(), b"\xe9", after.as_bytes()].concat()
}

const WORDS: &str =
    "grammar skip blank = '[ \\n]+'; token word = '[a-zé東京\u{301}]+'; s : word /1 | s, word;
                     vector p; (analyse(1; p))";

#[test]
fn an_error_on_standard_input_names_the_way_the_text_was_saved() {
    let scratch = Scratch::new();
    let program = scratch.file("words.face", WORDS);
    let cases: [(&[u8], &str); 6] = [
        (b"\xff\xfea\0", "byte-order mark of UTF-16"),
        (b"a\0 \0b\0", "seems to be in UTF-16"),
        (b"a\ncaf\xe9\n", "Latin-1"),
        (b"a\n\x1a", "ends with a control-Z"),
        (b"a\rb", "lone CR"),
        (b"\xef\xbb\xbf?", ""),
    ];
    for (text, cause) in cases {
        let messages = face().arg("run").arg(&program).input(text).run().fails();
        assert!(messages.contains(cause), "{messages}");
        assert_eq!(messages.matches("not decoded").count(), usize::from(!cause.is_empty()), "{messages}");
    }
}

#[test]
fn a_mark_that_get_has_read_is_named() {
    let program = "(if get() /= 'a' then error(1) end)";
    common::face_on(&["run"], program, "\u{feff}a").ends_with(1).says(["starts with a byte-order mark"]);
}

#[test]
fn marks_stand_under_wide_and_combining_characters() {
    let outcome = common::face_on(&["run"], WORDS, "東京 e\u{301} 大\n");
    outcome.ends_with(1).says([":1:7: error", "\n    |        ^^\n"]);
}

#[test]
fn a_program_in_any_form() {
    let scratch = Scratch::new();
    for (form, bytes) in saved_forms(PROGRAM) {
        let program = scratch.file(format!("mes leçons/{form}/écho 1.face"), bytes);
        for path in [&program, program.parent().unwrap()] {
            assert_eq!(face().arg("run").arg(path).input(TEXT).run().succeeds(), OUTPUT, "{form}");
        }
    }
}

#[test]
fn a_source_text_in_any_form() {
    let scratch = Scratch::new();
    let program = scratch.file("echo.face", PROGRAM);
    let (assembly, executable) = (scratch.path("écho 1.ass"), scratch.path("écho 1"));
    face().arg("build").arg(&program).arg("-o").arg(&assembly).run().succeeds();
    face().args(["build", "--exe"]).arg(&program).arg("-o").arg(&executable).run().succeeds();
    for (form, bytes) in saved_forms(TEXT) {
        let text = scratch.file(format!("données {form}.txt"), bytes);
        for runner in [face().arg("run").arg(&program), ima().arg(&assembly), Tool::new(&executable)] {
            assert_eq!(runner.arg(&text).run().succeeds(), OUTPUT, "{form}");
        }
    }
}

#[test]
fn a_code_procedure_in_any_form() {
    let scratch = Scratch::new();
    scratch.file("main.face", "code elt twice = (elt n); (write(twice(21)))");
    for (form, bytes) in saved_forms("; déjà\ncode.twice:\n\tLOAD R2, R0\n\tADD R2, R0\n\tRTS\n") {
        scratch.file("twice.ass", bytes);
        assert_eq!(face().arg("run").arg(scratch.root()).run().succeeds(), "42", "{form}");
    }
}

#[test]
fn an_error_has_the_same_place_in_any_form() {
    let scratch = Scratch::new();
    for (form, bytes) in saved_forms("rep été;\n(\tété := hiver)\n") {
        scratch.file("là bas.face", bytes);
        let messages = face().args(["check", "là bas.face"]).folder(scratch.root()).run().fails();
        assert!(messages.starts_with("là bas.face:2:10: error[0]"), "{form}: {messages}");
        assert!(messages.contains("(\tété := hiver)\n"), "{form}: {messages}");
    }
}

#[test]
fn characters_pasted_from_a_document_are_named() {
    let pasted =
        [("(write(“a”))", "quot"), ("(write(‘a’))", "quot"), ("rep\u{a0}x; (write(x))", "no-break space")];
    for (program, name) in pasted {
        common::face_on(&["check"], program, "").ends_with(1).says(["program.face:1:", "error", name]);
    }
}

#[test]
fn texts_and_file_names_cannot_become_assembly_or_files() {
    let scratch = Scratch::new();
    let program = "co\n@@file other.face\n@@option --check\nco\n\
                   (write(\"\\\" ;@stderr\\n HALT\\n\"); write(1 / (get() - nil)))";
    let path = scratch.file("a\"\n HALT ;@stack 1\n@@option --check\n.face", program);
    let outcome = face().arg("run").arg(path).run();
    outcome.ends_with(1).says([".face:5:", "division by zero"]);
    assert_eq!(outcome.text(), "\" ;@stderr\n HALT\n");
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_name_need_not_be_utf8() {
    use std::os::unix::ffi::OsStrExt;
    let scratch = Scratch::new();
    let program = scratch.file(std::ffi::OsStr::from_bytes(b"\xe9cho.face"), PROGRAM);
    let text = scratch.file(std::ffi::OsStr::from_bytes(b"\xe9t\xe9.txt"), TEXT);
    assert_eq!(face().arg("run").args([program, text]).run().succeeds(), OUTPUT);
}
