//! The `ima` command: reads the command line and the files, runs the program, and sets the exit status.

use abstract_machine::{
    Dialect, Engine, FileAccess, InputKind, Options, Outcome, Program, Streams, decode_assembly, open_text,
};
use clap::builder::{PossibleValuesParser, RangedU64ValueParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::{ArgAction, CommandFactory, Parser, ValueHint};
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::path::Path;
use std::process::ExitCode;

const EXAMPLES: &str = "\
Examples:
  ima hello.ass                        run a program on standard input
  ima -t hello.ass                     and print the cycles it took
  ima --dialect deca -p 50000 a.ass    follow ima 2020a, with a larger stack
  ima compiler.ass --tree source.cas   give the program an option and an input file
  ima --like ensimag -s a.ass          stand in for ima 2020a under a test script
  ima -d hello.ass                     debug it
  ima --profile hello.ass              see where its cycles go

Exit status: 0 after HALT, 1 after ERROR or an error in the program, 2 for wrong usage.";

const EMULATORS: [(&str, Dialect); 2] = [("classic", Dialect::Classic), ("ensimag", Dialect::Deca)];
const MAX_STACK_WORDS: u64 = 500_000_000;
const MAX_TEXT_BYTES: u64 = 1 << 30;

/// Runs assembly for the Grenoble abstract machine
#[derive(Parser)]
#[command(name = "ima", version, disable_version_flag = true, args_override_self = true, after_help = EXAMPLES)]
#[command(override_usage = "ima [OPTIONS] FILE [ARG]...")]
struct Command {
    /// The emulator to follow where the two real ones disagree [default: classic]
    #[arg(long)]
    #[arg(value_parser = choice([("classic", Dialect::Classic), ("deca", Dialect::Deca)]))]
    dialect: Option<Dialect>,
    /// Stand in for a real emulator, with its output, status and refusals [default: $IMA_LIKE]
    #[arg(long, value_name = "EMULATOR", conflicts_with_all = ["dialect", "allow_files"], value_parser = choice(EMULATORS))]
    like: Option<Dialect>,
    /// How to run; results are the same, and hosts other than x86-64 always interpret
    #[arg(long, default_value = "native")]
    #[arg(value_parser = choice([("interpreter", Engine::Interpreter), ("native", Engine::Native)]))]
    engine: Engine,
    /// Size of the stack [default: what the program asks for, else 10000]
    #[arg(short = 'p', long, value_name = "WORDS")]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(..=MAX_STACK_WORDS))]
    stack: Option<usize>,
    /// Size of the heap, also written `-t WORDS` [default: as for the stack]
    #[arg(long, value_name = "WORDS")]
    heap: Option<usize>,
    /// Let the program read and write files that it names itself
    #[arg(long)]
    allow_files: bool,
    /// Start the debugger
    #[arg(short, long, conflicts_with_all = ["trace", "profile"])]
    debug: bool,
    /// End the line after every write
    #[arg(short = 'r')]
    line_feeds: bool,
    /// Print the cycles after HALT
    #[arg(short = 't')]
    time: bool,
    /// Print the number of instructions and the cycles after HALT or ERROR
    #[arg(short = 's')]
    statistics: bool,
    /// Stop, with status 0, after so many cycles
    #[arg(short = 'T', value_name = "CYCLES")]
    max_cycles: Option<u64>,
    /// Fail if the program has not ended after so many instructions
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// List each instruction and its result on standard error
    #[arg(long)]
    trace: bool,
    /// List cycles by label and by procedure on standard error
    #[arg(long)]
    profile: bool,
    /// Print a completion script
    #[arg(long, value_name = "SHELL", exclusive = true)]
    completions: Option<clap_complete::Shell>,
    /// Print the version
    #[arg(short = 'v', short_alias = 'V', long, action = ArgAction::Version)]
    version: (),
    /// The assembly file, then the program's options (which start with -) and its input file
    #[arg(value_name = "FILE", required_unless_present = "completions", trailing_var_arg = true)]
    #[arg(value_hint = ValueHint::FilePath)]
    words: Vec<OsString>,
}

fn choice<T: Copy + Send + Sync + 'static>(pair: [(&'static str, T); 2]) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(pair.map(|(name, _)| name))
        .map(move |name| pair[usize::from(name != pair[0].0)].1)
}

/// The classic `-t` takes no value and ima 2020a's takes the heap's size: the next word tells them apart.
/// That one also reads `10_000`.
fn arguments() -> Vec<OsString> {
    const VALUED: [&str; 8] =
        ["--dialect", "--like", "--engine", "--stack", "--heap", "--max-steps", "-p", "-T"];
    let mut words: Vec<OsString> = std::env::args_os().collect();
    let mut index = 1;
    while index + 2 < words.len() && words[index].as_encoded_bytes().starts_with(b"-") {
        let number = words[index + 1].to_str().and_then(|word| word.replace('_', "").parse::<u64>().ok());
        if words[index] == "-t" && number.is_some() {
            words[index] = "--heap".into();
        }
        if VALUED.iter().any(|&flag| words[index] == flag) {
            index += 1;
            words[index] = number.map_or(words[index].clone(), |number| number.to_string().into());
        }
        index += 1;
    }
    words
}

/// The emulator that `IMA_LIKE` names.
fn default_like() -> Option<Dialect> {
    let value = std::env::var_os("IMA_LIKE").filter(|value| !value.is_empty())?;
    EMULATORS.into_iter().find(|&(name, _)| value == name).map(|(_, dialect)| dialect).or_else(|| {
        let cause = format!("IMA_LIKE must be `classic` or `ensimag`, not `{}`", value.display());
        Command::command().error(ErrorKind::InvalidValue, cause).exit()
    })
}

fn main() -> ExitCode {
    let mut command = Command::parse_from(arguments());
    if command.like.is_none() && command.dialect.is_none() && !command.allow_files {
        command.like = default_like();
    }
    if let Some(shell) = command.completions {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Command::command(), "ima", &mut script);
        let _ = io::stdout().write_all(&script);
        return ExitCode::SUCCESS;
    }
    let colour =
        io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    run(&command, colour).map_or_else(
        |message| {
            let _ = io::stderr().write_all(message.as_bytes());
            ExitCode::FAILURE
        },
        ExitCode::from,
    )
}

fn run(command: &Command, colour: bool) -> Result<u8, String> {
    let unreadable =
        |path: &Path, error| format!("{}: error: cannot read the file: {error}\n", path.display());
    let path = Path::new(&command.words[0]);
    let bytes = match (read(path), command.like) {
        (Err(error), Some(like)) if error.kind() == io::ErrorKind::NotFound => {
            return Ok(refuse_like(like, &format!("  IMA -- Fichier {} introuvable\n", path.display())));
        }
        (bytes, _) => bytes.map_err(|error| unreadable(path, error))?,
    };
    let (name, text) = (path.to_string_lossy(), decode_assembly(&bytes));
    let program = match command.like {
        Some(like) => match Program::assemble_like(&name, &bytes, like) {
            Ok(program) => program,
            Err(error) => return Ok(refuse_like(like, &error.render(false))),
        },
        None => Program::assemble(&name, &text, command.dialect.unwrap_or_default())
            .map_err(|error| error.render(colour))?,
    };

    let (arguments, mut files): (Vec<_>, Vec<_>) =
        command.words[1..].iter().partition(|word| word.as_encoded_bytes().starts_with(b"-"));
    if program.reads_command_line() {
        files.clear();
    } else if files.len() > 1 {
        Command::command().error(ErrorKind::TooManyValues, "a program reads one input file at most").exit();
    }
    let mut options = options(command, colour);
    options.arguments = arguments.iter().map(|word| word.as_encoded_bytes().into()).collect();
    let mut input: Box<dyn Read> = Box::new(io::stdin().lock());
    if let Some(file) = files.first() {
        options.input_kind = InputKind::Whole;
        options.input_name = file.as_encoded_bytes().into();
        let opened = match command.like {
            Some(_) => File::open(file).map(|file| Box::new(file) as _),
            None => open_text(file.as_ref()),
        };
        input = opened.map_err(|error| unreadable(file.as_ref(), error))?;
    }
    let streams = Streams { input: &mut input, output: &mut io::stdout().lock(), errors: &mut io::stderr() };
    if command.debug {
        return program.debug(&text, &options, streams).map(|()| 0).map_err(|error| error.render(colour));
    }
    drop(text);
    drop(bytes);
    let outcome = program.run(&options, streams).map_err(|error| error.render(colour))?;
    let passed_limit = options.max_cycles.filter(|&limit| !outcome.finished && outcome.cycles > Some(limit));
    if let (Some(limit), None) = (passed_limit, command.like) {
        let _ = writeln!(io::stderr(), "{}: stopped after more than {limit} cycles (-T)", path.display());
    }
    let _ = io::stdout().write_all(last_lines(command, &program, outcome, passed_limit.is_some()).as_bytes());
    Ok(outcome.status)
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(path.metadata()?.len().min(MAX_TEXT_BYTES) as usize);
    if File::open(path)?.take(MAX_TEXT_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_TEXT_BYTES {
        return Err(io::Error::other("the text is larger than 1 GiB"));
    }
    Ok(bytes)
}

/// Writes where the real emulator does, and gives its status.
fn refuse_like(like: Dialect, message: &str) -> u8 {
    let _ = io::stdout().write_all(message.as_bytes());
    (like == Dialect::Deca).into()
}

fn options(command: &Command, colour: bool) -> Options {
    let mut options = Options::default();
    options.engine = command.engine;
    options.command_line = command.words[1..].iter().map(|word| word.as_encoded_bytes().into()).collect();
    options.input_kind = InputKind::of_standard_input();
    options.files = if command.allow_files { FileAccess::ReadWrite } else { FileAccess::None };
    options.stack = command.stack;
    options.heap = command.heap;
    options.max_steps = command.max_steps;
    options.max_cycles = command.max_cycles.filter(|&limit| limit > 0 || command.like.is_none());
    options.count_cycles = command.time || command.statistics || command.max_cycles.is_some();
    options.line_feed_after_writes = command.line_feeds;
    options.line_buffered = io::stdout().is_terminal();
    options.colour = colour;
    options.trace = command.trace;
    options.profile = command.profile;
    options
}

/// In the words of the real emulators, which course scripts look for.
fn last_lines(command: &Command, program: &Program, outcome: Outcome, is_out_of_time: bool) -> String {
    let is_out_of_time = is_out_of_time && command.like.is_some();
    let mut lines = String::from(if is_out_of_time { "ERREUR : Limite de temps (-T) ecoulee\n" } else { "" });
    if let Some(cycles) = outcome.cycles.filter(|_| outcome.finished || is_out_of_time) {
        let remark = if is_out_of_time { " (LIMITE ECOULEE)" } else { "" };
        let is_past_counting = command.like == Some(Dialect::Deca) && i32::try_from(cycles).is_err();
        let count = if is_past_counting { "### DES EONS ###".into() } else { format!(" {cycles}") };
        let time = format!("Temps d'execution{remark} : {count}\n");
        if command.statistics {
            lines += &format!("Nombre d'instructions : {:8}  {time}", program.instruction_count());
        } else if command.time && outcome.status == 0 {
            lines += &time;
        }
    }
    if lines.is_empty() && outcome.line_is_open { "\n".into() } else { lines }
}
