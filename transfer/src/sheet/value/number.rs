//! Numbers with either decimal mark, and with marks between thousands.

use serde_json::{Number, Value};

use super::Unread;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    Point,
    Comma,
}

/// How many digits of a number a spreadsheet keeps.
const DIGITS: usize = 15;

fn with_mark(text: &str, mark: DecimalMark) -> Option<f64> {
    let (decimal, thousands) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let (sign, size) = match text.strip_prefix(['-', '−']) {
        Some(size) => ("-", size),
        None => ("", text.strip_prefix('+').unwrap_or(text)),
    };
    let (size, exponent) = size.split_once(['e', 'E']).unwrap_or((size, "0"));
    let (whole, fraction) = size.split_once(decimal).unwrap_or((size, ""));
    let groups: Vec<_> = whole.split(|c: char| c == thousands || c.is_whitespace() || c == '\'' || c == '’').collect();
    let is_grouped = match groups.as_slice() {
        // In India, the groups in the middle have two digits.
        [first, middle @ .., last] => {
            let are_all = |length| middle.iter().all(|group| group.len() == length);
            (1..=3).contains(&first.len()) && !first.starts_with('0') && last.len() == 3 && (are_all(3) || are_all(2))
        }
        _ => true,
    };
    let whole = groups.concat();
    let are_digits = whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit());
    let number = format!("{sign}{whole}.{fraction}e{exponent}").parse::<f64>().ok();
    number.filter(|number| is_grouped && are_digits && number.is_finite())
}

/// The mark that the text must have, if it can have only one.
pub fn evidence(text: &str) -> Option<DecimalMark> {
    match (with_mark(text, DecimalMark::Point), with_mark(text, DecimalMark::Comma)) {
        (Some(_), None) => Some(DecimalMark::Point),
        (None, Some(_)) => Some(DecimalMark::Comma),
        _ => None,
    }
}

pub(super) fn parse(text: &str, mark: Option<DecimalMark>) -> Result<f64, Unread> {
    if let Some(mark) = mark {
        return with_mark(text, mark).ok_or(Unread::Malformed);
    }
    match (with_mark(text, DecimalMark::Point), with_mark(text, DecimalMark::Comma)) {
        (Some(one), Some(other)) if one != other => Err(Unread::Ambiguous),
        (one, other) => one.or(other).ok_or(Unread::Malformed),
    }
}

/// 1.234 gets a fourth decimal, so that nobody can take it for a thousand.
pub fn unambiguous(number: f64) -> String {
    let is_extreme = number != 0.0 && !(1e-7..1e21).contains(&number.abs());
    let text = if is_extreme { format!("{number:e}") } else { number.to_string() };
    match parse(&text, None) {
        Err(Unread::Ambiguous) if is_extreme => text.replace('e', "0e"),
        Err(Unread::Ambiguous) => text + "0",
        _ => text,
    }
}

/// Without the noise that a formula leaves in the last digits.
fn rounded(number: f64) -> f64 {
    format!("{number:.*e}", DIGITS - 1).parse().unwrap_or(number)
}

pub fn whole(number: f64) -> Result<Value, String> {
    let number = rounded(number);
    if f64::from(number as i32) == number {
        return Ok((number as i32).into());
    }
    Err(format!("{number} is not a whole number from {} to {}", i32::MIN, i32::MAX))
}

/// A number where a text belongs, as a spreadsheet shows it.
pub fn shown(number: &Number) -> Result<String, String> {
    match number.as_f64().filter(|_| number.is_f64()) {
        None => Ok(number.to_string()),
        Some(float) if float.abs() < 10f64.powi(DIGITS as i32) => Ok(rounded(float).to_string()),
        Some(_) => Err(format!("is a number of more than {DIGITS} digits, which may have lost some; make it text")),
    }
}
