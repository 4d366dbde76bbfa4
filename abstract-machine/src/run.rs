//! Running a program from start to end: its memory, the choice of engine, and the outcome.

use super::error::Error;
use super::machine::{Machine, Stop};
use super::memory::{MAX_STACK_WORDS, Memory};
use super::options::{Engine, Options, Outcome, Streams};
use super::program::Program;
use super::{interpreter, native, watch};

const DEFAULT_STACK_WORDS: usize = 10_000;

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
