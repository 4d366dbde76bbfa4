//! Random grammars with `contextual`, `longest`, `raw` and `if`. The methods learn in different ways what can
//! come next: `general` tries the terminal, and `lr1` trusts its tables. All must read a text alike.

use crate::common::{Random, Scratch, face, ima, seeds};

const QUOTED: [&str; 6] = ["a", "ab", "b", "<", "<<", "-"];
/// Patterns, and texts that they match.
const TOKENS: [(&str, [&str; 2]); 5] = [
    ("[ab]+", ["ba", "aab"]),
    ("-?1+", ["-1", "11"]),
    ("<[^<]*-", ["<a-", "< -"]),
    ("[ a1]+", [" a", "1 "]),
    ("1|b<?", ["b<", "1"]),
];
const RULES: usize = 3;

/// A symbol is an index among the quoted terminals, then the tokens, then the rules.
type Rules = Vec<Vec<Vec<usize>>>;

fn random_rules(random: &mut Random) -> Rules {
    let terminals = QUOTED.len() + TOKENS.len();
    let mut alternative = |rule: usize, is_first: bool| {
        // A first alternative names only later rules, so that every rule derives a text.
        let first_rule = if is_first { rule + 1 } else { 0 };
        let symbols = (0..random.below(4) + usize::from(rule == 0)).map(|_| {
            if first_rule < RULES && random.percent(35) {
                terminals + first_rule + random.below(RULES - first_rule)
            } else {
                random.below(terminals)
            }
        });
        symbols.collect()
    };
    (0..RULES).map(|rule| vec![alternative(rule, true), alternative(rule, false)]).collect()
}

fn program(random: &mut Random, rules: &Rules) -> String {
    let option = random.pick(&["option contextual;", "option contextual;", "option longest;", ""]);
    let mut program = format!("grammar {option} skip blank = ' +';\n");
    for (i, (pattern, _)) in TOKENS.iter().enumerate() {
        let mode = random.pick(&["", "", "", "raw", "if is_short"]);
        program += &format!("token s{} = '{pattern}' {mode} /{};\n", QUOTED.len() + i, 20 + i);
    }
    let name = |symbol: &usize| QUOTED.get(*symbol).map_or(format!("s{symbol}"), |text| format!("'{text}'"));
    for (rule, alternatives) in rules.iter().enumerate() {
        let [first, second] = [0, 1].map(|i| alternatives[i].iter().map(name).collect::<Vec<_>>().join(", "));
        let (left, number) = (QUOTED.len() + TOKENS.len() + rule, 2 * rule + 1);
        program += &format!("s{left} : {first} /{number} | {second} /{};\n", number + 1);
    }
    program
        + "proc elt is_short = (elt start, after) after - start < 3 : after, 0;
           row proc show; vector postfix;
           show[1] = (->) write(column(); \"<\"; text(); \">\");
           show[3] = show[1]; show[4] = show[1]; show[5] = show[1]; show[6] = show[1];
           (analyse(1; postfix); for n in postfix do write(n; \" \") end; appl(postfix; show))"
}

fn derive(random: &mut Random, rules: &Rules, symbol: usize, depth: usize) -> String {
    if let Some(text) = QUOTED.get(symbol) {
        (*text).into()
    } else if let Some((_, texts)) = TOKENS.get(symbol - QUOTED.len()) {
        (*random.pick(texts)).into()
    } else {
        let choice = usize::from(depth < 4 && random.percent(50));
        let symbols = &rules[symbol - QUOTED.len() - TOKENS.len()][choice];
        symbols
            .iter()
            .map(|next| derive(random, rules, *next, depth + 1) + *random.pick(&["", "", " "]))
            .collect()
    }
}

#[test]
fn every_method_selects_the_same_terminals() {
    let scratch = Scratch::new();
    let mut accepted = 0;
    for seed in seeds(8) {
        let mut random = Random::new(seed);
        let rules = random_rules(&mut random);
        let source = program(&mut random, &rules);
        let file = scratch.file("program.face", &source);
        let ways: [&[&str]; 4] =
            [&["--method=lr1"], &["--method=lr1", "--no-optimise"], &["--method=general"], &["--method=ll1"]];
        let builds = ways.iter().map(|way| face().arg("build").args(*way).arg(&file).run());
        let built = builds.take_while(|build| !build.stdout.is_empty()).enumerate();
        let parsers: Vec<_> =
            built.map(|(i, build)| scratch.file(format!("{i}.ass"), build.stdout)).collect();
        for _ in 0..6 {
            let text = derive(&mut random, &rules, QUOTED.len() + TOKENS.len(), 0);
            let mut outcomes = parsers.iter().map(|parser| ima().arg(parser).input(&text).run());
            let Some(first) = outcomes.next() else { break };
            accepted += usize::from(!first.stdout.is_empty());
            for other in outcomes {
                let is_alike = other.stdout == first.stdout && other.stderr == first.stderr;
                assert!(is_alike, "seed {seed}, on {text:?}:\n{source}\n{first}\n{other}");
            }
        }
    }
    assert!(accepted > 0);
}

#[test]
fn a_method_that_cannot_serve_the_scanner_says_why() {
    for (method, program, reason) in [
        ("ll1", "condition-follows-entries", "only `lr1` runs the entries of `anapplyse` before it asks"),
        ("general", "condition-follows-entries", "only `lr1` runs the entries of `anapplyse` before it asks"),
        ("total-precedence", "condition-moves-the-end", "with `if` after a pattern"),
        ("terminal-precedence", "contextual", "with `option contextual`"),
        ("left-right-precedence", "indentation", "with `option indentation`"),
        ("total-precedence", "raw", "with `raw` tokens"),
    ] {
        let program = format!("tests/programs/scanner/{program}.face");
        face().args(["check", "--method", method, &program]).run().ends_with(1).says(["error[61]", reason]);
    }
}
