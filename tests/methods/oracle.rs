//! Random grammars, and what a text means under one. Nothing here parses as the methods do: it counts the
//! derivations of every piece of the text.

use crate::common::Random;
use std::fmt::Write;

/// The first is the token `digit`. The longer ones are set aside where they cannot come next.
const TERMINALS: [&str; 10] = ["7", "a", "b", "c", "d", "e", "f", "g", "ab", "aab"];
const SHORT_TERMINALS: usize = 8;
const DIGIT_NUMBER: usize = 40;
const BLANK_NUMBER: usize = 41;

#[derive(Clone, Copy, PartialEq)]
enum Symbol {
    Terminal(usize),
    Rule(usize),
}

struct Alternative {
    left: usize,
    right: Vec<Symbol>,
    number: usize,
}

/// The axiom is rule 0.
pub struct Grammar {
    rules: usize,
    alternatives: Vec<Alternative>,
    declarations: String,
}

#[derive(PartialEq, Debug)]
pub enum Meaning {
    /// The numbers of the result, as `NUMBER@COLUMN[TEXT] `.
    Row(String),
    Ambiguous,
    /// The offset of the first terminal that cannot come next, or of the end of the last one.
    WrongAt(usize),
}

/// A terminal of a text, and the offset where it starts.
type Word = (usize, usize);

impl Grammar {
    pub fn random(random: &mut Random) -> Self {
        loop {
            let grammar = Self::any(random);
            let counts = Counts::new(&grammar, &[], true);
            if (0..grammar.rules).filter(|&rule| counts.table[rule][0][0] > 0).count() * 2 > grammar.rules
                && counts.table[0][0][0] > 0
            {
                return grammar;
            }
        }
    }

    fn any(random: &mut Random) -> Self {
        let rules = 1 + random.below(5);
        let letters = 2 + random.below(SHORT_TERMINALS - 1);
        let (empty, long) = (*random.pick(&[0, 0, 20]), *random.pick(&[0, 0, 20]));
        let mut alternatives: Vec<Alternative> = Vec::new();
        for left in 0..rules {
            for _ in 0..1 + random.below(3) {
                let length = if random.percent(empty) { 0 } else { 1 + random.below(3) };
                let symbol = |_| match (random.percent(45), random.percent(long)) {
                    (true, _) => Symbol::Rule(random.below(rules)),
                    (false, true) => Symbol::Terminal(SHORT_TERMINALS + random.below(2)),
                    (false, false) => Symbol::Terminal(random.below(letters)),
                };
                let right = (0..length).map(symbol).collect();
                let is_numbered = alternatives.is_empty() || random.percent(85);
                let number = if is_numbered { alternatives.len() + 1 } else { 0 };
                alternatives.push(Alternative { left, right, number });
            }
        }
        Self { rules, alternatives, declarations: String::new() }
    }

    /// Ranks some of the letters. `meaning` knows nothing of that.
    pub fn declare_precedence(&mut self, random: &mut Random) {
        for letter in &TERMINALS[1..SHORT_TERMINALS] {
            if random.percent(85) {
                let side = random.pick(&["left", "right", "none"]);
                writeln!(self.declarations, "  precedence {side} '{letter}';").unwrap();
            }
        }
    }

    pub fn has_declarations(&self) -> bool {
        !self.declarations.is_empty()
    }

    /// Whether every alternative has a quoted terminal, from which it can take a rank.
    pub fn can_be_ranked(&self) -> bool {
        self.alternatives.iter().all(|a| a.right.iter().any(|symbol| matches!(symbol, Symbol::Terminal(1..))))
    }

    fn of(&self, rule: usize) -> impl Iterator<Item = &Alternative> {
        self.alternatives.iter().filter(move |alternative| alternative.left == rule)
    }

    /// The grammar in FACE, with a row `show` of procedures that write what `Meaning::Row` holds.
    pub fn source(&self) -> String {
        let spell = |symbol: &Symbol| match *symbol {
            Symbol::Terminal(0) => "digit".to_owned(),
            Symbol::Terminal(terminal) => format!("'{}'", TERMINALS[terminal]),
            Symbol::Rule(rule) => format!("r{rule}"),
        };
        let written = |alternative: &Alternative| {
            let right: Vec<String> = alternative.right.iter().map(spell).collect();
            let number =
                if alternative.number == 0 { String::new() } else { format!(" /{}", alternative.number) };
            right.join(", ") + &number
        };
        let mut source = format!("grammar\n{}", self.declarations);
        writeln!(source, "  token digit = '[0-9]' /{DIGIT_NUMBER};\n  : ' ' /{BLANK_NUMBER};").unwrap();
        for rule in 0..self.rules {
            let alternatives: Vec<String> = self.of(rule).map(written).collect();
            writeln!(source, "  r{rule} : {};", alternatives.join(" | ")).unwrap();
        }
        source += "row proc show;\n";
        source += "proc seen = (elt number) write(number; \"@\"; column(); \"[\"; text(); \"] \");\n";
        let numbers = self.alternatives.iter().map(|alternative| alternative.number).filter(|&n| n != 0);
        for number in numbers.chain([DIGIT_NUMBER, BLANK_NUMBER]) {
            writeln!(source, "show[{number}] = (0, 0) seen({number});").unwrap();
        }
        source
    }

    /// A text derived at random, which may be cut short or damaged.
    pub fn text(&self, random: &mut Random) -> String {
        let (mut pending, mut words) = (vec![Symbol::Rule(0)], Vec::new());
        for _ in 0..60 {
            match pending.pop() {
                Some(Symbol::Terminal(terminal)) if words.len() < 10 => words.push(TERMINALS[terminal]),
                Some(Symbol::Rule(rule)) => {
                    let alternatives: Vec<&Alternative> = self.of(rule).collect();
                    pending.extend(random.pick(&alternatives).right.iter().rev());
                }
                _ => break,
            }
        }
        while random.percent(25) {
            let at = random.below(words.len() + 1);
            if at < words.len() && random.percent(50) {
                words.remove(at);
            } else {
                words.insert(at, *random.pick(&TERMINALS));
            }
        }
        words.iter().flat_map(|&word| [word, if random.percent(15) { " " } else { "" }]).collect()
    }

    pub fn meaning(&self, text: &str) -> Meaning {
        let is_used = |terminal| {
            terminal == 0 || self.alternatives.iter().any(|a| a.right.contains(&Symbol::Terminal(terminal)))
        };
        let (mut words, mut at) = (Vec::<Word>::new(), 0);
        while at < text.len() {
            if text[at..].starts_with(' ') {
                at += 1;
                continue;
            }
            let can_come_next = |&terminal: &usize| {
                let prefix = [&words[..], &[(terminal, at)]].concat();
                Counts::new(self, &prefix, true).table[0][0][prefix.len()] > 0
            };
            let matches =
                |&terminal: &usize| is_used(terminal) && text[at..].starts_with(TERMINALS[terminal]);
            let Some(longest) = (0..TERMINALS.len()).rev().filter(matches).find(can_come_next) else {
                return Meaning::WrongAt(at);
            };
            words.push((longest, at));
            at += TERMINALS[longest].len();
        }
        let counts = Counts::new(self, &words, false);
        match counts.table[0][0][words.len()] {
            0 => Meaning::WrongAt(text.trim_end().len()),
            1 => {
                let mut row = String::new();
                counts.write_row(text, Symbol::Rule(0), 0, words.len(), &mut row);
                counts.write_blanks(text, words.len(), &mut row);
                Meaning::Row(row)
            }
            _ => Meaning::Ambiguous,
        }
    }
}

/// By rule, start and end: the number of derivations, where 2 stands for more than one.
/// With an open end, any terminals may follow the last word without moving on.
struct Counts<'a> {
    grammar: &'a Grammar,
    words: &'a [Word],
    open_end: bool,
    table: Vec<Vec<Vec<u32>>>,
}

impl<'a> Counts<'a> {
    fn new(grammar: &'a Grammar, words: &'a [Word], open_end: bool) -> Self {
        let places = words.len() + 1;
        let mut counts =
            Self { grammar, words, open_end, table: vec![vec![vec![0; places]; places]; grammar.rules] };
        for from in (0..places).rev() {
            for to in from..places {
                while (0..grammar.rules).any(|rule| counts.grows(rule, from, to)) {}
            }
        }
        counts
    }

    fn grows(&mut self, rule: usize, from: usize, to: usize) -> bool {
        let count = self.grammar.of(rule).map(|a| self.of_all(&a.right, from, to)).sum::<u32>().min(2);
        count > std::mem::replace(&mut self.table[rule][from][to], count)
    }

    fn of_one(&self, symbol: Symbol, from: usize, to: usize) -> u32 {
        match symbol {
            Symbol::Rule(rule) => self.table[rule][from][to],
            Symbol::Terminal(_) if from == self.words.len() => self.open_end.into(),
            Symbol::Terminal(terminal) => (to == from + 1 && self.words[from].0 == terminal).into(),
        }
    }

    fn of_all(&self, symbols: &[Symbol], from: usize, to: usize) -> u32 {
        let Some((&first, rest)) = symbols.split_first() else { return (from == to).into() };
        let split = |middle| match self.of_one(first, from, middle) {
            0 => 0,
            count => count * self.of_all(rest, middle, to),
        };
        (from..=to).map(split).sum()
    }

    fn start(&self, text: &str, word: usize) -> usize {
        self.words.get(word).map_or(text.len(), |&(_, at)| at)
    }

    fn end_before(&self, word: usize) -> usize {
        self.words[..word].last().map_or(0, |&(terminal, at)| at + TERMINALS[terminal].len())
    }

    fn write_blanks(&self, text: &str, word: usize, row: &mut String) {
        for at in self.end_before(word)..self.start(text, word) {
            write!(row, "{BLANK_NUMBER}@{}[ ] ", at + 1).unwrap();
        }
    }

    /// For a piece that the symbol derives in one way.
    fn write_row(&self, text: &str, symbol: Symbol, from: usize, to: usize, row: &mut String) {
        let number = match symbol {
            Symbol::Terminal(terminal) => {
                self.write_blanks(text, from, row);
                if terminal == 0 { DIGIT_NUMBER } else { 0 }
            }
            Symbol::Rule(rule) => {
                let used = self.grammar.of(rule).find(|a| self.of_all(&a.right, from, to) > 0).unwrap();
                let mut at = from;
                for (index, &child) in used.right.iter().enumerate() {
                    let rest = &used.right[index + 1..];
                    let end =
                        (at..=to).find(|&end| self.of_one(child, at, end) * self.of_all(rest, end, to) > 0);
                    self.write_row(text, child, at, end.unwrap(), row);
                    at = end.unwrap();
                }
                used.number
            }
        };
        let start = self.start(text, from);
        if number != 0 {
            write!(row, "{number}@{}[{}] ", start + 1, &text[start..self.end_before(to).max(start)]).unwrap();
        }
    }
}
