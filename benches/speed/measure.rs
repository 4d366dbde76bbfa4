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
        Self { words: vec![program.as_ref().to_owned()], input: None, output, clock }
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

    pub fn output(&self) -> &Path {
        &self.output
    }

    /// Runs it once. It must succeed.
    pub fn run(&self) -> Result<Cost> {
        let mut command = Command::new(&self.words[0]);
        command.env_remove("IMA_LIKE").args(&self.words[1..]).stdout(File::create(&self.output)?);
        command.stdin(match &self.input {
            Some(file) => File::open(file).with_context(|| file.display().to_string())?.into(),
            None => Stdio::null(),
        });
        let start = Instant::now();
        let child = command.spawn().with_context(|| format!("cannot start {:?}", self.words))?;
        let cost = wait(child.id()).with_context(|| format!("{:?} failed", self.words))?;
        Ok(match self.clock {
            Clock::Wall => Cost { seconds: start.elapsed().as_secs_f64(), ..cost },
            Clock::Cpu => cost,
        })
    }

    /// The quickest of some runs: other work on the machine only ever adds time.
    pub fn best_of(&self, runs: u32) -> Result<Cost> {
        let mut best = self.run()?;
        for _ in 1..runs {
            best = std::cmp::min_by(best, self.run()?, |a, b| a.seconds.total_cmp(&b.seconds));
        }
        Ok(best)
    }

    /// The same for a job that must write `wanted`. Emulators differ on the last line feed.
    pub fn checked(&self, runs: u32, wanted: impl AsRef<[u8]>) -> Result<Cost> {
        let cost = self.best_of(runs)?;
        let right = read(&self.output).trim_ascii_end() == wanted.as_ref().trim_ascii_end();
        ensure!(right, "{:?} wrote the wrong output", self.words);
        Ok(cost)
    }
}

/// Waits for a child, and gives its processor time and peak resident size if it succeeded. That size is
/// never below this process's own peak, which is why workloads go to files piece by piece.
fn wait(child: u32) -> Option<Cost> {
    let mut status = -1;
    // SAFETY: zeroes are a valid `rusage`, and `wait4` writes only to the two values that it is lent.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::wait4(child as libc::pid_t, &mut status, 0, &mut usage);
        usage
    };
    let unit = if cfg!(target_os = "macos") { 1.0 } else { 1024.0 };
    let seconds = [usage.ru_utime, usage.ru_stime].map(|time| time.tv_sec as f64 + time.tv_usec as f64 / 1e6);
    (status == 0).then(|| Cost { seconds: seconds.iter().sum(), peak_bytes: usage.ru_maxrss as f64 * unit })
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

/// What a row is compared with, where that is at hand.
pub struct Peer {
    pub name: String,
    pub figure: String,
    pub ratio: String,
}

pub fn print_row(work: &str, figure: &str, cost: Cost, peer: Option<Peer>) {
    match peer {
        Some(peer) => print_cells([work, figure, &cost.memory(), &peer.name, &peer.figure, &peer.ratio]),
        None => print_cells([work, figure, &cost.memory(), "", "", ""]),
    }
}

fn print_cells([work, figure, peak, peer, peer_figure, ratio]: [&str; 6]) {
    println!("| {work:42} | {figure:26} | {peak:>9} | {peer:22} | {peer_figure:26} | {ratio:28} |");
}
