//! The words of the state that only native code and its host use.

use super::super::machine::Machine;
use super::super::memory::State;
use std::mem::offset_of;

/// The uses of `State::host`.
#[derive(Clone, Copy)]
pub enum Slot {
    /// The undefined word, which is also the least that is not an integer.
    Undefined,
    StackLimit,
    MaxSteps,
    MaxCycles,
    HeapViews,
    /// A divisor, or rdx as native code left it.
    Scratch,
    StackBase,
    Context,
    Callback,
    /// Routine: leaves native code by the exit whose number is in eax.
    Leave,
    /// Routine: goes to the instruction in eax, in native code or not.
    Dispatch,
    /// Routine: has `step` run the instruction in eax.
    Perform,
    /// Routine: sets the comparison as a move of the word in rdx does.
    Moved,
    /// Routine: writes the integer in edx.
    WriteInteger,
    /// Routine: rounds xmm0 as the classic dialect does.
    RoundDecimal,
}

impl Slot {
    pub const fn offset(self) -> i32 {
        (offset_of!(State, host) + 8 * self as usize) as i32
    }

    /// The offset in a byte, for shorter code. Every slot is near enough.
    pub const fn near(self) -> i8 {
        self.offset() as i8
    }
}

/// NEW may move the table of blocks, so native code is told where it is after any step.
pub fn publish_heap(machine: &mut Machine) {
    machine.state.host[Slot::HeapViews as usize] = machine.heap.views().as_ptr().expose_provenance() as u64;
}
