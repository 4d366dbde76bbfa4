//! Native code for conditions, jumps, calls and returns.
//!
//! Code that may not be there yet is reached through the entry table, with the instruction's index in eax.
//! A jump to an instruction that reports its origin is left to `step`.

use super::super::flow;
use super::super::instruction::{Instruction, Opcode, Relation};
use super::super::word::{CODE_TAG, STACK_TAG, STACK_TAG_BIT, Word};
use super::access::Access;
use super::emitter::{Aside, Cell, Emitter, Placement};
use super::exit::{Owed, Term};
use super::routines::{CYCLES, OVERFLOW, RAX, RDX};
use super::slots::Slot;
use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi, dynasm};

/// The code of a host jump or call from one address of the arena to another.
pub fn direct_transfer(from: u64, to: u64, is_call: bool) -> [u8; 5] {
    const CALL: u8 = 0xe8;
    const JUMP: u8 = 0xe9;
    let [a, b, c, d] = (to.wrapping_sub(from + 5) as u32).to_le_bytes();
    [if is_call { CALL } else { JUMP }, a, b, c, d]
}

impl Emitter<'_> {
    /// Sets the host's flags for a branch or Scc, and gives the relation to test; none if it cannot hold.
    fn condition(&mut self, opcode: Opcode) -> Option<Relation> {
        if opcode.relation().is_some() {
            self.set_host_flags();
        } else if self.owed.no_overflow {
            return None;
        } else {
            dynasm!(self.ops; cmp DWORD [rbx + OVERFLOW], 0);
        }
        Some(opcode.relation().unwrap_or(Relation::NE))
    }

    pub fn set_on_condition(&mut self, instruction: &Instruction) {
        if self.is_tested() {
            self.pay_comparison_of(Term::Register(instruction.register));
        }
        match self.condition(instruction.opcode) {
            None => dynasm!(self.ops; xor eax, eax),
            Some(Relation::EQ) => dynasm!(self.ops; sete al),
            Some(Relation::NE) => dynasm!(self.ops; setne al),
            Some(Relation::LT) => dynasm!(self.ops; setl al),
            Some(Relation::LE) => dynasm!(self.ops; setle al),
            Some(Relation::GT) => dynasm!(self.ops; setg al),
            Some(_) => dynasm!(self.ops; setge al),
        }
        dynasm!(self.ops; movzx eax, al);
        if self.context.counts {
            dynasm!(self.ops; add [rbx + CYCLES], rax);
        }
        self.assign(instruction.register, RAX);
    }

    fn jump_if(&mut self, opcode: Opcode, label: DynamicLabel) {
        match self.condition(opcode) {
            None => {}
            Some(Relation::EQ) => dynasm!(self.ops; je =>label),
            Some(Relation::NE) => dynasm!(self.ops; jne =>label),
            Some(Relation::LT) => dynasm!(self.ops; jl =>label),
            Some(Relation::LE) => dynasm!(self.ops; jle =>label),
            Some(Relation::GT) => dynasm!(self.ops; jg =>label),
            Some(_) => dynasm!(self.ops; jge =>label),
        }
    }

    pub fn branch(&mut self, instruction: &Instruction) {
        let (opcode, target) = (instruction.opcode, instruction.value.index());
        let cycles = self.context.program.cycles(instruction) as i32;
        let compared = opcode.relation().zip(self.owed.comparison);
        let never_taken = match compared {
            Some((relation, (left, right))) => !self.bounds_of(left).may_be(relation, self.bounds_of(right)),
            None => opcode == Opcode::Bov && self.owed.no_overflow,
        };
        if never_taken {
            self.charge(cycles, 1);
        } else if self.context.program.code[target].reports_origin() {
            let exit = self.exit();
            self.jump_if(opcode, exit);
            self.charge(cycles, 1);
        } else {
            // The extra cycle of a taken branch is paid in advance, and refunded on falling through.
            self.charge(cycles + 1, 1);
            self.pay_before(target);
            let label = if self.region.contains(&target) {
                self.label(target)
            } else {
                self.aside(Aside::Jump(target))
            };
            self.jump_if(opcode, label);
            self.charge(-1, 0);
        }
        if let Some((relation, (left @ Term::Register(register), right))) = compared {
            self.bounds[usize::from(register)] = self.bounds_of(left).unless(relation, self.bounds_of(right));
        }
    }

    /// Jumps to an instruction, or calls it.
    fn transfer(&mut self, target: usize, is_call: bool) {
        if self.region.contains(&target) {
            let label = self.label(target);
            return if is_call { dynasm!(self.ops; call =>label) } else { dynasm!(self.ops; jmp =>label) };
        }
        let Placement { leave_cleanly, entries, .. } = self.placement;
        // Only the start of a region is sent on to new code when the region is compiled again.
        if self.flow(target) & flow::REGION_START != 0 && ![0, leave_cleanly].contains(&entries[target]) {
            return self.transfer_to_host(entries[target], is_call);
        }
        let entry = (self.context.layout.entries + 8 * target as isize) as i32;
        self.links.push(target);
        dynasm!(self.ops; mov eax, target as i32);
        if is_call {
            dynasm!(self.ops; call QWORD [rbx + entry])
        } else {
            dynasm!(self.ops; jmp QWORD [rbx + entry])
        }
    }

    pub fn transfer_to_host(&mut self, address: u64, is_call: bool) {
        let here = self.placement.start + self.ops.offset().0 as u64;
        self.ops.extend(direct_transfer(here, address, is_call));
    }

    pub fn go_to(&mut self, target: usize) {
        self.transfer(target, false);
    }

    pub fn fall_into_next_region(&mut self) {
        self.pay_before(self.region.end);
        dynasm!(self.ops; mov eax, self.region.end as i32; jmp =>self.dispatch);
    }

    /// Checks where a BRA or BSR goes. If not to a label, that is the instruction in eax, at the host
    /// address in rdx.
    fn check_destination(&mut self, instruction: &Instruction) {
        if let Some(target) = instruction.target() {
            self.pay(self.flow(target));
            if self.context.program.code[target].reports_origin() {
                self.leave();
            }
            return;
        }
        self.pay(flow::LIVE);
        let exit = self.exit();
        let word = if instruction.has_address() && !self.choice.in_heap {
            let (cell, boxes) = (self.locate(instruction, Access::Read), self.box_offset(1));
            self.load_cell(cell);
            dynasm!(self.ops; jnz =>exit);
            self.signed_word_index(cell);
            dynasm!(self.ops; mov rdx, [rbx + rax * 8 + boxes]);
            RDX
        } else {
            self.word_operand(instruction)
        };
        self.require_tag(word, CODE_TAG);
        dynasm!(self.ops
            ; mov eax, Rd(word)
            ; mov rdx, [rbx + rax * 8 + self.context.layout.entries as i32]
            ; test rdx, rdx
            ; jz =>exit
        );
    }

    /// Puts in rax the word's index from 0, which is negative in the lower margin.
    fn signed_word_index(&mut self, cell: Cell) {
        match cell.index {
            Some(index) => dynasm!(self.ops; lea rax, [Rq(index) + cell.offset - 1]),
            None => self.word_index(cell),
        }
    }

    /// Counts an instruction after which control does not go on in sequence.
    fn end_block(&mut self, instruction: &Instruction) {
        self.charge(self.context.program.cycles(instruction) as i32, 1);
        self.pay_counters();
        self.owed = Owed::default();
    }

    pub fn jump(&mut self, instruction: &Instruction) {
        self.pay_sp();
        self.check_destination(instruction);
        self.end_block(instruction);
        match instruction.target() {
            Some(target) if self.context.program.code[target].reports_origin() => {}
            Some(target) => self.go_to(target),
            None => dynasm!(self.ops; jmp rdx),
        }
    }

    pub fn call(&mut self, instruction: &Instruction) {
        self.check_destination(instruction);
        self.require_room(2 + self.context.layout.frame_room());
        let (exit, back, top) = (self.exit(), self.pc as i32 + 1, self.owed.sp);
        let (cells, back_box, lb_box) =
            (self.cell_offset(top + 1), self.box_offset(top + 1), self.box_offset(top + 2));
        dynasm!(self.ops
            ; cmp rsp, [BYTE rbx + Slot::StackLimit.near()]
            ; jb =>exit
            ; mov QWORD [rbx + r14 * 4 + cells], 0
        );
        // Whole words are stored, since the host is slow to load a word that it has just stored in halves.
        dynasm!(self.ops
            ; bts r15, BYTE STACK_TAG_BIT
            ; mov [rbx + r14 * 8 + lb_box], r15
            ; mov r15, QWORD Word::code(back as u32).0 as i64
            ; mov [rbx + r14 * 8 + back_box], r15
            ; add r14d, BYTE (top + 2) as i8
            ; mov r15d, r14d
        );
        self.end_block(instruction);
        match instruction.target() {
            Some(target) if self.context.program.code[target].reports_origin() => {}
            Some(target) => self.transfer(target, true),
            None => dynasm!(self.ops; call rdx),
        }
        dynasm!(self.ops; cmp eax, back; jne =>self.dispatch);
    }

    pub fn return_from_call(&mut self, instruction: &Instruction) {
        const TAG: i32 = 4;
        self.pay(flow::LIVE);
        let (exit, highest_lb) = (self.exit(), self.stack_words() - self.context.layout.frame_room());
        let (cells, back_box, lb_box) = (self.cell_offset(-1), self.box_offset(-1), self.box_offset(0));
        dynasm!(self.ops
            ; cmp QWORD [rbx + r15 * 4 + cells], 0
            ; jne =>exit
            ; cmp DWORD [rbx + r15 * 8 + back_box + TAG], CODE_TAG as i32
            ; jne =>exit
            ; cmp DWORD [rbx + r15 * 8 + lb_box + TAG], STACK_TAG as i32
            ; jne =>exit
            ; mov edx, [rbx + r15 * 8 + lb_box]
            ; cmp edx, highest_lb
            ; ja =>exit
            ; mov eax, [rbx + r15 * 8 + back_box]
            ; lea r14d, [r15 - 2]
            ; mov r15d, edx
        );
        self.end_block(instruction);
        dynasm!(self.ops; ret);
    }
}
