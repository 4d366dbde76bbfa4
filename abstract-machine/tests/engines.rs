//! The engines agree with `step`, and so with each other, on output, errors and cycles.

mod common;

use abstract_machine::{Dialect, Options};
use common::generator::{self, Features};
use common::{assemble, dialect_for, options, output, run_everywhere, run_once, run_with, seeds};
use std::io::Write;
use std::process::Command;

const INPUT: &[u8] = b"plain text, \0, \xc3\xa9, \xe2\x82\xac, \xf0\x9f\x99\x82 and half of one: \xe2\x82";

#[test]
fn random_programs_run_alike() {
    let mut halted = 0;
    for seed in seeds(600) {
        let text = generator::program(seed, Features { wildness: 0, portable: false });
        let program = assemble(&text, dialect_for(seed)).unwrap();
        let options = options(|options| options.count_cycles = seed % 4 < 2);
        let run = run_everywhere(&program, &options, INPUT, &format!("seed {seed}\n{text}"));
        halted += u64::from(run.result.is_ok_and(|outcome| outcome.status == 0));
    }
    assert!(halted > seeds(600).count() as u64 / 2, "only {halted} programs ran to their end");
}

#[test]
fn wild_programs_fail_alike() {
    let mut failed = 0;
    for seed in seeds(1500) {
        let text = generator::program(seed, Features { wildness: 30, portable: false });
        let (program, context) =
            (assemble(&text, dialect_for(seed)).unwrap(), format!("seed {seed}\n{text}"));
        let mut options = options(|options| {
            options.stack = Some([10_000, 10_000, 40][seed as usize % 3]);
            options.max_steps = Some(50_000);
        });
        let run = run_everywhere(&program, &options, INPUT, &context);
        if !run.result.as_ref().is_err_and(|message| message.contains("--max-steps")) {
            options.max_steps = None;
            assert_eq!(run_everywhere(&program, &options, INPUT, &context), run);
        }
        failed += u64::from(run.result.is_err());
    }
    assert!(failed > seeds(1500).count() as u64 / 4, "only {failed} programs failed");
}

#[test]
fn limits_stop_at_the_same_instruction() {
    for seed in seeds(200) {
        let text = generator::program(seed, Features { wildness: 0, portable: false });
        let options = options(|options| {
            options.count_cycles = true;
            options.max_steps = (seed % 3 != 0).then_some(seed * 7 % 1500);
            options.max_cycles = (seed % 3 != 1).then_some(seed * 61 % 9000);
        });
        run_with(&text, dialect_for(seed), &options, INPUT);
    }
}

/// `IMA_REFERENCE` names Ensimag's ima 2020a.
#[test]
fn random_programs_run_as_on_the_reference_emulator() {
    let Some(reference) = std::env::var_os("IMA_REFERENCE") else { return };
    for seed in seeds(150) {
        let text = generator::program(seed, Features { wildness: 0, portable: true });
        let mut file = tempfile::NamedTempFile::new().unwrap();
        file.write_all(text.as_bytes()).unwrap();
        let theirs = Command::new(&reference).arg(file.path()).output().unwrap();
        let ours = run_once(&assemble(&text, Dialect::Deca).unwrap(), &Options::default(), b"");
        assert_eq!(ours.output, String::from_utf8_lossy(&theirs.stdout), "seed {seed}\n{text}");
    }
}

#[test]
fn division_by_a_constant_is_exact() {
    let edges = [2, 3, 7, 10, 641, 65_536, 1_000_003, 1 << 30, (1 << 30) + 1, i32::MAX - 1, i32::MAX];
    let numbers: Vec<i32> = edges.iter().flat_map(|&edge| [edge, -edge]).chain([i32::MIN]).collect();
    let input: String = numbers.iter().map(|number| format!("{number} ")).collect();
    for &divisor in &numbers {
        let each = ["QUO", "REM", "MOD"].map(|opcode| format!("LOAD R2,R1|{opcode} #{divisor},R1|WINT|WNL|"));
        let text = format!("next: RINT|BOV done|LOAD R1,R2|{}BRA next|done:", each.concat());
        let wanted = numbers.iter().map(|&number| {
            let (number, divisor) = (i64::from(number), i64::from(divisor));
            format!(
                "{}\n{}\n{}\n",
                number / divisor,
                number % divisor,
                (number % divisor + divisor) % divisor
            )
        });
        assert_eq!(output(&text, Dialect::Deca, input.as_bytes()), wanted.collect::<String>());
    }
}

#[test]
fn recursion_goes_deeper_than_the_hosts_stack() {
    let text = ";@stack 3000000|LOAD #1000000,R0|LOAD #0,R1|BSR down|WINT|BRA done\
                |down: SUB #1,R0|BEQ back|BSR down|back: ADD #1,R1|RTS|done:";
    assert_eq!(output(text, Dialect::Classic, b""), "1000000");
}

#[test]
fn calls_need_not_match_returns() {
    let never_returns = "LOAD #0,R1|again: BSR drop|drop: SUBSP #2|ADD #1,R1|CMP #300000,R1|BLT again|WINT";
    assert_eq!(output(never_returns, Dialect::Classic, b""), "300000");
    let returns_elsewhere = "LOAD #0,R1|again: BSR divert|ERROR|there: ADD #1,R1|CMP #5000,R1|BLT again\
                             |WINT|HALT\
                             |divert: LOAD there,R2|STORE R2,-1(LB)|RTS";
    assert_eq!(output(returns_elsewhere, Dialect::Classic, b""), "5000");
}

#[test]
fn a_loop_may_span_several_regions() {
    let body = "ADD #1,R1|CMP #0,R1|BLT top|".repeat(3000);
    let text = format!("LOAD #0,R1|top: {body}CMP #90000,R1|BLT top|WINT");
    assert_eq!(output(&text, Dialect::Classic, b""), "90000");
}

#[test]
fn bytes_are_copied_across_buffer_ends() {
    let input: Vec<u8> = (0..200_000u32).map(|index| (index % 251) as u8).collect();
    let copied = output("next: RUTF8 ;@byte|BEQ done|WUTF8 ;@byte|BRA next|done:", Dialect::Classic, &input);
    assert!(copied.chars().eq(input.into_iter().map(char::from)));
}

#[test]
fn accesses_are_checked_at_both_ends_of_the_stack() {
    let options = options(|options| options.stack = Some(8));
    // LB is 2 and SP is 3.
    let start = "BSR f|f: LOAD #4,R2|LEA 5(GB),R3|PUSH R2";
    for (form, base) in [("GB", 0), ("LB", 2), ("SP", 3), ("R3", 5), ("GB,R2", 4), ("LB,R2", 6), ("R3,R2", 9)]
    {
        for offset in [-1030, -1, 0, 1, 8, 9, 1030] {
            let address = format!("{}({form})", offset - base);
            for access in [format!("STORE R2,{address}"), format!("LOAD {address},R4")] {
                let run = run_with(&format!("{start}|{access}|HALT"), Dialect::Classic, &options, b"");
                assert_eq!(run.result.is_ok(), (1..=8).contains(&offset), "{access}");
            }
        }
    }
}

#[test]
fn a_sum_that_overflows_into_a_valid_index_still_sets_ov() {
    for amount in ["R3", "#-2147483647", "9(GB)"] {
        let text = format!(
            "LOAD #-2147483647,R3|STORE R3,9(GB)|STORE R3,2(GB)|LOAD R3,R2|BRA a\
             |a: ADD {amount},R2|LOAD 0(GB,R2),R4|SOV R1|WINT"
        );
        assert_eq!(output(&text, Dialect::Deca, b""), "1", "{amount}");
    }
}
