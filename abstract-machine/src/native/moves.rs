//! Native code for the instructions that move words, form addresses or move SP.

use super::super::flow;
use super::super::instruction::{Instruction, Mode, Opcode};
use super::super::word::STACK_TAG_BIT;
use super::access::Access;
use super::bounds::Bounds;
use super::emitter::{Cell, Emitter};
use super::exit::Term;
use super::routines::{HOST_SP, RAX, RDX};
use super::slots::Slot;
use dynasmrt::{DynasmApi, DynasmLabelApi, dynasm};

impl Emitter<'_> {
    /// Ends an instruction whose result, an integer, is in `host`.
    pub fn integer_result(&mut self, register: u8, host: u8) {
        self.assign(register, host);
        self.owe_comparison(Term::Register(register), Term::Constant(0));
    }

    pub fn bounded_result(&mut self, register: u8, host: u8, bounds: Bounds) {
        self.integer_result(register, host);
        self.bounds[usize::from(register)] = bounds.and(Bounds::ANY);
    }

    pub fn load_integer(&mut self, instruction: &Instruction) {
        let host = self.destination(instruction.register);
        if instruction.has_address() {
            if self.is_load_of_positive(instruction) {
                return self.load_positive(instruction);
            }
            self.integer_from_memory(instruction, host);
            return self.integer_result(instruction.register, host);
        }
        let term = self.integer_operand(instruction);
        let host = self.term_in_host(term, host);
        self.bounded_result(instruction.register, host, self.bounds_of(term));
        if instruction.mode == Mode::Integer {
            self.owe_comparison(Term::Constant(instruction.number()), Term::Constant(0));
        }
    }

    pub fn store_integer(&mut self, instruction: &Instruction) {
        let register = instruction.register;
        self.require_integer(register);
        if self.choice.in_heap {
            self.store_in_heap(instruction);
        } else {
            let cell = self.locate(instruction, Access::Write);
            if let Some(value) = self.bounds[usize::from(register)].only_value() {
                self.write_constant(cell, value);
            } else {
                let host = self.in_host(register, RDX);
                self.write_cell(cell, host, Self::exit);
            }
        }
        self.owe_comparison(Term::Register(register), Term::Constant(0));
    }

    fn store_in_heap(&mut self, instruction: &Instruction) {
        self.locate_in_heap(instruction);
        let host = self.in_host(instruction.register, RDX);
        dynasm!(self.ops
            ; mov rdx, Rq(host)
            ; xor rdx, [rbx + Slot::Undefined.offset()]
            ; mov [rax], rdx
        );
    }

    /// LOAD, STORE, PUSH or POP of a word of any type.
    pub fn move_word(&mut self, instruction: &Instruction) {
        let Instruction { opcode, register, .. } = *instruction;
        let is_integer = matches!(opcode, Opcode::Store | Opcode::Push) && self.known.is_integer(register);
        if self.is_tested() && !is_integer {
            self.pay(flow::COMPARISON_LIVE);
        }
        match opcode {
            Opcode::Load => {
                let word = self.word_operand(instruction);
                let copied =
                    (instruction.mode == Mode::Register).then(|| self.bounds[usize::from(instruction.base)]);
                self.assign(register, word);
                self.bounds[usize::from(register)] = copied.unwrap_or(Bounds::ANY);
            }
            Opcode::Pop => {
                let host = self.context.homes[usize::from(register)].unwrap_or(RDX);
                self.read_word(self.top(), host);
                self.assign(register, host);
                self.move_sp(-1);
            }
            Opcode::Push => {
                self.require_room(1);
                self.move_sp(1);
                self.write_word(self.top(), register);
            }
            _ if self.choice.in_heap => self.store_in_heap(instruction),
            _ => {
                let cell = self.locate(instruction, Access::Write);
                self.write_word(cell, register);
            }
        }
        if is_integer {
            self.owe_comparison(Term::Register(register), Term::Constant(0));
        } else {
            self.compare_as_moved(register);
        }
    }

    /// Sets the comparison, if it is needed, from a register of any type.
    pub fn compare_as_moved(&mut self, register: u8) {
        self.owed.comparison = None;
        if self.is_tested() {
            let host = self.in_host(register, RDX);
            dynasm!(self.ops
                ; mov rdx, Rq(host)
                ; call QWORD [rbx + Slot::Moved.offset()]
            );
        }
    }

    /// LEA and PEA.
    pub fn form_address(&mut self, instruction: &Instruction) {
        if instruction.opcode == Opcode::Lea {
            self.pay_comparison_of(Term::Register(instruction.register));
        }
        self.base_plus_index(instruction);
        let exit = self.exit();
        dynasm!(self.ops
            ; add eax, instruction.number()
            ; jo =>exit
            ; bts rax, BYTE STACK_TAG_BIT
        );
        if instruction.opcode == Opcode::Lea {
            return self.assign(instruction.register, RAX);
        }
        self.require_room(1);
        self.move_sp(1);
        dynasm!(self.ops; mov rdx, rax);
        self.store_box(self.top(), RDX);
    }

    /// ADDSP, SUBSP and TSTO.
    pub fn stack_operation(&mut self, instruction: &Instruction) {
        let words = instruction.number();
        if instruction.opcode == Opcode::Subsp {
            let exit = self.exit();
            self.compare_with(HOST_SP, words.saturating_sub(self.owed.sp));
            dynasm!(self.ops; jl =>exit);
            return self.move_sp(-words);
        }
        self.require_room(words);
        if instruction.opcode == Opcode::Addsp {
            self.move_sp(words);
        }
    }

    /// The host's SP follows only when it must, so that a run of pushes or pops moves it once.
    fn move_sp(&mut self, words: i32) {
        const MOST_OWED: u32 = 64;
        self.owed.sp = self.owed.sp.wrapping_add(words);
        self.room = self.room.saturating_sub(words);
        if self.owed.sp.unsigned_abs() > MOST_OWED {
            self.pay_sp();
        }
    }

    fn top(&self) -> Cell {
        Cell { index: Some(HOST_SP), offset: self.owed.sp }
    }
}
