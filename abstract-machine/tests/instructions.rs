//! What each instruction does, checked on every engine.

mod common;

use abstract_machine::Dialect::{self, Classic, Deca};
use abstract_machine::Options;
use common::{options, output, run_with};

/// Writes OV, LT and EQ as digits, then R2 through `write`.
fn after(text: &str, write: &str, dialect: Dialect, input: &str) -> String {
    let codes = "SOV R13|SLT R14|SEQ R15|LOAD R13,R1|WINT|LOAD R14,R1|WINT|LOAD R15,R1|WINT";
    output(&format!("{text}|{codes}|WSTR \" \"|LOAD R2,R1|{write}"), dialect, input.as_bytes())
}

#[test]
fn integer_arithmetic() {
    for (dialect, left, operation, wanted) in [
        (Classic, 5, "ADD #-5,R2", "001 0"),
        (Classic, 5, "SUB #7,R2", "010 -2"),
        (Classic, -46340, "MUL #46340,R2", "010 -2147395600"),
        (Classic, -7, "DIV #2,R2", "010 -3"),
        (Classic, -7, "MOD #2,R2", "000 1"),
        (Classic, 7, "MOD #-2,R2", "010 -1"),
        (Classic, 7, "OPP R2,R2", "010 -7"),
        (Deca, -7, "REM #2,R2", "010 -1"),
        (Deca, -7, "SHR R2", "010 -3"),
        (Deca, -7, "SHL R2", "010 -14"),
        (Deca, -i32::MAX, "SUB #1,R2", "010 -2147483648"),
        (Deca, i32::MIN, "OPP R2,R2", "010 -2147483648"),
        (Deca, i32::MIN, "REM #-1,R2", "001 0"),
        (Deca, i32::MIN, "PUSH R2|LOAD #0,R2|POP R2", "010 -2147483648"),
        (Deca, i32::MAX, "ADD #2,R2", "110 -2147483647"),
    ] {
        assert_eq!(
            after(&format!("LOAD #{left},R2|{operation}"), "WINT", dialect, ""),
            wanted,
            "{operation}"
        );
    }
}

#[test]
fn overflow_is_set_kept_and_cleared_by_dialect() {
    let failed = "LOAD #1,R2|QUO #0,R2|";
    for (text, classic, deca) in [
        ("LOAD #-2147483647,R2|SUB #1,R2", "1", "0"),
        ("LOAD #-65536,R2|MUL #32768,R2", "1", "0"),
        ("LOAD #65536,R2|MUL R2,R2", "1", "1"),
        ("LOAD #-2147483647,R2|SUB #1,R2|QUO #-1,R2", "0", "1"),
        ("LOAD #1.0,R2|DIV #0.0,R2", "1", "1"),
        ("LOAD #1.0E30,R2|MUL R2,R2", "0", "1"),
        ("INT #-2147483648.0,R2", "1", "0"),
        ("INT #2147483648.0,R2", "1", "1"),
        ("TSTO #10000", "0", "0"),
        ("ADDSP #1|TSTO #10000", "1", "1"),
        ("ADDSP #9|TSTO #2147483647", "1", "1"),
        (&format!("{failed}LOAD R9,R3"), "0", "1"),
        (&format!("{failed}CMP #1,R2"), "0", "1"),
        (&format!("{failed}SHL R2|LEA 0(GB),R3|WSTR \"\""), "1", "1"),
        (&format!("{failed}ADD #0,R2"), "0", "0"),
    ] {
        let text = format!("{text}|SOV R1|WINT");
        assert_eq!([Classic, Deca].map(|dialect| output(&text, dialect, b"")), [classic, deca], "{text}");
    }
}

#[test]
fn moves_set_the_comparison_by_type_and_dialect() {
    for (text, classic, deca) in [
        ("LOAD R9,R3", "000", "000"),
        ("here: LOAD here,R3", "000", "000"),
        ("LOAD #-0.0,R3", "001", "001"),
        ("LOAD #null,R3", "000", "001"),
        ("PEA 1(GB)|POP R3", "000", "010"),
        ("FLOAT #-1,R3", "010", "000"),
        ("LEA 1(GB),R3|LEA 1(LB),R4|CMP R3,R4", "001", "001"),
        ("LEA 9(GB),R3|CMP #null,R3", "010", "010"),
    ] {
        let found = [Classic, Deca].map(|dialect| after(&format!("LOAD #1,R2|{text}"), "", dialect, ""));
        assert_eq!(found.each_ref().map(|codes| codes.trim()), [classic, deca], "{text}");
    }
    assert_eq!(output("SNE R1|WINT|SGT R1|WINT|SLE R1|WINT|SOV R1|WINT", Classic, b""), "1100");
}

#[test]
fn reals_are_rounded_and_written_by_dialect() {
    for (dialect, text, wanted) in [
        (Classic, "LOAD #0.1,R1|ADD #0.2,R1|CMP #0.3,R1|SEQ R1|WINT", "1"),
        (Classic, "LOAD #2.0,R1|DIV #3.0,R1|MUL #3.0,R1|WFLOAT", "2.00000000000000E+00"),
        (Classic, "LOAD #1.0E-30,R1|DIV #3.0,R1|MUL #3.0,R1|WFLOAT", "9.99999999999999E-31"),
        (Classic, "LOAD #100000000000000.0,R1|ADD #0.5,R1|WFLOAT", "1.00000000000001E+14"),
        (Classic, "LOAD #-9.999999999999999E99,R1|WFLOAT", "-1.00000000000000E+100"),
        (Classic, "OPP #0.0,R1|WFLOAT", "-0.00000000000000E+00"),
        (Deca, "LOAD #1234565.0,R1|WFLOAT", "1.23457e+06"),
        (Deca, "FLOAT #16777217,R1|WFLOATX", "0x1p+24"),
        (Deca, "SETROUND_UPWARD|FLOAT #16777217,R1|WFLOATX", "0x1.000002p+24"),
        (Deca, "SETROUND_DOWNWARD|LOAD #1.0,R1|SUB #1.0E-30,R1|WFLOATX", "0x1.fffffep-1"),
        (Deca, "SETROUND_DOWNWARD|LOAD #1.0,R1|SUB R1,R1|WFLOATX", "-0x0p+0"),
        (Deca, "SETROUND_TOWARDZERO|LOAD #1.0E30,R1|MUL R1,R1|WFLOATX", "0x1.fffffep+127"),
        (Deca, "LOAD #0x1.ffffffp0,R1|WFLOATX|LOAD #-0x0.8p-148,R1|WFLOATX", "0x1.fffffep+0-0x1p-149"),
        (Deca, "LOAD #-1.0,R1|LOAD #0x1.000002p0,R2|FMA #0x1.fffffcp-1,R2|LOAD R2,R1|WFLOATX", "-0x1p-46"),
    ] {
        assert_eq!(output(text, dialect, b""), wanted, "{text}");
    }
}

#[test]
fn numbers_are_read_up_to_a_wrong_character() {
    let read = |instruction: &str, write: &str, count: usize, input: &str| {
        let each = |n| format!("{instruction}|BOV f{n}|{write}|BRA e{n}|f{n}: WSTR \"OV\"|e{n}: WSTR \" \"");
        output(&(0..count).map(each).collect::<Vec<_>>().join("|"), Deca, input.as_bytes())
    };
    assert_eq!(read("RINT", "WINT", 7, " +4\n\n-2e2 3.8 2147483648 -\n"), "4 -200 OV 8 OV OV OV ");
    assert_eq!(read("RINT", "WINT", 2, &format!("{}1 7", "0".repeat(79))), "1 7 ");
    assert_eq!(read("RINT", "WINT", 3, "1\t2"), "OV 2 OV ");
    assert_eq!(read("RFLOAT", "WFLOATX", 4, "1.5e+1 4 2. 1.0E39"), "0x1.ep+3 OV OV OV ");
    assert_eq!(
        read("SETROUND_DOWNWARD|RFLOAT", "WFLOATX", 2, "0.99999999999999999999 0.5"),
        "0x1.fffffep-1 0x1p-1 "
    );
    assert_eq!(output("RFLOAT|SOV R1|WINT|RUTF8|WUTF8", Deca, b"3e45 z"), "1z");
    assert_eq!(output("RINT|RUTF8|WINT|RINT|RUTF8|WINT", Deca, b"1 a2\n"), "9710");
}

#[test]
fn characters_are_packed_bytes() {
    let text = "RUTF8|WINT|WSTR \" \"|".repeat(5);
    assert_eq!(output(&text, Deca, b"a\xc3\xa9\xf0\x9f\x99\x82\0\xe2\x82"), "97 50089 -257975934 0 0 ");
    assert_eq!(
        output("LOAD #50089,R1|WUTF8|LOAD #0,R1|WUTF8|LOAD #255,R1|WUTF8", Deca, b""),
        "\u{c3}\u{a9}\u{ff}"
    );
}

#[test]
fn the_heap_counts_live_words() {
    let text = "NEW #6000,R2|SOV R1|WINT|NEW #4001,R3|SOV R1|WINT|LEA 5(R2),R2|LOAD R2,R4|DEL R2|NEW #10000,R3\
                |SOV R1|WINT|NEW #0,R5|SOV R1|WINT|DEL R4|SOV R1|WINT|NEW #-1,R5|SOV R1|WINT";
    assert_eq!(output(text, Deca, b""), "010011");
    let churn = "LOAD #200000,R1|a: NEW #3,R2|STORE R1,2(R2)|LOAD 2(R2),R1|DEL R2|SUB #1,R1|BGT a|WINT";
    assert_eq!(output(churn, Deca, b""), "0");
}

#[test]
fn the_clock_starts_with_the_program() {
    let text = "SCLK|CMP #700000000,R1|SGT R1|WINT|CLK|CMP #60.0,R1|SLT R1|WINT";
    assert_eq!(output(text, Deca, b""), "11");
}

#[test]
fn errors_name_the_line_and_the_cause() {
    for (text, message) in [
        (
            "WNL|ADD #1,R2",
            "2:1: error: ADD needs two integers or two reals, not an integer and an undefined value",
        ),
        ("LOAD #1.0,R1|  WINT", "2:3: error: WINT needs an integer in R1, not a real"),
        ("LOAD #1,R2|LOAD 0(R2),R1", "2:1: error: the base R2 holds an integer"),
        ("LOAD #null,R2|LEA 0(R2),R1", "2:1: error: the base R2 holds the null address"),
        ("LOAD 1(GB,R3),R1", "1:1: error: the index R3 holds an undefined value"),
        ("POP R1", "1:1: error: 0(GB) is below the stack"),
        ("a: BSR a", "1:4: error: stack overflow: 10001(GB) is beyond the stack's 10000 words"),
        ("LOAD #-2147483647,R1|LOAD -2147483647(GB,R1),R1", "2:1: error: -4294967294(GB) is below"),
        ("NEW #2,R1|LOAD 2(R1),R1", "2:1: error: offset 2 is outside a heap block of size 2"),
        ("NEW #2,R1|LOAD R1,R2|DEL R1|NEW #2,R1|LOAD 0(R2),R1", "5:1: error: this heap block has been freed"),
        ("RTS", "1:1: error: RTS finds no return address"),
        ("BSR a|a: STORE R0,0(LB)|RTS", "3:1: error: RTS finds no return address"),
        ("LOAD #1,R1|BEQ R1", "2:1: error: BEQ needs a code address, not an integer"),
        ("a: LOAD a,R1|CMP R1,R1", "2:1: error: CMP needs two integers, reals or memory addresses"),
        ("WNL|WNL", "2:1: error: the program runs past its last instruction"),
        ("WNL|BRA a|WNL|a:", "2:1: error: no instruction follows the place jumped to"),
    ] {
        let error = run_with(text, Deca, &Options::default(), b"").result.unwrap_err();
        assert!(error.starts_with(&format!("t.ass:{message}")), "{text}: {error}");
    }
}

#[test]
fn cycles_add_the_operands_cost() {
    for (text, classic, deca) in [
        ("LOAD #1,R1|STORE R1,1(GB)|ADD 0(GB,R1),R1", 17, 17),
        ("WSTR \"abc\"|WNL|TSTO #1", 42, 42),
        ("BEQ a|BNE a|a: SEQ R1|SNE R1", 14, 18),
        ("BSR a|BRA b|a: RTS|b:", 22, 26),
        ("LOAD #7,R1|DIV R1,R1|QUO R1,R1|FLOAT R1,R1|DIV R1,R1", 167, 167),
    ] {
        let counting = options(|options| options.count_cycles = true);
        let cycles =
            |dialect| run_with(&format!("{text}|HALT"), dialect, &counting, b"").result.unwrap().cycles;
        assert_eq!([Classic, Deca].map(cycles), [Some(classic + 1), Some(deca + 1)], "{text}");
    }
}

#[test]
fn max_steps_counts_instructions_exactly() {
    let run = |steps| {
        let text = "LOAD #50000,R1|a: SUB #1,R1|BGT a|HALT";
        run_with(text, Classic, &options(|options| options.max_steps = Some(steps)), b"").result
    };
    assert!(run(100_002).is_ok());
    assert!(
        run(100_001)
            .unwrap_err()
            .starts_with("t.ass:4:1: error: the program has not ended after 100001 steps")
    );
}

/// A product with 1 is rounded as any result is, and WFLOAT gets its digits in another way.
#[test]
fn classic_results_are_the_nearest_to_their_fifteen_digits() {
    let mut random = fastrand::Rng::with_seed(1);
    let near_powers =
        (-12..18).flat_map(|power| [1.0 - 3e-16, 1.0, 1.0 + 3e-16].map(|it| it * 10f64.powi(power)));
    let anywhere = (0..4000).map(|_| random.f64() * 2f64.powi(random.i32(-40..60)));
    for batch in near_powers.chain(anywhere).collect::<Vec<_>>().chunks(500) {
        let load = |value: &f64| format!("LOAD #{value:.17E},R1");
        let digits =
            output(&batch.iter().map(|it| load(it) + "|WFLOAT|WNL|").collect::<String>(), Classic, b"");
        let check = |(value, digits)| format!("{}|MUL #1.0,R1|CMP #{digits},R1|SEQ R1|WINT|", load(value));
        let text: String = batch.iter().zip(digits.lines()).map(check).collect();
        assert_eq!(output(&text, Classic, b""), "1".repeat(batch.len()));
    }
}
