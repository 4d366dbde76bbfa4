//! The benchmark: `cargo bench --bench speed`. It measures whole processes beside their peers, checks
//! what each writes, and prints one table. A peer that is not at hand leaves its columns empty.

mod algol60;
#[path = "../../tests/common/mod.rs"]
mod common;
mod editor;
mod measure;
mod workloads;

use anyhow::{Context, Result, ensure};
use clap::{Parser, ValueEnum};
use common::{Scratch, binaries, files_under, read, read_text};
use measure::{Clock, Cost, Job, Peer, print_row};
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::Command;

/// Measures FACE beside its peers. IMA_REFERENCE names the emulator to compare the engines with.
#[derive(Parser)]
#[command(bin_name = "cargo bench --bench speed --")]
struct Options {
    /// The parts to run [default: all]
    parts: Vec<Part>,
    /// A folder with the JSON peer's json.l and json.y, and perhaps a make_json.py that writes big.json
    /// and prints its number of values
    #[arg(long, value_name = "FOLDER", default_value = "benches/speed/peer")]
    baseline: PathBuf,
    /// A folder of NAME.ass or NAME.face, each with NAME.out and perhaps NAME.in, for the engines
    #[arg(long, value_name = "FOLDER", default_value = "benches/speed/machine")]
    machine: PathBuf,
    /// A selfie executable and its selfie.c, to compare self-compilation with
    #[arg(long, num_args = 2, value_names = ["EXECUTABLE", "SOURCE"])]
    selfie: Option<Vec<PathBuf>>,
    /// How many runs each time is the best of
    #[arg(long, default_value_t = 5)]
    runs: u32,
    /// What to count as time
    #[arg(long, default_value = "wall")]
    clock: Clock,
    /// Cargo passes this when it benchmarks, and not when it tests
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    Json,
    Engines,
    Edit,
    Bootstrap,
    Compile,
    Jcas,
    Editor,
    Algol60,
}

/// The stack for the reference emulator, which ignores `;@stack`, when it runs a FACE program.
const REFERENCE_WORDS: &str = "1000000";

fn main() -> Result<()> {
    let options = Options::parse();
    if !options.bench {
        return Ok(());
    }
    let bench = Bench { options, scratch: Scratch::new() };
    binaries();
    measure::print_heading();
    for part in Part::value_variants() {
        if bench.options.parts.is_empty() || bench.options.parts.contains(part) {
            match part {
                Part::Json => bench.json(),
                Part::Engines => bench.engines(),
                Part::Edit => bench.edit_to_result(),
                Part::Bootstrap => bench.bootstrap(),
                Part::Compile => bench.compile_face(),
                Part::Editor => bench.editor(),
                Part::Jcas => bench.compile_jcas(),
                Part::Algol60 => algol60::measure(&bench),
            }?;
        }
    }
    Ok(())
}

struct Bench {
    options: Options,
    scratch: Scratch,
}

impl Bench {
    fn job(&self, program: impl AsRef<OsStr>) -> Job {
        Job::new(program, self.scratch.path("output"), self.options.clock)
    }

    fn own(&self, binary: &str) -> Job {
        self.job(binaries().join(binary))
    }

    /// Builds an example into an executable, as its users would.
    fn executable(&self, example: &str) -> Result<Job> {
        let path = self.scratch.path(example);
        self.own("face").args(["build", "--exe", &format!("examples/{example}"), "-o"]).arg(&path).run()?;
        Ok(self.job(path))
    }

    /// The job that builds the JSON peer as `peer` in the scratch folder, if its tools are installed.
    fn peer_build(&self, flex_options: &str) -> Result<Option<Job>> {
        if ["bison", "flex", "gcc"].iter().any(|tool| Command::new(tool).arg("--version").output().is_err()) {
            return Ok(None);
        }
        let script = format!(
            r#"cd "$1" && bison -d "$2/json.y" && flex {flex_options} "$2/json.l" &&
               gcc -O2 -o peer json.tab.c lex.yy.c"#
        );
        let baseline = std::path::absolute(&self.options.baseline)?;
        Ok(Some(self.job("sh").args(["-c", &script, "sh"]).args([self.scratch.root(), &baseline])))
    }

    /// Writes big.json and gives its number of values.
    fn make_json(&self) -> Result<u64> {
        let maker = std::path::absolute(self.options.baseline.join("make_json.py"))?;
        if !maker.exists() {
            return workloads::json(&self.scratch.path("big.json"), 20_000_000);
        }
        let job = self.job("sh").args(["-c", r#"cd "$1" && python3 "$2""#, "sh"]);
        let job = job.args([self.scratch.root(), &maker]);
        job.run()?;
        read_text(job.output()).trim().parse().context("make_json.py must print a number")
    }

    fn json(&self) -> Result<()> {
        let (values, text) = (self.make_json()?, self.scratch.path("big.json"));
        let size = fs::metadata(&text)?.len() as f64;
        let speed = |cost: Cost| format!("{}, {:.0} MB/s", cost.time(), size / 1e6 / cost.seconds);
        let validator = self.executable("json")?;
        let ours = validator.clone().input(&text).checked(self.options.runs, values.to_string())?;
        for (name, flex_options) in [("flex and bison", ""), ("flex -Cf and bison", "-Cf")] {
            let mut peer = None;
            if let Some(build) = self.peer_build(flex_options)? {
                build.run()?;
                let job = self.job(self.scratch.path("peer")).input(&text);
                let cost = job.checked(self.options.runs, values.to_string())?;
                peer = Some(speed_against(name, speed(cost), cost.seconds / ours.seconds));
            }
            print_row(&format!("examples/json on {:.0} MB", size / 1e6), &speed(ours), ours, peer);
        }
        print_row("The same, memory", &format!("{:.1} bytes a byte", ours.peak_bytes / size), ours, None);

        let large = self.scratch.path("ten-times.json");
        workloads::ten_times_json(&text, &large)?;
        let cost = validator.input(&large).checked(self.options.runs, (10 * values + 1).to_string())?;
        print_growth(cost, ours);
        Ok(fs::remove_file(large)?)
    }

    fn engines(&self) -> Result<()> {
        let reference = std::env::var_os("IMA_REFERENCE");
        let is_program = |path: &PathBuf| path.extension().is_some_and(|e| e == "ass" || e == "face");
        for program in files_under(&self.options.machine).into_iter().filter(is_program) {
            let (mut assembly, mut stack) = (program.clone(), vec![]);
            if program.extension().is_some_and(|extension| extension == "face") {
                (assembly, stack) = (self.scratch.path("program.ass"), vec!["-p", REFERENCE_WORDS]);
                self.own("face").arg("build").arg(&program).arg("-o").arg(&assembly).run()?;
            }
            let (input, wanted) = (program.with_extension("in"), read(program.with_extension("out")));
            let measure = |emulator: Job, runs| {
                let job = emulator.arg(&assembly);
                if input.exists() { job.input(&input) } else { job }.checked(runs, &wanted)
            };
            // One run of the reference takes long enough to be steady.
            let theirs =
                reference.as_ref().map(|path| measure(self.job(path).args(&stack), 1)).transpose()?;
            for engine in ["native", "interpreter"] {
                let ours = measure(self.own("ima").args(["--engine", engine]), self.options.runs)?;
                let peer = theirs.map(|c| speed_against("IMA_REFERENCE", c.time(), c.seconds / ours.seconds));
                let name = program.file_stem().unwrap_or_default().display();
                print_row(&format!("ima, {engine}: {name}"), &ours.time(), ours, peer);
            }
        }
        Ok(())
    }

    /// Prints a time beside that of building the JSON peer.
    fn print_against_build(&self, work: &str, ours: Cost) -> Result<()> {
        let theirs = self.peer_build("")?.map(|build| build.best_of(self.options.runs)).transpose()?;
        let peer = theirs.map(|cost| Peer {
            name: "bison, flex, gcc -O2".to_owned(),
            figure: cost.time(),
            ratio: format!("{:.2} × its time", ours.seconds / cost.seconds),
        });
        print_row(work, &ours.time(), ours, peer);
        Ok(())
    }

    fn edit_to_result(&self) -> Result<()> {
        let text = self.scratch.file("tiny.json", r#"{"a": [1, true]}"#);
        let job = self.own("face").args(["run", "examples/json"]).arg(text);
        self.print_against_build(
            "face run examples/json on a tiny text",
            job.checked(4 * self.options.runs, "4")?,
        )
    }

    /// `./bootstrap.sh` alone, which checks its own result.
    fn chain(&self) -> Result<Job> {
        let job = self.job("env").args(["-u", "IMA_REFERENCE", "./bootstrap.sh"]);
        job.run()?;
        Ok(job)
    }

    fn bootstrap(&self) -> Result<()> {
        self.print_against_build(
            "./bootstrap.sh after the Rust build",
            self.chain()?.best_of(self.options.runs)?,
        )
    }

    fn compile_face(&self) -> Result<()> {
        self.chain()?;
        let job = self.own("face").args(["build", "face-src"]);
        let ours = job.checked(self.options.runs, read("target/bootstrap/stage3.ass"))?;
        let lines = count_lines("target/bootstrap/compiler.input".as_ref())?;
        let mut peer = None;
        if let Some([selfie, source]) = self.options.selfie.as_deref() {
            let binary = self.scratch.path("selfie.m");
            let job = self.job(selfie).arg("-c").arg(source).arg("-o").arg(&binary);
            let (cost, its_lines) = (job.best_of(self.options.runs)?, count_lines(source)?);
            ensure!(binary.exists(), "selfie wrote no binary");
            let ratio = (lines as f64 / ours.seconds) / (its_lines as f64 / cost.seconds);
            peer = Some(speed_against("selfie", line_rate(its_lines, cost), ratio));
        }
        print_row(
            &format!("The compiler compiling itself, {lines} lines"),
            &line_rate(lines, ours),
            ours,
            peer,
        );
        self.compile_two_sizes(
            "face build",
            "large.face",
            self.own("face").arg("build"),
            workloads::face_program,
        )
    }

    fn compile_jcas(&self) -> Result<()> {
        self.compile_two_sizes(
            "examples/jcas",
            "large.cas",
            self.executable("jcas")?,
            workloads::jcas_program,
        )
    }

    /// Compiles a generated program and one of ten times its size, and runs what comes out.
    fn compile_two_sizes(
        &self,
        name: &str,
        file: &str,
        compiler: Job,
        make: fn(&Path, usize) -> Result<String>,
    ) -> Result<()> {
        const LINES: usize = 20_000;
        let (source, assembly) = (self.scratch.path(file), self.scratch.path("large.ass"));
        let job = compiler.arg(&source);
        let measure = |lines| -> Result<Cost> {
            let wanted = make(&source, lines)?;
            let cost = job.best_of(self.options.runs)?;
            fs::rename(job.output(), &assembly)?;
            self.own("ima").arg(&assembly).checked(1, wanted)?;
            Ok(cost)
        };
        let small = measure(LINES)?;
        print_row(&format!("{name} on {LINES} lines"), &line_rate(LINES, small), small, None);
        print_growth(measure(10 * LINES)?, small);
        Ok(())
    }
}

fn speed_against(name: &str, figure: String, ratio: f64) -> Peer {
    let decimals = if ratio < 10.0 { 2 } else { 0 };
    Peer { name: name.to_owned(), figure, ratio: format!("{ratio:.decimals$} × its speed") }
}

fn print_growth(large: Cost, small: Cost) {
    let (time, memory) = (large.seconds / small.seconds, large.peak_bytes / small.peak_bytes);
    let ratio = format!("{time:.1} × time, {memory:.1} × memory");
    let peer = Peer { name: "the smaller input".to_owned(), figure: small.time(), ratio };
    print_row("The same, ten times the input", &large.time(), large, Some(peer));
}

fn line_rate(lines: usize, cost: Cost) -> String {
    format!("{}, {:.0} lines/s", cost.time(), lines as f64 / cost.seconds)
}

fn count_lines(file: &Path) -> Result<usize> {
    Ok(BufReader::new(File::open(file).with_context(|| file.display().to_string())?).split(b'\n').count())
}
