//! Running a program from start to end: its memory, the choice of engine, and the outcome.

use super::error::Error;
use super::instruction::Opcode;
use super::machine::{Machine, Stop};
use super::memory::{MAX_STACK_WORDS, Memory};
use super::options::{Engine, Options, Outcome, Streams};
use super::program::{Dialect, Program};
use super::{interpreter, native, watch};
use std::io;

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

    /// Native code for the whole program, which serves runs with the same stack size, limits and buffering.
    /// It is empty on a host without a native engine.
    pub(crate) fn translate(&self, options: &Options) -> Result<Vec<u8>, Error> {
        let (plain, mut memory) = (Program { translation: &[], ..self.clone() }, self.reserve(options)?);
        let layout = memory.layout;
        let (parts, entries) = memory.parts();
        let mut streams =
            Streams { input: &mut io::empty(), output: &mut io::sink(), errors: &mut io::sink() };
        let mut machine = Machine::new(&plain, options, parts, &mut streams);
        Ok(native::translate(&mut machine, layout, entries).unwrap_or_default())
    }

    /// The program with its translation, whose memory is never freed. For tests of the native engine.
    #[doc(hidden)]
    pub fn translated(&self, options: &Options) -> Result<Program, Error> {
        Ok(Program { translation: self.translate(options)?.leak(), ..self.clone() })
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
        let line_is_open = self.program.stands_in && self.column > 0;
        let cycles = self.options.count_cycles.then_some(self.state.cycles);
        let outcome = |status, finished| Ok(Outcome { status, finished, cycles, line_is_open });
        match (stop, self.flush()) {
            (Stop::Error(cause), Ok(())) if self.program.stands_in => {
                let report = self.report_as_real(&cause);
                if let Err(Stop::Error(cause)) =
                    self.write(report.as_bytes(), false).and_then(|()| self.flush())
                {
                    return Err(self.error((*cause).into()));
                }
                let status = (self.program.dialect == Dialect::Deca).into();
                Ok(Outcome { status, finished: false, cycles: None, line_is_open: false })
            }
            (Stop::Error(cause), _) | (_, Err(Stop::Error(cause))) => Err(self.error((*cause).into())),
            (Stop::StepLimit, _) => Err(self.out_of_steps()),
            (Stop::Exit(status), _) => outcome(status, true),
            (Stop::CycleLimit | Stop::ClosedPipe, _) => outcome(0, false),
        }
    }

    /// A run-time error as the real emulators lay it out: it starts at the third column.
    fn report_as_real(&self, cause: &str) -> String {
        const INDENT: &str = "  ";
        let (program, instruction) = (self.program, &self.program.code[self.pc()]);
        let gap = INDENT.get(self.column..).map_or(format!("\n{INDENT}"), String::from);
        if instruction.opcode != Opcode::End {
            return format!("{gap}** IMA ** ERREUR ** Ligne {} : \n    {cause}\n", instruction.line.get());
        }
        let start =
            match program.label_before(self.pc()).filter(|label| label.instruction.index() == self.pc()) {
                Some(label) => {
                    let name = program.string(label.name).to_ascii_lowercase();
                    format!("Pas d'instruction apres l'etiquette {name}\n{INDENT}")
                }
                None => gap,
            };
        format!("{start}** IMA ** ERREUR ** Plus d'instructions !!\n")
    }
}
