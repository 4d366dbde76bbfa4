//! The stages of the compiler, for tests that run one of them without the `face` command.

use super::{Outcome, face0, files_under, read};
use std::path::{Path, PathBuf};

/// `stage2.ass`, `stage3.ass` or `compiler.input` of the chain that gave `face` its compiler.
pub fn stage(file: &str) -> PathBuf {
    match (std::env::var_os("FACE_CHECKOUT"), option_env!("OUT_DIR")) {
        (Some(checkout), _) => Path::new(&checkout).join("target/bootstrap").join(file),
        (None, Some(built)) => Path::new(built).join(file),
        (None, None) => panic!("set FACE_CHECKOUT, or run the tests through cargo"),
    }
}

/// The one text that a stage reads to compile a program, whose files are in UTF-8.
pub fn compiler_input(options: &[&str], program: impl AsRef<Path>) -> Vec<u8> {
    let mut text: Vec<u8> = options.iter().flat_map(|o| format!("@@option {o}\n").into_bytes()).collect();
    let library = Path::new("face-src/library");
    for (kind, root, prefix) in [("library", library, library), ("file", program.as_ref(), Path::new(""))] {
        for file in files_under(root) {
            if file.extension().is_some_and(|extension| extension == "face" || extension == "ass") {
                text.extend(format!("@@{kind} {}\n", file.strip_prefix(prefix).unwrap().display()).bytes());
                for line in read(&file).split_inclusive(|&byte| byte == b'\n') {
                    text.extend(line.starts_with(b"@@").then_some(b' '));
                    text.extend(line);
                    text.extend((!line.ends_with(b"\n")).then_some(b'\n'));
                }
            }
        }
    }
    text
}

/// Runs stage1 on a program. It ends with status 1 on what it does not support.
pub fn stage1_compiles(program: impl AsRef<Path>) -> Outcome {
    face0().arg("stage1").input(compiler_input(&[], program)).run()
}
