//! The warnings about heads that do not fit their grammar. The harness of `tests/programs`, and the tests of
//! the examples, show that correct programs get none.

mod common;

use common::face_on;

const CALCULATOR: &str = "grammar
  token number = '[0-9]+' /literal;
  lines : /start | lines, sum, ';' /print;
  sum : sum, '+', atom /add | sum, '-', atom /subtract | atom;
  atom : number | 'pi' /pi | open, sums, ')' /total;
  open : '(' /mark;
  sums : | sums, sum, ',';
row proc p;
p[start] = (->) ();
p[literal] = (-> v) v := 1;
p[pi] = (0, 1) #1 := 3;
p[add] = (a, b -> v) v := a + b;
p[subtract] = (2, 1) #1 := #1 - #2;
p[mark] = (-> m) m := nil;
p[total] = (all[] -> v) v := length(all);
p[print] = (v ->) write(v);
(anapplyse(start; p))";

/// The messages for the calculator with some changes.
fn messages(changes: &[(&str, &str)]) -> String {
    let program = changes.iter().fold(CALCULATOR.to_owned(), |program, (old, new)| {
        assert!(program.contains(old), "{old}");
        program.replace(old, new)
    });
    face_on(&["check"], program, "").ends_with(0).stderr.clone()
}

fn assert_one_warning(changes: &[(&str, &str)], line: u32, words: &str) {
    let messages = messages(changes);
    let first = messages.lines().next().unwrap_or_default();
    assert!(first.starts_with(&format!("program.face:{line}:")) && first.contains(words), "{messages}");
    assert_eq!(messages.matches("warning:").count(), 1, "{messages}");
}

#[test]
fn right_heads_and_a_list_above_a_nil_pass() {
    assert_eq!(messages(&[]), "");
}

#[test]
fn a_head_that_takes_too_few_is_blamed() {
    assert_one_warning(
        &[("(a, b -> v) v := a + b", "(b -> v) v := b")],
        12,
        "alternatives of `sum` disagree",
    );
}

#[test]
fn a_head_that_leaves_too_few_is_blamed() {
    assert_one_warning(&[("(2, 1) #1 := #1 - #2", "(2, 0) ()")], 13, "alternatives of `sum` disagree");
}

#[test]
fn the_entry_of_a_token_is_blamed_through_its_alternative() {
    assert_one_warning(&[("(-> v) v := 1", "(->) ()")], 10, "alternatives of `atom` disagree");
}

#[test]
fn values_that_pile_up_outside_a_list_are_a_disagreement() {
    assert_one_warning(&[("(v ->) write(v)", "(->) ()")], 16, "adds 1 cell");
}

#[test]
fn an_entry_that_takes_from_an_empty_stack_is_blamed() {
    assert_one_warning(&[("p[start] = (->)", "p[start] = (v ->)")], 9, "`p[start]` can take more cells");
}

#[test]
fn a_stack_row_needs_its_nil() {
    assert_one_warning(&[("m := nil", "m := 0")], 15, "find no nil");
}

#[test]
fn a_nil_that_comes_another_way_is_not_held_against_the_program() {
    assert_eq!(messages(&[("m := nil;", "m := marker(); proc elt marker = () nil;")]), "");
}

#[test]
fn alternatives_may_reach_to_different_depths() {
    let tails = "sum : atom, rest; rest : | added, rest | '-', atom /subtract; added : '+', atom /add;";
    assert_eq!(messages(&[("sum : sum, '+', atom /add | sum, '-', atom /subtract | atom;", tails)]), "");
}

#[test]
fn appl_is_checked_unless_the_program_changes_the_row() {
    let wrong = ("(a, b -> v) v := a + b", "(b -> v) v := b");
    let main = "(anapplyse(start; p))";
    assert_one_warning(&[wrong, (main, "vector r; (analyse(start; r); appl(r; p))")], 12, "disagree");
    assert_eq!(messages(&[wrong, (main, "vector r; (analyse(start; r); r[1] := 0; appl(r; p))")]), "");
}

#[test]
fn a_skip_that_works_on_the_stack_ends_the_check() {
    let skip = ("row proc p;", "skip filler = '_' /fill; row proc p; p[fill] = (-> v) ();");
    assert_eq!(messages(&[skip, ("p[start] = (->)", "p[start] = (v ->)")]), "");
}
