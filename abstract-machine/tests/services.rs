//! `LOAD #n, R1 ;@SERVICE`: the command line, files, and input by the block.

mod common;

use abstract_machine::Dialect::Classic;
use abstract_machine::{FileAccess, InputKind, Options, Streams};
use common::{assemble, options, run_with};
use std::cell::RefCell;
use std::fs;
use std::io::{self, Read, Write};
use std::path::Path;

/// Puts the bytes in the stack, and names them in R2 and R3.
fn bytes(bytes: &[u8]) -> String {
    let stores = bytes.iter().zip(1..).map(|(byte, at)| format!("LOAD #{byte},R0|STORE R0,{at}(GB)|"));
    format!("{}LOAD #1,R2|LOAD #{},R3|", stores.collect::<String>(), bytes.len())
}

/// Asks for a service and shows its answer.
fn ask(service: &str) -> String {
    format!("LOAD #-1,R1 ;@{service}|WINT|WSTR \" \"|")
}

/// Leaves the file's number in R4.
fn open(service: &str, path: &Path) -> String {
    bytes(path.as_os_str().as_encoded_bytes()) + &ask(service) + "LOAD R1,R4|"
}

/// Shows how many bytes one `read` gives, then those.
fn echo() -> String {
    format!("LOAD #1,R2|LOAD #100,R3|{}LOAD R1,R3|LOAD #0,R4|LOAD #-1,R1 ;@write|", ask("read"))
}

const REASON: &str = "why: LOAD #0,R1 ;@reason|WUTF8|BNE why|";

fn run(text: &str, options: &Options, input: &[u8]) -> String {
    let run = run_with(&format!("{text}HALT"), Classic, options, input);
    assert_eq!(run.result.map(|outcome| outcome.status), Ok(0));
    run.output
}

fn allowing(access: FileAccess, text: &str) -> String {
    run(text, &options(|options| options.files = access), b"")
}

#[test]
fn kept_bytes_follow_the_cause_of_one_fault() {
    let text = "LOAD #33,R1|WUTF8 ;@cause|WUTF8 ;@cause|WSTR \"a\" ;@fault|WSTR \"b\" ;@fault|HALT";
    let run = run_with(text, Classic, &Options::default(), b"");
    assert_eq!((&*run.output, &*run.errors), ("", "t.ass:4:1: error: a!!\nt.ass:5:1: error: b\n"));
}

#[test]
fn a_file_is_read_as_text_or_as_bytes() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a");
    fs::write(&path, b"\xe9\0t").unwrap();
    assert_eq!(allowing(FileAccess::Read, &(open("open-bytes", &path) + &echo())), "1 3 \u{e9}\0t");
    assert_eq!(allowing(FileAccess::Read, &(open("open-text", &path) + &echo())), "1 4 \u{c3}\u{a9}\0t");
}

#[test]
fn a_failure_has_its_reason() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, missing) = (folder.path(), &*folder.path().join("no/such"));
    for (access, service, path, reason) in [
        (FileAccess::None, "open-text", folder, "files are not allowed; give ima --allow-files"),
        (FileAccess::None, "open-bytes", folder, "files are not allowed; give ima --allow-files"),
        (FileAccess::None, "create", missing, "files are not allowed; give ima --allow-files"),
        (FileAccess::Read, "create", missing, "files may only be read here"),
        (FileAccess::Read, "open-text", missing, "no such file"),
        (FileAccess::Read, "open-bytes", folder, "it is a folder"),
        (FileAccess::ReadWrite, "create", folder, "it is a folder"),
        (FileAccess::ReadWrite, "create", missing, "its folder does not exist"),
        (FileAccess::ReadWrite, "create", Path::new(""), "the name is empty"),
    ] {
        assert_eq!(allowing(access, &(open(service, path) + REASON)), format!("-1 {reason}"));
    }
    assert_eq!(
        allowing(FileAccess::Read, &format!("LOAD #7,R4|{}{REASON}", ask("close"))),
        "-1 the file is not open"
    );
}

#[test]
fn an_editor_lends_unsaved_texts_and_drops_what_is_written() {
    let folder = tempfile::tempdir().unwrap();
    let (old, new) = (folder.path().join("old"), folder.path().join("new"));
    fs::write(&old, "saved").unwrap();
    let options = options(|options| {
        options.files = FileAccess::DropWrites;
        options.unsaved = vec![(old.clone(), b"one"[..].into()), (new.clone(), b"two"[..].into())];
    });
    for (path, text) in [(&old, "one"), (&new, "two")] {
        assert_eq!(run(&(open("open-text", path) + &echo()), &options, b""), format!("1 3 {text}"));
        let written = open("create", path) + &bytes(b"x") + &ask("write") + &ask("close");
        assert_eq!(run(&written, &options, b""), "1 0 0 ");
    }
    assert_eq!((fs::read(&old).unwrap(), new.exists()), (b"saved".into(), false));
}

#[test]
fn only_closing_replaces_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    fs::write(&path, "old").unwrap();
    let written = open("create", &path) + &bytes(b"\0\xff\r") + &ask("write");
    for (end, contents) in
        [(String::new(), &b"old"[..]), (ask("discard"), b"old"), (ask("close"), b"\0\xff\r")]
    {
        assert!(!allowing(FileAccess::ReadWrite, &(written.clone() + &end)).contains("-1"));
        assert_eq!(fs::read(&path).unwrap(), contents);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}

#[test]
#[cfg(unix)]
fn a_link_is_followed_and_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let (file, link, other) = (folder.path().join("f"), folder.path().join("l"), folder.path().join("o"));
    fs::write(&file, "old").unwrap();
    fs::write(&other, "old").unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o750)).unwrap();
    symlink("f", &link).unwrap();
    let identities = [&file, &other, &link].map(|path| open("open-text", path) + &ask("identity"));
    assert_eq!(allowing(FileAccess::Read, &identities.concat()), "1 1 2 2 3 1 ");
    allowing(
        FileAccess::ReadWrite,
        &(open("create", &link) + &bytes(b"new") + &ask("write") + &ask("close")),
    );
    assert_eq!(fs::read(&file).unwrap(), b"new");
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o750);
    assert!(link.is_symlink());
}

#[test]
fn an_argument_becomes_the_input_without_permission() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a");
    fs::write(&path, "file").unwrap();
    let options = options(|options| {
        options.command_line = vec![b"-o".into(), path.as_os_str().as_encoded_bytes().into()];
        options.input_kind = InputKind::Terminal;
    });
    let select = |number| format!("LOAD #{number},R2|{}{}", ask("select-input"), ask("input-kind"));
    let text =
        ask("command-line").repeat(3) + "RUTF8|WUTF8|" + &select(3) + &select(2) + "LOAD #0,R4|" + &echo();
    assert_eq!(run(&text, &options, b"stdin"), "45 111 256 s-1 2 0 0 4 file");
    assert!(assemble(&text, Classic).unwrap().reads_command_line());
    assert!(!assemble(&ask("argument"), Classic).unwrap().reads_command_line());
}

#[test]
fn a_block_outside_the_stack_is_an_error() {
    for (first, count) in [(0, 5), (9999, 3), (1, -1)] {
        let text = format!("LOAD #{first},R2|LOAD #{count},R3|LOAD #0,R4|{}HALT", ask("read"));
        assert!(run_with(&text, Classic, &Options::default(), b"abc").result.is_err(), "{text}");
    }
}

/// Notes what is written, and a `?` whenever it is asked for a line.
struct Partner<'a>(&'a RefCell<Vec<u8>>);

impl Read for Partner<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.borrow_mut().push(b'?');
        (&b"ab\n"[..]).read(buffer)
    }
}

impl Write for Partner<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_read_takes_what_is_there_and_output_is_sent_before_it_waits() {
    let seen = RefCell::default();
    let program = assemble(&format!("WSTR \">\"|RUTF8|LOAD #0,R4|{0}{0}HALT", echo()), Classic).unwrap();
    let streams =
        Streams { input: &mut Partner(&seen), output: &mut Partner(&seen), errors: &mut io::sink() };
    program.run(&Options::default(), streams).unwrap();
    assert_eq!(String::from_utf8_lossy(&seen.take()), ">?2 b\n?3 ab\n");
}

#[test]
#[cfg(unix)]
fn the_command_needs_its_flag_and_a_full_disk_loses_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let (program, path) = (folder.path().join("t.ass"), folder.path().join("out"));
    let text = open("create", &path)
        + &bytes(b"new")
        + &ask("write")
        + &ask("close")
        + &ask("command-line")
        + "HALT";
    fs::write(&program, text.replace('|', "\n")).and(fs::write(&path, "old")).unwrap();
    for (setting, flag, answers, contents) in [
        (":", "", "-1 -1 -1 97 ", "old"),
        ("trap '' XFSZ; ulimit -f 0", "--allow-files", "1 0 -1 97 ", "old"),
        (":", "--allow-files", "1 0 0 97 ", "new"),
    ] {
        let mut command = std::process::Command::new("sh");
        command.env_remove("IMA_LIKE").arg("-c").arg(format!("{setting}; exec \"$0\" {flag} \"$1\" a -o b"));
        let output = command.arg(env!("CARGO_BIN_EXE_ima")).arg(&program).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stdout), answers);
        assert_eq!(fs::read_to_string(&path).unwrap(), contents);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }
}
