//! Each construct at two counts. `FACE_LARGE` makes both ten times as high.

use crate::common::{Scratch, compiler_input, face_on, ima, ima_on, stage};
use crate::{cycles, each};

/// What nine times `count` more costs, against what the second `count` costs.
#[track_caller]
fn assert_linear(name: &str, count: usize, cost: impl Fn(usize) -> u64) {
    let count = if std::env::var_os("FACE_LARGE").is_some() { 10 * count } else { count };
    let (once, twice, tenfold) = (cost(count), cost(2 * count), cost(10 * count));
    let growth = (tenfold - once) as f64 / (9 * (twice - once)) as f64;
    assert!(growth < 1.5, "{name}: each costs {growth:.1} times as much among {}", 10 * count);
}

/// In the program, a line `§ NAME` starts another file.
#[track_caller]
fn compiles_linearly(name: &str, count: usize, program: impl Fn(usize) -> String) {
    let scratch = Scratch::new();
    let library = compiler_input(&[], scratch.file("empty.face", ""));
    assert_linear(name, count, |n| {
        let files = program(n).replace("§ ", "\n@@file ") + "\n";
        let input = [&library, files.as_bytes()].concat();
        cycles(ima().arg("-s").arg(stage("stage3.ass")).input(input).run().ends_with(0))
    });
}

#[test]
fn declarations() {
    compiles_linearly("procedures", 200, |n| {
        format!("proc f0 = () (); {} (f{n}())", each(n, "proc f# = () (write(#); f@());", "\n"))
    });
    compiles_linearly("leaves that call the last one twice", 200, |n| {
        format!("proc f0 = () (); {} (f{n}())", each(n, "proc f# = () (f@(); f@());", "\n"))
    });
    compiles_linearly("locals", 200, |n| {
        format!("({} write({}))", each(n, "rep v# := get();", ""), each(n, "v#", "+"))
    });
    compiles_linearly("forms", 100, |n| {
        let (forms, arms) = (each(n, "f# (elt a#)", "|"), each(n, "when f# then x.a#", " "));
        format!("record r = {forms}; rep r x; (write(case x {arms} end))")
    });
    compiles_linearly("fields", 100, |n| format!("record r = ({}); (write(r()))", each(n, "elt a#", ";")));
}

#[test]
fn namesakes() {
    compiles_linearly("files", 100, |n| {
        let files = each(n, "§ f#.face\nprivate rep x; proc f# = () x := x + 1;", "");
        format!("({} ()) {files}", each(n, "f#();", ""))
    });
    compiles_linearly("modules", 50, |n| {
        let modules = each(n, "§ m#/m.face\nuses m@; exports f#; rep x; proc f# = () (x := 1; f@());", "");
        format!("(f{n}()) § m0/m.face\nexports f0; proc f0 = () (); {modules}")
    });
}

#[test]
fn uses_of_an_extension_that_declares_a_name() {
    compiles_linearly("uses", 200, |n| {
        let definition = "extsyn <primary> := twice <primary>.1 |-> (elt t = <primary>.1; t + t) finext";
        format!("{definition} ({} ())", each(n, "write(twice (get()));", "\n"))
    });
}

fn grammar(rules: String) -> String {
    format!(
        "grammar skip b = ' '; token id = '[a-z0-9]+'; s : | s, k /1; {rules}; row proc p; (anapplyse(1; p))"
    )
}

#[test]
fn keywords() {
    compiles_linearly("keywords", 500, |n| grammar(format!("k : id | {}", each(n, "'w#'", "|"))));
    compiles_linearly("statements", 1000, |n| grammar(format!("k : {}", each(n, "'w#', id, ';'", "|"))));
}

#[test]
fn entries_under_one_key() {
    for passes in [0, 1] {
        assert_linear("entries", 4000, |n| {
            let program = format!(
                "proc elt filter = (row rep entry) {passes}; proc elt any = (row rep entry) 1;
                 (for i in 1 .. {n} do entree(table; 1; \"a\"; filter) end;
                  for i in 1 .. {n} do suppression(table; 1; any) end)"
            );
            cycles(&ima_on(&["-s"], &face_on(&["build"], program, "").ends_with(0).stdout, ""))
        });
    }
}
