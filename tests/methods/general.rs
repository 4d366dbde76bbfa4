//! Grammars and texts that only `general` takes.

use crate::run_with;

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
