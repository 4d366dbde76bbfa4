//! The debugger, with the real emulators' keys. It shares input and output with the program.
//!
//! A command is a letter on a line. Its arguments follow on that line or, when asked for, on the next ones.

use super::error::Error;
use super::instruction::{Opcode, REGISTERS};
use super::machine::{Machine, Stop};
use super::options::{Options, Streams};
use super::program::Program;
use super::word::{Address, Value};
use std::collections::{BTreeSet, VecDeque};
use std::io::{self, BufRead, BufReader, Read};

const MENU: &str = "\
d  restart, and run to a breakpoint      c  continue
s  restart, at the first instruction     x  run one instruction
a  add a breakpoint (line or label)      e  remove a breakpoint
p  list the program                      l  list a range of lines
i  show the next instruction             r  show the registers and condition codes
m  show a part of the stack              b  show the heap block that a register points into
t  show the cycles so far                q  quit (? or h: this menu)";

/// The rest of a longer command line is dropped.
const MAX_COMMAND_BYTES: usize = 4096;

impl Program {
    /// Runs the program under the debugger, until `q` or the end of the input. `text` is its assembly.
    pub fn debug(&self, text: &str, options: &Options, streams: Streams) -> Result<(), Error> {
        let mut input = LineByLine(BufReader::new(streams.input));
        let mut streams = Streams { input: &mut input, output: streams.output, errors: streams.errors };
        let (lines, mut breakpoints): (Vec<_>, _) = (text.lines().collect(), BTreeSet::new());
        let mut start = Start::Menu;
        loop {
            let mut memory = self.reserve(options)?;
            let mut debugger = Debugger {
                machine: Machine::new(self, options, memory.parts().0, &mut streams),
                lines: &lines,
                breakpoints: &mut breakpoints,
                words: VecDeque::new(),
                ended: false,
            };
            match debugger.converse(start) {
                Ok(restart) => start = restart,
                Err(stop) => return debugger.machine.conclude(stop).map(drop),
            }
        }
    }
}

/// Never gives more than a line, so that a machine dropped after a command takes no input with it.
struct LineByLine<R>(BufReader<R>);

impl<R: Read> Read for LineByLine<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut line = self.0.fill_buf()?.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
        line.read(buffer).inspect(|&length| self.0.consume(length))
    }
}

/// What to do first with a fresh machine.
enum Start {
    Menu,
    Stopped,
    Running,
}

struct Debugger<'a, 's> {
    machine: Machine<'a, 's>,
    lines: &'a [&'a str],
    breakpoints: &'a mut BTreeSet<usize>,
    /// What is left of the line last read.
    words: VecDeque<String>,
    ended: bool,
}

/// Why a command was cut short.
enum Break {
    Mistake(String),
    Restart(Start),
    Stop(Stop),
}

impl From<Stop> for Break {
    fn from(stop: Stop) -> Self {
        Break::Stop(stop)
    }
}

impl Debugger<'_, '_> {
    /// Obeys commands until one asks for a fresh machine.
    fn converse(&mut self, start: Start) -> Result<Start, Stop> {
        let mut result = match start {
            Start::Menu => Ok(self.say(MENU)?),
            Start::Running if !self.breakpoints.contains(&0) => self.run(false),
            Start::Running | Start::Stopped => self.show_current(),
        };
        loop {
            match result {
                Ok(()) => {}
                Err(Break::Mistake(text)) => self.say(&text)?,
                Err(Break::Restart(start)) => return self.machine.flush().map(|()| start),
                Err(Break::Stop(stop)) => return Err(stop),
            }
            self.words.clear();
            result = self.command();
        }
    }

    fn command(&mut self) -> Result<(), Break> {
        match self.ask("(ima) ")?.to_ascii_lowercase().as_str() {
            "d" => Err(Break::Restart(Start::Running)),
            "s" => Err(Break::Restart(Start::Stopped)),
            "c" => self.run(false),
            "x" => self.run(true),
            "i" => self.show_current(),
            "a" => {
                let (pc, line) = self.ask_place()?;
                self.breakpoints.insert(pc);
                Ok(self.say(&format!("Breakpoint on line {line}."))?)
            }
            "e" => {
                let (pc, line) = self.ask_place()?;
                let done = if self.breakpoints.remove(&pc) { "Removed the" } else { "There is no" };
                Ok(self.say(&format!("{done} breakpoint on line {line}."))?)
            }
            "p" => self.list(1, i64::MAX),
            "l" => {
                let (first, last) = (self.ask_number("First line: ")?, self.ask_number("Last line: ")?);
                self.list(first, last)
            }
            "r" => self.show_registers(),
            "m" => self.show_stack(),
            "b" => self.show_block(),
            "t" => Ok(self.say(&format!("Cycles: {}", self.machine.state.cycles))?),
            "?" | "h" => Ok(self.say(MENU)?),
            "q" => Err(Stop::Exit(0).into()),
            other => Err(Break::Mistake(format!("Unknown command `{other}`; ? shows the menu."))),
        }
    }

    fn say(&mut self, text: &str) -> Result<(), Stop> {
        self.machine.write(format!("{text}\n").as_bytes(), false)
    }

    /// The next word, prompting if the line has no more. Blank lines, such as RINT leaves, are skipped.
    fn ask(&mut self, prompt: &str) -> Result<String, Stop> {
        if self.words.is_empty() {
            self.machine.write(prompt.as_bytes(), false)?;
        }
        loop {
            if let Some(word) = self.words.pop_front() {
                return Ok(word);
            }
            self.machine.peek_byte()?.ok_or(Stop::Exit(0))?;
            let mut line = Vec::new();
            while let Some(byte) = self.machine.read_byte()?.filter(|&byte| byte != b'\n') {
                line.extend((line.len() < MAX_COMMAND_BYTES).then_some(byte));
            }
            self.words = String::from_utf8_lossy(&line).split_whitespace().map(String::from).collect();
        }
    }

    fn ask_number(&mut self, prompt: &str) -> Result<i64, Break> {
        let word = self.ask(prompt)?;
        word.parse().map_err(|_| Break::Mistake(format!("`{word}` is not a number.")))
    }

    /// The first instruction from a line or a label on, and its line.
    fn ask_place(&mut self) -> Result<(usize, u32), Break> {
        let (word, program) = (self.ask("Line or label: ")?, self.machine.program);
        let pc = match word.parse::<u64>() {
            Ok(line) => program.code.partition_point(|instruction| u64::from(instruction.line.get()) < line),
            Err(_) => (program.labels.iter())
                .find(|label| program.slice(label.name).eq_ignore_ascii_case(word.as_bytes()))
                .ok_or_else(|| Break::Mistake(format!("There is no label `{word}`.")))?
                .instruction
                .index(),
        };
        let instruction = program.code.get(pc).filter(|instruction| instruction.opcode != Opcode::End);
        Ok((
            pc,
            instruction.ok_or_else(|| Break::Mistake(format!("No instruction follows {word}.")))?.line.get(),
        ))
    }

    fn require_running(&self) -> Result<(), Break> {
        if self.ended {
            Err(Break::Mistake("The program has ended; d or s restarts it.".into()))
        } else {
            Ok(())
        }
    }

    fn run(&mut self, one_step: bool) -> Result<(), Break> {
        self.require_running()?;
        let stop = loop {
            match self.machine.step() {
                Err(stop) => break stop,
                Ok(()) if one_step || self.breakpoints.contains(&self.machine.pc()) => {
                    return self.show_current();
                }
                Ok(()) => {}
            }
        };
        self.ended = true;
        let cycles = self.machine.state.cycles;
        Ok(match stop {
            Stop::Exit(status) => {
                self.say(&format!("The program ended with status {status} after {cycles} cycles."))
            }
            Stop::CycleLimit => self.say(&format!("The program was stopped after {cycles} cycles.")),
            Stop::StepLimit => self.complain(self.machine.out_of_steps()),
            Stop::Error(cause) => self.complain(self.machine.error((*cause).into())),
            Stop::ClosedPipe => Err(stop),
        }?)
    }

    fn complain(&mut self, error: Error) -> Result<(), Stop> {
        self.machine.write(error.render(self.machine.options.colour).as_bytes(), true)
    }

    fn show_current(&mut self) -> Result<(), Break> {
        self.require_running()?;
        Ok(self.say(&self.machine.current())?)
    }

    fn list(&mut self, first: i64, last: i64) -> Result<(), Break> {
        let code = &self.machine.program.code;
        let line_of = |pc: usize| i64::from(code[pc].line.get());
        let marked: BTreeSet<i64> = self.breakpoints.iter().map(|&pc| line_of(pc)).collect();
        for line in first.max(1)..=last.min(self.lines.len() as i64) {
            let arrow = if line == line_of(self.machine.pc()) && !self.ended { "-->" } else { "" };
            let mark = if marked.contains(&line) { "##" } else { "" };
            self.say(&format!("{arrow:3} {mark:2} {line:5}| {}", self.lines[line as usize - 1]))?;
        }
        Ok(())
    }

    fn show_registers(&mut self) -> Result<(), Break> {
        let state = *self.machine.state;
        self.say(&format!("SP  : @{}(GB)\nLB  : @{}(GB)", state.sp, state.lb))?;
        for left in (0..REGISTERS).step_by(2) {
            let shown = |register: usize| {
                format!("R{register:<2} : {}", self.machine.show(state.registers[register]))
            };
            self.say(&format!("{:38} {}", shown(left), shown(left + 1)))?;
        }
        Ok(self.say(&format!("True codes: {}", self.machine.true_codes()))?)
    }

    fn show_stack(&mut self) -> Result<(), Break> {
        let (first, last) =
            (self.ask_number("First offset from GB: ")?, self.ask_number("Last offset from GB: ")?);
        let size = self.machine.stack.size();
        let offsets = first.min(last).max(1)..=first.max(last).min(size);
        if offsets.is_empty() {
            return Err(Break::Mistake(format!("The stack is 1(GB) to {size}(GB).")));
        }
        for offset in offsets.rev() {
            let mark = |base: i32, name| if i64::from(base) == offset { name } else { "" };
            let (sp, lb) = (mark(self.machine.state.sp, "SP"), mark(self.machine.state.lb, "LB"));
            let word = self.machine.load(Address::Stack(offset))?;
            self.say(&format!("{sp:2} {lb:2} {offset:6}| {}", self.machine.show(word)))?;
        }
        Ok(())
    }

    fn show_block(&mut self) -> Result<(), Break> {
        let word = self.ask("Register (0 to 15): ")?;
        let register =
            word.trim_start_matches(['R', 'r']).parse().ok().filter(|&it| usize::from(it) < REGISTERS);
        let register: u8 = register.ok_or_else(|| Break::Mistake(format!("`{word}` is not a register.")))?;
        let held = self.machine.register(register);
        let no_block =
            || Break::Mistake(format!("R{register} holds {}, not a live block.", self.machine.show(held)));
        let Value::Address(Address::Heap { block, .. }) = held.value() else { return Err(no_block()) };
        let (block, _) = self.machine.heap.resolve(block, 0);
        for offset in 0..self.machine.heap.size(block).ok_or_else(no_block)? as i64 {
            let word = self.machine.load(Address::Heap { block, offset })?;
            self.say(&format!("{offset:6}| {}", self.machine.show(word)))?;
        }
        Ok(())
    }
}
