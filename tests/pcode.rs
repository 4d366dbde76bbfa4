//! `examples/pcode` on P-code written directly. `galileo.rs` runs it on what the compiler writes.

mod common;

use common::{Outcome, example, ima, read_text};

fn execute(code: &str) -> Outcome {
    ima().arg(example("pcode")).input(code).run()
}

#[test]
fn the_sample_writes_its_squares() {
    let sample = read_text("examples/pcode/samples/squares.p");
    assert_eq!(execute(&sample).succeeds(), read_text("examples/pcode/samples/squares.out"));
}

#[test]
fn numbers_case_types_and_the_end_are_optional() {
    assert_eq!(execute("ldc E -2\nLDC +5 % five\nAdd E\necrire").succeeds(), "3\n");
    assert_eq!(execute("LDC 1\nTJP 3\nERREUR\nLIRE\nECRIRE\nend\r\n\t12\r\n").succeeds(), "12\n");
}

#[test]
fn blocks_move_in_order() {
    let code = "INIT IEA 4  LDC 7 SRO 0  LDC 8 SRO 1  GLO 2 GLO 0 CPY 2  GLO 2 MOV 2 ECRIRE ECRIRE RETP";
    assert_eq!(execute(code).succeeds(), "8\n7\n");
}

#[test]
fn wrong_code_is_reported_at_its_instruction() {
    for (code, message) in [
        ("INIT\nJUMP 3", ":2:1: error: there is no instruction `JUMP`"),
        ("INIT\nLDC\nADD", ":3:1: error"),
        ("INIT\nUJP 2", ":2:1: error: there is no instruction 2"),
        ("0 : INIT\n2 : RETP", ":2:1: error: this is instruction 1, not 2"),
        ("INIT\nLDC 2147483648", ":2:5: error: this number is outside"),
        ("INIT\nIEA -1", ":2:1: error: a number of words cannot be negative"),
        ("LDC 1\nADD", ":2:1: error: the stack is empty"),
        ("INIT\nLDO 5", ":2:1: error: the address 5 is outside the stack"),
        ("INIT\nRETP", ":2:1: error: the address 0 is outside the stack"),
        ("LDC 2147483647\nMOV 2", ":2:1: error: the address 2147483647 is outside the stack"),
        ("INIT IEA 0 LDC 99 SRO 0\nRETP", ":2:1: error: there is no instruction 99 to return to"),
    ] {
        execute(code).ends_with(1).says([message]);
    }
}
