//! Random definitions and uses, against a substitution of texts.

use crate::calculator;
use crate::common::{Random, seeds};

/// A text with extensions, and the same in the base language.
#[derive(Default)]
struct Phrase {
    extended: String,
    expanded: String,
}

impl Phrase {
    fn add(&mut self, text: &str) {
        self.extended += text;
        self.expanded += text;
    }

    fn join(&mut self, other: Phrase) {
        self.extended += &other.extended;
        self.expanded += &other.expanded;
    }
}

/// It extends `<atom>`, and its parameters are `<sum>.1`, `<sum>.2`, ….
struct Definition {
    parameters: usize,
    expanded_meaning: String,
}

struct Writer {
    random: Random,
    definitions: Vec<Definition>,
}

impl Writer {
    /// `parameters` is the count of those of the meaning that the sum is in.
    fn sum(&mut self, depth: usize, parameters: usize) -> Phrase {
        let mut sum = self.atom(depth, parameters);
        while self.random.percent(30) {
            sum.add(self.random.pick::<&str>(&[" + ", " - ", "*", "\n<< "]));
            sum.join(self.atom(depth, parameters));
        }
        sum
    }

    fn atom(&mut self, depth: usize, parameters: usize) -> Phrase {
        let mut atom = Phrase::default();
        if depth > 0 && !self.definitions.is_empty() && self.random.percent(60) {
            return self.a_use(depth - 1, parameters);
        } else if parameters > 0 && self.random.percent(60) {
            atom.add(&format!("(<sum>.{})", self.random.below(parameters) + 1));
        } else {
            atom.add(self.random.pick::<&str>(&["1", "23", "x", "[4]", "[-5]"]));
        }
        atom
    }

    fn a_use(&mut self, depth: usize, parameters: usize) -> Phrase {
        let which = self.random.below(self.definitions.len());
        let mut extended = format!("m{which} ");
        let mut expanded = self.definitions[which].expanded_meaning.replace("<sum>.", "hole");
        for parameter in 1..=self.definitions[which].parameters {
            let argument = self.sum(depth, parameters);
            extended += &format!("{} !", argument.extended);
            expanded = expanded.replace(&format!("hole{parameter}"), &argument.expanded);
        }
        Phrase { extended, expanded }
    }

    fn definition(&mut self) -> String {
        let parameters = self.random.below(3);
        let structure: String = (1..=parameters).map(|parameter| format!("<sum>.{parameter} !")).collect();
        let meaning = self.sum(1, parameters);
        self.definitions.push(Definition { parameters, expanded_meaning: format!("({})", meaning.expanded) });
        format!(
            "extsyn <atom> := m{} {structure} |-> ({}) finext ",
            self.definitions.len() - 1,
            meaning.extended
        )
    }
}

fn random_text(seed: u64) -> Phrase {
    let mut writer = Writer { random: Random::new(seed), definitions: Vec::new() };
    let mut text = Phrase::default();
    for _ in 0..5 {
        text.add("print ");
        text.join(writer.sum(2, 0));
        text.extended += &format!(" {}", writer.definition());
        text.add(";\n");
    }
    text
}

#[test]
fn the_row_is_that_of_the_text_expanded_by_hand() {
    for seed in seeds(40) {
        let text = random_text(seed);
        for option in ["--row", "--at-once"] {
            let by_hand = calculator(&[option], &text.expanded).succeeds();
            assert_eq!(calculator(&[option], &text.extended).succeeds(), by_hand, "{}", text.extended);
        }
    }
}

#[test]
fn a_damaged_text_gets_a_message_about_the_text() {
    let pieces: [&[u8]; 12] = [
        b"",
        b"extsyn ",
        b" finext ",
        b"|->",
        b"<sum>.1",
        b"<sign>.2",
        b"<",
        b"!",
        b"#",
        b"\xff",
        b"\0",
        b":=",
    ];
    for seed in seeds(150) {
        let mut random = Random::new(seed);
        let mut text = random_text(seed).extended.into_bytes();
        for _ in 0..=random.below(3) {
            let at = random.below(text.len());
            let end = text.len().min(at + random.pick(&[0, 1, 5, 1000]));
            text.splice(at..end, random.pick(&pieces).iter().copied().chain([b' ']));
        }
        let outcome = calculator(&["--row"], &text);
        let is_clean = outcome.status == Some(0) || outcome.fails().starts_with("<stdin>:");
        assert!(is_clean && !outcome.stderr.contains(".face"), "seed {seed}: {}", outcome.stderr);
    }
}

#[test]
fn a_stray_bracket_gets_one_message_wherever_it_stands() {
    for seed in seeds(40) {
        let text = random_text(seed).extended;
        let statements: Vec<_> = text.match_indices("print ").map(|(at, word)| at + word.len()).collect();
        let at = *Random::new(seed).pick(&statements);
        let damaged = format!("{} }} {}", &text[..at], &text[at..]);
        assert_eq!(calculator(&[], &damaged).fails().matches("error:").count(), 1, "{damaged}");
    }
}
