//! A program's own checks, which branch to a fault, merged with those that native code must make anyway.
//! Once the merged check has passed, the bounds show that the branch is not taken, and it needs no code.

use super::super::flow;
use super::super::instruction::{Instruction, Mode, Opcode};
use super::super::memory::SIGN;
use super::super::program::Dialect;
use super::access::Access;
use super::bounds::Bounds;
use super::emitter::Emitter;
use super::exit::Term;
use super::routines::{RAX, RDX};
use dynasmrt::{DynasmApi, DynasmLabelApi, dynasm};

fn compares_with_zero(instruction: &Instruction, register: u8) -> bool {
    (instruction.opcode, instruction.mode, instruction.register) == (Opcode::Cmp, Mode::Integer, register)
        && instruction.number() == 0
}

impl Emitter<'_> {
    /// Whether the stack word that a LOAD gives is at once checked to be positive.
    pub fn is_load_of_positive(&self, instruction: &Instruction) -> bool {
        !self.choice.in_heap
            && self.sequel(1).is_some_and(|(next, _)| compares_with_zero(next, instruction.register))
            && self.branches_to_fault(2, Opcode::Ble)
    }

    /// Cells keep the order of integers, and the zero cell is below all.
    pub fn load_positive(&mut self, instruction: &Instruction) {
        let (cell, exit) = (self.locate(instruction, Access::Read), self.exit());
        self.fetch_cell(cell);
        dynasm!(self.ops; sub edx, SIGN as i32; jbe =>exit);
        self.bounded_result(instruction.register, RDX, Bounds::new(1, i32::MAX));
    }

    /// For a CMP that checks that a register is positive, just before it serves as an index.
    pub fn check_index_early(&mut self, instruction: &Instruction) {
        let register = instruction.register;
        let bounds = self.bounds[usize::from(register)];
        if compares_with_zero(instruction, register)
            && bounds.least < 1
            && self.branches_to_fault(1, Opcode::Ble)
            && let Some((_, most @ 1..)) = self.coming_indices(2, register)
        {
            let (host, exit) = (self.in_host(register, RAX), self.exit());
            self.bounds[usize::from(register)] = bounds.and(self.require_index(host, (1, most), exit));
            self.known.set_integer(register);
        }
    }

    /// Whether a CMP with a stack word serves only a BGT to a fault.
    pub fn is_upper_bound_check(&self, instruction: &Instruction) -> bool {
        instruction.has_address()
            && !self.choice.in_heap
            && self.dialect() == Dialect::Classic
            && self.branches_to_fault(1, Opcode::Bgt)
            && self.flow(self.pc + 2) & flow::COMPARISON_LIVE == 0
    }

    /// Cells keep the order of integers, and every classic integer is above the zero cell. So comparing
    /// cells checks the word's type too, and the BGT that follows is known not to be taken.
    pub fn check_upper_bound(&mut self, instruction: &Instruction) {
        let cell = self.locate(instruction, Access::Read);
        let (host, offset, exit) =
            (self.in_host(instruction.register, RDX), self.cell_offset(cell.offset), self.exit());
        dynasm!(self.ops; lea edx, [Rq(host) + SIGN as i32]);
        match cell.index {
            Some(index) => dynasm!(self.ops; cmp edx, [rbx + Rq(index) * 4 + offset]),
            None => dynasm!(self.ops; cmp edx, [rbx + offset]),
        }
        dynasm!(self.ops; ja =>exit);
        self.owe_comparison(Term::Constant(0), Term::Constant(0));
    }
}
