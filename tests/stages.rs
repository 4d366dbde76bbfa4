//! What `./bootstrap.sh` and `face bootstrap` claim of a sound compiler. `tests/workbench.rs` has the unsound
//! ones, and `tests/programs.rs` compares the stages on every test program.

mod common;

use common::{Checkout, Scratch, Tool, binaries, face, files_under, read, read_text, stage};
use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;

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
fn face_checkout_takes_the_compiler_and_the_library_of_a_checkout() {
    let checkout = Checkout::bootstrapped();
    checkout.0.file("face-src/library/standard/added.face", "elt added_constant = 42;\n");
    checkout.0.file("program.face", "(write(added_constant))");
    assert_eq!(checkout.face().args(["run", "program.face"]).run().succeeds(), "42");
    checkout.0.file("target/bootstrap/stage3.ass", "WSTR \"another compiler\"\nHALT\n");
    assert_eq!(checkout.face().args(["build", "program.face"]).run().succeeds(), "another compiler");
}

#[test]
fn a_ready_compiler_takes_the_place_of_stage1() {
    let checkout = Checkout::bootstrapped();
    let good = checkout.made("stage3.ass");
    fs::remove_dir_all(checkout.0.path("stage1")).unwrap();
    let from =
        checkout.bootstrap().folder(checkout.0.path("target")).args(["--from", "bootstrap/stage3.ass"]);
    assert!(from.run().ends_with(0).text().contains("Fixpoint reached"));
    assert!(checkout.made("stage2.ass") == good && checkout.made("stage3.ass") == good);
    checkout.bootstrap().args(["--from", "absent.ass"]).run().ends_with(1).says(["cannot read absent.ass"]);
}

#[test]
fn wrong_usage_has_status_2() {
    let checkout = Checkout::new();
    for arguments in [&["--from"][..], &["--compare", "--test"], &["--engine", "steam"], &["extra"]] {
        checkout.bootstrap().args(arguments).run().ends_with(2).says(["error: "]);
    }
    assert!(checkout.bootstrap().arg("--help").run().succeeds().contains("--compare"));
}

#[test]
fn the_script_works_from_a_path_with_a_space_whatever_cdpath_says() {
    let (checkout, outside) = (Checkout::new(), Scratch::new());
    symlink(checkout.0.root(), outside.path("my face")).unwrap();
    outside.file("decoy/my face/file", "");
    let run = || {
        let script = Tool::new("bash").arg("my face/bootstrap.sh").folder(outside.root());
        script.env("CDPATH", outside.path("decoy")).env("FACE_BIN", binaries()).run()
    };
    run().ends_with(0);
    checkout.0.file("face-src/compiler/broken.face", "proc wobbly = () planted_unknown();\n");
    assert!(run().fails().starts_with("my face/face-src/compiler/broken.face:1:18: error"));
}

#[test]
fn no_clone_converts_line_ends() {
    let scratch = Scratch::outside_the_project();
    scratch.copy(".gitattributes");
    scratch.copy("bootstrap.sh");
    let line =
        "git init -q && git add . && rm bootstrap.sh && git -c core.autocrlf=true checkout -q bootstrap.sh";
    let git = Tool::new("sh").args(["-c", line]).without_env("GIT_DIR").without_env("GIT_INDEX_FILE");
    git.folder(scratch.root()).run().ends_with(0);
    assert!(read(scratch.path("bootstrap.sh")) == read("bootstrap.sh"));
}

#[test]
fn a_missing_or_broken_tool_is_named() {
    let checkout = Checkout::new();
    let link =
        "mkdir tools && for tool in bash awk cat diff find head mkdir mv rm sort wc sha256sum shasum; do
                  if path=$(command -v $tool); then ln -s \"$path\" tools; fi
                done";
    Tool::new("sh").args(["-c", link]).folder(checkout.0.root()).run().ends_with(0);
    let run = || checkout.bootstrap().env("PATH", checkout.0.path("tools")).run().fails();
    assert_eq!(run(), "error: the bootstrap needs `cmp`, which cannot be found\n");
    checkout.script("tools/cmp", "exit 2");
    assert_eq!(run(), "error: `cmp` failed with status 2\n");
    checkout.bootstrap().env("FACE_BIN", "absent").run().ends_with(1).says(["absent/ima"]);
}

#[test]
fn face_bootstraps_alone_as_the_script_does() {
    let scratch = Scratch::outside_the_project();
    Tool::new("cp").arg(binaries().join("face")).arg(scratch.root()).run().succeeds();
    let alone = |arguments: &str| {
        let shell = Tool::new("sh").args(["-c", &format!("./face bootstrap {arguments}")]);
        shell.env("FACE_BIN", "absent").without_env("IMA_REFERENCE").folder(scratch.root()).run()
    };
    assert!(alone("'my face'").ends_with(0).text().contains("Fixpoint reached"));
    let stage3 = scratch.path("my face/target/bootstrap/stage3.ass");
    let by_face = read(&stage3);
    fs::remove_file(&stage3).unwrap();
    let script = scratch.file("my face/bootstrap.sh", read("bootstrap.sh"));
    Tool::new("bash").arg(script).env("FACE_BIN", binaries()).run().ends_with(0);
    assert!(read(&stage3) == by_face);

    scratch.file("hello.face", "(write(1))");
    let compared = alone("'my face' --compare hello.face").ends_with(0).text();
    assert!(compared.contains("hello.face: the same code") && !compared.contains("none"), "{compared}");

    // The sources in the folder are the user's, and are not written again.
    scratch.file("my face/face-src/compiler/broken.face", "proc wobbly = () planted_unknown();\n");
    assert!(alone("'my face'").fails().starts_with("my face/face-src/compiler/broken.face:1:18: error"));
    scratch.file("other/notes", "");
    alone("other").ends_with(1).says(["other holds no face-src"]);
    assert_eq!(files_under(scratch.path("other")).len(), 1);
}

#[test]
#[ignore = "the page quotes face-src: run this after changing either"]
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
