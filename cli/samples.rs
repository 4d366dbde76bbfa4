//! `face test`: runs a compiler on its samples, and compares what happens with the files beside them.
//!
//! | `NAME.out` | what the compiler writes or, if that is assembly, what the assembly writes when run |
//! | `NAME.in`  | the input of that run                                                              |
//! | `NAME.err` | the messages of both, then `status N` after a failure; without it, neither is due  |

use crate::abstract_machine::{Dialect, FileAccess, Options, Program, Streams, open_text};
use crate::arguments::{Analysis, Generation};
use crate::compiler::{assemble, compile};
use crate::gather::{Sources, cannot_read};
use crate::output::{self, Kind};
use crate::running;
use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use similar::TextDiff;
use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::io::{self, ErrorKind, Read, Write};
use std::path::{self, Path, PathBuf};
use std::time::Duration;
use std::{env, fs};

/// A program that writes more than this is taken to run on.
const OUTPUT_MIB: usize = 64;
const MOST_DIFF_LINES: usize = 200;
/// After this time a diff is still right, but may not be the shortest.
const DIFF_PATIENCE: Duration = Duration::from_secs(2);

#[derive(Args)]
pub struct Test {
    /// A .face file or a folder
    program: PathBuf,
    /// Write the expected outputs from what happens
    #[arg(long)]
    bless: bool,
    /// Fail a sample whose compilation or run takes more than N machine instructions
    #[arg(long, value_name = "N", default_value_t = 10_000_000_000)]
    max_steps: u64,
    #[command(flatten)]
    pub analysis: Analysis,
    #[command(flatten)]
    generation: Generation,
}

/// Gives the exit status.
pub fn run(command: Test) -> Result<u8> {
    let sources = Sources::of(&command.program)?;
    let home = if command.program.is_dir() { &command.program } else { folder_of(&command.program) };
    let samples = find_samples(home, &command.program)?;
    let options = [command.analysis.compiler_options(), command.generation.compiler_options()].concat();
    let compiler = assemble(&compile(&sources, &options)?, &sources)?;
    let short_names = sources.files.iter().filter_map(|file| {
        let short = file.path.strip_prefix(home).ok()?;
        Some((format!("{}:", file.name), format!("{}:", short.display())))
    });
    let bench = Bench { compiler, max_steps: command.max_steps, short_names: short_names.collect() };

    let (mut failures, mut rewritten) = (0, 0);
    for sample in &samples {
        let verdict = bench.try_sample(sample).and_then(|seen| {
            if command.bless { seen.bless(sample, &mut rewritten) } else { seen.compare(sample) }
        });
        let report = match verdict {
            Ok(()) => continue,
            Err(error) => format!("FAILED {}\n{}\n\n", sample.display(), format!("{error:#}").trim_end()),
        };
        failures += 1;
        say(&report);
    }
    let total = samples.len();
    let counted = format!("{total} sample{}", if total == 1 { "" } else { "s" });
    say(&match failures {
        0 if command.bless => format!("{counted}, {rewritten} blessed\n"),
        0 => format!("{counted} passed\n"),
        _ => format!("{failures} of {counted} failed\n"),
    });
    Ok((failures > 0).into())
}

/// The status must tell the verdict even if nobody reads the report to its end.
fn say(text: &str) {
    let _ = output::to_standard_output(text.as_bytes());
}

fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().and_then(OsStr::to_str).is_some_and(|found| extensions.contains(&found))
}

/// Every source text below `samples`, and those in the program's own folder that have a `NAME.out`.
fn find_samples(home: &Path, program: &Path) -> Result<Vec<PathBuf>> {
    let is_own_folder = program.is_dir();
    let shared = home.join("samples");
    // Programs that lie side by side each have a folder in there.
    let named = program.file_stem().map(|stem| shared.join(stem));
    let folder = named.filter(|named| !is_own_folder && named.is_dir()).unwrap_or(shared);
    let mut files = Vec::new();
    if is_own_folder {
        files = entries(home)?;
        files.retain(|file| file.is_file() && !has_extension(file, &["face", "ass", "out"]));
        files.retain(|file| file.extension().is_some() && file.with_extension("out").is_file());
    }
    let mut folders = Vec::from_iter(folder.is_dir().then(|| folder.clone()));
    while let Some(folder) = folders.pop() {
        for path in entries(&folder)? {
            match path.is_dir() {
                true if path.is_symlink() => {}
                true => folders.push(path),
                false => files.push(path),
            }
        }
    }
    let mut by_name = BTreeMap::<PathBuf, Vec<PathBuf>>::new();
    for file in files {
        by_name.entry(file.with_extension("")).or_default().push(file);
    }
    let samples: Vec<_> = by_name.into_values().map(source_among).collect::<Result<_>>()?;
    ensure!(
        !samples.is_empty(),
        "there is no sample: put source texts in {}, then run `face test --bless`",
        folder.display()
    );
    Ok(samples)
}

fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let listed = fs::read_dir(folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let is_aside =
        |name: &[u8]| name.starts_with(b".") || name.ends_with(b"~") || name.starts_with(b"README");
    let listed = listed.with_context(|| cannot_read(folder))?.into_iter();
    Ok(listed.filter(|entry| !is_aside(entry.file_name().as_encoded_bytes())).map(|it| it.path()).collect())
}

/// The source text among the files of one NAME. `NAME.ass` or `NAME.in` is that only if nothing else is.
fn source_among(mut files: Vec<PathBuf>) -> Result<PathBuf> {
    files.sort();
    let first = files[0].clone();
    for others in [&["out", "err"][..], &["ass"], &["in"]] {
        files.retain(|file| !has_extension(file, others));
        if let [source] = &files[..] {
            return Ok(source.clone());
        }
    }
    match &files[..] {
        [one, other, ..] => {
            bail!("{} and {} cannot share their expected output", one.display(), other.display())
        }
        _ => bail!("{} belongs to no sample", first.display()),
    }
}

struct Bench {
    compiler: Program,
    max_steps: u64,
    /// The names of the compiler's files in a backtrace, and what they are from inside its folder.
    short_names: Vec<(String, String)>,
}

/// What came of a sample.
#[derive(Default)]
struct Seen {
    output: Vec<u8>,
    messages: Vec<u8>,
    status: u8,
}

impl Bench {
    /// Runs in the sample's folder, so that no message depends on where `face test` was called from.
    fn try_sample(&self, sample: &Path) -> Result<Seen> {
        let (back, whole) = (env::current_dir()?, path::absolute(sample)?);
        env::set_current_dir(folder_of(&whole)).with_context(|| cannot_read(sample))?;
        let seen = self.compile_and_run(sample.file_name().unwrap_or_default().as_ref());
        env::set_current_dir(back)?;
        seen
    }

    fn compile_and_run(&self, sample: &Path) -> Result<Seen> {
        let mut seen = Seen::default();
        let mut options = self.options();
        let name = sample.as_os_str().as_encoded_bytes();
        options.files = FileAccess::ReadWrite;
        options.command_line = vec![name.into()];
        let mut text: Box<dyn Read> = Box::new(io::empty());
        if !self.compiler.reads_command_line() {
            options.input_name = name.into();
            text = open_text(sample).with_context(|| cannot_read(sample))?;
        }
        seen.add_run(&self.compiler, &options, &mut text)?;
        if let Ok(mut messages) = String::from_utf8(seen.messages.clone()) {
            for (long, short) in &self.short_names {
                messages = messages.replace(long, short);
            }
            seen.messages = messages.into();
        }
        let input = Some(sample.with_extension("in")).filter(|input| input != sample && input.exists());
        if seen.status == 0
            && let Some(program) = as_program(&seen.output, sample, input.is_some())?
        {
            let input = input.map_or(Ok(None), |input| read_if_there(&input))?.unwrap_or_default();
            seen.add_run(&program, &self.options(), &mut &input[..])?;
        }
        Ok(seen)
    }

    fn options(&self) -> Options {
        Options { colour: false, max_steps: Some(self.max_steps), ..running::options() }
    }
}

/// A compiler's output is run if it is assembly. It must be if it asks for a stack, or has an input.
fn as_program(output: &[u8], sample: &Path, has_input: bool) -> Result<Option<Program>> {
    let text = String::from_utf8_lossy(output);
    let is_meant_to_run = has_input || text.lines().any(|line| line.starts_with(";@stack"));
    match Program::assemble(&sample.with_extension("ass").to_string_lossy(), &text, Dialect::Classic) {
        Ok(program) => Ok((is_meant_to_run || program.instruction_count() > 0).then_some(program)),
        Err(error) if is_meant_to_run => bail!("the compiler's output is not valid assembly:\n{error}"),
        Err(_) => Ok(None),
    }
}

impl Seen {
    /// Replaces the output and the status, and adds to the messages.
    fn add_run(&mut self, program: &Program, options: &Options, input: &mut dyn Read) -> Result<()> {
        self.output.clear();
        let (output, errors) = (&mut Bounded(&mut self.output), &mut Bounded(&mut self.messages));
        self.status = program.run(options, Streams { input, output, errors })?.status;
        Ok(())
    }

    /// What `NAME.err` should hold.
    fn ending(&self) -> Vec<u8> {
        let mut ending = self.messages.clone();
        if self.status != 0 {
            ending.extend(ending.last().is_some_and(|&byte| byte != b'\n').then_some(b'\n'));
            ending.extend(format!("status {}\n", self.status).bytes());
        }
        ending
    }

    fn compare(&self, sample: &Path) -> Result<()> {
        let (out, err) = (sample.with_extension("out"), sample.with_extension("err"));
        let (output, messages) = (read_if_there(&out)?, read_if_there(&err)?);
        let mut report = String::new();
        if output.is_none() && messages.is_none() {
            report = format!("{} is missing; `face test --bless` writes it\n", out.display());
        }
        report += &diff(&out, &output.unwrap_or_default(), "its output", &self.output);
        report += &diff(&err, &messages.unwrap_or_default(), "its messages", &self.ending());
        ensure!(report.is_empty(), report);
        Ok(())
    }

    fn bless(&self, sample: &Path, rewritten: &mut usize) -> Result<()> {
        if self.compare(sample).is_ok() {
            return Ok(());
        }
        let (out, err) = (sample.with_extension("out"), sample.with_extension("err"));
        let ending = self.ending();
        // A sample that only fails needs no empty `NAME.out`.
        if !self.output.is_empty() || ending.is_empty() || out.exists() {
            output::to_file(&out, &self.output, Kind::Text)?;
        }
        if !ending.is_empty() {
            output::to_file(&err, &ending, Kind::Text)?;
        } else if err.exists() {
            fs::remove_file(&err).with_context(|| format!("cannot remove {}", err.display()))?;
        }
        *rewritten += 1;
        let remark = if self.status == 0 { "" } else { ", which ends in failure" };
        say(&format!("blessed {}{remark}\n", sample.display()));
        Ok(())
    }
}

fn read_if_there(path: &Path) -> Result<Option<Vec<u8>>> {
    match fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        other => other.map(Some).with_context(|| cannot_read(path)),
    }
}

/// Empty only if the two are the same.
fn diff(file: &Path, wanted: &[u8], title: &str, seen: &[u8]) -> String {
    if wanted == seen {
        return String::new();
    }
    let (wanted, seen) = (visible(wanted), visible(seen));
    let lines = TextDiff::configure().timeout(DIFF_PATIENCE).diff_lines(&wanted, &seen);
    let whole = format!("--- {}\n+++ {title}\n{}", file.display(), lines.unified_diff());
    let mut lines = whole.split_inclusive('\n');
    let mut shown: String = lines.by_ref().take(MOST_DIFF_LINES).collect();
    if let hidden @ 1.. = lines.count() {
        shown += &format!("... and {hidden} more lines\n");
    }
    shown
}

/// Spells out the bytes that a terminal would hide.
fn visible(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                '\n' | '\t' => text.push(character),
                _ if character.is_control() => text.extend(character.escape_default()),
                _ => text.push(character),
            }
        }
        text += &chunk.invalid().escape_ascii().to_string();
    }
    text
}

struct Bounded<'a>(&'a mut Vec<u8>);

impl Write for Bounded<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() + bytes.len() > OUTPUT_MIB << 20 {
            return Err(io::Error::other(format!("a sample may write {OUTPUT_MIB} MiB at most")));
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
