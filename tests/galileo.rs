//! `examples/galileo`: each program is run in all three codes, which must do the same.

mod common;
#[path = "intermediate/galileo_programs.rs"]
mod galileo_programs;
#[path = "intermediate/three_address_machine.rs"]
mod three_address_machine;

use common::{Outcome, example, files_under, ima, ima_on, read_text, seeds};

const TRAP: &str = "Erreur a l'execution : ";

fn compile(options: &[&str], program: &str) -> Outcome {
    ima().arg(example("galileo")).args(options).input(program).run()
}

fn on_the_machine(program: &str, input: &str) -> String {
    ima_on(&[], compile(&[], program).succeeds(), input).succeeds()
}

fn as_pcode(program: &str, input: &str) -> String {
    ima().arg(example("pcode")).input(compile(&["--pcode"], program).succeeds() + input).run().succeeds()
}

#[track_caller]
fn output(program: &str, input: &str) -> String {
    let written = on_the_machine(program, input);
    assert_eq!(as_pcode(program, input), written, "P-code of\n{program}");
    let code = compile(&["--three-address"], program).succeeds();
    assert_eq!(three_address_machine::run(&code, input), written, "three-address code of\n{program}");
    written
}

/// The lines that a main program with these declarations and statements writes, joined by blanks.
#[track_caller]
fn run(block: &str) -> String {
    output(&format!("programme p {block}; retourne fin"), "").trim_end().replace('\n', " ")
}

#[track_caller]
fn values(expressions: &[&str]) -> String {
    run(&expressions.iter().map(|expression| format!("ecrire({expression})")).collect::<Vec<_>>().join(";"))
}

/// Each error as `LINE:COLUMN: message`.
#[track_caller]
fn errors(program: &str) -> Vec<String> {
    let outcome = compile(&[], program);
    assert_eq!(outcome.text(), "");
    let located = |line: &str| {
        let (place, message) = line.strip_prefix("<stdin>:")?.split_once(" error:")?;
        Some(format!("{place}{message}"))
    };
    outcome.fails().lines().filter_map(located).collect()
}

#[test]
fn samples_write_what_they_should() {
    let samples = files_under("examples/galileo/samples");
    let programs: Vec<_> = samples.iter().filter(|file| file.extension().unwrap() == "gal").collect();
    assert!(!programs.is_empty());
    for program in programs {
        let input = std::fs::read_to_string(program.with_extension("in")).unwrap_or_default();
        assert_eq!(output(&read_text(program), &input), read_text(program.with_extension("out")));
    }
}

#[test]
fn operators_have_their_precedence() {
    assert_eq!(
        values(&["1+2*3", "10-3-2", "-2*-3", "- -4", "5-1", "5 -1", "5+1", "+5", "2*+3", "1--1"]),
        "7 5 6 4 4 4 6 5 6 2"
    );
    assert_eq!(
        values(&["non 0 + 1", "1 ou 0 et 0", "1 + 1 ou 0", "3 * 2 et 1", "1 + 1 = 2", "-non 0"]),
        "2 1 1 1 1 -1"
    );
    assert_eq!(values(&["2 et 4", "2 et 0", "-1 ou 1", "0 ou 0", "non 7", "non non 7"]), "1 0 1 0 0 1");
    for (relation, truths) in
        [("=", "0 1 0"), ("<>", "1 0 1"), ("<", "1 0 0"), ("<=", "1 1 0"), (">", "0 0 1"), (">=", "0 1 1")]
    {
        let compare = format!(
            "procedure c(a : entier) si a {relation} 2 alors ecrire(1) sinon ecrire(0) fin; retourne fin"
        );
        assert_eq!(run(&format!("{compare} c(1); c(2); c(3)")), truths);
        assert_eq!(
            values(&[&format!("1{relation}2"), &format!("2{relation}2"), &format!("3{relation}2")]),
            truths
        );
    }
}

#[test]
fn everything_is_evaluated_from_left_to_right() {
    let declarations = "var x : entier, t : tableau[3] fin
        fonction f(n : entier) ecrire(n); x := x + 1; t[0] := 9; retourne(n) fin
        fonction g(u : tableau[3], a : entier, b : entier) retourne(u[0] + a) fin";
    assert_eq!(run(&format!("{declarations} ecrire(f(0) et f(2)); ecrire(f(3) ou f(4))")), "0 2 0 3 4 1");
    assert_eq!(run(&format!("{declarations} ecrire(x + f(5) + x)")), "5 6");
    assert_eq!(run(&format!("{declarations} x := 1; t[x] := f(5); ecrire(t[1]); ecrire(t[2])")), "5 5 0");
    assert_eq!(run(&format!("{declarations} ecrire(g(t, x, f(5)))")), "5 0");
}

#[test]
fn arrays_are_values() {
    let program = "var t : tableau[2], u : tableau[2], one : tableau[1] fin
        procedure p(a : entier, v : tableau[2], w : tableau[1], b : entier)
          v[0] := a; u := v; ecrire(v[1] + w[0] + b); retourne
        fin
        t[0] := 1; t[1] := 20; one[0] := 300; p(7, (t), one, 4000);
        ecrire(t[0]); ecrire(u[0]); t := t; t := u; u[1] := 0; ecrire(t[1])";
    assert_eq!(run(program), "4320 1 7 20");
}

#[test]
fn variables_start_at_zero_in_every_call() {
    let program =
        "procedure p() var x : entier, t : tableau[2] fin ecrire(x + t[1]); x := 1; t[1] := 2; retourne fin";
    assert_eq!(run(&format!("{program} p(); p()")), "0 0");
}

#[test]
fn scope_is_static_and_holds_in_a_whole_routine() {
    let program = "var x : entier fin
        procedure show() ecrire(x); retourne fin
        procedure outer(x : entier)
          procedure middle(y : entier)
            procedure inner() x := x + y; later(); retourne fin
            si y > 0 alors middle(y - 1) fin; inner(); retourne
          fin
          procedure later() ecrire(x); show(); retourne fin
          middle(2); retourne
        fin
        fonction even(n : entier) si n = 0 alors retourne(1) fin; retourne(odd(n-1)) fin
        fonction odd(odd : entier) si odd = 0 alors retourne(0) fin; retourne(even(odd-1)) fin
        x := 5; outer(10); ecrire(even(7))";
    assert_eq!(run(program), "10 5 11 5 13 5 0");
}

#[test]
fn names_cannot_clash_with_the_target() {
    let program = "var t0 : entier, T0 : entier, finir : entier, Si : entier fin
        procedure error() ecrire(1); retourne fin procedure ADD() ecrire(2); retourne fin
        procedure add() ecrire(3); retourne fin procedure R1() ecrire(4); retourne fin
        t0 := 5; T0 := 6; error(); ADD(); add(); R1(); ecrire(1 + t0 * T0 + finir + Si)";
    assert_eq!(run(program), "1 2 3 4 31");
}

#[test]
fn comments_and_line_ends_are_free() {
    assert_eq!(
        output("\u{feff}programme p % été\r\n\tecrire(1);%fin\r\nretourne fin % no line end", ""),
        "1\n"
    );
}

#[test]
fn deep_expressions_spill_registers_around_calls() {
    let nested = (1..=200).rev().fold("0".to_owned(), |inner, n| format!("(f({n}) - {inner})"));
    assert_eq!(
        run(&format!("fonction f(n : entier) retourne(n * (1 + 0 * n)) fin ecrire({nested})")),
        "-100"
    );
}

#[test]
fn recursion_goes_deep() {
    let sum = "fonction s(n : entier) si n = 0 alors retourne(0) fin; retourne(n + s(n-1)) fin";
    assert_eq!(run(&format!("{sum} ecrire(s(50000))")), "1250025000");
}

#[test]
fn run_time_errors_print_their_cause_and_halt() {
    for (block, cause) in [
        ("var t : tableau[2] fin ecrire(t[2])", "index out of bounds"),
        ("var t : tableau[2] fin t[-1] := lire()", "index out of bounds"),
        ("ecrire(2147483647 + 1)", "overflow"),
        ("ecrire(-2147483647 - 1)", "overflow"),
        ("ecrire(0 * (46341 * -46341))", "overflow"),
        ("fonction f() si 0 alors retourne(1) fin fin ecrire(f())", "retourne is missing"),
        ("var x : entier fin procedure q() x := 1 fin q()", "retourne is missing"),
        ("procedure q() var t : tableau[100] fin q(); retourne fin q()", "the stack is full"),
        ("ecrire(lire())", "lire found no integer"),
    ] {
        assert_eq!(run(block), format!("{TRAP}{cause}"), "{block}");
    }
    assert_eq!(output("programme p ecrire(1) fin", ""), format!("1\n{TRAP}retourne is missing\n"));
    for wrong in ["x", "1.5", "2147483648", "-"] {
        let echo = "programme p tantque 1 faire ecrire(lire()) fin fin";
        let written = output(echo, &format!("+3\n -2147483647 {wrong}\n"));
        assert_eq!(written, format!("3\n-2147483647\n{TRAP}lire found no integer\n"));
    }
}

#[test]
fn every_context_error_is_reported_once_and_in_order() {
    let program = "programme p
var t : tableau[2], x : entier, x : entier, z : tableau[0] fin
procedure q(u : tableau[3], u : entier) retourne(1) fin
fonction f(n : entier) retourne fin
procedure t() retourne fin
y := y + 1; y[1] := y(2); z[0] := z; z := t;
q(t, 1); q(x, t);
q(1); x := f();
f(1); x := q(t, 1);
x := t; t := 1; ecrire(t + 1); si t alors x[1] := f fin;
x(1); f[0] := 2147483648
fin";
    let wanted = [
        "2:33: `x` is declared twice",
        "2:57: the size of an array must be from 1 to 100000000",
        "3:29: `u` is declared twice",
        "3:41: `q` is not a function, so it cannot return a value",
        "4:24: the function `f` must return a value: write retourne(...)",
        "5:11: `t` is declared twice",
        "6:1: `y` is not declared",
        "7:3: found an array of 2 where an array of 3 is wanted",
        "7:12: found an integer where an array of 3 is wanted",
        "7:15: found an array of 2 where an integer is wanted",
        "8:1: `q` takes 2 arguments, not 1",
        "8:12: `f` takes 1 argument, not 0",
        "9:1: `f` is a function, not a procedure",
        "9:12: `q` is a procedure, not a function",
        "10:6: found an array of 2 where an integer is wanted",
        "10:14: found an integer where an array of 2 is wanted",
        "10:24: found an array of 2 where an integer is wanted",
        "10:35: found an array of 2 where an integer is wanted",
        "10:43: `x` is an integer, not an array",
        "10:51: `f` is a function, not a variable",
        "11:1: `x` is an integer, not a procedure",
        "11:7: `f` is a function, not an array",
        "11:15: this number is above 2147483647",
    ];
    assert_eq!(errors(program), wanted);
}

#[test]
fn inner_names_end_with_their_routine() {
    let program =
        "programme p\nprocedure q(a : entier) procedure r() retourne fin retourne fin\nr(); a := 1; p() fin";
    assert_eq!(
        errors(program),
        ["3:1: `r` is not declared", "3:6: `a` is not declared", "3:14: `p` is not declared"]
    );
}

#[test]
fn sizes_are_limited() {
    let program = "programme p var a : tableau[-1],\nb : tableau[99999999999],\nc : tableau[2147483647] fin retourne fin";
    let places: Vec<String> = errors(program).iter().map(|error| error[..4].to_owned()).collect();
    assert_eq!(places, ["1:29", "2:13", "3:1:"]);
    let large = "programme p var t : tableau[90000000] fin retourne fin";
    assert_eq!(on_the_machine(large, ""), format!("{TRAP}the stack is full\n"));
    assert_eq!(as_pcode(large, ""), format!("{TRAP}the stack is full\n"));
}

#[test]
fn syntax_errors_are_located() {
    for (statements, place) in [
        ("retourne;", "3:1:"),
        ("ecrire(1 < 2 < 3)", "2:14:"),
        ("x := 4 / 2", "2:8:"),
        ("x := + 2", "2:6:"),
        ("non := 1", "2:1:"),
    ] {
        let found = errors(&format!("programme p var x : entier fin\n{statements}\nfin"));
        assert!(found[0].starts_with(place), "{statements}: {found:?}");
    }
}

#[test]
fn wrong_options_are_wrong_usage() {
    compile(&["--fast"], "").ends_with(2).says(["unknown option `--fast`"]);
    compile(&["--pcode", "--three-address"], "").ends_with(2).says(["choose one"]);
}

#[test]
fn the_three_codes_agree_on_random_programs() {
    let input: String = (0..2000).map(|n| format!("{}\n", n * 7 % 11 - 3)).collect();
    let outputs: Vec<String> =
        seeds(60).map(|seed| output(&galileo_programs::program(seed), &input)).collect();
    let finished = outputs.iter().filter(|written| !written.contains(TRAP)).count();
    assert!(finished * 2 > outputs.len(), "only {finished} programs ran to their end");
}
