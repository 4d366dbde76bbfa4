//! No source text makes the compiler crash or hang, and nothing that it accepts can misuse the machine.
//! The texts are the project's own programs with a few random changes.
//! `FACE_FUZZ=20` tries twenty times as many; `FACE_SEED=N` starts from seed N.

#[path = "data_rules/cases.rs"]
mod cases;
mod common;

use common::{Outcome, Random, Scratch, face, files_under, ima, read, read_text, seeds};
use std::fs;
use std::path::{Path, PathBuf};

#[rustfmt::skip]
const SPICES: &[&str] = &[
    "(", ")", "[", "]", ";", ",", ":", ":=", "=", "->", "|", "/", "//", "..", "...", "[]", "()", "#0", "#1",
    "#9", "'", "''", "\"", "\"\"", "$", "@", "0", "1", "-1", "2147483647", "2147483648", "nil", "co", "--",
    "\n", "\0", "é", "×", "\u{feff}", "elt", "rep", "row", "proc", "code", "vector", "private", "grammar",
    "token", "skip", "option", "precedence", "if", "then", "else", "end", "case", "when", "while", "for",
    "return", "not", "extsyn", "finext", "|->", "write", "appl", "analyse", "anapplyse", "table", "entree",
    "text()", "length", "memory", ".", "record", "map", "text", "big", "none", "break", "continue", "uses",
    "exports", "form", "ordinal", "replace", "resize", "has", "remove", "join", "ignore", "assert", "label()",
    "push", "append", "last", "shift", "big(1)",
];

/// What a run-time error of the machine itself says, as against one of the language.
const MACHINE_FAULTS: [&str; 3] = [".ass:", "<assembly>:", "panicked"];

/// Words, runs of blanks and single other characters.
fn split(text: &str) -> Vec<&str> {
    let class = |c: char| {
        if c.is_alphanumeric() || c == '_' {
            1
        } else if c.is_whitespace() {
            2
        } else {
            0
        }
    };
    let mut pieces = Vec::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let end = match class(first) {
            0 => first.len_utf8(),
            kind => rest.find(|c| class(c) != kind).unwrap_or(rest.len()),
        };
        pieces.push(&rest[..end]);
        rest = &rest[end..];
    }
    pieces
}

fn mutate(text: &str, random: &mut Random) -> String {
    let mut pieces = split(text);
    let is_word = |piece: &&str| piece.starts_with(char::is_alphanumeric);
    let words: Vec<&str> = pieces.iter().copied().filter(is_word).chain(["x"]).collect();
    for _ in 0..*random.pick(&[1, 1, 1, 2, 4]) {
        if pieces.is_empty() {
            break;
        }
        let (at, other) = (random.below(pieces.len()), random.below(pieces.len()));
        let span = at..pieces.len().min(at + 1 + random.below(12));
        match random.below(16) {
            0 => pieces.truncate(at),
            1 => pieces[at] = "",
            2 => drop(pieces.drain(span)),
            3 => pieces.swap(at, other),
            4 => drop(pieces.splice(other..other, pieces[span].to_vec())),
            5 => pieces.insert(at, *random.pick(SPICES)),
            // Changing a word often keeps the syntax, and so reaches the later passes.
            choice => {
                if let Some(word) = pieces[at..].iter_mut().find(|piece| is_word(piece)) {
                    let choices = if choice < 8 { SPICES } else { &words };
                    *word = choices[random.below(choices.len())];
                }
            }
        }
    }
    pieces.concat()
}

/// The programs that are one file.
fn corpus() -> Vec<PathBuf> {
    let is_program = |file: &PathBuf| {
        file.extension().is_some_and(|extension| extension == "face") && file.components().count() == 4
    };
    files_under("tests/programs").into_iter().filter(is_program).collect()
}

#[track_caller]
fn assert_orderly(outcome: &Outcome, program: &Path) {
    let is_fault = |line: &str| MACHINE_FAULTS.iter().any(|fault| line.contains(fault));
    let faulted = outcome.stderr.lines().any(|line| is_fault(line) && !line.contains("--max-steps"));
    assert!(outcome.status.is_some() && !faulted, "{}: {outcome}", program.display());
}

/// Gives whether the program, a file or a folder in `scratch`, was compiled.
fn is_compiled_in_order(program: &Path, scratch: &Scratch, input: &[u8], random: &mut Random) -> bool {
    let options = *random.pick(&[&[][..], &[], &["--no-optimise"], &["--method", "general"]]);
    let assembly = scratch.path("program.ass");
    let built = face().arg("build").args(options).arg(program).arg("-o").arg(&assembly).run();
    assert_orderly(&built, program);
    if built.status == Some(0) {
        assert_orderly(&ima().args(["--max-steps", "3000000"]).arg(assembly).input(input).run(), program);
        return true;
    }
    // A fault of the compiler itself is placed in one of its own files.
    let place = program.display().to_string();
    let is_error = |line: &&str| line.contains(": error") && !line.starts_with(' ');
    let messages = built.fails();
    let errors: Vec<_> = messages.lines().filter(is_error).collect();
    assert!(!errors.is_empty() && errors.iter().all(|line| line.starts_with(&place)), "{built}");
    false
}

fn assert_mixed(ends: impl Iterator<Item = bool>) {
    let (compiled, refused): (Vec<bool>, Vec<bool>) = ends.partition(|&compiled| compiled);
    let (compiled, refused) = (compiled.len(), refused.len());
    assert!(compiled * 20 > refused && refused * 20 > compiled, "{compiled} compiled, {refused} refused");
}

#[test]
fn changed_programs_are_compiled_or_refused_in_order() {
    let corpus = corpus();
    assert_mixed(seeds(600).map(|seed| {
        let mut random = Random::new(seed);
        let original = random.pick(&corpus);
        let scratch = Scratch::new();
        let program = scratch.file(format!("seed-{seed}.face"), mutate(&read_text(original), &mut random));
        let input = fs::read(original.with_extension("in")).unwrap_or_default();
        is_compiled_in_order(&program, &scratch, &input, &mut random)
    }));
}

/// Puts one name in the place of another, which keeps the syntax and mixes the types up.
fn confuse_names(text: &str, random: &mut Random) -> String {
    const STRUCTURAL: &str = "case do else end extsyn finext for grammar if in proc record then when while";
    let is_name = |piece: &str| {
        piece.starts_with(char::is_alphanumeric) && STRUCTURAL.split(' ').all(|word| word != piece)
    };
    let mut pieces = split(text);
    let names: Vec<usize> = (0..pieces.len()).filter(|&at| is_name(pieces[at])).collect();
    if !names.is_empty() {
        // A case's own text comes last, after the shared declarations.
        let at = names[random.below(names.len()).max(random.below(names.len()))];
        pieces[at] = if random.percent(20) { *random.pick(SPICES) } else { pieces[*random.pick(&names)] };
    }
    pieces.concat()
}

#[test]
fn changed_records_maps_and_modules_are_compiled_or_refused_in_order() {
    let cases = cases::all();
    assert_mixed(seeds(600).map(|seed| {
        let mut random = Random::new(seed);
        let files = &random.pick(&cases).files;
        let (scratch, folder, changed) = (Scratch::new(), format!("seed-{seed}"), random.below(files.len()));
        for (index, (path, text)) in files.iter().enumerate() {
            let change = if random.percent(70) { confuse_names } else { mutate };
            let text = if index == changed { change(text, &mut random) } else { text.clone() };
            scratch.file(format!("{folder}/{path}"), text);
        }
        is_compiled_in_order(&scratch.path(folder), &scratch, &[], &mut random)
    }));
}

#[test]
fn random_bytes_are_refused_in_order() {
    for seed in seeds(30) {
        let mut random = Random::new(seed);
        let mut bytes = read("cli/template/generate.face");
        for _ in 0..random.between(1, 200) {
            let at = random.below(bytes.len());
            bytes[at] = random.below(256) as u8;
        }
        let outcome = common::face_on(&["check"], bytes, "");
        assert_orderly(&outcome, format!("seed {seed}").as_ref());
        assert!(outcome.fails().starts_with("program.face:"), "seed {seed}: {outcome}");
    }
}
