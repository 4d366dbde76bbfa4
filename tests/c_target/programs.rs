//! The programs of `tests/programs` behave in C as under `face run`: output, messages and status.

use crate::building::{SANITIZED, STRICT, compilers, link, quick_compiler, translate};
use crate::common::{Outcome, Scratch, Tool, face, read_text};
use std::path::{Path, PathBuf};
use std::{env, fs};

/// The slow checks take one program in this many.
const SPARSENESS: usize = 50;

fn all_programs() -> Vec<PathBuf> {
    let entries = |folder: &Path| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let groups = entries("tests/programs".as_ref()).filter(|group| group.is_dir());
    let is_program = |path: &PathBuf| path.is_dir() || path.extension().is_some_and(|it| it == "face");
    let mut programs: Vec<_> = groups.flat_map(|group| entries(&group)).filter(is_program).collect();
    programs.sort();
    assert!(programs.len() > SPARSENESS);
    programs
}

fn some_programs() -> impl Iterator<Item = PathBuf> {
    let sparseness = if env::var_os("FACE_C_ALL").is_some() { 1 } else { SPARSENESS };
    all_programs().into_iter().filter(|path| !path.starts_with("tests/programs/errors")).step_by(sparseness)
}

/// How deep a full stack is depends on the target.
pub fn assert_alike(got: &Outcome, wanted: &Outcome, case: &str) {
    let seen = |outcome: &Outcome| {
        let is_depth = |line: &&str| outcome.stderr.contains("stack exhausted") && line.ends_with("more ...");
        let messages: Vec<_> = outcome.stderr.lines().filter(|line| !is_depth(line)).collect();
        (outcome.status, outcome.stdout.clone(), messages.join("\n"))
    };
    assert!(seen(got) == seen(wanted), "{case} differs in C:\n{got}\n{wanted}");
}

fn compare(program: &Path, options: &[&str], compiler: &[&str], runner: Option<&str>) {
    let scratch = Scratch::new();
    let input = fs::read(program.with_extension("in")).unwrap_or_default();
    let wanted = face().arg("run").args(options).arg(program).input(&input).run();
    let mut got = translate(&scratch, program, options);
    if got.status == Some(0) {
        let built = link(&scratch, compiler);
        let warnings = got.stderr;
        got = runner.map_or(Tool::new(&built), |runner| Tool::new(runner).arg(&built)).input(input).run();
        got.stderr.insert_str(0, &warnings);
    } else if got.stderr.contains("`.code.c`") && wanted.stderr.contains("no `.ass` file") {
        return; // Each target asks for a body of its own kind.
    }
    assert_alike(&got, &wanted, &format!("{} {options:?} by {compiler:?}", program.display()));
}

#[test]
fn every_program_behaves_alike() {
    all_programs().iter().for_each(|program| compare(program, &[], &[quick_compiler()], None));
}

#[test]
fn so_they_do_unoptimised_and_by_every_method() {
    some_programs().for_each(|program| compare(&program, &["--no-optimise"], &[quick_compiler()], None));
    for program in all_programs().iter().filter(|program| program.with_extension("methods").exists()) {
        for method in read_text(program.with_extension("methods")).split_whitespace() {
            compare(program, &["--method", method], &[quick_compiler()], None);
        }
    }
}

#[test]
fn no_warning_and_no_undefined_behaviour() {
    for compiler in compilers(&["gcc", "clang"]) {
        let command = [&[compiler], &STRICT[..], &SANITIZED].concat();
        some_programs().for_each(|program| compare(&program, &[], &command, None));
    }
}

#[test]
fn on_another_machine() {
    let Ok(cross) = env::var("FACE_C_CROSS") else { return };
    let (compiler, runner) = cross.split_once(' ').expect("FACE_C_CROSS is a compiler, a blank and a runner");
    let command = [&[compiler, "-static"], &STRICT[..]].concat();
    some_programs().for_each(|program| compare(&program, &[], &command, Some(runner)));
}
