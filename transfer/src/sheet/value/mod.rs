//! Cells as people write them, turned into the values that the service takes.

mod date;
mod number;
#[cfg(test)]
mod tests;

use chrono::{NaiveTime, SecondsFormat};
use deckle_service::{
    Time,
    content_type::{self, Field, FieldType},
};
use serde_json::{Value, json};

use super::{Interface, guard::trim, plain, quoted, read::Cell};
pub use date::DateOrder;
pub use number::{DecimalMark, unambiguous};

/// What parts the items of a list. The first that a cell has counts, so that its items can hold the later ones.
pub const SEPARATORS: [char; 4] = ['\n', '|', ';', ','];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind<'a> {
    Text,
    Id,
    Int,
    Float,
    Flag,
    Date,
    Time,
    /// One of Deckle's own options.
    Word(&'static [&'static str]),
    Option(&'a [String]),
    /// A path or an id.
    Reference,
    Json,
}

#[derive(Clone, Copy, Debug)]
pub struct Shape<'a> {
    pub kind: Kind<'a>,
    pub list: bool,
}

impl<'a> Shape<'a> {
    pub fn one(kind: Kind<'a>) -> Self {
        Self { kind, list: false }
    }

    pub fn of(field: &'a Field) -> Self {
        let kind = match field.kind {
            FieldType::String | FieldType::RichText | FieldType::Email | FieldType::Url => Kind::Text,
            FieldType::Int => Kind::Int,
            FieldType::Float => Kind::Float,
            FieldType::Boolean => Kind::Flag,
            FieldType::Date => Kind::Date,
            FieldType::DateTime => Kind::Time,
            FieldType::Enum => Kind::Option(&field.options),
            FieldType::Reference | FieldType::Asset => Kind::Reference,
            FieldType::Json | FieldType::Group | FieldType::Blocks => return Self::one(Kind::Json),
        };
        Self { kind, list: field.list }
    }

    /// Whether reading a cell can depend on the others in its column.
    pub fn has_notation(self) -> bool {
        matches!(self.kind, Kind::Int | Kind::Float | Kind::Date | Kind::Time)
    }

    fn items(self, text: &str) -> Vec<Value> {
        let text = trim(text);
        if !self.list {
            return vec![text.into()];
        }
        if let Ok(items) = serde_json::from_str(text) {
            return items;
        }
        let separator = match (SEPARATORS.into_iter().find(|it| text.contains(*it)), self.kind) {
            // Without a space after it, the comma may be part of a number.
            (Some(','), Kind::Int | Kind::Float) => ", ".into(),
            (Some(','), Kind::Date | Kind::Time) if date::parse(text, None, None).is_ok() => "\n".into(),
            (found, _) => String::from(found.unwrap_or('\n')),
        };
        text.split(&separator).map(trim).filter(|item| !item.is_empty()).map(Value::from).collect()
    }
}

/// A choice between ways of writing, which the user makes or else the values of a column do.
#[derive(Clone, Copy, Debug)]
struct Choice<T> {
    given: Option<T>,
    shown: Option<T>,
    is_mixed: bool,
}

impl<T: Copy + PartialEq> Choice<T> {
    fn new(given: Option<T>) -> Self {
        Self { given, shown: None, is_mixed: false }
    }

    fn note(&mut self, shown: Option<T>) {
        self.is_mixed |= shown.is_some_and(|shown| *self.shown.get_or_insert(shown) != shown);
    }

    fn evident(&self) -> Option<T> {
        self.shown.filter(|_| !self.is_mixed)
    }
}

/// How one column writes dates and numbers.
#[derive(Clone, Copy, Debug)]
pub struct Notation {
    order: Choice<DateOrder>,
    mark: Choice<DecimalMark>,
    interface: Interface,
}

/// Why a text was not read.
#[derive(Debug, PartialEq, Eq)]
enum Unread {
    Ambiguous,
    Malformed,
}

impl Notation {
    pub fn new(order: Option<DateOrder>, mark: Option<DecimalMark>, interface: Interface) -> Self {
        Self { order: Choice::new(order), mark: Choice::new(mark), interface }
    }

    pub fn learn(&mut self, cell: &Cell, shape: Shape) {
        let items = match cell {
            Cell::Text(text) | Cell::Json(Value::String(text)) => shape.items(text),
            Cell::Json(Value::Array(items)) => items.clone(),
            _ => return,
        };
        for text in items.iter().filter_map(Value::as_str) {
            match shape.kind {
                Kind::Date | Kind::Time => self.order.note(date::evidence(text)),
                _ => self.mark.note(number::evidence(text)),
            }
        }
    }

    /// None if the row does not have the cell, and null if it is empty.
    pub fn read(&self, cell: &Cell, shape: Shape) -> Result<Option<Value>, String> {
        let all = |items: &[Value]| items.iter().map(|item| self.item(item, shape.kind)).collect::<Result<_, _>>();
        Ok(Some(match cell {
            Cell::Absent => return Ok(None),
            Cell::Broken(message) => return Err(message.clone()),
            Cell::Empty => Value::Null,
            Cell::Json(value) if shape.kind == Kind::Json => value.clone(),
            Cell::Text(text) if shape.kind == Kind::Json => {
                serde_json::from_str(text).map_err(|error| format!("is not JSON: {error}"))?
            }
            Cell::Json(Value::Array(items)) if shape.list => all(items)?,
            Cell::Text(text) | Cell::Json(Value::String(text)) => match shape.kind {
                _ if shape.list => all(&shape.items(text))?,
                Kind::Text => text.as_str().into(),
                _ if trim(text).is_empty() => Value::Null,
                kind => self.text(text, kind)?,
            },
            Cell::Json(value) if shape.list => all(std::slice::from_ref(value))?,
            Cell::Json(value) => self.item(value, shape.kind)?,
        }))
    }

    fn item(&self, value: &Value, kind: Kind) -> Result<Value, String> {
        match (value, kind) {
            (Value::String(text), _) => self.text(text, kind),
            (Value::Number(_), Kind::Float) => Ok(value.clone()),
            (Value::Number(given), Kind::Int) => number::whole(given.as_f64().unwrap_or(f64::NAN)),
            (Value::Number(given), _) => self.text(&number::shown(given)?, kind),
            (Value::Bool(flag), _) => self.text(&flag.to_string(), kind),
            _ => Err("must be a single value, such as a text or a number".into()),
        }
    }

    fn text(&self, written: &str, kind: Kind) -> Result<Value, String> {
        let text = trim(written);
        match kind {
            Kind::Text | Kind::Json => Ok(written.into()),
            Kind::Id => Ok(id(text).ok_or_else(|| format!("{} is not an id", quoted(text)))?.into()),
            Kind::Reference if written.starts_with('/') => Ok(written.into()),
            Kind::Reference => {
                Ok(id(text).map_or_else(|| format!("/{}", text.trim_start_matches('/')), Into::into).into())
            }
            Kind::Int => number::whole(self.number(text)?),
            Kind::Float => Ok(json!(self.number(text)?)),
            Kind::Flag => flag(text).map(Value::from).ok_or_else(|| format!("{} is not true or false", quoted(text))),
            Kind::Date if content_type::date(text).is_some() => Ok(text.into()),
            Kind::Date => match self.time(text)? {
                time if time.time() == NaiveTime::MIN => Ok(time.date_naive().to_string().into()),
                _ => Err(format!("{} has a time of day, which a date cannot hold", quoted(text))),
            },
            Kind::Time => Ok(time_text(self.time(text)?).into()),
            Kind::Word(words) => option(text, words),
            Kind::Option(options) => option(text, &options.iter().map(String::as_str).collect::<Vec<_>>()),
        }
    }

    fn number(&self, text: &str) -> Result<f64, String> {
        let option = self.interface.option("--decimal point or --decimal comma", "decimalMark: POINT or COMMA");
        number::parse(text, self.mark.given.or(self.mark.evident())).map_err(|unread| match (unread, self.mark.given) {
            (Unread::Ambiguous, _) => {
                format!("{} may have decimals or thousands; say which with {option}", quoted(text))
            }
            (Unread::Malformed, None) => format!("{} is not a number", quoted(text)),
            (Unread::Malformed, Some(_)) => format!("{} is not a number with the decimal mark given", quoted(text)),
        })
    }

    fn time(&self, text: &str) -> Result<Time, String> {
        let option = self.interface.option("--date-order dmy, mdy or ymd", "dateOrder: DMY, MDY or YMD");
        date::parse(text, self.order.given, self.order.evident()).map_err(|unread| match (unread, self.order.given) {
            (Unread::Ambiguous, _) => format!("{} may be more than one date; say which with {option}", quoted(text)),
            (Unread::Malformed, None) => format!("{} is not a date such as 2030-01-31", quoted(text)),
            (Unread::Malformed, Some(_)) => format!("{} is not a date in the order given", quoted(text)),
        })
    }
}

pub fn time_text(time: Time) -> String {
    time.to_rfc3339_opts(SecondsFormat::AutoSi, true)
}

/// A tool that took the column for numbers may have added decimals.
fn id(text: &str) -> Option<&str> {
    let digits = text.strip_suffix(".0").or_else(|| text.strip_suffix(",0")).unwrap_or(text);
    digits.parse::<i64>().is_ok().then_some(digits)
}

pub fn flag(text: &str) -> Option<bool> {
    const TRUE: &str = "true yes y t 1 1.0 on x ✓ ✔ ja wahr oui vrai sí si sì sim verdadero vero waar verdadeiro";
    const FALSE: &str = "false no n f 0 0.0 off nein falsch non faux falso nee onwaar não";
    let word = text.to_lowercase();
    [(TRUE, true), (FALSE, false)].into_iter().find(|(words, _)| words.split(' ').any(|it| it == word)).map(|it| it.1)
}

fn option(text: &str, options: &[&str]) -> Result<Value, String> {
    let key = plain(text);
    match options.iter().filter(|option| plain(option) == key).collect::<Vec<_>>().as_slice() {
        _ if options.contains(&text) => Ok(text.into()),
        [only] => Ok((**only).into()),
        _ if options.is_empty() => Err(format!("{} is unknown, and there are no others", quoted(text))),
        _ => Err(format!("{} is not one of {}", quoted(text), options.join(", "))),
    }
}
