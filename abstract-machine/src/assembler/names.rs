//! The words that name instructions and registers.

use super::super::instruction::{GB, LB, Opcode, SP};
use super::super::program::Dialect;

/// R0..R15, GB, LB or SP.
#[inline]
pub fn base_named(name: &str) -> Option<u8> {
    match *name.as_bytes() {
        [b'R' | b'r', digit @ b'0'..=b'9'] => Some(digit - b'0'),
        [b'R' | b'r', b'1', digit @ b'0'..=b'5'] => Some(10 + digit - b'0'),
        [b'G' | b'g', b'B' | b'b'] => Some(GB),
        [b'L' | b'l', b'B' | b'b'] => Some(LB),
        [b'S' | b's', b'P' | b'p'] => Some(SP),
        _ => None,
    }
}

pub fn opcode_named(name: &str) -> Option<Opcode> {
    const LONGEST: usize = "SETROUND_TOWARDZERO".len();
    Opcode::from_upper_case(name.as_bytes()).or_else(|| {
        let mut buffer = [0; LONGEST];
        let upper = buffer.get_mut(..name.len())?;
        upper.copy_from_slice(name.as_bytes());
        upper.make_ascii_uppercase();
        Opcode::from_upper_case(upper)
    })
}

/// Whether the real emulator of that dialect has the instruction.
pub fn is_known_in(dialect: Dialect, opcode: Opcode) -> bool {
    use Opcode::*;
    match opcode {
        Mod => dialect == Dialect::Classic,
        Quo | Rem | Shl | Shr | Fma | New | Del | Rutf8 | Wutf8 | Wfloatx | Sclk | Clk | Error => {
            dialect == Dialect::Deca
        }
        RoundToNearest | RoundUpward | RoundDownward | RoundTowardZero => dialect == Dialect::Deca,
        _ => true,
    }
}

/// A word that only one real emulator knows is a fine label for the other, and so for us.
pub fn is_reserved(name: &str) -> bool {
    let is_shared = |opcode| is_known_in(Dialect::Classic, opcode) && is_known_in(Dialect::Deca, opcode);
    base_named(name).is_some_and(|base| base != SP) || opcode_named(name).is_some_and(is_shared)
}
