//! Large grammars and texts. Steps are counted by the machine, so a quadratic analyser fails on any host.

use crate::common::{Outcome, face_on, ima_on};

/// Runs a program as code and as tables, within so many steps for each byte of the text.
fn runs_in_linear_time(program: &str, text: &str, steps_by_byte: usize, check: impl Fn(Outcome)) {
    for build in [&["build"][..], &["build", "--no-optimise"]] {
        let assembly = face_on(build, program, "").succeeds();
        let steps = (text.len() * steps_by_byte).to_string();
        check(ima_on(&["--max-steps", &steps], assembly, text));
    }
}

fn counting(grammar: &str) -> String {
    format!("grammar {grammar} rep n; row proc p; p[1] = (->) n := n + 1; (anapplyse(2; p); write(n))")
}

#[test]
fn a_pattern_that_reads_far_beyond_each_match() {
    let program = counting("token long = '(aaa)*b'; token short = 'a' /1; s : /2 | s, long | s, short;");
    runs_in_linear_time(&program, &"a".repeat(50_000), 5000, |outcome| {
        assert_eq!(outcome.succeeds(), "50000")
    });
}

#[test]
fn a_terminal_that_is_set_aside_above_a_deep_stack() {
    let program = counting("s : list, '.' /2 | '(', list, 'aa'; list : 'a', list /1 | ;");
    let text = "a".repeat(50_000);
    runs_in_linear_time(&program, &(text.clone() + "."), 3000, |outcome| {
        assert_eq!(outcome.succeeds(), "50000")
    });
    runs_in_linear_time(&program, &(text + "("), 10_000, |outcome| {
        outcome.says([":1:50001: error: found `(`, expected `.` or `a`"]);
    });
}

#[test]
fn errors_100000_deep() {
    let program = counting("s : '(', s, ')' /2 | 'x' /1;");
    let text = format!("{}?{}x", "(".repeat(100_000), ")".repeat(100_000));
    runs_in_linear_time(&program, &text, 3000, |outcome| {
        outcome.says([":1:100001: error: found `?`, expected `(` or `x`", ":1:200002: error"]);
    });
}

#[test]
fn a_grammar_of_500_rules() {
    let levels: String =
        (0..250).map(|i| format!("e{i} : e{i}, '<{i}>', e{} /1 | e{} /2;\n", i + 1, i + 1)).collect();
    let program = counting(&(levels + "e250 : 'x' | '(', e0, ')';"));
    for run in crate::RUNS {
        assert_eq!(face_on(run, &program, "x<7>(x<0>x<249>x)<3>x").succeeds(), "4");
    }
}

#[test]
fn a_grammar_too_large_for_direct_code() {
    let words: Vec<_> = (0..3000).map(|i| format!("'w{i};'")).collect();
    let program = counting(&format!("s : /2 | s, word /1; word : {};", words.join(" | ")));
    assert_eq!(face_on(&["run"], &program, "w0;w2999;w17;").succeeds(), "3");
}

#[test]
fn scanners_beyond_the_limits_are_refused() {
    for pattern in ["[ab]*a[ab]{40}", "((a{1000}){1000}){1000}", "(a{1,400}){1,400}"] {
        let program = counting(&format!("token t = '{pattern}' /1; s : t /2;"));
        face_on(&["check"], &program, "").ends_with(1).says([":1:", "error[53]: the scanner is too large"]);
    }
}
