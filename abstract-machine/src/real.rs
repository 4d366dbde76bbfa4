//! Arithmetic on reals, in each dialect's precision and each rounding mode, without touching the host's mode.
//!
//! An operation first gives the nearest double and the sign of what that leaves out, which is enough to
//! round the exact result in any direction and to any lower precision.

use super::instruction::Opcode;
use super::program::Dialect;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rounding {
    ToNearest,
    Upward,
    Downward,
    TowardZero,
}

/// An exact result, which is `nearest` plus something of the sign of `excess`.
#[derive(Clone, Copy)]
pub struct Exact {
    pub nearest: f64,
    pub excess: f64,
}

impl From<f64> for Exact {
    fn from(nearest: f64) -> Self {
        Exact { nearest, excess: 0.0 }
    }
}

/// The significant digits that the classic dialect keeps.
pub const CLASSIC_DIGITS: usize = 15;

#[derive(Clone, Copy)]
pub struct Reals {
    pub dialect: Dialect,
    pub rounding: Rounding,
}

/// Each operation gives `None` when it fails.
impl Reals {
    /// ADD, SUB, MUL or DIV.
    #[inline]
    pub fn operate(self, opcode: Opcode, a: f64, b: f64) -> Option<f64> {
        let nearest = match opcode {
            Opcode::Add => a + b,
            Opcode::Sub => a - b,
            Opcode::Mul => a * b,
            _ => a / b,
        };
        if self.rounding != Rounding::ToNearest {
            return self.operate_directed(opcode, a, b, nearest);
        }
        // A double has more than twice the bits of a single, so rounding to one and then the other is exact.
        let result = match self.dialect {
            Dialect::Deca => (nearest as f32).into(),
            Dialect::Classic => round_decimal(nearest),
        };
        result.is_finite().then_some(result)
    }

    #[cold]
    fn operate_directed(self, opcode: Opcode, a: f64, b: f64, nearest: f64) -> Option<f64> {
        self.result(match opcode {
            Opcode::Add => self.sum(a, b),
            Opcode::Sub => self.sum(a, -b),
            Opcode::Mul => Exact { nearest, excess: a.mul_add(b, -nearest) },
            _ if b == 0.0 => return None,
            _ => Exact { nearest, excess: (-nearest).mul_add(b, a) * b.signum() },
        })
    }

    /// `a * b + c`, rounded once.
    pub fn fused(self, a: f64, b: f64, c: f64) -> Option<f64> {
        let exact = match self.dialect {
            // The product of two singles is exact as a double.
            Dialect::Deca => self.sum(a * b, c),
            Dialect::Classic => a.mul_add(b, c).into(),
        };
        Some(self.round(exact)).filter(|result| result.is_finite())
    }

    /// Rounds to the dialect's precision, decimal digits included.
    pub fn result(self, exact: Exact) -> Option<f64> {
        let rounded = Some(self.round(exact)).filter(|result| result.is_finite())?;
        match self.dialect {
            Dialect::Deca => Some(rounded),
            Dialect::Classic => Some(round_decimal(rounded)).filter(|result| result.is_finite()),
        }
    }

    fn sum(self, a: f64, b: f64) -> Exact {
        let nearest = a + b;
        if nearest == 0.0 && self.rounding == Rounding::Downward {
            return (-(-a - b)).into();
        }
        let (large, small) = if a.abs() >= b.abs() { (a, b) } else { (b, a) };
        Exact { nearest, excess: small - (nearest - large) }
    }

    /// Rounds to the dialect's binary format.
    pub fn round(self, Exact { nearest, excess }: Exact) -> f64 {
        if self.dialect == Dialect::Classic {
            let excess = if nearest.is_finite() { excess } else { -nearest };
            return self.direct(nearest, excess, nearest.next_down(), nearest.next_up());
        }
        // An inexact double is made odd, so that narrowing it cannot meet a false tie.
        let odd = match excess {
            _ if excess == 0.0 || nearest.to_bits() & 1 == 1 => nearest,
            ..0.0 => nearest.next_down(),
            _ => nearest.next_up(),
        };
        let single = odd as f32;
        self.direct(
            single.into(),
            odd - f64::from(single),
            single.next_down().into(),
            single.next_up().into(),
        )
    }

    fn direct(self, nearest: f64, excess: f64, below: f64, above: f64) -> f64 {
        match self.rounding {
            Rounding::Upward if excess > 0.0 => above,
            Rounding::Downward if excess < 0.0 => below,
            Rounding::TowardZero if excess > 0.0 && nearest < 0.0 => above,
            Rounding::TowardZero if excess < 0.0 && nearest > 0.0 => below,
            _ => nearest,
        }
    }
}

pub fn sign(value: f64) -> i32 {
    i32::from(value > 0.0) - i32::from(value < 0.0)
}

/// Rounds to 15 significant digits, ties away from zero. Infinities and NaNs are kept.
pub fn round_decimal(value: f64) -> f64 {
    const EXACT_POWERS: [f64; 23] = [
        1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17,
        1e18, 1e19, 1e20, 1e21, 1e22,
    ];
    let size = value.abs();
    if size == 0.0 || !size.is_finite() {
        return value;
    }
    // Most values are scaled to 15 digits before the point by a power of ten that a double holds exactly.
    // The binary exponent, times log 2, tells which but for one.
    let exponent = (size.to_bits() >> (f64::MANTISSA_DIGITS - 1)) as i32 - (f64::MAX_EXP - 1);
    let least = (CLASSIC_DIGITS as i32 - 2 - ((exponent * 1233) >> 12)).max(0) as usize;
    if let (Some(&[low, high]), true) = (EXACT_POWERS.get(least..least + 2), size < 1e15) {
        let power = if size * low < 1e14 { high } else { low };
        let scaled = size * power;
        let whole = scaled as i64 as f64;
        let fraction = scaled - whole;
        let up = fraction > 0.5 || fraction == 0.5 && size.mul_add(power, -scaled) >= 0.0;
        return ((whole + f64::from(u8::from(up))) / power).copysign(value);
    }
    scientific(value, CLASSIC_DIGITS, 'e').parse().unwrap_or(value)
}

/// `value` with so many significant digits, ties away from zero.
pub fn scientific(value: f64, digits: usize, mark: char) -> String {
    // No double comes so close to a tie, without being one, that these digits would hide it.
    let exact = format!("{:.60e}", value.abs());
    let (mantissa, exponent) = exact.split_once('e').unwrap_or_default();
    let mut exponent: i32 = exponent.parse().unwrap_or(0);
    let leading = mantissa.bytes().filter(u8::is_ascii_digit).take(digits + 1);
    let mut rounded = (leading.fold(0u64, |number, digit| number * 10 + u64::from(digit - b'0')) + 5) / 10;
    let unit = 10u64.pow(digits as u32 - 1);
    if rounded == unit * 10 {
        (rounded, exponent) = (unit, exponent + 1);
    }
    let (sign, width) = (minus(value), digits - 1);
    format!("{sign}{}.{:0width$}{mark}{exponent:+03}", rounded / unit, rounded % unit)
}

pub fn minus(value: f64) -> &'static str {
    if value.is_sign_negative() { "-" } else { "" }
}
