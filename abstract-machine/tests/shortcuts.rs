//! Random programs aimed at the machine's shortcuts: the checks that native code merges or spares, and the
//! lines that the assembler does not read again.

mod common;

use abstract_machine::Dialect;
use common::generator::{self, Features};
use common::{assemble, dialect_for, options, run_everywhere, run_once, seeds};
use fastrand::Rng;

const STACK: i32 = 400;
const CELLS: i32 = 6;

fn edge(random: &mut Rng) -> i32 {
    match random.u8(..6) {
        0 => random.i32(-1..2),
        1 | 2 => random.i32(1..CELLS),
        3 => STACK - random.i32(-1..4),
        _ => STACK - random.i32(0..70),
    }
}

/// Something that ends with a word in R2.
fn guarded_access(random: &mut Rng) -> String {
    let (cell, bound) = (random.i32(1..=CELLS), random.choice([0, 0, 0, 1, -1]).unwrap());
    let branch = random.choice(["BLE", "BLE", "BLE", "BLT", "BEQ"]).unwrap();
    let offsets = [(); 3].map(|()| random.choice([0, 0, 1, 2, 31, 32, 33, 40]).unwrap());
    let stores = offsets.map(|offset| format!("STORE R4,{offset}(GB,R2)")).join("|");
    let check = format!("CMP #{bound},R2|{branch} fault");
    match random.u8(..6) {
        0 => format!("LOAD {cell}(GB),R2|{check}"),
        // A comparison that is tested only after a jump back.
        4 => format!(
            "LOAD #2,R2|l.{0}: SGT R1|WINT|SUB #1,R2|BEQ m.{0}|CMP #{1},R2|BRA l.{0}|m.{0}:",
            random.u32(..),
            bound + 1
        ),
        1 => format!("LOAD {cell}(GB),R2|BRA l.{0}|l.{0}: {check}|{stores}", random.u32(..)),
        2 => format!("LOAD {cell}(GB),R2|LOAD #{},R4|{stores}|LOAD {}(GB,R2),R2", edge(random), offsets[1]),
        // Tests that may leave only one value.
        3 => format!(
            "LOAD {cell}(GB),R2|CMP #1,R2|BLT fault|CMP #{},R2|BGT fault|STORE R2,9(GB)|LOAD 9(GB),R2",
            random.i32(1..3)
        ),
        _ => format!("BSR frame|LOAD {cell}(GB),R2"),
    }
}

fn guarded_program(random: &mut Rng, dialect: Dialect) -> String {
    let mut lines =
        vec![format!("ADDSP #{}|LOAD #7,R4", STACK - random.choice([300, 30, 27, 26, 25, 4]).unwrap())];
    for cell in 1..=CELLS {
        lines.push(match random.u8(..16) {
            0 => continue,
            1 => format!("LOAD #1.5,R2|STORE R2,{cell}(GB)"),
            2 if dialect == Dialect::Deca => format!("LOAD #{},R2|STORE R2,{cell}(GB)", i32::MIN),
            _ => format!("LOAD #{},R2|STORE R2,{cell}(GB)", edge(random)),
        });
    }
    lines.extend((0..4).map(|_| guarded_access(random) + "|SGT R1|WINT|LOAD R2,R1|WINT|WNL"));
    // A routine may also return to a frame that it has moved.
    let moved = format!("LEA {}(GB),R5|SUBSP #1|PUSH R5", STACK - random.i32(0..30));
    let (word, moved) = (random.i32(20..28), if random.u8(..3) == 0 { &moved } else { "" });
    lines.push(format!("HALT|frame: BSR inner|STORE R4,{word}(LB)|RTS|inner: STORE R4,{}(LB)", word - 2));
    lines.push(format!("{moved}|RTS|fault: WSTR \"refused\" ;@fault|ERROR"));
    lines.join("|")
}

#[test]
fn merged_checks_stop_where_the_single_ones_do() {
    let mut halted = 0;
    for seed in seeds(2500) {
        let text = guarded_program(&mut Rng::with_seed(seed), dialect_for(seed));
        let program = assemble(&text, dialect_for(seed)).unwrap();
        // A moved frame can make a program go round for ever.
        let mut options =
            options(|options| (options.stack, options.max_steps) = (Some(STACK as usize), Some(999)));
        let run = run_everywhere(&program, &options, b"", &text);
        if !run.result.as_ref().is_err_and(|message| message.contains("--max-steps")) {
            options.max_steps = None;
            run_everywhere(&program, &options, b"", &text);
        }
        halted += usize::from(run.result.is_ok_and(|outcome| outcome.status == 0));
    }
    assert!(halted > seeds(2500).count() / 20, "only {halted} programs ran to their end");
}

#[test]
fn repeated_lines_mean_what_they_did_the_first_time() {
    let options = options(|options| options.max_steps = Some(50_000));
    for seed in seeds(200) {
        // Blanks move what tells two lines apart to the edges of the bytes that are compared.
        let blanks = " ".repeat(seed as usize % 24);
        let text = generator::program(seed, Features { wildness: 30, portable: false });
        let repeating: String = text.lines().map(|line| format!("{blanks}{line}\n")).collect();
        let distinct: String =
            repeating.lines().zip(1..).map(|(line, number)| format!("{line} ; {number}\n")).collect();
        let [repeating, distinct] = [repeating, distinct]
            .map(|text| run_once(&assemble(&text, dialect_for(seed)).unwrap(), &options, b""));
        assert_eq!(repeating, distinct, "seed {seed}\n{text}");
    }
}

#[test]
fn a_repeated_line_with_a_label_is_refused() {
    let text = format!("{}; {}", "a: WNL|".repeat(2), "-".repeat(40));
    let error = assemble(&text, Dialect::Classic).err().unwrap();
    assert!(error.to_string().contains("the label `a` is already defined on line 1"), "{error}");
}

#[test]
fn a_translation_for_other_conditions_is_not_used() {
    let program = assemble("LOAD #500,R1|STORE R1,0(GB,R1)|WINT|HALT", Dialect::Classic).unwrap();
    let translated = program.translated(&options(|_| ())).unwrap();
    for options in [
        options(|options| options.stack = Some(499)),
        options(|options| options.count_cycles = true),
        options(|options| options.max_steps = Some(2)),
        options(|options| options.line_feed_after_writes = true),
    ] {
        assert_eq!(run_once(&translated, &options, b""), run_once(&program, &options, b""), "{options:?}");
    }
}
