//! Top-down analysis with one terminal ahead, giving the postfix row of rule numbers.
//!
//! The alternatives of a rule share their common beginnings in a tree of points. Those that begin with the
//! rule's own name form a second tree, which is tried again after each alternative: that is left recursion.
//! At a point, the next terminal picks the symbol to read; an alternative ends only when it cannot go on.

use super::grammar::{Grammar, Symbol};
use super::scanner::Scanner;
use super::source::{Place, Source};
use anyhow::{Error, Result};
use std::collections::BTreeSet;

const MAX_DEPTH: usize = 1 << 24;

/// The start and the end of a rule's text.
pub type Span = (u32, u32);

#[derive(Clone, Copy, PartialEq)]
enum Action {
    /// Read the symbol, then go to the point.
    Read(Symbol, usize),
    /// An alternative ends, with this number; go to its rule's left-recursive tree.
    End(i32, usize),
    Return,
    Refuse,
}

struct Point<'a> {
    actions: Vec<Action>,
    /// The terminals that can be read first from here, and whether the rule can end without reading any.
    first: BTreeSet<usize>,
    may_end: bool,
    place: Place<'a>,
}

pub struct Analyser<'a> {
    grammar: &'a Grammar<'a>,
    scanner: Scanner<'a>,
    points: Vec<Point<'a>>,
    /// The action for each point and terminal; the last terminal is the end of the text.
    table: Vec<Action>,
}

fn root(rule: usize) -> usize {
    2 * rule
}

fn recursive_root(rule: usize) -> usize {
    2 * rule + 1
}

impl<'a> Analyser<'a> {
    pub fn new(grammar: &'a Grammar<'a>) -> Result<Self> {
        let point = |actions, place| Point { actions, first: BTreeSet::new(), may_end: false, place };
        let roots = |rule: &(String, Place<'a>)| [point(vec![], rule.1), point(vec![Action::Return], rule.1)];
        let mut points: Vec<_> = grammar.rules.iter().flat_map(roots).collect();
        for alternative in &grammar.alternatives {
            let (mut at, symbols) = match alternative.symbols.strip_prefix(&[Symbol::Rule(alternative.rule)])
            {
                Some(rest) => (recursive_root(alternative.rule), rest),
                None => (root(alternative.rule), &alternative.symbols[..]),
            };
            for &symbol in symbols {
                points[at].place = alternative.place;
                let shared = points[at].actions.iter().find_map(|action| match *action {
                    Action::Read(read, next) if read == symbol => Some(next),
                    _ => None,
                });
                at = shared.unwrap_or_else(|| {
                    let next = points.len();
                    points[at].actions.push(Action::Read(symbol, next));
                    points.push(point(vec![], alternative.place));
                    next
                });
            }
            points[at].actions.push(Action::End(alternative.number, recursive_root(alternative.rule)));
        }
        let mut analyser =
            Analyser { grammar, scanner: Scanner::new(&grammar.patterns), points, table: vec![] };
        analyser.find_first_sets();
        analyser.fill_table()?;
        Ok(analyser)
    }

    /// The terminals that can be read first by taking an action, and whether the rule can end without any.
    fn outlook(&self, action: Action) -> (BTreeSet<usize>, bool) {
        let at = |point: usize| (&self.points[point].first, self.points[point].may_end);
        match action {
            Action::Read(Symbol::Terminal(terminal), _) => (BTreeSet::from([terminal]), false),
            Action::Read(Symbol::Rule(rule), next) => match at(root(rule)) {
                (first, true) => (first | at(next).0, at(next).1),
                (first, false) => (first.clone(), false),
            },
            Action::End(_, next) => (at(next).0.clone(), true),
            Action::Return | Action::Refuse => (BTreeSet::new(), true),
        }
    }

    fn find_first_sets(&mut self) {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for index in (0..self.points.len()).rev() {
                for action in self.points[index].actions.clone() {
                    let (first, may_end) = self.outlook(action);
                    let point = &mut self.points[index];
                    has_changed |= !first.is_subset(&point.first) || (may_end && !point.may_end);
                    point.first.extend(first);
                    point.may_end |= may_end;
                }
            }
        }
    }

    fn fill_table(&mut self) -> Result<()> {
        for point in &self.points {
            let conflict =
                |what| point.place.error(format!("one symbol ahead cannot choose an alternative {what}"));
            let (mut row, mut default) = (vec![None; self.grammar.terminals.len() + 1], None);
            for &action in &point.actions {
                let (first, may_end) = self.outlook(action);
                if may_end && default.replace(action).is_some() {
                    return Err(conflict("that reads nothing more".into()));
                }
                for terminal in first.into_iter().filter(|_| matches!(action, Action::Read(..))) {
                    if row[terminal].replace(action).is_some() {
                        return Err(conflict(format!("on {}", self.terminal_name(terminal))));
                    }
                }
            }
            self.table.extend(row.into_iter().map(|action| action.or(default).unwrap_or(Action::Refuse)));
        }
        Ok(())
    }

    fn terminal_name(&self, terminal: usize) -> &str {
        self.grammar.terminals.get(terminal).map_or("the end of the text", |terminal| &terminal.name)
    }

    /// The left side of the first alternative with this number.
    pub fn axiom(&self, number: i32) -> Option<usize> {
        let mut alternatives = self.grammar.alternatives.iter();
        alternatives.find(|alternative| number != 0 && alternative.number == number).map(|found| found.rule)
    }

    /// Writes the postfix row at the start of `result`, and gives the span of each of its numbers.
    pub fn analyse(&mut self, axiom: usize, source: &Source, result: &mut [i32]) -> Result<Vec<Span>> {
        let (terminals, end_of_text) = (&self.grammar.terminals, self.grammar.terminals.len());
        let mut spans = Vec::new();
        let mut emit = |number: i32, start: usize, end: usize| {
            if number != 0 {
                let too_long =
                    || source.at(start).error("the result of the analysis is too long for its row");
                *result.get_mut(spans.len()).ok_or_else(too_long)? = number;
                spans.push((start as u32, end.max(start) as u32));
            }
            Ok::<_, Error>(())
        };
        // `leaves` holds the skips before the next terminal, then that terminal.
        let (mut leaves, mut read_end) = (Vec::new(), 0);
        let (mut next, mut next_start) = self.scan(source, 0, &mut leaves)?;
        let (mut point, mut rule_start, mut callers) = (root(axiom), next_start, Vec::new());
        let mut points_since_read = Vec::new();
        loop {
            points_since_read.push(point);
            point = match self.table[point * (end_of_text + 1) + next] {
                Action::Read(Symbol::Terminal(_), after) => {
                    for (terminal, start, end) in leaves.drain(..) {
                        emit(terminals[terminal].number, start, end)?;
                        read_end = end;
                    }
                    (next, next_start) = self.scan(source, read_end, &mut leaves)?;
                    points_since_read.clear();
                    after
                }
                Action::Read(Symbol::Rule(_), _) if callers.len() > MAX_DEPTH => {
                    return Err(source.at(next_start).error("the text is nested too deeply"));
                }
                Action::Read(Symbol::Rule(rule), after) => {
                    callers.push((after, std::mem::replace(&mut rule_start, next_start)));
                    root(rule)
                }
                Action::End(number, after) => {
                    emit(number, rule_start, read_end)?;
                    after
                }
                Action::Return => match callers.pop() {
                    Some((after, start)) => {
                        rule_start = start;
                        after
                    }
                    None if next == end_of_text => break,
                    None => return Err(self.syntax_error(source.at(next_start), next, &points_since_read)),
                },
                Action::Refuse => {
                    return Err(self.syntax_error(source.at(next_start), next, &points_since_read));
                }
            };
        }
        leaves.into_iter().try_for_each(|(skip, start, end)| emit(terminals[skip].number, start, end))?;
        Ok(spans)
    }

    /// Reads skips and one terminal into `leaves`; gives that terminal and its start.
    fn scan(
        &mut self,
        source: &Source,
        mut at: usize,
        leaves: &mut Vec<(usize, usize, usize)>,
    ) -> Result<(usize, usize)> {
        while at < source.bytes.len() {
            let (terminal, length) =
                self.scanner.longest(&source.bytes[at..]).map_err(|m| source.at(at).error(m))?;
            leaves.push((terminal, at, at + length));
            if !self.grammar.terminals[terminal].is_skip {
                return Ok((terminal, at));
            }
            at += length;
        }
        Ok((self.grammar.terminals.len(), at))
    }

    fn syntax_error(&self, place: Place, found: usize, points: &[usize]) -> Error {
        let mut wanted: BTreeSet<_> =
            points.iter().flat_map(|&point| &self.points[point].first).copied().collect();
        if points.last().is_some_and(|&point| self.points[point].may_end) {
            wanted.insert(self.grammar.terminals.len());
        }
        let wanted: Vec<_> = wanted.into_iter().map(|terminal| self.terminal_name(terminal)).collect();
        place.error(format!(
            "syntax error: found {}, expected {}",
            self.terminal_name(found),
            wanted.join(" ")
        ))
    }
}
