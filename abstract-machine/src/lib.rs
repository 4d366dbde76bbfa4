//! The Grenoble abstract machine: an assembler, two engines, a debugger and a profiler.
//!
//! [`Program::assemble`] turns text into a [`Program`], and [`Program::run`] runs it on given [`Streams`].
//!
//! The module `step` defines what each instruction does. The engines are shortcuts for common cases and
//! hand everything else back to it, which is why they agree on output, errors and cycles.
//!
//! Files import each other in one direction, which `tests/layers.rs` checks. From the bottom:
//!
//! | Layer | Modules |
//! |---|---|
//! | values and texts | `word`, `instruction`, `error`, `encoding`, `text`, `tables`, `options` |
//! | programs | `program`, `real`, `numbers`, `flow`, `assembler`, `image` |
//! | a machine's state | `memory`, `heap`, `files`, `machine` |
//! | what instructions do | `listing`, `backtrace`, `streams`, `services`, `step` |
//! | ways to run | `interpreter`, `native`, `watch`, `run`, `debugger` |
//!
//! Modules name each other through `super`, so this tree also compiles as a module of another crate.

#![deny(unsafe_code)]
// Several modules keep a few items for the native engine.
#![cfg_attr(not(all(target_arch = "x86_64", unix)), allow(dead_code))]

mod assembler;
mod backtrace;
mod debugger;
mod encoding;
mod error;
mod files;
mod flow;
mod heap;
mod image;
mod instruction;
mod interpreter;
mod listing;
mod machine;
mod memory;
#[cfg(all(target_arch = "x86_64", unix))]
mod native;
#[cfg(not(all(target_arch = "x86_64", unix)))]
#[path = "native/unavailable.rs"]
mod native;
mod numbers;
mod options;
mod program;
mod real;
mod run;
mod services;
mod step;
mod streams;
mod tables;
mod text;
mod watch;
mod word;

pub use self::error::Error;
pub use self::options::{Engine, FileAccess, InputKind, Options, Outcome, Streams};
pub use self::program::{Dialect, Program};
pub use self::text::{blanks_under, decode_assembly, decode_text, open_text, open_text_within};
