//! What the machine's tests share: running a text on every engine, and seeded random numbers.

#![allow(dead_code)]

pub mod failures;
pub mod generator;

use abstract_machine::{Dialect, Engine, Options, Outcome, Program, Streams};

/// All that can be seen of a run.
#[derive(Debug, PartialEq)]
pub struct Run {
    pub output: String,
    pub errors: String,
    pub result: Result<Outcome, String>,
}

/// In the texts of tests, `|` ends a line.
pub fn assemble(text: &str, dialect: Dialect) -> Result<Program, String> {
    Program::assemble("t.ass", &text.replace('|', "\n"), dialect).map_err(|error| error.to_string())
}

pub fn run_once(program: &Program, options: &Options, mut input: &[u8]) -> Run {
    let (mut output, mut errors) = (Vec::new(), Vec::new());
    let result =
        program.run(options, Streams { input: &mut input, output: &mut output, errors: &mut errors });
    // One character for each byte, so that nothing is lost.
    let text = |bytes: Vec<u8>| bytes.into_iter().map(char::from).collect();
    Run { output: text(output), errors: text(errors), result: result.map_err(|error| error.to_string()) }
}

/// Runs the program step by step, then checks that each engine gives the same.
pub fn run_everywhere(program: &Program, options: &Options, input: &[u8], context: &str) -> Run {
    let mut options = options.clone();
    options.profile = true;
    let mut reference = run_once(program, &options, input);
    reference.errors.truncate(reference.errors.find("\n        cycles  share  label").unwrap());
    options.profile = false;
    for (engine, at_once) in [(Engine::Interpreter, false), (Engine::Native, false), (Engine::Native, true)] {
        (options.engine, options.compile_at_once) = (engine, at_once);
        assert_eq!(run_once(program, &options, input), reference, "{options:?}\n{context}");
    }
    options.compile_at_once = false;
    if let Ok(translated) = program.translated(&options) {
        assert_eq!(run_once(&translated, &options, input), reference, "translated, {options:?}\n{context}");
    }
    reference
}

pub fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

pub fn run_with(text: &str, dialect: Dialect, options: &Options, input: &[u8]) -> Run {
    run_everywhere(&assemble(text, dialect).unwrap(), options, input, text)
}

/// The output of a program that halts.
pub fn output(text: &str, dialect: Dialect, input: &[u8]) -> String {
    let run = run_with(&format!("{text}|HALT"), dialect, &Options::default(), input);
    assert_eq!(run.result.map(|outcome| outcome.status), Ok(0), "{text}");
    run.output
}

/// The seeds to try: `usual` of them, times `FACE_FUZZ`, from `FACE_SEED` on.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    let setting = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().expect(name));
    let first = setting("FACE_SEED").unwrap_or(0);
    first..first + usual * setting("FACE_FUZZ").unwrap_or(1)
}

pub fn dialect_for(seed: u64) -> Dialect {
    if seed.is_multiple_of(2) { Dialect::Classic } else { Dialect::Deca }
}
