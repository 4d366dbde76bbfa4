//! Runs the stage 3 compiler on a program. It writes its own messages, on standard error.

use crate::abstract_machine::{self, Dialect, Program, Streams};
use crate::gather::{self, Source, Sources, cannot_read};
use crate::messages::{Located, Reported};
use crate::running;
use anyhow::{Context, Result};
use std::borrow::Cow;
use std::path::Path;
use std::{env, fs, io};

static IMAGE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/compiler.image"));
static LIBRARY: &str = include_str!(concat!(env!("OUT_DIR"), "/library.input"));

/// What the machine's messages call the text that `face build` would write.
const ASSEMBLY_NAME: &str = "<assembly>";

/// What the compiler writes: assembly, or with some options a report or nothing.
pub fn compile(sources: &Sources, options: &[String]) -> Result<Vec<u8>> {
    let (compiler, library) = compiler_and_library()?;
    let input = sources.compiler_input(options, &library);
    let mut output = Vec::new();
    let streams = Streams { input: &mut input.as_bytes(), output: &mut output, errors: &mut io::stderr() };
    match compiler.run(&running::options(), streams)?.status {
        0 => Ok(output),
        _ => Err(Reported.into()),
    }
}

/// The embedded ones, or those of the checkout that `FACE_CHECKOUT` names.
fn compiler_and_library() -> Result<(Program, Cow<'static, str>)> {
    let Some(checkout) = env::var_os("FACE_CHECKOUT").filter(|path| !path.is_empty()) else {
        return Ok((Program::from_image(IMAGE)?, LIBRARY.into()));
    };
    let stage3 = Path::new(&checkout).join("target/bootstrap/stage3.ass");
    let assembly = fs::read_to_string(&stage3)
        .with_context(|| cannot_read(&stage3))
        .context("FACE_CHECKOUT must name a checkout where ./bootstrap.sh has run")?;
    let compiler = Program::assemble(&stage3.to_string_lossy(), &assembly, Dialect::Classic)?;
    Ok((compiler, gather::library(&Path::new(&checkout).join("face-src/library"))?.into()))
}

/// Assembles the compiler's output. The bodies of `code` procedures are checked only here.
pub fn assemble(assembly: &[u8], sources: &Sources) -> Result<Program> {
    let assembly = String::from_utf8_lossy(assembly);
    Program::assemble(ASSEMBLY_NAME, &assembly, Dialect::Classic)
        .map_err(|error| in_own_file(&error, &assembly, sources).map_or(error.into(), anyhow::Error::new))
}

/// Moves the assembler's first message to the line of an `.ass` file that the compiler copied.
fn in_own_file(error: &abstract_machine::Error, assembly: &str, sources: &Sources) -> Option<Located> {
    let message = error.to_string();
    let (place, cause) = message.lines().next()?.split_once(": error: ")?;
    let (line, column) = place.strip_prefix(ASSEMBLY_NAME)?.strip_prefix(':')?.split_once(':')?;
    let copy = assembly.lines().nth(line.parse::<usize>().ok()?.checked_sub(1)?)?;
    let indent = |line: &str| line.len() - line.trim_start().len();
    let offset = column.parse::<usize>().ok()?.checked_sub(indent(copy))?;
    let find = |file: &Source| {
        let (text, line) = file.text.lines().zip(1..).find(|(text, _)| code_of(text) == code_of(copy))?;
        let (file, column) = (file.name.clone(), indent(text) + offset);
        Some(Located { file, line, column, cause: cause.to_owned(), text: text.to_owned() })
    };
    sources.files.iter().filter(|file| file.is_assembly()).find_map(find)
}

/// A line without its comment, which the compiler may leave out.
fn code_of(line: &str) -> &str {
    line.split(';').next().unwrap_or(line).trim()
}
