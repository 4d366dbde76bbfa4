//! An assembled instruction: 16 plain bytes, the same in memory and in a program's image.

use bytemuck::{CheckedBitPattern, NoUninit, Pod, Zeroable};

/// The operands that an opcode takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Bare,
    Register,
    Value,
    Address,
    Count,
    Text,
    ValueRegister,
    AddressRegister,
    RegisterAddress,
}

macro_rules! opcodes {
    ($($opcode:ident $name:literal $shape:ident $cycles:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, NoUninit, CheckedBitPattern)]
        #[repr(u8)]
        pub enum Opcode {
            $($opcode,)*
        }

        impl Opcode {
            pub fn from_upper_case(name: &[u8]) -> Option<Opcode> {
                match name {
                    $($name => Some(Opcode::$opcode),)*
                    _ => None,
                }
            }

            pub fn name(self) -> &'static str {
                let name: &[u8] = match self {
                    $(Opcode::$opcode => $name,)*
                };
                str::from_utf8(name).unwrap_or_default()
            }

            #[inline]
            pub fn shape(self) -> Shape {
                [$(Shape::$shape),*][self as usize]
            }

            /// The least it costs, before its operand.
            #[inline]
            pub fn cycles(self) -> u32 {
                [$($cycles),*][self as usize]
            }
        }
    };
}

// `End` stands after the last instruction; its name is one that no text can spell.
opcodes! {
    Load b"LOAD" ValueRegister 2,
    Store b"STORE" RegisterAddress 2,
    Push b"PUSH" Register 4,
    Pop b"POP" Register 2,
    Lea b"LEA" AddressRegister 0,
    Pea b"PEA" Address 4,
    Add b"ADD" ValueRegister 2,
    Sub b"SUB" ValueRegister 2,
    Mul b"MUL" ValueRegister 20,
    Opp b"OPP" ValueRegister 2,
    Cmp b"CMP" ValueRegister 2,
    Div b"DIV" ValueRegister 40,
    Mod b"MOD" ValueRegister 79,
    Quo b"QUO" ValueRegister 40,
    Rem b"REM" ValueRegister 40,
    Shl b"SHL" Register 2,
    Shr b"SHR" Register 2,
    Fma b"FMA" ValueRegister 21,
    Float b"FLOAT" ValueRegister 4,
    Int b"INT" ValueRegister 4,
    Seq b"SEQ" Register 2,
    Sne b"SNE" Register 2,
    Slt b"SLT" Register 2,
    Sle b"SLE" Register 2,
    Sgt b"SGT" Register 2,
    Sge b"SGE" Register 2,
    Sov b"SOV" Register 2,
    Beq b"BEQ" Value 4,
    Bne b"BNE" Value 4,
    Blt b"BLT" Value 4,
    Ble b"BLE" Value 4,
    Bgt b"BGT" Value 4,
    Bge b"BGE" Value 4,
    Bov b"BOV" Value 4,
    Bra b"BRA" Value 5,
    Bsr b"BSR" Value 9,
    Rts b"RTS" Bare 8,
    Addsp b"ADDSP" Count 4,
    Subsp b"SUBSP" Count 4,
    Tsto b"TSTO" Count 4,
    New b"NEW" ValueRegister 16,
    Del b"DEL" Register 16,
    Rint b"RINT" Bare 16,
    Rfloat b"RFLOAT" Bare 16,
    Rutf8 b"RUTF8" Bare 16,
    Wint b"WINT" Bare 16,
    Wfloat b"WFLOAT" Bare 16,
    Wfloatx b"WFLOATX" Bare 16,
    Wutf8 b"WUTF8" Bare 16,
    Wstr b"WSTR" Text 16,
    Wnl b"WNL" Bare 14,
    RoundToNearest b"SETROUND_TONEAREST" Bare 20,
    RoundUpward b"SETROUND_UPWARD" Bare 20,
    RoundDownward b"SETROUND_DOWNWARD" Bare 20,
    RoundTowardZero b"SETROUND_TOWARDZERO" Bare 20,
    Sclk b"SCLK" Bare 2,
    Clk b"CLK" Bare 16,
    Halt b"HALT" Bare 1,
    Error b"ERROR" Bare 1,
    End b"(end)" Bare 0,
}

/// What DIV costs on integers, beyond its cost on reals.
pub const INTEGER_DIV_EXTRA_CYCLES: u32 = 39;

/// A condition on the last comparison: one bit each for less, equal and greater.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Relation(pub u8);

impl Relation {
    pub const LT: Relation = Relation(0b001);
    pub const EQ: Relation = Relation(0b010);
    pub const LE: Relation = Relation(0b011);
    pub const GT: Relation = Relation(0b100);
    pub const NE: Relation = Relation(0b101);
    pub const GE: Relation = Relation(0b110);

    /// Whether `comparison` stands in this relation to zero.
    #[inline]
    pub fn holds(self, comparison: i32) -> bool {
        self.0 >> (comparison.signum() + 1) & 1 != 0
    }
}

impl Opcode {
    /// The relation that a branch or an Scc tests, unless it tests OV.
    #[inline]
    pub fn relation(self) -> Option<Relation> {
        use Opcode::*;
        match self {
            Seq | Beq => Some(Relation::EQ),
            Sne | Bne => Some(Relation::NE),
            Slt | Blt => Some(Relation::LT),
            Sle | Ble => Some(Relation::LE),
            Sgt | Bgt => Some(Relation::GT),
            Sge | Bge => Some(Relation::GE),
            _ => None,
        }
    }

    /// Whether it uses `Instruction::register`.
    pub fn names_register(self) -> bool {
        use Shape::*;
        matches!(self.shape(), Register | ValueRegister | AddressRegister | RegisterAddress)
    }

    /// Whether it may set OV.
    pub fn can_fail(self) -> bool {
        use Opcode::*;
        matches!(
            self,
            Add | Sub | Mul | Div | Mod | Quo | Rem | Shl | Fma | Int | Tsto | New | Del | Rint | Rfloat
        )
    }

    /// Branches and BSR.
    pub fn jumps(self) -> bool {
        self.shape() == Shape::Value
    }

    /// Whether it tests the condition codes, jumps or returns.
    pub fn is_control(self) -> bool {
        self.relation().is_some() || self.jumps() || matches!(self, Opcode::Sov | Opcode::Rts)
    }

    /// Whether the next instruction can be reached in sequence.
    pub fn falls_through(self) -> bool {
        use Opcode::*;
        !matches!(self, Bra | Bsr | Rts | Halt | Error | End)
    }
}

/// The form of the operand that is not the plain register, and what `value` holds for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, NoUninit, CheckedBitPattern)]
#[repr(u8)]
pub enum Mode {
    None,
    /// The register `base`.
    Register,
    Integer,
    /// An index in the program's reals.
    Real,
    Null,
    /// An instruction's index.
    Label,
    /// `value(base)`
    Indirect,
    /// `value(base, index)`
    Indexed,
    /// An index in the program's texts.
    Text,
}

/// Bases other than R0..R15.
pub const GB: u8 = 16;
pub const LB: u8 = 17;
pub const SP: u8 = 18;
pub const REGISTERS: usize = 16;

/// Bits of `Instruction::notes`, from the annotations that follow it. A LOAD has a `Service` instead.
pub mod note {
    pub const STDERR: u8 = 1;
    pub const BYTE: u8 = 2;
    pub const STATUS: u8 = 16;
    pub const FAULT: u8 = 32;
    pub const CAUSE: u8 = 64;
}

/// What an annotation makes `LOAD #n, R1` ask of the host. Its number is the instruction's `notes`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Service {
    Argument = 1,
    CommandLine,
    InputName,
    InputKind,
    SelectInput,
    OpenText,
    OpenBytes,
    Create,
    Read,
    Write,
    Close,
    Discard,
    Identity,
    Reason,
    SelectOutput,
}

/// In the order of their numbers.
pub const SERVICES: [(&str, Service); 15] = [
    ("argument", Service::Argument),
    ("command-line", Service::CommandLine),
    ("input-name", Service::InputName),
    ("input-kind", Service::InputKind),
    ("select-input", Service::SelectInput),
    ("open-text", Service::OpenText),
    ("open-bytes", Service::OpenBytes),
    ("create", Service::Create),
    ("read", Service::Read),
    ("write", Service::Write),
    ("close", Service::Close),
    ("discard", Service::Discard),
    ("identity", Service::Identity),
    ("reason", Service::Reason),
    ("select-output", Service::SelectOutput),
];

/// A little-endian number without alignment, so that an image can be used wherever it lies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Le32([u8; 4]);

impl Le32 {
    pub fn new(value: u32) -> Self {
        Le32(value.to_le_bytes())
    }

    pub fn get(self) -> u32 {
        u32::from_le_bytes(self.0)
    }

    pub fn index(self) -> usize {
        self.get() as usize
    }
}

#[derive(Clone, Copy, NoUninit, CheckedBitPattern)]
#[repr(C)]
pub struct Instruction {
    pub opcode: Opcode,
    pub mode: Mode,
    pub register: u8,
    pub base: u8,
    pub index: u8,
    pub notes: u8,
    /// Facts about control flow: see `flow`.
    pub flow: u8,
    pub column: u8,
    pub value: Le32,
    pub line: Le32,
}

impl Instruction {
    pub fn new(opcode: Opcode, line: u32, column: usize) -> Self {
        Instruction {
            opcode,
            mode: Mode::None,
            register: 0,
            base: 0,
            index: 0,
            notes: 0,
            flow: 0,
            column: column.min(u8::MAX.into()) as u8,
            value: Le32::default(),
            line: Le32::new(line),
        }
    }

    pub fn number(&self) -> i32 {
        self.value.get() as i32
    }

    pub fn has_address(&self) -> bool {
        matches!(self.mode, Mode::Indirect | Mode::Indexed)
    }

    /// The register that it may change.
    pub fn written(&self) -> Option<u8> {
        use Opcode::*;
        match self.opcode {
            Rint | Rfloat | Rutf8 | Sclk | Clk => Some(1),
            Store | Push | Cmp => None,
            opcode => opcode.names_register().then_some(self.register),
        }
    }

    #[inline]
    pub fn service(&self) -> Option<Service> {
        let (_, service) = SERVICES.get(usize::from(self.notes).checked_sub(1)?)?;
        (self.opcode == Opcode::Load).then_some(*service)
    }

    /// Where a branch or BSR to a label goes.
    pub fn target(&self) -> Option<usize> {
        (self.mode == Mode::Label && self.opcode.jumps()).then(|| self.value.index())
    }

    /// Whether its message names the jump that led to it. Engines leave such jumps to `step`.
    pub fn reports_origin(&self) -> bool {
        self.notes & note::FAULT != 0 || self.opcode == Opcode::End
    }
}
