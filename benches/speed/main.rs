//! The benchmark: `cargo bench --bench speed`. It measures whole processes beside their peers, checks
//! what each writes, and prints one table. A row whose peer is not at hand is left out, with a note.

mod algol60;
#[path = "../../tests/common/mod.rs"]
mod common;
mod compilers;
mod editor;
mod grammars;
mod measure;
mod parsers;
mod workloads;

use anyhow::Result;
use clap::{Parser, ValueEnum};
use common::{Scratch, binaries};
use measure::{Clock, Job};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Measures FACE beside its peers.
#[derive(Parser)]
#[command(bin_name = "cargo bench --bench speed --", after_help = VARIABLES)]
struct Options {
    /// The parts to run [default: all]
    parts: Vec<Part>,
    /// A folder whose files replace those of benches/speed/peer. Its make_json.py may write big.json, and
    /// its make_large.py large.face, .y, .l and .txt; each prints the right output [default: $FACE_BASELINE]
    #[arg(long, value_name = "FOLDER")]
    baseline: Option<PathBuf>,
    /// A folder of NAME.ass or NAME.face, each with NAME.out and perhaps NAME.in, for the engines
    #[arg(long, value_name = "FOLDER", default_value = "benches/speed/machine")]
    machine: PathBuf,
    /// A selfie executable and its selfie.c [default: those in the folder $SELFIE]
    #[arg(long, num_args = 2, value_names = ["EXECUTABLE", "SOURCE"])]
    selfie: Option<Vec<PathBuf>>,
    /// How many runs each time is the median of
    #[arg(long, default_value_t = 9, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// What to count as time
    #[arg(long, default_value = "wall")]
    clock: Clock,
    /// Cargo passes this when it benchmarks, and not when it tests
    #[arg(long, hide = true)]
    bench: bool,
}

const VARIABLES: &str = "IMA_REFERENCE names the emulator to compare the engines with.";

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    /// examples/json as an executable, against flex and bison
    Json,
    /// A language the size of SQL, likewise
    Large,
    /// examples/json as C, against re2c and lemon, and its memory
    JsonC,
    /// JSON with one syntax error
    Errors,
    /// Ten times as many uses of a macro
    Macros,
    /// Ten times as many keywords
    Keywords,
    /// Building a grammar of 450 operators, against bison
    Operators,
    /// The compiler compiling itself, against selfie
    Compile,
    /// ./bootstrap.sh, against one build with bison, flex and gcc
    Bootstrap,
    /// From an edit to its result, likewise
    Edit,
    /// The two engines, against another emulator
    Engines,
    /// Ten times the JSON, the FACE program and the JCas program
    Growth,
    /// The language server
    Editor,
    /// examples/algol60, against MARST
    Algol60,
}

fn main() -> Result<()> {
    let options = Options::parse();
    if !options.bench {
        return Ok(());
    }
    let bench = Bench { options, scratch: Scratch::new() };
    binaries();
    measure::print_heading();
    for part in Part::value_variants() {
        if bench.options.parts.is_empty() || bench.options.parts.contains(part) {
            match part {
                Part::Json => bench.json(),
                Part::Large => bench.large_grammar(),
                Part::JsonC => bench.json_as_c(),
                Part::Errors => bench.syntax_errors(),
                Part::Macros => bench.macros(),
                Part::Keywords => bench.keywords(),
                Part::Operators => bench.operators(),
                Part::Compile => bench.self_compilation(),
                Part::Bootstrap => bench.bootstrap(),
                Part::Edit => bench.edit_to_result(),
                Part::Engines => bench.engines(),
                Part::Growth => bench.json_growth().and_then(|()| bench.program_growth()),
                Part::Editor => bench.editor(),
                Part::Algol60 => algol60::measure(&bench),
            }?;
        }
    }
    Ok(())
}

struct Bench {
    options: Options,
    scratch: Scratch,
}

impl Bench {
    fn job(&self, program: impl AsRef<OsStr>) -> Job {
        Job::new(program, self.scratch.path("output"), self.options.clock)
    }

    fn own(&self, binary: &str) -> Job {
        self.job(binaries().join(binary))
    }

    /// A line of the shell that runs in the scratch folder. Arguments added to the job are $1 and so on.
    fn script(&self, line: &str) -> Job {
        self.job("sh").args(["-c", &format!(r#"cd "$0" && {line}"#)]).arg(self.scratch.root())
    }

    /// Builds a program into an executable, as its users would.
    fn executable(&self, program: impl AsRef<Path>) -> Result<Job> {
        let path = self.scratch.path(program.as_ref().file_stem().unwrap_or_default()).with_extension("exe");
        self.own("face").args(["build", "--exe"]).arg(program.as_ref()).arg("-o").arg(&path).run()?;
        Ok(self.job(path))
    }

    /// The baseline's file of this name, or else the project's own.
    fn peer_file(&self, name: &str) -> Result<PathBuf> {
        let baseline = self.options.baseline.clone().or_else(|| variable("FACE_BASELINE"));
        let given = baseline.map(|folder| folder.join(name)).filter(|file| file.exists());
        Ok(std::path::absolute(given.unwrap_or_else(|| Path::new("benches/speed/peer").join(name)))?)
    }
}

fn variable(name: &str) -> Option<PathBuf> {
    std::env::var_os(name).map(PathBuf::from)
}

fn leave_out(what: &str, lacking: &str) -> Result<()> {
    eprintln!("note: {what} is left out, for want of {lacking}");
    Ok(())
}

/// The first of these tools that is not installed.
fn lacking<'a>(tools: &[&'a str]) -> Option<&'a str> {
    tools.iter().copied().find(|tool| Command::new(tool).arg("--version").output().is_err())
}
