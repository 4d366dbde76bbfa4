//! Texts, the protocol's positions in them, and where a place goes when a text is edited.

use lsp_types::{Position, Range};
use std::sync::{Arc, OnceLock};

/// What the columns of a position count.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Encoding {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Encoding {
    fn units(self, character: char) -> usize {
        match self {
            Self::Utf8 => character.len_utf8(),
            Self::Utf16 => character.len_utf16(),
            Self::Utf32 => 1,
        }
    }

    pub fn length(self, text: &str) -> usize {
        text.chars().map(|character| self.units(character)).sum()
    }
}

/// Lines end with LF, CRLF or a lone CR. Offsets count bytes.
pub struct Text {
    string: String,
    line_starts: OnceLock<Vec<usize>>,
}

impl Text {
    pub fn new(string: String) -> Arc<Self> {
        Arc::new(Self { string, line_starts: OnceLock::new() })
    }

    /// The text as a program would read it from a file. Lines and columns stay the same.
    pub fn as_read(self: &Arc<Self>) -> Arc<Self> {
        let string = self.string.strip_suffix('\x1a').unwrap_or(&self.string);
        if string.len() == self.string.len() && !string.contains('\r') {
            return self.clone();
        }
        Self::new(string.replace("\r\n", "\n").replace('\r', "\n"))
    }

    pub fn as_str(&self) -> &str {
        &self.string
    }

    /// The nearest offset at or before this one that is between two characters.
    pub fn boundary(&self, offset: usize) -> usize {
        self.string.floor_char_boundary(offset)
    }

    pub fn between(&self, start: usize, end: usize) -> &str {
        &self.string[self.boundary(start)..self.boundary(end.max(start))]
    }

    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            let bytes = self.string.as_bytes();
            let ends_line = |at: &usize| match bytes[at - 1] {
                b'\r' => bytes.get(*at) != Some(&b'\n'),
                byte => byte == b'\n',
            };
            [0].into_iter().chain((1..=bytes.len()).filter(ends_line)).collect()
        })
    }

    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts().partition_point(|&start| start <= offset) - 1
    }

    /// A column beyond its line stands for the line's end, and a line beyond the text for the text's.
    pub fn offset(&self, position: Position, encoding: Encoding) -> usize {
        let Some(&start) = self.line_starts().get(position.line as usize) else { return self.string.len() };
        let mut units = 0;
        let is_reached = |character: char| {
            units += encoding.units(character);
            units > position.character as usize || matches!(character, '\n' | '\r')
        };
        self.string[start..].find(is_reached).map_or(self.string.len(), |length| start + length)
    }

    pub fn position(&self, offset: usize, encoding: Encoding) -> Position {
        let line = self.line_of(offset);
        Position::new(line as u32, encoding.length(self.between(self.line_starts()[line], offset)) as u32)
    }

    pub fn range(&self, start: usize, end: usize, encoding: Encoding) -> Range {
        Range::new(self.position(start, encoding), self.position(end.max(start), encoding))
    }

    pub fn replaced(&self, start: usize, end: usize, new: &str) -> Arc<Self> {
        Self::new([&self.string[..start], new, &self.string[end.max(start)..]].concat())
    }

    /// The letters, digits and `_` on both sides of an offset.
    pub fn word_around(&self, offset: usize) -> (usize, usize) {
        let (before, after) = self.string.split_at(self.boundary(offset));
        let end = self.string.len() - after.trim_start_matches(is_in_word).len();
        (before.trim_end_matches(is_in_word).len(), end)
    }
}

pub fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The difference between two texts, as one stretch that was replaced.
#[derive(Clone, Copy)]
pub struct Shift {
    start: usize,
    old_end: usize,
    new_end: usize,
}

impl Shift {
    pub fn between(old: &Arc<Text>, new: &Arc<Text>) -> Self {
        let (old, new) = (old.string.as_bytes(), new.string.as_bytes());
        if std::ptr::eq(old, new) || old == new {
            return Self { start: usize::MAX, old_end: usize::MAX, new_end: usize::MAX };
        }
        let is_same = |(one, other): &(&u8, &u8)| one == other;
        let start = old.iter().zip(new).take_while(is_same).count();
        let tail = old[start..].iter().rev().zip(new[start..].iter().rev()).take_while(is_same).count();
        Self { start, old_end: old.len() - tail, new_end: new.len() - tail }
    }

    pub fn reversed(self) -> Self {
        Self { old_end: self.new_end, new_end: self.old_end, ..self }
    }

    fn after(self, offset: usize) -> usize {
        offset - self.old_end + self.new_end
    }

    /// Where a stretch has gone, unless the edit cut into it.
    pub fn intact(self, start: usize, end: usize) -> Option<(usize, usize)> {
        if end <= self.start {
            return Some((start, end));
        }
        (start >= self.old_end).then(|| (self.after(start), self.after(end)))
    }

    /// The same for a stretch that grows with what is typed inside it, or at its end.
    pub fn stretched(self, start: usize, end: usize) -> (usize, usize) {
        let start = if start >= self.old_end { self.after(start) } else { start.min(self.start) };
        (start, if end < self.start { end } else { self.after(end.max(self.old_end)) })
    }
}
