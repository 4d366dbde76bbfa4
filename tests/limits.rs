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

#[test]
fn an_expression_far_too_deep_compiles_or_is_refused() {
    let program = format!("rep one := 1; (write({}))", nested("one + (", "one", ")", 1_000_000));
    let outcome = face_on(&["run"], program, "");
    match outcome.status {
        Some(0) => assert_eq!(outcome.text(), "1000001"),
        _ => assert!(outcome.fails().starts_with("program.face:1:"), "{outcome}"),
    }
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
