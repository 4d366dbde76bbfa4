//! Runs a program for its report, on a machine of its own that can change nothing outside.

use super::index::{File, Index, Message, Place};
use super::report::Reader;
use super::text::{Encoding, Text};
use crate::abstract_machine::{Options, Program, Streams};
use crate::compiler::compiler_and_library;
use crate::gather::paths_in;
use anyhow::Result;
use lsp_types::Position;
use std::borrow::Cow;
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// The texts of the open documents, which stand in for the files.
pub type Texts = HashMap<PathBuf, Arc<Text>>;

pub struct Compiler {
    pub program: Program,
    /// The library's part of the compiler's input.
    pub library: Cow<'static, str>,
}

impl Compiler {
    pub fn new() -> Result<Self> {
        compiler_and_library().map(|(program, library)| Self { program, library })
    }
}

/// What a run takes from the session, and how it tells the session of its messages before it ends.
pub struct Errand<'a> {
    pub texts: &'a Texts,
    pub is_superseded: &'a AtomicBool,
    pub on_checked: &'a dyn Fn(&Index),
}

/// Drops a program's output. Closing it is the way to end a run that nobody waits for.
struct Drain<'a>(&'a AtomicBool);

impl Write for Drain<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.load(Ordering::Relaxed) { Err(io::ErrorKind::BrokenPipe.into()) } else { Ok(bytes.len()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Adds the program's report to `index`. If the program stops, that is one more message.
pub fn run(
    (program, options): (&Program, &Options),
    input: &str,
    index: Index,
    find_file: &dyn Fn(&str, usize) -> Option<File>,
    errand: &Errand,
) -> Index {
    let mut reader = Reader::new(index, find_file, errand.on_checked);
    let output = &mut Drain(errand.is_superseded);
    let outcome = program.run(options, Streams { input: &mut input.as_bytes(), output, errors: &mut reader });
    reader.finish();
    let said = String::from_utf8_lossy(&reader.other_text).into_owned();
    let mut index = reader.index;
    let cause = match outcome {
        Err(error) => Some(error.to_string().replace(" (see --max-steps)", "")),
        Ok(outcome) if outcome.status != 0 && said.contains("error: ") => Some(said),
        Ok(outcome) if outcome.status != 0 && index.error_count() == 0 => {
            Some(format!("status {}\n{said}", outcome.status))
        }
        Ok(_) => reader.is_cut_short.then(|| "it has more to say than an editor can take".into()),
    };
    if let Some(cause) = cause {
        index.is_partial = true;
        if !reader.is_checked {
            let message = stop_message(&index, &cause);
            index.messages.push(message);
        }
    }
    index
}

/// A fault is followed by a note on the text that was being worked on, which is where to show it.
fn stop_message(index: &Index, cause: &str) -> Message {
    let Some((before, _)) = cause.split_once(": note: while working on this text") else {
        return Message::error(None, format!("the compiler stopped: {}", cause.trim_end()));
    };
    let (cause, place) = before.rsplit_once('\n').unwrap_or_default();
    Message::error(written_place(index, place), format!("the compiler stopped: {cause}"))
}

/// From `FILE:LINE:COLUMN`.
fn written_place(index: &Index, written: &str) -> Option<Place> {
    let mut parts = written.rsplitn(3, ':');
    let mut number = || parts.next()?.parse::<u32>().ok()?.checked_sub(1);
    let (character, line) = (number()?, number()?);
    let name = parts.next()?;
    let file = index.files.iter().position(|file| file.path.ends_with(name))?;
    let text = &index.files[file].text;
    let start = text.offset(Position { line, character }, Encoding::Utf32);
    Some(Place { file, start, end: text.word_around(start).1 })
}

fn is_source(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "face" || extension == "ass")
}

/// Changes when a file comes, goes or is written. A folder stands for its sources.
pub fn stamp(path: &Path) -> u64 {
    let mut hasher = DefaultHasher::new();
    for file in if path.is_dir() { paths_in(path, is_source).unwrap_or_default() } else { vec![path.into()] }
    {
        (file.metadata().ok().map(|about| (about.len(), about.modified().ok())), file).hash(&mut hasher);
    }
    hasher.finish()
}
