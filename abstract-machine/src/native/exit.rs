//! Leaving native code in the middle of a region.
//!
//! An exit leaves the machine as it was before its instruction, so that `step` can run that instruction.
//! Native code puts off writing the condition codes, SP and the counters; an `Exit` says what is still owed.

use super::super::instruction::Le32;
use super::super::machine::Machine;
use super::super::word::Word;
use super::slots::Slot;
use bytemuck::{Pod, Zeroable};

/// One side of a comparison of integers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Term {
    Constant(i32),
    Register(u8),
    /// edx, which lasts only across branches and Scc.
    Scratch,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Owed {
    pub comparison: Option<(Term, Term)>,
    /// OV is to be cleared.
    pub no_overflow: bool,
    /// What is to be added to SP.
    pub sp: i32,
    pub cycles: i32,
    pub steps: i32,
}

/// A sum or difference that was made in place before it could be checked.
#[derive(Clone, Copy)]
pub struct Undo {
    pub register: u8,
    pub term: Term,
    pub subtracted: bool,
}

#[derive(Clone, Copy)]
pub struct Exit {
    pub pc: u32,
    pub owed: Owed,
    pub undo: Option<Undo>,
}

impl Exit {
    pub fn take(&self, machine: &mut Machine) {
        let Owed { comparison, no_overflow, sp, cycles, steps } = self.owed;
        let value = |machine: &Machine, term| match term {
            Term::Constant(value) => value,
            Term::Register(register) => machine.register(register).payload(),
            Term::Scratch => machine.state.host[Slot::Scratch as usize] as i32,
        };
        if let Some(Undo { register, term, subtracted }) = self.undo {
            let undo = if subtracted { i32::wrapping_add } else { i32::wrapping_sub };
            let before = undo(value(machine, Term::Register(register)), value(machine, term));
            machine.set_register(register, Word::integer(before));
        }
        if let Some((left, right)) = comparison {
            machine.state.comparison = value(machine, left).cmp(&value(machine, right)) as i32;
        }
        let state = &mut *machine.state;
        if no_overflow {
            state.overflow = 0;
        }
        state.cycles = state.cycles.wrapping_add_signed(cycles.into());
        state.steps = state.steps.wrapping_add_signed(steps.into());
        state.sp += sp;
        state.pc = self.pc;
    }
}

/// The exits of all regions, by number: those of a translation, then those made since.
pub struct Exits {
    pub stored: &'static [StoredExit],
    pub made: Vec<Exit>,
}

impl Exits {
    /// Gives its number.
    pub fn add(&mut self, exit: Exit) -> u32 {
        self.made.push(exit);
        (self.stored.len() + self.made.len() - 1) as u32
    }

    pub fn get(&self, number: u32) -> Exit {
        let number = number as usize;
        self.stored.get(number).map_or_else(|| self.made[number - self.stored.len()], Exit::from)
    }
}

/// A term that may be missing, as plain bytes.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct StoredTerm {
    kind: u8,
    value: Le32,
}

impl StoredTerm {
    const MISSING: u8 = 0;
    const CONSTANT: u8 = 1;
    const REGISTER: u8 = 2;
    const SCRATCH: u8 = 3;

    fn new(term: Option<Term>) -> Self {
        let (kind, value) = match term {
            None => (Self::MISSING, 0),
            Some(Term::Constant(value)) => (Self::CONSTANT, value as u32),
            Some(Term::Register(register)) => (Self::REGISTER, register.into()),
            Some(Term::Scratch) => (Self::SCRATCH, 0),
        };
        StoredTerm { kind, value: Le32::new(value) }
    }

    fn term(self) -> Option<Term> {
        match self.kind {
            Self::CONSTANT => Some(Term::Constant(self.value.get() as i32)),
            Self::REGISTER => Some(Term::Register(self.value.get() as u8)),
            Self::SCRATCH => Some(Term::Scratch),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct StoredExit {
    pc: Le32,
    /// SP, the cycles and the steps.
    amounts: [Le32; 3],
    comparison: [StoredTerm; 2],
    no_overflow: u8,
    undone_term: StoredTerm,
    undone_register: u8,
    subtracted: u8,
}

impl From<&Exit> for StoredExit {
    fn from(&Exit { pc, owed, undo }: &Exit) -> Self {
        let (left, right) = owed.comparison.unzip();
        StoredExit {
            pc: Le32::new(pc),
            amounts: [owed.sp, owed.cycles, owed.steps].map(|amount| Le32::new(amount as u32)),
            comparison: [left, right].map(StoredTerm::new),
            no_overflow: owed.no_overflow.into(),
            undone_term: StoredTerm::new(undo.map(|undo| undo.term)),
            undone_register: undo.map_or(0, |undo| undo.register),
            subtracted: undo.is_some_and(|undo| undo.subtracted).into(),
        }
    }
}

impl From<&StoredExit> for Exit {
    fn from(stored: &StoredExit) -> Self {
        let [sp, cycles, steps] = stored.amounts.map(|amount| amount.get() as i32);
        let [left, right] = stored.comparison.map(StoredTerm::term);
        let owed =
            Owed { comparison: left.zip(right), no_overflow: stored.no_overflow != 0, sp, cycles, steps };
        let undo = |term| Undo { register: stored.undone_register, term, subtracted: stored.subtracted != 0 };
        Exit { pc: stored.pc.get(), owed, undo: stored.undone_term.term().map(undo) }
    }
}
