//! The quality of the generated code: what it holds, and what it leaves out.

use crate::common::{ima_on, read, read_text};
use crate::{compiled, generator, program};

fn opcodes(assembly: &str) -> Vec<&str> {
    assembly.lines().filter_map(|line| line.split('\t').nth(1)?.split(' ').next()).collect()
}

/// The assembly from the label that the last backward branch goes to, down to that branch.
fn last_loop(assembly: &str) -> String {
    let lines: Vec<_> = assembly.lines().collect();
    let goes_back = |end: usize| {
        let label = format!("{}:", lines[end].strip_prefix("\tB")?.split([' ', '\t']).nth(1)?);
        let start = lines[..end].iter().position(|line| *line == label)?;
        Some(lines[start..=end].join("\n"))
    };
    (0..lines.len()).rev().find_map(goes_back).expect("a loop")
}

#[test]
fn only_the_course_instructions_are_used() {
    let course = "LOAD STORE LEA ADD SUB MUL DIV MOD OPP CMP FLOAT INT SEQ SNE SLT SLE SGT SGE BRA BEQ BNE BLT BLE \
                  BGT BGE BOV RINT RFLOAT WINT WFLOAT WSTR WNL TSTO ADDSP HALT";
    for seed in 0..10 {
        let assembly = compiled(generator::random_case(seed).text);
        assert!(assembly.is_ascii() && !assembly.contains(";@"));
        for opcode in opcodes(&assembly) {
            assert!(course.split(' ').any(|known| known == opcode), "{opcode} with seed {seed}");
        }
    }
}

#[test]
fn constants_are_folded() {
    let assembly =
        compiled(program("", "if 2 < 3 then write(-7 mod 3 + 10 div 4, 1 / 3 * 3); else write(0); end;"));
    assert_eq!(opcodes(&assembly), ["LOAD", "WINT", "LOAD", "WFLOAT", "HALT"]);
    assert!(assembly.contains("#4,") && assembly.contains("#9.99999999999999E-1,"), "{assembly}");
}

#[test]
fn a_loop_within_its_bounds_has_no_check_and_no_variable_in_memory() {
    let declarations = "i, j : integer; n : 1 .. 50; t : array [1 .. 50] of integer;";
    let statements = "read(n); for i := 1 to n do t[i] := n; end;";
    let counted = last_loop(&compiled(program(declarations, statements)));
    assert_eq!(opcodes(&counted), ["ADD", "STORE", "CMP", "BLT"]);
    let statements = "read(n); j := 1; while j <= n do t[j] := 0; j := j + 2; end;";
    let tested = last_loop(&compiled(program(declarations, statements)));
    assert_eq!(opcodes(&tested), ["STORE", "ADD", "CMP", "BLE"]);
}

#[test]
fn only_the_unproved_side_of_an_index_is_checked() {
    let source = program(
        "i, n : integer; t : array [1 .. 50] of 0 .. 0;",
        "read(n); for i := 1 to n do t[i] := 0; end;",
    );
    let assembly = compiled(source);
    assert!(assembly.contains("BGT indice") && !assembly.contains("BLT indice"), "{assembly}");
}

#[test]
fn a_column_is_walked_without_multiplying() {
    let declarations = "i, j : 1 .. 37; m : array [1 .. 37] of array [1 .. 37] of integer;";
    let column =
        last_loop(&compiled(program(declarations, "read(j); for i := 1 to 37 do m[i][j] := j * j; end;")));
    assert_eq!(opcodes(&column), ["ADD", "ADD", "STORE", "CMP", "BLT"]);
}

#[test]
fn a_result_is_computed_once() {
    let source = program("x : real;", "read(x); if x * x > 2 then write(x * x); else write(1 - x * x); end;");
    assert_eq!(opcodes(&compiled(source)).iter().filter(|opcode| **opcode == "MUL").count(), 1);
}

#[test]
fn samples_take_no_more_cycles_than_the_readme_says() {
    let readme = read_text("examples/jcas/README.md");
    for name in ["queens", "pi_digits", "gauss"] {
        let row = readme.lines().find(|line| line.starts_with(&format!("| {name} |"))).unwrap();
        let stated: u64 = row.split('|').nth(2).unwrap().trim().replace(',', "").parse().unwrap();
        let sample = |extension| read(format!("examples/jcas/samples/{name}.{extension}"));
        let output = ima_on(&["-t"], compiled(sample("cas")), sample("in")).succeeds();
        let cycles: u64 = output.split_whitespace().last().unwrap().parse().unwrap();
        assert!(cycles <= stated, "{name} takes {cycles} cycles");
    }
}
