//! A named text, and messages that point into it.

use anyhow::{Error, Result, anyhow, ensure};
use std::fmt::Display;

const MAX_BYTES: usize = 256 << 20;
/// A longer line is not shown under a message.
const MAX_SHOWN_LINE: usize = 300;

pub struct Source {
    name: String,
    pub bytes: Vec<u8>,
    line_starts: Vec<usize>,
    /// For each line `@@WORD NAME` of a text made of parts: the number of that line, and NAME.
    parts: Vec<(usize, String)>,
}

/// A byte of a source.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub source: &'a Source,
    pub offset: usize,
}

impl Source {
    pub fn new(name: String, mut bytes: Vec<u8>, has_parts: bool) -> Result<Self> {
        ensure!(bytes.len() <= MAX_BYTES, "{name}: error: longer than {MAX_BYTES} bytes");
        if bytes.starts_with("\u{feff}".as_bytes()) {
            bytes.drain(..3);
        }
        let (mut line_starts, mut parts, mut start) = (Vec::new(), Vec::new(), 0);
        for line in bytes.split(|&byte| byte == b'\n') {
            line_starts.push(start);
            start += line.len() + 1;
            if has_parts && let Some(name) = part_name(line) {
                parts.push((line_starts.len(), name));
            }
        }
        Ok(Source { name, bytes, line_starts, parts })
    }

    pub fn at(&self, offset: usize) -> Place<'_> {
        Place { source: self, offset }
    }
}

fn part_name(line: &[u8]) -> Option<String> {
    let line = String::from_utf8_lossy(line.strip_prefix(b"@@")?);
    line.split_once(' ').map(|(_, name)| name.to_owned())
}

impl<'a> Place<'a> {
    fn line_in_source(self) -> usize {
        self.source.line_starts.partition_point(|&start| start <= self.offset)
    }

    /// The name of the part (or else of the source) that holds the place, and the line within it.
    pub fn name_and_line(self) -> (&'a str, usize) {
        let (line, parts) = (self.line_in_source(), &self.source.parts);
        match parts[..parts.partition_point(|(heading, _)| *heading < line)].last() {
            Some((heading, name)) => (name, line - heading),
            None => (&self.source.name, line),
        }
    }

    /// `FILE:LINE:COLUMN: error: message`, then the line and a mark.
    #[cold]
    pub fn error(self, message: impl Display) -> Error {
        let (name, line) = self.name_and_line();
        let (bytes, start) = (&self.source.bytes, self.source.line_starts[self.line_in_source() - 1]);
        let before = String::from_utf8_lossy(&bytes[start..self.offset]);
        let heading = format!("{name}:{line}:{}: error: {message}", before.chars().count() + 1);
        let text = bytes[start..].split(|&byte| byte == b'\n').next().unwrap_or_default();
        if text.is_empty() || text.len() > MAX_SHOWN_LINE {
            return anyhow!(heading);
        }
        let margin: String = before.chars().map(|c| if c == '\t' { c } else { ' ' }).collect();
        anyhow!("{heading}\n  {}\n  {margin}^", String::from_utf8_lossy(text).trim_end())
    }
}
