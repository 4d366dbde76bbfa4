//! Runs each program of `tests/programs`: `GROUP/NAME.face`, or the folder `GROUP/NAME`. Beside it:
//!
//! | `NAME.out`     | its standard output; empty without this file                                     |
//! | `NAME.in`      | its standard input                                                               |
//! | `NAME.err`     | it ends with status 1, and each line of this file is in standard error, in order |
//! | `NAME.warn`    | the same for a program that succeeds; with neither, standard error is empty      |
//! | `NAME.methods` | parsing methods under which it also runs                                         |
//!
//! Each runs with and without the optimiser, on both engines, and compiles to the same bytes under stages 2
//! and 3. It behaves the same when stage1 compiles it, unless `NAME.beyond-stage1` names the limit of stage1
//! that it meets. `cargo test --test programs GROUP/NAME` runs one. `./bootstrap.sh --test` reads the same
//! files, and needs no `face`.

mod common;

use common::{Outcome, compiler_input, face, ima, ima_on, read_text, stage, stage1_compiles};
use libtest_mimic::{Arguments, Trial};
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

const ROOT: &str = "tests/programs";

fn main() -> ExitCode {
    let files = entries(ROOT.as_ref()).filter(|group| group.is_dir()).flat_map(|group| entries(&group));
    // Going by every file's stem makes a test of an expectation whose program is missing, which fails.
    let stems: BTreeSet<PathBuf> = files.map(|file| file.with_extension("")).collect();
    assert!(!stems.is_empty(), "no program in {ROOT}");
    let trials = stems.into_iter().map(|stem| {
        Trial::test(stem.strip_prefix(ROOT).unwrap().display().to_string(), move || {
            Case(stem).check();
            Ok(())
        })
    });
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit_code()
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

/// A program's path without its extension.
struct Case(PathBuf);

impl Case {
    fn check(&self) {
        self.run(&[]);
        self.run(&["--no-optimise", "--engine", "interpreter"]);
        for method in self.beside("methods").unwrap_or_default().split_whitespace() {
            self.run(&["--method", method]);
        }
        let by_stage3 = face().arg("build").arg(self.program()).run();
        self.compare_with_stage2(&by_stage3);
        if by_stage3.status == Some(0) && self.beside("beyond-stage1").is_none() {
            self.compare_with_stage1();
        }
    }

    fn program(&self) -> PathBuf {
        if self.0.is_dir() { self.0.clone() } else { self.0.with_extension("face") }
    }

    fn beside(&self, extension: &str) -> Option<String> {
        let path = self.0.with_extension(extension);
        path.exists().then(|| read_text(path))
    }

    fn input(&self) -> Vec<u8> {
        fs::read(self.0.with_extension("in")).unwrap_or_default()
    }

    fn run(&self, options: &[&str]) {
        let outcome = face().arg("run").args(options).arg(self.program()).input(self.input()).run();
        self.expect_result(&outcome);
        match self.beside("err").or(self.beside("warn")) {
            Some(messages) => drop(outcome.says(messages.lines())),
            None => drop(outcome.succeeds()),
        }
    }

    fn expect_result(&self, outcome: &Outcome) {
        outcome.ends_with(self.beside("err").is_some().into());
        let wanted = fs::read(self.0.with_extension("out")).unwrap_or_default();
        let shown = String::from_utf8_lossy(&wanted);
        assert!(outcome.stdout == wanted, "wanted the output\n{shown:.1500}\nfrom {outcome}");
    }

    fn compare_with_stage2(&self, by_stage3: &Outcome) {
        let by_stage2 = ima().arg(stage("stage2.ass")).input(compiler_input(&[], self.program())).run();
        let seen = |outcome: &Outcome| (outcome.status, outcome.stdout.clone(), outcome.stderr.clone());
        assert!(seen(&by_stage2) == seen(by_stage3), "stages 2 and 3 differ:\n{by_stage2}\n{by_stage3}");
    }

    fn compare_with_stage1(&self) {
        let compiled = stage1_compiles(self.program());
        assert!(compiled.status == Some(0), "no NAME.beyond-stage1 explains this refusal: {compiled}");
        self.expect_result(&ima_on(&[], &compiled.stdout, self.input()));
    }
}
