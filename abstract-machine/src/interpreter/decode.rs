//! Decodes a program for the interpreter: a special operation for each common form of an instruction, and
//! one for each common sequence of those.

use super::super::instruction::{GB, Instruction, LB, Mode, Opcode, note};
use super::super::program::Program;
use bytemuck::Zeroable;

/// Hands the list of operations to another macro: the single ones, then the sequences, longest first.
/// Only the last of a sequence may jump. Its other instructions keep their own operation, for jumps to them.
macro_rules! with_operations {
    ($receiver:ident) => {
        $receiver! {
            Step, LoadInteger, LoadRegister, LoadGlobal, LoadLocal, LoadIndexed, LoadBased, Load,
            StoreGlobal, StoreLocal, StoreIndexed, Store, Push, Pop, LeaBased, Lea,
            AddInteger, AddRegister, Add, SubRegister, Sub, Mul, Div, Quo, Rem,
            CompareInteger, CompareRegister, Compare, Branch, NoOverflow, Jump, JumpIndirect, Call, Return,
            MoveSp, TestStack, ReadByte;
            CountCheckedLoop = AddInteger NoOverflow CompareInteger Branch,
            CountLoop = AddInteger CompareInteger Branch,
            CountRegisterLoop = AddInteger CompareRegister Branch,
            StrideLoop = AddRegister CompareInteger Branch,
            TestLocal = LoadLocal CompareInteger Branch,
            TestGlobal = LoadGlobal CompareInteger Branch,
            TestIndexed = LoadIndexed CompareInteger Branch,
            CopyAddChecked = LoadRegister AddInteger NoOverflow,
            BranchOnInteger = CompareInteger Branch,
            BranchOnRegister = CompareRegister Branch,
            BranchOnMemory = Compare Branch,
            BranchOnIndexed = LoadIndexed Branch,
            BranchOnCount = AddInteger Branch,
            AddIntegerChecked = AddInteger NoOverflow,
            AddRegisterChecked = AddRegister NoOverflow,
            AddChecked = Add NoOverflow,
            SubRegisterChecked = SubRegister NoOverflow,
            SubChecked = Sub NoOverflow,
            MulChecked = Mul NoOverflow,
            DivChecked = Div NoOverflow,
            TestStackChecked = TestStack NoOverflow,
            PushCall = Push Call,
            CopyCall = LoadRegister Call,
            PushTwo = Push Push,
            PopTwo = Pop Pop,
            PopReturn = Pop Return,
            CopyTwo = LoadRegister LoadRegister,
            LocalAdd = LoadLocal AddInteger,
            GlobalIndex = LoadGlobal LoadIndexed,
            IndexTwice = LoadIndexed LoadIndexed,
            SetGlobal = LoadInteger StoreGlobal,
            StoreAdvance = StoreIndexed AddInteger,
            AddJump = AddInteger Jump,
            GlobalAdd = LoadGlobal AddRegister,
        }
    };
}
pub(super) use with_operations;

macro_rules! define_kinds {
    ($($single:ident),*; $($fused:ident = $($part:ident)*,)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Zeroable)]
        #[repr(u8)]
        pub enum Kind {
            $($single,)*
            $($fused,)*
        }

        /// The operation for the longest sequence that starts these single ones.
        fn fuse(singles: &[Kind]) -> Kind {
            match singles {
                $([$(Kind::$part,)* ..] => Kind::$fused,)*
                _ => singles[0],
            }
        }
    };
}
with_operations!(define_kinds);

#[derive(Clone, Copy, Zeroable)]
pub struct Operation {
    pub kind: Kind,
    pub register: u8,
    /// A register or base; for a branch, its `Relation`.
    pub base: u8,
    /// The index register, or one of the constants below.
    pub index: u8,
    /// An integer, a displacement or a target.
    pub value: i32,
}

pub const NO_INDEX: u8 = 16;
pub const INTEGER_OPERAND: u8 = 17;
pub const REGISTER_OPERAND: u8 = 18;
pub const REAL_OPERAND: u8 = 19;
pub const NULL_OPERAND: u8 = 20;
pub const LABEL_OPERAND: u8 = 21;
/// The target of a branch that `step` must take.
pub const NO_TARGET: i32 = -1;

/// Gives each of these instructions its operation.
pub fn decode(program: &Program, code: &[Instruction], operations: &mut [Operation]) {
    const LONGEST: usize = 4;
    let mut singles = [Kind::Step; LONGEST];
    for (instruction, decoded) in code.iter().zip(operations).rev() {
        let single = operation(program, instruction);
        singles = [single.kind, singles[0], singles[1], singles[2]];
        *decoded = Operation { kind: fuse(&singles), ..single };
    }
}

fn operation(program: &Program, instruction: &Instruction) -> Operation {
    let Instruction { opcode, mode, register, base, index, .. } = *instruction;
    let kind = kind(instruction);
    let value = match instruction.target() {
        Some(target) if program.code[target].reports_origin() => NO_TARGET,
        _ if matches!((opcode, kind), (Opcode::Subsp, _) | (Opcode::Sub, Kind::AddInteger)) => {
            -instruction.number()
        }
        _ => instruction.number(),
    };
    let index = match mode {
        Mode::Indexed => index,
        Mode::Integer => INTEGER_OPERAND,
        Mode::Register => REGISTER_OPERAND,
        Mode::Real => REAL_OPERAND,
        Mode::Null => NULL_OPERAND,
        Mode::Label => LABEL_OPERAND,
        _ => NO_INDEX,
    };
    Operation { kind, register, base: opcode.relation().map_or(base, |relation| relation.0), index, value }
}

fn kind(instruction: &Instruction) -> Kind {
    use Mode::{Indexed, Indirect, Integer, Label, Register};
    use Opcode::*;
    match (instruction.opcode, instruction.mode, instruction.base) {
        (Rutf8, ..) if instruction.notes == note::BYTE => Kind::ReadByte,
        _ if instruction.notes != 0 => Kind::Step,
        (Bov, Label, _) => Kind::NoOverflow,
        (Beq | Bne | Blt | Ble | Bgt | Bge, Label, _) => Kind::Branch,
        (Bra, Label, _) => Kind::Jump,
        (Bsr, Label, _) => Kind::Call,

        (Bra, ..) => Kind::JumpIndirect,
        (Load, Integer, _) => Kind::LoadInteger,
        (Load, Register, _) => Kind::LoadRegister,
        (Load, Indirect, GB) => Kind::LoadGlobal,
        (Load, Indirect, LB) => Kind::LoadLocal,
        (Load, Indexed, GB) => Kind::LoadIndexed,
        (Load, Indirect | Indexed, ..GB) => Kind::LoadBased,
        (Load, ..) => Kind::Load,
        (Store, Indirect, GB) => Kind::StoreGlobal,
        (Store, Indirect, LB) => Kind::StoreLocal,
        (Store, Indexed, GB) => Kind::StoreIndexed,
        (Store, ..) => Kind::Store,
        (Push, ..) => Kind::Push,
        (Pop, ..) => Kind::Pop,
        (Lea, _, ..GB) => Kind::LeaBased,
        (Lea, ..) => Kind::Lea,
        (Add | Sub, Integer, _) if instruction.number() != i32::MIN => Kind::AddInteger,
        (Add, Register, _) => Kind::AddRegister,
        (Add, ..) => Kind::Add,
        (Sub, Register, _) => Kind::SubRegister,
        (Sub, ..) => Kind::Sub,
        (Mul, ..) => Kind::Mul,
        (Div, ..) => Kind::Div,
        (Quo, ..) => Kind::Quo,
        (Rem, ..) => Kind::Rem,
        (Cmp, Integer, _) => Kind::CompareInteger,
        (Cmp, Register, _) => Kind::CompareRegister,
        (Cmp, ..) => Kind::Compare,
        (Rts, ..) => Kind::Return,
        (Addsp | Subsp, ..) => Kind::MoveSp,
        (Tsto, ..) => Kind::TestStack,
        _ => Kind::Step,
    }
}
