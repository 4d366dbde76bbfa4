//! Turns FACE programs into executables by way of C.

#![allow(dead_code)] // Several test crates use it.

use crate::common::{Outcome, Scratch, Tool, face};
use std::path::{Path, PathBuf};
use std::process::Command;

pub const STRICT: [&str; 3] = ["-Wall", "-Wextra", "-Werror"];
pub const SANITIZED: [&str; 2] = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"];

pub fn is_installed(tool: &str) -> bool {
    Command::new(tool).arg("--version").output().is_ok()
}

/// Those of the compilers that are installed, or else `cc`.
pub fn compilers<'a>(wanted: &[&'a str]) -> Vec<&'a str> {
    let found: Vec<_> = wanted.iter().copied().filter(|compiler| is_installed(compiler)).collect();
    if found.is_empty() { vec!["cc"] } else { found }
}

pub fn quick_compiler() -> &'static str {
    compilers(&["tcc"])[0]
}

/// Writes `program.c` in the scratch folder.
pub fn translate(scratch: &Scratch, program: impl AsRef<Path>, options: &[&str]) -> Outcome {
    let build = face().args(["build", "--target", "c"]).args(options).arg(program.as_ref());
    build.arg("-o").arg(scratch.path("program.c")).run()
}

/// Builds `program.c`. The command is a compiler and its flags.
pub fn link(scratch: &Scratch, command: &[&str]) -> PathBuf {
    let executable = scratch.path("program");
    let compiler = Tool::new(command[0]).arg("-std=c11").args(&command[1..]).arg(scratch.path("program.c"));
    compiler.arg("-o").arg(&executable).seconds(900).run().ends_with(0);
    executable
}

pub fn executable(scratch: &Scratch, program: impl AsRef<Path>, command: &[&str]) -> PathBuf {
    translate(scratch, program, &[]).ends_with(0);
    link(scratch, command)
}
