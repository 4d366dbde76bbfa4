//! Refuses the texts that a real emulator refuses, at the same line and with the same first words.

use super::super::instruction::{Opcode, Shape};
use super::super::program::Dialect;
use super::cursor::shorten;
use super::tokens::{Token, Tokens};
use std::collections::BTreeMap;

const FORM_FEED: u8 = 0x0c;

/// Gives the text to assemble, with a character for each byte and no comments; or else the lines to write.
pub fn check(bytes: &[u8], dialect: Dialect) -> Result<String, String> {
    let bytes = without_form_feeds(bytes);
    let mut checker = Checker {
        tokens: Tokens::new(&bytes, dialect),
        token: Token::LineEnd,
        dialect,
        labels: BTreeMap::new(),
        text: String::new(),
        has_instruction: false,
    };
    checker.advance()?;
    while checker.token != Token::End {
        checker.line()?;
    }
    checker.conclude()
}

/// Their input library drops one after a line feed. Another takes the line feeds after it along.
fn without_form_feeds(bytes: &[u8]) -> Vec<u8> {
    let (mut kept, mut previous, mut is_skipping) = (Vec::with_capacity(bytes.len()), 0, false);
    for &byte in bytes {
        is_skipping =
            byte == FORM_FEED && previous != b'\n' || is_skipping && matches!(byte, b'\n' | FORM_FEED);
        kept.extend((byte != FORM_FEED && !is_skipping).then_some(byte));
        previous = byte;
    }
    kept
}

struct Checker<'a> {
    tokens: Tokens<'a>,
    token: Token,
    dialect: Dialect,
    /// In lower case, with whether each is defined.
    labels: BTreeMap<String, bool>,
    text: String,
    has_instruction: bool,
}

impl Checker<'_> {
    fn line(&mut self) -> Result<(), String> {
        while self.token == Token::Label {
            let (name, line) = (self.tokens.word().to_ascii_lowercase(), self.tokens.line);
            self.advance()?;
            if self.token != Token::Sign(b':') {
                return Err(self.syntax_error(&format!(
                    "`{}` is no instruction, and no `:` makes it a label",
                    shorten(&name)
                )));
            }
            if self.labels.insert(name.clone(), true) == Some(true) {
                let gap = if self.dialect == Dialect::Classic { "  " } else { " " };
                return Err(format!("ERREUR ligne{gap}{line} : etiquette {name} deja definie !!\n"));
            }
            self.advance()?;
        }
        if let Token::Opcode(opcode) = self.token {
            self.advance()?;
            self.operands(opcode)?;
            self.has_instruction = true;
        }
        self.expect(&[Token::LineEnd], "a line feed")
    }

    fn operands(&mut self, opcode: Opcode) -> Result<(), String> {
        let shape = opcode.shape();
        match shape {
            Shape::Bare => {}
            Shape::Register => self.register()?,
            Shape::Count => self.expect(&[Token::Count], "a number of words such as #2")?,
            Shape::Text => self.expect(&[Token::Text], "a text between double quotes")?,
            Shape::Value | Shape::ValueRegister => self.value(opcode)?,
            Shape::Address | Shape::AddressRegister => self.address()?,
            Shape::RegisterAddress => {
                self.register()?;
                self.sign(b',')?;
                self.address()?;
            }
        }
        if matches!(shape, Shape::ValueRegister | Shape::AddressRegister) {
            self.sign(b',')?;
            self.register()?;
        }
        Ok(())
    }

    fn value(&mut self, opcode: Opcode) -> Result<(), String> {
        use Opcode::{Div, Float, Fma, Int, Mod, New, Quo, Rem};
        use Token::{Count, Displacement, Label, Negative, Null, Real, Register};
        let (allowed, wanted): (&[Token], _) = match (opcode, self.dialect) {
            (Mod | Quo | Rem | Float | New, _) => (&[Displacement, Register, Count, Negative], "an integer"),
            (Int | Fma, _) | (Div, Dialect::Deca) => (&[Displacement, Register, Real], "a real"),
            (_, Dialect::Deca) => {
                (&[Displacement, Register, Count, Negative, Real, Null, Label], "an operand")
            }
            _ if opcode.jumps() => (&[Label], "a label"),
            _ => {
                (&[Displacement, Register, Count, Negative, Real], "a register, a number or a word of memory")
            }
        };
        match self.token {
            Displacement if allowed.contains(&Displacement) => return self.address(),
            Label => drop(self.labels.entry(self.tokens.word().to_ascii_lowercase()).or_default()),
            _ => {}
        }
        self.expect(allowed, wanted)
    }

    fn address(&mut self) -> Result<(), String> {
        self.expect(&[Token::Displacement], "an address such as 1(GB)")?;
        self.sign(b'(')?;
        self.expect(&[Token::Register, Token::Base], "a base register")?;
        if self.token == Token::Sign(b',') {
            self.advance()?;
            self.register()?;
        }
        self.sign(b')')
    }

    fn register(&mut self) -> Result<(), String> {
        self.expect(&[Token::Register], "a register, R0 to R15")
    }

    fn sign(&mut self, sign: u8) -> Result<(), String> {
        self.expect(&[Token::Sign(sign)], &format!("`{}`", char::from(sign)))
    }

    fn expect(&mut self, allowed: &[Token], wanted: &str) -> Result<(), String> {
        let found = match self.token {
            token if allowed.contains(&token) => return self.advance(),
            Token::LineEnd => "the end of the line before".into(),
            Token::End => "the end of the file".into(),
            Token::Text => "a text".into(),
            _ => format!("`{}`", shorten(self.tokens.word())),
        };
        Err(self.syntax_error(&format!("expected {wanted}, found {found}")))
    }

    fn advance(&mut self) -> Result<(), String> {
        let lexical = |line, cause: String| format!("LIGNE  {line} -- \n   {}", explained(&cause));
        self.token = self.tokens.next().map_err(|cause| lexical(self.tokens.line, cause))?;
        self.text.extend(self.tokens.spelling.iter().map(|&byte| char::from(byte)).chain([' ']));
        Ok(())
    }

    fn syntax_error(&self, cause: &str) -> String {
        match self.dialect {
            Dialect::Classic => format!("***** ligne {} : {}", self.tokens.line, explained(cause)),
            Dialect::Deca => format!("LIGNE  {} -- {}", self.tokens.line, explained(cause)),
        }
    }

    fn conclude(self) -> Result<String, String> {
        let most_lines = if self.dialect == Dialect::Classic { 50_000 } else { 500_000 };
        let undefined = self.labels.iter().filter(|&(_, &is_defined)| !is_defined);
        let undefined: String =
            undefined.map(|(name, _)| format!("Etiquette non definie : {name}\n")).collect();
        if self.tokens.line - 1 > most_lines {
            Err(format!("  IMA -- Trop de lignes dans le fichier, {most_lines} maximum !!\n"))
        } else if !undefined.is_empty() {
            Err(undefined)
        } else if self.has_instruction {
            Ok(self.text)
        } else {
            Err(if self.labels.is_empty() { "Programme vide !!\n" } else { "Pas d'instructions !!\n" }.into())
        }
    }
}

fn explained(cause: &str) -> String {
    format!("{cause} (the real emulator refuses this too)\n")
}
