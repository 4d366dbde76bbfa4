//! `examples/three-address`: the exact lines of both methods, and what they compute.

mod common;
#[path = "intermediate/three_address_machine.rs"]
mod three_address_machine;

use common::{Outcome, Random, example, ima, ima_on, read_text, seeds};

const VARIABLES: [&str; 4] = ["a", "b", "c", "t1"];

fn translate(options: &[&str], text: &str) -> Outcome {
    ima().arg(example("three-address")).args(options).input(text).run()
}

/// The instructions without their numbers, which must count from 100.
#[track_caller]
fn instructions(text: &str) -> String {
    let code = translate(&[], text).succeeds();
    let bare = code.lines().zip(100..).map(|(line, n)| line.strip_prefix(&format!("{n} : ")).unwrap());
    bare.collect::<Vec<_>>().join("; ")
}

#[test]
fn the_sample_is_backpatched() {
    let code = translate(&[], &read_text("examples/three-address/samples/gcd.txt")).succeeds();
    assert_eq!(code, read_text("examples/three-address/samples/gcd.out"));
}

#[test]
fn arithmetic_goes_through_temporaries() {
    assert_eq!(instructions("x := y"), "x := y");
    assert_eq!(
        instructions("x := -a*(b-1)"),
        "t0 := moinsU a; t1 := 1; t2 := b - t1; t3 := t0 * t2; x := t3"
    );
    assert_eq!(instructions("x := a + b; y := t0"), "t1 := a + b; x := t1; y := t0");
}

#[test]
fn conditions_are_jumps() {
    assert_eq!(
        instructions("si a < b ou faux et non c ≥ d alors x := y"),
        "si a < b aller à 105; aller à 102; aller à 106; si c ≥ d aller à 106; aller à 105; x := y"
    );
    assert_eq!(instructions("tantque vrai faire x := y"), "aller à 101; x := y; aller à 100");
}

#[test]
fn sinon_belongs_to_the_nearest_si() {
    assert_eq!(
        instructions("si vrai alors si faux alors x := a sinon x := b"),
        "aller à 101; aller à 104; x := a; aller à 105; x := b"
    );
}

#[test]
fn an_assigned_condition_gives_one_or_zero() {
    assert_eq!(instructions("x := a < b"), "si a < b aller à 103; t0 := 0; aller à 104; t0 := 1; x := t0");
    assert_eq!(instructions("x := vrai; y := faux"), "t0 := 1; x := t0; t1 := 0; y := t1");
}

#[test]
fn labels_are_inherited() {
    let code = translate(&["--labels"], "tantque a < b faire si vrai alors a := c sinon b := c").succeeds();
    let wanted = [
        "l1 : si a < b aller à l2",
        "     aller à l0",
        "l2 : aller à l4",
        "l4 : a := c",
        "     aller à l1",
        "l3 : b := c",
        "     aller à l1",
        "l0 :",
    ];
    assert_eq!(code.lines().collect::<Vec<_>>(), wanted);
}

#[test]
fn errors_are_located_and_nothing_is_written() {
    for (text, place) in
        [("x := 1;\nsi x alors y := 2", ":2:6: error"), ("debut x := 1; fin", ":1:15: error")]
    {
        let outcome = translate(&[], text);
        assert_eq!(outcome.ends_with(1).says([place]).text(), "");
    }
    translate(&["--label"], "x := y").ends_with(2).says(["unknown option `--label`"]);
}

fn expression(random: &mut Random, depth: usize) -> String {
    match random.below(if depth == 0 { 3 } else { 7 }) {
        0 => random.below(5).to_string(),
        1 | 2 => random.pick(&VARIABLES).to_string(),
        3 => format!("-{}", expression(random, depth - 1)),
        4 => format!("2 * ({})", expression(random, depth - 1)),
        _ => format!(
            "{} {} {}",
            expression(random, depth - 1),
            random.pick(&["+", "-"]),
            expression(random, 0)
        ),
    }
}

/// With enough parentheses to mean the same in Galileo, where `vrai` and `faux` are variables.
fn condition(random: &mut Random, depth: usize) -> String {
    let relation = random.pick(&["=", "<>", "<", "<=", ">", ">="]);
    match random.below(if depth == 0 { 4 } else { 10 }) {
        0 => random.pick(&["vrai", "faux"]).to_string(),
        1..4 => format!("({} {relation} {})", expression(random, 1), expression(random, 1)),
        4 => format!("non {}", condition(random, depth - 1)),
        _ => format!(
            "({} {} {})",
            condition(random, depth - 1),
            random.pick(&["et", "ou"]),
            condition(random, depth - 1)
        ),
    }
}

/// A statement in this language, and in Galileo.
fn statement(random: &mut Random, depth: usize) -> (String, String) {
    let (target, test) = (random.pick(&VARIABLES), condition(random, 3));
    if depth == 0 {
        let source = if random.percent(30) { test } else { expression(random, 2) };
        return (format!("{target} := {source}"), format!("{target} := {source}"));
    }
    let ((first, first_galileo), (second, second_galileo)) =
        (statement(random, depth - 1), statement(random, depth - 1));
    match random.below(5) {
        0 => (format!("si {test} alors {first}"), format!("si {test} alors {first_galileo} fin")),
        1 => (
            format!("si {test} alors debut {first} fin sinon {second}"),
            format!("si {test} alors {first_galileo} sinon {second_galileo} fin"),
        ),
        2 => (
            format!("tantque (n < 4) et {test} faire debut n := n + 1; {first} fin"),
            format!("tantque (n < 4) et {test} faire n := n + 1; {first_galileo} fin"),
        ),
        _ => (format!("debut {first}; {second} fin"), format!("{first_galileo}; {second_galileo}")),
    }
}

#[test]
fn both_methods_compute_what_galileo_does() {
    let start = "a := 1; b := 2; c := 3";
    for seed in seeds(60) {
        let (text, galileo) = statement(&mut Random::new(seed), 4);
        let declared = VARIABLES.map(|name| format!("{name} : entier")).join(", ");
        let shown = VARIABLES.map(|name| format!("ecrire({name});")).concat();
        let program = format!(
            "programme p var {declared}, n : entier, vrai : entier, faux : entier fin
             vrai := 1; {start}; {galileo}; {shown} retourne fin"
        );
        let assembly = ima().arg(example("galileo")).input(program).run().succeeds();
        let wanted = ima_on(&[], assembly, "").succeeds();
        for options in [&[][..], &["--labels"]] {
            let code = translate(options, &format!("{start}; {text}")).succeeds();
            let after = format!("{} :\n", 100 + code.lines().count());
            let shown = VARIABLES.map(|name| format!("ecrire {name}\n")).concat();
            assert_eq!(
                three_address_machine::run(&(code + &after + &shown), ""),
                wanted,
                "{options:?} {text}"
            );
        }
    }
}
