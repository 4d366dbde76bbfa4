//! Reads a grammar file: one grammar in FACE's notation, with `|` between alternatives.

use super::scanner::Patterns;
use super::source::{Place, Source};
use super::words::{Word, Words};
use anyhow::Result;

pub const MAX_NUMBER: usize = 100_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Symbol {
    Terminal(usize),
    Rule(usize),
}

/// A token, a skip or a quoted terminal.
pub struct Terminal {
    /// A name, or a text between quotes.
    pub name: String,
    pub number: i32,
    pub is_skip: bool,
}

pub struct Alternative<'a> {
    pub rule: usize,
    pub symbols: Vec<Symbol>,
    pub number: i32,
    pub place: Place<'a>,
}

#[derive(Default)]
pub struct Grammar<'a> {
    pub terminals: Vec<Terminal>,
    pub patterns: Patterns,
    /// The name of each non-terminal, and where it first appears.
    pub rules: Vec<(String, Place<'a>)>,
    pub alternatives: Vec<Alternative<'a>>,
    pub labels: Vec<(String, i32)>,
    is_caseless: bool,
    /// `option parts`: a line `@@WORD NAME` of the source text starts a part, with its own line numbers.
    pub has_parts: bool,
}

pub fn read(source: &Source) -> Result<Grammar<'_>> {
    let (mut grammar, mut words) = (Grammar::default(), Words::new(source)?);
    // Labels are numbered above every explicit number.
    let mut last_number = 0;
    while *words.peek() != Word::End {
        if let Word::Integer(number) = *words.peek() {
            if number as usize > MAX_NUMBER / 2 {
                return words.refuse("this rule number is too large");
            }
            last_number = last_number.max(number);
        }
        words.advance();
    }
    words.next = 0;
    words.expect("grammar")?;
    while *words.peek() != Word::End {
        if words.accept("option") {
            grammar.option(&mut words)?;
        } else if words.at("token") || words.at("skip") {
            grammar.token(&mut words, last_number)?;
        } else {
            grammar.rule(&mut words, last_number)?;
        }
        words.expect(";")?;
    }
    let is_defined = |rule| grammar.alternatives.iter().any(|alternative| alternative.rule == rule);
    match (0..grammar.rules.len()).find(|&rule| !is_defined(rule)).map(|rule| &grammar.rules[rule]) {
        Some((name, place)) => Err(place.error(format!("`{name}` has no rule"))),
        None => Ok(grammar),
    }
}

impl<'a> Grammar<'a> {
    fn option(&mut self, words: &mut Words) -> Result<()> {
        let (name, place) = words.name()?;
        match name.as_str() {
            _ if !self.rules.is_empty() => return Err(place.error("options come before the rules")),
            "caseless" => self.is_caseless = true,
            "parts" => self.has_parts = true,
            _ => return Err(place.error(format!("unknown option `{name}`"))),
        }
        Ok(())
    }

    fn token(&mut self, words: &mut Words, last_number: i32) -> Result<()> {
        let is_skip = words.at("skip");
        words.advance();
        let (name, place) = words.name()?;
        if !self.rules.is_empty() {
            return Err(place.error("tokens and skips come before the rules"));
        } else if self.terminal_named(&name).is_some() {
            return Err(place.error(format!("`{name}` is declared twice")));
        }
        words.expect("=")?;
        let Word::Quoted(pattern) = words.peek() else { return Err(words.expected("a quoted pattern")) };
        self.patterns.add_pattern(pattern).or_else(|problem| words.refuse(problem))?;
        words.advance();
        let number = self.number(words, last_number)?;
        self.terminals.push(Terminal { name, number, is_skip });
        Ok(())
    }

    fn rule(&mut self, words: &mut Words<'a>, last_number: i32) -> Result<()> {
        let (name, place) = words.name()?;
        let Symbol::Rule(rule) = self.symbol_named(name, place) else {
            return Err(place.error("a token cannot have a rule"));
        };
        if self.alternatives.iter().any(|alternative| alternative.rule == rule) {
            return Err(place.error("two rules have this left side"));
        }
        words.expect(":")?;
        loop {
            let (place, mut symbols) = (words.place(), Vec::new());
            while !["/", "|", ";"].iter().any(|sign| words.at(sign)) {
                if !symbols.is_empty() {
                    words.expect(",")?;
                }
                symbols.push(self.symbol(words)?);
            }
            let number = self.number(words, last_number)?;
            self.alternatives.push(Alternative { rule, symbols, number, place });
            if !words.accept("|") && !words.accept("/") {
                return Ok(());
            }
        }
    }

    /// `/12`, `/label`, `/` or nothing.
    fn number(&mut self, words: &mut Words, last_number: i32) -> Result<i32> {
        if !words.accept("/") {
            return Ok(0);
        }
        let number = match words.peek() {
            Word::Integer(number) => *number,
            Word::Name(name) if name.starts_with('p') => {
                return words.refuse("in FACE 0 only parameters and local names begin with p");
            }
            Word::Name(name) => {
                let known = self.labels.iter().position(|label| label.0 == *name);
                let number = last_number + 1 + known.unwrap_or(self.labels.len()) as i32;
                self.labels.extend(known.is_none().then(|| (name.clone(), number)));
                number
            }
            _ => return Ok(0),
        };
        words.advance();
        Ok(number)
    }

    fn symbol(&mut self, words: &mut Words<'a>) -> Result<Symbol> {
        let symbol = match words.peek() {
            Word::Name(name) => self.symbol_named(name.clone(), words.place()),
            Word::Quoted(bytes) if !bytes.is_empty() => {
                let name = format!("'{}'", String::from_utf8_lossy(bytes));
                Symbol::Terminal(self.terminal_named(&name).unwrap_or_else(|| {
                    self.patterns.add_literal(bytes, self.is_caseless);
                    self.terminals.push(Terminal { name, number: 0, is_skip: false });
                    self.terminals.len() - 1
                }))
            }
            _ => return Err(words.expected("a name or a terminal")),
        };
        words.advance();
        Ok(symbol)
    }

    fn terminal_named(&self, name: &str) -> Option<usize> {
        self.terminals.iter().position(|terminal| terminal.name == name)
    }

    fn symbol_named(&mut self, name: String, place: Place<'a>) -> Symbol {
        if let Some(terminal) = self.terminal_named(&name) {
            return Symbol::Terminal(terminal);
        }
        Symbol::Rule(self.rules.iter().position(|rule| rule.0 == name).unwrap_or_else(|| {
            self.rules.push((name, place));
            self.rules.len() - 1
        }))
    }
}
