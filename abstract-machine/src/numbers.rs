//! Numbers as text: literals, what RINT and RFLOAT read, and what WFLOAT and WFLOATX write.

use super::program::Dialect;
use super::real::{CLASSIC_DIGITS, Exact, Reals, Rounding, minus, scientific};

/// Recognises `[+-]digits[e digits]` or `[+-]digits.digits[e[+-]digits]`, a byte at a time.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Syntax {
    Start,
    Sign,
    Whole,
    /// RFLOAT too reads through an integer's exponent before it refuses the number.
    WholeExponentMark,
    WholeExponentSign,
    WholeExponent,
    /// For RFLOAT, a point and digits after that exponent make the number a real, and are otherwise ignored.
    LatePoint,
    LateFraction,
    Point,
    Fraction,
    ExponentMark,
    ExponentSign,
    Exponent,
}

impl Syntax {
    pub fn next(self, byte: u8, real: bool) -> Option<Syntax> {
        use Syntax::*;
        match (self, byte) {
            (Start, b'+' | b'-') => Some(Sign),
            (Start | Sign | Whole, b'0'..=b'9') => Some(Whole),
            (Whole, b'.') if real => Some(Point),
            (Whole, b'e' | b'E') => Some(WholeExponentMark),
            (WholeExponentMark, b'+' | b'-') if real => Some(WholeExponentSign),
            (WholeExponentMark | WholeExponentSign | WholeExponent, b'0'..=b'9') => Some(WholeExponent),
            (WholeExponent, b'.') if real => Some(LatePoint),
            (LatePoint | LateFraction, b'0'..=b'9') => Some(LateFraction),
            (Point | Fraction, b'0'..=b'9') => Some(Fraction),
            (Fraction, b'e' | b'E') => Some(ExponentMark),
            (ExponentMark, b'+' | b'-') => Some(ExponentSign),
            (ExponentMark | ExponentSign | Exponent, b'0'..=b'9') => Some(Exponent),
            _ => None,
        }
    }

    pub fn is_complete(self, real: bool) -> bool {
        use Syntax::*;
        if real {
            matches!(self, Fraction | Exponent | LateFraction)
        } else {
            matches!(self, Whole | WholeExponent)
        }
    }
}

/// The value of a well-formed integer, if it is in range.
pub fn integer_input(token: &str, dialect: Dialect) -> Option<i32> {
    let (digits, exponent) = token.split_once(['e', 'E']).unwrap_or((token, "0"));
    match digits.parse::<i64>().ok()? {
        0 => Some(0),
        value => dialect.integer(value.checked_mul(10i64.checked_pow(exponent.parse().ok()?)?)?),
    }
}

/// The value of a well-formed real, if it is in range.
pub fn real_input(token: &str, reals: Reals) -> Option<f64> {
    let late = token.split_once(['e', 'E']).and_then(|(whole, rest)| Some((whole, rest.split_once('.')?.0)));
    let token = &late.map_or(token.into(), |(whole, exponent)| format!("{whole}.0e{exponent}"));
    let nearest = nearest_real(token, reals.dialect)?;
    if reals.rounding == Rounding::ToNearest {
        return reals.result(nearest.into());
    }
    const ALL_DIGITS: usize = 800;
    let nearest = token.parse::<f64>().ok()?.clamp(f64::MIN, f64::MAX);
    let order = magnitude(token).cmp(&magnitude(&format!("{nearest:.ALL_DIGITS$e}")));
    reals.result(Exact { nearest, excess: f64::from(order as i8) * nearest.signum() })
}

fn nearest_real(token: &str, dialect: Dialect) -> Option<f64> {
    match dialect {
        Dialect::Classic => token.parse().ok(),
        Dialect::Deca => token.parse::<f32>().ok().map(f64::from),
    }
}

/// A key that orders decimal reals by size: the exponent of the first digit, then the digits. Zero has none.
fn magnitude(token: &str) -> Option<(i64, String)> {
    let (digits, exponent) = token.split_once(['e', 'E']).unwrap_or((token, "0"));
    let (whole, fraction) = digits.trim_start_matches(['+', '-']).split_once('.')?;
    let digits = format!("{whole}{fraction}");
    let first = digits.find(|digit| digit != '0')?;
    let huge = if exponent.starts_with('-') { i32::MIN } else { i32::MAX };
    let exponent = i64::from(exponent.parse().unwrap_or(huge)) + whole.len() as i64 - first as i64;
    Some((exponent, digits.trim_matches('0').into()))
}

/// The value of what follows `#`, or the end of a sentence that says what is wrong.
pub fn real_literal(token: &str, dialect: Dialect) -> Result<f64, &'static str> {
    let value = match token.strip_prefix(['+', '-']).unwrap_or(token).strip_prefix("0x") {
        Some(digits) => hexadecimal_literal(digits)
            .map(|size| if token.starts_with('-') { -size } else { size })
            .ok_or("is not of the form 0x1.8p+1")?,
        None => token
            .bytes()
            .try_fold(Syntax::Start, |syntax, byte| syntax.next(byte, true))
            .filter(|syntax| matches!(syntax, Syntax::Fraction | Syntax::Exponent))
            .and_then(|_| nearest_real(token, dialect))
            .ok_or("is not of the form 1.5 or 1.5E+3")?,
    };
    if value.is_finite() { Ok(value) } else { Err("is too large") }
}

/// ima 2020a keeps so many bits after the point of a hexadecimal real, even if the first ones are zeros.
pub fn cut_as_ima_2020a(token: &str, value: f64) -> f64 {
    const FRACTION_BITS: i32 = f32::MANTISSA_DIGITS as i32 - 1;
    let Some(exponent) = token.split_once('p').and_then(|(_, exponent)| exponent.parse::<i32>().ok()) else {
        return value;
    };
    let unit = 2f64.powi(exponent.max(f32::MIN_EXP - 1) - FRACTION_BITS);
    (value / unit).trunc() * unit
}

/// Reads what follows `0x` as a 32-bit real, cutting off the bits that do not fit.
fn hexadecimal_literal(text: &str) -> Option<f64> {
    const MAX_EXPONENT: i64 = 127;
    const KEPT_DIGITS: usize = 12;
    let (whole, rest) = text.split_once('.').filter(|(whole, _)| matches!(*whole, "0" | "1"))?;
    let (fraction, exponent) = rest.split_once('p').filter(|(fraction, _)| !fraction.is_empty())?;
    let exponent = exponent.parse::<i32>().ok()?;
    if !fraction.bytes().all(|digit| digit.is_ascii_hexdigit()) {
        return None;
    }
    if i64::from(exponent) > MAX_EXPONENT {
        return Some(f64::INFINITY);
    }
    let digits = format!("{whole}{fraction}");
    let significant = digits.trim_start_matches('0');
    let kept = &significant[..significant.len().min(KEPT_DIGITS)];
    let scale = i64::from(exponent) + 4 * ((significant.len() - kept.len()) as i64 - fraction.len() as i64);
    let size = u64::from_str_radix(kept, 16).unwrap_or(0) as f64 * 2f64.powi(scale.max(-1000) as i32);
    Some(Reals { dialect: Dialect::Deca, rounding: Rounding::TowardZero }.round(size.into()))
}

/// What WFLOAT writes.
pub fn decimal(value: f64, dialect: Dialect) -> String {
    match dialect {
        Dialect::Classic => scientific(value, CLASSIC_DIGITS, 'E'),
        Dialect::Deca => scientific(value, 6, 'e'),
    }
}

/// What WFLOATX writes: printf's `%a`.
pub fn hexadecimal(value: f64) -> String {
    const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
    const BIAS: i64 = 1023;
    let bits = value.abs().to_bits();
    let (whole, exponent) = match (bits >> FRACTION_BITS) as i64 {
        0 if bits == 0 => (0, 0),
        0 => (0, 1 - BIAS),
        biased => (1, biased - BIAS),
    };
    let fraction = format!(".{:013x}", bits & ((1 << FRACTION_BITS) - 1));
    let fraction = fraction.trim_end_matches('0').trim_end_matches('.');
    format!("{}0x{whole}{fraction}p{exponent:+}", minus(value))
}
