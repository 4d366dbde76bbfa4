//! Grammars and texts that only `general` takes.

use crate::common::ima_on;
use crate::{program, run_with, system_build};
use std::collections::BTreeSet;

#[test]
fn it_takes_hidden_left_recursion_and_idle_cycles() {
    let hidden = "s : e, s, 'x' /1 | 'y' /2; e : /3;";
    assert_eq!(run_with("general", hidden, "yxx").succeeds(), "3 3 2 1 1 ");
    assert_eq!(run_with("general", "s : 'a' /1 | t; t : t | 'b';", "a").succeeds(), "1 ");
}

#[test]
fn a_shortcut_through_right_recursion_loses_no_rule() {
    let rules = "s : list, 'a', 'b' /1; list : 'a', list, done /2 | /3; done : mark, mark /4; mark : /5;";
    assert_eq!(run_with("general", rules, "aaaab").succeeds(), "3 5 5 4 2 5 5 4 2 5 5 4 2 1 ");
}

#[test]
fn an_ambiguous_text_shows_the_two_readings_of_the_smallest_piece() {
    let rules = "skip blank = ' '; s : 'x', '=', e, ';' /1; e : e, '+', e | '(', e, ')' | 'n';";
    assert_eq!(run_with("general", rules, "x = n + n;").succeeds(), "1 ");
    let messages = run_with("general", rules, "x = n + (n + n + n);").fails();
    assert!(messages.starts_with("<stdin>:1:10: error: the text is ambiguous: this `e`"), "{messages}");
    assert!(messages.contains(" e(e(e(n) + e(n)) + e(n))\n"), "{messages}");
    assert!(messages.contains(" e(e(n) + e(e(n) + e(n)))\n"), "{messages}");
}

#[test]
fn cycles_empty_rules_and_repeated_alternatives_are_ambiguities_too() {
    run_with("general", "s : s /1 | 'a';", "a").ends_with(1).says([" s(a)\n", " s(s(a))\n"]);
    run_with("general", "s : s, s /1 | ;", "").ends_with(1).says([" s()\n", " s(s() s())\n"]);
    run_with("general", "s : 'a' /1 | 'a' /2;", "a").ends_with(1).says(["alternative 1", "alternative 2"]);
}

#[test]
fn declarations_hold_beside_conflicts_that_they_do_not_settle() {
    let rules = "precedence none '<'; precedence left '-';
        s : e, ':', p /1; e : e, '<', e /2 | e, '-', e /3 | 'n' /4; p : 'a', p, 'a' | ;";
    assert_eq!(run_with("general", rules, "n-n-n<n:aa").succeeds(), "4 4 3 4 3 4 2 1 ");
    run_with("general", rules, "n<n<n:").ends_with(1).says([":1:4: error: found `<`, expected `:` or `-`"]);
}

/// At most `most` postfix rows of a text, and whether it has more.
fn structures(rules: &str, text: &str, most: usize) -> (BTreeSet<String>, bool) {
    let settings = format!("(most_structures := {most}; end_of_structure_number := 99; analyse");
    let source =
        program(rules).replace("(analyse", &settings).replace("end)", "end; write(structures_were_left))");
    let assembly = system_build("general", &source);
    let output = ima_on(&[], &assembly.ends_with(0).stdout, text).succeeds();
    let (rows, were_left) = output.rsplit_once(" 99 ").unwrap();
    let distinct: BTreeSet<String> = rows.split(" 99 ").map(str::to_owned).collect();
    assert_eq!(distinct.len(), rows.split(" 99 ").count(), "{output}");
    (distinct, were_left == "1")
}

#[test]
fn every_structure_is_listed_once_up_to_a_bound() {
    let sums = "e : e, '+', e /1 | 'n' /2; : ' ' /3;";
    assert_eq!(structures(sums, "n+ n+n", 9), (["2 3 2 1 2 1".into(), "2 3 2 2 1 1".into()].into(), false));
    let count = |rules, text, most| {
        let (rows, were_left) = structures(rules, text, most);
        (rows.len(), were_left)
    };
    // The fifth Catalan number.
    assert_eq!(count(sums, "n+n+n+n+n+n", 42), (42, false));
    assert_eq!(count(sums, "n+n+n+n+n+n", 41), (41, true));
    // Fibonacci's numbers count the ways to add ones and twos.
    assert_eq!(count("s : 'a', s /1 | 'a', 'a', s /2 | /3;", "aaaaaaa", 50), (21, false));
    assert_eq!(count("s : s, s /1 | /2;", "", 20), (20, true));
}
