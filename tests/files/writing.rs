//! `write_to` and `write_file`.

use crate::Project;
use crate::common::{Tool, read, read_text};
use std::fs;

const WRITER: &str = r#"
( accept_arguments("-o=FILE --end=HOW SOURCE");
  write_to(option_value("-o"));
  write("n"; 3); put('w'); write_byte(0); write_byte(255); write("\n");
  write_to(""); write("shown");
  write_to(option_value("-o"));
  for i in 1 .. 20000 do write("12345") end;
  case option_value("--end")
    when "error" then error("wrong")
    when "excused" then error("wrong"); exit(0)
    when "status" then exit(3)
    when "fault" then write(1 / length(""))
    when "exit" then exit(0)
    else ()
  end )"#;

fn wanted() -> Vec<u8> {
    [b"n3w\0\xff\n", "12345".repeat(20000).as_bytes()].concat()
}

fn names_in(project: &Project) -> Vec<String> {
    let entries = fs::read_dir(project.folder.root()).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn a_file_is_replaced_only_after_a_success() {
    let project = Project::new(WRITER, &[]);
    for (end, status) in [("well", 0), ("exit", 0), ("error", 1), ("excused", 1), ("status", 3), ("fault", 1)]
    {
        for tool in project.tools() {
            let out = project.folder.file("out", "old");
            assert_eq!(tool.args(["-o", "out", "--end", end]).run().ends_with(status).text(), "shown");
            assert!(read(out) == if status == 0 { wanted() } else { b"old".to_vec() }, "after {end}");
            assert_eq!(names_in(&project), ["out"]);
        }
    }
}

#[test]
fn what_cannot_be_written_is_an_error() {
    let project = Project::new(WRITER, &[("source", "kept")]);
    for (path, reason) in [
        ("no/out", "its folder does not exist"),
        (".", "it is a folder"),
        ("./source", "it is a source text of this run"),
    ] {
        project
            .run(&["source", "-o", path], "")
            .ends_with(1)
            .says([&*format!("cannot write {path}: {reason}")]);
    }
    assert_eq!(read_text(project.folder.path("source")), "kept");
}

#[test]
fn write_file_writes_at_once_unless_there_were_errors() {
    let program = r#"( row elt binary = (0, 200);
        write_file("a"; "x"; 1; binary); write(length(read_file("a")));
        error("wrong"); write_file("b"; "new") )"#;
    let project = Project::new(program, &[("b", "old")]);
    for tool in project.tools() {
        let written = project.folder.file("a", "");
        assert_eq!(tool.run().ends_with(1).text(), "4");
        assert_eq!(read(written), b"x1\0\xc8");
        assert_eq!(read_text(project.folder.path("b")), "old");
    }
    let wide = Project::new(r#"(row elt cells = (1, 256); write_file("a"; cells))"#, &[]);
    wide.run(&[], "").ends_with(1).says(["a file holds only bytes"]);
}

#[cfg(unix)]
#[test]
fn links_and_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let project = Project::new(WRITER, &[]);
    symlink("deep/real", project.folder.path("link")).unwrap();
    for tool in project.tools() {
        let real = project.folder.file("deep/real", "old");
        fs::set_permissions(&real, fs::Permissions::from_mode(0o750)).unwrap();
        tool.args(["-o", "link"]).run().succeeds();
        assert!(read(&real) == wanted() && project.folder.path("link").is_symlink());
        assert_eq!(real.metadata().unwrap().permissions().mode() & 0o777, 0o750);
    }
}

/// A limit on the size of files stands for a full disk.
#[cfg(unix)]
#[test]
fn a_write_that_fails_midway_loses_nothing() {
    let project = Project::new(WRITER, &[("out", "old")]);
    let machine =
        [crate::common::binaries().join("ima"), "--allow-files".into(), project.built.path("main.ass")];
    for command in [&machine[..], std::slice::from_ref(&project.executable)] {
        let shell = Tool::new("sh").args(["-c", "trap '' XFSZ; ulimit -f 8; exec \"$@\" -o out", "sh"]);
        shell
            .args(command)
            .folder(project.folder.root())
            .run()
            .ends_with(1)
            .says(["cannot write out: file too"]);
        assert_eq!(read_text(project.folder.path("out")), "old");
        assert_eq!(names_in(&project), ["out"]);
    }
}
