//! The parsing methods: that they agree, when they apply, and how they stand up to long and deep texts.

mod agreement;
mod choice;
#[path = "../common/mod.rs"]
mod common;
mod general;
mod matrices;
mod oracle;
mod ranks;
mod repetition;
mod scale;
mod trees;

const METHODS: [&str; 6] =
    ["lr1", "ll1", "terminal-precedence", "left-right-precedence", "total-precedence", "general"];

/// Colmerauer's G4: a^i b^j a^j, or a^i b^i a^j c. No deterministic automaton with one stack accepts it.
const G4: &str = "
    S : X /1 | V, Y /2;
    X : 'a', U /3 | 'a', X /4;
    U : 'b', A /5 | 'b', U, A /6;
    A : 'a' /7;
    Y : 'a', 'c' /8 | 'a', Y /9;
    V : 'a', B /10 | 'a', V, B /11;
    B : 'b' /12;";

/// A program that writes the postfix row of its text. The axiom's rule must have the number 1.
fn program(rules: &str) -> String {
    let main = r#"(analyse(1; postfix); for i in 1 .. length(postfix) do write(postfix[i]; " ") end)"#;
    format!("grammar {rules}\nvector postfix;\n{main}\n")
}

fn run_with(method: &str, rules: &str, text: &str) -> common::Outcome {
    common::face_on(&["run", "--method", method], program(rules), text)
}

/// Compiles a program that uses the library's inner names.
fn system_build(method: &str, source: &str) -> common::Outcome {
    let scratch = common::Scratch::new();
    let options = ["--system", &format!("--method={method}")];
    let input = common::compiler_input(&options, scratch.file("program.face", source));
    common::ima().arg(common::stage("stage3.ass")).input(input).run()
}
