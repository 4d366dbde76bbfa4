//! A running machine: everything that a program can change, and the ways in which it can stop.

use super::files::Files;
use super::heap::Heap;
use super::instruction::{GB, Instruction, LB, Mode, REGISTERS, SP};
use super::memory::{Buffers, Parts, Stack, State};
use super::options::{Options, Streams};
use super::program::Program;
use super::real::{Reals, Rounding};
use super::word::{Address, Value, Word};
use std::io::Read;
use std::time::SystemTime;

/// What a byte-wise read gives for NUL, and what ends each argument, since 0 means the end.
pub const NUL_STAND_IN: i32 = 256;

pub enum Stop {
    /// HALT or ERROR, with the exit status.
    Exit(u8),
    CycleLimit,
    StepLimit,
    ClosedPipe,
    /// A run-time error at the current instruction. Boxed twice, so that results fit in registers.
    Error(Box<Box<str>>),
}

impl Stop {
    #[cold]
    pub fn error(cause: impl Into<Box<str>>) -> Stop {
        Stop::Error(Box::new(cause.into()))
    }
}

pub struct Machine<'a, 's> {
    pub program: &'a Program,
    pub options: &'a Options,
    pub state: &'a mut State,
    pub stack: Stack<'a>,
    pub heap: Heap,
    pub reals: Reals,
    /// The branch or BSR that led to the current instruction, if `step` made it.
    pub origin: Option<u32>,
    /// No instruction starts once a counter has reached its limit.
    pub max_steps: u64,
    pub max_cycles: u64,
    pub started: SystemTime,
    pub streams: &'a mut Streams<'s>,
    pub buffers: &'a mut Buffers,
    pub pending_errors: Vec<u8>,
    /// The bytes written since the last WNL. It is right only for a program that stands in.
    pub column: usize,
    pub input_ended: bool,
    pub encoding_is_checked: bool,
    /// The file that `;@select-input` has put in the place of the input stream.
    pub selected_input: Option<Box<dyn Read>>,
    /// The created file that `;@select-output` has put in the place of the output stream.
    pub selected_output: Option<i32>,
    /// The name of the input's file, if it has one.
    pub input_file: &'a [u8],
    pub files: Files,
    /// What `;@cause` has kept for the next fault.
    pub cause: Vec<u8>,
    /// What is left for `;@argument`, `;@command-line`, `;@input-name` and `;@reason` to give.
    pub arguments: std::vec::IntoIter<i32>,
    pub command_line: std::vec::IntoIter<i32>,
    pub input_name: std::slice::Iter<'a, u8>,
    pub reason: std::vec::IntoIter<u8>,
}

const DEFAULT_HEAP_WORDS: usize = 10_000;

impl<'a, 's> Machine<'a, 's> {
    /// A machine at its first instruction, in fresh memory.
    pub fn new(
        program: &'a Program,
        options: &'a Options,
        parts: Parts<'a>,
        streams: &'a mut Streams<'s>,
    ) -> Self {
        let Parts { state, stack, buffers, .. } = parts;
        state.registers = [Word::UNDEFINED; REGISTERS];
        state.comparison = 1;
        let wanted_heap = Some(program.header.heap.index()).filter(|&words| words > 0);
        Machine {
            program,
            options,
            state,
            stack,
            heap: Heap::new(options.heap.or(wanted_heap).unwrap_or(DEFAULT_HEAP_WORDS)),
            reals: Reals { dialect: program.dialect, rounding: Rounding::ToNearest },
            origin: None,
            max_steps: options.max_steps.unwrap_or(u64::MAX),
            max_cycles: options.max_cycles.map_or(u64::MAX, |cycles| cycles.saturating_add(1)),
            started: SystemTime::now(),
            streams,
            buffers,
            pending_errors: Vec::new(),
            column: 0,
            input_ended: false,
            encoding_is_checked: false,
            selected_input: None,
            selected_output: None,
            input_file: &options.input_name,
            files: Files::new(options),
            cause: Vec::new(),
            arguments: spelled_out(&options.arguments),
            command_line: spelled_out(&options.command_line),
            reason: Default::default(),
            input_name: options.input_name.iter(),
        }
    }

    pub fn pc(&self) -> usize {
        self.state.pc as usize
    }

    #[inline(always)]
    pub fn register(&self, number: u8) -> Word {
        self.state.registers[usize::from(number) % REGISTERS]
    }

    #[inline(always)]
    pub fn set_register(&mut self, number: u8, word: Word) {
        self.state.registers[usize::from(number) % REGISTERS] = word;
    }

    /// The address that a `d(XX)` or `d(XX,Rm)` operand names. It is never null.
    #[inline(always)]
    pub fn address(&self, instruction: &Instruction) -> Result<Address, Stop> {
        let Instruction { base, index, .. } = *instruction;
        let mut distance = i64::from(instruction.number());
        if instruction.mode == Mode::Indexed {
            let word = self.register(index);
            if !word.is_integer() {
                return Err(bad_register("index", index, word, "an integer"));
            }
            distance += i64::from(word.payload());
        }
        match base {
            GB => Ok(Address::Stack(distance)),
            LB => Ok(Address::Stack(i64::from(self.state.lb) + distance)),
            SP => Ok(Address::Stack(i64::from(self.state.sp) + distance)),
            _ => match self.register(base).value() {
                Value::Address(Address::Stack(offset)) => Ok(Address::Stack(offset + distance)),
                Value::Address(Address::Heap { block, offset }) => {
                    let (block, offset) = self.heap.resolve(block, offset + distance);
                    Ok(Address::Heap { block, offset })
                }
                _ => Err(bad_register("base", base, self.register(base), "the address of a word")),
            },
        }
    }

    #[inline(always)]
    pub fn operand(&self, instruction: &Instruction) -> Result<Word, Stop> {
        Ok(match instruction.mode {
            Mode::Register => self.register(instruction.base),
            Mode::Integer => Word::integer(instruction.number()),
            Mode::Label => Word::code(instruction.value.get()),
            Mode::Indirect | Mode::Indexed => self.load(self.address(instruction)?)?,
            Mode::Real => Word::real(self.program.real_of(instruction)),
            Mode::Null => Word::NULL,
            Mode::None | Mode::Text => Word::UNDEFINED,
        })
    }

    #[inline(always)]
    pub fn load(&self, address: Address) -> Result<Word, Stop> {
        match address {
            Address::Stack(offset) => self.stack.read(offset),
            Address::Heap { block, offset } => self.heap.read(block, offset),
            Address::Null => None,
        }
        .ok_or_else(|| self.bad_access(address))
    }

    #[inline(always)]
    pub fn store(&mut self, address: Address, word: Word) -> Result<(), Stop> {
        match address {
            Address::Stack(offset) => self.stack.write(offset, word),
            Address::Heap { block, offset } => self.heap.write(block, offset, word),
            Address::Null => None,
        }
        .ok_or_else(|| self.bad_access(address))
    }

    #[cold]
    fn bad_access(&self, address: Address) -> Stop {
        let size = self.stack.size();
        Stop::error(match address {
            Address::Stack(offset) if offset > size => {
                format!("stack overflow: {offset}(GB) is beyond the stack's {size} words (see --stack)")
            }
            Address::Stack(offset) => format!("{offset}(GB) is below the stack, which starts at 1(GB)"),
            Address::Heap { block, offset } => match self.heap.size(block) {
                Some(size) => format!("offset {offset} is outside a heap block of size {size}"),
                None => "this heap block has been freed".into(),
            },
            Address::Null => "the address is null".into(),
        })
    }

    /// The return address and the saved LB of the frame at `lb`.
    #[inline(always)]
    pub fn frame(&self, lb: i32) -> Option<(u32, i32)> {
        match (self.stack.read(i64::from(lb) - 1)?.value(), self.stack.read(lb.into())?.value()) {
            (Value::Code(back), Value::Address(Address::Stack(saved))) => Some((back, saved as i32)),
            _ => None,
        }
    }
}

fn spelled_out(words: &[Vec<u8>]) -> std::vec::IntoIter<i32> {
    let values = words.iter().flat_map(|word| word.iter().map(|&byte| byte.into()).chain([NUL_STAND_IN]));
    values.collect::<Vec<_>>().into_iter()
}

#[cold]
fn bad_register(role: &str, register: u8, word: Word, wanted: &str) -> Stop {
    Stop::error(format!("the {role} R{register} holds {}, not {wanted}", word.kind()))
}
