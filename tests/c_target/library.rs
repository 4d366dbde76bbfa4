//! `--library`, through the two example hosts and one that tries its limits.

use crate::building::{SANITIZED, STRICT, compilers};
use crate::common::{Scratch, Tool, binaries, face, temporary_folder};
use std::path::Path;

fn write_library(scratch: &Scratch, program: impl AsRef<Path>, name: &str) {
    let build = face().args(["build", "--target", "c", "--library"]).arg(program.as_ref());
    build.arg("-o").arg(scratch.path(name)).run().succeeds();
}

fn host(scratch: &Scratch, compiler: &str, source: &str, libraries: &[&str]) -> Tool {
    let build = Tool::new(compiler).args(["-std=c11", "-pthread"]).args(STRICT).args(SANITIZED);
    let build =
        build.arg("-I").arg(scratch.root()).arg(source).args(libraries.iter().map(|it| scratch.path(it)));
    build.arg("-o").arg(scratch.path("host")).seconds(900).run().succeeds();
    Tool::new(scratch.path("host"))
}

#[test]
fn the_c_host_gets_output_messages_and_the_row() {
    let scratch = Scratch::new();
    write_library(&scratch, "examples/json", "json.c");
    for compiler in compilers(&["gcc", "clang"]) {
        let host = host(&scratch, compiler, "embedding/c/host.c", &["json.c"]);
        let output = host.args(["[1, true]", "[\n ]]", "null"]).run().succeeds();
        let first = "status 0\n3\na_value 1\na_value true\na_value [1, true]\nstatus 1\nargument:2:3: ";
        assert!(output.starts_with(first) && output.ends_with("status 0\n1\na_value null\n"), "{output}");
    }
}

#[test]
fn libraries_share_a_process_and_survive_their_errors() {
    let scratch = Scratch::new();
    write_library(&scratch, "examples/json", "json.c");
    write_library(&scratch, "tests/c_target/unruly.face", "unruly.c");
    assert_eq!(host(&scratch, "cc", "tests/c_target/limits.c", &["json.c", "unruly.c"]).run().succeeds(), "");
}

#[test]
fn a_library_needs_a_file_and_a_sound_prefix() {
    let scratch = Scratch::new();
    let build = || face().args(["build", "--target", "c", "--library", "examples/json"]);
    build().run().ends_with(2).says(["-o FILE.c"]);
    build().arg("-o").arg(scratch.path("2d.c")).run().ends_with(2).says(["`2d`", "--prefix"]);
    build().args(["--prefix", "two_d", "-o"]).arg(scratch.path("2d.c")).run().succeeds();
    assert!(crate::common::read_text(scratch.path("2d.h")).contains(" *two_d_new("));
}

#[test]
fn the_rust_host_runs_it_in_threads() {
    let cargo = Tool::new(option_env!("CARGO").unwrap_or("cargo")).env("FACE", binaries().join("face"));
    let cargo = cargo.args(["run", "--quiet", "--locked", "--manifest-path", "embedding/rust/Cargo.toml"]);
    let cargo = cargo.arg("--target-dir").arg(temporary_folder().join("rust-host"));
    let output = cargo.args(["--", "[1, 2]", "{]", "0"]).seconds(3600).run().ends_with(0).text();
    assert!(output.starts_with("values: 3\nerror at 1:2: ") && output.ends_with("\nvalues: 1\n"), "{output}");
}
