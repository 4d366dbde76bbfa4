//! What the compiler prints besides assembly: errors, trees and help.

use crate::common::{Scratch, example, ima, read, read_text};
use crate::{jcas, program};

/// The errors of a source, as `LINE:COLUMN: message`.
#[track_caller]
fn errors_in(source: impl AsRef<[u8]>) -> Vec<String> {
    let outcome = jcas(&[], source);
    assert_eq!(outcome.text(), "", "nothing is generated after an error");
    let messages = outcome.fails();
    let errors = messages.lines().filter_map(|line| line.strip_prefix("<stdin>:")?.split_once(" error:"));
    errors.map(|(place, message)| format!("{place}{message}")).collect()
}

#[track_caller]
fn assert_first_error(source: impl AsRef<[u8]>, start: &str) {
    let errors = errors_in(source);
    assert!(errors[0].starts_with(start), "wanted {start:?}, found {errors:?}");
}

#[test]
fn one_run_reports_each_context_error_once() {
    let wanted = read_text("tests/jcas/context_errors.err");
    assert_eq!(errors_in(read("tests/jcas/context_errors.cas")), wanted.lines().collect::<Vec<_>>());
}

#[test]
fn lexical_errors_say_why() {
    for (item, start) in [
        (&b"2147483648"[..], "2:7: this integer is too large"),
        (b"-02147483648", "2:8: this integer is too large"),
        (b"1.797693134862316e308", "2:7: this real is too large"),
        (b"0.1e99999999999999", "2:7: this real is too large"),
        (b"\"a\tb\"", "2:9: a string cannot hold a tab"),
        (b"\"caf\xe9\"", "2:11: a string cannot hold an accented letter"),
        ("\"caf\u{e9}\"".as_bytes(), "2:11: a string cannot hold an accented letter"),
        (b"\"open", "2:7: this string is not closed"),
        (b"\"open\"\"", "2:7: this string is not closed"),
    ] {
        assert_first_error([b"program begin\nwrite(", item, b");\nend."].concat(), start);
    }
}

#[test]
fn what_is_not_in_the_grammar_is_refused() {
    for statement in [
        "n := - -3;",
        "b := not not b;",
        "b := 1 < n < 3;",
        "b := 1 < n and n < 3;",
        "n := 3.;",
        "n := 12e3;",
        "n : = 1;",
        "_n := 1;",
        "write();",
        "read(n, n);",
        "if b then end;",
        "while b do null end;",
        "to := 1;",
    ] {
        assert_first_error(program("n : integer; b : boolean;", statement), "2:");
    }
    assert_first_error("program begin null; end.\nnull;", "2:1:");
}

#[test]
fn the_earliest_lexical_or_syntax_error_comes_first() {
    assert_first_error("program begin\nx := 1;\nwrite(9999999999\n;\nend.", "3:7: this integer");
    assert_first_error("program begin\nx := 1;\nnull null;\nwrite(9999999999);\nend.", "3:6:");
    assert_first_error("program begin\nnull;\nend\n\n-- no point\n", "3:");
}

#[test]
fn trees_are_printed_in_the_course_format() {
    let source = read("tests/jcas/every_node.cas");
    assert_eq!(jcas(&["--tree"], &source).succeeds(), read_text("tests/jcas/every_node.tree"));
    let source = read("tests/jcas/conversions.cas");
    assert_eq!(jcas(&["--decorated"], &source).succeeds(), read_text("tests/jcas/conversions.tree"));
}

#[test]
fn only_the_decorated_tree_needs_a_sound_context() {
    let source = program("", "x := 1;");
    assert!(jcas(&["--tree"], &source).succeeds().contains("Noeud.Ident \"x\""));
    assert!(jcas(&["--decorated"], &source).fails().contains("`x` is not declared"));
    assert_eq!(jcas(&["--tree"], program("", "x := 9999999999;")).ends_with(1).text(), "");
}

#[test]
fn errors_name_the_file_given() {
    let scratch = Scratch::new();
    let file = scratch.file("devoir 1.cas", program("n, n : real;", "null;"));
    let outcome = ima().arg(example("jcas")).arg(file).run();
    outcome.ends_with(1).says(["devoir 1.cas:1:12: error: `n` is declared twice", "devoir 1.cas:1:9: note:"]);
}

#[test]
fn options_are_checked() {
    assert!(jcas(&["--help"], "").succeeds().contains("--decorated"));
    jcas(&["--arbre"], program("", "null;")).ends_with(2).says(["unknown option `--arbre`"]);
}
