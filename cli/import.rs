//! `face import`: hands a yacc file and a flex file to the importer, the FACE program in `face-src/import`.

use crate::abstract_machine::{Streams, decode_text};
use crate::gather::{Source, Sources, cannot_read};
use crate::{bootstrap, compiler, output, running};
use anyhow::{Context, Result, ensure};
use clap::Args;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

const FOLDER: &str = "face-src/import";
const FILE_MIB: u64 = 32;

#[derive(Args)]
pub struct Import {
    /// The grammar, for yacc or bison
    #[arg(value_name = "FILE.y")]
    grammar: PathBuf,
    /// Its scanner, for lex or flex
    #[arg(value_name = "FILE.l")]
    scanner: Option<PathBuf>,
}

/// Gives the exit status.
pub fn run(command: Import) -> Result<u8> {
    let files = [Some(&command.grammar), command.scanner.as_ref()];
    let input = files.into_iter().flatten().map(|file| framed(file)).collect::<Result<String>>()?;
    let sources = importer()?;
    let importer = compiler::assemble(&compiler::compile(&sources, &[])?, &sources)?;
    let (mut program, mut messages) = (Vec::new(), Vec::new());
    let streams = Streams { input: &mut input.as_bytes(), output: &mut program, errors: &mut messages };
    let outcome = importer.run(&running::options(), streams);
    if outcome.as_ref().is_ok_and(|outcome| outcome.status == 0) {
        output::to_standard_output(&program)?;
    }
    // Last, so that a terminal still shows the summary. There is nowhere to report a failure of this write.
    let _ = io::stderr().write_all(&messages);
    Ok(outcome?.status)
}

/// A line with the file's name, a line with its length, and its text.
fn framed(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take((FILE_MIB << 20) + 1).read_to_end(&mut bytes));
    let length = read.with_context(|| cannot_read(path))? as u64;
    ensure!(length <= FILE_MIB << 20, "{} is past the limit of {FILE_MIB} MiB", path.display());
    let text = decode_text(&bytes);
    Ok(format!("{}\n{}\n{text}", path.to_string_lossy().replace(['\n', '\r'], " "), text.len()))
}

/// The embedded one, or that of the checkout that `FACE_CHECKOUT` names.
fn importer() -> Result<Sources> {
    if let Some(checkout) = compiler::checkout() {
        return Sources::of(&checkout.join(FOLDER));
    }
    let files = bootstrap::SOURCES.iter().filter(|(name, _)| Path::new(name).starts_with(FOLDER));
    let source = |&(name, bytes): &(&str, &[u8])| Source {
        path: name.into(),
        name: name.into(),
        text: decode_text(bytes).into_owned(),
    };
    Ok(Sources::of_files(files.map(source).collect()))
}
