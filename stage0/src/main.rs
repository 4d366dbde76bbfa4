//! `face0 PROGRAM`: runs a FACE 0 program on standard input.

use std::io::{ErrorKind, Read, Write};
use std::path::Path;
use std::process::ExitCode;

const HELP: &str = "\
Runs a FACE 0 program on standard input.

Usage: face0 PROGRAM

PROGRAM is a .face file, or a folder of .face files and at most one .grammar file.

Options:
  -h, --help     Print this help
  -V, --version  Print the version

Example:
  face0 stage1 < compiler.input > stage2.ass
";

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    match &arguments[..] {
        [flag] if flag == "-h" || flag == "--help" => finish(HELP.as_bytes(), "", 0),
        [flag] if flag == "-V" || flag == "--version" => {
            finish(concat!("face0 ", env!("CARGO_PKG_VERSION"), "\n").as_bytes(), "", 0)
        }
        [program] if !program.as_encoded_bytes().starts_with(b"-") => run(Path::new(program)),
        _ => finish(b"", "face0: error: expected one PROGRAM; see face0 --help\n", 2),
    }
}

fn run(program: &Path) -> ExitCode {
    let mut input = Vec::new();
    // A mistyped path is reported at once, not after waiting for the terminal.
    if program.exists()
        && let Err(cause) = std::io::stdin().read_to_end(&mut input)
    {
        return finish(b"", &format!("<stdin>: error: cannot read it: {cause}\n"), 1);
    }
    let outcome = face0::run(program, &input);
    finish(&outcome.output, &outcome.messages, outcome.status)
}

fn finish(output: &[u8], messages: &str, status: u8) -> ExitCode {
    let mut stdout = std::io::stdout();
    let written = stdout.write_all(output).and_then(|()| stdout.flush());
    // There is nowhere to report a failure of standard error.
    let _ = std::io::stderr().write_all(messages.as_bytes());
    match written {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            let _ = writeln!(std::io::stderr(), "face0: error: cannot write the output: {cause}");
            ExitCode::FAILURE
        }
        _ => ExitCode::from(status),
    }
}
