//! The library for named files. Most programs here are run by `face run` and as C, which must agree.

#[path = "../c_target/building.rs"]
mod building;
#[path = "../common/mod.rs"]
mod common;

mod arguments;
mod includes;
mod writing;

use common::{Outcome, Scratch, Tool, face};
use std::path::PathBuf;

/// A program in both forms, and the folder in which it runs.
struct Project {
    folder: Scratch,
    built: Scratch,
    executable: PathBuf,
}

impl Project {
    fn new(program: &str, files: &[(&str, &str)]) -> Self {
        Self::with_options(program, &[], files)
    }

    fn with_options(program: &str, options: &[&str], files: &[(&str, &str)]) -> Self {
        let (folder, built) = (Scratch::new(), Scratch::new());
        for (name, text) in files {
            folder.file(name, text);
        }
        let source = built.file("main.face", program);
        face()
            .arg("build")
            .args(options)
            .arg(&source)
            .arg("-o")
            .arg(built.path("main.ass"))
            .run()
            .ends_with(0);
        building::translate(&built, &source, options).ends_with(0);
        let executable = building::link(&built, &[building::quick_compiler()]);
        Project { folder, built, executable }
    }

    fn tools(&self) -> [Tool; 2] {
        let machine = common::ima().arg("--allow-files").arg(self.built.path("main.ass"));
        [machine, Tool::new(&self.executable)].map(|tool| tool.folder(self.folder.root()))
    }

    fn run(&self, arguments: &[&str], input: &str) -> Outcome {
        let [machine, c] = self.tools().map(|tool| tool.args(arguments).input(input).run());
        let seen = |it: &Outcome| (it.status, it.stdout.clone(), it.stderr.clone());
        assert!(seen(&machine) == seen(&c), "the C target differs:\n{machine}\n{c}");
        machine
    }
}

#[test]
fn read_file_gives_the_exact_bytes() {
    let program = r#"(for byte in read_file("data") do write(byte; " ") end;
        write(read_file("none"); read_file(".")))"#;
    let project = Project::new(program, &[]);
    project.folder.file("data", b"\xff\xfe\0\r\x1a");
    let outcome = project.run(&[], "");
    outcome.ends_with(1).says(["error: cannot read none: no such file", "cannot read .: it is a folder"]);
    assert_eq!(outcome.text(), "255 254 0 13 26 ");
}

#[test]
fn plain_ima_refuses_files_but_face_run_allows_them() {
    let project = Project::new(r#"(write_file("copy"; read_file("secret")))"#, &[("secret", "42")]);
    let root = project.folder.root();
    common::ima().arg(project.built.path("main.ass")).folder(root).run().ends_with(1).says(["--allow-files"]);
    assert!(!root.join("copy").exists());
    face().arg("run").arg(project.built.path("main.face")).folder(root).run().succeeds();
    assert_eq!(common::read_text(root.join("copy")), "42");
}

#[test]
fn a_c_library_touches_no_file() {
    let scratch = Scratch::new();
    let program = r#"( accept_arguments("-o=FILE"); write(read_file("old"));
        if has_option("-o") then write_to(option_value("-o")) end; write("new") )"#;
    scratch.file("old", "old");
    let source = scratch.file("p.face", program);
    building::translate(&scratch, source, &["--library"]).ends_with(0);
    let host = r#"
        int main(void) {
          const char *options[] = {"-o", "old", NULL};
          program_settings settings = {.options = options};
          const program_result *result = program_run(program_new(&settings), "", "", 0);
          printf("%d %s%s", result->status, result->output, result->errors);
          return 0;
        }"#;
    scratch.file("program.c", common::read_text(scratch.path("program.c")) + host);
    let built = building::link(&scratch, &[&["cc"], &building::STRICT[..]].concat());
    let shown = Tool::new(built).folder(scratch.root()).run().succeeds();
    assert!(
        shown.starts_with("1 ") && shown.contains("cannot read old: a program built as a library"),
        "{shown}"
    );
    assert!(shown.contains("cannot write old: a program built as a library has no files"), "{shown}");
    assert_eq!(common::read_text(scratch.path("old")), "old");
}

#[test]
fn the_example_writes_its_two_files_in_every_kind_of_c() {
    let scratch = Scratch::new();
    let example = std::path::absolute("examples/assembler").unwrap();
    scratch.file("one.tab", "include \"header.tab\"\nword end\n");
    scratch.file("two.tab", "end: byte 255\n");
    building::translate(&scratch, &example, &[]).succeeds();
    for flags in [&building::STRICT[..], &[&building::STRICT[..], &["-DFACE_PLAIN_C"]].concat()] {
        let built = building::link(&scratch, &[&["cc", "-O0"], flags].concat());
        scratch.file("out", "old");
        let tool = Tool::new(built).folder(scratch.root()).arg("-I").arg(example.join("common"));
        assert_eq!(tool.args(["one.tab", "-o", "out", "two.tab", "--map=names"]).run().succeeds(), "");
        assert_eq!(common::read(scratch.path("out")), b"TAB\0\x06\0\xff");
        assert_eq!(common::read_text(scratch.path("names")), "nul = 0\nnewline = 10\nmagic = 0\nend = 6\n");
    }
}
