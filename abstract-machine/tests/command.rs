//! The `ima` command as a user meets it: flags, files, pipes, and the debugger.

use std::io::{Read, Write};
use std::process::{Command, Stdio};
use tempfile::TempDir;

const COUNT: &str = "LOAD #2,R1\n\nagain: WINT\nSUB #1,R1\nBGT again\nWNL\nHALT\n";

struct Ended {
    status: i32,
    output: String,
    errors: String,
}

/// A folder with `p.ass` and the command that starts `ima` there.
fn prepare(assembly: impl AsRef<[u8]>, arguments: &str) -> (TempDir, Command) {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("p.ass"), assembly).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_ima"));
    command.env_remove("IMA_LIKE");
    command.current_dir(&folder).args(arguments.split_whitespace());
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    (folder, command)
}

fn finish(command: &mut Command, input: &str) -> Ended {
    let mut child = command.spawn().unwrap();
    // The program may end without reading.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let ended = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ended { status: ended.status.code().unwrap(), output: text(ended.stdout), errors: text(ended.stderr) }
}

fn ima(assembly: &str, arguments: &str, input: &str) -> Ended {
    let (_folder, mut command) = prepare(assembly, arguments);
    finish(&mut command, input)
}

#[test]
fn the_real_emulators_flags() {
    for (arguments, wanted) in [
        ("p.ass", "21\n"),
        ("-r p.ass", "2\n1\n\n"),
        ("-t p.ass", "21\nTemps d'execution :  68\n"),
        ("--dialect deca -s p.ass", "21\nNombre d'instructions :        6  Temps d'execution :  72\n"),
        ("--dialect deca -t 50 -p 50 p.ass", "21\n"),
        ("-T 25 p.ass", "2"),
        ("p.ass -t", "21\n"),
        ("-v", concat!("ima ", env!("CARGO_PKG_VERSION"), "\n")),
    ] {
        let ended = ima(COUNT, arguments, "");
        assert_eq!((ended.status, &*ended.output), (0, wanted), "{arguments}");
    }
    assert_eq!(
        ima("NEW #6,R1\nSOV R1\nWINT\nTSTO #6\nSOV R1\nWINT\nHALT", "-p 5 -t 5 p.ass", "").output,
        "11"
    );
}

#[test]
fn the_status_tells_errors_from_wrong_usage() {
    for (assembly, arguments, status, message) in [
        ("ERROR", "p.ass", 1, ""),
        ("WINT", "p.ass", 1, "p.ass:1:1: error: WINT needs"),
        ("NOP", "p.ass", 1, "p.ass:1:1: error: unknown instruction"),
        ("a: BRA a", "--max-steps 1000000 p.ass", 1, "p.ass:1:4: error: the program has not ended"),
        (
            "a: BRA a",
            "--engine interpreter --max-steps 1000000 p.ass",
            1,
            "p.ass:1:4: error: the program has",
        ),
        ("HALT", "none.ass", 1, "none.ass: error: cannot read"),
        ("HALT", "p.ass .", 1, ".: error: cannot read"),
        ("HALT", "", 2, "error: "),
        ("HALT", "--stack 500000001 p.ass", 2, "error: "),
        ("HALT", "--dialect other p.ass", 2, "error: "),
        ("HALT", "p.ass p.ass p.ass", 2, "error: a program reads one input file"),
    ] {
        let ended = ima(assembly, arguments, "");
        assert_eq!((ended.status, &*ended.output), (status, ""), "{arguments}");
        assert!(ended.errors.starts_with(message) && !ended.errors.contains('\x1b'), "{}", ended.errors);
    }
}

#[test]
fn help_and_completions() {
    assert!(ima("", "--help", "").output.contains("Examples:"));
    assert!(ima("", "--completions bash", "").output.contains("--max-steps"));
}

#[test]
fn words_after_the_file_are_the_programs() {
    let copy =
        |name, read| format!("{name}: {read}\nBEQ {name}.end\nWUTF8 ;@byte\nBRA {name}\n{name}.end:\n");
    let assembly = copy("a", "LOAD #0,R1 ;@argument")
        + &copy("b", "LOAD #0,R1 ;@input-name")
        + &copy("c", "RUTF8 ;@byte");
    let utf16: Vec<u8> = (assembly + "HALT").encode_utf16().flat_map(u16::to_le_bytes).collect();
    // Only the last byte, far from the start, shows that the second text is not UTF-8.
    let long = "é".repeat(100_000);
    for (saved, wanted) in [
        (format!("a{long}").into_bytes(), format!("a{long}")),
        ([&[b'a'; 70_000][..], b"\xe9"].concat(), "a".repeat(70_000) + "é"),
    ] {
        let (folder, mut command) = prepare(&utf16, "p.ass --help");
        std::fs::write(folder.path().join("à b"), saved).unwrap();
        assert!(finish(command.args(["à b", "-d"]), "").output == format!("--help\0-d\0à b{wanted}"));
    }
}

#[test]
fn a_closed_pipe_is_a_quiet_end() {
    for engine in ["interpreter", "native"] {
        let (_folder, mut command) = prepare("a: WSTR \"y\"\nBRA a", &format!("--engine {engine} p.ass"));
        let mut child = command.spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        let ended = child.wait_with_output().unwrap();
        assert_eq!((ended.status.code(), ended.stderr), (Some(0), vec![]));
    }
}

#[test]
fn a_prompt_is_sent_before_the_machine_waits() {
    let (_folder, mut command) = prepare("WSTR \"n? \"\nRINT\nWINT\nHALT", "p.ass");
    let mut child = command.spawn().unwrap();
    let mut prompt = [0; 3];
    child.stdout.as_mut().unwrap().read_exact(&mut prompt).unwrap();
    child.stdin.as_mut().unwrap().write_all(b"42\n").unwrap();
    assert_eq!((&prompt, child.wait_with_output().unwrap().stdout), (b"n? ", b"42".into()));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let (_folder, mut command) = prepare(COUNT, "p.ass");
    let ended = finish(command.stdout(std::fs::File::create("/dev/full").unwrap()), "");
    assert!(ended.status == 1 && ended.errors.contains("cannot write the output"), "{}", ended.errors);
}

#[cfg(target_os = "linux")]
#[test]
fn a_wanted_stack_shrinks_to_fit_a_memory_cap() {
    let (folder, _) =
        prepare(";@stack 400000000\nTSTO #5000000\nSOV R1\nWINT\nTSTO #100000000\nSOV R1\nWINT\nHALT", "");
    let capped = |flags: &str| {
        let script = format!("ulimit -v 500000; exec \"$0\" {flags} p.ass");
        Command::new("sh")
            .env_remove("IMA_LIKE")
            .current_dir(&folder)
            .args(["-c", &script, env!("CARGO_BIN_EXE_ima")])
            .output()
            .unwrap()
    };
    assert_eq!(capped("").stdout, b"01");
    assert!(capped("--stack 400000000").stderr.starts_with(b"p.ass: error: cannot reserve 400000000 words"));
}

#[test]
fn the_trace_shows_each_instruction_and_its_result() {
    let ended = ima("LOAD #2.5,R1\nWFLOATX\nCMP R1,R1\nBSR a\na: POP R3\nHALT", "--trace p.ass", "");
    let wanted = [
        "1: LOAD #2.5, R1 R1 = 2.5",
        "2: WFLOATX",
        "3: CMP R1, R1 EQ LE GE",
        "4: BSR a LB = 2(GB)",
        "5: POP R3 R3 = @0(GB)",
        "6: HALT",
    ];
    assert_eq!(ended.errors.lines().map(squeeze).collect::<Vec<_>>(), wanted);
    assert_eq!(ended.output, "0x1.4p+1");
}

fn squeeze(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Gives the debugger each command, and checks that the answer to it holds the text beside it.
fn converse(assembly: &str, dialogue: &[(&str, &str)]) -> Ended {
    let commands: String = dialogue.iter().map(|(command, _)| format!("{command}\n")).collect();
    let ended = ima(assembly, "-d p.ass", &commands);
    let answers: Vec<_> = ended.output.split("(ima) ").skip(1).map(squeeze).collect();
    for (index, (command, wanted)) in dialogue.iter().enumerate() {
        assert!(answers[index].contains(wanted), "{command}: {}", answers[index]);
    }
    assert_eq!(ended.status, 0);
    ended
}

#[test]
fn the_debugger_stops_at_lines_and_labels() {
    converse(
        COUNT,
        &[
            ("a\nAGAIN", "Breakpoint on line 3."),
            ("a 6", "Breakpoint on line 6."),
            ("d", "3: WINT"),
            ("x", "2 4: SUB #1, R1"),
            ("c", "3: WINT"),
            ("r", "R1 : 1 R2 : undefined"),
            ("l\n3\n6", "--> ## 3| again: WINT 4| SUB #1,R1 5| BGT again ## 6| WNL"),
            ("t", "Cycles: 29"),
            ("e\n2", "Removed the breakpoint on line 3."),
            ("d", "21 6: WNL"),
            ("c", "ended with status 0 after 68 cycles"),
            ("x", "The program has ended"),
            ("s", "1: LOAD #2, R1"),
            ("p", "--> 1| LOAD #2,R1 2| 3| again"),
            ("a nowhere", "There is no label `nowhere`."),
            ("a 8", "No instruction follows 8."),
            ("z", "Unknown command"),
            ("?", "q quit"),
            ("q", ""),
        ],
    );
}

#[test]
fn the_debugger_shows_memory_and_shares_the_input() {
    let assembly = "RINT\nPUSH R1\nNEW #2,R2\nSTORE R1,1(R2)\nBSR a\na: WFLOAT\n";
    let ended = converse(
        assembly,
        &[
            ("c\n17", ""),
            ("m\n0\n3", "SP LB 3| @0(GB) 2| @code a 1| 17"),
            ("b\n2", "0| undefined 1| 17"),
            ("b R1", "R1 holds 17, not a live block."),
            ("m -5 0", "The stack is 1(GB) to 10000(GB)."),
            ("s", "1: RINT"),
            ("m 1 2", "2| undefined 1| undefined"),
            ("i", "1: RINT"),
        ],
    );
    assert!(ended.errors.starts_with("p.ass:6:4: error: WFLOAT needs a real"), "{}", ended.errors);
}
