//! Input coercion, for values written in the query and for variables alike.
//!
//! No message here repeats a value, so none can show a password or a token.

use std::fmt;

use async_graphql::{
    Name, Number, Pos,
    parser::types::{BaseType, Type},
};
use async_graphql_value::Value;
use deckle_service::{Code, Error, FieldError};
use indexmap::IndexMap;

use super::{
    errors::suggestion,
    registry::{Inputs, Kind, Types, Validator},
};
use crate::ResponseError;

const MOST_FAULTS: usize = 100;

/// Where a value is, from its argument down.
#[derive(Clone, Copy)]
pub(super) enum Path<'a> {
    Root(&'a str),
    Field(&'a Path<'a>, &'a str),
    Item(&'a Path<'a>, usize),
}

impl fmt::Display for Path<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Root(name) => out.write_str(name),
            Self::Field(parent, name) => write!(out, "{parent}.{name}"),
            Self::Item(parent, index) => write!(out, "{parent}.{index}"),
        }
    }
}

/// A variable met inside a literal.
pub(super) struct Usage {
    pub name: Name,
    pub pos: Pos,
    pub path: String,
    /// `None` inside a custom scalar, where any type will do.
    pub expected: Option<Type>,
    pub has_default: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source {
    Literal,
    /// JSON has no enum values and one kind of number.
    Json,
}

/// Coerces values in place, and gathers every fault in them.
pub(super) struct Coercer<'a> {
    types: &'a Types,
    /// Where the value in hand comes from.
    pub source: Source,
    pub pos: Pos,
    pub usages: Vec<Usage>,
    faults: Vec<(Pos, FieldError)>,
    misshapen: bool,
}

impl<'a> Coercer<'a> {
    pub fn new(types: &'a Types, source: Source) -> Self {
        Self { types, source, pos: Pos::default(), usages: Vec::new(), faults: Vec::new(), misshapen: false }
    }

    pub fn has_faults(&self) -> bool {
        !self.faults.is_empty()
    }

    /// One error that names every bad field.
    pub fn finish(self) -> Option<ResponseError> {
        if self.faults.is_empty() {
            return None;
        }
        let (mut locations, fields): (Vec<_>, Vec<_>) = self.faults.into_iter().unzip();
        locations.dedup();
        let Error { message, fields, .. } = Error::invalid_fields(fields);
        let mut error = ResponseError::new(if self.misshapen { Code::BadRequest } else { Code::Invalid }, message);
        error.locations = locations;
        error.extensions.fields = fields;
        Some(error)
    }

    pub fn misshapen(&mut self, path: Path, message: impl fmt::Display) {
        self.misshapen = true;
        self.fault(path, message);
    }

    fn fault(&mut self, path: Path, message: impl fmt::Display) {
        if self.faults.len() < MOST_FAULTS {
            let fault = (self.pos, FieldError { field: path.to_string(), message: message.to_string() });
            // A fragment is checked each time it is spread.
            if !self.faults.contains(&fault) {
                self.faults.push(fault);
            }
        }
    }

    pub fn coerce(&mut self, value: &mut Value, ty: &Type, has_default: bool, path: Path) {
        match (&mut *value, &ty.base) {
            (Value::Variable(name), _) => self.note_usage(name, Some(ty), has_default, path),
            (Value::Null, _) if ty.nullable => {}
            (Value::Null, _) => self.misshapen(path, format_args!("expected {ty}, found null")),
            (Value::List(items), BaseType::List(item_type)) => {
                for (index, item) in items.iter_mut().enumerate() {
                    self.coerce(item, item_type, false, Path::Item(&path, index));
                }
            }
            (_, BaseType::List(item_type)) => {
                self.coerce(value, item_type, false, path);
                *value = Value::List(vec![std::mem::take(value)]);
            }
            (_, BaseType::Named(name)) => self.named(value, name, path),
        }
    }

    /// Reports the inputs that must be given and are not.
    pub fn require(&mut self, inputs: &Inputs, is_given: impl Fn(&str) -> bool, parent: Option<&Path>) {
        for (name, input) in inputs {
            if !input.ty.nullable && input.default.is_none() && !is_given(name) {
                let path = parent.map_or(Path::Root(name), |parent| Path::Field(parent, name));
                self.misshapen(path, format_args!("a value of type {} is required", input.ty));
            }
        }
    }

    pub fn unknown(&mut self, name: &str, known: &Inputs, what: fmt::Arguments, path: Path) {
        if self.faults.len() < MOST_FAULTS {
            self.misshapen(path, format_args!("not {what}{}", suggestion(name, known.keys())));
        }
        self.misshapen = true;
    }

    fn named(&mut self, value: &mut Value, name: &str, path: Path) {
        let from_json = self.source == Source::Json;
        match (name, &mut *value) {
            ("String" | "ID", Value::String(_)) | ("Boolean", Value::Boolean(_)) | ("Float", Value::Number(_)) => {}
            ("ID", Value::Number(number)) if !number.is_f64() => *value = Value::String(number.to_string()),
            ("Int", Value::Number(number)) => match int(number).filter(|_| from_json || !number.is_f64()) {
                Some(int) => *number = int.into(),
                None => self.misshapen(path, format_args!("expected a whole number from {} to {}", i32::MIN, i32::MAX)),
            },
            ("String" | "ID" | "Boolean" | "Float" | "Int", _) => self.wrong_kind(name, value, path),
            _ => match (self.types.get(name), &mut *value) {
                (Some(Kind::Scalar(validator)), _) => self.custom_scalar(value, name, validator.as_ref(), path),
                (Some(Kind::Enum(values)), Value::Enum(given)) if values.contains(given.as_str()) => {}
                (Some(Kind::Enum(values)), Value::String(given)) if from_json && values.contains(given) => {
                    *value = Value::Enum(Name::new(given));
                }
                (Some(Kind::Enum(values)), given) => {
                    let hint = if !from_json && matches!(given, Value::String(_)) { ", without quotes" } else { "" };
                    let values = values.iter().map(String::as_str).collect::<Vec<_>>().join(", ");
                    self.misshapen(path, format_args!("expected one of {values}{hint}"));
                }
                (Some(Kind::Input { fields, one_of }), Value::Object(given)) => {
                    self.object(given, name, fields, *one_of, path);
                }
                _ => self.wrong_kind(name, value, path),
            },
        }
    }

    fn object(&mut self, given: &mut IndexMap<Name, Value>, name: &str, fields: &Inputs, one_of: bool, path: Path) {
        if one_of && given.len() != 1 {
            self.misshapen(path, format_args!("{name} takes exactly one field"));
        }
        for (key, value) in given.iter_mut() {
            let path = Path::Field(&path, key);
            match fields.get(key.as_str()) {
                Some(field) if one_of => self.coerce(value, &Type { nullable: false, ..field.ty.clone() }, false, path),
                Some(field) => self.coerce(value, &field.ty, field.default.is_some(), path),
                None => self.unknown(key, fields, format_args!("a field of {name}"), path),
            }
        }
        self.require(fields, |name| given.contains_key(name), Some(&path));
    }

    fn custom_scalar(&mut self, value: &Value, name: &str, validator: Option<&Validator>, path: Path) {
        self.note_variables_in(value, path);
        // A literal that holds variables is left to the scalar's own parser.
        let refused = validator.is_some_and(|is_valid| value.clone().into_const().is_some_and(|it| !is_valid(&it)));
        match value {
            _ if !refused => {}
            Value::String(_) | Value::Number(_) => self.fault(path, format_args!("not a valid {name}")),
            _ => self.wrong_kind(name, value, path),
        }
    }

    fn note_variables_in(&mut self, value: &Value, path: Path) {
        match value {
            Value::Variable(name) => self.note_usage(name, None, false, path),
            Value::List(items) => items.iter().for_each(|item| self.note_variables_in(item, path)),
            Value::Object(fields) => fields.values().for_each(|field| self.note_variables_in(field, path)),
            _ => {}
        }
    }

    fn note_usage(&mut self, name: &Name, expected: Option<&Type>, has_default: bool, path: Path) {
        let (name, path, expected) = (name.clone(), path.to_string(), expected.cloned());
        self.usages.push(Usage { name, pos: self.pos, path, expected, has_default });
    }

    fn wrong_kind(&mut self, expected: &str, found: &Value, path: Path) {
        let found = match found {
            Value::Number(_) => "a number",
            Value::String(_) => "a string",
            Value::Boolean(_) => "a boolean",
            Value::List(_) => "a list",
            Value::Object(_) => "an object",
            _ => "a name without quotes",
        };
        self.misshapen(path, format_args!("expected {expected}, found {found}"));
    }
}

fn int(number: &Number) -> Option<i32> {
    let float = number.as_f64()?;
    (f64::from(float as i32) == float).then_some(float as i32)
}
