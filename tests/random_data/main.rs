//! Random well-typed programs with records, maps, texts, bigs and loops do what a model in Rust says, with
//! the optimiser and without it. `FACE_FUZZ=20` tries twenty times as many; `FACE_SEED=N` starts from seed N.

#[path = "../common/mod.rs"]
mod common;
mod expressions;
mod generator;
mod model;
mod numbers;
mod statements;

use common::{Scratch, face, seeds};
use model::Leave;

/// Gives whether the program ran to its end, or nothing if it does too much.
fn compare(seed: u64) -> Option<bool> {
    let generator::Program { text, mut machine, statements } = generator::program(seed);
    let end = statements
        .iter()
        .try_for_each(|statement| statement(&mut machine).map(|()| machine.output.push('\n')));
    if end == Err(Leave::TooLong) {
        return None;
    }
    let scratch = Scratch::new();
    let program = scratch.file(format!("seed-{seed}.face"), text);
    let [plain, optimised] =
        [&["run", "--no-optimise"][..], &["run"]].map(|command| face().args(command).arg(&program).run());
    let (output, wanted) = (plain.text(), machine.output);
    // How much of its last line a program writes before it stops is left open.
    let lines = |text: &str| {
        text.split_inclusive('\n').filter(|line| line.ends_with('\n')).map(String::from).collect()
    };
    let (lines, wanted): (Vec<String>, Vec<String>) = (lines(&output), lines(&wanted));
    for (number, (line, wanted)) in lines.iter().zip(&wanted).enumerate() {
        assert_eq!(line, wanted, "{}: statement {}", program.display(), number + 1);
    }
    assert!(lines.len() == wanted.len(), "{} lines, not {}: {plain}", lines.len(), wanted.len());
    let status = end.is_err().into();
    assert_eq!(optimised.ends_with(status).stdout, plain.ends_with(status).stdout, "{}", program.display());
    assert_eq!(optimised.stderr, plain.stderr, "{}", program.display());
    Some(end.is_ok())
}

#[test]
fn programs_do_what_the_model_says() {
    let ends: Vec<Option<bool>> = seeds(80).map(compare).collect();
    let count = |end| ends.iter().filter(|&&other| other == end).count();
    let (finished, stopped, left_out) = (count(Some(true)), count(Some(false)), count(None));
    assert!(
        finished > stopped + left_out && stopped > 0,
        "{finished} finished, {stopped} stopped, {left_out} left out"
    );
}
