//! How native code uses the host's registers, and the routines that all of it shares.
//!
//! | Host                     | Holds                                                       |
//! |--------------------------|-------------------------------------------------------------|
//! | rbx                      | the address of the `State`, and so of the whole mapping     |
//! | r14, r15                 | SP and LB, both within 0..=N; see `Layout::frame_room` too  |
//! | rax, rdx, xmm0, xmm1     | scratch                                                     |
//! | the ten others           | the most used machine registers; the rest stay in the state |
//!
//! BSR is a host call and RTS a host return, but only so that the host predicts them: RTS puts the
//! machine's return address in eax, and the code returned to checks it. So the host's stack may be dropped
//! at any time.

use super::super::instruction::REGISTERS;
use super::super::machine::Machine;
use super::super::memory::{Buffers, Layout, State};
use super::super::program::{Dialect, Program};
use super::super::real;
use super::super::word::{CODE_TAG, EXPONENT_MASK, NULL_TAG, PREFIX_SHIFT, UNDEFINED_TAG, Word};
use super::executable::{Arena, Code};
use super::slots::Slot;
use dynasmrt::x64::X64Relocation;
use dynasmrt::{DynasmApi, DynasmLabelApi, VecAssembler, dynasm};
use std::mem::offset_of;

pub type Assembler = VecAssembler<X64Relocation>;

pub const RAX: u8 = 0;
pub const RDX: u8 = 2;
pub const HOST_SP: u8 = 14;
pub const HOST_LB: u8 = 15;
const HOMES: [u8; 10] = [1, 5, 6, 7, 8, 9, 10, 11, 12, 13];

/// How much of the host's stack return addresses may take before it is dropped.
const HOST_STACK_BYTES: i32 = 16 << 10;

pub const COMPARISON: i32 = offset_of!(State, comparison) as i32;
pub const OVERFLOW: i32 = offset_of!(State, overflow) as i32;
pub const CYCLES: i32 = offset_of!(State, cycles) as i32;
pub const STEPS: i32 = offset_of!(State, steps) as i32;
pub const INPUT_NEXT: i32 = offset_of!(State, input_next) as i32;
pub const OUTPUT_LENGTH: i32 = offset_of!(State, output_length) as i32;
const SP: i32 = offset_of!(State, sp) as i32;
const LB: i32 = offset_of!(State, lb) as i32;
const PC: i32 = offset_of!(State, pc) as i32;

/// The exit number for "nothing is pending, and the state's pc is right".
pub const CLEAN_EXIT: u32 = u32::MAX;

/// The host register of each machine register that has one.
pub type Homes = [Option<u8>; REGISTERS];

pub fn homes(program: &Program) -> Homes {
    let mut homes = [None; REGISTERS];
    for (register, home) in program.header.registers_by_use.into_iter().zip(HOMES) {
        homes[usize::from(register)] = Some(home);
    }
    homes
}

pub fn register_offset(register: u8) -> i32 {
    offset_of!(State, registers) as i32 + 8 * i32::from(register)
}

pub struct Routines {
    pub enter: Code,
    /// Leaves, owing nothing, at the instruction in eax. It stands in the entry table for missing code.
    pub leave_cleanly: Code,
}

impl Routines {
    /// Generates the routines, and fills the slots that never change.
    pub fn install(arena: &mut Arena, machine: &mut Machine, layout: Layout) -> Option<Routines> {
        let homes = homes(machine.program);
        let mut ops = Assembler::new(0);
        emit_enter(&mut ops, &homes, layout);
        let dispatch = ops.offset().0;
        dynasm!(ops
            ; mov rdx, [rbx + rax * 8 + layout.entries as i32]
            ; test rdx, rdx
            ; jz ->leave_cleanly
            ; jmp rdx
        );
        let leave_cleanly = ops.offset().0;
        dynasm!(ops
            ; ->leave_cleanly:
            ; mov [rbx + PC], eax
            ; mov eax, CLEAN_EXIT as i32
        );
        let leave = ops.offset().0;
        emit_leave(&mut ops, &homes);
        let perform = ops.offset().0;
        emit_perform(&mut ops, &homes);
        let moved = ops.offset().0;
        emit_moved(&mut ops, machine.program.dialect);

        let write_integer = ops.offset().0;
        emit_write_integer(&mut ops, layout);

        let round_decimal = ops.offset().0;
        emit_round_decimal(&mut ops);

        let enter = arena.append(&ops.finalize().ok()?)?;
        for (slot, value) in [
            (Slot::Undefined, Word::UNDEFINED.0),
            (Slot::MaxSteps, machine.max_steps),
            (Slot::MaxCycles, machine.max_cycles),
            (Slot::Leave, enter.at(leave).address()),
            (Slot::Dispatch, enter.at(dispatch).address()),
            (Slot::Perform, enter.at(perform).address()),
            (Slot::RoundDecimal, enter.at(round_decimal).address()),
            (Slot::Moved, enter.at(moved).address()),
            (Slot::WriteInteger, enter.at(write_integer).address()),
        ] {
            machine.state.host[slot as usize] = value;
        }
        Some(Routines { enter, leave_cleanly: enter.at(leave_cleanly) })
    }
}

fn emit_enter(ops: &mut Assembler, homes: &Homes, layout: Layout) {
    dynasm!(ops
        ; push rbx
        ; push rbp
        ; push r12
        ; push r13
        ; push r14
        ; push r15
        ; mov rbx, rdi
        ; mov [rbx + Slot::Context.offset()], rdx
        ; mov [rbx + Slot::Callback.offset()], rcx
        ; mov [rbx + Slot::StackBase.offset()], rsp
        ; lea rax, [rsp - HOST_STACK_BYTES]
        ; mov [rbx + Slot::StackLimit.offset()], rax
        ; mov rdx, rsi
        ;; load_registers(ops, homes)
        // An RTS with no native BSR to match returns here.
        ; again:
        ; call rdx
        ; mov rdx, [rbx + rax * 8 + layout.entries as i32]
        ; test rdx, rdx
        ; jnz <again
        ; jmp ->leave_cleanly
    );
}

fn emit_leave(ops: &mut Assembler, homes: &Homes) {
    dynasm!(ops
        ; mov [rbx + Slot::Scratch.offset()], rdx
        ;; store_registers(ops, homes)
        ; ->unwind:
        ; mov rsp, [rbx + Slot::StackBase.offset()]
        ; pop r15
        ; pop r14
        ; pop r13
        ; pop r12
        ; pop rbp
        ; pop rbx
        ; ret
    );
}

fn emit_perform(ops: &mut Assembler, homes: &Homes) {
    dynasm!(ops
        ; mov [rbx + PC], eax
        ;; store_registers(ops, homes)
        ; mov rbp, rsp
        ; and rsp, -16
        ; mov rdi, [rbx + Slot::Context.offset()]
        ; call QWORD [rbx + Slot::Callback.offset()]
        ; mov rsp, rbp
        ; test al, al
        ; jz ->unwind
        ;; load_registers(ops, homes)
        ; ret
    );
}

/// The native twin of `step::comparison_after_move`. It keeps rdx.
fn emit_moved(ops: &mut Assembler, dialect: Dialect) {
    dynasm!(ops
        ; mov eax, edx
        ; cmp rdx, [rbx + Slot::Undefined.offset()]
        ; jb >set
        ; mov rax, rdx
        ; shr rax, PREFIX_SHIFT as i8
        ; test eax, EXPONENT_MASK
        ; jnz >real
    );
    if dialect == Dialect::Deca {
        dynasm!(ops
            ; mov rax, rdx
            ; shr rax, 32
            ; cmp eax, UNDEFINED_TAG as i32
            ; je >done
            ; cmp eax, CODE_TAG as i32
            ; je >done
            ; sub eax, NULL_TAG as i32
            ; jz >set
            ; mov eax, -1
            ; jmp >set
        );
    }
    dynasm!(ops
        ; done:
        ; ret
        ; real:
        ; mov rax, rdx
        ; not rax
        ; add rax, rax
        ; jz >set
        ; sbb eax, eax
        ; or eax, 1
        ; set:
        ; mov [rbx + COMPARISON], eax
        ; ret
    );
}

fn emit_round_decimal(ops: &mut Assembler) {
    extern "sysv64" fn round(value: f64) -> f64 {
        real::round_decimal(value)
    }
    /// rbp, and the homes that a host function need not preserve.
    const SAVED: [u8; 8] = [5, 1, 6, 7, 8, 9, 10, 11];
    SAVED.iter().for_each(|&host| dynasm!(ops; push Rq(host)));
    dynasm!(ops
        ; mov rbp, rsp
        ; and rsp, -16
        ; mov rax, QWORD round as *const () as i64
        ; call rax
        ; mov rsp, rbp
    );
    SAVED.iter().rev().for_each(|&host| dynasm!(ops; pop Rq(host)));
    dynasm!(ops; ret);
}

fn housed(homes: &Homes) -> impl Iterator<Item = (i32, u8)> {
    (0..).zip(*homes).filter_map(|(register, home)| Some((register_offset(register), home?)))
}

fn load_registers(ops: &mut Assembler, homes: &Homes) {
    housed(homes).for_each(|(offset, home)| dynasm!(ops; mov Rq(home), [rbx + offset]));
    dynasm!(ops; mov r14d, [rbx + SP]; mov r15d, [rbx + LB]);
}

fn store_registers(ops: &mut Assembler, homes: &Homes) {
    housed(homes).for_each(|(offset, home)| dynasm!(ops; mov [rbx + offset], Rq(home)));
    dynasm!(ops; mov [rbx + SP], r14d; mov [rbx + LB], r15d);
}

/// What the routine for WINT may write, whatever the number's length.
pub const INTEGER_BYTES: usize = 16;

pub fn output_buffer(layout: Layout) -> i32 {
    layout.buffers as i32 + offset_of!(Buffers, output) as i32
}

/// The routine that adds edx to the output in decimal. It builds the digits backwards on the host's stack.
fn emit_write_integer(ops: &mut Assembler, layout: Layout) {
    const TENTH: u32 = 0xcccc_cccd;
    const TENTH_SHIFT: i8 = 35;
    dynasm!(ops
        ; push rcx
        ; push rsi
        ; push rdx
        ; mov rsi, rsp
        ; sub rsp, INTEGER_BYTES as i32
        ; mov eax, edx
        ; neg eax
        ; cmovs eax, edx
        ; digit:
        ; mov ecx, TENTH as i32
        ; imul rcx, rax
        ; shr rcx, TENTH_SHIFT
        ; imul edx, ecx, -10
        ; lea eax, [rax + rdx + b'0' as i32]
        ; dec rsi
        ; mov [rsi], al
        ; mov eax, ecx
        ; test eax, eax
        ; jnz <digit
        ; mov BYTE [rsi - 1], b'-' as i8
        ; movsxd rdx, DWORD [rsp + INTEGER_BYTES as i32]
        ; sar rdx, 63
        ; add rsi, rdx
        ; movups xmm0, [rsi]
        ; mov eax, [rbx + OUTPUT_LENGTH]
        ; movups [rbx + rax + output_buffer(layout)], xmm0
        ; add rsp, INTEGER_BYTES as i32
        ; add eax, esp
        ; sub eax, esi
        ; mov [rbx + OUTPUT_LENGTH], eax
        ; pop rdx
        ; pop rsi
        ; pop rcx
        ; ret
    );
}
