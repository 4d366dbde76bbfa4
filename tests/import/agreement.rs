//! Random sentences, whole and damaged, get the same verdict and the same rules as under bison's IELR.
//!
//! `FACE_GRAMMARS` names more yacc files, separated as in `PATH`. `--nocapture` shows the counts.

use std::collections::{BTreeMap, BTreeSet};
use std::env;
use std::path::Path;
use std::process::Command;

use crate::Checker;
use crate::bison::{Parser, Rule};
use crate::common::{Random, Scratch, face, files_under, seeds};

struct Sentences<'a> {
    /// The alternatives without `error` or the end of the text, each with the height of its lowest tree.
    alternatives: BTreeMap<&'a str, Vec<(&'a Rule, usize)>>,
    terminals: Vec<&'a str>,
}

impl<'a> Sentences<'a> {
    fn of(parser: &'a Parser) -> Self {
        let rules = &parser.rules[1..];
        let lefts: BTreeSet<_> = rules.iter().map(|rule| &rule.left).collect();
        let symbols = rules.iter().flat_map(|rule| &rule.right);
        let unwritten = ["error", parser.rules[0].right.last().unwrap()];
        let terminals = symbols.filter(|symbol| !lefts.contains(symbol) && !unwritten.contains(&&symbol[..]));
        let mut heights: BTreeMap<&str, usize> = terminals.map(|symbol| (symbol.as_str(), 0)).collect();
        let terminals = heights.keys().copied().collect();
        let mut alternatives = BTreeMap::<_, Vec<_>>::new();
        let mut waiting: Vec<_> = rules.iter().collect();
        for height in 1.. {
            let is_ready = |rule: &&Rule| rule.right.iter().all(|symbol| heights.contains_key(&symbol[..]));
            let ready: Vec<_>;
            (ready, waiting) = waiting.into_iter().partition(is_ready);
            if ready.is_empty() {
                break;
            }
            for rule in ready {
                heights.entry(&rule.left).or_insert(height);
                alternatives.entry(&rule.left[..]).or_default().push((rule, height));
            }
        }
        Self { alternatives, terminals }
    }

    /// Once the budget is spent, it takes only the alternatives with the lowest trees.
    fn derive(&self, symbol: &'a str, budget: &mut usize, random: &mut Random, sentence: &mut Vec<&'a str>) {
        let Some(all) = self.alternatives.get(symbol) else { return sentence.push(symbol) };
        let lowest = all.iter().take_while(|(_, height)| *height == all[0].1).count();
        let (rule, _) = random.pick(if *budget == 0 { &all[..lowest] } else { all });
        *budget = budget.saturating_sub(1);
        rule.right.iter().for_each(|member| self.derive(member, budget, random, sentence));
    }

    fn damage(&self, sentence: &mut Vec<&'a str>, random: &mut Random) {
        let at = random.below(sentence.len() + 1);
        let removed = usize::from(at < sentence.len() && random.percent(66));
        let added = (removed == 0 || random.percent(50)).then(|| *random.pick(&self.terminals));
        sentence.splice(at..at + removed, added);
    }
}

/// A token stands as its alias or its character, and else as its name.
fn spelling(terminal: &str) -> String {
    if !terminal.starts_with(['"', '\'']) {
        return terminal.to_owned();
    }
    let escapes = [("\\n", "\n"), ("\\t", "\t"), ("\\'", "'"), ("\\\"", "\""), ("\\\\", "\\")];
    escapes.iter().fold(terminal[1..terminal.len() - 1].to_owned(), |text, (from, to)| text.replace(from, to))
}

/// Gives the number of sentences that both accept.
fn compare(grammar: &Path, count: u64) -> usize {
    let parser = Parser::of(grammar);
    let checker = Checker::new(&face().arg("import").arg(grammar).run());
    let sentences = Sentences::of(&parser);
    let (mut accepted, mut used, mut differences) = (0, BTreeSet::new(), Vec::new());
    for seed in seeds(count) {
        let random = &mut Random::new(seed);
        let mut sentence = Vec::new();
        sentences.derive(&parser.rules[0].right[0], &mut (3 + random.below(120)), random, &mut sentence);
        if seed % 2 == 1 {
            sentences.damage(&mut sentence, random);
        }
        let text = sentence.iter().map(|terminal| spelling(terminal)).collect::<Vec<_>>().join(" ");
        let (wanted, got) = (parser.parse(&sentence), checker.rules(&text));
        if wanted != got {
            differences.push(format!("{text:?}\n bison: {wanted:?}\n face:  {got:?}"));
        } else if let Some(rules) = wanted {
            accepted += 1;
            used.extend(rules.split(' ').map(str::to_owned));
        }
    }
    let (name, tried, rules) = (grammar.display(), seeds(count).count(), parser.rules.len() - 1);
    let (used, different) = (used.len(), differences.len());
    println!(
        "{name}: {tried} sentences, {accepted} accepted with {used} of {rules} rules, {different} differ"
    );
    assert_eq!(differences.iter().min_by_key(|difference| difference.len()), None, "{name}");
    accepted
}

fn has_bison() -> bool {
    let found = Command::new("bison").arg("--version").output().is_ok();
    if !found {
        eprintln!("skipped: this needs bison");
    }
    found
}

#[test]
fn our_grammars() {
    for grammar in files_under("tests/import/grammars").into_iter().filter(|_| has_bison()) {
        assert!(compare(&grammar, 80) >= 20, "too little was tried");
    }
}

#[test]
fn the_grammars_that_the_environment_names() {
    for grammar in env::var_os("FACE_GRAMMARS").iter().flat_map(env::split_paths) {
        assert!(compare(&grammar, 500) > 0, "too little was tried");
    }
}

/// Rules in pieces, mid-rule actions and ranks, among many conflicts.
fn random_grammar(random: &mut Random) -> String {
    let mut text = format!("{}%left 'a'\n%right 'b' HIGH\n%token PLAIN\n%%\nx: 'a';\n", {
        if random.percent(20) { "%no-default-prec\n" } else { "" }
    });
    for _ in 0..8 {
        text += &format!(
            "{}: {}",
            random.pick(&["x", "y", "z"]),
            random.pick(&["'a'", "'c'", "{} 'c'", "y 'b'"])
        );
        for _ in 0..random.below(3) {
            text += *random.pick(&[" 'a'", " 'b'", " 'c'", " x", " y", " z", " {}"]);
        }
        text += *random.pick(&[";\n", "\n", "\n", " %prec HIGH\n", " %prec PLAIN\n"]);
    }
    text + "y: 'a'; z: 'c';\n"
}

#[test]
fn random_grammars() {
    let scratch = Scratch::new();
    for seed in seeds(6).filter(|_| has_bison()) {
        compare(&scratch.file(format!("{seed}.y"), random_grammar(&mut Random::new(seed))), 20);
    }
}
