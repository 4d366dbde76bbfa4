//! Bison's parser for a grammar, run from the automaton in its report, so that no C is needed.

use std::collections::HashMap;
use std::path::Path;

use crate::common::{Scratch, Tool, read};

pub struct Rule {
    pub left: String,
    pub right: Vec<String>,
}

#[derive(Clone, Copy)]
enum Move {
    Go(usize),
    Reduce(usize),
    Accept,
    Refuse,
}

pub struct Parser {
    /// By their numbers.
    pub rules: Vec<Rule>,
    states: Vec<HashMap<String, Move>>,
}

/// Between quotes, a blank is part of a word.
fn words(line: &str) -> Vec<&str> {
    let (mut words, mut rest) = (Vec::new(), line.trim_start());
    while let Some(first) = rest.bytes().next() {
        let bytes = rest.as_bytes();
        let mut end = 1;
        if first == b'"' || first == b'\'' {
            while bytes[end] != first {
                end += if bytes[end] == b'\\' { 2 } else { 1 };
            }
            end += 1;
        } else {
            end = rest.find(' ').unwrap_or(rest.len());
        }
        words.push(&rest[..end]);
        rest = rest[end..].trim_start();
    }
    words
}

impl Parser {
    pub fn of(grammar: &Path) -> Self {
        let scratch = Scratch::new();
        let options = ["-Wnone", "-Flr.type=ielr", "--report=states", "--report-file=report", "-o", "parser"];
        let bison = Tool::new("bison").args(options).arg(std::path::absolute(grammar).unwrap());
        // It writes the report even if `%expect` or the code's `$` are wrong.
        let outcome = bison.env("LC_ALL", "C").folder(scratch.root()).seconds(600).run();
        assert!(scratch.path("report").exists(), "{outcome}");
        let mut parser = Self { rules: Vec::new(), states: Vec::new() };
        let report = read(scratch.path("report"));
        let mut heading = "";
        for line in String::from_utf8_lossy(&report).lines().filter(|line| !line.is_empty()) {
            if !line.starts_with(' ') {
                heading = line;
                if line.strip_prefix("State ").is_some_and(|number| number.parse::<usize>().is_ok()) {
                    parser.states.push(HashMap::new());
                }
            } else if heading == "Grammar" {
                parser.add_rule(&words(line));
            } else if let Some(state) = parser.states.last_mut() {
                let (symbol, next) = match words(line)[..] {
                    [symbol, "shift,", .., to] | [symbol, "go", "to", "state", to] => {
                        (symbol, Move::Go(to.parse().unwrap()))
                    }
                    [symbol, "reduce", "using", "rule", rule, _] => {
                        (symbol, Move::Reduce(rule.parse().unwrap()))
                    }
                    [symbol, "accept"] => (symbol, Move::Accept),
                    [symbol, "error", "(nonassociative)"] => (symbol, Move::Refuse),
                    _ => continue,
                };
                state.insert(symbol.to_owned(), next);
            }
        }
        parser
    }

    fn add_rule(&mut self, words: &[&str]) {
        let left = words[1].strip_suffix(':').unwrap_or_else(|| &self.rules.last().unwrap().left).to_owned();
        let right = words[2..].iter().filter(|word| !["%empty", "ε"].contains(word));
        self.rules.push(Rule { left, right: right.map(|&word| word.to_owned()).collect() });
    }

    /// The rules in the order of their reductions, or `None` at the first syntax error.
    pub fn parse(&self, sentence: &[&str]) -> Option<String> {
        let end = self.rules[0].right.last().unwrap();
        let (mut stack, mut used, mut at) = (vec![0], Vec::new(), 0);
        // Before an error, default reductions can go on for ever.
        while used.len() < 100_000 {
            let state = &self.states[*stack.last().unwrap()];
            match state.get(sentence.get(at).copied().unwrap_or(end)).or(state.get("$default"))? {
                Move::Go(next) => {
                    stack.push(*next);
                    at += 1;
                }
                Move::Reduce(number) => {
                    let rule = &self.rules[*number];
                    stack.truncate(stack.len() - rule.right.len());
                    let Move::Go(next) = self.states[*stack.last().unwrap()][&rule.left] else { panic!() };
                    stack.push(next);
                    used.push(number.to_string());
                }
                Move::Accept => return Some(used.join(" ")),
                Move::Refuse => break,
            }
        }
        None
    }
}
