//! `accept_arguments` and `next_source`.

use crate::Project;

const SHOW: &str = r#"
( accept_arguments("-o=FILE -I=FOLDER --level=N -v --tree SOURCE...");
  write("o="; option_value("-o"); " level="; option_value("--level"); " v="; has_option("-v"); " I=");
  for folder in option_values("-I") do write(folder; ",") end;
  while next_source() do
    write(" [");
    rep byte := get();
    while byte /= nil do put(byte); byte := get() end;
    write("]")
  end )"#;

const FILES: [(&str, &str); 3] = [("a", "A"), ("b", "B"), ("-c", "C")];

#[test]
fn options_take_values_in_every_usual_form() {
    let project = Project::new(SHOW, &FILES);
    for (arguments, shown) in [
        ("", "o= level= v=0 I= [typed]"),
        ("-", "o= level= v=0 I= [typed]"),
        ("a -o b", "o=b level= v=0 I= [A]"),
        ("-ox=y --level 3 b a -v", "o=x=y level=3 v=1 I= [B] [A]"),
        ("-o=1 -o 2 --level=-5 -Ip -I q", "o=2 level=-5 v=0 I=p,q, [typed]"),
        ("-o -v a -- -c", "o=-v level= v=0 I= [A] [C]"),
        ("--help", "arguments: [-o FILE] [-I FOLDER] [--level N] [-v] [--tree] [SOURCE...]\n"),
    ] {
        let arguments: Vec<_> = arguments.split_whitespace().collect();
        assert_eq!(project.run(&arguments, "typed").succeeds(), shown, "{arguments:?}");
    }
}

#[test]
fn wrong_arguments_are_refused() {
    let project = Project::new(SHOW, &FILES);
    for (arguments, status, message) in [
        ("-x", 2, "unknown option `-x`\n  help: arguments: [-o FILE]"),
        ("-vv", 2, "unknown option `-vv`"),
        ("a -o", 2, "`-o` must be followed by FILE"),
        ("--level=", 2, "`--level` must be followed by N"),
        ("--tree=1", 2, "`--tree` takes no value"),
        ("a -", 2, "the standard input, cannot go with source files"),
        ("a absent", 1, "error: cannot read absent: no such file"),
        (".", 1, "error: cannot read .: it is a folder"),
    ] {
        project.run(&arguments.split(' ').collect::<Vec<_>>(), "").ends_with(status).says([message]);
    }
}

#[test]
fn a_program_takes_as_many_sources_as_it_declares() {
    let one = Project::new(r#"(accept_arguments("-o=FILE SOURCE"); put(get()))"#, &FILES);
    assert_eq!(one.run(&["-o", "a", "b"], "typed").succeeds(), "B");
    one.run(&["a", "b"], "").ends_with(2).says(["one source text, not both a and b"]);
    Project::new(r#"(accept_arguments("-v"))"#, &FILES)
        .run(&["a"], "")
        .ends_with(2)
        .says(["unexpected argument `a`"]);
}

#[test]
fn a_program_that_declares_nothing_sees_its_arguments_as_ever() {
    let program = r#"(write(option_count(); option_text(1); read_file("b")); put(get()))"#;
    let project = Project::new(program, &FILES);
    assert_eq!(project.run(&["-o", "a"], "").succeeds(), "1-oBA");
    for tool in project.tools() {
        tool.args(["-o", "a", "b"]).run().ends_with(2).says(["a program reads one"]);
    }
}

#[test]
fn a_program_may_declare_these_names_itself() {
    let program = r#"proc include = (elt n) write(n); rep next_source; (include(next_source))"#;
    assert_eq!(Project::new(program, &FILES).run(&["a"], "").succeeds(), "0");
}
