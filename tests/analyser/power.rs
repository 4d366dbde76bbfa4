//! `lr1` takes exactly the grammars for which Knuth's canonical automaton has no conflict.

use crate::common::{Random, face_on, seeds};
use std::collections::{BTreeMap, BTreeSet};

/// Small letters are terminals and capitals non-terminals. Each rule is its left side, then its right side;
/// the first is `^S$`.
type Rules = Vec<Vec<u8>>;

/// A rule, the index after its dot, and a lookahead.
type State = BTreeSet<(usize, usize, u8)>;

/// A few contexts around non-terminals that look alike: this is what LALR(1) gets wrong.
/// Each non-terminal is used, and its first alternative uses only later ones, so none is useless.
fn random_rules(random: &mut Random) -> Rules {
    let mut rules = vec![b"^S$".to_vec()];
    for inner in *b"ABABCD" {
        rules.push(vec![b'S', *random.pick(b"abc"), inner, *random.pick(b"def")]);
    }
    for (left, later) in [(b'A', &b"xxxCD"[..]), (b'B', b"xxxCD"), (b'C', b"xyzD"), (b'D', b"xyzw")] {
        rules.push(vec![left, *random.pick(later)]);
        if random.percent(40) {
            let right = (0..random.below(4)).map(|_| *random.pick(b"xyzwwdABCDS"));
            rules.push([left].into_iter().chain(right).collect());
        }
    }
    rules
}

/// The terminals that can begin `symbols`, which cannot be empty.
fn first(firsts: &BTreeSet<(u8, Option<u8>)>, symbols: &[u8]) -> BTreeSet<Option<u8>> {
    match symbols.split_first() {
        None => [None].into(),
        Some((symbol, _)) if !symbol.is_ascii_uppercase() => [Some(*symbol)].into(),
        Some((symbol, rest)) => (firsts.iter().filter(|(left, _)| left == symbol))
            .flat_map(|(_, start)| start.map_or_else(|| first(firsts, rest), |_| [*start].into()))
            .collect(),
    }
}

fn canonical_states(rules: &Rules) -> BTreeSet<State> {
    let mut firsts = BTreeSet::new();
    for rule in rules.iter().cycle().take(rules.len() * rules.len()) {
        firsts.extend(first(&firsts, &rule[1..]).into_iter().map(|start| (rule[0], start)));
    }
    let (mut states, mut kernels) = (BTreeSet::new(), vec![vec![(0, 1, b'$')]]);
    while let Some(mut items) = kernels.pop() {
        let (mut state, mut moves) = (State::new(), BTreeMap::<u8, Vec<_>>::new());
        while let Some(item @ (rule, dot, lookahead)) = items.pop() {
            let (true, Some(&next)) = (state.insert(item), rules[rule].get(dot)) else { continue };
            moves.entry(next).or_default().push((rule, dot + 1, lookahead));
            for after in first(&firsts, &[&rules[rule][dot + 1..], &[lookahead]].concat()) {
                let inner = (0..rules.len()).filter(|inner| rules[*inner][0] == next);
                items.extend(inner.map(|inner| (inner, 1, after.unwrap())));
            }
        }
        if states.insert(state) {
            kernels.extend(moves.into_values());
        }
    }
    states
}

fn has_conflict(rules: &Rules, state: &State) -> bool {
    let mut actions = BTreeMap::new();
    state.iter().any(|&(rule, dot, lookahead)| {
        let (symbol, action) = rules[rule].get(dot).map_or((lookahead, Some(rule)), |next| (*next, None));
        *actions.entry(symbol).or_insert(action) != action
    })
}

fn is_lalr(rules: &Rules, states: &BTreeSet<State>) -> bool {
    let mut merged = BTreeMap::<BTreeSet<_>, State>::new();
    for state in states {
        merged.entry(state.iter().map(|&(rule, dot, _)| (rule, dot)).collect()).or_default().extend(state);
    }
    !merged.values().any(|state| has_conflict(rules, state))
}

/// On one line. Rule i has the number `base + i`.
fn source(rules: &Rules, base: usize) -> String {
    let spell = |symbol: &u8| match *symbol as char {
        capital @ 'A'..='Z' => capital.to_string(),
        small => format!("'{small}'"),
    };
    let mut source = "grammar".to_owned();
    for left in b"SABCD" {
        let alternatives: Vec<_> = (rules.iter().zip(base..).filter(|(rule, _)| rule[0] == *left))
            .map(|(rule, number)| {
                format!("{} /{number}", rule[1..].iter().map(spell).collect::<Vec<_>>().join(","))
            })
            .collect();
        source += &format!(" {} : {};", spell(left), alternatives.join(" | "));
    }
    source + "\n"
}

/// Adds a random text for a symbol, and its rules in postfix order.
fn derive(
    rules: &Rules,
    random: &mut Random,
    symbol: u8,
    text: &mut String,
    postfix: &mut Vec<usize>,
    depth: usize,
) {
    let choices: Vec<_> = (0..rules.len()).filter(|rule| rules[*rule][0] == symbol).collect();
    if choices.is_empty() {
        return text.push(symbol as char);
    }
    let rule = if depth < 5 { *random.pick(&choices) } else { choices[0] };
    for inner in &rules[rule][1..] {
        derive(rules, random, *inner, text, postfix, depth + 1);
    }
    postfix.push(rule);
}

/// Random grammars, with whether each is LR(1) and whether it is LALR(1).
fn judged_grammars(random: &mut Random) -> impl Iterator<Item = (Rules, bool, bool)> {
    std::iter::repeat_with(|| {
        let rules = random_rules(random);
        let states = canonical_states(&rules);
        let (is_lr, is_lalr) =
            (!states.iter().any(|state| has_conflict(&rules, state)), is_lalr(&rules, &states));
        (rules, is_lr, is_lalr)
    })
}

#[test]
fn grammars_that_are_not_lalr_give_the_right_rows() {
    for seed in seeds(2) {
        let mut random = Random::new(seed);
        let grammars: Vec<_> =
            judged_grammars(&mut random).filter(|(_, lr, lalr)| *lr && !lalr).take(6).collect();
        let (mut program, mut main, mut wanted) = ("vector r;\n".to_owned(), String::new(), String::new());
        for ((rules, ..), base) in grammars.iter().zip((0..).step_by(100)) {
            program += &source(rules, base);
            for _ in 0..20 {
                let (mut text, mut postfix) = (String::new(), Vec::new());
                derive(rules, &mut random, b'S', &mut text, &mut postfix, 0);
                main += &format!("select_source(\"text\"; \"{text}\"); analyse({}; r); show();\n", base + 1);
                wanted.extend(postfix.iter().map(|rule| format!("{} ", base + rule)));
            }
        }
        program += &format!("proc show = () for i in 1 .. length(r) do write(r[i]; \" \") end;\n({main})");
        for run in crate::RUNS {
            let outcome = face_on(&[run, &["--method", "lr1"]].concat(), &program, "");
            assert_eq!(outcome.ends_with(0).text(), wanted, "seed {seed}:\n{program}");
        }
    }
}

#[test]
fn conflicts_are_those_of_the_canonical_automaton() {
    for seed in seeds(5) {
        let grammars: Vec<_> = judged_grammars(&mut Random::new(seed)).take(8).collect();
        let bases = || (0..grammars.len()).map(|index| index * 100);
        let mut program: String =
            grammars.iter().zip(bases()).map(|((rules, ..), base)| source(rules, base)).collect();
        let calls: String = bases().map(|base| format!("analyse({}; r); ", base + 1)).collect();
        program += &format!("(vector r; {calls})");
        let outcome = face_on(&["check", "--method", "lr1"], &program, "");
        for ((_, is_lr, _), line) in grammars.iter().zip(1..) {
            let place = format!("program.face:{line}:");
            let refused =
                outcome.stderr.lines().any(|text| text.starts_with(&place) && text.contains("error[56]"));
            assert_eq!(refused, !is_lr, "seed {seed}, line {line}:\n{program}\n{outcome}");
        }
    }
}
