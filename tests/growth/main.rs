//! Ten times the input costs ten times the cycles, and the shortcuts that make it so change no result.

#[path = "../common/mod.rs"]
mod common;

mod constructs;
mod long_texts;
mod shortcuts;

use common::Outcome;

/// The cycles that `ima -s` reports at the end of its output.
fn cycles(outcome: &Outcome) -> u64 {
    let output = outcome.text();
    output.split_whitespace().last().and_then(|word| word.parse().ok()).unwrap_or_else(|| panic!("{outcome}"))
}

/// The pattern for each number from 1 to `count`, which stands for `#`; `@` is the number before.
fn each(count: usize, pattern: &str, separator: &str) -> String {
    let one = |i: usize| pattern.replace('#', &i.to_string()).replace('@', &(i - 1).to_string());
    (1..=count).map(one).collect::<Vec<_>>().join(separator)
}
