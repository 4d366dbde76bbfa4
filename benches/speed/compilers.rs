//! The rows on the compiler, the chain and the machine.

use crate::common::{files_under, read};
use crate::measure::{Cost, Job, Peer, in_turns, print_growth, print_row};
use crate::parsers::FLEX_AND_BISON;
use crate::{Bench, lacking, leave_out, variable, workloads};
use anyhow::{Context, Result, ensure};
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

/// The stack for the reference emulator, which ignores `;@stack`, when it runs a FACE program.
const REFERENCE_WORDS: &str = "1000000";

impl Bench {
    pub fn face_build(&self) -> Job {
        self.own("face").arg("build")
    }

    /// Turns a program into C, and builds that.
    pub fn in_c(&self, program: &str) -> Result<Job> {
        self.face_build().args(["--target", "c", program, "-o"]).arg(self.scratch.path("in_c.c")).run()?;
        self.script("gcc -std=c11 -O2 in_c.c -o in_c").run()?;
        Ok(self.job(self.scratch.path("in_c")))
    }

    pub fn engines(&self) -> Result<()> {
        let Some(reference) = variable("IMA_REFERENCE") else { return leave_out("engines", "IMA_REFERENCE") };
        let is_program = |path: &PathBuf| path.extension().is_some_and(|e| e == "ass" || e == "face");
        for program in files_under(&self.options.machine).into_iter().filter(is_program) {
            let (mut assembly, mut stack) = (program.clone(), vec![]);
            if program.extension().is_some_and(|extension| extension == "face") {
                (assembly, stack) = (self.scratch.path("program.ass"), vec!["-p", REFERENCE_WORDS]);
                self.face_build().arg(&program).arg("-o").arg(&assembly).run()?;
            }
            let (input, wanted) = (program.with_extension("in"), read(program.with_extension("out")));
            let on = |emulator: Job| {
                let job = emulator.arg(&assembly).writing(&wanted);
                if input.exists() { job.input(&input) } else { job }
            };
            // One run of the reference takes long enough to be steady.
            let theirs = on(self.job(&reference).args(&stack)).run()?;
            let engines = ["native", "interpreter"];
            let jobs = engines.map(|engine| on(self.own("ima").args(["--engine", engine])));
            for (engine, ours) in engines.iter().zip(in_turns(self.options.runs, jobs.each_ref())?) {
                let peer = Peer::by_speed("IMA_REFERENCE", theirs.time(), theirs.seconds / ours.seconds);
                let name = program.file_stem().unwrap_or_default().display();
                print_row(&format!("ima, {engine}: {name}"), &ours.time(), ours, peer);
            }
        }
        Ok(())
    }

    /// Prints a time beside that of building the JSON peer.
    fn against_build(&self, work: &str, ours: &Job) -> Result<()> {
        if let Some(tool) = lacking(&FLEX_AND_BISON) {
            return leave_out(work, tool);
        }
        let [ours, theirs] = in_turns(self.options.runs, [ours, &self.json_peer_build("")?])?;
        print_row(work, &ours.time(), ours, Peer::by_time("bison, flex, gcc -O2", theirs, ours));
        Ok(())
    }

    pub fn edit_to_result(&self) -> Result<()> {
        let text = self.scratch.file("tiny.json", r#"{"a": [1, true]}"#);
        let job = self.own("face").args(["run", "examples/json"]).arg(text).writing("4");
        self.against_build("face run examples/json on a tiny text", &job)
    }

    /// `./bootstrap.sh` alone, which checks its own result.
    fn chain(&self) -> Result<Job> {
        let job = self.job("env").args(["-u", "IMA_REFERENCE", "./bootstrap.sh"]);
        job.run()?;
        Ok(job)
    }

    pub fn bootstrap(&self) -> Result<()> {
        self.against_build("./bootstrap.sh after the Rust build", &self.chain()?)
    }

    pub fn self_compilation(&self) -> Result<()> {
        let in_folder =
            || variable("SELFIE").map(|folder| vec![folder.join("selfie"), folder.join("selfie.c")]);
        let paths = self.options.selfie.clone().or_else(in_folder);
        let Some([selfie, source]) = paths.as_deref() else { return leave_out("compile", "SELFIE") };
        self.chain()?;
        let (input, binary) = (Path::new("target/bootstrap/compiler.input"), self.scratch.path("selfie.m"));
        let (lines, its_lines) = (count_lines(input)?, count_lines(source)?);
        let peer = self.job(selfie).arg("-c").arg(source).arg("-o").arg(&binary);
        let race = |work: &str, compiler: Job| {
            let compiler = compiler.writing(read("target/bootstrap/stage3.ass"));
            let [ours, theirs] = in_turns(self.options.runs, [&compiler, &peer])?;
            ensure!(binary.exists(), "selfie wrote no binary");
            let ratio = (lines as f64 / ours.seconds) / (its_lines as f64 / theirs.seconds);
            let peer = Peer::by_speed("selfie", line_rate(its_lines, theirs), ratio);
            print_row(&format!("{work}, {lines} lines"), &line_rate(lines, ours), ours, peer);
            Ok(())
        };
        race("The compiler compiling itself", self.face_build().arg("face-src"))?;
        match lacking(&["gcc"]) {
            Some(tool) => leave_out("the compiler as C", tool),
            None => race("The compiler compiling itself as C", self.in_c("face-src")?.input(input)),
        }
    }

    pub fn macros(&self) -> Result<()> {
        let work = "face build on 20000 uses of a macro";
        self.build_two_sizes(work, "macros.face", self.face_build(), 2_000, workloads::macro_program)
    }

    pub fn program_growth(&self) -> Result<()> {
        const LINES: usize = 20_000;
        let (face, jcas) = (self.face_build(), self.executable("examples/jcas")?);
        self.build_two_sizes(
            "face build on 200000 lines",
            "long.face",
            face,
            LINES,
            workloads::face_program,
        )?;
        self.build_two_sizes(
            "examples/jcas on 200000 lines",
            "long.cas",
            jcas,
            LINES,
            workloads::jcas_program,
        )
    }

    /// Compiles a generated program and one of ten times its size, and runs what comes out.
    pub fn build_two_sizes(
        &self,
        work: &str,
        file: &str,
        compiler: Job,
        size: usize,
        make: fn(&Path, usize) -> Result<String>,
    ) -> Result<()> {
        let checked = |size| -> Result<Job> {
            let (source, assembly) =
                (self.scratch.path(format!("{size}-{file}")), self.scratch.path("built.ass"));
            let (wanted, job) = (make(&source, size)?, compiler.clone().arg(&source));
            job.run()?;
            std::fs::rename(job.output(), &assembly)?;
            self.own("ima").arg(&assembly).writing(wanted).run()?;
            Ok(job)
        };
        let [large, small] = in_turns(self.options.runs, [&checked(10 * size)?, &checked(size)?])?;
        print_growth(work, large, small);
        Ok(())
    }
}

pub fn line_rate(lines: usize, cost: Cost) -> String {
    format!("{}, {:.0} lines/s", cost.time(), lines as f64 / cost.seconds)
}

fn count_lines(file: &Path) -> Result<usize> {
    Ok(BufReader::new(File::open(file).with_context(|| file.display().to_string())?).split(b'\n').count())
}
