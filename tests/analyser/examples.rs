//! `examples/json` and `examples/calc`.

use crate::common::{Outcome, example, ima};

fn run(name: &str, input: impl AsRef<[u8]>) -> Outcome {
    ima().arg(example(name)).input(input).run()
}

#[test]
fn json_counts_values_but_not_keys() {
    for (text, count) in [
        ("0", 1),
        ("\u{feff} [] \r\n", 1),
        (r#"{"a": [1, 2.5e3, null], "a": {}}"#, 6),
        ("[-0, -1.0E+2, 1e-09, true, false]", 6),
        ("[\"\", \"é€😀\u{7f}[]\", \"\\\"\\\\\\/\\b\\f\\n\\r\\t\\u00eF\"]", 4),
    ] {
        assert_eq!(run("json", text).succeeds(), format!("{count}\n"), "{text}");
    }
}

#[test]
fn json_is_strict() {
    let numbers = ["01", "1.", ".5", "+1", "-", "1e", "0x1", "NaN"];
    let strings = ["'a'", "\"\t\"", "\"\n\"", r#""\x41""#, r#""\u12""#, "\"a"];
    let structures =
        ["", "[1,]", "[,1]", "{1: 2}", r#"{"a"}"#, r#"{"a": 1,}"#, "[] []", "True", "\u{c}1", "1\0"];
    let encodings: [&[u8]; 4] = [b"\"\xe9\"", b"\"\xc0\x80\"", b"\"\xed\xa0\x80\"", b"\"\xf4\x90\x80\x80\""];
    for text in numbers.iter().chain(&strings).chain(&structures).map(|text| text.as_bytes()).chain(encodings)
    {
        let outcome = run("json", text);
        assert!(outcome.fails().starts_with("<stdin>:1:") && outcome.stdout.is_empty(), "{outcome}");
    }
}

#[test]
fn calc_evaluates() {
    let session = "x = 2 ^ 10; (x - 24) / -8; 1 000 * 3;\r\ny = 2 ^ 3 ^ 2; y - 4 - 5 * 6; -2 ^ 2; z; 789;";
    assert_eq!(run("calc", session).succeeds(), "-125\n3000\n478\n-4\n0\n789\n");
}

#[test]
fn calc_goes_on_after_an_error() {
    let outcome = run("calc", "1 / 0;\n2 ^ -1;\n7;");
    outcome.ends_with(1).says([":1:1: error[1]", ":2:1: error[2]"]);
    assert!(outcome.text().ends_with("\n7\n"), "{outcome}");
}
