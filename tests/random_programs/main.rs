//! Random well-typed programs behave alike with the optimiser, without it, and compiled by stage1.
//! `FACE_FUZZ=20` tries twenty times as many; `FACE_SEED=N` starts from seed N.

#[path = "../common/mod.rs"]
mod common;
mod edges;
mod expressions;
mod generator;
mod statements;

use common::{Outcome, Random, Scratch, face, ima, seeds, stage1_compiles};

/// The report of a run-time error, without the column: its line and its cause.
fn fault(outcome: &Outcome) -> Option<(&str, &str)> {
    let (place, cause) = outcome.stderr.lines().find_map(|line| line.split_once(": error: "))?;
    Some((place.split(':').nth(1)?, cause))
}

/// Compiles a program in the three ways and runs them on each input. Gives, for each, whether it ran to its
/// end; otherwise a check of the language stopped it.
fn compare(seed: u64, text: &str, inputs: &[impl AsRef<[u8]>]) -> Vec<bool> {
    let scratch = Scratch::new();
    let program = scratch.file(format!("seed-{seed}.face"), text);
    let save = |name, compiled: Outcome| scratch.file(name, &compiled.ends_with(0).stdout);
    let assemblies = [
        save("plain.ass", face().args(["build", "--no-optimise"]).arg(&program).run()),
        save("optimised.ass", face().arg("build").arg(&program).run()),
        save("stage1.ass", stage1_compiles(&program)),
    ];
    let run = |input: &[u8]| {
        let case = format!("{} on {:?}", program.display(), String::from_utf8_lossy(input));
        let [plain, optimised, by_stage1] =
            assemblies.each_ref().map(|file| ima().arg(file).input(input).run());
        for other in [&optimised, &by_stage1] {
            assert!(
                (other.status, &other.stdout) == (plain.status, &plain.stdout),
                "{case}:\n{plain}\n{other}"
            );
        }
        assert_eq!(fault(&optimised), fault(&plain), "{case}");
        let checks = ["overflow", "division by zero", "index out of bounds"];
        let is_check =
            fault(&plain).is_some_and(|(_, cause)| checks.iter().any(|check| cause.contains(check)));
        assert!(plain.status == Some(is_check.into()), "{case}:\n{plain}");
        !is_check
    };
    inputs.iter().map(|input| run(input.as_ref())).collect()
}

/// Runs that all stopped at once would show little, and so would runs that never failed a check.
fn assert_mixed(ends: impl Iterator<Item = bool>) {
    let (finished, stopped): (Vec<bool>, Vec<bool>) = ends.partition(|&finished| finished);
    let (finished, stopped) = (finished.len(), stopped.len());
    assert!(2 * finished > stopped && stopped > 0, "{finished} runs finished and {stopped} were stopped");
}

#[test]
fn large_programs_behave_alike() {
    assert_mixed(seeds(60).flat_map(|seed| compare(seed, &generator::program(seed), &[""])));
}

#[test]
fn every_check_that_can_fail_is_kept() {
    assert_mixed(seeds(25).flat_map(|seed| {
        let mut random = Random::new(seed);
        compare(seed, &edges::program(&mut random), &edges::inputs(&mut random))
    }));
}
