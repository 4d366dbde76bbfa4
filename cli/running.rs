//! Runs a compiled program on its arguments, as `ima` does.

use crate::abstract_machine::{Options, Program, Streams, decode_text, open_text};
use crate::gather::cannot_read;
use crate::messages::{WrongUsage, wants_colour};
use anyhow::{Context, Result, ensure};
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Cursor, IsTerminal, Read};
use std::path::Path;

/// A larger source text would not fit in a program's memory.
const TEXT_MIB: u64 = 256;

pub fn options() -> Options {
    Options { colour: wants_colour(), line_buffered: io::stdout().is_terminal(), ..Options::default() }
}

/// A run whose source text is open, so that a wrong name is known before anything is compiled.
pub struct Invocation {
    pub options: Options,
    text: Box<dyn Read>,
}

impl Invocation {
    /// The arguments that start with `-` are the program's options; another names its source text.
    pub fn new(arguments: &[OsString]) -> Result<Self> {
        let (flags, files): (Vec<_>, Vec<_>) =
            arguments.iter().partition(|argument| argument.as_encoded_bytes().starts_with(b"-"));
        match files[..] {
            [] => Self::reading(None, flags),
            [file] => Self::reading(Some(file.as_ref()), flags),
            [first, second, ..] => {
                let (first, second) = (first.display(), second.display());
                Err(WrongUsage(format!("a program reads one source text, not both {first} and {second}"))
                    .into())
            }
        }
    }

    /// Without a file, the source text is standard input.
    pub fn reading(file: Option<&Path>, flags: Vec<impl Into<OsString>>) -> Result<Self> {
        let mut options = options();
        options.arguments = flags.into_iter().map(|flag| flag.into().into_encoded_bytes()).collect();
        let Some(file) = file else { return Ok(Self { options, text: Box::new(io::stdin().lock()) }) };
        options.input_name = file.as_os_str().as_encoded_bytes().into();
        Ok(Self { options, text: open(file).with_context(|| cannot_read(file))? })
    }

    /// Gives the program's exit status.
    pub fn run(mut self, program: &Program) -> Result<u8> {
        let (output, errors) = (&mut io::stdout().lock(), &mut io::stderr());
        Ok(program.run(&self.options, Streams { input: &mut self.text, output, errors })?.status)
    }
}

fn open(file: &Path) -> Result<Box<dyn Read>> {
    let fits = |size: u64| {
        ensure!(size <= TEXT_MIB << 20, "a source text is limited to {TEXT_MIB} MiB");
        Ok(())
    };
    let metadata = fs::metadata(file)?;
    if metadata.is_file() {
        fits(metadata.len())?;
        return Ok(open_text(file)?);
    }
    // The size of a pipe or a device is known only by reading it.
    let mut bytes = Vec::new();
    fits(File::open(file)?.take((TEXT_MIB << 20) + 1).read_to_end(&mut bytes)? as u64)?;
    Ok(Box::new(Cursor::new(decode_text(&bytes).into_owned())))
}
