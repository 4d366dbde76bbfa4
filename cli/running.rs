//! Runs a compiled program on its arguments, as `ima --allow-files` does.

use crate::abstract_machine::{FileAccess, InputKind, Options, Program, Streams, open_text_within};
use crate::gather::cannot_read;
use crate::messages::{WrongUsage, wants_colour};
use anyhow::{Context, Result};
use std::ffi::OsString;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

/// A larger source text would not fit in a program's memory.
const TEXT_MIB: u64 = 256;

pub fn options() -> Options {
    Options {
        colour: wants_colour(),
        line_buffered: io::stdout().is_terminal(),
        max_text_mib: Some(TEXT_MIB),
        ..Options::default()
    }
}

/// A run to come. Only the program can tell which of its arguments are source texts.
pub struct Invocation {
    pub options: Options,
    files: Vec<PathBuf>,
}

impl Invocation {
    /// The arguments that start with `-` are the program's options. Another names its source text, unless the
    /// program reads its command line itself.
    pub fn new(arguments: &[OsString]) -> Result<Self> {
        let (flags, files): (Vec<_>, Vec<_>) =
            arguments.iter().partition(|argument| argument.as_encoded_bytes().starts_with(b"-"));
        let mut options = options();
        options.arguments = flags.iter().map(|flag| flag.as_encoded_bytes().into()).collect();
        options.command_line = arguments.iter().map(|word| word.as_encoded_bytes().into()).collect();
        options.files = FileAccess::ReadWrite;
        Ok(Self { options, files: files.into_iter().map(PathBuf::from).collect() })
    }

    /// Without a file, the source text is standard input. A wrong name is known before anything is compiled.
    pub fn reading(file: Option<&Path>, flags: Vec<impl Into<OsString>>) -> Result<Self> {
        let mut invocation = Self::new(&flags.into_iter().map(Into::into).collect::<Vec<_>>())?;
        if let Some(file) = file {
            file.metadata().with_context(|| cannot_read(file))?;
            invocation.options.command_line.push(file.as_os_str().as_encoded_bytes().into());
            invocation.files.push(file.into());
        }
        Ok(invocation)
    }

    /// Gives the program's exit status.
    pub fn run(mut self, program: &Program) -> Result<u8> {
        let input = &mut self.open_input(program)?;
        let (output, errors) = (&mut io::stdout().lock(), &mut io::stderr());
        Ok(program.run(&self.options, Streams { input, output, errors })?.status)
    }

    fn open_input(&mut self, program: &Program) -> Result<Box<dyn Read>> {
        match if program.reads_command_line() { &[] } else { &self.files[..] } {
            [] => {
                self.options.input_kind = InputKind::of_standard_input();
                Ok(Box::new(io::stdin().lock()))
            }
            [file] => {
                self.options.input_name = file.as_os_str().as_encoded_bytes().into();
                open_text_within(file, TEXT_MIB).with_context(|| cannot_read(file))
            }
            [first, second, ..] => {
                let (first, second) = (first.display(), second.display());
                let cause = format!("this program reads one source text, not both {first} and {second}");
                Err(WrongUsage(cause).into())
            }
        }
    }
}
