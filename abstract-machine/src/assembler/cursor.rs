//! A position in assembly text, the tokens that can be read there, and located mistakes.

use super::super::error::Message;
use super::super::text::blanks_under;

pub struct Cursor<'a> {
    text: &'a str,
    pub offset: usize,
    pub line: u32,
    pub line_start: usize,
}

/// Boxed, so that results stay small on the path without mistakes.
pub struct Mistake(Box<(usize, String)>);

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Cursor { text, offset: 0, line: 1, line_start: 0 }
    }

    /// The next byte; the end of the text reads as a line feed.
    #[inline]
    pub fn peek(&self) -> u8 {
        *self.text.as_bytes().get(self.offset).unwrap_or(&b'\n')
    }

    #[inline]
    pub fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        let rest = self.rest();
        self.offset += rest.iter().position(|&byte| !wanted(byte)).unwrap_or(rest.len());
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.offset..]
    }

    pub fn since(&self, start: usize) -> &'a str {
        &self.text[start..self.offset]
    }

    #[inline]
    pub fn skip_blanks(&mut self) {
        while matches!(self.peek(), b' ' | b'\t' | b'\r') {
            self.offset += 1;
        }
    }

    /// Moves to the next line, if there is one.
    #[inline]
    pub fn next_line(&mut self) -> bool {
        self.skip_while(|byte| byte != b'\n');
        self.offset += 1;
        self.line += 1;
        self.line_start = self.offset;
        self.offset < self.text.len()
    }

    #[inline]
    pub fn accept(&mut self, byte: u8) -> bool {
        self.skip_blanks();
        let found = self.peek() == byte;
        self.offset += usize::from(found);
        found
    }

    #[inline]
    pub fn expect(&mut self, byte: u8) -> Result<(), Mistake> {
        if self.accept(byte) { Ok(()) } else { Err(self.expected(&format!("`{}`", char::from(byte)))) }
    }

    #[inline]
    pub fn name(&mut self) -> Option<&'a str> {
        static IN_NAME: [bool; 256] = {
            let mut table = [false; 256];
            let mut byte = 0u8;
            while byte.is_ascii() {
                table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'.';
                byte += 1;
            }
            table
        };
        let start = self.offset;
        self.peek().is_ascii_alphabetic().then(|| {
            self.skip_while(|byte| IN_NAME[usize::from(byte)]);
            self.since(start)
        })
    }

    /// What is left of the line, which must be a comment or nothing; else `wanted` was expected.
    #[inline]
    pub fn comment(&mut self, wanted: &str) -> Result<&'a str, Mistake> {
        self.skip_blanks();
        let start = self.offset;
        match self.peek() {
            b'\n' => Ok(""),
            b';' => {
                self.skip_while(|byte| byte != b'\n');
                Ok(self.since(start))
            }
            _ => Err(self.expected(wanted)),
        }
    }

    pub fn mistake(&self, cause: impl Into<String>) -> Mistake {
        Mistake::new(self.offset, cause)
    }

    #[cold]
    pub fn expected(&self, wanted: &str) -> Mistake {
        let mut ahead = Cursor { ..*self };
        let found = match ahead.name() {
            Some(name) => format!("`{}`", shorten(name)),
            None => describe(self.text[self.offset..].chars().next().unwrap_or('\n')),
        };
        self.mistake(format!("expected {wanted}, found {found}"))
    }
}

/// Names a character, above all those that come with text pasted from a PDF and look like another.
pub fn describe(character: char) -> String {
    let code = format!("U+{:04X}", u32::from(character));
    match character {
        '\n' | '\r' => "the end of the line".into(),
        ' ' | '\t' => "a blank".into(),
        ';' => "a comment".into(),
        '“' | '”' | '„' | '‘' | '’' | '«' | '»' => {
            format!("the curly quote {character} ({code}); write a straight \" instead")
        }
        '\u{a0}' | '\u{2007}' | '\u{202f}' => {
            format!("a no-break space ({code}); write a plain space instead")
        }
        '‐'..='―' | '−' => format!("the dash {character} ({code}); write a plain - instead"),
        '\u{200b}'..='\u{200f}' | '\u{feff}' | '\u{ad}' => format!("an invisible character ({code})"),
        _ if character.is_control() || character.is_whitespace() => format!("the character {code}"),
        _ => format!("`{character}`"),
    }
}

/// Keeps a message short when an ASCII token is huge.
pub fn shorten(token: &str) -> String {
    const SHOWN: usize = 60;
    if token.len() > SHOWN { format!("{}...", &token[..SHOWN]) } else { token.into() }
}

impl Mistake {
    #[cold]
    pub fn new(offset: usize, cause: impl Into<String>) -> Self {
        Mistake(Box::new((offset, cause.into())))
    }

    /// The message, with the part of the line around the mistake and a mark under it.
    pub fn message(&self, name: &str, text: &str) -> Message {
        const CONTEXT: usize = 80;
        let (offset, cause) = &*self.0;
        let (before, after) = text.split_at(*offset);
        let line = before.bytes().filter(|&byte| byte == b'\n').count() + 1;
        let before = before.rsplit('\n').next().unwrap_or_default();
        let column = before.chars().count();
        let before = before.chars().skip(column.saturating_sub(CONTEXT));
        let after = after.chars().take_while(|&c| c != '\n' && c != '\r').take(CONTEXT);
        let printable = |c: char| if c.is_control() && c != '\t' { '?' } else { c };
        let shown: String = before.clone().chain(after).map(printable).collect();
        let indent = blanks_under(&before.map(printable).collect::<String>());
        Message {
            place: format!("{name}:{line}:{}", column + 1),
            cause: cause.clone(),
            details: format!("  {shown}\n  {indent}^\n"),
        }
    }
}
