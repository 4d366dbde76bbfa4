//! What docs/data.md says of memory, on a small machine; and the machine's tools on a program with records.

mod common;

use common::{Outcome, Scratch, face, ima};

fn run(options: &[&str], program: &str, input: &str) -> Outcome {
    let scratch = Scratch::new();
    let compiled = face().arg("build").arg(scratch.file("program.face", program)).run();
    ima().args(options).arg(scratch.file("program.ass", &compiled.ends_with(0).stdout)).input(input).run()
}

/// Runs a statement 200,000 times in 100,000 words, so it must keep nothing.
fn repeat(declarations: &str, statement: &str) -> Outcome {
    run(&["--stack", "100000"], &format!("{declarations} (for i in 1 .. 200000 do {statement} end)"), "")
}

#[test]
fn the_room_of_removed_keys_is_used_again() {
    repeat("map elt -> elt m;", "m[i] := i; remove(m; i - 100)").succeeds();
    repeat("map elt -> elt m;", "m[i] := i").ends_with(1).says(["memory exhausted", "keep less"]);
}

#[test]
fn a_local_map_is_freed_however_its_scope_is_left() {
    let walk = "proc walk = (elt i) while 1 do map elt -> elt m; m[i] := 1; \
                  for k in m do if k % 2 then return end; break end; break end;";
    repeat(walk, "walk(i); map elt -> elt m; m[i] := 1; continue").succeeds();
}

#[test]
fn the_room_of_forgotten_and_replaced_records_is_used_again() {
    let node = "record node = list (vector items) | index (map elt -> elt pairs);";
    let make = r#"elt n = list("abcdef"), m = index(); m.pairs[i] := i; replace(n; m)"#;
    repeat(node, &format!("{make}; resize(node; 0)")).succeeds();
    repeat(node, make).ends_with(1).says(["memory exhausted"]);
}

#[test]
fn equal_texts_and_bigs_are_stored_once() {
    repeat("", r#"ignore(join("t"; i % 100)); ignore(shift(big(i % 100); 100))"#).succeeds();
}

#[test]
fn comparing_a_row_or_choosing_by_it_keeps_no_text() {
    let statement = r#"vector v; append(v; i); ignore(v = join("a")); case v when "a" then write(1) end"#;
    repeat("", statement).succeeds();
}

#[test]
fn exhausted_memory_says_that_texts_and_bigs_are_never_freed() {
    for statement in ["ignore(join(i))", "ignore(big(i))", "t := join(t; t; 1)", "t := join(t; 1)"] {
        repeat("rep text t;", statement).ends_with(1).says(["memory exhausted", "never freed", "vector"]);
    }
}

const SHAPES: &str = "record shape = dot | square (elt side; shape inner);
proc elt measure = (shape s) s = none : 0, s.side + measure(s.inner);
(write(measure(square(2; square(3)))); write(measure(square(1; dot()))))";

#[test]
fn the_debugger_runs_up_to_a_missing_field() {
    let outcome = run(&["-d"], SHAPES, "d\nq\n");
    let seen = outcome.text() + &outcome.stderr;
    assert!(seen.contains("error: there is no field `side` in the form `dot`\n"), "{outcome}");
}

#[test]
fn the_profile_names_procedures_that_take_records() {
    run(&["--profile"], SHAPES, "").ends_with(1).says(["cycles", "measure"]);
}
