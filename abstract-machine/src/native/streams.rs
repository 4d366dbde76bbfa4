//! Native code for input and standard output. It works in the buffers, and leaves to have them renewed.

use super::super::instruction::{Instruction, Opcode, note};
use super::super::memory::{BUFFER_BYTES, Buffers};
use super::bounds::Bounds;
use super::emitter::Emitter;
use super::routines::{INPUT_NEXT, INTEGER_BYTES, OUTPUT_LENGTH, RDX, output_buffer};
use super::slots::Slot;
use dynasmrt::{DynasmApi, DynasmLabelApi, dynasm};
use std::mem::offset_of;

impl Emitter<'_> {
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
        self.bounded_result(1, RDX, Bounds::new(1, u8::MAX.into()));
    }

    /// WSTR, WNL, WINT, and WUTF8 of a single byte.
    pub fn write(&mut self, instruction: &Instruction) {
        match instruction.opcode {
            Opcode::Wnl => return self.write_text(b"\n"),
            Opcode::Wstr => return self.write_text(self.context.program.text_of(instruction)),
            _ => self.require_integer(1),
        }
        let (host, exit) = (self.in_host(1, RDX), self.exit());
        if instruction.opcode == Opcode::Wint {
            self.reserve_output(INTEGER_BYTES);
            return dynasm!(self.ops; mov edx, Rd(host); call QWORD [rbx + Slot::WriteInteger.offset()]);
        }
        if instruction.notes & note::BYTE == 0 {
            dynasm!(self.ops; lea eax, [Rq(host) - 1]; cmp eax, u8::MAX as i32; jae =>exit);
        }
        self.reserve_output(1);
        dynasm!(self.ops
            ; mov [rbx + rax + output_buffer(self.context.layout)], Rb(host)
            ; inc eax
            ; mov [rbx + OUTPUT_LENGTH], eax
        );
    }

    fn write_text(&mut self, text: &[u8]) {
        self.reserve_output(text.len().next_multiple_of(4));
        for (offset, piece) in (output_buffer(self.context.layout)..).step_by(4).zip(text.chunks(4)) {
            let bytes = piece.iter().rev().fold(0, |bytes, &byte| bytes << 8 | i32::from(byte));
            dynasm!(self.ops; mov DWORD [rbx + rax + offset], bytes);
        }
        dynasm!(self.ops; add eax, text.len() as i32; mov [rbx + OUTPUT_LENGTH], eax);
    }

    /// Puts the output's length in eax.
    fn reserve_output(&mut self, bytes: usize) {
        let exit = self.exit();
        dynasm!(self.ops
            ; mov eax, [rbx + OUTPUT_LENGTH]
            ; cmp eax, (BUFFER_BYTES - bytes) as i32
            ; ja =>exit
        );
    }
}
