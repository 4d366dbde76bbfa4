//! Native code for the instructions that move words and bytes, form addresses or move SP.

use super::super::flow;
use super::super::instruction::{Instruction, Mode, Opcode, note};
use super::super::memory::{BUFFER_BYTES, Buffers};
use super::super::word::STACK_TAG_BIT;
use super::access::{Access, Cell};
use super::emitter::Emitter;
use super::exit::Term;
use super::routines::{HOST_SP, INPUT_NEXT, OUTPUT_LENGTH, RAX, RDX, Slot};
use dynasmrt::{DynasmApi, DynasmLabelApi, dynasm};
use std::mem::offset_of;

const TOP: Cell = Cell { index: Some(HOST_SP), offset: 0 };

impl Emitter<'_> {
    /// Ends an instruction whose result, an integer, is in `host`.
    pub fn integer_result(&mut self, register: u8, host: u8) {
        self.assign(register, host);
        self.owe_comparison(Term::Register(register), Term::Constant(0));
    }

    pub fn load_integer(&mut self, instruction: &Instruction) {
        let mut host = self.destination(instruction.register);
        if instruction.has_address() {
            self.integer_from_memory(instruction, host);
        } else {
            let term = self.integer_operand(instruction);
            host = self.term_in_host(term, host);
        }
        self.integer_result(instruction.register, host);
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
            let host = self.in_host(register, RDX);
            self.write_cell(cell, host, Self::exit);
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
                self.assign(register, word);
            }
            Opcode::Pop => {
                self.read_word(TOP);
                self.assign(register, RDX);
                self.move_sp(-1);
            }
            Opcode::Push => {
                self.require_room(1);
                self.move_sp(1);
                self.write_word(TOP, register);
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
        self.store_box(TOP, RDX);
    }

    /// ADDSP, SUBSP and TSTO.
    pub fn stack_operation(&mut self, instruction: &Instruction) {
        let words = instruction.number();
        if instruction.opcode == Opcode::Subsp {
            let exit = self.exit();
            self.compare_with(HOST_SP, words);
            dynasm!(self.ops; jl =>exit);
            return self.move_sp(-words);
        }
        self.require_room(words);
        if instruction.opcode == Opcode::Addsp {
            self.move_sp(words);
        }
    }

    fn move_sp(&mut self, words: i32) {
        self.add_constant(HOST_SP, words);
        self.room = self.room.saturating_sub(words);
    }

    /// The zero after the buffered input leads to the exit, as do NUL and the start of a longer character.
    pub fn read_byte(&mut self, instruction: &Instruction) {
        const FIRST_LEADING_BYTE: i32 = 0xc0;
        let input = self.context.layout.buffers as i32 + offset_of!(Buffers, input) as i32;
        let exit = self.exit();
        dynasm!(self.ops
            ; mov eax, [rbx + INPUT_NEXT]
            ; movzx edx, BYTE [rbx + rax + input]
            ; test edx, edx
            ; jz =>exit
        );
        if instruction.notes & note::BYTE == 0 {
            dynasm!(self.ops; cmp edx, FIRST_LEADING_BYTE; jae =>exit);
        }
        dynasm!(self.ops; inc eax; mov [rbx + INPUT_NEXT], eax);
        self.integer_result(1, RDX);
    }

    /// WNL, and WUTF8 of a single byte.
    pub fn write_byte(&mut self, instruction: &Instruction) {
        let output = self.context.layout.buffers as i32 + offset_of!(Buffers, output) as i32;
        let exit = self.exit();
        let byte = if instruction.opcode == Opcode::Wnl {
            self.term_in_host(Term::Constant(b'\n'.into()), RDX)
        } else {
            self.require_integer(1);
            self.in_host(1, RDX)
        };
        if instruction.notes & note::BYTE == 0 {
            dynasm!(self.ops; lea eax, [Rq(byte) - 1]; cmp eax, u8::MAX as i32; jae =>exit);
        }
        dynasm!(self.ops
            ; mov eax, [rbx + OUTPUT_LENGTH]
            ; cmp eax, BUFFER_BYTES as i32
            ; jae =>exit
            ; mov [rbx + rax + output], Rb(byte)
            ; inc eax
            ; mov [rbx + OUTPUT_LENGTH], eax
        );
    }
}
