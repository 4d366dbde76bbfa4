//! The result never depends on the method: random grammars and texts under every method that applies.

use crate::common::{Outcome, Random, ima_on, seeds};
use crate::oracle::{Grammar, Meaning};
use crate::{METHODS, system_build};

/// Analyses each line as a text of its own, named by its number. It needs `--system` to outlive errors.
const DRIVER: &str = r#"
(
  vector input, one_line, postfix;
  rep byte := get(), count := 0;
  while byte /= nil do push(input; byte); byte := get() end;
  syntax_errors_are_fatal := 0;
  for i in 1 .. length(input) do
    if input[i] /= line_feed then push(one_line; input[i]) else
      select_source(spelling(intern("text"; count)); one_line);
      analyse(1; postfix);
      appl(postfix; show);
      write("\n");
      resize(one_line; 0);
      count := count + 1
    end
  end
)
"#;

fn run(grammar: &Grammar, method: &str, texts: &[String]) -> Option<Outcome> {
    run_source(&grammar.source(), method, texts)
}

/// The source has a grammar and the row `show`. Gives nothing if the method does not apply.
pub fn run_source(source: &str, method: &str, texts: &[String]) -> Option<Outcome> {
    let compiled = system_build(method, &format!("{source}{DRIVER}"));
    if compiled.status != Some(0) {
        compiled.ends_with(1).says([&format!("`{method}` does not apply")[..]]);
        return None;
    }
    Some(ima_on(&[], compiled.stdout, texts.join("\n") + "\n"))
}

/// The column and the message.
pub fn first_error(outcome: &Outcome, index: usize) -> Option<(&str, &str)> {
    let name = format!("text{index}:1:");
    outcome.stderr.lines().find_map(|line| line.strip_prefix(&name)?.split_once(": error: "))
}

fn observed_meaning(outcome: &Outcome, index: usize) -> Meaning {
    match first_error(outcome, index) {
        Some((_, message)) if message.contains("ambiguous") => Meaning::Ambiguous,
        Some((column, _)) => Meaning::WrongAt(column.parse::<usize>().unwrap() - 1),
        None => {
            Meaning::Row(outcome.text().lines().nth(index).unwrap_or_else(|| panic!("{outcome}")).to_owned())
        }
    }
}

/// Gives what `general` makes of the texts, and counts the methods that apply.
fn compare_methods(grammar: &Grammar, texts: &[String], uses: &mut [usize], seed: u64) -> Outcome {
    let general = run(grammar, "general", texts).expect("`general` takes every grammar");
    for (method, count) in METHODS.iter().zip(uses).filter(|(method, _)| **method != "general") {
        if let Some(outcome) = run(grammar, method, texts) {
            let context = format!("{method}, seed {seed}\n{}{texts:?}", grammar.source());
            assert_eq!(outcome.text(), general.text(), "{context}");
            if grammar.has_declarations() {
                // In the unknown context after an error, the methods guess differently what they rule out.
                for index in 0..texts.len() {
                    assert_eq!(first_error(&outcome, index), first_error(&general, index), "{context}");
                }
            } else {
                assert_eq!(outcome.stderr, general.stderr, "{context}");
            }
            assert!(!general.stderr.contains("ambiguous"), "{context}");
            *count += 1;
        }
    }
    general
}

#[test]
fn every_method_agrees_with_the_oracle_and_gives_the_same_messages() {
    let mut uses = [0; METHODS.len() - 1];
    let (mut right, mut wrong, mut ambiguous) = (0, 0, 0);
    for seed in seeds(30) {
        let random = &mut Random::new(seed);
        let grammar = Grammar::random(random);
        let texts: Vec<String> = (0..25).map(|_| grammar.text(random)).collect();
        let general = compare_methods(&grammar, &texts, &mut uses, seed);
        for (index, text) in texts.iter().enumerate() {
            let meaning = grammar.meaning(text);
            assert_eq!(
                observed_meaning(&general, index),
                meaning,
                "seed {seed}, {text:?}\n{}",
                grammar.source()
            );
            match meaning {
                Meaning::Row(_) => right += 1,
                Meaning::WrongAt(_) => wrong += 1,
                Meaning::Ambiguous => ambiguous += 1,
            }
        }
    }
    println!("uses {uses:?}, texts: {right} right, {wrong} wrong, {ambiguous} ambiguous");
    assert!(uses.iter().chain(&[right, wrong, ambiguous]).all(|&count| count >= 3), "too little was tried");
}

#[test]
fn precedence_declarations_mean_the_same_to_every_method() {
    let mut uses = [0; METHODS.len() - 1];
    for seed in seeds(12) {
        let random = &mut Random::new(seed);
        // Only an ambiguous grammar is sure to have conflicts to settle.
        let (mut grammar, texts) = loop {
            let grammar = Grammar::random(random);
            let texts: Vec<String> = (0..25).map(|_| grammar.text(random)).collect();
            if grammar.can_be_ranked() && texts.iter().any(|t| grammar.meaning(t) == Meaning::Ambiguous) {
                break (grammar, texts);
            }
        };
        grammar.declare_precedence(random);
        compare_methods(&grammar, &texts, &mut uses, seed);
    }
    println!("uses {uses:?}");
    assert!(uses[0] >= 3, "too little was tried");
}
