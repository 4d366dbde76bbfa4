//! Reading yacc files. What agrees with bison sentence by sentence is in agreement.rs.

use crate::common::{face_on, read_text};
use crate::{Checker, import};

fn checker(grammar: &str) -> Checker {
    Checker::new(&import(grammar, None))
}

#[test]
fn line_ends_make_no_difference() {
    let grammar = read_text("tests/import/grammars/statements.y");
    let plain = import(&grammar, None).ends_with(0).text();
    assert_eq!(import(&grammar.replace('\n', "\r\n"), None).text(), plain);
    face_on(&["run"], plain, "if - number ^ Name then name = number\r\n").ends_with(0);
}

#[test]
fn old_spellings_are_read() {
    let grammar =
        "%pure_parser\n%name-prefix=\"x\"\n%term N\n%binary '<'\n%%\ne: e '<' e = { n = 1'000; } | N";
    checker(grammar).accepts(&["N < N"]).refuses(&["N < N < N"]);
}

#[test]
fn tokens_with_one_spelling_stay_apart() {
    let grammar = r#"%token PLUS "+" A "B" B %% s: '+' | PLUS | A | B | '\x41' | '\1' | ' ' '\103' | "a\tb""#;
    let checker = checker(grammar);
    for (text, rule) in ["+", "PLUS", "B", "B_", "A", "\x01", " C", "a\tb"].into_iter().zip(1..) {
        assert_eq!(checker.rules(text), Some(format!("{rule}")), "{text}");
    }
}

#[test]
fn names_are_made_fit() {
    let grammar = "%% co: a.b a-b a_b A_B If _ ; a.b: '1'; a-b: '2'; a_b: '3'; A_B: '4'; If: '5'; _: '6'";
    let imported = import(grammar, None);
    assert!(imported.text().contains("a_b : '3'"), "{imported}");
    Checker::new(&imported).accepts(&["123456"]).refuses(&["213456"]);
}

#[test]
fn what_needs_error_goes_with_it() {
    let imported = import("%% s: 'a' | 'b' {} lost; lost: error | lost 'c'", None);
    Checker::new(imported.says(["1 alternative with `error`, 2 alternatives that can match no text"]))
        .accepts(&["a"])
        .refuses(&["b", "b error"]);
}

#[test]
fn rules_may_read_the_end_of_the_text() {
    checker("%token END 0 %% s: l END; l: | l 'a'").accepts(&["", "a a"]).refuses(&["a END"]);
    checker("%% s: | s line; line: 'a' ';' | 'a' YYEOF").accepts(&["", "a;", "a; a"]).refuses(&["a a"]);
}

#[test]
fn an_option_chooses_among_several_start_symbols() {
    let program = import("%start a b %% b: 'b'; a: 'a'", None).ends_with(0).text();
    face_on(&["run"], &program, "a").succeeds();
    face_on(&["run"], &program, "b").fails();
    let scratch = crate::Scratch::new();
    crate::face()
        .arg("run")
        .arg(scratch.file("p.face", program))
        .arg("--start=b")
        .input("b")
        .run()
        .succeeds();
}

#[test]
fn the_marks_of_glr_are_read_and_reported() {
    let grammar = "%glr-parser %expect-rr 1 %% s: a %dprec 1 %merge <f> | %?{ x } a %expect 1; a: 'a'";
    import(grammar, None).ends_with(0).says(["`%dprec` and `%merge`", "`%glr-parser`"]);
}

#[test]
fn a_fault_has_a_line_and_a_column() {
    for (grammar, message) in [
        ("", "g.y:1:1: error"),
        ("%token A\n%%\n", "error"),
        ("%tokn A\n%% s: ;", "g.y:1:1: error: there is no directive `%tokn`"),
        ("%%\ns: 'a' { \"}\" ;", "g.y:2:8: error: this `{` is not closed"),
        ("%{\nint a;\n%%\ns: ;", "g.y:1:1: error: this `%{` is not closed"),
        ("%%\ns: /* ;", "g.y:2:4: error: this comment is not closed"),
        ("%token <a A\n%% s: A", "g.y:1:8: error: this `<` is not closed"),
        ("%%\ns: t ;", "g.y:2:4: error: `t` is used, but is no token and has no rule"),
        ("%token s\n%%\ns: ;", "g.y:3:1: error: `s` cannot be both"),
        ("%%\ns: 'ab' ;", "g.y:2:4: error: single quotes must hold one character"),
        ("%%\ns: \"a ;", "g.y:2:4: error"),
        ("%%\ns: 'a' %empty ;", "g.y:2:8: error: this alternative is not empty"),
        ("%%\ns: 'a' %prec A %prec B ;", "g.y:2:16: error: an alternative takes only one"),
        ("%left A\n%right A\n%% s: A", "error: `A` is given a rank twice"),
        ("%start t\n%% s: ;", "g.y:1:8: error: the start symbol `t` has no rule"),
        ("%%\ns: s 'a' ;", "g.y:2:1: error: the start symbol `s` derives no text"),
        ("%%\ns 'a' ;", "g.y:2:1: error"),
    ] {
        assert_eq!(import(grammar, None).ends_with(1).says([message]).text(), "");
    }
}

/// Each error multiplies the repairs that the search follows, unless it bounds them.
#[test]
fn errors_close_together_among_many_operators_end_soon() {
    let operators: Vec<_> = (0..30).map(|i| format!("O{i}")).collect();
    let rules: String = operators.iter().map(|operator| format!("| e {operator} e ")).collect();
    let ranks: String = operators.chunks(5).map(|rank| format!("%nonassoc {}\n", rank.join(" "))).collect();
    let random = &mut crate::common::Random::new(1);
    let text: String = (0..300).map(|_| format!(" {} n", random.pick(&operators))).collect();
    let program = import(&format!("{ranks}%% e: 'n' | '(' e ')' | '[' e ']' | '-' e {rules}"), None).text();
    let messages = face_on(&["run", "--max-steps", "4000000000"], program, format!("n{text}")).fails();
    assert!(messages.contains("found `O") && !messages.contains("steps"), "{messages}");
}
