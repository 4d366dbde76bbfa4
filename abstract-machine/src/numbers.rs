//! Numbers as text: literals, what RINT and RFLOAT read, and what WFLOAT and WFLOATX write.

use super::program::Dialect;
use super::real::{CLASSIC_DIGITS, Exact, Reals, Rounding};

/// Recognises `[+-]digits[e digits]` or `[+-]digits.digits[e[+-]digits]`, a byte at a time.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Syntax {
    Start,
    Sign,
    Whole,
    /// RFLOAT too reads through an integer's exponent before it refuses the number.
    WholeExponentMark,
    WholeExponent,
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
            (WholeExponentMark | WholeExponent, b'0'..=b'9') => Some(WholeExponent),
            (Point | Fraction, b'0'..=b'9') => Some(Fraction),
            (Fraction, b'e' | b'E') => Some(ExponentMark),
            (ExponentMark, b'+' | b'-') => Some(ExponentSign),
            (ExponentMark | ExponentSign | Exponent, b'0'..=b'9') => Some(Exponent),
            _ => None,
        }
    }

    pub fn is_complete(self, real: bool) -> bool {
        use Syntax::*;
        if real { matches!(self, Fraction | Exponent) } else { matches!(self, Whole | WholeExponent) }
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
            .filter(|syntax| syntax.is_complete(true))
            .and_then(|_| nearest_real(token, dialect))
            .ok_or("is not of the form 1.5 or 1.5E+3")?,
    };
    if value.is_finite() { Ok(value) } else { Err("is too large") }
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
    let (sign, width) = (sign(value), digits - 1);
    format!("{sign}{}.{:0width$}{mark}{exponent:+03}", rounded / unit, rounded % unit)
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
    format!("{}0x{whole}{fraction}p{exponent:+}", sign(value))
}

fn sign(value: f64) -> &'static str {
    if value.is_sign_negative() { "-" } else { "" }
}
