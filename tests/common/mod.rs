//! What the end-to-end tests share: the three binaries, scratch folders, seeded randomness and the stages.
//!
//! Tests run from the project's root, so `examples/json` is a valid argument.
//!
//! ```ignore
//! assert_eq!(face().args(["run", "examples/json"]).input("[1, 2]").run().succeeds(), "3\n");
//! assert!(ima().arg(example("json")).input("[1,").run().fails().contains(":1:4: error"));
//! ```

// Each test crate uses its own part of this module.
#![allow(dead_code, unused_imports)]

mod checkout;
mod files;
mod process;
mod random;
mod stages;

pub use checkout::Checkout;
pub use files::{Scratch, files_under, read, read_text, temporary_folder};
pub use process::{Outcome, Tool, binaries, face, face0, ima};
pub use random::{Random, seeds};
pub use stages::{compiler_input, stage, stage1_compiles};

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

/// The examples are folders, but for `examples/syntax`, where each file is a program.
pub fn example_programs() -> Vec<PathBuf> {
    let entries = |folder| std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let folders = entries("examples").filter(|path| path.is_dir() && !path.ends_with("syntax"));
    folders
        .chain(entries("examples/syntax").filter(|path| path.extension() == Some("face".as_ref())))
        .collect()
}

/// The assembly of `examples/NAME`, built once per test process.
pub fn example(name: &str) -> PathBuf {
    static BUILT: Mutex<BTreeMap<String, PathBuf>> = Mutex::new(BTreeMap::new());
    let mut built = BUILT.lock().unwrap_or_else(PoisonError::into_inner);
    let build = || {
        // Processes may share this file: `-o` replaces it atomically, and with the same bytes.
        let assembly = files::temporary_folder().join(format!("example-{name}.ass"));
        face().args(["build", &format!("examples/{name}"), "-o"]).arg(&assembly).run().succeeds();
        assembly
    };
    built.entry(name.to_owned()).or_insert_with(build).clone()
}

/// Runs `face ARGUMENTS… program.face` on the text of a program, with `input` as standard input.
pub fn face_on(arguments: &[&str], program: impl AsRef<[u8]>, input: impl AsRef<[u8]>) -> Outcome {
    let scratch = Scratch::new();
    scratch.file("program.face", program);
    face().args(arguments).arg("program.face").folder(scratch.root()).input(input).run()
}

/// Runs `ima ARGUMENTS… program.ass` on assembly text, with `input` as standard input.
pub fn ima_on(arguments: &[&str], assembly: impl AsRef<[u8]>, input: impl AsRef<[u8]>) -> Outcome {
    let scratch = Scratch::new();
    scratch.file("program.ass", assembly);
    ima().args(arguments).arg("program.ass").folder(scratch.root()).input(input).run()
}
