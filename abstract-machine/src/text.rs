//! Text files as people save them, turned into UTF-8 whose lines end with LF or CRLF.

use super::encoding::{self, CONTROL_Z};
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::path::Path;

const CHUNK: u64 = 1 << 16;
/// The largest text that is held in memory whole.
pub(super) const MAX_TEXT_BYTES: usize = 1 << 30;

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark; other bytes are taken as Windows-1252.
/// A lone CR becomes a line feed, and a final control-Z is dropped.
pub fn decode_text(bytes: &[u8]) -> Cow<'_, str> {
    end_lines(decode_characters(bytes), |_| true)
}

/// As [`decode_text`], but a CR inside the text of a WSTR stays what it is.
pub fn decode_assembly(bytes: &[u8]) -> Cow<'_, str> {
    end_assembly_lines(decode_characters(bytes))
}

pub(super) fn end_assembly_lines(text: Cow<'_, str>) -> Cow<'_, str> {
    let (mut quoted, mut in_comment) = (false, false);
    end_lines(text, |character| {
        match character {
            '"' if !in_comment => quoted = !quoted,
            ';' if !quoted => in_comment = true,
            '\r' if quoted => {}
            '\n' | '\r' => (quoted, in_comment) = (false, false),
            _ => {}
        }
        !quoted
    })
}

/// `may_end` is shown each character in turn.
fn end_lines(text: Cow<'_, str>, mut may_end: impl FnMut(char) -> bool) -> Cow<'_, str> {
    let is_lone = |at: usize| text.as_bytes().get(at + 1) != Some(&b'\n');
    if !text.match_indices('\r').any(|(at, _)| is_lone(at)) {
        return text;
    }
    let convert = |(at, it)| if may_end(it) && it == '\r' && is_lone(at) { '\n' } else { it };
    text.char_indices().map(convert).collect()
}

fn decode_characters(bytes: &[u8]) -> Cow<'_, str> {
    let (encoding, mark) = encoding::evident(bytes).unwrap_or((UTF_8, 0));
    let mut body = &bytes[mark..];
    let text = if encoding != UTF_8 {
        if body.len() % 2 == 1 {
            body = body.strip_suffix(&[CONTROL_Z]).unwrap_or(body);
        }
        encoding.decode_without_bom_handling(body).0
    } else if let Some(text) = UTF_8.decode_without_bom_handling_and_without_replacement(body) {
        text
    } else if mark > 0 || encoding::has_deliberate_utf8(body) {
        let parts = body.utf8_chunks().map(|chunk| (chunk.valid(), windows_1252(chunk.invalid())));
        parts.fold(String::new(), |text, (valid, stray)| text + valid + &stray).into()
    } else {
        windows_1252(body)
    };
    without_control_z(text)
}

fn windows_1252(bytes: &[u8]) -> Cow<'_, str> {
    WINDOWS_1252.decode_without_bom_handling(bytes).0
}

/// An editor may have ended its line.
fn without_control_z(text: Cow<'_, str>) -> Cow<'_, str> {
    let Some(before) = text.trim_end_matches(['\r', '\n']).strip_suffix(char::from(CONTROL_Z)) else {
        return text;
    };
    let length = before.trim_end_matches(char::from(CONTROL_Z)).len();
    match text {
        Cow::Borrowed(text) => text[..length].into(),
        Cow::Owned(mut text) => {
            text.truncate(length);
            text.into()
        }
    }
}

/// Opens a file to be read as [`decode_text`] would give it. Plain UTF-8 is not held in memory.
pub fn open_text(path: &Path) -> io::Result<Box<dyn Read>> {
    let mut file = File::open(path)?;
    if file.metadata()?.is_file() {
        let plain = is_plain_utf8(&mut file)?;
        file.rewind()?;
        if plain {
            return Ok(Box::new(file));
        }
    }
    let mut bytes = Vec::new();
    file.take(MAX_TEXT_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > MAX_TEXT_BYTES {
        return Err(io::Error::other("the text is larger than 1 GiB"));
    }
    Ok(Box::new(Cursor::new(decode_text(&bytes).into_owned())))
}

/// As [`open_text`], but refuses a file of more than `mib` MiB.
pub fn open_text_within(path: &Path, mib: u64) -> io::Result<Box<dyn Read>> {
    let most = mib.saturating_mul(1 << 20);
    let too_large = || io::Error::other(format!("a source text is limited to {mib} MiB: split it"));
    let metadata = path.metadata()?;
    if metadata.is_file() {
        return if metadata.len() > most { Err(too_large()) } else { open_text(path) };
    }
    // The size of a pipe or a device is known only by reading it.
    let mut bytes = Vec::new();
    if File::open(path)?.take(most.saturating_add(1)).read_to_end(&mut bytes)? as u64 > most {
        return Err(too_large());
    }
    Ok(Box::new(Cursor::new(decode_text(&bytes).into_owned())))
}

/// Whether decoding would surely change nothing.
fn is_plain_utf8(file: &mut File) -> io::Result<bool> {
    const LONGEST_CHARACTER: usize = 4;
    let mut pending = Vec::with_capacity(CHUNK as usize + LONGEST_CHARACTER);
    let mut first = true;
    while file.take(CHUNK).read_to_end(&mut pending)? > 0 {
        if std::mem::take(&mut first) && encoding::evident(&pending).is_some() {
            return Ok(false);
        }
        // Folding, unlike searching, works on many bytes at a time.
        let pairs = pending.iter().zip(&pending[1..]);
        let has_lone_cr =
            pairs.fold(false, |found, (&byte, &next)| found | (byte == b'\r') & (next != b'\n'));
        if has_lone_cr || pending.contains(&CONTROL_Z) {
            return Ok(false);
        }
        let undecided = usize::from(pending.ends_with(b"\r"));
        pending.drain(..Encoding::utf8_valid_up_to(&pending[..pending.len() - undecided]));
        if pending.len() >= LONGEST_CHARACTER {
            return Ok(false);
        }
    }
    Ok(pending.is_empty())
}

/// The blanks that take as much room on a terminal as this text does.
pub fn blanks_under(text: &str) -> String {
    let parts = text.split('\t').map(|part| " ".repeat(unicode_width::UnicodeWidthStr::width(part)));
    parts.collect::<Vec<_>>().join("\t")
}
