//! Tests of the FACE 0 interpreter, through its library and its command.

mod analysis;
mod command;
mod mutations;
#[allow(dead_code)]
#[path = "../../../tests/common/random.rs"]
mod random;
mod restrictions;
mod running;

use face0::Outcome;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

/// A folder of files, removed when dropped.
struct Folder(PathBuf);

impl Folder {
    fn with(files: &[(&str, impl AsRef<[u8]>)]) -> Self {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let name = format!("face0-{}-{}", std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
        let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        fs::create_dir_all(&root).unwrap();
        for (name, contents) in files {
            fs::create_dir_all(root.join(name).parent().unwrap()).unwrap();
            fs::write(root.join(name), contents).unwrap();
        }
        Folder(root)
    }

    /// Messages name the files without this folder.
    fn run(&self, input: impl AsRef<[u8]>) -> Outcome {
        let mut outcome = face0::run(&self.0, input.as_ref());
        let prefix = format!("{}{}", self.0.display(), std::path::MAIN_SEPARATOR);
        outcome.messages = outcome.messages.replace(&prefix, "");
        outcome
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        fs::remove_dir_all(&self.0).unwrap();
    }
}

fn run(program: &str) -> Outcome {
    Folder::with(&[("a.face", program)]).run("")
}

#[track_caller]
fn output(outcome: Outcome) -> String {
    assert_eq!((outcome.status, outcome.messages.as_str()), (0, ""));
    String::from_utf8(outcome.output).unwrap()
}

#[track_caller]
fn assert_fails(outcome: Outcome, message: &str) {
    assert_eq!(outcome.status, 1, "wanted: {message}");
    assert!(outcome.messages.contains(message), "wanted: {message}\nfound: {}", outcome.messages);
}

/// Each program fails with its message.
#[track_caller]
fn assert_all_fail(cases: &[(&str, &str)]) {
    for (program, message) in cases {
        assert_fails(run(program), message);
    }
}
