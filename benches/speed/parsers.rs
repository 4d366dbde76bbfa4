//! The rows on generated parsers: how fast they read, and how long they take to build.

use crate::common::read_text;
use crate::measure::{Cost, Job, Peer, in_turns, print_growth, print_row};
use crate::{Bench, grammars, lacking, leave_out, workloads};
use anyhow::Result;
use std::fs;
use std::path::{Path, PathBuf};

pub const FLEX_AND_BISON: [&str; 3] = ["bison", "flex", "gcc"];

/// An input, and what a parser must write for it.
struct Text {
    path: PathBuf,
    wanted: String,
}

impl Text {
    fn given_to(&self, parser: &Job) -> Job {
        parser.clone().input(&self.path).writing(&self.wanted)
    }
}

impl Bench {
    /// The job that builds `peer` in the scratch folder.
    pub fn peer_build(&self, grammar: &Path, scanner: &Path, flex_options: &str) -> Job {
        let name = grammar.file_stem().unwrap_or_default().display();
        let line =
            format!(r#"bison -d "$1" && flex {flex_options} "$2" && gcc -O2 -o peer {name}.tab.c lex.yy.c"#);
        self.script(&line).args([grammar, scanner])
    }

    pub fn json_peer_build(&self, flex_options: &str) -> Result<Job> {
        Ok(self.peer_build(&self.peer_file("json.y")?, &self.peer_file("json.l")?, flex_options))
    }

    fn built_peer(&self, build: Job) -> Result<Job> {
        build.run()?;
        Ok(self.job(self.scratch.path("peer")))
    }

    /// Runs the baseline's script if it has one, and else our own maker.
    fn made(&self, file: &str, script: &str, make: impl Fn(&Path) -> Result<String>) -> Result<Text> {
        let (path, script) = (self.scratch.path(file), self.peer_file(script)?);
        if !script.exists() {
            return Ok(Text { wanted: make(&path)?, path });
        }
        let job = self.script(r#"python3 "$1""#).arg(script);
        job.run()?;
        Ok(Text { path, wanted: read_text(job.output()) })
    }

    fn big_json(&self) -> Result<Text> {
        self.made("big.json", "make_json.py", |path| Ok(workloads::json(path, 20_000_000)?.to_string()))
    }

    fn ten_times(&self, json: &Text) -> Result<Text> {
        let path = self.scratch.path("ten-times.json");
        workloads::ten_times_json(&json.path, &path)?;
        Ok(Text { path, wanted: (10 * json.wanted.trim().parse::<u64>()? + 1).to_string() })
    }

    fn race(&self, work: &str, text: &Text, ours: &Job, peer_name: &str, peer: &Job) -> Result<()> {
        let megabytes = fs::metadata(&text.path)?.len() as f64 / 1e6;
        let speed = |cost: Cost| format!("{}, {:.0} MB/s", cost.time(), megabytes / cost.seconds);
        let [ours, theirs] = in_turns(self.options.runs, [&text.given_to(ours), &text.given_to(peer)])?;
        let peer = Peer::by_speed(peer_name, speed(theirs), theirs.seconds / ours.seconds);
        print_row(&format!("{work} on {megabytes:.0} MB"), &speed(ours), ours, peer);
        Ok(())
    }

    pub fn json(&self) -> Result<()> {
        if let Some(tool) = lacking(&FLEX_AND_BISON) {
            return leave_out("json", tool);
        }
        let (text, ours) = (self.big_json()?, self.executable("examples/json")?);
        for (name, flex_options) in [("flex and bison", ""), ("flex -Cf and bison", "-Cf")] {
            let peer = self.built_peer(self.json_peer_build(flex_options)?)?;
            self.race("examples/json", &text, &ours, name, &peer)?;
        }
        Ok(())
    }

    pub fn large_grammar(&self) -> Result<()> {
        if let Some(tool) = lacking(&FLEX_AND_BISON) {
            return leave_out("large", tool);
        }
        let text = self.made("large.txt", "make_large.py", |path| grammars::large(path, 10_000_000))?;
        let file = |extension| text.path.with_extension(extension);
        let peer = self.built_peer(self.peer_build(&file("y"), &file("l"), "-Cf"))?;
        self.race("The large grammar", &text, &self.executable(file("face"))?, "flex -Cf and bison", &peer)
    }

    pub fn json_as_c(&self) -> Result<()> {
        if let Some(tool) = lacking(&["gcc"]) {
            return leave_out("json-c", tool);
        }
        let ours = self.in_c("examples/json")?;
        let text = self.big_json()?;
        if let Some(tool) = lacking(&["re2c", "lemon"]) {
            leave_out("the speed of json-c", tool)?;
        } else {
            let line = r#"cat "$1" > json_lemon.y && lemon -q json_lemon.y && re2c "$2" -o json_re2c.c &&
                          gcc -O2 -DNDEBUG -o peer json_re2c.c"#;
            let build = self.script(line).args([self.peer_file("json_lemon.y")?, self.peer_file("json.re")?]);
            self.race("examples/json as C", &text, &ours, "re2c and lemon", &self.built_peer(build)?)?;
        }
        if let Some(tool) = lacking(&FLEX_AND_BISON) {
            return leave_out("the memory of json-c", tool);
        }
        let peer = self.built_peer(self.json_peer_build("-Cf")?)?;
        for (work, text) in
            [("The same, peak memory", &text), ("The same, ten times the text", &self.ten_times(&text)?)]
        {
            let [ours, theirs] = in_turns(1, [&text.given_to(&ours), &text.given_to(&peer)])?;
            let ratio = format!("{:.2} × its memory", ours.peak_bytes / theirs.peak_bytes);
            let peer = Peer { name: "flex -Cf and bison".to_owned(), figure: theirs.memory(), ratio };
            print_row(work, &ours.time(), ours, peer);
        }
        Ok(())
    }

    pub fn json_growth(&self) -> Result<()> {
        let (text, validator) = (self.big_json()?, self.executable("examples/json")?);
        let jobs = [&self.ten_times(&text)?.given_to(&validator), &text.given_to(&validator)];
        let [large, small] = in_turns(self.options.runs, jobs)?;
        print_growth("examples/json on 200 MB", large, small);
        Ok(())
    }

    pub fn syntax_errors(&self) -> Result<()> {
        let (path, spoilt) = (self.scratch.path("right.json"), self.scratch.path("wrong.json"));
        let text = Text { wanted: workloads::json(&path, 6_000_000)?.to_string(), path };
        let validator = self.executable("examples/json")?;
        for (place, at_end) in [("start", false), ("end", true)] {
            let line = workloads::spoilt_json(&text.path, &spoilt, at_end)?;
            let failing =
                validator.clone().input(&spoilt).failing_with(format!(":{line}:1: error: found `,`"));
            let [wrong, right] = in_turns(self.options.runs, [&failing, &text.given_to(&validator)])?;
            let work = format!("6 MB of JSON with an error at its {place}");
            print_row(&work, &wrong.time(), wrong, Peer::by_time("the text without it", right, wrong));
        }
        Ok(())
    }

    pub fn keywords(&self) -> Result<()> {
        self.build_two_sizes(
            "face build on 5000 keywords",
            "words.face",
            self.face_build(),
            500,
            grammars::keywords,
        )
    }

    pub fn operators(&self) -> Result<()> {
        if let Some(tool) = lacking(&["bison"]) {
            return leave_out("operators", tool);
        }
        let (program, assembly) = (self.scratch.path("operators.face"), self.scratch.path("operators.ass"));
        let (sample, wanted) = grammars::operators(&program, 450, 40)?;
        let build = self.face_build().arg(&program).arg("-o").arg(&assembly);
        let [ours, theirs] = in_turns(self.options.runs, [&build, &self.script("bison -Wnone operators.y")])?;
        self.own("ima").arg(&assembly).input(&self.scratch.file("sample", sample)).writing(wanted).run()?;
        let figure =
            format!("{}, {:.1} MB written", ours.time(), fs::metadata(&assembly)?.len() as f64 / 1e6);
        print_row(
            "face build on 450 operators, 40 ranked",
            &figure,
            ours,
            Peer::by_time("bison", theirs, ours),
        );
        Ok(())
    }
}
