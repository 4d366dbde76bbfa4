//! The `face0` command.

use super::Folder;
use std::ffi::OsStr;
use std::fs::File;
use std::process::{Command, Stdio};

/// Status, standard output and standard error.
fn face0(arguments: &[impl AsRef<OsStr>], input: Stdio) -> (Option<i32>, String, String) {
    let ended = Command::new(env!("CARGO_BIN_EXE_face0")).args(arguments).stdin(input).output().unwrap();
    (ended.status.code(), String::from_utf8(ended.stdout).unwrap(), String::from_utf8(ended.stderr).unwrap())
}

#[test]
fn a_file_runs_with_the_grammar_beside_it() {
    let folder = Folder::with(&[
        ("a.face", "row (1) rep r; (analyse(7; r); (rep pa = r[1]; write(pa)); error(\"late\"))"),
        ("a.grammar", "grammar s : 'x' /7;"),
        ("input", "x"),
    ]);
    let (status, output, messages) =
        face0(&[folder.0.join("a.face")], File::open(folder.0.join("input")).unwrap().into());
    assert_eq!((status, output.as_str()), (Some(1), "7"));
    assert!(messages.starts_with("<stdin>:1:2: error: late"), "{messages}");
}

#[test]
fn help_version_and_wrong_usage() {
    let (status, help, _) = face0(&["--help"], Stdio::null());
    assert!(status == Some(0) && help.contains("Usage: face0 PROGRAM"));
    assert_eq!(face0(&["--version"], Stdio::null()).1, format!("face0 {}\n", env!("CARGO_PKG_VERSION")));
    for arguments in [&[][..], &["--fast"], &["a", "b"]] {
        assert_eq!(face0(arguments, Stdio::null()).0, Some(2));
    }
    let (status, _, messages) = face0(&["no such program"], Stdio::null());
    assert!(status == Some(1) && messages.starts_with("no such program: error: cannot read it"));
}
