//! What the assembler takes and what it refuses, and where it says the mistake is.

mod common;

use abstract_machine::Dialect::{Classic, Deca};
use abstract_machine::{Options, Program, decode_text, open_text};
use common::{assemble, output, run_once};

#[test]
fn case_spacing_and_labels_are_free() {
    let text = "\tbra Over.1 ; a comment|WSTR \"no\"|a: b :|| oVER.1:load#+012,r1;|store R1 , +2 ( gb )\
                |LOAD #1,R15|Load 1(Gb , r15),R1|wint|WSTR \"; \"\"q\"\" \\n\"";
    assert_eq!(output(text, Classic, b""), "12; \"q\" \\n");
}

#[test]
fn a_word_of_only_one_dialect_is_a_label() {
    assert_eq!(output("BRA new|mod: sp: R16: R01: new: WSTR \"ok\"", Deca, b""), "ok");
}

#[test]
fn windows_line_ends_and_a_mark_are_taken() {
    let program = assemble("\u{feff}WSTR \"a\" ;@stderr\r\n;@stack 3\r\nHALT", Classic).unwrap();
    assert_eq!(run_once(&program, &Options::default(), b"").errors, "a");
}

#[test]
fn mistakes_are_located_and_named() {
    for (text, message) in [
        ("", "1:1: error: the program has no instruction"),
        ("a: ; nothing", "1:1: error: the program has no instruction"),
        ("HALT| JUMP a", "2:2: error: unknown instruction `JUMP`"),
        ("HALT|BRA nowhere", "2:5: error: the label `nowhere` is not defined"),
        ("a: HALT|A: HALT", "2:1: error: the label `A` is already defined on line 1"),
        ("add: HALT", "1:1: error: `add` is reserved"),
        ("r15: HALT", "1:1: error: `r15` is reserved"),
        ("LOAD #1 R1", "1:9: error: expected `,`, found `R1`"),
        ("LOAD #1,R16", "1:9: error: expected a register, R0 to R15, found `R16`"),
        ("LOAD GB,R1", "1:6: error: GB can only be the base of an address"),
        ("LOAD (GB),R1", "1:6: error: expected a register, a #literal"),
        ("LOAD 5,R1", "1:7: error: expected `(` after a displacement"),
        ("LOAD 0(GB,LB),R1", "1:11: error: expected a register"),
        ("LOAD # 1,R1", "1:7: error: expected a number or `null` after `#`, found a blank"),
        ("LOAD #NULL,R1", "1:7: error: expected a number"),
        ("STORE R1,R2", "1:10: error: expected an address"),
        ("HALT HALT", "1:6: error: expected the end of the line"),
        ("ADDSP #-1", "1:8: error: ADDSP takes no minus sign"),
        ("LOAD #-2147483648,R1", "1:7: error: the integer -2147483648 is outside -2147483647..2147483647"),
        ("LOAD 99999999999999999999999(GB),R1", "1:6: error: the integer 9999"),
        ("LOAD #1.,R1", "1:7: error: the real 1. is not of the form"),
        ("LOAD #1.0E400,R1", "1:7: error: the real 1.0E400 is too large"),
        ("LOAD #0x1.0p128,R1", "1:7: error: the real 0x1.0p128 is too large"),
        ("LOAD #0x2.0p1,R1", "1:7: error: the real 0x2.0p1 is not of the form"),
        ("QUO #1.5,R1", "1:5: error: QUO needs an integer"),
        ("INT #1,R1", "1:5: error: INT needs a real"),
        ("WSTR \"open", "1:11: error: expected the `\"` that ends the text"),
        ("WSTR \"é\" x", "1:10: error: expected the end of the line"),
        ("WSTR “pasted”", "1:6: error: expected a text between double quotes, found the curly quote “"),
        ("WSTR \"pasted”", "1:13: error: expected the `\"` that ends the text, found the curly quote ”"),
        ("\u{a0}HALT", "1:1: error: expected a label or an instruction, found a no-break space"),
        ("LOAD #1,\u{a0}R1", "1:9: error: expected a register, R0 to R15, found a no-break space"),
        ("LOAD #−1,R1", "1:7: error: expected a number or `null` after `#`, found the dash"),
    ] {
        let error = assemble(text, Classic).err().unwrap_or_else(|| panic!("{text} was taken"));
        assert!(error.starts_with(&format!("t.ass:{message}")), "{text}: {error}");
    }
}

#[test]
fn the_range_of_literals_follows_the_dialect() {
    assert_eq!(output("LOAD #-2147483648,R1|WINT", Deca, b""), "-2147483648");
    assert!(assemble("LOAD #1.0E39,R1", Deca).is_err());
    assert_eq!(
        output("LOAD #1.0E39,R1|WFLOAT|LOAD #1.0e-400,R1|WFLOATX", Classic, b""),
        "1.00000000000000E+390x0p+0"
    );
}

#[test]
fn every_bad_line_is_shown_with_a_mark() {
    let wanted = "t.ass:1:7: error: expected a register, R0 to R15, found `x`\n  \tPUSH x\n  \t     ^\n\
                  t.ass:3:1: error: unknown instruction `NOP`\n  NOP\n  ^";
    assert_eq!(assemble("\tPUSH x|HALT|NOP", Classic).err().unwrap(), wanted);
}

#[test]
fn messages_about_huge_texts_are_short() {
    for text in ["x".repeat(3_000_000), format!("LOAD #{},R1", "7".repeat(3_000_000)), "?|".repeat(500_000)] {
        assert!(assemble(&text, Classic).err().unwrap().len() < 2000);
    }
}

#[test]
fn texts_are_decoded_however_they_were_saved() {
    let text = "WSTR \"déjà €\"\r\n";
    let utf16 = |mark: &str, unit: fn(u16) -> [u8; 2]| {
        (mark.to_owned() + text).encode_utf16().flat_map(unit).collect()
    };
    let saved: [Vec<u8>; 7] = [
        text.into(),
        format!("\u{feff}{text}").into(),
        utf16("", u16::to_le_bytes),
        utf16("", u16::to_be_bytes),
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        b"WSTR \"d\xe9j\xe0 \x80\"\r\n".into(),
    ];
    for bytes in saved {
        assert_eq!(decode_text(&bytes), text, "{bytes:?}");
    }
    for plain in ["", "a", "one \0 in plain text", "\0\0\0\0"] {
        assert_eq!(decode_text(plain.as_bytes()), plain);
    }
}

#[test]
fn utf16_needs_no_mark_in_any_script() {
    let samples = [
        "Привет",
        "Программа приветствует пользователя\n",
        "Καλημέρα κόσμε",
        "שלום עולם\n",
        "مرحبا بالعالم",
        "नमस्ते दुनिया\n",
        "สวัสดีชาวโลก",
        "你好\n",
        "上海一直是中国最大的城市，人口超过两千万。",
        "東京と大阪のあいだを走る。\r\n",
        "こんにちは、せかい",
        "안녕하세요 세계\n",
        "😀😁 😂😃\n",
    ];
    for text in samples.into_iter().flat_map(|sample| [sample.into(), sample.repeat(500)]) {
        for unit in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes: Vec<u8> = text.encode_utf16().flat_map(unit).collect();
            assert!(decode_text(&bytes) == text, "{:?}", &bytes[..bytes.len().min(40)]);
        }
        assert!(decode_text(text.as_bytes()) == text);
    }
    for plain in ["a\0b\n", "ab\0c", "a\x01b\x02\n\n", "1\t2\t3\t4\n", "é\0é\n", "\x1b[1ma\x1b[0m\n"] {
        assert_eq!(decode_text(plain.as_bytes()), plain);
    }
}

#[test]
fn stray_bytes_line_ends_and_control_z() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("text");
    let cases: [(&[u8], &str); 9] = [
        (b"caf\xe9 d\xc3\xa9j\xc3\xa0", "café déjà"),
        (b"\xe9\xe8\xe0 \xe2\x82\xac", "éèà €"),
        (b"\xef\xbb\xbfcaf\xe9", "café"),
        (b"\xab\xa0caf\xe9\xa0\xbb", "«\u{a0}café\u{a0}»"),
        (b"a\rb\r\nc\r", "a\nb\r\nc\n"),
        (b"a\r", "a\n"),
        (b"a\x1ab\r\n\x1a", "a\x1ab\r\n"),
        (b"a\0\r\0\x1a\0", "a\n"),
        (b"\xff\xfea\0\x1a", "a"),
    ];
    for (bytes, text) in cases {
        assert_eq!(decode_text(bytes), text);
        std::fs::write(&path, bytes).unwrap();
        assert_eq!(std::io::read_to_string(open_text(&path).unwrap()).unwrap(), text);
    }
}

#[test]
fn a_lone_cr_ends_a_line_except_in_a_text() {
    assert_eq!(common::output("WSTR \"a\r;\" ; \"\rWSTR \"b\"", Deca, b""), "a\r;b");
    let error = assemble("WNL\rWSTR \"東京e\u{301}\" x\r", Deca).err().unwrap();
    assert!(error.starts_with("t.ass:2:13:") && error.ends_with(&format!("\n  {:13}^", "")), "{error}");
}

#[test]
fn a_number_that_fails_for_the_encoding_says_so() {
    let errors = |input: &[u8]| common::run_with("RINT|RINT|HALT", Deca, &Options::default(), input).errors;
    assert!(errors(b"\xef\xbb\xbf12\n").contains("byte-order mark"));
    assert!(errors(b"1\x002\0\n\0").contains("UTF-16"));
    assert_eq!(errors(b"1\t2\n"), "");
}

#[test]
fn an_image_gives_the_same_program_wherever_it_lies() {
    let text = ";@file \"f\"|;@line 4|LOAD #0.1,R1|WFLOAT|WSTR \"x\"|BRA a|a: WSTR \"bad\" ;@fault|POP R0";
    let program = assemble(text, Deca).unwrap();
    let shifted = [&[0], &program.to_image()[..]].concat().leak();
    let loaded = Program::from_image(&shifted[1..]).unwrap();
    assert_eq!(run_once(&loaded, &Options::default(), b""), run_once(&program, &Options::default(), b""));
    assert!(Program::from_image(&shifted[1..shifted.len() - 1]).is_err());

    let mut newer = program.to_image();
    newer[4] += 1;
    assert!(Program::from_image(newer.leak()).err().unwrap().to_string().contains("another version"));
}
