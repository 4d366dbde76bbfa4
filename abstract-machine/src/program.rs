//! An assembled program: its instructions, and the tables that they and the messages refer to.

use super::instruction::{Instruction, Le32, Mode, Opcode, REGISTERS, Service};
use bytemuck::{Pod, Zeroable};
use std::borrow::Cow;

pub(super) const MAX_LINES: u32 = 50_000_000;

/// Which real emulator to follow where the two disagree.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    /// The course's classic ima: symmetric integers, reals of 15 decimal digits.
    #[default]
    Classic,
    /// Ensimag's ima 2020a: 32-bit integers and reals.
    Deca,
}

impl Dialect {
    pub(super) fn least_integer(self) -> i32 {
        match self {
            Dialect::Classic => -i32::MAX,
            Dialect::Deca => i32::MIN,
        }
    }

    pub(super) fn integer(self, value: i64) -> Option<i32> {
        i32::try_from(value).ok().filter(|&value| value >= self.least_integer())
    }
}

/// A part of `Program::bytes`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Span {
    pub start: Le32,
    pub length: Le32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Label {
    pub name: Span,
    pub instruction: Le32,
}

/// The source position that annotations give to the instructions from `start` on.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Place {
    pub start: Le32,
    pub file: Span,
    pub procedure: Span,
    pub line: Le32,
    pub column: Le32,
    /// For inlined code, one more than the index of the place of its call; else 0.
    pub caller: Le32,
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Header {
    pub name: Span,
    /// The sizes that annotations ask for, or 0.
    pub stack: Le32,
    pub heap: Le32,
    /// R0..R15, the most used first.
    pub registers_by_use: [u8; REGISTERS],
}

/// Assembly that has been checked and is ready to run.
#[derive(Clone, Default)]
pub struct Program {
    pub(super) dialect: Dialect,
    /// It follows the dialect's real emulator in every detail: see [`Program::assemble_like`].
    pub(super) stands_in: bool,
    pub(super) header: Header,
    /// Ends with `Opcode::End`; when standing in, with one more for each label that no instruction follows.
    pub(super) code: Cow<'static, [Instruction]>,
    pub(super) reals: Cow<'static, [[u8; 8]]>,
    pub(super) texts: Cow<'static, [Span]>,
    /// In the order of their instructions, as are the places.
    pub(super) labels: Cow<'static, [Label]>,
    pub(super) places: Cow<'static, [Place]>,
    pub(super) bytes: Cow<'static, [u8]>,
    /// Native code for all of it, or nothing. It is no part of an image.
    pub(super) translation: &'static [u8],
}

impl Program {
    /// The number of instructions in the text.
    pub fn instruction_count(&self) -> usize {
        self.code.iter().rposition(|instruction| instruction.opcode != Opcode::End).map_or(0, |last| last + 1)
    }

    /// Whether it has a `;@command-line`, and so tells its options from its files itself.
    pub fn reads_command_line(&self) -> bool {
        self.code.iter().any(|instruction| instruction.service() == Some(Service::CommandLine))
    }

    /// Adds bytes to the program's own.
    pub(super) fn keep(&mut self, bytes: &[u8]) -> Span {
        let span = Span { start: Le32::new(self.bytes.len() as u32), length: Le32::new(bytes.len() as u32) };
        self.bytes.to_mut().extend_from_slice(bytes);
        span
    }

    pub(super) fn slice(&self, span: Span) -> &[u8] {
        let rest = self.bytes.get(span.start.index()..).unwrap_or_default();
        rest.get(..span.length.index()).unwrap_or_default()
    }

    pub(super) fn string(&self, span: Span) -> Cow<'_, str> {
        String::from_utf8_lossy(self.slice(span))
    }

    pub(super) fn name(&self) -> Cow<'_, str> {
        self.string(self.header.name)
    }

    pub(super) fn text_of(&self, instruction: &Instruction) -> &[u8] {
        self.texts.get(instruction.value.index()).map_or(&[], |&span| self.slice(span))
    }

    pub(super) fn real_of(&self, instruction: &Instruction) -> f64 {
        self.reals.get(instruction.value.index()).map_or(0.0, |&bytes| f64::from_le_bytes(bytes))
    }

    /// `FILE:LINE:COLUMN` of an instruction in the assembly text.
    pub(super) fn position(&self, index: usize) -> String {
        let instruction = &self.code[index];
        format!("{}:{}:{}", self.name(), instruction.line.get(), instruction.column)
    }

    pub(super) fn place(&self, index: usize) -> Option<&Place> {
        self.places[..self.places.partition_point(|place| place.start.index() <= index)].last()
    }

    fn is_like(&self, dialect: Dialect) -> bool {
        self.stands_in && self.dialect == dialect
    }

    pub(super) fn divides_integers(&self) -> bool {
        !self.is_like(Dialect::Deca)
    }

    pub(super) fn compares_addresses(&self) -> bool {
        !self.is_like(Dialect::Classic)
    }

    /// The classic emulator charges more than its course's text says.
    pub(super) fn integer_mul_extra_cycles(&self) -> u32 {
        if self.is_like(Dialect::Classic) { 15 } else { 0 }
    }

    /// ima 2020a charges only the operand for comparing addresses.
    pub(super) fn address_cmp_refund(&self) -> u32 {
        if self.dialect == Dialect::Deca { Opcode::Cmp.cycles() } else { 0 }
    }

    /// An instruction's cycles, but for those that depend on a condition or on its operands' types.
    #[inline]
    pub(super) fn cycles(&self, instruction: &Instruction) -> u32 {
        instruction.opcode.cycles() + self.operand_cycles(instruction)
    }

    #[inline]
    pub(super) fn operand_cycles(&self, instruction: &Instruction) -> u32 {
        match instruction.mode {
            Mode::None | Mode::Register => 0,
            Mode::Label if self.dialect == Dialect::Classic => 0,
            Mode::Integer if self.is_like(Dialect::Classic) && instruction.opcode == Opcode::Tsto => 0,
            Mode::Integer | Mode::Real | Mode::Null | Mode::Label => 2,
            Mode::Indirect => 4,
            Mode::Indexed => 5,
            Mode::Text => 2 * self.text_of(instruction).len() as u32,
        }
    }
}
