//! A typed value in 64 bits. Reals are always finite, which leaves room for the other types:
//!
//! | Bits                              | Value                                  |
//! |-----------------------------------|----------------------------------------|
//! | tag (32), payload (32)            | integer, undefined, stack, code, null  |
//! | 0x800 (12), block (26), offset (26) | heap address                         |
//! | anything else                     | a real: its 64 IEEE bits, all inverted |
//!
//! The integer's tag is 0, so that a 32-bit host operation yields a whole word.

use bytemuck::{Pod, Zeroable};

#[derive(Clone, Copy, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Word(pub u64);

#[derive(Clone, Copy, PartialEq)]
pub enum Value {
    Undefined,
    Integer(i32),
    Real(f64),
    Address(Address),
    Code(u32),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Address {
    Null,
    /// An offset from GB.
    Stack(i64),
    Heap {
        block: u32,
        offset: i64,
    },
}

pub const UNDEFINED_TAG: u32 = 1;
pub const STACK_TAG: u32 = 2;
/// The one bit that makes an integer a stack address.
pub const STACK_TAG_BIT: i8 = 32 + STACK_TAG.ilog2() as i8;
pub const CODE_TAG: u32 = 3;
pub const NULL_TAG: u32 = 4;
pub const HEAP_PREFIX: u64 = 0x800;
pub const PREFIX_SHIFT: u32 = 52;
/// In the prefix, the bits that only a real has.
pub const EXPONENT_MASK: i32 = 0x7ff;
/// The width of a heap address's block number, and of its signed offset.
pub const HEAP_FIELD_BITS: u32 = 26;
const HEAP_FIELD_MASK: u64 = (1 << HEAP_FIELD_BITS) - 1;
pub const MAX_HEAP_OFFSET: i64 = (1 << (HEAP_FIELD_BITS - 1)) - 1;

impl Word {
    pub const UNDEFINED: Word = Word::tagged(UNDEFINED_TAG, 0);
    pub const NULL: Word = Word::tagged(NULL_TAG, 0);

    const fn tagged(tag: u32, payload: u32) -> Word {
        Word((tag as u64) << 32 | payload as u64)
    }

    pub const fn integer(value: i32) -> Word {
        Word(value as u32 as u64)
    }

    pub const fn real(value: f64) -> Word {
        Word(!value.to_bits())
    }

    pub const fn code(index: u32) -> Word {
        Word::tagged(CODE_TAG, index)
    }

    pub const fn stack(offset: i32) -> Word {
        Word::tagged(STACK_TAG, offset as u32)
    }

    /// Its offset must fit: see `Heap::word_for`.
    pub fn address(address: Address) -> Word {
        match address {
            Address::Null => Word::NULL,
            Address::Stack(offset) => Word::stack(offset as i32),
            Address::Heap { block, offset } => {
                let offset = offset as u64 & HEAP_FIELD_MASK;
                Word(HEAP_PREFIX << PREFIX_SHIFT | u64::from(block) << HEAP_FIELD_BITS | offset)
            }
        }
    }

    pub const fn tag(self) -> u32 {
        (self.0 >> 32) as u32
    }

    pub const fn payload(self) -> i32 {
        self.0 as i32
    }

    pub const fn is_integer(self) -> bool {
        self.tag() == 0
    }

    #[inline]
    pub fn value(self) -> Value {
        match self.tag() {
            0 => Value::Integer(self.payload()),
            UNDEFINED_TAG => Value::Undefined,
            STACK_TAG => Value::Address(Address::Stack(self.payload().into())),
            CODE_TAG => Value::Code(self.payload() as u32),
            NULL_TAG => Value::Address(Address::Null),
            _ if self.0 >> PREFIX_SHIFT == HEAP_PREFIX => {
                let unused = 64 - HEAP_FIELD_BITS;
                let block = (self.0 >> HEAP_FIELD_BITS & HEAP_FIELD_MASK) as u32;
                Value::Address(Address::Heap { block, offset: (self.0 << unused) as i64 >> unused })
            }
            _ => Value::Real(f64::from_bits(!self.0)),
        }
    }

    /// The type, as messages name it.
    pub fn kind(self) -> &'static str {
        match self.value() {
            Value::Undefined => "an undefined value",
            Value::Integer(_) => "an integer",
            Value::Real(_) => "a real",
            Value::Address(Address::Null) => "the null address",
            Value::Address(_) => "a memory address",
            Value::Code(_) => "a code address",
        }
    }
}
