//! The commands of `face`, as a user meets them.

mod common;

use common::{Scratch, Tool, binaries, face, face_on, files_under, ima, ima_on, read, read_text};
use std::fs;
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};

const HELLO: &str = "(write(\"hello\\n\"))\n";
const WRONG: &str = "(write(missing))\n";
const SUM: &str = "
grammar
  skip blank = '[ \\n]+';
  token number = '[0-9]+' /literal;
  total : sum /start;
  sum : sum, '+', number /add | number;
row proc evaluate;
evaluate[literal] = (-> value) value := integer(text());
evaluate[add] = (left, right -> both) both := left + right;
evaluate[start] = (all ->) write(all; \"\\n\");
(anapplyse(start; evaluate))
";
const SHOW_ARGUMENTS: &str = "(
  for i in 1 .. option_count() do write(option_text(i); \" \") end;
  rep byte := get();
  while byte /= nil do put(byte); byte := get() end;
  if has_option(\"--fail\") then exit(7) end
)";
const COMMANDS: [&str; 10] =
    ["run", "build", "check", "grammar", "parse", "new", "test", "import", "bootstrap", "completions"];

/// Runs a shell command line in a scratch folder, with the binaries on the path.
fn shell(scratch: &Scratch, line: &str) -> Tool {
    let path = format!("{}:{}", binaries().display(), std::env::var("PATH").unwrap());
    Tool::new("bash").args(["-c", line]).env("PATH", path).folder(scratch.root())
}

#[test]
fn help_has_examples_and_version_has_a_number() {
    let help = face().arg("--help").run().succeeds();
    for command in COMMANDS {
        assert!(help.contains(&format!("\n  {command} ")), "{help}");
        let help = face().args([command, "--help"]).run().succeeds();
        assert!(help.split_once("Example").unwrap().1.contains(&format!("face {command} ")), "{help}");
    }
    assert!(face().arg("--version").run().succeeds().starts_with("face 0."));
}

#[test]
fn the_page_on_commands_names_every_command_and_flag() {
    let page = read_text("docs/commands.md");
    for command in COMMANDS {
        assert!(page.contains(&format!("face {command}")), "{command}");
        let help = face().args([command, "--help"]).run().succeeds();
        let options = help.split_once("Example").unwrap().0;
        for flag in options.split_whitespace().filter(|word| word.starts_with("--")) {
            assert!(page.contains(flag.trim_end_matches(',')), "{flag}");
        }
    }
}

#[test]
fn wrong_usage_is_status_2() {
    let usages: [&[&str]; 9] = [
        &[],
        &["frobnicate"],
        &["run"],
        &["run", "--method", "magic", "examples/json"],
        &["run", "--max-steps", "-1", "examples/json"],
        &["run", "examples/json", "one", "two"],
        &["build", "examples/json", "examples/calc"],
        &["parse", "--dot", "--postfix", "examples/json"],
        &["completions", "sea"],
    ];
    for usage in usages {
        let outcome = face().args(usage).run();
        assert!(outcome.ends_with(2).stdout.is_empty() && !outcome.stderr.is_empty(), "{outcome}");
    }
}

#[test]
fn what_cannot_be_read_is_named() {
    let scratch = Scratch::new();
    scratch.file("empty/notes.txt", "");
    scratch.file("hello.face", HELLO);
    scratch.file("hello.ass", "HALT\n");
    shell(&scratch, "face run absent.face").run().ends_with(1).says(["error", "absent.face"]);
    shell(&scratch, "face check empty").run().ends_with(1).says(["error", "empty", "no .face file"]);
    shell(&scratch, "face run hello.face absent.txt").run().ends_with(1).says(["absent.txt"]);
    shell(&scratch, "face run hello.face empty").run().ends_with(1).says(["empty"]);
    shell(&scratch, "face run hello.ass").run().ends_with(1).says(["hello.ass", "ima"]);
}

#[test]
fn everything_after_the_program_is_the_programs() {
    let scratch = Scratch::new();
    scratch.file("show.face", SHOW_ARGUMENTS);
    scratch.file("text", "from a file");
    let run = |line| shell(&scratch, line).input("from a pipe").run();
    assert_eq!(run("face run show.face").succeeds(), "from a pipe");
    assert_eq!(
        run("face run show.face --help --profile text -o").succeeds(),
        "--help --profile -o from a file"
    );
    run("face run show.face --fail").ends_with(7);
}

#[test]
fn a_folder_is_its_sources_at_any_depth() {
    let scratch = Scratch::new();
    scratch.file("p/main.face", "(write(deep + linked))");
    scratch.file("p/a/b/deep.face", "elt deep = 40;");
    scratch.file("elsewhere/linked.face", "elt linked = 2;");
    symlink("../elsewhere", scratch.path("p/link")).unwrap();
    symlink("..", scratch.path("p/a/loop")).unwrap();
    symlink("nowhere", scratch.path("p/.#main.face")).unwrap();
    for ignored in ["p/.git/old.face", "p/._main.face", "p/main.face~", "p/README.md"] {
        scratch.file(ignored, "not FACE");
    }
    assert_eq!(shell(&scratch, "face run p").run().succeeds(), "42");
    // What was built inside the folder is no source of the next build.
    let twice = "cd p && face build . -o p.ass && face build . | cmp - p.ass && face run .";
    assert_eq!(shell(&scratch, twice).run().succeeds(), "42");
}

#[test]
fn built_assembly_runs_as_it_is() {
    let assembly = face_on(&["build"], SUM, "").succeeds();
    assert_eq!(ima_on(&[], &assembly, "1 + 2").succeeds(), "3\n");
    assert_eq!(face_on(&["build", "-o", "-"], SUM, "").succeeds(), assembly);
    let plain = face_on(&["build", "--no-optimise"], SUM, "").succeeds();
    assert_ne!(plain, assembly);
    assert_eq!(ima_on(&[], plain, "1 + 2").succeeds(), "3\n");
}

#[test]
fn check_gives_messages_only() {
    assert_eq!(face_on(&["check"], HELLO, "").succeeds(), "");
    for command in ["check", "build", "run"] {
        let outcome = face_on(&[command], WRONG, "");
        assert!(outcome.fails().starts_with("program.face:1:8: error[0]: "), "{outcome}");
        assert_eq!(outcome.text(), "");
    }
}

#[test]
fn a_faulty_code_procedure_is_an_error_in_its_own_file() {
    let scratch = Scratch::new();
    scratch.file("p/main.face", "code elt one = (); (write(one()))");
    scratch.file("p/one.ass", "code.one:\n  LOAD #1, R0\n  RETURN\n");
    for command in ["check", "build", "run"] {
        let outcome = shell(&scratch, &format!("face {command} p")).run();
        assert!(outcome.fails().starts_with("p/one.ass:3:3: error"), "{outcome}");
    }
}

#[test]
fn a_failed_build_leaves_the_old_output_and_nothing_else() {
    let scratch = Scratch::new();
    scratch.file("hello.face", HELLO);
    scratch.file("wrong.face", WRONG);
    scratch.file("old", "precious");
    let before = files_under(scratch.root());
    let failures = [
        "face build wrong.face -o old",
        "face build --exe wrong.face -o old",
        "face build wrong.face -o new",
        "face build hello.face -o hello.face",
        "face build hello.face -o absent/new",
        "face build hello.face -o .",
        // The disk fills up in the middle of the write.
        "trap '' XFSZ; ulimit -f 4; face build --exe hello.face -o old",
    ];
    for line in failures {
        shell(&scratch, line).run().ends_with(1).says(["error"]);
        assert_eq!(files_under(scratch.root()), before, "{line}");
        assert_eq!(
            (read_text(scratch.path("old")), read_text(scratch.path("hello.face"))),
            ("precious".into(), HELLO.into())
        );
    }
}

#[test]
fn output_goes_through_links_and_into_pipes() {
    let scratch = Scratch::new();
    scratch.file("hello.face", HELLO);
    let real = scratch.file("real.ass", "old");
    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real.ass", scratch.path("link.ass")).unwrap();
    shell(&scratch, "face build hello.face -o link.ass").run().succeeds();
    assert!(scratch.path("link.ass").is_symlink());
    assert_eq!(ima().arg(&real).run().succeeds(), "hello\n");
    assert_eq!(fs::metadata(&real).unwrap().permissions().mode() & 0o777, 0o640);

    fs::remove_file(&real).unwrap();
    shell(&scratch, "face build hello.face -o link.ass").run().succeeds();
    let appended =
        shell(&scratch, "echo first > log; face build hello.face -o /dev/stdout >> log; cat log").run();
    assert_eq!(appended.succeeds(), format!("first\n{}", read_text(&real)));

    let piped = shell(&scratch, "mkfifo pipe; face build hello.face -o pipe & cat pipe").run();
    assert!(piped.ends_with(0).stdout == read(&real));
    assert!(fs::metadata(scratch.path("pipe")).unwrap().file_type().is_fifo());
}

#[test]
fn an_executable_needs_nothing_else() {
    let (scratch, elsewhere) = (Scratch::new(), Scratch::new());
    scratch.file("show.face", SHOW_ARGUMENTS);
    scratch.file("sum.face", SUM);
    shell(&scratch, "face build --exe show.face && face build --exe sum.face").run().succeeds();
    for name in ["show", "sum"] {
        fs::rename(scratch.path(name), elsewhere.path(name)).unwrap();
    }
    drop(scratch);
    elsewhere.file("run", "1 +\n+ 2");
    let run = |line| shell(&elsewhere, line).input("1 + 2").run();
    assert_eq!(run("env -i ./sum").succeeds(), "3\n");
    assert_eq!(run("./show --version run").succeeds(), "--version 1 +\n+ 2");
    assert!(run("./sum run").fails().starts_with("run:2:1: error"));
    run("./show --fail").ends_with(7);
    run("./sum absent").ends_with(1).says(["absent"]);
}

#[test]
fn a_closed_pipe_is_a_quiet_end() {
    let scratch = Scratch::new();
    scratch.file("yes.face", "(while 1 do write(\"y\\n\") end)");
    shell(&scratch, "face build --exe yes.face").run().succeeds();
    for command in
        ["face run yes.face", "./yes", "face build yes.face", "face completions bash", "face --help"]
    {
        let line = format!("exec 3> >(true); wait $!; {command} >&3");
        assert_eq!(shell(&scratch, &line).run().succeeds(), "");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let scratch = Scratch::new();
    scratch.file("hello.face", HELLO);
    for command in ["run", "build"] {
        shell(&scratch, &format!("face {command} hello.face > /dev/full")).run().ends_with(1).says(["error"]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn colour_is_for_terminals() {
    let scratch = Scratch::new();
    scratch.file("wrong.face", WRONG);
    for command in ["face check wrong.face", "face check absent.face"] {
        let is_coloured = |line: String| {
            let outcome = shell(&scratch, &line).without_env("NO_COLOR").env("TERM", "xterm").run();
            let written = outcome.text() + &outcome.stderr;
            assert!(written.contains("error"), "{outcome}");
            written.contains('\x1b')
        };
        assert!(!is_coloured(command.to_owned()));
        assert!(is_coloured(format!("script -qc '{command}' /dev/null")));
        assert!(!is_coloured(format!("NO_COLOR=1 script -qc '{command}' /dev/null")));
    }
}

#[test]
fn json_messages_are_one_object_a_line() {
    let objects = |messages: String| -> Vec<serde_json::Value> {
        messages.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    };
    let found = objects(face_on(&["check", "--message-format", "json"], WRONG, "").fails());
    assert_eq!(
        (&found[0]["file"], &found[0]["line"], &found[0]["column"]),
        (&"program.face".into(), &1.into(), &8.into())
    );
    assert_eq!(found[0]["severity"], "error");
    let found = objects(face().args(["check", "--message-format=json", "a\"\\\n.face"]).run().fails());
    assert!(found[0]["message"].as_str().unwrap().contains("a\"\\\n.face"));
    assert_eq!(found[0]["severity"], "error");
}

#[test]
fn max_steps_stops_a_loop_on_either_engine() {
    for engine in ["interpreter", "native"] {
        let run = |program| face_on(&["run", "--engine", engine, "--max-steps", "100000"], program, "");
        run("(while 1 do () end)").ends_with(1).says(["program.face:1:", "100000 steps"]);
        assert_eq!(run(HELLO).succeeds(), "hello\n");
    }
}

#[test]
fn a_profile_puts_the_busy_procedure_first() {
    let program = "proc elt idle = (elt n) n = 0 : 0, 1 + idle(n - 1);
                   proc elt busy = (elt n) n < 2 : n, busy(n - 1) + busy(n - 2);
                   (write(idle(30); \" \"; busy(20)))";
    let outcome = face_on(&["run", "--profile"], program, "");
    assert_eq!(outcome.ends_with(0).says(["busy", "idle"]).text(), "30 6765");
    assert!(!outcome.stderr.contains("label"), "{}", outcome.stderr);
}

#[test]
fn a_trace_shows_each_rule_with_the_stack() {
    let outcome = face_on(&["run", "--trace-rules"], SUM, "40 + 2");
    assert_eq!(outcome.ends_with(0).says(["literal", "literal", "add", "42"]).text(), "42\n");
}

#[test]
fn grammar_reports_more_on_request() {
    let report = |options: &[&str]| face_on(&[&["grammar"], options].concat(), SUM, "").succeeds();
    let plain = report(&[]);
    assert!(plain.contains("lr1") && plain.contains("general"), "{plain:.1000}");
    assert!(report(&["--sets"]).len() > plain.len());
    assert!(report(&["--matrices"]).len() > plain.len());
}

#[test]
fn parse_shows_a_structure_and_runs_no_procedure() {
    let scratch = Scratch::new();
    scratch.file("sum.face", SUM);
    scratch.file("text", "400 + 20");
    let parse = |arguments: &str| shell(&scratch, &format!("face parse {arguments}")).input("1 + + 2").run();
    let tree = parse("sum.face text").succeeds();
    assert!(tree.contains("sum") && tree.contains("400") && !tree.contains("420"), "{tree}");
    assert_ne!(parse("--postfix sum.face text").succeeds(), tree);
    assert!(parse("sum.face text --dot").succeeds().contains("digraph"));
    assert!(parse("sum.face").fails().starts_with("<stdin>:1:5: error"));
}

#[test]
fn a_new_compiler_works_as_its_message_says() {
    let scratch = Scratch::new();
    let advice = shell(&scratch, "face new \"l'essai 1\"").run().succeeds();
    let commands: Vec<_> = advice.lines().filter(|line| line.starts_with("  ")).collect();
    assert_eq!(shell(&scratch, &commands.join(" && ")).run().succeeds(), "1\n2\n6\n24\n120\n");
    let outcome = shell(&scratch, "face run l*").input("print 1;\nprint x;").run();
    assert_eq!(outcome.ends_with(1).says(["<stdin>:2:7: error", "`x`"]).text(), "");

    assert_eq!(shell(&scratch, "face run l* --check").input("print 1;").run().succeeds(), "");
    shell(&scratch, "face run l* --unknown").run().ends_with(2).says(["--unknown"]);

    let mine = scratch.file("l'essai 1/main.face", "mine");
    shell(&scratch, "face new l*").run().ends_with(1).says(["already exists"]);
    assert_eq!(read_text(mine), "mine");
}

#[test]
fn completions_know_the_commands_and_methods() {
    let scratch = Scratch::new();
    let complete = "source <(face completions bash); COMP_WORDS=(face check --method total); COMP_CWORD=3;
                    _face face total --method; echo \"${COMPREPLY[@]}\"";
    assert_eq!(shell(&scratch, complete).run().succeeds(), "total-precedence\n");
    for name in ["zsh", "fish"] {
        assert!(face().args(["completions", name]).run().succeeds().contains("max-steps"));
    }
}
