//! Leaving native code in the middle of a region.
//!
//! An exit is always taken before its instruction has had any effect, so `step` can run that instruction.
//! Native code puts off writing the condition codes and the counters; an `Exit` says what is still owed.

use super::super::machine::Machine;
use super::routines::Slot;

/// One side of a comparison of integers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Term {
    Constant(i32),
    Register(u8),
    /// edx, which lasts only across branches and Scc.
    Scratch,
}

#[derive(Clone, Copy, Default)]
pub struct Owed {
    pub comparison: Option<(Term, Term)>,
    /// OV is to be cleared.
    pub no_overflow: bool,
    pub cycles: i32,
    pub steps: i32,
}

pub struct Exit {
    pub pc: u32,
    pub owed: Owed,
}

impl Exit {
    pub fn take(&self, machine: &mut Machine) {
        let Owed { comparison, no_overflow, cycles, steps } = self.owed;
        let value = |term| match term {
            Term::Constant(value) => value,
            Term::Register(register) => machine.register(register).payload(),
            Term::Scratch => machine.state.host[Slot::Scratch as usize] as i32,
        };
        if let Some((left, right)) = comparison {
            machine.state.comparison = value(left).cmp(&value(right)) as i32;
        }
        let state = &mut *machine.state;
        if no_overflow {
            state.overflow = 0;
        }
        state.cycles = state.cycles.wrapping_add_signed(cycles.into());
        state.steps = state.steps.wrapping_add_signed(steps.into());
        state.pc = self.pc;
    }
}
