//! GNU MARST, the reference for Algol 60. `MARST` names a folder that holds the translator `marst`, its
//! `algol.h` and its `libalgol.a`. The benchmark uses this file too.

use std::path::{Path, PathBuf};
use std::process::Command;

pub struct Marst(PathBuf);

impl Marst {
    pub fn find() -> Option<Self> {
        std::env::var_os("MARST").map(|folder| Self(folder.into()))
    }

    pub fn translator(&self) -> PathBuf {
        self.0.join("marst")
    }

    /// Makes an executable, or gives the messages of the step that failed.
    pub fn build(&self, source: &Path, executable: &Path, gcc_flag: &str) -> Result<(), String> {
        let translation = executable.with_extension("c");
        run(Command::new(self.translator()).arg(source).arg("-o").arg(&translation))?;
        let mut gcc = Command::new("gcc");
        gcc.args([gcc_flag, "-w", "-I"]).arg(&self.0).arg(&translation).arg(self.0.join("libalgol.a"));
        run(gcc.args(["-lm", "-o"]).arg(executable))
    }
}

fn run(command: &mut Command) -> Result<(), String> {
    let output = command.output().map_err(|error| format!("cannot start {command:?}: {error}"))?;
    if output.status.success() { Ok(()) } else { Err(String::from_utf8_lossy(&output.stderr).into_owned()) }
}
