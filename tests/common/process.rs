//! Runs a binary under a time limit and judges how it ended.

use std::ffi::OsStr;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{OnceLock, mpsc};
use std::thread;
use std::time::Duration;

/// Long enough for a loaded machine: the limit is there to end a hang, not to judge speed.
const DEFAULT_SECONDS: u64 = 120;

/// The folder of `face`, `ima` and `face0`: `FACE_BIN`, or else this build's.
pub fn binaries() -> &'static Path {
    static FOLDER: OnceLock<PathBuf> = OnceLock::new();
    FOLDER.get_or_init(|| match std::env::var_os("FACE_BIN") {
        Some(folder) => std::path::absolute(folder).unwrap(),
        None => build_other_binaries(),
    })
}

/// Cargo builds only `face` for this package's tests.
fn build_other_binaries() -> PathBuf {
    let (Some(cargo), Some(face)) = (option_env!("CARGO"), option_env!("CARGO_BIN_EXE_face")) else {
        panic!("set FACE_BIN, or run the tests through cargo");
    };
    let folder = Path::new(face).parent().unwrap();
    let profile = folder.file_name().unwrap();
    let profile = if profile == "debug" { "dev".as_ref() } else { profile };
    let build = ["build", "--quiet", "--workspace", "--exclude", "face", "--bins", "--profile"];
    let cargo = Tool::new(cargo).args(build).arg(profile).arg("--target-dir").arg(folder.parent().unwrap());
    cargo.seconds(3600).run().ends_with(0);
    folder.to_owned()
}

pub fn face() -> Tool {
    Tool::new(binaries().join("face"))
}

pub fn ima() -> Tool {
    Tool::new(binaries().join("ima"))
}

pub fn face0() -> Tool {
    Tool::new(binaries().join("face0"))
}

/// A command being put together.
#[must_use]
pub struct Tool {
    command: Command,
    input: Vec<u8>,
    seconds: u64,
}

impl Tool {
    pub fn new(program: impl AsRef<OsStr>) -> Self {
        let mut command = Command::new(program);
        command.env_remove("IMA_LIKE");
        Self { command, input: Vec::new(), seconds: DEFAULT_SECONDS }
    }

    /// One of the project's binaries, with its address space limited to so many megabytes.
    pub fn capped(binary: &str, megabytes: u64) -> Self {
        let script = format!("ulimit -v {} && exec \"$@\"", megabytes * 1024);
        Self::new("sh").args(["-c", &script, "sh"]).arg(binaries().join(binary))
    }

    pub fn arg(self, argument: impl AsRef<OsStr>) -> Self {
        self.args([argument])
    }

    pub fn args(mut self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        self.command.args(arguments);
        self
    }

    pub fn env(mut self, name: &str, value: impl AsRef<OsStr>) -> Self {
        self.command.env(name, value);
        self
    }

    pub fn without_env(mut self, name: &str) -> Self {
        self.command.env_remove(name);
        self
    }

    /// The working folder.
    pub fn folder(mut self, folder: impl AsRef<Path>) -> Self {
        self.command.current_dir(folder);
        self
    }

    /// Standard input, which is empty by default.
    pub fn input(mut self, input: impl AsRef<[u8]>) -> Self {
        self.input = input.as_ref().to_vec();
        self
    }

    /// The time after which the process is killed.
    pub fn seconds(mut self, seconds: u64) -> Self {
        self.seconds = seconds;
        self
    }

    pub fn run(mut self) -> Outcome {
        let command = format!("{:?}", self.command);
        self.command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = self.command.spawn().unwrap_or_else(|error| panic!("{command}: {error}"));
        let mut stdin = child.stdin.take().unwrap();
        // A program may end without reading all its input.
        thread::spawn(move || drop(stdin.write_all(&self.input)));
        let (open, closed) = mpsc::channel();
        let stdout = drain(child.stdout.take().unwrap(), open.clone());
        let stderr = drain(child.stderr.take().unwrap(), open);
        let timed_out =
            closed.recv_timeout(Duration::from_secs(self.seconds)) == Err(mpsc::RecvTimeoutError::Timeout);
        if timed_out {
            child.kill().unwrap();
        }
        let status = child.wait().unwrap().code();
        let stdout = stdout.join().unwrap();
        let stderr = String::from_utf8_lossy(&stderr.join().unwrap()).into_owned();
        Outcome { status, timed_out, stdout, stderr, command }
    }
}

/// Reads a pipe to its end, and holds `open` until then.
fn drain(mut pipe: impl Read + Send + 'static, open: mpsc::Sender<()>) -> thread::JoinHandle<Vec<u8>> {
    thread::spawn(move || {
        let mut bytes = Vec::new();
        pipe.read_to_end(&mut bytes).unwrap();
        drop(open);
        bytes
    })
}

/// How a process ended.
pub struct Outcome {
    /// `None` when a signal ended it.
    pub status: Option<i32>,
    pub timed_out: bool,
    pub stdout: Vec<u8>,
    pub stderr: String,
    command: String,
}

impl Outcome {
    /// Standard output as text.
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.stdout).into_owned()
    }

    /// Asserts the status.
    #[track_caller]
    pub fn ends_with(&self, status: i32) -> &Self {
        assert!(self.status == Some(status), "wanted status {status} from {self}");
        self
    }

    /// Asserts status 0 and an empty standard error, and gives standard output.
    #[track_caller]
    pub fn succeeds(&self) -> String {
        assert!(self.ends_with(0).stderr.is_empty(), "wanted no message from {self}");
        self.text()
    }

    /// Asserts status 1, and gives standard error.
    #[track_caller]
    pub fn fails(&self) -> String {
        self.ends_with(1).stderr.clone()
    }

    /// Asserts that standard error holds each of these, in order.
    #[track_caller]
    pub fn says<'a>(&self, pieces: impl IntoIterator<Item = &'a str>) -> &Self {
        let mut rest = self.stderr.as_str();
        for piece in pieces {
            let Some((_, after)) = rest.split_once(piece) else { panic!("wanted {piece:?} from {self}") };
            rest = after;
        }
        self
    }
}

impl std::fmt::Display for Outcome {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let end = match self.status {
            Some(status) => format!("status {status}"),
            None if self.timed_out => "out of time".to_owned(),
            None => "ended by a signal".to_owned(),
        };
        let (command, stdout, stderr) = (&self.command, self.text(), &self.stderr);
        write!(formatter, "{command}\n{end}\n--- output\n{stdout:.1500}\n--- messages\n{stderr:.3000}")
    }
}
