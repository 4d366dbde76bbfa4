//! Runs the stage 3 compiler on a program. It writes its own messages, on standard error.

use crate::abstract_machine::{self, Dialect, Program, Streams};
use crate::gather::{self, Source, Sources, cannot_read};
use crate::messages::{Located, Reported};
use crate::running;
use anyhow::{Context, Result};
use std::borrow::Cow;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{env, fs};

static IMAGE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/compiler.image"));
/// Its native code, so that a small program does not wait for the machine to make that.
static TRANSLATION: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/compiler.native"));
static LIBRARY: &str = include_str!(concat!(env!("OUT_DIR"), "/library.input"));

/// What the machine's messages call the text that `face build` would write.
const ASSEMBLY_NAME: &str = "<assembly>";

/// What the compiler writes: assembly, or with some options a report or nothing.
pub fn compile(sources: &Sources, options: &[String]) -> Result<Vec<u8>> {
    let (compiler, library) = compiler_and_library()?;
    let input = sources.compiler_input(options, &library);
    let mut output = Vec::new();
    let mut messages = Vec::new();
    let streams = Streams { input: &mut input.as_bytes(), output: &mut output, errors: &mut messages };
    let mut options = running::options();
    // The output goes to memory, and the translation serves only runs that are buffered.
    options.line_buffered = false;
    let outcome = compiler.run(&options, streams);
    if let Some(folder) = &sources.own_folder {
        messages = with_whole_paths(&String::from_utf8_lossy(&messages), folder).into();
    }
    // There is nowhere left to report a failure of this write.
    let _ = io::stderr().write_all(&messages);
    match outcome?.status {
        0 => Ok(output),
        _ => Err(Reported.into()),
    }
}

/// The compiler's own files have names that start inside `folder`, which an editor could not follow.
fn with_whole_paths(messages: &str, folder: &Path) -> String {
    let mut whole = String::new();
    for line in messages.split_inclusive('\n') {
        let prefix = folder.join("").to_string_lossy().into_owned();
        let prefix = match serde_json::to_string(&prefix) {
            Ok(quoted) if line.starts_with('{') => quoted[1..quoted.len() - 1].to_owned(),
            _ => prefix,
        };
        let mut copied = 0;
        for (at, _) in line.char_indices().filter(|&(at, _)| starts_with_own_file(&line[at..])) {
            let before = &line[..at];
            let is_bold = before.ends_with("\x1b[1m");
            let is_place = before.trim().is_empty() || before.ends_with(" at ") || is_bold;
            if is_place || before.ends_with("\"file\":\"") {
                whole += &line[copied..at];
                whole += &prefix;
                copied = at;
            }
        }
        whole += &line[copied..];
    }
    whole
}

fn starts_with_own_file(text: &str) -> bool {
    text.starts_with("compiler/") || text.starts_with("library/")
}

pub fn checkout() -> Option<PathBuf> {
    env::var_os("FACE_CHECKOUT").filter(|path| !path.is_empty()).map(PathBuf::from)
}

/// The embedded ones, or those of the checkout that `FACE_CHECKOUT` names.
pub fn compiler_and_library() -> Result<(Program, Cow<'static, str>)> {
    let Some(checkout) = checkout() else {
        return Ok((Program::from_own_image(IMAGE, TRANSLATION)?, LIBRARY.into()));
    };
    let stage3 = checkout.join("target/bootstrap/stage3.ass");
    let assembly = fs::read_to_string(&stage3)
        .with_context(|| cannot_read(&stage3))
        .context("FACE_CHECKOUT must name a checkout where ./bootstrap.sh has run")?;
    let compiler = Program::assemble(&stage3.to_string_lossy(), &assembly, Dialect::Classic)?;
    Ok((compiler, library_of_checkout(&checkout)?.into()))
}

/// After a failed bootstrap the sources may be broken, or too new for the last good compiler. That one then
/// keeps the library that it was made with, which is in the text that it was made from.
fn library_of_checkout(checkout: &Path) -> Result<String> {
    let stages = checkout.join("target/bootstrap");
    if !stages.join("failed").exists() {
        return gather::library(&checkout.join("face-src/library"));
    }
    let path = stages.join("compiler.input");
    let input = fs::read(&path).with_context(|| cannot_read(&path))?;
    let input = String::from_utf8_lossy(&input);
    let lines = input.split_inclusive('\n').skip_while(|line| line.starts_with("@@option "));
    Ok(lines.take_while(|line| !line.starts_with("@@file ")).collect())
}

/// Assembles the compiler's output. The bodies of `code` procedures are checked only here.
pub fn assemble(assembly: &[u8], sources: &Sources) -> Result<Program> {
    // The first is many times faster on a sound text.
    let assembly = str::from_utf8(assembly).map_or_else(|_| String::from_utf8_lossy(assembly), Cow::from);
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
