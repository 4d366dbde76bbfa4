//! Cuts a FACE 0 file or a grammar file into words, and walks over them.

use super::source::{Place, Source};
use anyhow::{Error, Result};

#[derive(Clone, PartialEq)]
pub enum Word {
    /// In lower case.
    Name(String),
    /// A reserved word or a sign, in its English or ASCII spelling.
    Symbol(&'static str),
    Integer(i32),
    Quoted(Vec<u8>),
    Text(Vec<u8>),
    End,
}

#[rustfmt::skip]
const RESERVED: [&str; 30] = [
    "grammar", "row", "elt", "rep", "proc", "code", "nil", "if", "then", "elsif", "else", "end", "while",
    "do", "for", "in", "case", "when", "return", "and", "or", "not", "vector", "private", "token", "skip",
    "option", "precedence", "extsyn", "finext",
];
/// A sign comes before its own prefixes.
#[rustfmt::skip]
const SIGNS: [&str; 29] = [
    ":=", "/=", "<=", ">=", "->", "..", r"/\", r"\/", "(", ")", "[", "]", ",", ";", ":", "=", "<", ">",
    "+", "-", "*", "/", "%", "|", "#", "$", "@", "§", "¬",
];
#[rustfmt::skip]
const SYNONYMS: [(&str, &str); 10] = [
    ("grammaire", "grammar"), ("gram", "grammar"), ("rangée", "row"), ("rangee", "row"),
    ("≠", "/="), ("≤", "<="), ("≥", ">="), ("×", "*"), ("∧", r"/\"), ("∨", r"\/"),
];

/// Why FACE 0 refuses a symbol that FACE has.
fn restriction(symbol: &str) -> Option<String> {
    Some(match symbol {
        "grammar" | "token" | "skip" => {
            "a FACE 0 program holds no grammar: it goes in a .grammar file".into()
        }
        "$" | "@" | "§" => "FACE 0 has decimal integers only".into(),
        "#" | "->" => "in FACE 0 the stack cells are p1, p2, …".into(),
        "*" | "%" | "/" | r"/\" | r"\/" | "¬" | "and" | "or" | "not" => {
            "the only operators of FACE 0 are +, binary - and the relations".into()
        }
        "code" | "if" | "while" | "for" | "case" | "return" | "vector" | "private" | "extsyn" => {
            format!("FACE 0 has no `{symbol}`")
        }
        _ => return None,
    })
}

fn is_letter(c: char) -> bool {
    c.is_ascii_alphabetic() || (('À'..='ɏ').contains(&c) && c.is_alphabetic())
}

fn is_in_name(c: char) -> bool {
    is_letter(c) || c.is_ascii_digit() || c == '_'
}

fn prefix(text: &str, belongs: impl Fn(char) -> bool) -> &str {
    &text[..text.find(|c| !belongs(c)).unwrap_or(text.len())]
}

/// The word that starts `text` (none for a blank or a comment), and its length.
fn first_word(text: &str, first: char) -> Result<(Option<Word>, usize), String> {
    let (word, length) = match first {
        ' ' | '\t' | '\r' | '\n' => return Ok((None, 1)),
        '-' if text.starts_with("--") => return Ok((None, prefix(text, |c| c != '\n').len())),
        '\'' | '"' => quotation(text, first)?,
        '0'..='9' => {
            let digits = prefix(text, |c| c.is_ascii_digit());
            (Word::Integer(digits.parse().or(Err("this integer is too large"))?), digits.len())
        }
        _ if is_letter(first) => {
            let spelling = prefix(text, is_in_name);
            let name = spelling.to_lowercase();
            if name == "co" {
                return Ok((None, comment_length(text).ok_or("this comment has no closing `co`")?));
            }
            let synonym = SYNONYMS.iter().find(|pair| pair.0 == name).map(|pair| pair.1);
            let reserved = synonym.or(RESERVED.into_iter().find(|word| *word == name));
            (reserved.map_or(Word::Name(name), Word::Symbol), spelling.len())
        }
        _ => {
            let mut signs = SIGNS.into_iter().map(|sign| (sign, sign)).chain(SYNONYMS);
            let found = signs.find(|pair| text.starts_with(pair.0));
            let (spelling, sign) = found.ok_or_else(|| format!("unexpected character {first:?}"))?;
            (Word::Symbol(sign), spelling.len())
        }
    };
    Ok((Some(word), length))
}

fn comment_length(text: &str) -> Option<usize> {
    let mut offset = "co".len();
    loop {
        offset += text[offset..].find(is_in_name)?;
        let word = prefix(&text[offset..], is_in_name);
        offset += word.len();
        if word.eq_ignore_ascii_case("co") {
            return Some(offset);
        }
    }
}

fn quotation(text: &str, quote: char) -> Result<(Word, usize), String> {
    let mut content = String::new();
    let mut rest = text.char_indices().skip(1).take_while(|&(_, c)| c != '\n').peekable();
    while let Some((offset, c)) = rest.next() {
        content.push(match (quote, c) {
            ('\'', '\'') if rest.next_if(|&(_, c)| c == quote).is_some() => quote,
            ('\'', '\'') => return Ok((Word::Quoted(content.into()), offset + 1)),
            ('\'', '␣') => ' ',
            ('"', '"') => return Ok((Word::Text(content.into()), offset + 1)),
            ('"', '\\') => match rest.next() {
                Some((_, 'n')) => '\n',
                Some((_, 'r')) => '\r',
                Some((_, 't')) => '\t',
                Some((_, c @ ('\\' | '"'))) => c,
                _ => return Err("unknown escape in this text".into()),
            },
            _ => c,
        });
    }
    Err("this quotation is not closed on its line".into())
}

/// The words of one file, the last being `End`, and a position among them.
pub struct Words<'a> {
    source: &'a Source,
    words: Vec<(Word, usize)>,
    pub next: usize,
}

impl<'a> Words<'a> {
    pub fn new(source: &'a Source) -> Result<Self> {
        let text = str::from_utf8(&source.bytes);
        let text = text.map_err(|cause| source.at(cause.valid_up_to()).error("this is not UTF-8"))?;
        let (mut words, mut offset) = (Vec::new(), 0);
        while let Some(first) = text[offset..].chars().next() {
            let (word, length) =
                first_word(&text[offset..], first).map_err(|m| source.at(offset).error(m))?;
            words.extend(word.map(|word| (word, offset)));
            offset += length;
        }
        words.push((Word::End, offset));
        Ok(Words { source, words, next: 0 })
    }

    pub fn peek(&self) -> &Word {
        &self.words[self.next].0
    }

    pub fn place(&self) -> Place<'a> {
        self.source.at(self.words[self.next].1)
    }

    pub fn advance(&mut self) {
        self.next = (self.next + 1).min(self.words.len() - 1);
    }

    pub fn at(&self, symbol: &'static str) -> bool {
        *self.peek() == Word::Symbol(symbol)
    }

    pub fn accept(&mut self, symbol: &'static str) -> bool {
        let found = self.at(symbol);
        self.next += usize::from(found);
        found
    }

    pub fn expect(&mut self, symbol: &'static str) -> Result<()> {
        if self.accept(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    pub fn name(&mut self) -> Result<(String, Place<'a>)> {
        let Word::Name(name) = self.peek() else { return Err(self.expected("a name")) };
        let found = (name.clone(), self.place());
        self.advance();
        Ok(found)
    }

    pub fn integer(&mut self) -> Result<usize> {
        let Word::Integer(value) = *self.peek() else { return Err(self.expected("an integer")) };
        self.advance();
        Ok(value as usize)
    }

    /// An error at the next word.
    pub fn refuse<T>(&self, message: impl std::fmt::Display) -> Result<T> {
        Err(self.place().error(message))
    }

    pub fn expected(&self, wanted: &str) -> Error {
        let reason = if let Word::Symbol(symbol) = self.peek() { restriction(symbol) } else { None };
        let reason = reason.map(|reason| format!(" ({reason})")).unwrap_or_default();
        self.place().error(format!("expected {wanted}{reason}"))
    }
}
