//! The FACE 0 interpreter, from which the FACE compiler is bootstrapped.
//!
//! `words`, `reader` and `expressions` turn a program into a checked `tree`, which `machine` runs with the
//! procedures of `standard`. `grammar`, `scanner` and `analyser` stand behind the procedure `analyse`.
//! Modules name each other through `super`, so this file also works as a module of another crate.

mod analyser;
mod expressions;
mod grammar;
mod machine;
mod reader;
mod scanner;
mod source;
mod standard;
mod tree;
mod words;

use anyhow::{Context, Result, bail, ensure};
use source::Source;
use std::path::{Path, PathBuf};

/// The host stack given to a run. Only the part that recursion reaches is ever touched.
const HOST_STACK_BYTES: usize = 256 << 20;

/// What a run wrote, and how it ended.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Outcome {
    /// The program's standard output.
    pub output: Vec<u8>,
    /// Error messages, each ended by a line feed.
    pub messages: String,
    /// 0 for success, 1 after any error, or the argument of `exit`.
    pub status: u8,
}

/// Runs a FACE 0 program on `input`.
///
/// The program is a file, with its grammar (if any) beside it under the extension `.grammar`, or a folder of
/// `.face` files, read in the order of their paths, and at most one `.grammar` file.
pub fn run(program: &Path, input: &[u8]) -> Outcome {
    let mut outcome = Outcome::default();
    let ended = std::thread::scope(|scope| {
        let worker = std::thread::Builder::new().stack_size(HOST_STACK_BYTES);
        match worker.spawn_scoped(scope, || load_and_run(program, input, &mut outcome)) {
            Ok(worker) => worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(cause) => bail!("face0: error: cannot reserve a stack: {cause}"),
        }
    });
    if let Err(error) = ended {
        outcome.messages += &format!("{error:#}\n");
        outcome.status = 1;
    }
    outcome
}

fn load_and_run(program: &Path, input: &[u8], outcome: &mut Outcome) -> Result<()> {
    let mut paths = Vec::new();
    if program.is_dir() {
        list_files(program, &mut paths).with_context(|| cannot_read(program))?;
        paths.sort_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
    } else {
        paths.push(program.to_owned());
        paths.extend(Some(program.with_extension("grammar")).filter(|path| path.is_file()));
    }
    let (mut files, mut grammars) = (Vec::new(), Vec::new());
    for path in paths {
        let bytes = std::fs::read(&path).with_context(|| cannot_read(&path))?;
        let list = if has_extension(&path, "grammar") { &mut grammars } else { &mut files };
        list.push(Source::new(path.display().to_string(), bytes, false)?);
    }
    ensure!(!files.is_empty(), "{}: error: no .face file", program.display());
    ensure!(grammars.len() < 2, "{}: error: more than one .grammar file", program.display());

    let grammar = grammars.first().map(grammar::read).transpose()?.unwrap_or_default();
    let analyser = analyser::Analyser::new(&grammar)?;
    let arena = bumpalo::Bump::new();
    let program = reader::read(&arena, &files, &grammar.labels)?;
    let input = Source::new("<stdin>".into(), input.to_vec(), grammar.has_parts)?;
    machine::run(&program, analyser, &input, outcome)
}

fn list_files(folder: &Path, paths: &mut Vec<PathBuf>) -> std::io::Result<()> {
    for entry in std::fs::read_dir(folder)? {
        let entry = entry?;
        let path = entry.path();
        if entry.file_type()?.is_dir() {
            list_files(&path, paths)?;
        } else if has_extension(&path, "face") || has_extension(&path, "grammar") {
            paths.push(path);
        }
    }
    Ok(())
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found == extension)
}

fn cannot_read(path: &Path) -> String {
    format!("{}: error: cannot read it", path.display())
}
