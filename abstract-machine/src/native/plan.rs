//! Chooses how each instruction of a region is compiled, and finds which register types are known where.
//!
//! Code first bets that values are integers, addresses are in the stack and nothing overflows. A lost bet
//! leaves native code; what `step` then meets is noted, and the region is compiled again with that in mind.

use super::super::flow;
use super::super::instruction::{GB, Instruction, Mode, Opcode, REGISTERS, Shape, note};
use super::super::machine::Machine;
use super::super::program::Program;
use super::super::word::{Address, STACK_TAG, Value, Word};

/// A longer text is left to `step`.
const MAX_INLINE_TEXT: usize = 32;

/// Bits for what an instruction has been seen to meet.
pub mod seen {
    pub const INTEGER: u8 = 1;
    pub const REAL: u8 = 2;
    pub const ADDRESS: u8 = 4;
    /// Undefined, a code address, or the one integer that does not fit in a cell.
    pub const OTHER: u8 = 8;
    pub const STACK_BASE: u8 = 16;
    pub const HEAP_BASE: u8 = 32;
    pub const NEGATIVE_INDEX: u8 = 64;
    pub const FAILURE: u8 = 128;
    pub const TYPES: u8 = INTEGER | REAL | ADDRESS | OTHER;
    /// What code bets on when it knows nothing.
    pub const USUAL: u8 = INTEGER | STACK_BASE;
}

/// What the current instruction is about to meet.
pub fn observe(machine: &Machine, instruction: &Instruction) -> u8 {
    use Opcode::*;
    let mut bits = 0;
    let in_memory = instruction.has_address();
    if in_memory && instruction.base < GB {
        let in_heap =
            matches!(machine.register(instruction.base).value(), Value::Address(Address::Heap { .. }));
        bits |= if in_heap { seen::HEAP_BASE } else { seen::STACK_BASE };
    }
    if instruction.mode == Mode::Indexed && machine.register(instruction.index).payload() < 0 {
        bits |= seen::NEGATIVE_INDEX;
    }
    let word = match instruction.opcode {
        Store => machine.register(instruction.register),
        opcode if opcode.shape() == Shape::ValueRegister => {
            machine.operand(instruction).unwrap_or(Word::UNDEFINED)
        }
        _ => return bits,
    };
    bits | match word.value() {
        Value::Integer(i32::MIN) if in_memory || instruction.opcode == Opp => seen::OTHER,
        Value::Integer(-1) if matches!(instruction.opcode, Div | Mod | Quo | Rem) => seen::FAILURE,
        Value::Integer(_) => seen::INTEGER,
        Value::Real(_) => seen::REAL,
        Value::Address(_) => seen::ADDRESS,
        Value::Undefined | Value::Code(_) => seen::OTHER,
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Strategy {
    /// Inline, betting that the values it works on, if any, are integers.
    Usual,
    /// A move of any type.
    AnyWord,
    Reals,
    /// A comparison of memory addresses.
    Addresses,
    /// A call to `step`.
    Perform,
    /// Leaves native code.
    Leave,
}

/// What holds for a whole run.
#[derive(Clone, Copy)]
pub struct Setting {
    /// No instruction changes the rounding mode.
    pub rounds_to_nearest: bool,
    /// Bytes may be added to the output buffer with no more ado.
    pub plain_output: bool,
}

/// Register types, a bit for each register.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Known {
    pub integers: u16,
    pub stack_addresses: u16,
}

impl Known {
    /// The state of code that nothing leads to yet.
    const UNREACHED: Known = Known { integers: !0, stack_addresses: !0 };

    pub fn is_integer(self, register: u8) -> bool {
        self.integers >> register & 1 != 0
    }

    pub fn is_stack_address(self, register: u8) -> bool {
        self.stack_addresses >> register & 1 != 0
    }

    pub fn holds(self, registers: &[Word; REGISTERS]) -> bool {
        (0..).zip(registers).all(|(register, word)| {
            (!self.is_integer(register) || word.is_integer())
                && (!self.is_stack_address(register) || word.tag() == STACK_TAG)
        })
    }

    fn meet(self, other: Known) -> Known {
        Known {
            integers: self.integers & other.integers,
            stack_addresses: self.stack_addresses & other.stack_addresses,
        }
    }

    fn set(&mut self, register: u8, integer: bool, stack_address: bool) {
        let bit = 1 << register;
        self.integers = self.integers & !bit | u16::from(integer) << register;
        self.stack_addresses = self.stack_addresses & !bit | u16::from(stack_address) << register;
    }

    pub fn set_integer(&mut self, register: u8) {
        self.set(register, true, false);
    }

    #[inline]
    pub fn after(self, Effect { set, kept, copy }: Effect) -> Known {
        let mut after = Known {
            integers: self.integers & kept.integers | set.integers,
            stack_addresses: self.stack_addresses & kept.stack_addresses | set.stack_addresses,
        };
        if let Some((from, to)) = copy {
            after.set(to, after.is_integer(from), after.is_stack_address(from));
        }
        after
    }
}

/// What an instruction does to the known types. The emitter must have checked all that this claims.
#[derive(Clone, Copy)]
pub struct Effect {
    kept: Known,
    set: Known,
    /// From one register to another, last.
    copy: Option<(u8, u8)>,
}

impl Effect {
    fn set(&mut self, register: u8, integer: bool, stack_address: bool) {
        self.kept.set(register, false, false);
        self.set.set(register, integer, stack_address);
    }

    fn set_integer(&mut self, register: u8) {
        self.set(register, true, false);
    }

    fn new(instruction: &Instruction, strategy: Strategy, in_heap: bool) -> Effect {
        use Opcode::*;
        let mut effect = Effect { kept: Known::UNREACHED, set: Known::default(), copy: None };
        let Instruction { opcode, mode, register, base, index, .. } = *instruction;
        let written = instruction.written();
        if matches!(strategy, Strategy::Perform | Strategy::Leave) {
            written.into_iter().for_each(|written| effect.set(written, false, false));
            return effect;
        }
        if mode == Mode::Indexed {
            effect.set_integer(index);
        }
        if instruction.has_address() && base < GB && !in_heap {
            effect.set(base, false, true);
        }
        let usual = strategy == Strategy::Usual;
        if usual && mode == Mode::Register && !opcode.jumps() && opcode != Int {
            effect.set_integer(base);
        }
        match (opcode, written) {
            (Lea, _) => effect.set(register, false, true),
            (Load, _) if mode == Mode::Register => {
                effect.copy = Some((base, register));
            }
            (Store | Cmp, _) if usual => effect.set_integer(register),
            (Wutf8 | Wint, _) => effect.set_integer(1),
            (_, Some(written)) => effect.set(written, usual && opcode != Float, false),
            _ => {}
        }
        effect
    }
}

#[derive(Clone, Copy)]
pub struct Choice {
    pub strategy: Strategy,
    /// Its base register is taken to point into the heap.
    pub in_heap: bool,
    pub negative_index: bool,
    pub effect: Effect,
}

pub struct Plan {
    pub choices: Vec<Choice>,
    /// What is known on arriving at each instruction that is a target.
    pub known: Vec<Known>,
}

impl Plan {
    /// The region starts at `start` and is as long as `seen`.
    pub fn new(program: &Program, start: usize, seen: &[u8], setting: Setting) -> Plan {
        let choose = |(pc, &seen): (usize, &u8)| {
            let (strategy, in_heap) = (strategy(program, pc, seen, setting), seen & seen::HEAP_BASE != 0);
            let effect = Effect::new(&program.code[pc], strategy, in_heap);
            Choice { strategy, in_heap, negative_index: seen & seen::NEGATIVE_INDEX != 0, effect }
        };
        let choices = (start..).zip(seen).map(choose).collect();
        let region = &program.code[start..start + seen.len()];
        let at_first =
            |it: &Instruction| if it.flow & flow::ENTRY == 0 { Known::UNREACHED } else { Known::default() };
        let mut plan = Plan { choices, known: region.iter().map(at_first).collect() };
        plan.known[0] = Known::default();
        while plan.spread(region, start) {}
        plan
    }

    /// One forward pass. Says whether a backward branch has changed anything.
    fn spread(&mut self, region: &[Instruction], start: usize) -> bool {
        let mut changed = false;
        let mut known = Known::UNREACHED;
        for (index, instruction) in region.iter().enumerate() {
            if instruction.flow & flow::TARGET != 0 {
                known = known.meet(self.known[index]);
                self.known[index] = known;
            }
            known = known.after(self.choices[index].effect);
            let target = instruction.target().map(|target| target.wrapping_sub(start));
            if let Some(target) = target.filter(|&target| target < region.len()) {
                let met = self.known[target].meet(known);
                changed |= target <= index && met != self.known[target];
                self.known[target] = met;
            }
            if !instruction.opcode.falls_through() {
                known = Known::UNREACHED;
            }
        }
        changed
    }
}

fn strategy(program: &Program, pc: usize, seen: u8, setting: Setting) -> Strategy {
    use Opcode::*;
    let instruction = &program.code[pc];
    let tested_after = program.code.get(pc + 1).is_some_and(|next| next.flow & flow::COMPARISON_LIVE != 0);
    let Instruction { opcode, mode, notes, .. } = *instruction;
    let types = match mode {
        Mode::Real => seen::REAL,
        Mode::Null => seen::ADDRESS,
        Mode::Label => seen::OTHER,
        _ => seen & seen::TYPES,
    };
    let integers = types & !seen::INTEGER == 0;
    let in_heap = seen & seen::HEAP_BASE != 0;

    match opcode {
        _ if instruction.reports_origin() => Strategy::Leave,
        Halt | Error => Strategy::Leave,
        Bra | Bsr if !matches!(mode, Mode::Integer | Mode::Real | Mode::Null) => Strategy::Usual,
        _ if opcode.jumps() && mode != Mode::Label => Strategy::Leave,
        _ if opcode.jumps() => Strategy::Usual,
        _ if seen & seen::FAILURE != 0 || in_heap && seen & seen::STACK_BASE != 0 => Strategy::Perform,
        Lea | Pea if in_heap => Strategy::Perform,
        Div if integers && !program.divides_integers() => Strategy::Leave,
        Load if notes != 0 => Strategy::Perform,
        // Saved registers are often undefined, and a copy between registers needs no bet.
        Push | Pop => Strategy::AnyWord,
        Load if mode == Mode::Register && !tested_after => Strategy::AnyWord,
        Load | Store if !integers => Strategy::AnyWord,
        Load | Store | Add | Sub | Mul | Div | Mod | Quo | Rem | Opp | Cmp if integers => Strategy::Usual,
        Add | Sub | Mul | Div if types == seen::REAL && setting.rounds_to_nearest => Strategy::Reals,
        Cmp if types == seen::REAL => Strategy::Reals,
        Cmp if types == seen::ADDRESS && program.compares_addresses() => Strategy::Addresses,
        Float if integers && setting.rounds_to_nearest => Strategy::Usual,
        Wstr if program.text_of(instruction).len() > MAX_INLINE_TEXT => Strategy::Perform,
        Wutf8 | Wnl | Wint | Wstr if setting.plain_output && notes & !note::BYTE == 0 => Strategy::Usual,
        Lea | Pea | Shl | Shr | Int | Rts | Addsp | Subsp | Tsto | Rutf8 => Strategy::Usual,
        Seq | Sne | Slt | Sle | Sgt | Sge | Sov => Strategy::Usual,
        _ => Strategy::Perform,
    }
}
