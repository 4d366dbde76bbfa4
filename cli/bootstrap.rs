//! `face bootstrap`: runs `bootstrap.sh`, whose text this binary holds, on the sources in a folder.
//!
//! The script is the one implementation of the chain. It asks for two tools, which are the hidden commands
//! `face face0` and `face ima`.

use crate::abstract_machine::{Dialect, FileAccess, Program, Streams, decode_text};
use crate::arguments::Engine;
use crate::gather::cannot_read;
use crate::{face0, output, running};
use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum, ValueHint};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const SCRIPT: &str = include_str!("../bootstrap.sh");
/// The paths and contents of the files of `face-src` and `stage1`.
pub static SOURCES: &[(&str, &[u8])] = &include!(concat!(env!("OUT_DIR"), "/sources.rs"));

#[derive(Args)]
pub struct Bootstrap {
    /// The folder of face-src and stage1, which are written there if it is new or empty
    #[arg(value_hint = ValueHint::DirPath)]
    folder: PathBuf,
    /// Also run the programs of FOLDER/tests/programs with the new compiler
    #[arg(long)]
    test: bool,
    /// Make stage2.ass with this ready compiler instead of stage1
    #[arg(long, value_name = "STAGE.ass")]
    from: Option<PathBuf>,
    /// Say what the new compiler writes differently from the last good one
    #[arg(long, value_name = "PROGRAM", num_args = 1..)]
    compare: Vec<PathBuf>,
    /// Also turn the compiler into C, build it with $CC, and check that it writes stage3.ass too
    #[arg(long)]
    through_c: bool,
    /// How to run the stages; the results are the same
    #[arg(long)]
    engine: Option<Engine>,
}

/// The part of `ima`'s command line that the script uses.
#[derive(Args)]
pub struct Machine {
    #[arg(long, default_value = "native")]
    engine: Engine,
    #[arg(long)]
    max_steps: Option<u64>,
    #[arg(long)]
    allow_files: bool,
    #[arg(short)]
    statistics: bool,
    file: PathBuf,
}

/// Gives the script's exit status.
pub fn run(command: Bootstrap) -> Result<u8> {
    provide_sources(&command.folder)?;
    let mut bash = Command::new("bash");
    bash.args(["-c", SCRIPT, "face bootstrap"]);
    bash.env("FACE_HOST", env::current_exe().context("cannot find the face executable")?);
    bash.env("FACE_HOST_FOLDER", &command.folder);
    bash.args(command.test.then_some("--test"));
    bash.args(command.through_c.then_some("--through-c"));
    if let Some(engine) = command.engine.and_then(|engine| engine.to_possible_value()) {
        bash.args(["--engine", engine.get_name()]);
    }
    if let Some(stage) = &command.from {
        bash.arg("--from").arg(stage);
    }
    if !command.compare.is_empty() {
        bash.arg("--compare").args(&command.compare);
    }
    let status = bash.status().context("the bootstrap needs `bash`, which cannot be run")?;
    Ok(status.code().and_then(|code| code.try_into().ok()).unwrap_or(1))
}

/// Never writes in a folder that holds anything.
fn provide_sources(folder: &Path) -> Result<()> {
    let name = folder.display();
    if !crate::new::is_free(folder) {
        ensure!(folder.join("face-src").is_dir(), "{name} holds no face-src; name a new folder to get one");
        return Ok(());
    }
    crate::new::write_files(folder, SOURCES)?;
    output::to_standard_output(format!("Wrote face-src and stage1 in {name}.\n").as_bytes())
}

pub fn stand_in_for_face0(program: &Path) -> Result<u8> {
    let mut input = Vec::new();
    io::stdin().read_to_end(&mut input).context("cannot read standard input")?;
    let outcome = face0::run(program, &input);
    io::stderr().write_all(outcome.messages.as_bytes())?;
    output::to_standard_output(&outcome.output)?;
    Ok(outcome.status)
}

pub fn stand_in_for_ima(command: Machine) -> Result<u8> {
    let text = fs::read(&command.file).with_context(|| cannot_read(&command.file))?;
    let program = Program::assemble(&command.file.to_string_lossy(), &decode_text(&text), Dialect::Classic)?;
    let mut options = running::options();
    options.engine = command.engine.into();
    options.max_steps = command.max_steps;
    options.files = if command.allow_files { FileAccess::ReadWrite } else { FileAccess::None };
    options.count_cycles = command.statistics;
    let (input, output, errors) = (&mut io::stdin().lock(), &mut io::stdout().lock(), &mut io::stderr());
    let outcome = program.run(&options, Streams { input, output, errors })?;
    if let Some(cycles) = outcome.cycles {
        let count = program.instruction_count();
        writeln!(output, "Nombre d'instructions : {count:8}  Temps d'execution :  {cycles}")?;
    }
    Ok(outcome.status)
}
