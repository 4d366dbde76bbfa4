//! Tells from a file's bytes how it was saved.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

/// How many bytes are looked at to recognise UTF-16 without a mark.
const SAMPLE: usize = 4096;
pub const CONTROL_Z: u8 = 0x1a;

/// The encoding that the first bytes give away, and the length of its mark.
pub fn evident(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    Encoding::for_bom(bytes).or_else(|| Some((unmarked_utf16(&bytes[..bytes.len().min(SAMPLE)])?, 0)))
}

fn unmarked_utf16(sample: &[u8]) -> Option<&'static Encoding> {
    let (pairs, rest) = sample.as_chunks();
    // This settles most files quickly: the tests below need a control character or a stray byte.
    let is_plain = sample.iter().fold(true, |plain, byte| plain & matches!(byte, b' '..=b'~' | b'\n'));
    if is_plain || !matches!(rest, [] | [CONTROL_Z]) {
        return None;
    }
    let little = pairs.iter().map(|&pair| u16::from_le_bytes(pair)).collect::<Vec<_>>();
    let big = little.iter().map(|unit| unit.swap_bytes()).collect();
    [(UTF_16BE, big), (UTF_16LE, little)]
        .into_iter()
        .filter(|(_, units)| is_mostly_latin(units) || is_text(units) && reads_badly_as_bytes(sample, units))
        .max_by_key(|(_, units)| regularity(units))
        .map(|(encoding, _)| encoding)
}

fn block(unit: u16) -> u8 {
    unit.to_be_bytes()[0]
}

/// Most units have a zero in their high half, and few in the low one.
fn is_mostly_latin(units: &[u16]) -> bool {
    let high_zeros = units.iter().filter(|&&unit| block(unit) == 0).count();
    let low_zeros = units.iter().filter(|&&unit| unit as u8 == 0).count();
    high_zeros * 2 > units.len() && low_zeros * 8 < high_zeros
}

/// The sample may end between the halves of a character.
fn is_text(units: &[u16]) -> bool {
    let whole = &units[..units.len()
        - usize::from(units.len() == SAMPLE / 2 && block(units[units.len() - 1]) & 0xfc == 0xd8)];
    char::decode_utf16(whole.iter().copied()).all(|character| {
        character.is_ok_and(|it| {
            !u8::try_from(it).is_ok_and(is_foreign_control) && !matches!(it, '\u{fffe}' | '\u{ffff}')
        })
    })
}

/// A control character that texts do not hold.
fn is_foreign_control(byte: u8) -> bool {
    const ESCAPE: u8 = 0x1b;
    byte.is_ascii_control() && !byte.is_ascii_whitespace() && !matches!(byte, CONTROL_Z | ESCAPE)
}

/// UTF-16 in any script, taken a byte at a time, is full of controls and of what is not UTF-8.
fn reads_badly_as_bytes(sample: &[u8], units: &[u16]) -> bool {
    const UNUSED_IN_WINDOWS_1252: [u8; 5] = [0x81, 0x8d, 0x8f, 0x90, 0x9d];
    let controls = sample.iter().filter(|&&byte| is_foreign_control(byte)).count();
    let strays = || sample.utf8_chunks().flat_map(|chunk| chunk.invalid());
    let impossible = controls + strays().filter(|byte| UNUSED_IN_WINDOWS_1252.contains(byte)).count();
    let is_alphabet = |block: u8| (1..b' ').contains(&block) || block == b'0';
    let steady = units.windows(2).filter(|it| is_alphabet(block(it[0])) && block(it[0]) == block(it[1]));
    let is_alphabetic = steady.count() * 3 >= units.len().max(2);
    let is_dense = (controls + strays().count()) * 12 >= sample.len();
    // Sound UTF-8 may hold a few controls, and it takes whole line ends to outweigh it.
    let line_feeds = sample.iter().filter(|&&byte| byte == b'\n').count();
    let has_whole_lines =
        line_feeds > 0 && line_feeds == units.iter().filter(|&&unit| unit == u16::from(b'\n')).count();
    impossible > 0 && (is_alphabetic || is_dense && (strays().next().is_some() || has_whole_lines))
}

/// Higher for the right order of bytes: blanks appear, neighbours share a block, and characters are common.
fn regularity(units: &[u16]) -> usize {
    let weight = |&unit: &u16| match unit {
        0x0a | 0x0d | 0x20 => 8,
        ..0x7f | 0x3000..0x3100 => 2,
        0x4e00..0xa000 | 0xac00..0xd7a4 | 0xff00..0xff60 => 1,
        _ => 0,
    };
    let neighbours = units.windows(2).filter(|pair| block(pair[0]) == block(pair[1])).count();
    units.iter().map(weight).sum::<usize>() + 3 * neighbours
}

/// Whether bytes that are not all UTF-8 have parts that were meant as such. In Windows-1252, a letter with
/// an accent and closing punctuation, as in `café »`, can be valid UTF-8 by accident.
pub fn has_deliberate_utf8(bytes: &[u8]) -> bool {
    const AFTER_A_LETTER: &[u8] = b"\x85\x8a\x8e\x92\x93\x94\x96\x97\x99\x9a\x9e\xa0\xab\xae\xb2\xb3\xbb";
    const LATIN_1_LEADS: [u8; 2] = [0xc2, 0xc3];
    bytes.utf8_chunks().flat_map(|chunk| chunk.valid().bytes()).any(|byte| {
        LATIN_1_LEADS.contains(&byte) || (0x80..0xc0).contains(&byte) && !AFTER_A_LETTER.contains(&byte)
    })
}
