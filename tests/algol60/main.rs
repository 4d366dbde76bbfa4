//! `examples/algol60`. With `MARST` set (see marst.rs), outputs are also compared with GNU MARST's.

#[path = "../common/mod.rs"]
mod common;
mod marst;
mod random;

use common::{Outcome, Random, Scratch, Tool, example, files_under, ima, ima_on, read_text, seeds};
use marst::Marst;

fn compile(source: &str) -> Outcome {
    let scratch = Scratch::new();
    scratch.file("test.alg", source);
    ima().arg(std::path::absolute(example("algol60")).unwrap()).arg("test.alg").folder(scratch.root()).run()
}

fn run(source: &str, input: &str) -> Outcome {
    ima_on(&[], compile(source).succeeds(), input)
}

fn output_of_marst(marst: &Marst, source: &str, input: &str) -> String {
    let scratch = Scratch::new();
    let executable = scratch.path("test");
    if let Err(messages) = marst.build(&scratch.file("test.alg", source), &executable, "-O0") {
        panic!("MARST refuses this program:\n{messages}\n{source}");
    }
    Tool::new(executable).input(input).run().succeeds()
}

/// The cases of a file: each is a program, a line `--- TEXT`, and an empty line.
fn cases(file: &str) -> Vec<(String, String)> {
    let split = |case: &str| {
        let (source, wanted) = case.split_once("\n--- ").expect(case);
        (format!("{source}\n"), wanted.trim_end().to_owned())
    };
    read_text(format!("tests/algol60/{file}")).split("\n\n").map(split).collect()
}

fn samples() -> Vec<std::path::PathBuf> {
    let is_program = |path: &std::path::PathBuf| path.extension().is_some_and(|extension| extension == "alg");
    files_under("examples/algol60/samples").into_iter().filter(is_program).collect()
}

#[test]
fn corners_of_the_language() {
    for (source, wanted) in cases("corners.cases") {
        assert_eq!(run(&source, "").succeeds().trim_end(), wanted, "{source}");
        if let Some(marst) = Marst::find().filter(|_| !source.contains("Unlike MARST")) {
            assert_eq!(output_of_marst(&marst, &source, "").trim_end(), wanted, "by MARST: {source}");
        }
    }
}

#[test]
fn faults_give_their_cause_and_line() {
    for (source, wanted) in cases("faults.cases") {
        let messages = run(&source, "1x 2.5 99999999999").fails();
        let (line, cause) = wanted.split_once(": ").unwrap();
        let first = messages.lines().next().unwrap();
        assert!(
            first.starts_with(&format!("test.alg:{line}:")) && first.contains(cause),
            "{source}{messages}"
        );
    }
}

#[test]
fn one_mistake_gives_one_error() {
    for (source, wanted) in cases("errors.cases") {
        let outcome = compile(&source);
        let messages = outcome.fails();
        let errors: Vec<_> = messages.lines().filter(|line| line.contains(": error: ")).collect();
        let (place, words) = wanted.split_once(": ").unwrap();
        let is_right =
            |error: &str| error.starts_with(&format!("test.alg:{place}:")) && error.contains(words);
        assert!(errors.len() == 1 && is_right(errors[0]), "{source}{messages}");
        assert_eq!(outcome.text(), "");
    }
}

#[test]
fn random_programs_agree_with_marst() {
    let Some(marst) = Marst::find() else { return eprintln!("skipped: MARST is not set") };
    for seed in seeds(10) {
        let source = random::program(seed);
        assert_eq!(
            run(&source, "").succeeds(),
            output_of_marst(&marst, &source, ""),
            "seed {seed}\n{source}"
        );
    }
}

#[test]
fn random_programs_run_alike_on_both_engines() {
    for seed in seeds(10) {
        let assembly = compile(&random::program(seed)).succeeds();
        let [native, interpreted] =
            ["native", "interpreter"].map(|engine| ima_on(&["--engine", engine], &assembly, "").succeeds());
        assert!(!native.is_empty() && native == interpreted, "seed {seed}");
    }
}

#[test]
fn damaged_programs_are_refused_or_assemble() {
    let sources: Vec<_> = samples().iter().map(read_text).collect();
    for seed in seeds(60) {
        let mut random = Random::new(seed);
        let mut words: Vec<_> =
            random.pick(&sources).split_inclusive(|c: char| !c.is_alphanumeric()).collect();
        let place = random.below(words.len());
        let is_alike = |word: &&str| word.chars().last() == words[place].chars().last();
        let alike: Vec<_> = words.iter().copied().filter(is_alike).collect();
        words[place] = *random.pick(&alike);
        let (source, outcome) = (words.concat(), compile(&words.concat()));
        let messages = match outcome.text().as_str() {
            "" => outcome.fails(),
            assembly => ima_on(&["--max-steps", "100000"], assembly, "").stderr,
        };
        let is_ours = |line: &str| line.starts_with("test.alg:") || line.contains("step");
        assert!(messages.lines().filter(|line| line.contains("error: ")).all(is_ours), "{source}{messages}");
    }
}

/// What `outreal(1, EXPRESSION)` writes for each value of `x`.
fn written(expression: &str, values: &[f64]) -> Vec<String> {
    let source = format!(
        "begin integer i; real x; for i := 1 step 1 until {} do begin inreal(0, x); outreal(1, {expression}) end end",
        values.len()
    );
    let input: String = values.iter().map(|x| format!("{x:e} ")).collect();
    run(&source, &input).succeeds().split_whitespace().map(str::to_owned).collect()
}

/// Numbers of that many digits, with exponents in a range.
fn numbers(digits: usize, lowest: i64, highest: i64) -> Vec<f64> {
    let mut random = Random::new(1);
    let number = |_| {
        let fraction: String = (1..digits).map(|_| random.below(10).to_string()).collect();
        format!("{}.{fraction}e{}", random.between(1, 9), random.between(lowest, highest)).parse().unwrap()
    };
    (0..500).map(number).collect()
}

#[test]
fn functions_are_right_to_twelve_digits() {
    type Function = fn(f64) -> f64;
    let functions: [(&str, Function, i64, i64); 11] = [
        ("sqrt(x)", f64::sqrt, -300, 300),
        ("ln(x)", f64::ln, -300, 300),
        ("ln(x)", f64::ln, -1, 0),
        ("exp(x)", f64::exp, -8, 1),
        ("exp(-7 * x)", |x| (-7.0 * x).exp(), -1, 1),
        ("arctan(-x)", |x| (-x).atan(), -20, 20),
        ("arctan(x)", f64::atan, -1, 0),
        ("sin(x)", f64::sin, -8, 4),
        ("cos(-x)", f64::cos, -8, 4),
        ("x ^ 2.7", |x| x.powf(2.7), -10, 10),
        ("x ^ (-7)", |x| x.powi(-7), -10, 10),
    ];
    for (expression, function, lowest, highest) in functions {
        let values = numbers(9, lowest, highest);
        let results = written(expression, &values);
        assert_eq!(results.len(), values.len());
        for (x, result) in values.into_iter().zip(results) {
            let error = (result.parse::<f64>().unwrap() / function(x) - 1.0).abs();
            assert!(error < 1e-11, "{expression} at {x} gives {result}, not {}", function(x));
        }
    }
}

#[test]
fn reals_are_read_and_written_with_twelve_digits() {
    let values = [numbers(12, -300, 300), numbers(12, -6, 13), numbers(2, -6, 13)].concat();
    for (x, result) in values.iter().zip(written("x", &values)) {
        assert_eq!(result.parse(), Ok(*x));
        assert_eq!(result.contains('e'), !(1e-4..1e12).contains(x), "{result}");
    }
}

#[test]
fn deep_recursion_and_large_arrays_need_no_flag() {
    let source = "begin integer array a[1:20000000];
        integer procedure depth(n); value n; integer n; depth := if n = 0 then 0 else depth(n - 1) + 1;
        a[20000000] := depth(1000000); outinteger(1, a[20000000]) end";
    assert_eq!(run(source, "").succeeds(), "1000000 ");
}

#[test]
fn every_way_out_of_a_block_frees_its_arrays() {
    let source = "begin integer i; switch s := next;
        procedure leave(a); value a; array a; if i % 5 * 5 = i then go to next;
        for i := 1 step 1 until 1000 do begin array a[1:100]; if i % 5 * 5 != i then leave(a) end;
        i := 0;
    next: i := i + 1;
        if i < 1000 then
        begin array a[1:100]; leave(a); if i % 2 * 2 = i then go to next; go to s[1] end;
        outinteger(1, i) end";
    assert_eq!(ima_on(&["--stack", "6000"], compile(source).succeeds(), "").succeeds(), "1000 ");
}

#[test]
fn operands_outnumber_the_registers() {
    let nested =
        (1..=40).fold("a[1, n]".to_owned(), |inner, i| format!("({i} * same(n) - a[n, n] * {inner})"));
    let source = format!(
        "begin integer array a[1:1, 1:1]; integer procedure same(i); integer i; same := i;
         procedure show(n); integer n; outinteger(1, {nested}); a[1, 1] := 1; show(2 - 1) end"
    );
    assert_eq!(run(&source, "").succeeds(), format!("{} ", (1..=40).fold(1, |inner, i| i - inner)));
}

#[test]
fn only_what_is_needed_is_written() {
    let head = "begin integer i; real x; procedure p(a, b, c); value a; real a, b; integer c; b := a + c;";
    let plain = compile(&format!("{head} p(sqrt(x + 1), x, 3); p(i * i, i, i) end")).succeeds();
    assert!(plain.contains("@proc \"sqrt\"") && !plain.contains("@proc \"ln\""));
    let thunk = "@proc \"a parameter\"";
    assert!(
        !plain.contains(thunk) && compile(&format!("{head} p(1, x, i + 1) end")).succeeds().contains(thunk)
    );
}

#[test]
fn compiling_takes_linear_time() {
    let cycles = |count: usize| -> f64 {
        let part =
            |i| format!("comment {i}; procedure p{i}(x); real x; begin l: if x > 1 then p{i}(x - v) end;\n");
        let calls: String =
            (0..count).map(|i| format!("l{i}: p{i}(v + {i}); outstring({i}, \"{i}\");\n")).collect();
        let source = format!("begin real v; {}{calls} end", (0..count).map(part).collect::<String>());
        let output = ima().arg("-t").arg(example("algol60")).input(source).run().succeeds();
        output.split_whitespace().last().unwrap().parse().unwrap()
    };
    assert!(cycles(5000) < 11.0 * cycles(500));
}
