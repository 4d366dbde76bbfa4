//! Times whole processes and prints the table.

use crate::common::read;
use anyhow::{Context, Result, ensure};
use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

/// A command to measure. Its input and output are files, so that this process takes no part.
#[derive(Clone)]
pub struct Job {
    words: Vec<OsString>,
    input: Option<PathBuf>,
    output: PathBuf,
    clock: Clock,
    wanted: Wanted,
}

/// How each run of a job must end.
#[derive(Clone)]
enum Wanted {
    Success,
    Output(Vec<u8>),
    /// Status 1, and this among the messages.
    Message(String),
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Clock {
    /// The time that a user waits
    Wall,
    /// The processor time of the process and its children, which is steadier on a busy machine
    Cpu,
}

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub peak_bytes: f64,
}

impl Job {
    pub fn new(program: impl AsRef<OsStr>, output: PathBuf, clock: Clock) -> Self {
        Self { words: vec![program.as_ref().to_owned()], input: None, output, clock, wanted: Wanted::Success }
    }

    pub fn args(mut self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        self.words.extend(arguments.into_iter().map(|argument| argument.as_ref().to_owned()));
        self
    }

    pub fn arg(self, argument: impl AsRef<OsStr>) -> Self {
        self.args([argument])
    }

    pub fn input(mut self, file: &Path) -> Self {
        self.input = Some(file.to_owned());
        self
    }

    /// Emulators differ on the last line feed, so it does not count.
    pub fn writing(mut self, output: impl AsRef<[u8]>) -> Self {
        self.wanted = Wanted::Output(output.as_ref().trim_ascii_end().to_vec());
        self
    }

    pub fn failing_with(mut self, message: impl Into<String>) -> Self {
        self.wanted = Wanted::Message(message.into());
        self
    }

    pub fn output(&self) -> &Path {
        &self.output
    }

    /// Runs it once, and checks how it ends.
    pub fn run(&self) -> Result<Cost> {
        let mut command = Command::new(&self.words[0]);
        command.env_remove("IMA_LIKE").args(&self.words[1..]).stdout(File::create(&self.output)?);
        command.stdin(match &self.input {
            Some(file) => File::open(file).with_context(|| file.display().to_string())?.into(),
            None => Stdio::null(),
        });
        let messages = self.output.with_extension("messages");
        command.stderr(File::create(&messages)?);
        let start = Instant::now();
        let child = command.spawn().with_context(|| format!("cannot start {:?}", self.words))?;
        let (status, cost) = wait(child.id());
        let seconds = start.elapsed().as_secs_f64();
        let said = String::from_utf8_lossy(&read(messages)).into_owned();
        let is_right = match &self.wanted {
            Wanted::Success => status == Some(0),
            Wanted::Output(output) => status == Some(0) && read(&self.output).trim_ascii_end() == output,
            Wanted::Message(message) => status == Some(1) && said.contains(message),
        };
        ensure!(is_right, "{:?} gave the wrong result, with status {status:?}\n{said}", self.words);
        Ok(match self.clock {
            Clock::Wall => Cost { seconds, ..cost },
            Clock::Cpu => cost,
        })
    }
}

/// The median cost of each job. They take turns, so that a busy moment of the host slows them all alike.
pub fn in_turns<const N: usize>(runs: u32, jobs: [&Job; N]) -> Result<[Cost; N]> {
    let mut costs = [(); N].map(|()| Vec::new());
    for _ in 0..runs {
        for (job, costs) in jobs.iter().zip(&mut costs) {
            costs.push(job.run()?);
        }
    }
    Ok(costs.map(|mut costs| {
        costs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        costs[costs.len() / 2]
    }))
}

/// Waits for a child, and gives its status, processor time and peak resident size. That size is
/// never below this process's own peak, which is why workloads go to files piece by piece.
fn wait(child: u32) -> (Option<i32>, Cost) {
    let mut status = -1;
    // SAFETY: zeroes are a valid `rusage`, and `wait4` writes only to the two values that it is lent.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::wait4(child as libc::pid_t, &mut status, 0, &mut usage);
        usage
    };
    let unit = if cfg!(target_os = "macos") { 1.0 } else { 1024.0 };
    let seconds = [usage.ru_utime, usage.ru_stime].map(|time| time.tv_sec as f64 + time.tv_usec as f64 / 1e6);
    let cost = Cost { seconds: seconds.iter().sum(), peak_bytes: usage.ru_maxrss as f64 * unit };
    (libc::WIFEXITED(status).then(|| libc::WEXITSTATUS(status)), cost)
}

impl Cost {
    pub fn time(self) -> String {
        if self.seconds < 1.0 {
            format!("{:.1} ms", self.seconds * 1e3)
        } else {
            format!("{:.2} s", self.seconds)
        }
    }

    pub fn memory(self) -> String {
        format!("{:.1} MB", self.peak_bytes / 1e6)
    }
}

pub fn print_heading() {
    print_cells(["Work", "FACE", "Peak", "Peer", "Its figure", "Ratio"]);
    print_cells(["---"; 6]);
}

/// What a row is compared with.
pub struct Peer {
    pub name: String,
    pub figure: String,
    pub ratio: String,
}

impl Peer {
    pub fn by_speed(name: &str, figure: String, ratio: f64) -> Peer {
        let decimals = if ratio < 10.0 { 2 } else { 0 };
        Peer { name: name.to_owned(), figure, ratio: format!("{ratio:.decimals$} × its speed") }
    }

    pub fn by_time(name: &str, theirs: Cost, ours: Cost) -> Peer {
        let ratio = format!("{:.2} × its time", ours.seconds / theirs.seconds);
        Peer { name: name.to_owned(), figure: theirs.time(), ratio }
    }
}

pub fn print_row(work: &str, figure: &str, cost: Cost, peer: Peer) {
    print_cells([work, figure, &cost.memory(), &peer.name, &peer.figure, &peer.ratio])
}

pub fn print_growth(work: &str, large: Cost, small: Cost) {
    let (time, memory) = (large.seconds / small.seconds, large.peak_bytes / small.peak_bytes);
    let ratio = format!("{time:.1} × time, {memory:.1} × memory");
    print_row(
        work,
        &large.time(),
        large,
        Peer { name: "a tenth of it".to_owned(), figure: small.time(), ratio },
    );
}

fn print_cells([work, figure, peak, peer, peer_figure, ratio]: [&str; 6]) {
    println!("| {work:52} | {figure:26} | {peak:>9} | {peer:22} | {peer_figure:26} | {ratio:28} |");
}
