//! Programs that answer while their input is still open, on a pipe and at a pseudo-terminal.

use crate::RUNS;
use crate::common::{Random, Scratch, binaries, face, seeds};
use std::fs::File;
use std::io::{Read, Write, pipe};
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::path::Path;
use std::process::{Child, Command};
use std::ptr::null_mut;
use std::sync::mpsc::{Receiver, channel};
use std::thread;
use std::time::Duration;

/// Only a program that fails to answer ever meets this.
const PATIENCE: Duration = Duration::from_secs(60);

struct Conversation {
    child: Child,
    input: File,
    output: Receiver<u8>,
}

impl Conversation {
    /// `ends` are the program's input and output, and `ours` the other ends of those.
    fn start(run: &[&str], program: &Path, ends: [OwnedFd; 2], ours: [OwnedFd; 2]) -> Self {
        let ([stdin, stdout], [input, output]) = (ends, ours.map(File::from));
        let mut command = Command::new(binaries().join("face"));
        command.args(run).arg(program).stdin(stdin).stderr(stdout.try_clone().unwrap()).stdout(stdout);
        let (sender, receiver) = channel();
        thread::spawn(move || {
            std::io::BufReader::new(output)
                .bytes()
                .map_while(Result::ok)
                .try_for_each(|byte| sender.send(byte))
        });
        Self { child: command.spawn().unwrap(), input, output: receiver }
    }

    fn on_a_pipe(run: &[&str], program: &Path) -> Self {
        let ((stdin, input), (output, stdout)) = (pipe().unwrap(), pipe().unwrap());
        Self::start(run, program, [stdin.into(), stdout.into()], [input.into(), output.into()])
    }

    fn at_a_terminal(run: &[&str], program: &Path) -> Self {
        let (mut ours, mut theirs) = (0, 0);
        // SAFETY: `openpty` fills the two descriptors, which nothing else owns.
        let [ours, theirs] = unsafe {
            assert_eq!(libc::openpty(&mut ours, &mut theirs, null_mut(), null_mut(), null_mut()), 0);
            [ours, theirs].map(|end| OwnedFd::from_raw_fd(end))
        };
        let twice = |end: OwnedFd| [end.try_clone().unwrap(), end];
        Self::start(run, program, twice(theirs), twice(ours))
    }

    fn say(&mut self, text: impl AsRef<[u8]>) -> &mut Self {
        self.input.write_all(text.as_ref()).unwrap();
        self
    }

    /// A terminal's carriage returns are left out.
    fn hear(&mut self, wanted: &str) -> &mut Self {
        let bytes = std::iter::from_fn(|| self.output.recv_timeout(PATIENCE).ok());
        let heard: Vec<u8> = bytes.filter(|byte| *byte != b'\r').take(wanted.len()).collect();
        assert_eq!(String::from_utf8_lossy(&heard), wanted);
        self
    }

    /// Returns once the program has taken all that is in the pipe.
    fn wait_until_read(&mut self) {
        let mut waiting: libc::c_int = 1;
        while waiting > 0 && self.child.try_wait().unwrap().is_none() {
            thread::yield_now();
            // SAFETY: FIONREAD stores one `int`.
            assert_eq!(unsafe { libc::ioctl(self.input.as_raw_fd(), libc::FIONREAD, &mut waiting) }, 0);
        }
    }

    /// Closes a pipe, and gives the status and the rest of the output.
    fn finish(self) -> (i32, String) {
        let Self { mut child, input, output } = self;
        drop(input);
        let rest: Vec<u8> = output.iter().collect();
        (child.wait().unwrap().code().unwrap(), String::from_utf8_lossy(&rest).into())
    }
}

#[test]
fn calc_converses_at_a_terminal() {
    for run in RUNS {
        let mut calc = Conversation::at_a_terminal(run, "examples/calc".as_ref());
        calc.hear("> ").say("x = 6;\n").hear("x = 6;\n> ").say("x *\n").hear("x *\n> ");
        calc.say("7;\n").hear("7;\n42\n> ").say("x x; 5;\n").hear("x x; 5;\n<stdin>:4:3: error: found `x`");
        while calc.output.recv_timeout(PATIENCE).unwrap() != b'\n' {}
        calc.hear("  4 | x x; 5;\n    |   ^\n> ").say("x + 1;\n").hear("x + 1;\n7\n> ");
        calc.say("\u{4}").hear("\n");
        assert_eq!(calc.child.wait().unwrap().code(), Some(1));
    }
}

const LINES: &str = r#"grammar
  skip blank = ' +';
  token name = '[a-zé]+' /word;
  session : greeting, line* /top;
  greeting : /hello;
  line : name+, $ /answer;
  row proc reply;
  rep count;
  reply[hello] = (->) write("hello\n");
  reply[word] = (->) count := count + 1;
  reply[answer] = (->) write(count; "\n");
"#;

#[test]
fn a_line_is_answered_before_the_next_comes() {
    let scratch = Scratch::new();
    for (run, main) in RUNS.into_iter().flat_map(|run| {
        ["(anapplyse(top; reply))", "(set_prompt(\"> \"); anapplyse(top; reply))"].map(|main| (run, main))
    }) {
        let mut lines = Conversation::on_a_pipe(run, &scratch.file("lines.face", LINES.to_owned() + main));
        lines.hear("hello\n").say("a b\n").hear("2\n").say("c\r\nd").hear("3\n").say("e f\n").hear("5\n");
        assert_eq!(lines.finish(), (0, String::new()));
    }
}

#[test]
fn an_error_at_a_terminal_ends_the_analysis_at_once() {
    let scratch = Scratch::new();
    let program = scratch.file("lines.face", LINES.to_owned() + "(anapplyse(top; reply))");
    let mut lines = Conversation::at_a_terminal(RUNS[0], &program);
    lines.hear("hello\n").say("a ?\n").hear("a ?\n<stdin>:1:3: error: found `?`");
    assert_eq!(lines.child.wait().unwrap().code(), Some(1));
}

#[test]
fn get_takes_what_has_come() {
    let scratch = Scratch::new();
    let echo = "(rep byte := get(); while byte /= nil do write(byte; \" \"); byte := get() end)";
    let mut codes = Conversation::on_a_pipe(RUNS[0], &scratch.file("codes.face", echo));
    codes.say("\u{feff}a").hear("239 187 191 97 ").say("\0").hear("0 ");
    assert_eq!(codes.finish(), (0, String::new()));
}

/// Every way in which the scanner looks beyond a terminal, and places of empty rules.
const LOOKING_AHEAD: &str = r#"grammar
  option contextual;
  skip blank = '\s+' /shown;
  skip comment = '\(\*' if closes /shown;
  token name = '\p{L}+' /shown;
  token number = '-?\d+(\.\d*)?(?!\.)' /shown;
  all : mark, item* /top;
  item : mark, silent, (name | number, ('-', number)?, ';' | '..' | '(' | '<' | '<<=') /shown;
  mark : /shown;
  silent : ;
  proc elt closes = (elt start, after) (
    rep at := after;
    while character(at) /= nil and character(at) /= ')' do at := at + 1 end;
    character(at) = nil : 0, at + 1
  );
  row proc show;
  show[shown] = (->) write(line(); ":"; column(); "<"; text(); ">");
  show[top] = show[shown];
  (anapplyse(top; show))
"#;

#[test]
fn a_text_in_pieces_gives_what_a_file_does() {
    let pieces = ["éжa", "ab", " ", "\n", "1-2;", "-1.5;", "3.;", "..", "(", "(* 😀 )", "<", "<<=", "𐐨"];
    let scratch = Scratch::new();
    let program = scratch.file("show.face", LOOKING_AHEAD);
    for seed in seeds(3) {
        let mut random = Random::new(seed);
        let words = (0..60).map(|_| *random.pick(&pieces));
        let text = "\u{feff} \n".to_owned() + &words.collect::<String>();
        let wanted = face().arg("run").arg(&program).arg(scratch.file("text", &text)).run().succeeds();
        for run in RUNS {
            let mut piped = Conversation::on_a_pipe(run, &program);
            for piece in text.as_bytes().chunks(1 + seed as usize % 3) {
                piped.say(piece).wait_until_read();
            }
            assert_eq!(piped.finish(), (0, wanted.clone()), "seed {seed}: {text}");
        }
    }
}

#[test]
fn a_message_shows_a_line_that_the_pipe_has_cut() {
    let mut calc = Conversation::on_a_pipe(RUNS[0], "examples/calc".as_ref());
    // A write of this size reaches a pipe in one piece.
    calc.say(format!("{}1/0;", "\n".repeat(libc::PIPE_BUF - 4))).wait_until_read();
    calc.say(" x = 2;\n");
    let (status, output) = calc.finish();
    assert!(status == 1 && output.contains("| 1/0; x = 2;\n"), "{output}");
}
