//! Deep and long texts. Work is counted in the machine's cycles, which do not depend on the host.

use crate::common::{Outcome, face_on, ima_on};
use crate::{G4, METHODS};

/// The assembly of a program that writes the length of its text's postfix row.
fn counter(method: &str, rules: &str) -> String {
    let main = r#"(analyse(1; postfix); write(length(postfix); "\n"))"#;
    face_on(&["build", "--method", method], format!("grammar {rules}\nvector postfix;\n{main}"), "")
        .succeeds()
}

fn cycles(outcome: &Outcome) -> f64 {
    let report = outcome.text() + &outcome.stderr;
    let (_, count) = report.rsplit_once("Temps d'execution :").unwrap_or_else(|| panic!("{outcome}"));
    count.trim().parse().unwrap()
}

/// Asserts that a text four times as long takes at most 4^`power` times the cycles, or a little more.
fn grows_as(power: i32, size: usize, method: &str, rules: &str, text: impl Fn(usize) -> String) {
    ends_and_grows_as(0, power, size, &counter(method, rules), text);
}

fn ends_and_grows_as(status: i32, power: i32, size: usize, assembly: &str, text: impl Fn(usize) -> String) {
    let run = |size| cycles(ima_on(&["-t"], assembly, text(size)).ends_with(status));
    let [short, long] = [size, 4 * size].map(run);
    assert!(long > 2.0 * short && long < 1.2 * 4f64.powi(power) * short, "{}: {short}, then {long}", text(3));
}

#[test]
fn every_method_takes_nesting_100_000_deep_and_finds_an_error_at_the_bottom() {
    for method in METHODS {
        let assembly = counter(method, "s : '(', s, ')' /1 | 'n' /2;");
        let nested = |core: &str| "(".repeat(100_000) + core + &")".repeat(100_000);
        assert_eq!(ima_on(&[], &assembly, nested("n")).succeeds(), "100001\n");
        let messages = ima_on(&[], &assembly, nested("nn")).fails();
        assert!(messages.starts_with("<stdin>:1:100002: error: found `n`, expected `)`"), "{messages}");
        assert_eq!(messages.matches("error").count(), 1);
    }
}

#[test]
fn general_is_linear_on_deterministic_grammars() {
    let letters = |size| "a".repeat(size) + "b";
    for rules in [
        "s : list, 'b' /1; list : list, 'a' /2 | ;",
        "s : 'a', s /1 | 'b';",
        // These need two terminals of lookahead, so the list could end after each letter.
        "s : list, 'a', 'b' /1; list : 'a', list /2 | ;",
        "s : list, 'a', 'b' /1; list : 'a', rest, done /2 | ; rest : list; done : /3;",
    ] {
        grows_as(1, 2000, "general", rules, letters);
    }
    let ranked = "precedence left '+'; precedence right '^'; e : e, '+', e /1 | e, '^', e /2 | 'n';";
    grows_as(1, 1000, "general", ranked, |size| "n+".repeat(size) + &"n^".repeat(size) + "n");
}

#[test]
fn general_is_cubic_at_worst() {
    let rules = "s : t, 'x' /1 | list, 'y'; t : t, t, t | t, t | 'a'; list : list, 'a' | ;";
    grows_as(3, 25, "general", rules, |size| "a".repeat(size) + "y");
}

#[test]
fn total_precedence_is_linear_where_no_lr_parser_is() {
    grows_as(1, 1000, "total-precedence", G4, |size| "a".repeat(size) + &"b".repeat(size) + "aac");
    grows_as(1, 1000, "total-precedence", G4, |size| "a".to_owned() + &"b".repeat(size) + &"a".repeat(size));
}

#[test]
fn ll1_sets_terminals_aside_in_linear_time() {
    let rules = "s : list, '.' /1 | '!', list, 'aa'; list : 'a', list /2 | ;";
    grows_as(1, 2000, "ll1", rules, |size| "a".repeat(size) + ".");
    ends_and_grows_as(1, 1, 2000, &counter("ll1", rules), |size| "a".repeat(size) + "..");
}
