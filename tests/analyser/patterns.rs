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

const CLASSES: [(&str, &[usize]); 8] = [
    (r"\w", &[0, 1, 2]),
    (r"\W", &[3, 4, 5, 6, 7, 8]),
    (r"\s", &[4]),
    (r"[^\S]", &[4]),
    (r"\p{Ll}", &[0, 1, 2, 5]),
    (r"\P{S}", &[0, 1, 2, 3, 4, 5, 8]),
    (r"[\p{Sc}[:punct:]]", &[3, 6]),
    (r"[^[:lower:]\p{So}]", &[3, 4, 5, 6, 8]),
];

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
    match random.below(9) {
        0 => Pattern::Set(".".into(), all_but(&[LINE_FEED])),
        1 => Pattern::Set(format!("[{class}]"), members),
        2 => Pattern::Set(format!("[^{class}]"), all_but(&members)),
        3 => Pattern::Set(format!("[^{}]", SPELLINGS[letter]), all_but(&[letter])),
        4 => {
            let (class, members) = *random.pick(&CLASSES);
            Pattern::Set(class.into(), members.to_vec())
        }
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

/// What stands between the outermost `|` of a pattern.
struct Alternative {
    body: Pattern,
    is_lazy: bool,
    /// A set, and whether the next character must be in it or must not.
    lookahead: Option<(Pattern, bool)>,
}

impl Alternative {
    fn random(random: &mut Random) -> Self {
        let is_lazy = random.percent(20);
        let mut body = Pattern::random(random, if is_lazy { 2 } else { 3 });
        if is_lazy {
            body = Pattern::Repeat(Box::new(body), random.below(2), None);
        }
        Self {
            body,
            is_lazy,
            lookahead: random.percent(35).then(|| (random_set(random), random.percent(50))),
        }
    }

    fn source(&self) -> String {
        let lookahead = self.lookahead.as_ref();
        let ahead =
            lookahead.map(|(set, wanted)| format!("(?{}{})", if *wanted { '=' } else { '!' }, set.source()));
        self.body.source() + if self.is_lazy { "?" } else { "" } + &ahead.unwrap_or_default()
    }

    fn end(&self, text: &[usize], at: usize) -> Option<usize> {
        let fits = |end: &usize| {
            let lookahead = self.lookahead.as_ref();
            *end > at
                && lookahead.is_none_or(|(set, wanted)| set.ends(text, &[*end].into()).is_empty() != *wanted)
        };
        let mut ends = self.body.ends(text, &[at].into()).into_iter().filter(fits);
        if self.is_lazy { ends.next() } else { ends.next_back() }
    }
}

/// Each token as its number and its length in bytes. The last pattern takes any one character.
fn tokens(patterns: &[Vec<Alternative>], text: &[usize]) -> String {
    let (mut at, mut shown) = (0, String::new());
    while at < text.len() {
        let longest = |pattern: &Vec<Alternative>| pattern.iter().filter_map(|one| one.end(text, at)).max();
        let (index, end) =
            patterns.iter().map(longest).enumerate().rev().max_by_key(|(_, end)| *end).unwrap();
        let end = end.unwrap();
        let bytes: usize = text[at..end].iter().map(|letter| LETTERS[*letter].len()).sum();
        shown += &format!("{}:{bytes} ", index + 1);
        at = end;
    }
    shown
}

#[test]
fn the_longest_match_wins_and_then_the_first_declared() {
    for seed in seeds(16) {
        let mut random = Random::new(seed);
        let mut patterns: Vec<Vec<_>> =
            (0..4).map(|token| (0..=token % 2).map(|_| Alternative::random(&mut random)).collect()).collect();
        let body = Pattern::Set(r".|\n".into(), (0..LETTERS.len()).collect());
        patterns.push(vec![Alternative { body, is_lazy: false, lookahead: None }]);
        let mut program =
            "grammar\noption regex;\nall : /9 | all, one;\none : t1 | t2 | t3 | t4 | t5;\n".to_owned();
        program += "row proc show;\n";
        for (pattern, number) in patterns.iter().zip(1..) {
            let source = pattern.iter().map(Alternative::source).collect::<Vec<_>>().join("|");
            program += &format!("token t{number} = '{source}' /{number};\n");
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

/// Rust's library may know a later Unicode, so only the characters that the tables call assigned count.
#[test]
fn unicode_properties_agree_with_those_of_rust() {
    let program = r"grammar
        token unassigned = '\p{Cn}' /1;  token space = '\p{White_Space}' /2;  token control = '\p{Cc}' /3;
        token number = '\p{N}' /4;  token capital = '\p{Lu}' /5;  token letter = '\p{L}' /6;
        token other = '[^\n]' /7;
        all : (unassigned | space | control | number | capital | letter | other)* /8;
        vector kinds;
        (analyse(8; kinds); for i in 1 .. length(kinds) - 1 do write(kinds[i]) end)";
    let text: String = (char::MIN..=char::MAX).collect();
    let kinds = face_on(&["run"], program, &text).succeeds();
    assert_eq!(kinds.len(), text.chars().count());
    for (character, kind) in text.chars().zip(kinds.chars()) {
        let is_plain = !character.is_whitespace() && !character.is_control() && !character.is_numeric();
        let agrees = match kind {
            '1' => !character.is_ascii() && !('\u{4e00}'..='\u{9fff}').contains(&character),
            '2' => character.is_whitespace(),
            '3' => character.is_control(),
            '4' => character.is_numeric(),
            '5' => character.is_uppercase(),
            '6' => character.is_alphabetic(),
            _ => is_plain,
        };
        assert!(agrees, "{character:?} is of kind {kind}");
    }
}
