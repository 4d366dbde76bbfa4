//! The C target. tcc and clang are used where they are installed.
//!
//! | `FACE_C_ALL=1`            | the slow checks take every test program, not a few           |
//! | `FACE_C_CROSS="CC RUNNER"` | also builds them with a cross compiler, for an emulator to run |

mod building;
#[path = "../common/mod.rs"]
mod common;
mod library;
mod programs;

use building::{SANITIZED, STRICT, compilers, executable, link, quick_compiler, translate};
use common::{Scratch, Tool, face, files_under, read, read_text, stage};

#[test]
fn the_compiler_in_c_writes_stage_3() {
    let scratch = Scratch::new();
    translate(&scratch, "face-src", &[]).succeeds();
    for compiler in compilers(&["tcc", "gcc"]) {
        let outcome = Tool::new(link(&scratch, &[compiler])).input(read(stage("compiler.input"))).run();
        assert!(outcome.ends_with(0).stdout == read(stage("stage3.ass")), "built by {compiler}, it differs");
    }
}

#[test]
fn every_code_procedure_of_the_library_has_a_body_in_c() {
    let sources = |extension: &str| -> String {
        let files = files_under("face-src/library").into_iter();
        files.filter(|file| file.extension().is_some_and(|it| it == extension)).map(read_text).collect()
    };
    let (assembly, c) = (sources("ass"), sources("c"));
    let names: Vec<_> =
        assembly.lines().filter_map(|line| line.strip_prefix("code.")?.split(':').next()).collect();
    assert!(names.contains(&"machine_stop"));
    let missing: Vec<_> = names.iter().filter(|name| !c.contains(&format!(" code_{name}("))).collect();
    assert!(missing.is_empty(), "face-src/library/c lacks a function code_NAME for {missing:?}");
}

#[test]
fn assembly_is_refused_and_the_old_output_stays() {
    let scratch = Scratch::new();
    scratch.file("program.c", "old");
    scratch.file("p/one.ass", "code.one:\n  LOAD #1, R0\n  RTS\n");
    scratch.file("p/main.face", "code elt one = ();\n(write(one()))");
    translate(&scratch, scratch.path("p"), &[]).ends_with(1).says([
        "main.face:1:10: error",
        "code_one",
        ".code.c",
    ]);
    scratch.file("p/main.face", "(write(1))");
    translate(&scratch, scratch.path("p"), &[])
        .ends_with(1)
        .says(["one.ass:1:1: error", "cannot use assembly"]);
    assert_eq!(read_text(scratch.path("program.c")), "old");
}

#[test]
fn a_c_function_is_checked_like_the_program() {
    let scratch = Scratch::new();
    scratch.file(
        "p/main.face",
        "code elt cell = (row elt r; elt i);\n( write(cell(\"a\"; 1));\n  write(cell(\"a\"; 2)) )",
    );
    let body = "static face_word code_cell(face_context *c, face_word r, face_word i) {\n\
                return face_load(c, face_cell(c, r, i)); }";
    scratch.file("p/cell.code.c", body);
    let outcome = Tool::new(executable(&scratch, scratch.path("p"), &[quick_compiler()])).run();
    assert_eq!(outcome.ends_with(1).says(["main.face:3:9: error: index out of bounds"]).text(), "97");
}

#[test]
fn hostile_names_and_texts_stay_text() {
    let scratch = Scratch::new();
    let text = read_text("tests/c_target/hostile.face").replace('~', "\0").replace('^', "\x7f");
    let program = scratch.file("*/??=\"é\\.face", text);
    let wanted = face().arg("run").arg(&program).run();
    for compiler in compilers(&["tcc", "gcc", "clang"]) {
        let got = Tool::new(executable(&scratch, &program, &[&[compiler], &STRICT[..]].concat())).run();
        programs::assert_alike(&got, wanted.ends_with(1).says(["division by zero"]), compiler);
    }
}

/// Without a thread there are a few megabytes of stack, which a million frames would not fit in.
#[test]
fn tail_calls_take_no_stack() {
    let scratch = Scratch::new();
    for options in [&[][..], &["--no-optimise"]] {
        translate(&scratch, "tests/c_target/tail_calls.face", options).succeeds();
        assert_eq!(Tool::new(link(&scratch, &["cc", "-O0", "-DFACE_PLAIN_C"])).run().succeeds(), "1 0 7\n");
    }
}

#[test]
fn endless_recursion_is_an_error() {
    let scratch = Scratch::new();
    let program = scratch.file("deep.face", "proc elt f = (elt n) f(n) + 1;\n(write(f(1)))");
    for flags in [&["-O0"][..], &["-O2"], &["-DFACE_PLAIN_C"], &SANITIZED] {
        let outcome = Tool::new(executable(&scratch, &program, &[&["cc"], flags, &STRICT].concat())).run();
        outcome.ends_with(1).says(["deep.face:1:10: error: stack exhausted", "more ...", "in main at"]);
    }
}

#[test]
fn a_huge_procedure_is_cut_into_parts() {
    let scratch = Scratch::new();
    let turn =
        |i| format!("if (sum + i) % {} = 0 then sum := (sum * 3 + {i}) % 9973 else write(i) end;\n", i + 2);
    let body: String = (0..500).map(turn).collect();
    let text = format!(
        "proc elt f = (elt n, start) (rep sum := start; if n = 0 then return sum end;\n\
         for i in 1 .. 3 do {body} write(sum; \"\\n\") end; f(n - 1; sum));\n(write(1 / (f(4; 5) * 0)))"
    );
    let program = scratch.file("huge.face", text);
    let got = Tool::new(executable(&scratch, &program, &[&["cc"], &STRICT[..]].concat())).run();
    assert!(read_text(scratch.path("program.c")).contains("_part3("));
    programs::assert_alike(&got, &face().arg("run").arg(&program).run(), "huge.face");
}

#[test]
fn arguments_and_encodings_are_those_of_face_run() {
    let scratch = Scratch::new();
    let text = "( for i in 1 .. option_count() do write(option_text(i); \"|\") end;\n\
                rep byte := get(); while byte /= nil do write(byte; \" \"); byte := get() end; erreur(1) )";
    let program = scratch.file("echo.face", text);
    let built = executable(&scratch, &program, &[&["cc"], &SANITIZED[..]].concat());
    let wide =
        |bytes: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let files = [
        b"".to_vec(),
        "caf\u{e9}\0\r\n".into(),
        "\u{feff}marked".into(),
        b"caf\xe9 \x80\rlone\r\x1a\n".to_vec(),
        b"mixed \xc3\xa9 \xe9".to_vec(),
        wide(u16::to_le_bytes, "\u{feff}a\u{1f600}\u{e9}"),
        wide(u16::to_be_bytes, "unmarked \u{e9}\n"),
        wide(u16::to_le_bytes, "привет, мир"),
        wide(u16::to_be_bytes, "καλημέρα"),
        wide(u16::to_le_bytes, "编译器的语言\n第二行\n"),
        b"a\x01b, and no UTF-16\n".to_vec(),
    ];
    for bytes in files {
        let file = scratch.file("text", &bytes);
        let wanted = face().arg("run").arg(&program).arg("-a").arg(&file).arg("--b=c").run();
        let got = Tool::new(&built).arg("-a").arg(&file).arg("--b=c").run();
        programs::assert_alike(&got, &wanted, &format!("{bytes:?}"));
    }
    Tool::new(&built).args(["one", "two"]).run().ends_with(2).says(["not both one and two"]);
    Tool::new(&built).arg(scratch.path("missing")).run().ends_with(1).says(["cannot read", "missing"]);
    Tool::new(&built).arg(scratch.root()).run().ends_with(1).says(["cannot read"]);
}
