//! Finds the longest terminal at a point of a text, with an automaton over bytes built as it is needed.
//!
//! Terminals are numbered in the order they are added. At equal length a literal wins, then the first added.

use std::collections::{BTreeSet, HashMap};

const MAX_NESTING: usize = 100;
const MAX_STATES: usize = 50_000;

type ByteSet = [bool; 256];
type Problem = &'static str;

#[derive(Default)]
struct Node {
    /// Reached without reading.
    free: Vec<usize>,
    step: Option<(Box<ByteSet>, usize)>,
    /// (is a pattern, terminal): the least wins.
    accepts: Option<(bool, usize)>,
}

/// The non-deterministic automaton of all the terminals.
#[derive(Default)]
pub struct Patterns {
    nodes: Vec<Node>,
    starts: Vec<usize>,
}

fn eat(pattern: &mut &[u8], byte: u8) -> bool {
    pattern.first() == Some(&byte) && pattern.split_off_first().is_some()
}

/// One byte, perhaps escaped.
fn byte(pattern: &mut &[u8]) -> Result<u8, Problem> {
    let is_escaped = eat(pattern, b'\\');
    Ok(match *pattern.split_off_first().ok_or("this pattern is unfinished")? {
        plain if !is_escaped || plain.is_ascii_punctuation() => plain,
        b'n' => b'\n',
        b'r' => b'\r',
        b't' => b'\t',
        b'x' => {
            let digits = pattern.split_off(..2).and_then(|digits| str::from_utf8(digits).ok());
            digits.and_then(|digits| u8::from_str_radix(digits, 16).ok()).ok_or("\\x takes two digits")?
        }
        _ => return Err("unknown escape in this pattern"),
    })
}

/// What follows `[`.
fn class(pattern: &mut &[u8]) -> Result<ByteSet, Problem> {
    let is_negated = eat(pattern, b'^');
    let mut set = [is_negated; 256];
    while !eat(pattern, b']') {
        if pattern.first().is_some_and(|first| !first.is_ascii()) {
            return Err("a class holds bytes: write those beyond ASCII as \\xHH");
        }
        let low = byte(pattern)?;
        let high = if !pattern.starts_with(b"-]") && eat(pattern, b'-') { byte(pattern)? } else { low };
        (low..=high).for_each(|member| set[usize::from(member)] = !is_negated);
    }
    Ok(set)
}

impl Patterns {
    fn node(&mut self) -> usize {
        self.nodes.push(Node::default());
        self.nodes.len() - 1
    }

    fn node_after(&mut self, from: usize) -> usize {
        let node = self.node();
        self.nodes[from].free.push(node);
        node
    }

    fn step(&mut self, from: usize, belongs: impl Fn(u8) -> bool) -> usize {
        let to = self.node();
        self.nodes[from].step = Some((Box::new(std::array::from_fn(|byte| belongs(byte as u8))), to));
        to
    }

    fn accept(&mut self, start: usize, end: usize, is_pattern: bool) {
        self.nodes[end].accepts = Some((is_pattern, self.starts.len()));
        self.starts.push(start);
    }

    pub fn add_literal(&mut self, bytes: &[u8], is_caseless: bool) {
        let start = self.node();
        let end = bytes.iter().fold(start, |node, wanted| {
            self.step(node, |byte| byte == *wanted || (is_caseless && byte.eq_ignore_ascii_case(wanted)))
        });
        self.accept(start, end, false);
    }

    pub fn add_pattern(&mut self, mut pattern: &[u8]) -> Result<(), Problem> {
        let start = self.node();
        let end = self.choice(&mut pattern, start, 0)?;
        self.accept(start, end, true);
        if pattern.is_empty() { Ok(()) } else { Err("unmatched `)` in this pattern") }
    }

    /// Reads `a|b|…` into nodes that leave `start`, and gives the node where they meet.
    fn choice(&mut self, pattern: &mut &[u8], start: usize, depth: usize) -> Result<usize, Problem> {
        let end = self.node();
        loop {
            let mut last = start;
            while !matches!(pattern.first(), None | Some(b'|' | b')')) {
                let first = self.node_after(last);
                let inner = self.atom(pattern, first, depth)?;
                last = self.node_after(inner);
                let (star, plus, optional) = (eat(pattern, b'*'), eat(pattern, b'+'), eat(pattern, b'?'));
                self.nodes[inner].free.extend((star || plus).then_some(first));
                self.nodes[first].free.extend((star || optional).then_some(last));
            }
            self.nodes[last].free.push(end);
            if !eat(pattern, b'|') {
                return Ok(end);
            }
        }
    }

    fn atom(&mut self, pattern: &mut &[u8], from: usize, depth: usize) -> Result<usize, Problem> {
        if depth > MAX_NESTING {
            Err("this pattern is nested too deeply")
        } else if eat(pattern, b'(') {
            let end = self.choice(pattern, from, depth + 1)?;
            if eat(pattern, b')') { Ok(end) } else { Err("unmatched `(` in this pattern") }
        } else if eat(pattern, b'[') {
            let set = class(pattern)?;
            Ok(self.step(from, |byte| set[usize::from(byte)]))
        } else if eat(pattern, b'.') {
            Ok(self.step(from, |byte| byte != b'\n'))
        } else if matches!(pattern.first(), Some(b'*' | b'+' | b'?' | b'{')) {
            Err("a repetition is `*`, `+` or `?`, after what it repeats")
        } else {
            // All the bytes of a character are repeated together.
            let mut last = from;
            while last == from || pattern.first().is_some_and(|next| next & 0xc0 == 0x80) {
                let wanted = byte(pattern)?;
                last = self.step(last, |byte| byte == wanted);
            }
            Ok(last)
        }
    }
}

const DEAD: u16 = 0;
const START: u16 = 1;
const UNKNOWN: u16 = u16::MAX;

/// The deterministic automaton: each state is a set of nodes.
pub struct Scanner<'a> {
    patterns: &'a Patterns,
    sets: Vec<BTreeSet<usize>>,
    states: HashMap<BTreeSet<usize>, u16>,
    moves: Vec<[u16; 256]>,
    accepted: Vec<Option<usize>>,
}

impl<'a> Scanner<'a> {
    pub fn new(patterns: &'a Patterns) -> Self {
        let mut scanner =
            Scanner { patterns, sets: vec![], states: HashMap::new(), moves: vec![], accepted: vec![] };
        scanner.state(Vec::new());
        scanner.state(patterns.starts.clone());
        scanner
    }

    fn state(&mut self, mut pending: Vec<usize>) -> u16 {
        let (nodes, mut set) = (&self.patterns.nodes, BTreeSet::new());
        while let Some(node) = pending.pop() {
            if set.insert(node) {
                pending.extend(&nodes[node].free);
            }
        }
        *self.states.entry(set).or_insert_with_key(|set| {
            self.accepted.push(set.iter().filter_map(|&node| nodes[node].accepts).min().map(|best| best.1));
            self.moves.push([UNKNOWN; 256]);
            self.sets.push(set.clone());
            self.sets.len() as u16 - 1
        })
    }

    #[cold]
    fn find_move(&mut self, state: usize, byte: usize) -> Result<(), Problem> {
        let steps = self.sets[state].iter().filter_map(|&node| self.patterns.nodes[node].step.as_ref());
        self.moves[state][byte] = self.state(steps.filter(|step| step.0[byte]).map(|step| step.1).collect());
        if self.sets.len() > MAX_STATES { Err("the tokens need too many automaton states") } else { Ok(()) }
    }

    /// The terminal that starts `text`, and its length, which is not 0.
    pub fn longest(&mut self, text: &[u8]) -> Result<(usize, usize), Problem> {
        let mut found = Err("syntax error: no word starts here");
        if self.patterns.starts.is_empty() {
            return found;
        }
        let mut state = usize::from(START);
        for (offset, byte) in text.iter().map(|&byte| usize::from(byte)).enumerate() {
            if self.moves[state][byte] == UNKNOWN {
                self.find_move(state, byte)?;
            }
            state = match self.moves[state][byte] {
                DEAD => break,
                next => next.into(),
            };
            if let Some(terminal) = self.accepted[state] {
                found = Ok((terminal, offset + 1));
            }
        }
        found
    }
}
