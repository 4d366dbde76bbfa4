//! The checkers of `examples/syntax`, on small texts. Each verdict is that of Python 3.8's `ast.parse`, or of
//! Lua 5.4's `luac -p`: `FACE_PYTHON` and `FACE_LUAC` name those programs, to have them confirm it.

mod common;

use common::{Scratch, Tool, face, read_text};

/// A file of cases has one a line, after `+` if it is right and `-` if it is wrong, with `⏎` for a line end.
fn check(language: &str, oracle: &str, oracle_arguments: [&str; 2]) {
    let scratch = Scratch::new();
    let (program, checker) = (format!("examples/syntax/{language}.face"), scratch.path("checker"));
    face().args(["build", "--method", "lr1", "--exe", &program, "-o"]).arg(&checker).run().succeeds();
    let mut wrong = Vec::new();
    for case in read_text(format!("tests/syntax/{language}.cases")).lines() {
        let (sign, text) = case.split_once(' ').unwrap_or((case, ""));
        let oracle = std::env::var_os(oracle).map(|oracle| Tool::new(oracle).args(oracle_arguments));
        for (judge, tool) in [("face", Some(Tool::new(&checker))), ("the oracle", oracle)] {
            let Some(outcome) = tool.map(|tool| tool.input(text.replace('⏎', "\n")).run()) else {
                continue;
            };
            if outcome.status != Some(i32::from(sign == "-")) {
                wrong.push(format!("{judge}: {case}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn python() {
    check("python", "FACE_PYTHON", ["-c", "import ast, sys; ast.parse(sys.stdin.buffer.read())"]);
}

#[test]
fn lua() {
    check("lua", "FACE_LUAC", ["-p", "-"]);
}
