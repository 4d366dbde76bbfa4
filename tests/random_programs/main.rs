//! Random well-typed programs behave alike with the optimiser, without it, and compiled by stage1.
//! `FACE_FUZZ=20` tries twenty times as many; `FACE_SEED=N` starts from seed N.

#[path = "../common/mod.rs"]
mod common;
mod expressions;
mod generator;
mod statements;

use common::{Outcome, Scratch, face, ima_on, seeds, stage1_compiles};

/// The report of a run-time error, without the column: its line and its cause.
fn fault(outcome: &Outcome) -> Option<(&str, &str)> {
    let (place, cause) = outcome.stderr.lines().find_map(|line| line.split_once(": error: "))?;
    Some((place.split(':').nth(1)?, cause))
}

#[test]
fn three_compilations_behave_alike() {
    let (mut finished, mut faulted) = (0, 0);
    for seed in seeds(60) {
        let scratch = Scratch::new();
        let program = scratch.file(format!("seed-{seed}.face"), generator::program(seed));
        let run = |options: &[&str]| {
            let compiled = face().arg("build").args(options).arg(&program).run();
            ima_on(&[], &compiled.ends_with(0).stdout, "")
        };
        let (plain, optimised) = (run(&["--no-optimise"]), run(&[]));
        let by_stage1 = ima_on(&[], &stage1_compiles(&program).ends_with(0).stdout, "");
        for (name, other) in [("the optimiser", &optimised), ("stage1", &by_stage1)] {
            let same = (other.status, &other.stdout) == (plain.status, &plain.stdout);
            assert!(same, "{name} changes what {} does:\n{plain}\n{other}", program.display());
        }
        assert_eq!(fault(&optimised), fault(&plain), "{}", program.display());
        match fault(&plain) {
            None => finished += usize::from(plain.succeeds().ends_with("end\n")),
            Some((_, cause)) => {
                let expected = ["overflow", "division by zero", "index out of bounds"];
                assert!(expected.iter().any(|e| cause.contains(e)), "{}: {plain}", program.display());
                faulted += 1;
            }
        }
    }
    // Programs that all stop at once, or never reach a check, would show little.
    assert!(finished > faulted && faulted > 0, "{finished} programs finished and {faulted} faulted");
}
