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
    let report = outcome.ends_with(0).text() + &outcome.stderr;
    report.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse().ok()).fold(0.0, f64::max)
}

/// Asserts that a text four times as long takes at most 4^`power` times the cycles, or a little more.
fn grows_as(power: i32, size: usize, method: &str, rules: &str, text: impl Fn(usize) -> String) {
    let assembly = counter(method, rules);
    let [short, long] = [size, 4 * size].map(|size| cycles(&ima_on(&["-t"], &assembly, text(size))));
    assert!(long > 2.0 * short && long < 1.2 * 4f64.powi(power) * short, "{rules}: {short}, then {long}");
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
}

#[test]
fn ll1_explains_an_error_in_linear_time() {
    let assembly = counter("ll1", "s : list, '.' /1 | '!', list, 'aa'; list : 'a', list /2 | ;");
    // A search of the stack at each of these terminals would take billions of steps.
    let outcome = ima_on(&["--max-steps", "100000000"], assembly, "a".repeat(20_000) + "..");
    outcome.ends_with(1).says([":1:20002: error: found `.`"]);
}
