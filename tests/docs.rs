//! Runs the FACE samples of the README and of `docs/`.
//!
//! A block marked `face` is a whole program. The blocks marked `input`, `output` and `error` that follow it,
//! before any other block, are its standard input, its standard output and the messages that it fails with.
//! A block marked `face,fragment` is not run.

mod common;

use common::{face_on, files_under, read_text};
use std::path::PathBuf;

#[derive(Debug, Default, PartialEq)]
struct Sample {
    line: usize,
    program: String,
    input: String,
    output: Option<String>,
    error: Option<String>,
}

fn samples(page: &str) -> Vec<Sample> {
    let mut samples: Vec<Sample> = Vec::new();
    let mut follows_program = false;
    let mut lines = page.lines().zip(1..);
    while let Some((opening, line)) = lines.next() {
        let Some((indent, mark)) = opening.split_once("```").filter(|(before, _)| before.trim().is_empty())
        else {
            continue;
        };
        let inside = lines.by_ref().map(|(text, _)| text).take_while(|text| text.trim() != "```");
        let text: String =
            inside.map(|text| format!("{}\n", text.strip_prefix(indent).unwrap_or(text))).collect();
        match (mark, samples.last_mut().filter(|_| follows_program)) {
            ("face", _) => samples.push(Sample { line, program: text, ..Sample::default() }),
            ("input", Some(sample)) => sample.input = text,
            ("output", Some(sample)) => sample.output = Some(text),
            ("error", Some(sample)) => sample.error = Some(text),
            ("input" | "output" | "error", None) => panic!("line {line}: this block follows no program"),
            _ => {}
        }
        follows_program = matches!(mark, "face" | "input" | "output" | "error");
    }
    samples
}

fn check(sample: &Sample) {
    let outcome = face_on(&["run"], &sample.program, &sample.input);
    match &sample.error {
        // The page may call the file anything, so a place is compared from its line on.
        Some(error) => {
            let messages = error.lines().map(|line| line.split_once(".face:").map_or(line, |(_, rest)| rest));
            outcome.ends_with(1).says(messages);
        }
        None => drop(outcome.ends_with(0)),
    }
    if let Some(output) = &sample.output {
        assert_eq!(outcome.text().trim_end(), output.trim_end());
    }
}

#[test]
fn the_samples_do_what_their_pages_say() {
    let mut count = 0;
    for page in files_under("docs").into_iter().chain([PathBuf::from("README.md")]) {
        println!("{}", page.display());
        for sample in samples(&read_text(&page)) {
            println!("  the sample at line {}", sample.line);
            check(&sample);
            count += 1;
        }
    }
    assert!(count > 0, "no sample was found");
}

#[test]
fn blocks_are_told_apart() {
    let page =
        "```face,fragment\nx\n```\n\n  ```face\n  (a)\n  ```\nThen:\n```input\n1\n```\n```output\n2\n```\n";
    let (program, input, output) = ("(a)\n".into(), "1\n".into(), Some("2\n".into()));
    assert_eq!(samples(page), [Sample { line: 5, program, input, output, error: None }]);
}
