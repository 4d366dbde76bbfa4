//! Assembly text cut into tokens as a real emulator cuts it.

use super::super::instruction::{GB, Opcode, SP};
use super::super::numbers;
use super::super::program::Dialect;
use super::cursor::{describe, shorten};
use super::names::{base_named, is_known_in, opcode_named};

#[derive(Clone, Copy, PartialEq)]
pub enum Token {
    Label,
    Opcode(Opcode),
    Register,
    /// GB, LB or SP.
    Base,
    Displacement,
    /// An integer literal without a minus sign, and one with.
    Count,
    Negative,
    Real,
    Null,
    Text,
    Sign(u8),
    LineEnd,
    End,
}

pub struct Tokens<'a> {
    rest: &'a [u8],
    dialect: Dialect,
    /// A line's end is part of the next line, as the real emulators count.
    pub line: usize,
    /// The bytes of the last token.
    pub spelling: &'a [u8],
}

fn run_of(bytes: &[u8], wanted: impl Fn(&u8) -> bool) -> usize {
    bytes.iter().take_while(|byte| wanted(byte)).count()
}

/// What follows an optional sign and at least one digit.
fn after_integer(bytes: &[u8]) -> Option<&[u8]> {
    after_digits(bytes.strip_prefix(b"+").or(bytes.strip_prefix(b"-")).unwrap_or(bytes), u8::is_ascii_digit)
}

fn after_digits(bytes: &[u8], is_digit: fn(&u8) -> bool) -> Option<&[u8]> {
    Some(run_of(bytes, is_digit)).filter(|&length| length > 0).map(|length| &bytes[length..])
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a [u8], dialect: Dialect) -> Self {
        Tokens { rest: text, dialect, line: 1, spelling: &[] }
    }

    /// The last token, which must be ASCII.
    pub fn word(&self) -> &'a str {
        str::from_utf8(self.spelling).unwrap_or_default()
    }

    /// The error is the cause of a lexical one.
    pub fn next(&mut self) -> Result<Token, String> {
        let is_deca = self.dialect == Dialect::Deca;
        self.take(run_of(self.rest, |byte| matches!(byte, b' ' | b'\t')));
        if self.rest.starts_with(b";") {
            self.take(run_of(self.rest, |&byte| {
                byte >= b' ' || byte == b'\t' || is_deca && !matches!(byte, b'\n' | 0)
            }));
        }
        let whole = self.rest;
        let (token, rest) = match *whole {
            [] => (Token::End, whole),
            [b'\n', ..] => {
                self.line += 1;
                (Token::LineEnd, &whole[1..])
            }
            [sign @ (b'(' | b')' | b',' | b':'), ..] => (Token::Sign(sign), &whole[1..]),
            [b'"', ..] => (Token::Text, self.after_text()?),
            [b'#', ..] => self.literal(&whole[1..]).ok_or("a number must follow `#`")?,
            [letter, ..] if letter.is_ascii_alphabetic() => {
                self.take(run_of(whole, |&byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.')));
                return Ok(self.name());
            }
            _ => (Token::Displacement, after_integer(whole).ok_or_else(|| unwanted(whole))?),
        };
        self.take(whole.len() - rest.len());
        self.check_range(token).map(|()| token)
    }

    fn take(&mut self, length: usize) {
        (self.spelling, self.rest) = self.rest.split_at(length);
    }

    fn name(&self) -> Token {
        match (base_named(self.word()), opcode_named(self.word())) {
            (Some(..GB), _) => Token::Register,
            (Some(base), _) if base != SP || self.dialect == Dialect::Deca => Token::Base,
            (_, Some(opcode)) if is_known_in(self.dialect, opcode) => Token::Opcode(opcode),
            _ => Token::Label,
        }
    }

    /// The longest literal that starts these bytes, and what follows it.
    fn literal(&self, bytes: &'a [u8]) -> Option<(Token, &'a [u8])> {
        let is_deca = self.dialect == Dialect::Deca;
        if let Some(rest) = bytes.strip_prefix(b"null") {
            return is_deca.then_some((Token::Null, rest));
        }
        let rest = after_integer(bytes)?;
        let hexadecimal = || {
            let is_zero = matches!(bytes[..bytes.len() - rest.len()], [b'0'] | [b'+' | b'-', b'0']);
            let fraction =
                rest.strip_prefix(b"x0.").or(rest.strip_prefix(b"x1.")).filter(|_| is_zero && is_deca)?;
            after_integer(after_digits(fraction, u8::is_ascii_hexdigit)?.strip_prefix(b"p")?)
        };
        let decimal = || {
            let rest = after_digits(rest.strip_prefix(b".")?, u8::is_ascii_digit)?;
            let exponent = rest.strip_prefix(b"E").or(rest.strip_prefix(b"e").filter(|_| is_deca));
            Some(exponent.and_then(after_integer).unwrap_or(rest))
        };
        let integer = if bytes.starts_with(b"-") { Token::Negative } else { Token::Count };
        Some(hexadecimal().or_else(decimal).map_or((integer, rest), |rest| (Token::Real, rest)))
    }

    fn after_text(&self) -> Result<&'a [u8], String> {
        let is_allowed = |&byte: &u8| match self.dialect {
            Dialect::Classic => (b' '..=b'~').contains(&byte),
            Dialect::Deca => !matches!(byte, b'\n' | 0),
        };
        let (mut rest, mut longest) = (self.rest, None);
        while let Some(inside) = rest.strip_prefix(b"\"") {
            rest = &inside[run_of(inside, |byte| *byte != b'"' && is_allowed(byte))..];
            let Some(after) = rest.strip_prefix(b"\"") else { break };
            (rest, longest) = (after, Some(after));
        }
        longest.ok_or_else(|| match rest {
            [] | [b'\n', ..] => "this text has no closing quote".into(),
            _ => format!("in a text, {}", unwanted(rest)),
        })
    }

    fn check_range(&self, token: Token) -> Result<(), String> {
        let number = || self.word().trim_start_matches('#');
        let fits = match token {
            Token::Displacement | Token::Count | Token::Negative => {
                number().parse().is_ok_and(|value| self.dialect.integer(value).is_some())
            }
            Token::Real => numbers::real_literal(number(), self.dialect).is_ok(),
            _ => true,
        };
        if fits { Ok(()) } else { Err(format!("the number {} is too large", shorten(number()))) }
    }
}

fn unwanted(bytes: &[u8]) -> String {
    let name = match String::from_utf8_lossy(&bytes[..bytes.len().min(4)]).chars().next().unwrap_or_default()
    {
        '\r' => return "a carriage return is not allowed; save the file with LF line ends".into(),
        '\u{feff}' => "a byte-order mark".into(),
        char::REPLACEMENT_CHARACTER => format!("the byte 0x{:02X}", bytes[0]),
        character => describe(character),
    };
    format!("{name} is not allowed")
}
