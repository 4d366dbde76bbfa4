//! `face test`.

mod common;

use common::{Outcome, Scratch, face, read_text};

/// Copies its source text, so a sample is the output that it will give. It refuses one that holds `?`.
const COPY: &str = "(
  rep byte := get();
  while byte /= nil do
    if byte = '?' then write_error(\"refused\\n\"); exit(1) end;
    while byte = '!' do () end;
    put(byte); byte := get()
  end
)";
const DOUBLE: &str = "RINT\nMUL #2, R1\nWINT\nWNL\nHALT\n";

fn project(samples: &[(&str, &str)]) -> Scratch {
    let scratch = Scratch::new();
    scratch.file("copy/main.face", COPY);
    for (name, text) in samples {
        scratch.file(format!("copy/samples/{name}"), text);
    }
    scratch
}

fn test(scratch: &Scratch, flags: &[&str]) -> Outcome {
    face().arg("test").args(flags).arg("copy").folder(scratch.root()).run()
}

#[test]
fn every_example_with_samples_passes() {
    let mut with_samples = common::example_programs();
    with_samples.retain(|example| example.is_file() || example.join("samples").is_dir());
    assert!(with_samples.len() >= 4);
    for example in with_samples {
        face().arg("test").arg(example).run().succeeds();
    }
}

#[test]
fn a_new_project_passes_from_any_folder() {
    let scratch = Scratch::new();
    face().arg("new").arg(scratch.path("tiny")).run().succeeds();
    assert_eq!(face().arg("test").arg(scratch.path("tiny")).run().succeeds(), "3 samples passed\n");
    let inside = || face().args(["test", "."]).folder(scratch.path("tiny")).run();
    inside().succeeds();
    scratch.file("tiny/sample.txt", "print 1;");
    assert!(inside().ends_with(1).text().contains("\n-120\n"));
}

#[test]
fn text_is_compared_and_assembly_is_run() {
    let scratch = project(&[
        ("text.src", "some text\n"),
        ("text.out", "some text\n"),
        ("deeper/double.src", DOUBLE),
        ("deeper/double.in", "21\n"),
        ("deeper/double.out", "42\n"),
        ("silent.src", "WSTR \"no input\"\nHALT\n"),
        ("silent.out", "no input"),
        ("alone.in", "its own source\n"),
        ("alone.out", "its own source\n"),
        ("wrong.src", "?"),
        ("wrong.err", "refused\nstatus 1\n"),
        ("README.md", "not a sample"),
    ]);
    assert_eq!(test(&scratch, &[]).succeeds(), "5 samples passed\n");
    let one_file = face().args(["test", "main.face"]).folder(scratch.path("copy"));
    assert_eq!(one_file.run().succeeds(), "5 samples passed\n");
}

#[test]
fn each_failure_has_its_diff_and_blessing_mends_them() {
    let scratch = project(&[
        ("changed.src", "a\nb\n"),
        ("changed.out", "a\nc\r\n"),
        ("mended.src", ""),
        ("mended.err", "refused\nstatus 1\n"),
        ("new.src", ""),
        ("refused.src", "?"),
        ("refused.out", ""),
    ]);
    let report = test(&scratch, &[]).ends_with(1).text();
    for piece in
        ["--- copy/samples/changed.out", " a\n-c\\r\n+b\n", "-refused", "new.out is missing", "+refused"]
    {
        assert!(report.contains(piece), "{piece} in {report}");
    }
    assert!(report.ends_with("4 of 4 samples failed\n"), "{report}");

    assert!(test(&scratch, &["--bless"]).succeeds().ends_with("4 samples, 4 blessed\n"));
    assert_eq!(read_text(scratch.path("copy/samples/changed.out")), "a\nb\n");
    assert!(!scratch.path("copy/samples/mended.err").exists());
    assert_eq!(test(&scratch, &[]).succeeds(), "4 samples passed\n");
}

#[test]
fn what_runs_on_or_does_not_assemble_is_never_blessed() {
    for (text, cause) in [("!", "not ended"), ("a: BRA a\n", "not ended"), (";@stack 9\nOOPS\n", "not valid")]
    {
        let scratch = project(&[("bad.src", text), ("bad.out", "kept")]);
        assert!(test(&scratch, &["--bless", "--max-steps", "1000000"]).ends_with(1).text().contains(cause));
        assert_eq!(read_text(scratch.path("copy/samples/bad.out")), "kept");
    }
}

#[test]
fn testing_nothing_is_no_success() {
    test(&project(&[]), &[]).ends_with(1).says(["no sample", "copy/samples"]);
    test(&project(&[("lost.out", "")]), &[]).ends_with(1).says(["lost.out belongs to no sample"]);
    test(&project(&[("a.one", ""), ("a.two", "")]), &[]).ends_with(1).says(["a.one", "a.two"]);
}
