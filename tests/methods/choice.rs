//! Which method is taken, and what is said when one does not apply.

use crate::common::face_on;
use crate::{G4, program, run_with};

/// The names of the run-time parsers in a program's assembly.
fn parsers_in(options: &[&str], rules: &str) -> Vec<&'static str> {
    let assembly = face_on(&[&["build"], options].concat(), program(rules), "").ends_with(0).text();
    let is_there = |name: &&str| assembly.contains(&format!("\"{name}\""));
    ["parse_ll1", "parse_by_precedence", "parse_general", "earley_follows"]
        .into_iter()
        .filter(is_there)
        .collect()
}

#[test]
fn only_the_chosen_parser_is_written() {
    let list = "s : 'a', s /1 | 'b';";
    assert_eq!(parsers_in(&[], list), [""; 0]);
    assert_eq!(parsers_in(&["--method", "ll1"], list), ["parse_ll1"]);
    assert_eq!(parsers_in(&[], G4), ["parse_by_precedence", "earley_follows"]);
    assert_eq!(parsers_in(&[], "s : 'a', s, 'a' /1 | ;"), ["parse_general", "earley_follows"]);
}

#[test]
fn a_deterministic_method_is_taken_without_a_word() {
    assert_eq!(face_on(&["run"], program(G4), "aabbac").succeeds(), "12 10 12 11 8 2 ");
    assert_eq!(face_on(&["run"], program(G4), "abbaa").succeeds(), "7 5 7 6 3 1 ");
}

#[test]
fn general_is_taken_with_a_warning_unless_it_is_asked_for() {
    let palindromes = "s : 'a', s, 'a' /1 | 'b', s, 'b' /2 | ;";
    let outcome = face_on(&["run"], program(palindromes), "abba");
    assert_eq!(outcome.ends_with(0).says(["warning: conflict", "`general`"]).text(), "2 1 ");
    assert_eq!(run_with("general", palindromes, "abba").succeeds(), "2 1 ");
}

#[test]
fn a_method_that_does_not_apply_says_why() {
    let ranked = "precedence left '+'; s : s, '+', s /1 | 'n';";
    let cases = [
        ("ll1", "s : a, 'x' /1 | b, 'y'; a : 'q'; b : 'q';", "seeing `'q'`, it cannot choose between"),
        ("ll1", "s : a, 'x' /1; a : a, 'x' | 'y';", "`a : a . 'x'` and the end of `a`"),
        ("ll1", "s : e, s, 'x' /1 | 'y'; e : ;", "seeing `'y'`"),
        ("ll1", ranked, "`precedence` declarations settle conflicts"),
        ("terminal-precedence", ranked, "`precedence` declarations settle conflicts"),
        ("terminal-precedence", G4, "side by side in `s : v, y`"),
        ("terminal-precedence", "s : s, '+', s /1 | 'n';", "`<` and `>` both hold from `'+'` to `'+'`"),
        ("terminal-precedence", "s : '-', a /1 | b; b : '-', c; a : c; c : 'n';", "cannot be told apart"),
        ("left-right-precedence", G4, "no choice of operators suits it"),
        (
            "left-right-precedence",
            "s : a /1 | b; a : c; b : c; c : 'n';",
            "`s` derives `'n'` in more than one",
        ),
        ("total-precedence", "s : 'a', s /1 | ;", "`s` has an empty alternative"),
        ("total-precedence", "s : s /1 | 'a';", "`s` derives `s` in more than one way"),
        ("total-precedence", "s : a, 'x' /1 | b, 'y'; a : 'q'; b : 'q';", "`a : 'q'` and `b : 'q'`"),
        ("total-precedence", "s : '<', '-', 'n' /1 | 'n', '<-';", "where `'<-'` cannot come next"),
    ];
    for (method, rules, reason) in cases {
        let heading = format!("error[61]: the method `{method}` does not apply: ");
        run_with(method, rules, "").ends_with(1).says(["program.face:", &heading, reason]);
    }
    run_with("lr1", G4, "").ends_with(1).says(["conflict", "`lr1` does not apply", "`total-precedence`"]);
}

#[test]
fn left_right_precedence_searches_for_its_operators() {
    // As an operand, `x` would let 'a' be both = and < to 'b'.
    let rules = "s : 'a', x, 'b' /1; x : 'b', 'c' /2;";
    run_with("terminal-precedence", rules, "").ends_with(1).says(["from `'a'` to `'b'`"]);
    assert_eq!(run_with("left-right-precedence", rules, "abcb").succeeds(), "2 1 ");
}

#[test]
fn declarations_that_settle_nothing_do_not_stop_a_method() {
    let rules = "precedence right '+'; s : s, '+', 'n' /1 | 'n' /2;";
    assert_eq!(run_with("ll1", rules, "n+n+n").succeeds(), "2 1 1 ");
}
