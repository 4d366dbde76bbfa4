//! Reads the `.cases` files. The mutation tests start from their programs too.

// Each of the two uses its own part of a case.
#![allow(dead_code)]

use crate::common::{files_under, read_text};
use std::path::Path;

pub struct Case {
    /// Its file and line.
    pub name: String,
    pub text: String,
    /// The path and text of each file of its program.
    pub files: Vec<(String, String)>,
    pub verdict: String,
}

pub fn all() -> Vec<Case> {
    let is_cases = |file: &Path| file.extension().is_some_and(|extension| extension == "cases");
    let files = files_under("tests/data_rules").into_iter().filter(|file| is_cases(file));
    let cases: Vec<Case> = files.flat_map(|file| cases_of(&file)).collect();
    assert!(!cases.is_empty());
    cases
}

fn cases_of(file: &Path) -> Vec<Case> {
    let text = read_text(file);
    let mut lines = text.lines().zip(1..);
    let shared: Vec<&str> =
        lines.by_ref().map(|(line, _)| line).take_while(|line| !line.is_empty()).collect();
    let mut joined: Vec<(usize, String)> = Vec::new();
    for (line, number) in lines.filter(|(line, _)| !line.is_empty() && !line.starts_with("--")) {
        match joined.last_mut() {
            Some((_, text)) if line.starts_with(' ') => *text += line,
            _ => joined.push((number, line.to_owned())),
        }
    }
    let case = |(number, text): (usize, String)| {
        let (program, verdict) = text.split_once("==> ").expect("a case has a verdict");
        let program = format!("main.face {}\n{program}", shared.join("\n"));
        let files = program.split("@@").map(|file| file.split_once(' ').unwrap());
        Case {
            name: format!("{}:{number}", file.file_name().unwrap().display()),
            files: files.map(|(path, text)| (path.to_owned(), text.to_owned())).collect(),
            verdict: verdict.to_owned(),
            text,
        }
    };
    joined.into_iter().map(case).collect()
}
