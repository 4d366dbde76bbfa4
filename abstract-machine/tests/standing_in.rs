//! Failed operations, and `--like`. `IMA_REFERENCE` names ima 2020a, and `IMA_CLASSIC_REFERENCE` the classic one.

mod common;

use abstract_machine::Dialect::{self, Classic, Deca};
use abstract_machine::{Options, Program};
use common::{assemble, dialect_for, failures, options, output, run_everywhere, run_with, seeds};
use std::ffi::OsStr;
use std::fs::{self, File};
use std::process::Command;

const IMA: &str = env!("CARGO_BIN_EXE_ima");

fn name_of(dialect: Dialect) -> &'static str {
    if dialect == Classic { "classic" } else { "ensimag" }
}

/// The output, a character for each byte, and the status.
fn emulate(
    emulator: impl AsRef<OsStr>,
    like: Dialect,
    flags: &str,
    text: &[u8],
    input: &[u8],
) -> (String, i32) {
    let folder = tempfile::tempdir().unwrap();
    let (program, data) = (folder.path().join("t.ass"), folder.path().join("input"));
    fs::write(&program, text).and(fs::write(&data, input)).unwrap();
    let mut command = Command::new(emulator);
    command.env("IMA_LIKE", name_of(like)).args(flags.split_whitespace()).arg(program);
    let output = command.stdin(File::open(data).unwrap()).output().unwrap();
    (output.stdout.into_iter().map(char::from).collect(), output.status.code().unwrap())
}

/// Drops the explanation of an error, which each emulator words in its own way.
fn without_explanation((mut output, status): (String, i32)) -> (String, i32) {
    for (start, end) in [("** ERREUR ** Ligne", " : "), ("LIGNE ", " -- "), ("***** ligne", " : ")] {
        if let Some(at) = output.find(start) {
            output.truncate(at + output[at..].find(end).unwrap() + end.len());
        }
    }
    (output, status)
}

fn reference(dialect: Dialect) -> Option<std::ffi::OsString> {
    std::env::var_os(if dialect == Classic { "IMA_CLASSIC_REFERENCE" } else { "IMA_REFERENCE" })
}

#[test]
fn a_failure_leaves_what_the_real_emulators_leave() {
    // OV, LT and EQ, then the register. Before the operation, the codes say "greater".
    for (dialect, first, operation, wanted) in [
        (Classic, "-2147483647", "SUB #1,R2", "100 -2147483647"),
        (Classic, "65536", "MUL R2,R2", "100 65536"),
        (Deca, "65536", "MUL R2,R2", "101 0"),
        (Classic, "-7", "MOD #0,R2", "100 -7"),
        (Deca, "-7", "REM #0,R2", "100 -7"),
        (Deca, "-2147483648", "QUO #-1,R2", "100 -2147483648"),
        (Deca, "1073741825", "SHL R2", "101 0"),
        (Deca, "-7", "RINT", "100 -7"),
        (Deca, "-3.0E38", "ADD R2,R2", "110 -3.00000e+38"),
        (Deca, "-3.0", "DIV #0.0,R2", "100 -3.00000e+00"),
        (Classic, "-1.0E308", "ADD R2,R2", "100 -1.00000000000000E+308"),
    ] {
        let write = if first.contains('.') { "WFLOAT" } else { "WINT" };
        let text = format!(
            "LOAD #{first},R2|LOAD #1,R0|{operation}|SOV R3|SLT R4|SEQ R5\
             |LOAD R3,R1|WINT|LOAD R4,R1|WINT|LOAD R5,R1|WINT|WSTR \" \"|LOAD R2,R1|{write}"
        );
        assert_eq!(output(&text, dialect, b""), wanted, "{operation}");
    }
}

#[test]
fn addresses_never_wrap_around() {
    for text in [
        "ADDSP #2147483647|ADDSP #1",
        "LEA 2147483647(GB),R2|PEA 1(R2)",
        "NEW #1,R2|LEA -2147483647(R2),R2|LEA -9(R2),R2",
    ] {
        let error = run_with(&format!("{text}|HALT"), Deca, &Options::default(), b"").result.unwrap_err();
        assert!(error.contains("the address overflows"), "{error}");
    }
    let far = "NEW #2,R2|LOAD #5,R1|STORE R1,1(R2)|LEA 67108864(R2),R3|LEA 67108865(R2),R4|";
    let back = "LOAD -67108863(R3),R1|WINT|CMP R3,R4|SEQ R1|WINT|LEA 1(R3),R3|CMP R3,R4|SEQ R1|WINT|DEL R3|SOV R1|WINT";
    assert_eq!(output(&format!("{far}{back}"), Deca, b""), "5010");
    let error =
        run_with(&format!("{far}LOAD 0(R3),R1|HALT"), Deca, &Options::default(), b"").result.unwrap_err();
    assert!(error.contains("offset 67108864 is outside"), "{error}");
}

/// What the real emulators write, up to an error's explanation, and their status.
const CASES: [(Dialect, &str, &str, &str, i32); 27] = [
    (Deca, "", "WSTR \"é\" ;@stderr|HALT|", "\u{c3}\u{a9}\n", 0),
    (Deca, "", "LOAD #10,R1|WUTF8|ERROR|", "\n\n", 1),
    (Deca, "-r", "WSTR \"a\"|HALT|", "a\n", 0),
    (
        Deca,
        "-s",
        "WSTR \"a\"|LOAD #null,R2|CMP R2,R2|HALT|x:|",
        "aNombre d'instructions :        4  Temps d'execution :  23\n",
        0,
    ),
    (Deca, "-s", "WSTR \"ab\"|WINT|HALT|", "ab** IMA ** ERREUR ** Ligne 2 : ", 1),
    (Deca, "", "WSTR \"abc\"|LOAD #1,R1|DIV R1,R1|HALT|", "abc\n  ** IMA ** ERREUR ** Ligne 3 : ", 1),
    (Deca, "-p 1_0", "ADDSP #10|PUSH R0|HALT|", "  ** IMA ** ERREUR ** Ligne 2 : ", 1),
    (
        Deca,
        "",
        "LOAD B,R1|HALT|a: b: c:|",
        "Pas d'instruction apres l'etiquette b\n  ** IMA ** ERREUR ** Plus d'instructions !!\n",
        1,
    ),
    (Deca, "-T 18", "WSTR \"a\"|HALT|", "aERREUR : Limite de temps (-T) ecoulee\n", 0),
    (Deca, "-T 1", "ADD #1,R1|HALT|", "ERREUR : Limite de temps (-T) ecoulee\n", 0),
    (Deca, "-T 0", "WNL|HALT|", "\n", 0),
    (Deca, "", "mod: WNL ; a\r|\x0cHALT|; end", "\n", 0),
    (Deca, "", "WNL|HALT", "LIGNE  2 -- ", 1),
    (Deca, "", "WNL\r|HALT|", "LIGNE  1 -- ", 1),
    (Deca, "", "WNL|LOAD #1,|HALT|", "LIGNE  3 -- ", 1),
    (Deca, "", "DIV #2,R1|", "LIGNE  1 -- ", 1),
    (Deca, "", "BRA Z|BRA a|", "Etiquette non definie : a\nEtiquette non definie : z\n", 1),
    (Deca, "", "|", "Programme vide !!\n", 1),
    (Deca, "", "LOAD #0x0.123456789p0,R1|WFLOATX|HALT|", "0x1.23456p-4\n", 0),
    (Classic, "-t", "LOAD #3,R1|MUL R1,R1|TSTO #1|HALT|", "Temps d'execution :  44\n", 0),
    (Classic, "", "LEA 1(GB),R1|CMP R1,R1|HALT|", "  ** IMA ** ERREUR ** Ligne 2 : ", 0),
    (Classic, "", "WSTR \"a\"|", "a ** IMA ** ERREUR ** Plus d'instructions !!\n", 0),
    (Classic, "", "WNL|LOAD 0(SP),R1|", "***** ligne 2 : ", 0),
    (Classic, "", "ERROR|", "***** ligne 2 : ", 0),
    (Classic, "", "LOAD #null,R1|", "LIGNE  1 -- ", 0),
    (Classic, "", "WSTR \"é\"|", "LIGNE  1 -- ", 0),
    (Classic, "", "a: WNL|A: HALT|", "ERREUR ligne  2 : etiquette a deja definie !!\n", 0),
];

#[test]
fn output_and_status_are_the_real_ones() {
    for (like, flags, text, wanted, status) in CASES {
        for emulator in [IMA.into()].into_iter().chain(reference(like)) {
            let seen = emulate(&emulator, like, flags, text.replace('|', "\n").as_bytes(), b"");
            assert_eq!(without_explanation(seen), (wanted.into(), status), "{emulator:?}: {text}");
        }
    }
}

#[test]
fn flags_win_over_the_variable() {
    for (flags, wanted) in
        [("", ("a\n", 0)), ("--dialect deca", ("a", 0)), ("--like classic --dialect deca", ("", 2))]
    {
        assert_eq!(emulate(IMA, Deca, flags, b"WSTR \"a\"\nHALT\n", b""), (wanted.0.into(), wanted.1));
    }
    let (refusal, status) = emulate(IMA, Deca, "--like classic", b"QUO #1,R1\n", b"");
    assert!(status == 0 && refusal.contains("the real emulator refuses this too"), "{refusal}");
}

#[test]
fn the_engines_fail_alike() {
    let mut overflowed = 0;
    for seed in seeds(200) {
        let dialect = dialect_for(seed);
        let (text, input) = failures::program(seed, dialect);
        let options = options(|options| {
            options.count_cycles = seed % 8 < 6;
            options.max_cycles = (seed % 3 == 0).then_some(seed * 61 % 9000);
        });
        for program in [
            assemble(&text, dialect).unwrap(),
            Program::assemble_like("t", text.as_bytes(), dialect).unwrap(),
        ] {
            let run = run_everywhere(&program, &options, &input, &format!("seed {seed}\n{text}"));
            overflowed += u64::from(run.output.contains("ov"));
        }
    }
    assert!(overflowed > seeds(200).count() as u64 / 4, "only {overflowed} programs showed a failure");
}

fn compare_with_reference(seed: u64, like: Dialect, flags: &str, text: &[u8], input: &[u8]) {
    let Some(reference) = reference(like) else { return };
    let [theirs, ours] =
        [reference, IMA.into()].map(|it| without_explanation(emulate(it, like, flags, text, input)));
    let difference =
        ours.0.lines().zip(theirs.0.lines()).enumerate().find(|(_, (ours, theirs))| ours != theirs);
    let text = String::from_utf8_lossy(text);
    assert!(
        ours == theirs,
        "seed {seed}, {flags}: {difference:?}, status {} for {}\n{text}",
        ours.1,
        theirs.1
    );
}

#[test]
fn random_failures_are_those_of_the_real_emulators() {
    for seed in seeds(200) {
        let like = dialect_for(seed);
        let (text, input) = failures::program(seed, like);
        let flags = match like {
            Classic => "-t".into(),
            Deca => format!("-s -T {}", if seed % 3 == 0 { seed * 61 % 3000 } else { 0 }),
        };
        compare_with_reference(seed, like, &flags, text.as_bytes(), &input);
    }
}

#[test]
fn damaged_texts_are_refused_as_the_real_emulators_refuse_them() {
    const INSERTED: &[u8] = b"#.,:;\"()-+eEx01R \t\r\n\x0c\xe9";
    for seed in seeds(200) {
        let (like, mut random) = (dialect_for(seed), fastrand::Rng::with_seed(seed));
        // The other dialect's programs have instructions to refuse.
        let (text, input) = failures::program(seed, dialect_for(seed + u64::from(seed % 7 == 0)));
        let mut text = text.replace("BGT pass\n", "").into_bytes();
        let at = random.usize(..text.len());
        match random.u8(..5) {
            0 => text.truncate(at),
            1 | 2 => drop(text.remove(at)),
            _ => text.insert(at, INSERTED[random.usize(..INSERTED.len())]),
        }
        // Whatever is let through must assemble.
        if let Err(error) = Program::assemble_like("t", &text, like) {
            assert!(!error.to_string().contains(": error: "), "seed {seed}: {error}");
        }
        compare_with_reference(seed, like, "", &text, &input);
    }
}
