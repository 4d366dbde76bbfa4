//! Syntax extensions: their rules on a small language, then in FACE and JCas against expansions by hand.
//! `tests/programs/extensions` has other grammars, and FACE's hygiene.

mod common;
#[path = "extensions/random.rs"]
mod random;
#[path = "extensions/rules.rs"]
mod rules;

use common::{Outcome, Scratch, example, face, face_on, ima, ima_on, read_text};
use std::sync::LazyLock;

/// Runs `extensions/calculator.face`.
fn calculator(options: &[&str], text: impl AsRef<[u8]>) -> Outcome {
    static ASSEMBLY: LazyLock<String> =
        LazyLock::new(|| face().args(["build", "tests/extensions/calculator.face"]).run().succeeds());
    let scratch = Scratch::new();
    ima().arg(scratch.file("calculator.ass", &*ASSEMBLY)).args(options).input(text).run()
}

fn instructions(assembly: &str) -> Vec<&str> {
    assembly.lines().filter(|line| !line.starts_with(';')).collect()
}

#[test]
fn the_example_compiles_to_the_code_of_its_expansion_by_hand() {
    let by_hand = face().args(["build", "tests/extensions/by_hand.face"]).run().succeeds();
    assert_eq!(instructions(&read_text(example("extensions"))), instructions(&by_hand));
    let output = ima().arg(example("extensions")).run().succeeds();
    assert_eq!(output, " 3 1 4 1 5 9 2\n 2 9 5 1 4 1 3\n 1 1 2 3 4 5 9\n");
}

#[test]
fn extended_jcas_behaves_like_its_expansion_by_hand() {
    let output = |options: &[&str], path: &str| {
        let assembly = ima().arg(example("jcas")).args(options).arg(path).run().succeeds();
        ima_on(&[], assembly, "").succeeds()
    };
    let extended = output(&["--extensible"], "examples/extensions/collatz.cas");
    assert_eq!(extended, output(&[], "tests/extensions/by_hand.cas"));
    assert_eq!(extended, "27 takes 111 steps\n");
}

#[test]
fn without_its_flag_jcas_has_no_definitions() {
    let jcas = |source: &str| ima().arg(example("jcas")).input(source).run();
    let source = "program extsyn, finext : integer; begin ExtSyn := 4; finext := extsyn; write(finext); end.";
    assert_eq!(ima_on(&[], jcas(source).succeeds(), "").succeeds(), "4");
    let messages = jcas(&read_text("examples/extensions/collatz.cas")).fails();
    assert!(messages.contains("error: found identifier `extsyn`, expected `program`"), "{messages}");
}

#[test]
fn a_context_error_in_jcas_shows_the_meaning_and_the_use() {
    let source = "extsyn <statement> := incr <place>.1\n|-> <place>.1 := <place>.1 + 1 finext\n\
                  program b : boolean; begin\nincr b; end.";
    let outcome = ima().arg(example("jcas")).arg("--extensible").input(source).run();
    outcome.fails();
    outcome.says([":2:28: error", ":1:1: note: the extension", ":4:1: note: in the expansion"]);
}

#[test]
fn only_a_grammar_with_the_option_gets_the_code_for_it() {
    let has_code = |option: &str| {
        let program = format!("grammar {option} s : 'a' /1; vector v; (analyse(1; v))");
        face_on(&["build"], program, "").succeeds().contains("analyse_with_extensions")
    };
    assert!(!has_code(""));
    assert!(has_code("option extensible;"));
}

/// Cycles do not depend on the load of the host.
#[test]
fn a_text_without_definitions_costs_at_most_a_tenth_more() {
    let text = "print 1 + 2 * (x - 4); # extsyn\n{ set x = 77; }\n".repeat(5000);
    let cycles = |program: String| -> f64 {
        let outcome = ima_on(&["-t"], face_on(&["build"], program, "").succeeds(), &text);
        outcome.succeeds().split_whitespace().last().unwrap().parse().unwrap()
    };
    let extensible = read_text("tests/extensions/calculator.face");
    let plain = extensible.replace("option extensible;", "");
    assert!(cycles(extensible) < 1.1 * cycles(plain));
}

#[test]
fn the_method_changes_nothing() {
    let program = "grammar option extensible; skip blank = ' '; token word = '[a-z]+' /1;
                   item : word | '(', item, ',', item, ')' /2;
                   row proc say; say[1] = (->) write(text()); say[2] = (->) write(\".\");
                   (anapplyse(2; say))";
    assert!(!face_on(&["grammar"], program, "").succeeds().contains("does not apply"));
    let extended = "((a, b) extsyn <item> := 2 <item>.1 |-> (<item>.1, <item>.1) finext , 2 c)";
    for method in
        ["lr1", "ll1", "terminal-precedence", "left-right-precedence", "total-precedence", "general"]
    {
        for text in [extended, "((a, b), (c, c))"] {
            assert_eq!(face_on(&["run", "--method", method], program, text).succeeds(), "ab.cc..");
        }
    }
}
