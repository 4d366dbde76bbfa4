//! The rules of docs/data.md, one small program for each. A `.cases` file has declarations that all its
//! programs share, an empty line, and then cases of the form `PROGRAM ==> VERDICT`. An indented line
//! continues a case, and `@@PATH` starts another file of its program.
//!
//! | `writes TEXT`   | it succeeds with this output                                  |
//! | `warns A & B`   | it succeeds, and a warning has these words                    |
//! | `refused A & B` | it does not compile, and the messages have these words        |
//! | `stops A & B`   | it compiles, and a run-time error in its text has these words |
//! | `survives`      | it compiles, and succeeds or stops; the manual allows either  |
//!
//! Each runs with and without the optimiser. `cargo test --test data_rules maps` runs one file.

mod cases;
#[path = "../common/mod.rs"]
mod common;

use cases::Case;
use common::{Outcome, Scratch, face};
use libtest_mimic::{Arguments, Trial};
use std::process::ExitCode;

fn main() -> ExitCode {
    let trial = |case: Case| {
        Trial::test(case.name.clone(), move || {
            check(&case);
            Ok(())
        })
    };
    libtest_mimic::run(&Arguments::from_args(), cases::all().into_iter().map(trial).collect()).exit_code()
}

/// Standard error without the quoted source lines, which would hold any name that a verdict asks for.
fn messages(outcome: &Outcome) -> Vec<&str> {
    let is_quotation =
        |line: &str| line.trim_start_matches(|c: char| c == ' ' || c.is_numeric()).starts_with('|');
    outcome.stderr.lines().filter(|line| !is_quotation(line)).collect()
}

fn check(case: &Case) {
    let (kind, wanted) = case.verdict.split_once(' ').unwrap_or((&case.verdict, ""));
    let scratch = Scratch::new();
    for (path, text) in &case.files {
        scratch.file(format!("case/{path}"), text);
    }
    let case = &case.text;
    let face = |arguments: &[&str]| face().args(arguments).arg("case").folder(scratch.root()).run();
    let says = |outcome: &Outcome| {
        let messages = messages(outcome).into_iter().filter(|line| !line.ends_with("is never used"));
        let messages = messages.collect::<Vec<_>>().join("\n");
        assert!(wanted.split(" & ").all(|words| messages.contains(words)), "{case}\n{outcome}");
    };
    // An error of the machine or of the compiler itself is placed in another file.
    let blames_the_program = |outcome: &Outcome| {
        let errors: Vec<_> = messages(outcome).into_iter().filter(|line| line.contains(": error")).collect();
        let is_placed = !errors.is_empty() && errors.iter().all(|line| line.starts_with("case/"));
        assert!(outcome.status == Some(1) && is_placed, "{case}\n{outcome}");
    };
    if kind != "writes" {
        let checked = face(&["check"]);
        if kind == "refused" {
            blames_the_program(&checked);
            return says(&checked);
        }
        assert!(checked.status == Some(0), "{case}\n{checked}");
    }
    for outcome in [face(&["run"]), face(&["run", "--no-optimise"])] {
        match (kind, outcome.status) {
            ("writes", Some(0)) if outcome.text() == wanted => {}
            ("warns", Some(0)) => says(&outcome),
            ("survives", Some(0)) => {}
            ("stops" | "survives", _) => {
                blames_the_program(&outcome);
                says(&outcome);
            }
            _ => panic!("{case}\n{outcome}"),
        }
    }
}
