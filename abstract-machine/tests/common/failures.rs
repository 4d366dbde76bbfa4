//! Random programs that overflow, divide by zero and misread, and show the codes and the register after each.

use abstract_machine::Dialect;
use fastrand::Rng;

const INTEGERS: [&str; 12] = [
    "0",
    "0",
    "1",
    "-1",
    "2",
    "-7",
    "46341",
    "-65536",
    "1073741824",
    "2147483646",
    "2147483647",
    "-2147483647",
];
const REALS: [&str; 10] =
    ["0.0", "-0.0", "1.5", "-0.1", "3.0", "2147483648.0", "-2.5E9", "3.0E38", "-3.0E38", "1.0E-38"];
const CLASSIC_REALS: [&str; 3] = ["1.5E308", "-1.0E200", "1.0E-300"];
const INPUT_PARTS: [&str; 22] = [
    "0",
    "1",
    "7",
    "25",
    "2147483647",
    "2147483648",
    "-",
    "-",
    "+",
    ".",
    ".",
    ".5",
    "3.0",
    "e",
    "E",
    "e2",
    "e-3",
    "e39",
    "x",
    "\t",
    " ",
    "\n",
];
/// Enough for the native engine to compile the loop, and again after its lost bets.
const PASSES: [u32; 3] = [1, 3, 40];

fn pick<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

/// R2 and R3 hold integers, R4 and R5 reals, and R6 an address.
fn operation(random: &mut Rng, dialect: Dialect) -> String {
    let is_deca = dialect == Dialect::Deca;
    let (integer, real) = (pick(random, &["R2", "R3"]), pick(random, &["R4", "R5"]));
    let least = is_deca && random.u8(..8) == 0;
    let literal = format!("#{}", if least { "-2147483648" } else { pick(random, &INTEGERS) });
    let is_huge = !is_deca && random.bool();
    let real_literal = format!("#{}", pick(random, if is_huge { &CLASSIC_REALS } else { &REALS }));
    let whole = pick(random, &[&literal, &literal, "R2", "R3", "1(GB)"]);
    let fraction = pick(random, &[&real_literal, &real_literal, "R4", "R5", "2(GB)"]);
    let divisions = if is_deca { ["QUO", "REM"] } else { ["DIV", "MOD"] };
    match random.u8(..19) {
        0 | 1 => format!("LOAD {literal},{integer}"),
        2 => format!("LOAD {real_literal},{real}"),
        3..6 => format!("{} {whole},{integer}", pick(random, &["ADD", "SUB", "MUL", "MUL", "OPP", "CMP"])),
        6 | 7 => format!("{} {whole},{integer}", pick(random, &divisions)),
        8..11 => format!("{} {fraction},{real}", pick(random, &["ADD", "SUB", "MUL", "DIV", "OPP", "CMP"])),
        11 => format!("INT {fraction},{integer}"),
        12 => format!("FLOAT {whole},{real}"),
        13 => format!("LOAD {integer},R1|CMP {whole},R1|RINT|STORE R1,1(GB)"),
        14 => format!("LOAD {real},R1|CMP {fraction},R1|RFLOAT|STORE R1,2(GB)"),
        15 if is_deca => format!("{} {integer}", pick(random, &["SHL", "SHL", "SHR"])),
        16 if is_deca => format!("LOAD {fraction},R1|FMA R4,{real}"),
        17 if is_deca => {
            pick(random, &["CMP #null,R6", "CMP R6,R6", "NEW #4000,R6", "LEA 40000000(R6),R7"]).into()
        }
        _ => format!("TSTO #{}", pick(random, &["1", "9999", "1000000"])),
    }
}

/// The text and its input, which is longer than it can read.
pub fn program(seed: u64, dialect: Dialect) -> (String, Vec<u8>) {
    let random = &mut Rng::with_seed(seed);
    let passes = PASSES[random.usize(..PASSES.len())];
    let mut text = format!(
        "ADDSP #2|LOAD #3,R2|LOAD #-5,R3|LOAD #2.5,R4|LOAD #-1.0,R5|LEA 1(GB),R6|STORE R2,1(GB)|STORE R4,2(GB)\
         |LOAD #{passes},R15|pass:"
    );
    for label in 0..random.u8(3..12) {
        for _ in 0..random.u8(1..4) {
            // A store after a read would hide the codes that it left.
            let operation = operation(random, dialect);
            text += "|";
            text += if random.bool() { operation.split("|STORE").next().unwrap() } else { &operation };
        }
        text += &match random.u8(..4) {
            0 => {
                format!("|BOV a{label}|BGT b{label}|WSTR \"le\"|BRA b{label}|a{label}: WSTR \"ov\"|b{label}:")
            }
            1 => format!("|BOV a{label}|WSTR \"ok\"|a{label}: BLT b{label}|WSTR \"ge\"|b{label}:"),
            _ => "|SOV R8|SLT R9|SEQ R1|WINT|LOAD R9,R1|WINT|LOAD R8,R1|WINT".into(),
        };
        for (place, write) in [
            ("R2", "WINT"),
            ("R3", "WINT"),
            ("1(GB)", "WINT"),
            ("R4", "WFLOAT"),
            ("R5", "WFLOAT"),
            ("2(GB)", "WFLOAT"),
        ] {
            text.extend(random.bool().then(|| format!("|WSTR \" \"|LOAD {place},R1|{write}")));
        }
        text += "|WNL";
    }
    text += "|SUB #1,R15|BGT pass|HALT|";
    let mut input = String::new();
    for _ in 0..passes * 40 {
        (0..random.u8(1..5)).for_each(|_| input += pick(random, &INPUT_PARTS));
        input += pick(random, &["1 ", "\n0\n", "5 ", " 4 "]);
    }
    (text.replace('|', "\n"), input.into())
}
