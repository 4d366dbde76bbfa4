//! Random tokens on random texts, against a matcher that tries every way.

use crate::RUNS;
use crate::common::{Random, face_on, seeds};
use std::collections::BTreeSet;

/// A character of a text. The last is a byte that is not UTF-8, which only `.` and `[^…]` match.
const LETTERS: [&[u8]; 9] =
    [b"a", b"b", b"c", b"*", b"\n", "é".as_bytes(), "€".as_bytes(), "😀".as_bytes(), b"\xe2"];
const SPELLINGS: [&str; 8] = ["a", "b", r"\x63", r"\*", r"\n", "é", r"\u{20ac}", "😀"];
const LINE_FEED: usize = 4;
const RANGES: [(&str, &[usize]); 3] =
    [("a-c", &[0, 1, 2]), ("b-é", &[1, 2, 5]), (r"à-\u{10FFFF}", &[5, 6, 7])];

enum Pattern {
    Set(String, Vec<usize>),
    Sequence(Box<Pattern>, Box<Pattern>),
    Choice(Box<Pattern>, Box<Pattern>),
    Repeat(Box<Pattern>, usize, Option<usize>),
}

fn random_set(random: &mut Random) -> Pattern {
    let all_but = |members: &[usize]| (0..LETTERS.len()).filter(|letter| !members.contains(letter)).collect();
    let letter = if random.percent(60) { random.below(2) } else { random.below(SPELLINGS.len()) };
    let (range, members) = *random.pick(&RANGES);
    let (class, members) = (format!("{range}{}", SPELLINGS[letter]), [members, &[letter]].concat());
    match random.below(8) {
        0 => Pattern::Set(".".into(), all_but(&[LINE_FEED])),
        1 => Pattern::Set(format!("[{class}]"), members),
        2 => Pattern::Set(format!("[^{class}]"), all_but(&members)),
        3 => Pattern::Set(format!("[^{}]", SPELLINGS[letter]), all_but(&[letter])),
        _ => Pattern::Set(SPELLINGS[letter].into(), vec![letter]),
    }
}

impl Pattern {
    fn random(random: &mut Random, depth: usize) -> Self {
        if depth == 0 {
            return random_set(random);
        }
        let first = Box::new(Self::random(random, depth - 1));
        let second_depth = random.below(depth);
        match random.below(5) {
            0 | 1 => Self::Sequence(first, Box::new(Self::random(random, second_depth))),
            2 => Self::Choice(first, Box::new(Self::random(random, second_depth))),
            _ => {
                let counts = [(0, None), (1, None), (0, Some(1)), (2, Some(2)), (1, Some(3)), (2, None)];
                let (least, most) = *random.pick(&counts);
                Self::Repeat(first, least, most)
            }
        }
    }

    fn source(&self) -> String {
        match self {
            Self::Set(source, _) => source.clone(),
            Self::Sequence(first, second) => first.source() + &second.source(),
            Self::Choice(first, second) => format!("({}|{})", first.source(), second.source()),
            Self::Repeat(inner, least, most) => {
                let count = match (least, most) {
                    (0, None) => "*".into(),
                    (1, None) => "+".into(),
                    (0, Some(1)) => "?".into(),
                    (_, None) => format!("{{{least},}}"),
                    (_, Some(most)) if most == least => format!("{{{least}}}"),
                    (_, Some(most)) => format!("{{{least},{most}}}"),
                };
                format!("({}){count}", inner.source())
            }
        }
    }

    /// Where a match can end, if it starts at one of `starts`.
    fn ends(&self, text: &[usize], starts: &BTreeSet<usize>) -> BTreeSet<usize> {
        match self {
            Self::Set(_, members) => {
                let fits = |at: &&usize| text.get(**at).is_some_and(|letter| members.contains(letter));
                starts.iter().filter(fits).map(|at| at + 1).collect()
            }
            Self::Sequence(first, second) => second.ends(text, &first.ends(text, starts)),
            Self::Choice(first, second) => &first.ends(text, starts) | &second.ends(text, starts),
            Self::Repeat(inner, least, most) => {
                let mut fresh = (0..*least).fold(starts.clone(), |ends, _| inner.ends(text, &ends));
                let mut all = fresh.clone();
                for _ in (*least..most.unwrap_or(usize::MAX)).take(text.len()) {
                    fresh = &inner.ends(text, &fresh) - &all;
                    if fresh.is_empty() {
                        break;
                    }
                    all.extend(&fresh);
                }
                all
            }
        }
    }
}

/// Each token as its number and its length in bytes. The last pattern takes any one character.
fn tokens(patterns: &[Pattern], text: &[usize]) -> String {
    let (mut at, mut shown) = (0, String::new());
    while at < text.len() {
        let longest = |pattern: &Pattern| pattern.ends(text, &[at].into()).last().copied().unwrap_or(at);
        let (index, end) =
            patterns.iter().map(longest).enumerate().rev().max_by_key(|(_, end)| *end).unwrap();
        let bytes: usize = text[at..end].iter().map(|letter| LETTERS[*letter].len()).sum();
        shown += &format!("{}:{bytes} ", index + 1);
        at = end;
    }
    shown
}

#[test]
fn the_longest_match_wins_and_then_the_first_declared() {
    for seed in seeds(12) {
        let mut random = Random::new(seed);
        let mut patterns: Vec<_> = (0..4).map(|_| Pattern::random(&mut random, 3)).collect();
        patterns.push(Pattern::Set(r".|\n".into(), (0..LETTERS.len()).collect()));
        let mut program =
            "grammar\nall : /9 | all, one;\none : t1 | t2 | t3 | t4 | t5;\nrow proc show;\n".to_owned();
        for (pattern, number) in patterns.iter().zip(1..) {
            program += &format!("token t{number} = '{}' /{number};\n", pattern.source());
            program += &format!("show[{number}] = (->) write(\"{number}:\"; length(text()); \" \");\n");
        }
        program += "(anapplyse(9; show))";

        // Long stretches of few letters make the scanner read far beyond its matches.
        let mut text = Vec::new();
        for (count, letters) in [(150, LETTERS.len()), (300, 1), (300, 2), (100, LETTERS.len())] {
            text.extend((0..count).map(|_| random.below(letters)));
        }
        let input: Vec<u8> = text.iter().flat_map(|letter| LETTERS[*letter]).copied().collect();
        let wanted = tokens(&patterns, &text);
        for run in RUNS {
            assert_eq!(face_on(run, &program, &input).ends_with(0).text(), wanted, "seed {seed}:\n{program}");
        }
    }
}
