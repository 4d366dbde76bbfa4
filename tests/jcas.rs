//! End-to-end tests of `examples/jcas`: programs are compiled by it, then run on the machine.

mod common;
#[path = "jcas/diagnostics.rs"]
mod diagnostics;
#[path = "jcas/evaluator.rs"]
mod evaluator;
#[path = "jcas/generator.rs"]
mod generator;
#[path = "jcas/language.rs"]
mod language;
#[path = "jcas/quality.rs"]
mod quality;
#[path = "jcas/semantics.rs"]
mod semantics;

use common::{Outcome, example, files_under, ima, ima_on, read, read_text, seeds};

const FAULT: &str = "\nErreur a l'execution";

fn jcas(options: &[&str], source: impl AsRef<[u8]>) -> Outcome {
    ima().arg(example("jcas")).args(options).input(source).run()
}

#[track_caller]
fn compiled(source: impl AsRef<[u8]>) -> String {
    jcas(&[], source).succeeds()
}

#[track_caller]
fn output_of(source: impl AsRef<[u8]>, input: impl AsRef<[u8]>) -> String {
    ima_on(&[], compiled(source), input).succeeds()
}

/// A program with its declarations on line 1 and its statements from line 2 on.
fn program(declarations: &str, statements: &str) -> String {
    format!("program {declarations} begin\n{statements}\nend.\n")
}

#[test]
fn samples_give_their_output() {
    let samples = files_under("examples/jcas/samples");
    let samples: Vec<_> = samples.iter().filter(|path| path.extension().unwrap() == "cas").collect();
    assert!(!samples.is_empty());
    for sample in samples {
        let output = output_of(read(sample), read(sample.with_extension("in")));
        assert_eq!(output, read_text(sample.with_extension("out")), "{}", sample.display());
    }
}

#[test]
fn random_programs_agree_with_the_evaluator() {
    for seed in seeds(150) {
        let case = generator::random_case(seed);
        let compiler = jcas(&[], &case.text);
        let run = ima_on(&["--max-steps", "50000000"], &compiler.stdout, &case.input);
        let output = run.text();
        let before_fault = output.split_once(FAULT).map(|(before, _)| before);
        let agrees = before_fault.is_some() == case.faults && before_fault.unwrap_or(&output) == case.output;
        if compiler.status != Some(0) || run.status != Some(0) || !agrees {
            let scratch = common::Scratch::new();
            scratch.file("program.cas", &case.text);
            scratch.file("program.in", &case.input);
            scratch.file("program.out", case.output + if case.faults { FAULT } else { "" });
            panic!("seed {seed}: see {}\n{}{}", scratch.root().display(), compiler.stderr, run.stderr);
        }
    }
}
