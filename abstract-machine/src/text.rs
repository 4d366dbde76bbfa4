//! Text files as people save them, turned into UTF-8. Line ends are left as they are.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::path::Path;

/// How many bytes are looked at to recognise UTF-16 without a mark.
const SAMPLE: usize = 4096;
const CHUNK: u64 = 1 << 16;
/// The largest text that is held in memory whole.
pub(super) const MAX_TEXT_BYTES: usize = 1 << 30;

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark; anything else is taken as Windows-1252.
pub fn decode_text(bytes: &[u8]) -> Cow<'_, str> {
    let (encoding, mark) = evident_encoding(bytes).unwrap_or((UTF_8, 0));
    let body = &bytes[mark..];
    if encoding != UTF_8 || mark > 0 {
        return encoding.decode_without_bom_handling(body).0;
    }
    UTF_8
        .decode_without_bom_handling_and_without_replacement(body)
        .unwrap_or_else(|| WINDOWS_1252.decode_without_bom_handling(body).0)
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
    let too_large = || io::Error::other(format!("a source text is limited to {mib} MiB"));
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

fn is_plain_utf8(file: &mut File) -> io::Result<bool> {
    const LONGEST_CHARACTER: usize = 4;
    let mut pending = Vec::with_capacity(CHUNK as usize + LONGEST_CHARACTER);
    let mut first = true;
    while file.take(CHUNK).read_to_end(&mut pending)? > 0 {
        if std::mem::take(&mut first) && evident_encoding(&pending).is_some() {
            return Ok(false);
        }
        pending.drain(..Encoding::utf8_valid_up_to(&pending));
        if pending.len() >= LONGEST_CHARACTER {
            return Ok(false);
        }
    }
    Ok(pending.is_empty())
}

/// The encoding that the first bytes give away, and the length of its mark.
fn evident_encoding(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    Encoding::for_bom(bytes).or_else(|| {
        // In UTF-16, most of a source text has a zero in the same half of each unit.
        let sample = &bytes[..bytes.len().min(SAMPLE)];
        let zeros = |half: usize| sample.chunks_exact(2).filter(|unit| unit[half] == 0).count();
        let is_high = |half: usize| zeros(half) * 4 > sample.len() && zeros(1 - half) * 8 < zeros(half);
        let whole_units = sample.len().is_multiple_of(2);
        [(UTF_16BE, 0), (UTF_16LE, 1)]
            .into_iter()
            .find(|&(_, half)| whole_units && is_high(half))
            .map(|(encoding, _)| (encoding, 0))
    })
}
