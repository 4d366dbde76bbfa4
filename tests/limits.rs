//! Large inputs work, and those past a limit are refused at once, with little memory.

mod common;

use common::{Outcome, Scratch, Tool, example, face, face_on, ima};
use std::fs::File;

fn nested(opening: &str, middle: &str, closing: &str, depth: usize) -> String {
    opening.repeat(depth) + middle + &closing.repeat(depth)
}

#[track_caller]
fn writes(program: &str, wanted: &str) {
    for command in [&["run"][..], &["run", "--no-optimise"]] {
        assert_eq!(face_on(command, program, "").ends_with(0).text(), wanted);
    }
}

#[test]
fn expressions_2000_deep() {
    // `one` is no constant, so nothing here can be folded away.
    let program = |expression: String| format!("rep one; (one := get() = nil; write({expression}))");
    writes(&program(nested("(", "one", ")", 2000)), "1");
    writes(&program(nested("one + (", "one", ")", 2000)), "2001");
    writes(&program(nested("(", "one", " + one)", 2000)), "2001");
    writes(&program(nested("max(one; ", "7", ")", 2000)), "7");
    writes(&program(nested("not one : 0, ", "7", "", 2000)), "7");
    writes(&program(nested("if one then ", "7", " else 0 end", 2000)), "7");
    writes(&program(nested("(rep x := one; x + ", "0", ")", 2000)), "2000");
}

/// The tests of sizes that take seconds and a gigabyte run only when `FACE_LARGE` is set.
fn large() -> bool {
    std::env::var_os("FACE_LARGE").is_some()
}

/// The message is about `program.face`, has these pieces, and shows nothing of the compiler.
#[track_caller]
fn refuses(arguments: &[&str], program: &str, pieces: &[&str]) {
    let outcome = face_on(arguments, program, "");
    let messages = outcome.fails();
    assert!(messages.starts_with("program.face:"), "{messages:.500}");
    assert!(!messages.contains("compiler/") && !messages.contains("library/"), "{messages:.500}");
    outcome.says(pieces.iter().copied());
}

#[test]
fn expressions_nest_200000_deep_and_no_deeper() {
    let shapes = [("x+(", ")"), ("x and (", ")"), ("max(x;", ")"), ("if x then ", " else 0 end"), ("(", ")")];
    for (opening, closing) in &shapes[..if large() { shapes.len() } else { 1 }] {
        let program = |depth| format!("rep x; (x := 1; write({} > 0))", nested(opening, "x", closing, depth));
        assert_eq!(face_on(&["run"], program(199_990), "").succeeds(), "1");
        refuses(&["check"], &program(200_001), &["200000 deep", "help:"]);
    }
}

#[test]
fn chains_are_no_nesting() {
    for (link, end) in [("x+", "x"), ("x and ", "x"), ("x or ", "x"), ("x:0,", "x")] {
        let program = format!("rep x; (write({}{end}))", link.repeat(210_000));
        let (command, wanted) = if large() { ("run", "0") } else { ("check", "") };
        assert_eq!(face_on(&[command], program, "").succeeds(), wanted);
    }
}

#[test]
fn each_declaration_works_at_its_limit_and_is_refused_past_it() {
    let grammar = "s : t? /1; row proc p; (anapplyse(1; p))";
    let cases: [(u32, &dyn Fn(u32) -> String); 5] = [
        (100_000_000, &|n| format!("row ({n}) rep r; (write(length(r)))")),
        (1_000_000, &|n| format!("row proc p; p[{n}] = (->) (); (appl(\"\"; p))")),
        (1_000_000, &|n| format!("row proc p; p[1] = (0, {n}) (); (appl(\"\"; p))")),
        (10_000, &|n| format!("grammar token t = 'a{{{n}}}'; {grammar}")),
        (100_000, &|n| format!("grammar token t = '(a{{9999}}){{10}}a{{{}}}'; {grammar}", n - 99_991)),
    ];
    let advice = ["use a map", "labels", "in a vector", "use `+`", "looser pattern"];
    for ((limit, program), advice) in cases.into_iter().zip(advice) {
        face_on(&["check"], program(limit), "").ends_with(0);
        refuses(&["check"], &program(limit + 1), &[&limit.to_string(), advice]);
    }
}

#[test]
fn a_program_too_large_for_the_compiler_is_a_located_error() {
    let scratch = Scratch::new();
    let program = |statements| format!("rep x;\n({}write(x))", "x:=x+1;\n".repeat(statements));
    let input = common::compiler_input(&[], scratch.file("long.face", program(100_000)));
    let small = ima().args(["--stack", "8000000"]).arg(common::stage("stage3.ass")).input(input).run();
    assert!(!small.says([":1:1: error[40]", "too large", "5 MB"]).fails().contains("library/"), "{small}");
    if large() {
        assert_eq!(face_on(&["run"], program(650_000), "").succeeds(), "650000");
        refuses(&["run"], &program(3_750_000), &["too large", "5 MB"]);
    }
}

/// Runs a program in 2,000,000 words, of which 1,500,000 are for data, on a pipe.
fn in_small_memory(program: &str, input: String) -> Outcome {
    let assembly = face_on(&["build"], program, "").ends_with(0).stdout.clone();
    common::ima_on(&["--stack", "2000000"], assembly, input)
}

const WORDS: &str = "grammar skip blank = ' '; token word = '[a-z]+' /2; words : | words, word /1;
                     row proc count; rep n; count[2] = (->) n := n + 1;";

#[test]
fn a_piped_text_can_take_nearly_all_the_memory() {
    let text = |bytes: usize| "abcdefghi ".repeat(bytes / 10);
    let counter = format!("{WORDS} (anapplyse(1; count); write(n))");
    assert_eq!(in_small_memory(&counter, text(1_460_000)).succeeds(), "146000");
    assert_eq!(in_small_memory(&counter, "a".repeat(1_460_000)).succeeds(), "1");
    in_small_memory(&counter, text(1_500_000)).ends_with(1).says(["memory exhausted", "--stack"]);
    let large_frame = "proc f = () (row (1000000) rep r; r[1000000] := get(); write(r[1000000]));
                       (write(get()); f())";
    assert_eq!(in_small_memory(large_frame, "ab".into()).succeeds(), "9798");
    let large_heap = "vector v; rep sum; (push(v; get()); resize(v; 500000);
                      while get() /= nil do sum := sum + 1 end; write(v[1]; \" \"; sum))";
    assert_eq!(in_small_memory(large_heap, text(600_000)).succeeds(), "97 599999");
}

#[test]
fn a_row_too_long_for_the_memory_is_told_from_other_data() {
    let keeper = format!("{WORDS} vector r; (analyse(1; r); appl(r; count); write(n))");
    assert_eq!(in_small_memory(&keeper, "a ".repeat(20_000)).succeeds(), "20000");
    in_small_memory(&keeper, "a ".repeat(300_000)).ends_with(1).says(["memory exhausted", "`anapplyse`"]);
}

#[test]
fn a_text_nests_deeper_than_the_call_stack() {
    let depth = if large() { 20_000_000 } else { 4_200_000 };
    let text = format!("[1, {}, {{\"a\": 2}}]", nested("[", "", "]", depth));
    assert_eq!(validate_json(text).succeeds(), format!("{}\n", depth + 4));
}

#[test]
fn many_names_cases_and_arguments() {
    let each = |count: usize, separator: &str, text: &dyn Fn(usize) -> String| {
        (1..=count).map(text).collect::<Vec<_>>().join(separator)
    };
    let globals = each(20_000, "\n", &|i| format!("rep g{i} := {i};"));
    writes(&format!("{globals} (write({}))", each(20_000, " + ", &|i| format!("g{i}"))), "200010000");
    let branches = each(5000, "\n", &|i| format!("when {} then {i}", 3 * i));
    writes(&format!("proc elt f = (elt n) case n {branches} else 0 end; (write(f(14997); f(4)))"), "49990");
    let name = |i| format!("a{i}");
    let (names, sum, values) =
        (each(200, ", ", &name), each(200, " + ", &name), each(200, "; ", &|i| i.to_string()));
    writes(&format!("proc elt f = (elt {names}) {sum}; (write(f({values})))"), "20100");
}

#[test]
fn many_vectors_and_returns_in_one_procedure() {
    let body: String = (1..=3000)
        .map(|i| format!("vector v{i}; push(v{i}; n); if n = {i} then return last(v1) end;\n"))
        .collect();
    writes(&format!("proc elt f = (elt n) ({body} 0); (write(f(7); f(3000); f(0); f(9)))"), "7300009");
}

#[test]
fn many_uses_of_an_extension_that_declares_a_local() {
    let definition =
        "extsyn <instruction> := add <term>.1 end |-> rep t := (sum := sum + <term>.1; 0) finext";
    let program = format!("rep sum; {definition}\n({} write(sum))", "add 2 end;\n".repeat(50_000));
    assert_eq!(face_on(&["run"], program, "").ends_with(0).text(), "100000");
}

fn validate_json(text: String) -> Outcome {
    ima().arg(example("json")).input(text).run()
}

#[test]
fn a_text_nested_100000_deep() {
    assert_eq!(validate_json(nested("[", "", "]", 100_000)).succeeds(), "100000\n");
    assert_eq!(validate_json(nested("{\"a\":", "0", "}", 100_000)).succeeds(), "100001\n");
    assert!(validate_json("[".repeat(100_000)).fails().starts_with("<stdin>:1:100001: error"));
}

#[test]
fn a_token_of_8_megabytes() {
    let long = "é".repeat(4 << 20);
    assert_eq!(validate_json(format!("[\"{long}\"]")).succeeds(), "2\n");
    let messages = validate_json(format!("[\"{long}\" \"{long}\"]")).fails();
    assert!(messages.contains(&format!(":1:{}: error", (4 << 20) + 5)), "{messages:.300}");
    assert!(messages.len() < 2000, "the message repeats the token");
    writes(&format!("-- {long}\n(write(1))"), "1");
}

#[test]
fn recursion_a_million_deep() {
    writes("proc elt depth = (elt n) n = 0 : 0, 1 + depth(n - 1); (write(depth(1000000)))", "1000000");
}

/// Runs `face` with an address space of 1 GB.
fn capped(arguments: &[&str], scratch: &Scratch) -> Outcome {
    Tool::capped("face", 1024).args(arguments).folder(scratch.root()).run()
}

#[test]
fn a_file_past_the_limit_is_refused_unread() {
    let scratch = Scratch::new();
    scratch.file("empty.face", "()");
    File::create(scratch.path("huge.face")).unwrap().set_len(8 << 30).unwrap();
    for file in ["huge.face", "/dev/zero"] {
        capped(&["check", file], &scratch).ends_with(1).says([file, "MiB"]);
        capped(&["run", "empty.face", file], &scratch).ends_with(1).says([file, "MiB"]);
    }
}

#[test]
fn the_limit_on_a_program_counts_all_its_files() {
    let scratch = Scratch::new();
    for name in ["a.face", "b.face", "c.face"] {
        File::create(scratch.path(name)).unwrap().set_len(12 << 20).unwrap();
    }
    face().arg("check").arg(scratch.root()).run().ends_with(1).says(["c.face", "32 MiB"]);
}

#[test]
fn running_out_of_stack_or_memory_is_a_located_error() {
    let scratch = Scratch::new();
    let programs = [
        ("proc elt f = (elt n) 1 + f(n);\n(write(f(0)))", "stack"),
        ("vector v; (while 1 do push(v; 1) end)", "memory"),
        ("vector v; (resize(v; 2147483647))", "memory"),
    ];
    for (program, cause) in programs {
        scratch.file("greedy.face", program);
        let outcome = capped(&["run", "greedy.face"], &scratch);
        assert!(outcome.fails().starts_with("greedy.face:1:"), "{outcome}");
        assert!(outcome.says([cause]).stderr.lines().count() < 100, "{outcome}");
    }
}

#[test]
fn endless_input_is_refused() {
    let scratch = Scratch::new();
    let line = r#"ulimit -v 1048576; yes | "$1" "$2""#;
    let endless =
        Tool::new("sh").args(["-c", line, "sh"]).args([common::binaries().join("ima"), example("json")]);
    endless.folder(scratch.root()).run().ends_with(1).says(["error"]);
}

#[test]
fn declarations_past_a_limit_are_located_errors() {
    let programs = [
        "row (2147483647) rep r; (r[get()] := 1)",
        "row (2000000000) rep a, b; (a[get()] := b[1])",
        "(row (2147483647) rep r, s; r[get()] := s[1])",
        "row (2147483647) proc p; p[2147483647] = (0, 0) (); (appl(\"a\"; p))",
        "row proc p; p[2147483647] = (0, 0) (); (appl(\"a\"; p))",
        "row proc p; p[1] = (2147483647, 2147483647) (); row (1) elt r = (1); (appl(r; p))",
        // The automaton of this pattern doubles with each repetition.
        "grammar token t = '(a|b)*a(a|b){40}'; s : t /1; row proc p; (anapplyse(1; p))",
        "grammar token t = '((a{1000}){1000}){1000}'; s : t /1; row proc p; (anapplyse(1; p))",
    ];
    let scratch = Scratch::new();
    for program in programs {
        scratch.file("large.face", program);
        let outcome = capped(&["run", "large.face"], &scratch);
        let is_located = |line: &str| line.starts_with("large.face:1:") && line.contains(" error");
        assert!(outcome.fails().lines().any(is_located), "{program}\n{outcome}");
    }
}
