//! Leaving native code in the middle of a region.
//!
//! An exit leaves the machine as it was before its instruction, so that `step` can run that instruction.
//! Native code puts off writing the condition codes, SP and the counters; an `Exit` says what is still owed.

use super::super::machine::Machine;
use super::super::word::Word;
use super::slots::Slot;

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
