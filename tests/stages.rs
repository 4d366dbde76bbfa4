//! What `./bootstrap.sh` claims. `tests/programs.rs` compares the stages on every test program.

mod common;

use common::{Scratch, Tool, binaries, face, read, read_text, stage};
use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};

/// A copy of what the chain reads. It holds no Rust, so none can be rebuilt.
struct Checkout(Scratch);

impl Checkout {
    fn new() -> Self {
        let scratch = Scratch::new();
        for part in ["bootstrap.sh", "stage1", "face-src"] {
            scratch.copy(part);
        }
        Self(scratch)
    }

    fn bootstrap(&self) -> Tool {
        let script = Tool::new("bash").arg(self.0.path("bootstrap.sh"));
        script.env("FACE_BIN", binaries()).without_env("IMA_REFERENCE")
    }

    fn made(&self, file: &str) -> Vec<u8> {
        read(self.0.path("target/bootstrap").join(file))
    }

    fn script(&self, name: &str, body: &str) -> PathBuf {
        let path = self.0.file(name, format!("#!/bin/sh\n{body}\n"));
        fs::set_permissions(&path, fs::Permissions::from_mode(0o755)).unwrap();
        path
    }

    /// A folder of binaries, one of which has its output changed by a `sed` program.
    fn tampered_binaries(&self, binary: &str, when_given: &str, change: &str) -> PathBuf {
        let real = binaries().join(binary);
        let body = format!(
            "case $1 in *{when_given}) '{0}' \"$@\" | sed '{change}' ;; *) exec '{0}' \"$@\" ;; esac",
            real.display()
        );
        self.script(&format!("bin/{binary}"), &body);
        let other = if binary == "ima" { "face0" } else { "ima" };
        symlink(binaries().join(other), self.0.path("bin").join(other)).unwrap();
        self.0.path("bin")
    }

    fn edit(&self, file: &str, old: &str, new: &str) {
        let text = read_text(self.0.path(file));
        assert!(text.contains(old), "{file} no longer holds {old}");
        self.0.file(file, text.replacen(old, new, 1));
    }
}

#[test]
fn both_engines_reach_the_fixpoint_that_face_holds() {
    let checkout = Checkout::new();
    for engine in ["native", "interpreter"] {
        let lines = checkout.bootstrap().args(["--engine", engine]).run().ends_with(0).text();
        for file in ["compiler.input", "stage2.ass", "stage3.ass"] {
            assert!(checkout.made(file) == read(stage(file)), "{engine}: {file}");
        }
        assert!(checkout.made("stage4.ass") == checkout.made("stage3.ass"), "{engine}");
        assert!(checkout.made("stage2.ass") != checkout.made("stage3.ass"), "{engine}");

        let starts: Vec<_> = lines.lines().map(|line| line.split(' ').next().unwrap()).collect();
        assert_eq!(starts, ["stage2.ass", "stage3.ass", "stage4.ass", "Fixpoint"]);
        let sums: Vec<_> = lines.lines().map(|line| line.rsplit(' ').next().unwrap()).collect();
        assert!(sums[0].len() == 64 && sums[0] != sums[1] && sums[1] == sums[2], "{lines}");
    }
}

#[test]
fn face_builds_its_own_compiler_without_a_warning() {
    assert!(face().args(["build", "face-src"]).run().succeeds().as_bytes() == read(stage("stage3.ass")));
}

#[test]
fn a_tampered_stage_3_is_caught() {
    let checkout = Checkout::new();
    let bin = checkout.tampered_binaries("ima", "stage2.ass", "$s/$/ ; tampered/");
    let outcome = checkout.bootstrap().env("FACE_BIN", bin).run();
    outcome.ends_with(1).says(["stage3.ass and stage4.ass differ", "tampered"]);
    assert!(!outcome.text().contains("Fixpoint"));
}

#[test]
fn a_stage_2_that_compiles_wrongly_is_caught() {
    let checkout = Checkout::new();
    // It writes one comment more than its source says.
    let bin = checkout.tampered_binaries("face0", "stage1", r#"1s/^/WSTR "; tampered"\nWNL\n/"#);
    checkout.bootstrap().env("FACE_BIN", bin).run().ends_with(1).says(["differ", "tampered"]);
}

#[test]
fn a_stage_that_fails_stops_the_chain() {
    let checkout = Checkout::new();
    checkout.0.file("target/bootstrap/stage4.ass", "from an earlier run");
    checkout.0.file("face-src/compiler/broken.face", "proc broken = () undeclared_name();\n");
    checkout.bootstrap().run().ends_with(1).says(["broken.face", "could not make"]);
    assert!(!checkout.0.path("target/bootstrap/stage4.ass").exists());
}

#[test]
fn a_change_to_generated_code_reaches_a_new_fixpoint() {
    let checkout = Checkout::new();
    checkout.edit("face-src/compiler/emit/assembly.face", r#"write(":\n")"#, r#"write(": ; changed\n")"#);
    checkout.bootstrap().run().ends_with(0);
    let has_the_change = |assembly: &[u8]| String::from_utf8_lossy(assembly).contains(": ; changed\n");
    assert!(!has_the_change(&checkout.made("stage2.ass")) && has_the_change(&checkout.made("stage3.ass")));
    assert!(checkout.made("stage3.ass") == checkout.made("stage4.ass"));

    // With FACE_CHECKOUT, the installed `face` uses the new compiler and the library beside it.
    checkout.0.file("face-src/library/standard/added.face", "elt added_constant = 42;\n");
    let program = checkout.0.file("program.face", "(write(added_constant))");
    let changed_face =
        |command| face().env("FACE_CHECKOUT", checkout.0.root()).arg(command).arg(&program).run();
    assert!(has_the_change(&changed_face("build").stdout));
    assert_eq!(changed_face("run").succeeds(), "42");
}

#[test]
fn the_change_in_the_docs_adds_a_statement_and_reaches_a_new_fixpoint() {
    let page = read_text("docs/extending.md");
    let blocks = |kind: &str| -> Vec<&str> {
        page.split(&format!("```{kind}\n")).skip(1).map(|rest| rest.split("```").next().unwrap()).collect()
    };
    let checkout = Checkout::new();
    for diff in blocks("diff") {
        let (header, body) = diff.split_once('\n').unwrap();
        let without = |sign: char| -> String {
            body.split_inclusive('\n').filter(|line| !line.starts_with(sign)).map(|line| &line[1..]).collect()
        };
        checkout.edit(header.strip_prefix("--- ").unwrap(), &without('+'), &without('-'));
    }
    assert!(checkout.bootstrap().run().succeeds().contains("Fixpoint reached"));

    let program = checkout.0.file("halves.face", blocks("face,fragment").last().unwrap());
    face().arg("run").arg(&program).run().fails();
    let changed_face = face().env("FACE_CHECKOUT", checkout.0.root()).arg("run").arg(&program);
    assert_eq!(changed_face.run().succeeds(), "20 10 5 2 1 \n");
}

#[test]
fn another_emulator_is_compared_when_one_is_named() {
    let checkout = Checkout::new();
    let ima = binaries().join("ima");
    let with = |reference: &Path| checkout.bootstrap().env("IMA_REFERENCE", reference).run();
    let faithful = checkout.script("faithful", &format!("exec '{}' --dialect deca \"$@\"", ima.display()));
    assert!(with(&faithful).ends_with(0).text().contains("reference emulator agrees"));
    let faulty = checkout.script("faulty", &format!("'{}' \"$@\" | sed 9d", ima.display()));
    with(&faulty).ends_with(1).says(["stage3.ass and reference.ass differ"]);
    with("/absent/ima".as_ref()).ends_with(1).says(["could not make reference.ass"]);
}
