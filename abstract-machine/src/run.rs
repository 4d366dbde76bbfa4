//! Running a program from start to end: the options, the choice of engine, and the outcome.

use super::error::Error;
use super::machine::{Machine, Stop};
use super::memory::{MAX_STACK_WORDS, Memory};
use super::program::Program;
use super::streams::Streams;
use super::{interpreter, native, watch};

const DEFAULT_STACK_WORDS: usize = 10_000;

/// How instructions are run. Output, errors and cycles are the same with either.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    Interpreter,
    /// Compiles what runs often to host code. On a host without a code generator, this interprets.
    #[default]
    Native,
}

/// Start from `Options::default()` and set the fields that matter.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    pub engine: Engine,
    /// Sizes in words. By default, what `;@stack` and `;@heap` ask for, else 10,000.
    pub stack: Option<usize>,
    pub heap: Option<usize>,
    /// Running more instructions than this is an error.
    pub max_steps: Option<u64>,
    /// The program is stopped, with status 0, once it has taken more cycles than this.
    pub max_cycles: Option<u64>,
    /// Whether to fill in [`Outcome::cycles`], which slows the engines a little.
    pub count_cycles: bool,
    /// What `;@argument` gives.
    pub arguments: Vec<Vec<u8>>,
    /// What `;@input-name` gives.
    pub input_name: Vec<u8>,
    /// Ends the line after every write but WNL.
    pub line_feed_after_writes: bool,
    /// Sends each line of output at once, as a terminal wants.
    pub line_buffered: bool,
    /// Colours the messages of `;@fault`.
    pub colour: bool,
    /// Lists each instruction on the error stream as it runs.
    pub trace: bool,
    /// Lists cycles by label and by procedure on the error stream at the end.
    pub profile: bool,
    /// Leaves the labels out of the profile, for users who never see the assembly.
    pub profile_without_labels: bool,
    /// Makes the native engine compile code without waiting for it to be hot. For tests of that engine.
    #[doc(hidden)]
    pub compile_at_once: bool,
}

impl Options {
    /// Whether the engines must keep count of steps and cycles.
    pub(super) fn counts(&self) -> bool {
        self.count_cycles || self.max_steps.is_some() || self.max_cycles.is_some()
    }
}

/// How a program ended, when not by a run-time error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// The exit status. A closed output pipe ends the program with 0.
    pub status: u8,
    /// Whether it reached HALT or ERROR.
    pub finished: bool,
    /// The cycles taken, if [`Options::count_cycles`] was set.
    pub cycles: Option<u64>,
}

impl Program {
    /// Runs the program on a fresh machine. What it wrote before an error has been sent.
    pub fn run(&self, options: &Options, mut streams: Streams) -> Result<Outcome, Error> {
        let mut memory = self.reserve(options)?;
        let layout = memory.layout;
        let (parts, entries) = memory.parts();
        let mut machine = Machine::new(self, options, parts, &mut streams);
        let stop = match options.engine {
            _ if options.trace || options.profile => Some(watch::run(&mut machine)),
            Engine::Native => native::run(&mut machine, layout, entries),
            Engine::Interpreter => None,
        };
        let stop = stop.unwrap_or_else(|| interpreter::run(&mut machine));
        machine.conclude(stop)
    }

    /// A size that was only asked for by an annotation is halved until the host grants it.
    pub(super) fn reserve(&self, options: &Options) -> Result<Memory, Error> {
        let wanted = Some(self.header.stack.index().min(MAX_STACK_WORDS)).filter(|&words| words > 0);
        let mut words = options.stack.or(wanted).unwrap_or(DEFAULT_STACK_WORDS);
        if words > MAX_STACK_WORDS {
            return Err(Error::at(self.name(), format!("the stack is limited to {MAX_STACK_WORDS} words")));
        }
        loop {
            match Memory::new(words, self.code.len()) {
                Ok(memory) => return Ok(memory),
                Err(_) if options.stack.is_none() && words > DEFAULT_STACK_WORDS => words /= 2,
                Err(error) => {
                    return Err(Error::at(
                        self.name(),
                        format!("cannot reserve {words} words of stack: {error}"),
                    ));
                }
            }
        }
    }
}

impl Machine<'_, '_> {
    /// Sends what is left of the output, and says how the program ended.
    pub(super) fn conclude(&mut self, stop: Stop) -> Result<Outcome, Error> {
        let cycles = self.options.count_cycles.then_some(self.state.cycles);
        match (stop, self.flush()) {
            (Stop::Error(cause), _) | (_, Err(Stop::Error(cause))) => Err(self.error((*cause).into())),
            (Stop::StepLimit, _) => Err(self.out_of_steps()),
            (Stop::Exit(status), _) => Ok(Outcome { status, finished: true, cycles }),
            (Stop::CycleLimit | Stop::ClosedPipe, _) => Ok(Outcome { status: 0, finished: false, cycles }),
        }
    }
}
