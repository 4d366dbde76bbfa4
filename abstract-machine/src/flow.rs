//! Facts about control flow, found once at assembly and kept in `Instruction::flow`.
//!
//! The native engine compiles a region at a time: a run of instructions that starts at a subroutine and
//! is of bounded length. With these facts it never has to look outside the region.

use super::instruction::{Instruction, Mode, Opcode, REGISTERS};
use super::program::Dialect;
use std::ops::Range;

/// Some jump or return may land here.
pub const TARGET: u8 = 1;
/// Control may come from another region, or through a code address.
pub const ENTRY: u8 = 2;
pub const REGION_START: u8 = 4;
/// The comparison codes, or OV, as they are before this instruction may still be tested.
pub const COMPARISON_LIVE: u8 = 8;
pub const OVERFLOW_LIVE: u8 = 16;
pub const LIVE: u8 = COMPARISON_LIVE | OVERFLOW_LIVE;
/// A code address may name this instruction.
const ADDRESSED: u8 = 32;
/// A jump from here on, or a code address, leads here: one backward pass may come too late for it.
const REACHED_BACKWARD: u8 = 64;

/// Past this length a region ends where control cannot fall through, and at twice this length anyway.
const REGION_LENGTH: usize = 1500;
/// Liveness that has not settled after so many passes is given up, to keep assembly linear.
const MAX_PASSES: usize = 12;

pub fn analyse(code: &mut [Instruction], dialect: Dialect) {
    mark_targets(code);
    mark_regions(code);
    let mut anywhere = 0;
    if !(0..MAX_PASSES).any(|_| !spread_liveness(code, dialect, &mut anywhere)) {
        code.iter_mut().for_each(|instruction| instruction.flow |= LIVE);
    }
}

fn mark_targets(code: &mut [Instruction]) {
    for index in 0..code.len() {
        let instruction = code[index];
        if instruction.opcode == Opcode::Bsr {
            code[index + 1].flow |= TARGET | ENTRY | ADDRESSED | REACHED_BACKWARD;
        }
        if instruction.mode == Mode::Label {
            let target = instruction.value.index();
            let backward = if target <= index { REACHED_BACKWARD } else { 0 };
            code[target].flow |= match instruction.opcode {
                Opcode::Bsr => TARGET | ENTRY | REGION_START | backward,
                opcode if opcode.jumps() => TARGET | backward,
                _ => TARGET | ENTRY | ADDRESSED | REACHED_BACKWARD,
            };
        }
    }
}

fn mark_regions(code: &mut [Instruction]) {
    let mut start = 0;
    for index in 1..=code.len() {
        let length = index - start;
        let ends = index == code.len()
            || code[index].flow & REGION_START != 0
            || length >= 2 * REGION_LENGTH
            || length >= REGION_LENGTH && matches!(code[index - 1].opcode, Opcode::Bra | Opcode::Rts);
        if !ends {
            continue;
        }
        code[start].flow |= TARGET | ENTRY | REGION_START;
        for inside in start..index {
            if let Some(target) = code[inside].target().filter(|target| !(start..index).contains(target)) {
                code[target].flow |= ENTRY;
            }
        }
        start = index;
    }
}

pub fn region_around(code: &[Instruction], pc: usize) -> Range<usize> {
    let is_start = |instruction: &Instruction| instruction.flow & REGION_START != 0;
    let start = code[..=pc].iter().rposition(is_start).unwrap_or(0);
    start..code[pc + 1..].iter().position(is_start).map_or(code.len(), |length| pc + 1 + length)
}

/// One backward pass. Says whether another is needed. `anywhere` is what is live at some code address.
fn spread_liveness(code: &mut [Instruction], dialect: Dialect, anywhere: &mut u8) -> bool {
    let mut changed = false;
    let mut next = 0;
    for index in (0..code.len()).rev() {
        let instruction = code[index];
        // Nothing is live at most instructions, and only a test or a jump changes that.
        if next == 0 && !instruction.opcode.is_control() {
            continue;
        }
        let mut live = if instruction.opcode.falls_through() { next } else { 0 };
        if instruction.opcode.jumps() || instruction.opcode == Opcode::Rts {
            live |= instruction.target().map_or(*anywhere, |target| code[target].flow);
        }
        let mut set = surely_set(&instruction, dialect);
        // Before a BOV, a failure that keeps the comparison matters only where that leads.
        let handler =
            code.get(index + 1).filter(|next| next.opcode == Opcode::Bov).and_then(Instruction::target);
        if compares_unless_it_fails(instruction.opcode)
            && handler.is_some_and(|it| code[it].flow & COMPARISON_LIVE == 0)
        {
            set |= COMPARISON_LIVE;
        }
        next = live & LIVE & !set | tested(instruction.opcode);
        changed |= instruction.flow & REACHED_BACKWARD != 0 && next & !instruction.flow != 0;
        *anywhere |= if instruction.flow & ADDRESSED != 0 { next } else { 0 };
        code[index].flow |= next;
    }
    changed
}

fn tested(opcode: Opcode) -> u8 {
    match opcode {
        Opcode::Bov | Opcode::Sov => OVERFLOW_LIVE,
        _ if opcode.relation().is_some() => COMPARISON_LIVE,
        _ => 0,
    }
}

fn compares_unless_it_fails(opcode: Opcode) -> bool {
    use Opcode::*;
    matches!(opcode, Add | Sub | Mul | Div | Mod | Quo | Rem | Rint | Rfloat)
}

/// The codes that an instruction sets whatever its operands. Moving an undefined value keeps the comparison.
pub fn surely_set(instruction: &Instruction, dialect: Dialect) -> u8 {
    use Opcode::*;
    let classic_overflow = if dialect == Dialect::Classic { OVERFLOW_LIVE } else { 0 };
    match instruction.opcode {
        Load if matches!(instruction.mode, Mode::Integer | Mode::Real) => COMPARISON_LIVE | classic_overflow,
        Load | Store | Push | Pop => classic_overflow,
        Opp | Cmp => COMPARISON_LIVE | classic_overflow,
        Add | Sub | Mul if dialect == Dialect::Deca => LIVE,
        opcode if compares_unless_it_fails(opcode) => OVERFLOW_LIVE,
        Clk => LIVE,
        Shl | Shr | Fma | Rutf8 | Sclk => COMPARISON_LIVE,
        Float | Int | Tsto | New | Del => OVERFLOW_LIVE,
        _ => 0,
    }
}

/// R0..R15, those that the text names most often first.
pub fn rank_registers(code: &[Instruction]) -> [u8; REGISTERS] {
    // Each field has counters of its own, so that one sum does not wait for another.
    let mut counts = [[0u32; 256]; 3];
    for instruction in code {
        let Instruction { opcode, mode, register, base, index, .. } = *instruction;
        // Long series of constants are data, loaded once.
        let loads_constant = opcode == Opcode::Load && mode == Mode::Integer;
        counts[0][usize::from(register)] += u32::from(opcode.names_register() && !loads_constant);
        counts[1][usize::from(base)] += u32::from(mode == Mode::Register || instruction.has_address());
        // An index is worth more: from memory, it lengthens the path to a load.
        counts[2][usize::from(index)] += 2 * u32::from(mode == Mode::Indexed);
    }
    let mut ranked = std::array::from_fn(|register| register as u8);
    ranked.sort_by_key(|&register| {
        std::cmp::Reverse(counts.iter().map(|field| field[usize::from(register)]).sum::<u32>())
    });
    ranked
}
