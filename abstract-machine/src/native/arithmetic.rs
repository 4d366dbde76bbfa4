//! Native code for arithmetic, comparisons and conversions. Whatever would set OV takes the exit.

use super::super::instruction::{INTEGER_DIV_EXTRA_CYCLES, Instruction, Opcode};
use super::super::program::Dialect;
use super::super::word::{EXPONENT_MASK, HEAP_PREFIX, NULL_TAG, PREFIX_SHIFT, STACK_TAG};
use super::bounds::Bounds;
use super::emitter::Emitter;
use super::exit::{Term, Undo};
use super::routines::{RAX, RDX};
use super::slots::Slot;
use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi, dynasm};

impl Emitter<'_> {
    /// MUL, OPP, SHL and SHR.
    pub fn integer_operation(&mut self, instruction: &Instruction) {
        let Instruction { opcode, register, .. } = *instruction;
        if opcode != Opcode::Opp {
            self.require_integer(register);
        }
        let operand = match opcode {
            Opcode::Shl => Term::Constant(2),
            Opcode::Shr => return self.divide_by_constant(Opcode::Quo, register, 2),
            _ => self.integer_operand(instruction),
        };
        if opcode == Opcode::Opp {
            let host = self.term_in_host(operand, RDX);
            dynasm!(self.ops; mov eax, Rd(host); neg eax);
        } else if let Term::Constant(factor) = operand {
            let left = self.in_host(register, RAX);
            dynasm!(self.ops; imul eax, Rd(left), factor);
        } else {
            let (left, right) = (self.in_host(register, RAX), self.term_in_host(operand, RDX));
            dynasm!(self.ops; mov eax, Rd(left); imul eax, Rd(right));
        }
        let exit = self.exit();
        self.require_in_range(RAX, Bounds { least: i64::MIN, most: i64::MAX }, exit);
        self.integer_result(register, RAX);
        if opcode == Opcode::Mul {
            self.charge(self.context.program.integer_mul_extra_cycles() as i32, 0);
        }
    }

    /// Checks the result that the host has just made, whose exact value is within `exact`.
    fn require_in_range(&mut self, host: u8, exact: Bounds, exit: DynamicLabel) {
        if !exact.within(Bounds::ANY) {
            dynasm!(self.ops; jo =>exit);
        }
        if self.dialect() == Dialect::Classic && exact.least <= i32::MIN.into() {
            dynasm!(self.ops; cmp Rd(host), i32::MIN; je =>exit);
        }
    }

    pub fn add_or_subtract(&mut self, instruction: &Instruction) {
        let (register, subtracted) = (instruction.register, instruction.opcode == Opcode::Sub);
        self.require_integer(register);
        let term = self.integer_operand(instruction);
        let integers = Bounds::new(self.dialect().least_integer(), i32::MAX);
        let change = self.bounds_of(term).and(integers);
        let change = if subtracted { change.negated() } else { change };
        let mut exact = self.bounds[usize::from(register)].and(integers).plus(change);

        let mut host = self.in_host(register, RAX);
        if term == Term::Register(register) {
            dynasm!(self.ops; mov eax, Rd(host));
            host = RAX;
        }
        match term {
            Term::Constant(amount) if subtracted => dynasm!(self.ops; sub Rd(host), amount),

            Term::Constant(amount) => self.add_constant(host, amount),
            _ => match self.term_in_host(term, RDX) {
                right if subtracted => dynasm!(self.ops; sub Rd(host), Rd(right)),
                right => dynasm!(self.ops; add Rd(host), Rd(right)),
            },
        }
        if !exact.within(integers) {
            let exit = self.new_exit((host != RAX).then_some(Undo { register, term, subtracted }));
            // An increase that overflows gives a negative number, so checking it as an index is enough.
            match self.coming_indices(1, register).filter(|_| change.least >= 0 && term != Term::Scratch) {
                Some(valid) => exact = exact.and(self.require_index(host, valid, exit)),
                None => self.require_in_range(host, exact, exit),
            }
        }
        self.bounded_result(register, host, exact);
    }

    /// DIV, MOD, QUO and REM.
    pub fn divide(&mut self, instruction: &Instruction) {
        let Instruction { opcode, register, .. } = *instruction;
        self.require_integer(register);
        match self.integer_operand(instruction) {
            Term::Constant(divisor) if divisor.unsigned_abs() > 1 => {
                self.divide_by_constant(opcode, register, divisor)
            }
            divisor => self.divide_by_variable(opcode, register, divisor),
        }
        if opcode == Opcode::Div {
            self.charge(INTEGER_DIV_EXTRA_CYCLES as i32, 0);
        }
    }

    /// 0 and -1, with which the host may trap, take the exit.
    fn divide_by_variable(&mut self, opcode: Opcode, register: u8, divisor: Term) {
        let (divisor, exit) = (self.term_in_host(divisor, RDX), self.exit());
        let saved = Slot::Scratch.offset();
        dynasm!(self.ops
            ; lea eax, [Rq(divisor) + 1]
            ; cmp eax, 1
            ; jbe =>exit
            ; mov [rbx + saved], Rd(divisor)
        );
        let dividend = self.in_host(register, RAX);
        dynasm!(self.ops; mov eax, Rd(dividend); cdq; idiv DWORD [rbx + saved]);
        if opcode == Opcode::Mod {
            let done = self.ops.new_dynamic_label();
            dynasm!(self.ops
                ; test edx, edx
                ; jz =>done
                ; mov eax, [rbx + saved]
                ; xor eax, edx
                ; sar eax, 31
                ; and eax, [rbx + saved]
                ; add edx, eax
                ; =>done
            );
        }
        self.integer_result(register, if matches!(opcode, Opcode::Div | Opcode::Quo) { RAX } else { RDX });
    }

    /// Multiplies by a rounded-up reciprocal, which is exact for every 32-bit dividend.
    fn divide_by_constant(&mut self, opcode: Opcode, register: u8, divisor: i32) {
        let size = divisor.unsigned_abs();
        let shift = 31 + size.next_power_of_two().ilog2();
        let reciprocal = ((1u64 << shift) / u64::from(size) + 1) as u32;
        let dividend = self.in_host(register, RDX);
        dynasm!(self.ops
            ; movsxd rdx, Rd(dividend)
            ; mov eax, reciprocal as i32
            ; imul rax, rdx
            ; sar rax, shift as i8
            ; sar edx, 31
            ; sub eax, edx
        );
        if divisor < 0 {
            dynasm!(self.ops; neg eax);
        }
        if matches!(opcode, Opcode::Rem | Opcode::Mod) {
            let dividend = self.in_host(register, RDX);
            dynasm!(self.ops; imul eax, eax, divisor.wrapping_neg(); add eax, Rd(dividend));
        }
        if opcode == Opcode::Mod {
            dynasm!(self.ops; lea edx, [rax + divisor]; test eax, eax);
            if divisor > 0 {
                dynasm!(self.ops; cmovl eax, edx);
            } else {
                dynasm!(self.ops; cmovg eax, edx);
            }
        }
        self.integer_result(register, RAX);
    }

    /// The host compares only when something tests the result, right before it.
    pub fn compare_integers(&mut self, instruction: &Instruction) {
        self.check_index_early(instruction);
        self.require_integer(instruction.register);
        if self.is_upper_bound_check(instruction) {
            return self.check_upper_bound(instruction);
        }
        let right = self.integer_operand(instruction);
        self.owe_comparison(Term::Register(instruction.register), right);
    }

    pub fn compare_addresses(&mut self, instruction: &Instruction) {
        let right = self.word_operand(instruction);
        self.require_address(right);
        let left = self.in_host(instruction.register, RAX);
        self.require_address(left);
        let left = self.in_host(instruction.register, RAX);
        dynasm!(self.ops
            ; cmp Rq(left), Rq(right)
            ; setne dl
            ; neg dl
            ; movsx edx, dl
        );
        self.charge(-(self.context.program.address_cmp_refund() as i32), 0);
        self.owe_comparison(Term::Scratch, Term::Constant(0));
    }

    /// Uses rax.
    fn require_address(&mut self, host: u8) {
        let (exit, done) = (self.exit(), self.ops.new_dynamic_label());
        dynasm!(self.ops
            ; mov rax, Rq(host)
            ; shr rax, 32
            ; cmp eax, NULL_TAG as i32
            ; je =>done
            ; cmp eax, STACK_TAG as i32
            ; je =>done
            ; shr eax, PREFIX_SHIFT as i8 - 32
            ; cmp eax, HEAP_PREFIX as i32
            ; jne =>exit
            ; =>done
        );
    }

    /// Inverting a word that is not a real gives a NaN, so a check of the result also checks the types.
    pub fn real_operation(&mut self, instruction: &Instruction) {
        let right = self.word_operand(instruction);
        dynasm!(self.ops; mov rax, Rq(right); not rax; movq xmm1, rax);
        let (left, exit) = (self.in_host(instruction.register, RAX), self.exit());
        dynasm!(self.ops; mov rax, Rq(left); not rax; movq xmm0, rax);
        match instruction.opcode {
            Opcode::Add => dynasm!(self.ops; addsd xmm0, xmm1),
            Opcode::Sub => dynasm!(self.ops; subsd xmm0, xmm1),
            Opcode::Mul => dynasm!(self.ops; mulsd xmm0, xmm1),
            Opcode::Div => dynasm!(self.ops; divsd xmm0, xmm1),
            _ => {
                dynasm!(self.ops
                    ; ucomisd xmm0, xmm1
                    ; jp =>exit
                    ; seta al
                    ; sbb al, 0
                    ; movsx edx, al
                );
                return self.owe_comparison(Term::Scratch, Term::Constant(0));
            }
        }
        match self.dialect() {
            Dialect::Deca => dynasm!(self.ops; cvtsd2ss xmm0, xmm0; cvtss2sd xmm0, xmm0),
            Dialect::Classic => dynasm!(self.ops; call QWORD [rbx + Slot::RoundDecimal.offset()]),
        }
        dynasm!(self.ops
            ; movq rax, xmm0
            ; not rax
            ; mov rdx, rax
            ; shr rdx, PREFIX_SHIFT as i8
            ; test edx, EXPONENT_MASK
            ; jz =>exit
        );
        self.assign(instruction.register, RAX);
        self.compare_as_moved(instruction.register);
    }

    /// FLOAT and INT.
    pub fn convert(&mut self, instruction: &Instruction) {
        let register = instruction.register;
        self.pay_comparison_of(Term::Register(register));
        if instruction.opcode == Opcode::Int {
            let (word, exit) = (self.word_operand(instruction), self.exit());
            // The host gives the least integer for a NaN and for what is out of range.
            dynasm!(self.ops
                ; mov rax, Rq(word)
                ; not rax
                ; movq xmm0, rax
                ; cvttsd2si eax, xmm0
                ; cmp eax, i32::MIN
                ; je =>exit
            );
            return self.assign(register, RAX);
        }
        let operand = self.integer_operand(instruction);
        let host = self.term_in_host(operand, RDX);
        dynasm!(self.ops; xorps xmm0, xmm0);
        if self.dialect() == Dialect::Deca {
            dynasm!(self.ops; cvtsi2ss xmm0, Rd(host); cvtss2sd xmm0, xmm0);
        } else {
            dynasm!(self.ops; cvtsi2sd xmm0, Rd(host); mov edx, Rd(host));
            self.owe_comparison(Term::Scratch, Term::Constant(0));
        }
        dynasm!(self.ops; movq rax, xmm0; not rax);
        self.assign(register, RAX);
    }
}
