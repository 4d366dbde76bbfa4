//! The interpreter: a loop over decoded operations, in safe Rust, for every host.
//!
//! An operation handles only the usual case. For any other it gives `None` before changing anything, and
//! `step` runs the instruction.

mod decode;

use self::decode::{
    INTEGER_OPERAND, Kind, NO_INDEX, NO_TARGET, Operation, REGISTER_OPERAND, with_operations,
};
use super::instruction::{GB, LB, REGISTERS, Relation, SP};
use super::machine::{Machine, Stop};
use super::memory::{Stack, State};
use super::program::{Dialect, Program};
use super::step::comparison_after_move;
use super::word::{CODE_TAG, STACK_TAG, Word};
use std::ops::Range;

/// Runs the machine until it stops.
pub fn run(machine: &mut Machine) -> Stop {
    let mut interpreter = Interpreter::new(machine);
    interpreter.decode(machine.program, 0..machine.program.code.len());
    loop {
        interpreter.run_usual::<false>(machine);
        if let Err(stop) = machine.step() {
            return stop;
        }
    }
}

/// Its tables have a place for each instruction. They start as zeros, which cost nothing until they are used.
pub struct Interpreter {
    operations: Vec<Operation>,
    /// Empty unless cycles are counted.
    cycles: Vec<u32>,
    /// How many more jumps to each instruction `take_turn` may make before it hands back.
    pub allowances: Vec<u8>,
}

impl Interpreter {
    pub fn new(machine: &Machine) -> Self {
        let length = machine.program.code.len();
        let cycles = vec![0; if machine.options.counts() { length } else { 0 }];
        Interpreter { operations: bytemuck::zeroed_vec(length), cycles, allowances: vec![0; length] }
    }

    /// Instructions that have not been decoded are left to `step`.
    pub fn decode(&mut self, program: &Program, range: Range<usize>) {
        decode::decode(program, &program.code[range.clone()], &mut self.operations[range.clone()]);
        for (cycles, pc) in self.cycles.iter_mut().skip(range.start).zip(range) {
            *cycles = program.cycles(&program.code[pc]);
        }
    }

    /// Runs at least one instruction, and on until a jump is not allowed or `step` has been needed.
    #[cfg_attr(not(all(target_arch = "x86_64", unix)), allow(dead_code))]
    pub fn take_turn(&mut self, machine: &mut Machine) -> Result<(), Stop> {
        if self.run_usual::<true>(machine) { machine.step() } else { Ok(()) }
    }

    /// Says whether it ended at an instruction that needs `step`.
    #[inline]
    fn run_usual<const TURNS: bool>(&mut self, machine: &mut Machine) -> bool {
        if self.operations[machine.pc()].kind == Kind::Step {
            return true;
        }
        machine.origin = None;
        if self.cycles.is_empty() {
            self.run_core::<false, TURNS>(machine)
        } else {
            self.run_core::<true, TURNS>(machine)
        }
    }

    #[inline(never)]
    fn run_core<const COUNTS: bool, const TURNS: bool>(&mut self, machine: &mut Machine) -> bool {
        let mut core = Core::<COUNTS, TURNS> {
            pc: machine.pc(),
            comparison: machine.state.comparison,
            dialect: machine.program.dialect,
            limits: (machine.max_steps, machine.max_cycles),
            program: machine.program,
            state: machine.state,
            stack: machine.stack.reborrow(),
            input: &machine.buffers.input,
            operations: &self.operations,
            cycles: &self.cycles,
            allowances: &mut self.allowances,
            turn_is_over: false,
        };
        while core.dispatch().is_some() {}
        (core.state.pc, core.state.comparison) = (core.pc as u32, core.comparison);
        !core.turn_is_over
    }
}

/// The parts of the machine that operations use, held where the compiler can keep them in registers.
struct Core<'a, const COUNTS: bool, const TURNS: bool> {
    pc: usize,
    comparison: i32,
    state: &'a mut State,
    stack: Stack<'a>,
    operations: &'a [Operation],
    input: &'a [u8],
    program: &'a Program,
    cycles: &'a [u32],
    /// The most steps and cycles.
    limits: (u64, u64),
    dialect: Dialect,
    allowances: &'a mut [u8],
    turn_is_over: bool,
}

macro_rules! define_dispatch {
    ($($single:ident),*; $($fused:ident = $($part:ident)*,)*) => {
        #[inline(always)]
        fn dispatch(&mut self) -> Option<()> {
            match self.operations.get(self.pc)?.kind {
                $(Kind::$single => self.perform::<{ Kind::$single as u8 }>()?,)*
                $(Kind::$fused => { $(self.perform::<{ Kind::$part as u8 }>()?;)* })*
            }
            Some(())
        }

        const SINGLES: &'static [Kind] = &[$(Kind::$single),*];
    };
}

impl<const COUNTS: bool, const TURNS: bool> Core<'_, COUNTS, TURNS> {
    with_operations!(define_dispatch);

    /// Runs the current instruction, which is of the single kind numbered `KIND`.
    #[inline(always)]
    fn perform<const KIND: u8>(&mut self) -> Option<()> {
        if COUNTS && (self.state.steps >= self.limits.0 || self.state.cycles >= self.limits.1) {
            return None;
        }
        let operation = self.operations.get(self.pc)?;
        let (register, value) = (operation.register, i64::from(operation.value));
        let mut jump = None;
        match const { Self::SINGLES[KIND as usize] } {
            Kind::LoadInteger => self.load(register, Word::integer(operation.value)),
            Kind::LoadRegister => self.load(register, self.register(operation.base)),
            Kind::LoadGlobal => self.load(register, self.stack.read(value)?),
            Kind::LoadLocal => self.load(register, self.stack.read(self.lb() + value)?),
            Kind::LoadIndexed => {
                self.load(register, self.stack.read(self.integer(operation.index)? + value)?)
            }
            Kind::Load => self.load(register, self.stack.read(self.address(operation)?)?),
            Kind::StoreGlobal => self.store(register, value)?,
            Kind::StoreLocal => self.store(register, self.lb() + value)?,
            Kind::StoreIndexed => self.store(register, self.integer(operation.index)? + value)?,
            Kind::Store => self.store(register, self.address(operation)?)?,
            Kind::Push => {
                self.store(register, self.sp() + 1)?;
                self.state.sp += 1;
            }
            Kind::Pop => {
                self.load(register, self.stack.read(self.sp())?);
                self.state.sp -= 1;
            }
            Kind::Lea => self.set(register, Word::stack(self.address(operation)?.try_into().ok()?)),
            Kind::AddInteger => self.result(register, self.integer(register)? + value)?,
            Kind::AddRegister => {
                self.result(register, self.integer(register)? + self.integer(operation.base)?)?
            }
            Kind::Add => self.result(register, self.integer(register)? + self.integer_operand(operation)?)?,
            Kind::SubRegister => {
                self.result(register, self.integer(register)? - self.integer(operation.base)?)?
            }
            Kind::Sub => self.result(register, self.integer(register)? - self.integer_operand(operation)?)?,
            Kind::Mul => self.result(register, self.integer(register)? * self.integer_operand(operation)?)?,
            Kind::Quo => {
                self.result(register, self.integer(register)?.checked_div(self.integer_operand(operation)?)?)?
            }
            Kind::Rem => {
                self.result(register, self.integer(register)?.checked_rem(self.integer_operand(operation)?)?)?
            }
            Kind::CompareInteger => self.compare(register, value)?,
            Kind::CompareRegister => self.compare(register, self.integer(operation.base)?)?,
            Kind::Compare => self.compare(register, self.integer_operand(operation)?)?,
            Kind::Branch if Relation(operation.base).holds(self.comparison) => {
                jump = Some(target(operation)?);
                self.state.cycles += u64::from(COUNTS);
            }
            Kind::Branch => {}
            Kind::NoOverflow if self.state.overflow == 0 => {}
            Kind::Jump => jump = Some(target(operation)?),
            Kind::JumpIndirect => {
                jump = Some(payload(self.operand(operation)?, CODE_TAG)? as usize);
                self.program.code.get(jump?).filter(|it| !it.reports_origin())?;
            }
            Kind::Call => jump = Some(self.call(operation)?),
            Kind::Return => {
                jump = Some(payload(self.stack.read(self.lb() - 1)?, CODE_TAG)? as usize);
                let saved = payload(self.stack.read(self.lb())?, STACK_TAG)?;
                (self.state.sp, self.state.lb) = (self.state.lb - 2, saved);
            }
            Kind::MoveSp => self.state.sp = self.state.sp.checked_add(operation.value)?,
            Kind::TestStack if self.sp() + value <= self.stack.size() => self.state.overflow = 0,
            Kind::ReadByte => {
                let byte = self.input.get(self.state.input_next as usize).filter(|&&byte| byte != 0)?;
                self.state.input_next += 1;
                self.comparison = (*byte).into();
                self.set(1, Word::integer(self.comparison));
            }
            _ => return None,
        }
        if COUNTS {
            self.state.steps += 1;
            self.state.cycles += u64::from(self.cycles[self.pc]);
        }
        self.pc = jump.unwrap_or(self.pc + 1);
        if TURNS && jump.is_some() {
            let allowance = &mut self.allowances[self.pc];
            self.turn_is_over = *allowance == 0;
            *allowance = allowance.checked_sub(1)?;
        }
        Some(())
    }

    #[inline(always)]
    fn sp(&self) -> i64 {
        self.state.sp.into()
    }

    #[inline(always)]
    fn lb(&self) -> i64 {
        self.state.lb.into()
    }

    #[inline(always)]
    fn register(&self, register: u8) -> Word {
        self.state.registers[usize::from(register) % REGISTERS]
    }

    #[inline(always)]
    fn set(&mut self, register: u8, word: Word) {
        self.state.registers[usize::from(register) % REGISTERS] = word;
    }

    #[inline(always)]
    fn integer(&self, register: u8) -> Option<i64> {
        integer(self.register(register))
    }

    /// The operand's offset from GB, if it is in the stack.
    #[inline(always)]
    fn address(&self, operation: &Operation) -> Option<i64> {
        let base = match operation.base {
            GB => 0,
            LB => self.lb(),
            SP => self.sp(),
            register => payload(self.register(register), STACK_TAG)?.into(),
        };
        let index = if operation.index == NO_INDEX { 0 } else { self.integer(operation.index)? };
        Some(base + index + i64::from(operation.value))
    }

    #[inline(always)]
    fn operand(&self, operation: &Operation) -> Option<Word> {
        match operation.index {
            INTEGER_OPERAND => Some(Word::integer(operation.value)),
            REGISTER_OPERAND => Some(self.register(operation.base)),
            _ => self.stack.read(self.address(operation)?),
        }
    }

    #[inline(always)]
    fn integer_operand(&self, operation: &Operation) -> Option<i64> {
        integer(self.operand(operation)?)
    }

    #[inline(always)]
    fn load(&mut self, register: u8, word: Word) {
        self.set(register, word);
        self.moved(word);
    }

    #[inline(always)]
    fn store(&mut self, register: u8, offset: i64) -> Option<()> {
        let word = self.register(register);
        self.stack.write(offset, word).map(|()| self.moved(word))
    }

    #[inline(always)]
    fn moved(&mut self, word: Word) {
        let comparison =
            if word.is_integer() { Some(word.payload()) } else { moved_rarely(word, self.dialect) };
        self.comparison = comparison.unwrap_or(self.comparison);
        self.clear_classic_overflow();
    }

    #[inline(always)]
    fn clear_classic_overflow(&mut self) {
        if self.state.overflow != 0 && self.dialect == Dialect::Classic {
            std::hint::cold_path();
            self.state.overflow = 0;
        }
    }

    #[inline(always)]
    fn result(&mut self, register: u8, exact: i64) -> Option<()> {
        self.comparison = self.dialect.integer(exact)?;
        self.set(register, Word::integer(self.comparison));
        self.state.overflow = 0;
        Some(())
    }

    #[inline(always)]
    fn compare(&mut self, register: u8, right: i64) -> Option<()> {
        self.comparison = self.integer(register)?.cmp(&right) as i32;
        self.clear_classic_overflow();
        Some(())
    }

    #[inline(always)]
    fn call(&mut self, operation: &Operation) -> Option<usize> {
        let (target, sp) = (target(operation)?, self.sp());
        // If only the first word fits, `step` writes it again before it fails.
        self.stack.write(sp + 1, Word::code(self.pc as u32 + 1))?;
        self.stack.write(sp + 2, Word::stack(self.state.lb))?;
        self.state.sp += 2;
        self.state.lb = self.state.sp;
        Some(target)
    }
}

#[inline(always)]
fn moved_rarely(word: Word, dialect: Dialect) -> Option<i32> {
    std::hint::cold_path();
    comparison_after_move(word, dialect)
}

#[inline(always)]
fn payload(word: Word, tag: u32) -> Option<i32> {
    (word.tag() == tag).then_some(word.payload())
}

#[inline(always)]
fn integer(word: Word) -> Option<i64> {
    word.is_integer().then_some(word.payload().into())
}

#[inline(always)]
fn target(operation: &Operation) -> Option<usize> {
    (operation.value != NO_TARGET).then_some(operation.value as u32 as usize)
}
