//! Random well-typed programs behave alike with the optimiser, without it, in C, and compiled by stage1.
//! `FACE_FUZZ=20` tries twenty times as many; `FACE_SEED=N` starts from seed N.

#[path = "../c_target/building.rs"]
mod building;
#[path = "../common/mod.rs"]
mod common;
mod edges;
mod expressions;
mod generator;
mod modelled;
mod repeats;
mod statements;

use common::{Outcome, Random, Scratch, Tool, face, ima, seeds, stage1_compiles};
use std::path::PathBuf;

/// The report of a run-time error, without the column: its line and its cause.
fn fault(outcome: &Outcome) -> Option<(&str, &str)> {
    let (place, cause) = outcome.stderr.lines().find_map(|line| line.split_once(": error: "))?;
    Some((place.split(':').nth(1)?, cause))
}

fn failed_check(outcome: &Outcome) -> Option<&'static str> {
    let checks = ["overflow", "division by zero", "index out of bounds"];
    let (_, cause) = outcome.stderr.split_once("error: ")?;
    checks.into_iter().find(|check| cause.lines().next().is_some_and(|line| line.contains(check)))
}

/// A program compiled in the four ways.
struct Builds {
    program: PathBuf,
    assemblies: [PathBuf; 3],
    in_c: PathBuf,
    _scratch: Scratch,
}

impl Builds {
    fn new(seed: u64, text: &str) -> Self {
        let scratch = Scratch::new();
        let program = scratch.file(format!("seed-{seed}.face"), text);
        let save = |name, compiled: Outcome| scratch.file(name, &compiled.ends_with(0).stdout);
        let assemblies = [
            save("plain.ass", face().args(["build", "--no-optimise"]).arg(&program).run()),
            save("optimised.ass", face().arg("build").arg(&program).run()),
            save("stage1.ass", stage1_compiles(&program)),
        ];
        let in_c = building::executable(&scratch, &program, &[building::quick_compiler()]);
        Builds { program, assemblies, in_c, _scratch: scratch }
    }

    /// Runs all four, which must write the same, and end or be stopped by the same check of the language.
    fn compare(&self, input: &[u8]) -> Outcome {
        let case = format!("{} on {:?}", self.program.display(), String::from_utf8_lossy(input));
        let [plain, optimised, by_stage1] =
            self.assemblies.each_ref().map(|file| ima().arg(file).input(input).seconds(30).run());
        let check = failed_check(&plain);
        assert!(plain.status == Some(check.is_some().into()), "{case}:\n{plain}");
        let in_c = Tool::new(&self.in_c).input(input).seconds(30).run();
        assert_eq!(in_c.stderr, optimised.stderr, "{case}");
        for other in [&optimised, &in_c, &by_stage1] {
            assert!(
                (other.status, &other.stdout, failed_check(other)) == (plain.status, &plain.stdout, check),
                "{case}:\n{plain}\n{other}"
            );
        }
        assert_eq!(fault(&optimised), fault(&plain), "{case}");
        plain
    }

    fn finishes(&self, input: &[u8]) -> bool {
        self.compare(input).status == Some(0)
    }
}

/// Runs that all stopped at once would show little, and so would runs that never failed a check.
fn assert_mixed(ends: impl Iterator<Item = bool>) {
    let (finished, stopped): (Vec<bool>, Vec<bool>) = ends.partition(|&finished| finished);
    let (finished, stopped) = (finished.len(), stopped.len());
    assert!(2 * finished > stopped && stopped > 0, "{finished} runs finished and {stopped} were stopped");
}

#[test]
fn large_programs_behave_alike() {
    assert_mixed(seeds(60).map(|seed| Builds::new(seed, &generator::program(seed)).finishes(b"")));
}

#[test]
fn every_check_that_can_fail_is_kept() {
    assert_mixed(seeds(25).flat_map(|seed| {
        let mut random = Random::new(seed);
        let builds = Builds::new(seed, &edges::program(&mut random));
        edges::inputs(&mut random).into_iter().map(move |input| builds.finishes(&input))
    }));
}

#[test]
fn facts_are_used_only_where_they_hold() {
    assert_mixed(seeds(20).flat_map(|seed| {
        let builds = Builds::new(seed, &repeats::program(&mut Random::new(seed)));
        let mut ends = Vec::new();
        while ends.len() < repeats::CASES {
            let outcome = builds.compare(&vec![b'-'; ends.len()]);
            ends.extend(outcome.text().matches('\n').map(|_| true));
            ends.extend((outcome.status != Some(0)).then_some(false));
        }
        ends
    }));
}

#[test]
fn shortcuts_give_what_a_model_does() {
    use modelled::{look_alike_keys, reused_records, static_data, walks};
    for seed in seeds(3) {
        for make in [static_data, look_alike_keys, walks, reused_records] {
            let program = make(&mut Random::new(seed));
            assert_eq!(
                Builds::new(seed, &program.text).compare(b"").text(),
                program.output,
                "{}",
                program.text
            );
        }
    }
}
