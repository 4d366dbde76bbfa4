//! Generated assembly keeps to the subset that behaves the same on other emulators of the machine.

mod common;

use common::{face, ima, read, read_text, stage};
use std::collections::HashSet;
use std::path::Path;

const MOST_LINES: usize = 500_000;
const LONGEST_LINE: usize = 999;
/// Integer division differs between emulators, as do reals and the reading of numbers.
const FORBIDDEN: [&str; 9] = ["DIV", "MOD", "FLOAT", "INT", "FMA", "RINT", "RFLOAT", "WFLOAT", "WFLOATX"];
const SET_OVERFLOW: [&str; 8] = ["ADD", "SUB", "MUL", "QUO", "REM", "TSTO", "NEW", "DEL"];
const END_A_PATH: [&str; 4] = ["HALT", "ERROR", "BRA", "RTS"];

/// The first way in which the text leaves the portable subset.
fn check(assembly: &str) -> Result<(), String> {
    let mut checker = Checker::default();
    for (line, number) in assembly.split_inclusive('\n').zip(1..) {
        let result = if number > MOST_LINES { Err("too many lines") } else { checker.line(line) };
        result.map_err(|fault| format!("line {number}: {fault}: {line:?}"))?;
    }
    let is_closed = END_A_PATH.contains(&checker.previous.as_str());
    if is_closed { Ok(()) } else { Err("the program can run past its end".to_owned()) }
}

#[derive(Default)]
struct Checker {
    labels: HashSet<String>,
    /// The last opcode; empty after a label, where control may come from anywhere.
    previous: String,
}

impl Checker {
    fn line(&mut self, line: &str) -> Result<(), &'static str> {
        let line = line.strip_suffix('\n').ok_or("no line feed")?;
        if line.len() > LONGEST_LINE {
            return Err("too long");
        }
        if !line.bytes().all(|byte| matches!(byte, b' '..=b'~' | b'\t')) {
            return Err("not printable ASCII");
        }
        let code = line.split([';', '"']).next().unwrap().to_uppercase();
        let mut parts: Vec<&str> = code.split(':').map(str::trim).collect();
        let instruction = parts.pop().unwrap();
        for label in parts {
            self.previous.clear();
            if !label.contains('.') {
                return Err("a label without a dot could be an opcode");
            }
            if !self.labels.insert(label.to_owned()) {
                return Err("labels differ only by case");
            }
        }
        let Some(opcode) = instruction.split_whitespace().next() else { return Ok(()) };
        let previous = std::mem::replace(&mut self.previous, opcode.to_owned());
        let literal = instruction.split_once('#').map_or("", |(_, rest)| rest);
        match opcode {
            _ if FORBIDDEN.contains(&opcode) => Err("an instruction that emulators disagree on"),
            _ if literal.contains('.') || literal.starts_with("-2147483648") => {
                Err("a literal that they disagree on")
            }
            "BOV" | "SOV" if !SET_OVERFLOW.contains(&previous.as_str()) => Err("overflow is tested late"),
            _ => Ok(()),
        }
    }
}

fn check_program(program: &Path) {
    for options in [&[][..], &["--no-optimise", "--trace-rules"]] {
        let built = face().arg("build").args(options).arg(program).run();
        assert_eq!(check(&built.ends_with(0).text()), Ok(()), "{} {options:?}", program.display());
    }
}

#[test]
fn the_compiler_is_portable() {
    assert_eq!(check(&read_text(stage("stage3.ass"))), Ok(()));
}

#[test]
fn the_compiler_reproduces_itself_in_the_other_dialect() {
    let compiled =
        ima().args(["--dialect", "deca"]).arg(stage("stage3.ass")).input(read(stage("compiler.input")));
    assert!(compiled.run().ends_with(0).stdout == read(stage("stage3.ass")));
}

#[test]
fn the_examples_are_portable() {
    for program in common::example_programs() {
        check_program(&program);
    }
}

#[test]
fn awkward_names_and_long_texts_stay_portable() {
    let scratch = common::Scratch::new();
    let (long_name, long_text) = ("é".repeat(600), "é;\\\"".repeat(900));
    let program = format!(
        "proc {long_name} = (elt r1) write(10 / r1; \"{long_text}\");
         proc halt = () {long_name}(get());
         (halt(); halt())"
    );
    check_program(&scratch.file(format!("{0}/{0}/a \"b\" ;@stderr.face", "ü".repeat(100)), program));
}

#[test]
fn the_check_refuses_what_is_not_portable() {
    assert_eq!(check("a.b: ADD #1, R0 ; c\n BOV a.b\n WSTR \"#1.0: DIV\"\n HALT\n"), Ok(()));
    let long = format!("HALT ;{}\n", "x".repeat(1000));
    let faulty = [
        "HALT",
        "HALT\r\n",
        "HALT ; é\n",
        &long,
        "a: HALT\n",
        "a.b:\nA.B: HALT\n",
        "HALT\na.b:\n",
        "a.b: BSR a.b\n",
        "DIV #2, R0\nHALT\n",
        "LOAD #1.5, R0\nHALT\n",
        "LOAD #-2147483648, R0\nHALT\n",
        "a.b: ADD #1, R0\nPUSH R0\nBOV a.b\nHALT\n",
    ];
    for assembly in faulty {
        assert!(check(assembly).is_err(), "{assembly}");
    }
}
