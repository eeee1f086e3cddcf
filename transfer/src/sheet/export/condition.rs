use std::{cmp::Ordering, str::FromStr};

use deckle_service::{Error, Result};
use serde_json::Value;

use super::cell;
use crate::sheet::{
    Interface, quoted,
    read::Cell,
    value::{Kind, Notation, Shape},
};

/// The longer ones first.
const OPERATORS: [&str; 7] = ["!=", "<=", ">=", "=", "<", ">", "~"];
/// How much of a time's text is its date.
const DAY_BYTES: usize = "2030-01-31".len();

/// A test of one column, such as `price<10`.
#[derive(Clone, Debug)]
pub struct Condition {
    heading: String,
    operator: &'static str,
    operand: String,
}

impl FromStr for Condition {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (heading, rest) = text.split_at(text.find(['!', '<', '>', '=', '~']).unwrap_or(text.len()));
        let found = OPERATORS.iter().find_map(|operator| Some((*operator, rest.strip_prefix(operator)?)));
        let (operator, operand) = found.ok_or("it must be a column, one of = != < <= > >= ~, and a value")?;
        if operator.starts_with(['<', '>']) && operand.trim().is_empty() {
            return Err(format!("{operator} needs a value after it"));
        }
        Ok(Self { heading: heading.trim().into(), operator, operand: operand.trim().into() })
    }
}

impl Condition {
    /// `named` gives a heading's column, or the end of a message about it.
    pub(super) fn column<C>(&self, named: impl Fn(&str) -> Result<C, String>) -> Result<C> {
        named(&self.heading)
            .map_err(|end| Error::invalid("where", format!("{} is not a column{end}", quoted(&self.heading))))
    }

    /// For a list, one item must pass, and for `!=` all.
    pub(super) fn holds(&self, value: &Value, shape: Shape) -> Result<bool> {
        let items = match value {
            Value::Array(items) if shape.list => items.as_slice(),
            Value::Null => &[],
            one => std::slice::from_ref(one),
        };
        let shape = Shape::one(shape.kind);
        if self.operator == "~" {
            let part = self.operand.to_lowercase();
            return Ok(items.iter().any(|item| cell::text(item, shape).to_lowercase().contains(&part)));
        }
        if self.operand.is_empty() {
            return Ok(items.is_empty() == (self.operator == "="));
        }
        // On a command line, the point is the decimal mark.
        let notation = Notation::new(None, Some(crate::sheet::DecimalMark::Point), Interface::CommandLine);
        let operand = notation.read(&Cell::Text(self.operand.clone()), shape);
        let operand =
            operand.map_err(|fault| Error::invalid("where", fault.replace(ORDER_HINT, "")))?.unwrap_or_default();
        // A date without a time stands for its whole day.
        let midnight = operand.as_str().filter(|_| shape.kind == Kind::Time && !self.operand.contains(':'));
        let day = midnight.and_then(|time| time.get(..DAY_BYTES));
        let mut orders = items.iter().map(|item| match (item.as_str().and_then(|time| time.get(..DAY_BYTES)), day) {
            (Some(own), Some(day)) => own.cmp(day),
            _ => compare(item, &operand, shape),
        });
        Ok(match self.operator {
            "!=" => orders.all(Ordering::is_ne),
            "<=" => orders.any(Ordering::is_le),
            ">=" => orders.any(Ordering::is_ge),
            "<" => orders.any(Ordering::is_lt),
            ">" => orders.any(Ordering::is_gt),
            _ => orders.any(Ordering::is_eq),
        })
    }
}

/// An export has no such flag.
const ORDER_HINT: &str = "; say which with --date-order dmy, mdy or ymd";

fn compare(value: &Value, operand: &Value, shape: Shape) -> Ordering {
    let (one, other) = (cell::text(value, shape), cell::text(operand, shape));
    let number = |text: &str| text.parse::<f64>().unwrap_or_default();
    match shape.kind {
        Kind::Int | Kind::Float | Kind::Id => number(&one).total_cmp(&number(&other)),
        // Without the zone, a time sorts before those that add decimals to it.
        Kind::Time => one.trim_end_matches('Z').cmp(other.trim_end_matches('Z')),
        _ => one.to_lowercase().cmp(&other.to_lowercase()),
    }
}
