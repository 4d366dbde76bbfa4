//! The command line of `face`. The comments on the items below are the text of `--help`.

use crate::messages::wants_colour;
use crate::{abstract_machine, bootstrap, import, lsp, samples};
use clap::{Args, Parser, ValueEnum, ValueHint};
use std::ffi::OsString;
use std::path::PathBuf;

/// Compiles and runs programs in FACE, a language for writing compilers
#[derive(Parser)]
#[command(
    name = "face",
    version,
    after_help = "\
Examples:
  face new tiny                     start a small compiler in the folder tiny
  face run tiny tiny/sample.txt     compile it and run it on a text
  face test tiny                    run it on its samples
  face build --exe tiny -o tinyc    make one executable of it

A PROGRAM is a .face file, or a folder's .face and .ass files at any depth.
Status: 0 success, 1 an error in the input or at run time, 2 wrong usage."
)]
pub enum Command {
    /// Compile a program and run it
    #[command(after_help = "\
Everything after PROGRAM is the program's: an ARG that starts with - is one of its options,
and another names its source text, which is standard input otherwise.

Examples:
  face run examples/json data.json
  echo '[1, 2]' | face run --method ll1 examples/json
  face run examples/jcas --tree sieve.cas
  face run --max-steps 1000000 --profile loop.face")]
    Run(Run),

    /// Write a program's assembly, an executable, or C
    #[command(after_help = "\
Examples:
  face build examples/json -o json.ass && ima json.ass data.json
  face build --exe examples/jcas -o jcasc && ./jcasc sieve.cas
  face build --target c examples/json -o json.c && cc -O2 json.c -o json")]
    Build(Build),

    /// Report a program's errors and warnings
    #[command(after_help = "\
Examples:
  face check examples/jcas
  face check --method ll1 examples/json
  face check --message-format json main.face")]
    Check(Check),

    /// Say which parsing methods apply to a program's grammars, and why
    #[command(after_help = "\
Examples:
  face grammar examples/json
  face grammar --sets --matrices examples/calc")]
    Grammar(Grammar),

    /// Show the structure of a text, without running the program's procedures
    #[command(after_help = "\
Examples:
  face parse examples/json data.json
  echo '[1, 2]' | face parse --postfix examples/json
  face parse --dot examples/json data.json | dot -Tsvg > tree.svg")]
    Parse(Parse),

    /// Start a small working compiler in a new folder
    #[command(after_help = "\
Example:
  face new tiny && face run tiny tiny/sample.txt > sample.ass && ima sample.ass")]
    New {
        /// The folder to make
        #[arg(value_hint = ValueHint::DirPath)]
        name: PathBuf,
    },

    /// Run a compiler on its samples, and compare with the expected outputs
    #[command(after_help = "\
A sample is a source text in PROGRAM/samples. NAME.out holds what the compiler writes for it or,
if that is assembly, what the assembly writes when run on NAME.in. NAME.err holds any messages.

Examples:
  face test examples/jcas
  face test --bless tiny")]
    Test(samples::Test),

    /// Serve an editor: for FACE, or for the language that a program compiles
    #[command(after_help = "\
The editor starts this command, and speaks the Language Server Protocol on its input and output.

Examples:
  face lsp
  face lsp examples/jcas
  face lsp tiny -- --check")]
    Lsp(lsp::Lsp),

    /// Turn a yacc grammar and its flex scanner into a program that checks syntax
    #[command(after_help = "\
The program goes to standard output, and a summary of what it lacks to standard error.

Examples:
  face import parser.y > parser.face
  face import parser.y lexer.l > parser.face && face parse parser.face sample.txt")]
    Import(import::Import),

    /// Rebuild the FACE compiler from its source, up to the fixpoint
    #[command(after_help = "\
Examples:
  face bootstrap mine && FACE_CHECKOUT=mine face run hello.face
  face bootstrap mine --compare hello.face")]
    Bootstrap(bootstrap::Bootstrap),
    #[command(hide = true)]
    Face0 { program: PathBuf },
    #[command(hide = true)]
    Ima(bootstrap::Machine),

    /// Write the completion script for a shell
    #[command(after_help = "\
Examples:
  source <(face completions bash)
  face completions fish > ~/.config/fish/completions/face.fish")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub analysis: Analysis,
    #[command(flatten)]
    pub generation: Generation,
    /// How to run the program; the results are the same
    #[arg(long, default_value = "native")]
    pub engine: Engine,
    /// Stop the program with an error after N machine instructions
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
    /// Write the cycles spent in each procedure on standard error
    #[arg(long)]
    pub profile: bool,
    /// The program, then its options and its source text
    // One list, so that no option after PROGRAM is ever taken for one of ours.
    #[arg(required = true, trailing_var_arg = true, num_args = 1.., value_names = ["PROGRAM", "ARG"])]
    #[arg(value_hint = ValueHint::AnyPath)]
    pub program_and_arguments: Vec<OsString>,
}

#[derive(Args)]
pub struct Build {
    /// A .face file or a folder
    pub program: PathBuf,
    /// The file to write [default: standard output; with --exe, the program's name]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Write one executable that needs nothing else
    #[arg(long)]
    pub exe: bool,
    /// What to write
    #[arg(long, default_value = "assembly")]
    pub target: Target,
    /// With --target c, write a library and its header instead of a program with `main`
    #[arg(long)]
    pub library: bool,
    /// What the library's names start with [default: the name of FILE]
    #[arg(long, value_name = "NAME", requires = "library")]
    pub prefix: Option<String>,
    #[command(flatten)]
    pub analysis: Analysis,
    #[command(flatten)]
    pub generation: Generation,
}

#[derive(Args)]
pub struct Check {
    /// A .face file or a folder
    pub program: PathBuf,
    #[command(flatten)]
    pub analysis: Analysis,
}

#[derive(Args)]
pub struct Grammar {
    /// A .face file or a folder
    pub program: PathBuf,
    /// Also print the first and follow sets
    #[arg(long)]
    pub sets: bool,
    /// Also print the precedence matrices
    #[arg(long)]
    pub matrices: bool,
    #[command(flatten)]
    pub analysis: Analysis,
}

#[derive(Args)]
pub struct Parse {
    /// A .face file or a folder
    pub program: PathBuf,
    /// The text to parse [default: standard input]
    pub file: Option<PathBuf>,
    /// Print the postfix row instead of the tree
    #[arg(long, conflicts_with = "dot")]
    pub postfix: bool,
    /// Print the tree for Graphviz
    #[arg(long)]
    pub dot: bool,
    /// Print every structure of an ambiguous text
    #[arg(long)]
    pub all: bool,
    /// The non-terminal to start from [default: that of the program's first analysis]
    #[arg(long, value_name = "NAME")]
    pub start: Option<String>,
    #[command(flatten)]
    pub analysis: Analysis,
}

/// The options of every command that reads a program.
#[derive(Args)]
pub struct Analysis {
    /// The parsing method for the program's grammars [default: the fastest that applies]
    #[arg(long, value_name = "M", value_parser = METHODS)]
    method: Option<String>,
    /// The form of the compiler's messages; json gives one object a line
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    message_format: MessageFormat,
}

/// The options of the commands that generate code.
#[derive(Args)]
pub struct Generation {
    /// Generate plain code, without the optimiser
    #[arg(long, alias = "no-optimize")]
    no_optimise: bool,
    /// Make the program show each rule that it applies, with the stack
    #[arg(long)]
    trace_rules: bool,
}

const METHODS: [&str; 6] =
    ["lr1", "ll1", "total-precedence", "left-right-precedence", "terminal-precedence", "general"];

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Target {
    Assembly,
    C,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum MessageFormat {
    Text,
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Engine {
    Interpreter,
    Native,
}

impl From<Engine> for abstract_machine::Engine {
    fn from(engine: Engine) -> Self {
        match engine {
            Engine::Interpreter => Self::Interpreter,
            Engine::Native => Self::Native,
        }
    }
}

/// The names of the flags that are set.
pub fn flags<const N: usize>(flags: [(&str, bool); N]) -> Vec<String> {
    flags.into_iter().filter(|(_, set)| *set).map(|(name, _)| name.to_owned()).collect()
}

impl Command {
    pub fn message_format(&self) -> MessageFormat {
        match self {
            Self::Run(Run { analysis, .. })
            | Self::Build(Build { analysis, .. })
            | Self::Check(Check { analysis, .. })
            | Self::Grammar(Grammar { analysis, .. })
            | Self::Parse(Parse { analysis, .. }) => analysis.message_format,
            Self::Test(samples::Test { analysis, .. }) => analysis.message_format,
            _ => MessageFormat::Text,
        }
    }
}

impl Analysis {
    pub fn compiler_options(&self) -> Vec<String> {
        let json = self.message_format == MessageFormat::Json;
        let mut options = flags([("--message-format=json", json), ("--colour", !json && wants_colour())]);
        options.extend(self.method.iter().map(|method| format!("--method={method}")));
        options
    }
}

impl Generation {
    pub fn compiler_options(&self) -> Vec<String> {
        flags([("--no-optimise", self.no_optimise), ("--trace-rules", self.trace_rules)])
    }
}
