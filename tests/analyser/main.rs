//! The scanner and the LR(1) parser, as code and as tables, against plain models of what they must do.

#[path = "../common/mod.rs"]
mod common;
#[cfg(target_os = "linux")]
mod conversation;
mod examples;
mod large;
mod patterns;
mod power;
mod recovery;
mod scale;
mod selection;

/// Without the optimiser an analyser is tables; with it, code.
const RUNS: [&[&str]; 2] = [&["run"], &["run", "--no-optimise"]];
