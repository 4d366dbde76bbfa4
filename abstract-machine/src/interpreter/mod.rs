//! The interpreter: a loop over decoded operations, in safe Rust, for every host.
//!
//! An operation handles only the usual case. For any other it gives `None` before changing anything, and
//! `step` runs the instruction. OV is clear all through the loop, since only `step` sets it.

mod decode;

use self::decode::{INTEGER_OPERAND, LABEL_OPERAND, NULL_OPERAND, REAL_OPERAND, REGISTER_OPERAND};
use self::decode::{Kind, NO_INDEX, NO_TARGET, Operation, with_operations};
use super::heap::Heap;
use super::instruction::{GB, LB, Opcode, REGISTERS, Relation};
use super::machine::{Machine, Stop};
use super::memory::{Stack, State};
use super::program::Program;
use super::real::{Reals, sign};
use super::step::{comparison, comparison_after_move};
use super::word::{Address, CODE_TAG, STACK_TAG, Value, Word};
use std::hint::cold_path;
use std::ops::Range;

/// More than any operation costs, so that `step` runs the instruction that passes the limit.
const CYCLES_LEFT_TO_STEP: u64 = 128;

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
    pub fn take_turn(&mut self, machine: &mut Machine) -> Result<(), Stop> {
        if self.run_usual::<true>(machine) { machine.step() } else { Ok(()) }
    }

    /// Says whether it ended at an instruction that needs `step`.
    #[inline]
    fn run_usual<const TURNS: bool>(&mut self, machine: &mut Machine) -> bool {
        if self.operations[machine.pc()].kind == Kind::Step || machine.state.overflow != 0 {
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
            comparison: machine.state.comparison.into(),
            least: machine.program.dialect.least_integer().into(),
            reals: machine.reals,
            heap: &mut machine.heap,
            limits: (machine.max_steps, machine.max_cycles.saturating_sub(CYCLES_LEFT_TO_STEP)),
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
        (core.state.pc, core.state.comparison) = (core.pc as u32, core.comparison.signum() as i32);
        !core.turn_is_over
    }
}

/// The parts of the machine that operations use, held where the compiler can keep them in registers.
struct Core<'a, const COUNTS: bool, const TURNS: bool> {
    pc: usize,
    /// Wide enough for the difference of two integers.
    comparison: i64,
    /// The least integer.
    least: i64,
    state: &'a mut State,
    stack: Stack<'a>,
    operations: &'a [Operation],
    input: &'a [u8],
    program: &'a Program,
    cycles: &'a [u32],
    /// The most steps and cycles.
    limits: (u64, u64),
    reals: Reals,
    heap: &'a mut Heap,
    allowances: &'a mut [u8],
    turn_is_over: bool,
}

macro_rules! define_dispatch {
    ($($single:ident),*; $($fused:ident = $($part:ident)*,)*) => {
        #[inline(always)]
        fn dispatch(&mut self) -> Option<()> {
            let operation = self.operations.get(self.pc)?;
            match operation.kind {
                $(Kind::$single => self.perform::<{ Kind::$single as u8 }>(operation)?,)*
                $(Kind::$fused => {
                    let mut parts = self.operations.get(self.pc..)?.get(..[$(Kind::$part),*].len())?.iter();
                    $(self.perform::<{ Kind::$part as u8 }>(parts.next()?)?;)*
                })*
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
    fn perform<const KIND: u8>(&mut self, operation: &Operation) -> Option<()> {
        if COUNTS && (self.state.steps >= self.limits.0 || self.state.cycles >= self.limits.1) {
            return None;
        }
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
            Kind::LoadBased => self.load(register, self.based_word(operation)?),
            Kind::LeaBased => self.set(register, Word::stack(self.based(operation)?.try_into().ok()?)),
            Kind::Load => self.load(register, self.operand(operation)?),
            Kind::StoreGlobal => self.store(register, value)?,
            Kind::StoreLocal => self.store(register, self.lb() + value)?,
            Kind::StoreIndexed => self.store(register, self.integer(operation.index)? + value)?,
            Kind::Store => match self.address(operation) {
                Some(offset) => self.store(register, offset)?,
                None => {
                    cold_path();
                    let ((block, offset), word) = (self.heap_address(operation)?, self.register(register));
                    self.heap.write(block, offset, word)?;
                    self.moved(word);
                }
            },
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
            Kind::AddRegister => self.operate(Opcode::Add, register, self.register(operation.base))?,
            Kind::Add => self.operate(Opcode::Add, register, self.operand(operation)?)?,
            Kind::SubRegister => self.operate(Opcode::Sub, register, self.register(operation.base))?,
            Kind::Sub => self.operate(Opcode::Sub, register, self.operand(operation)?)?,
            Kind::Mul => self.operate(Opcode::Mul, register, self.operand(operation)?)?,
            Kind::Div => self.operate(Opcode::Div, register, self.operand(operation)?)?,
            Kind::Quo => {
                self.result(register, self.integer(register)?.checked_div(self.integer_operand(operation)?)?)?
            }
            Kind::Rem => {
                self.result(register, self.integer(register)?.checked_rem(self.integer_operand(operation)?)?)?
            }
            Kind::CompareInteger => self.compare(register, Word::integer(operation.value))?,
            Kind::CompareRegister => self.compare(register, self.register(operation.base))?,
            Kind::Compare => self.compare(register, self.operand(operation)?)?,
            Kind::Branch if holds(operation.base, self.comparison) => {
                jump = Some(target(operation)?);
                self.state.cycles += u64::from(COUNTS);
            }
            // Keeps a real branch: with a conditional move, every later operation would wait for the test.
            Kind::Branch => cold_path(),
            Kind::NoOverflow => {}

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
            Kind::TestStack if self.sp() + value <= self.stack.size() => {}
            Kind::ReadByte => {
                let byte = self.input.get(self.state.input_next as usize).filter(|&&byte| byte != 0)?;
                self.state.input_next += 1;
                self.comparison = (*byte).into();
                self.set(1, Word::integer((*byte).into()));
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
            ..GB => return self.based(operation),
            GB => 0,
            LB => self.lb(),
            _ => self.sp(),
        };
        Some(base + self.distance(operation)?)
    }

    /// The same, when the base is one of R0..R15.
    #[inline(always)]
    fn based(&self, operation: &Operation) -> Option<i64> {
        Some(i64::from(payload(self.register(operation.base), STACK_TAG)?) + self.distance(operation)?)
    }

    #[inline(always)]
    fn based_word(&self, operation: &Operation) -> Option<Word> {
        if let Some(offset) = self.based(operation) {
            return self.stack.read(offset);
        }
        cold_path();
        let (block, offset) = self.heap_address(operation)?;
        self.heap.read(block, offset)
    }

    #[inline(always)]
    fn heap_address(&self, operation: &Operation) -> Option<(u32, i64)> {
        match self.state.registers.get(usize::from(operation.base))?.value() {
            Value::Address(Address::Heap { block, offset }) => {
                Some((block, offset + self.distance(operation)?))
            }
            _ => None,
        }
    }

    /// From the operand's base.
    #[inline(always)]
    fn distance(&self, operation: &Operation) -> Option<i64> {
        let index = if operation.index == NO_INDEX { 0 } else { self.integer(operation.index)? };
        Some(index + i64::from(operation.value))
    }

    #[inline(always)]
    fn operand(&self, operation: &Operation) -> Option<Word> {
        if operation.index <= NO_INDEX {
            return if operation.base < GB {
                self.based_word(operation)
            } else {
                self.stack.read(self.address(operation)?)
            };
        }
        match operation.index {
            INTEGER_OPERAND => Some(Word::integer(operation.value)),
            REGISTER_OPERAND => Some(self.register(operation.base)),
            REAL_OPERAND => {
                Some(Word::real(f64::from_le_bytes(*self.program.reals.get(operation.value as usize)?)))
            }
            NULL_OPERAND => Some(Word::NULL),
            LABEL_OPERAND => Some(Word::code(operation.value as u32)),
            _ => None,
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
        self.stack.write(offset, word)?;
        self.moved(word);
        Some(())
    }

    #[inline(always)]
    fn moved(&mut self, word: Word) {
        if word.is_integer() {
            self.comparison = word.payload().into();
        } else {
            cold_path();
            self.comparison =
                comparison_after_move(word, self.reals.dialect).map_or(self.comparison, i64::from);
        }
    }

    /// ADD, SUB or MUL, or DIV on reals.
    #[inline(always)]
    fn operate(&mut self, opcode: Opcode, register: u8, right: Word) -> Option<()> {
        let left = self.register(register);
        if let (Some(left), Some(right)) = (integer(left), integer(right)) {
            return match opcode {
                Opcode::Add => self.result(register, left + right),
                Opcode::Sub => self.result(register, left - right),
                Opcode::Mul => self.result(register, left * right).inspect(|()| {
                    if COUNTS {
                        self.state.cycles += u64::from(self.program.integer_mul_extra_cycles());
                    }
                }),
                _ => None,
            };
        }
        cold_path();
        let (Value::Real(left), Value::Real(right)) = (left.value(), right.value()) else { return None };
        let result = self.reals.operate(opcode, left, right)?;
        self.set(register, Word::real(result));
        self.comparison = sign(result).into();
        Some(())
    }

    #[inline(always)]
    fn result(&mut self, register: u8, exact: i64) -> Option<()> {
        (self.least..=i32::MAX.into()).contains(&exact).then_some(())?;
        self.comparison = exact;
        self.set(register, Word::integer(exact as i32));
        Some(())
    }

    #[inline(always)]
    fn compare(&mut self, register: u8, right: Word) -> Option<()> {
        let left = self.register(register);
        self.comparison = match (integer(left), integer(right)) {
            (Some(left), Some(right)) => left - right,
            _ => {
                cold_path();
                let comparison = comparison(left, right)?;
                if matches!(left.value(), Value::Address(_)) {
                    self.program.compares_addresses().then_some(())?;
                    // Making an address has cost at least as much.
                    self.state.cycles -=
                        u64::from(if COUNTS { self.program.address_cmp_refund() } else { 0 });
                }
                comparison.into()
            }
        };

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

/// `Relation::holds` as one comparison: the numbers in a relation to zero are a range, if it may wrap around.
#[inline(always)]
fn holds(relation: u8, comparison: i64) -> bool {
    const FAR: i64 = 1 << 62;
    const RANGES: [(i64, i64); 8] = {
        let mut ranges = [(0, 0); 8];
        ranges[Relation::LT.0 as usize] = (-FAR, FAR - 1);
        ranges[Relation::LE.0 as usize] = (-FAR, FAR);
        ranges[Relation::GE.0 as usize] = (0, FAR);
        ranges[Relation::GT.0 as usize] = (1, FAR);
        ranges[Relation::NE.0 as usize] = (1, -2);
        ranges
    };
    let (first, extent) = RANGES[usize::from(relation) % RANGES.len()];
    (comparison - first) as u64 <= extent as u64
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
