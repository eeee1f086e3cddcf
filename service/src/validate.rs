//! Collects the faults of an input, so that one error names them all.

use crate::{Code, Error, FieldError, Path, Result, text::fold};

pub const MAX_NAME: usize = 255;
pub const MAX_TITLE: usize = 500;
pub const MAX_DESCRIPTION: usize = 10_000;

#[derive(Default)]
pub struct Faults(Vec<FieldError>);

impl Faults {
    pub fn add(&mut self, field: &str, message: impl Into<String>) {
        self.0.push(FieldError { field: field.into(), message: message.into() });
    }

    pub fn append(&mut self, more: Self) {
        self.0.extend(more.0);
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn take<T>(&mut self, field: &str, parsed: Result<T, String>) -> Option<T> {
        parsed.map_err(|message| self.add(field, message)).ok()
    }

    /// Turns a reference that is malformed or leads nowhere into a fault of the field that holds it.
    pub fn reference<T>(&mut self, field: &str, found: Result<T>) -> Result<Option<T>> {
        match found {
            Ok(value) => return Ok(Some(value)),
            Err(error) if error.code == Code::NotFound => self.add(field, error.message),
            Err(error) if error.code == Code::Invalid => self.0.extend(error.fields),
            Err(error) => return Err(error),
        }
        Ok(None)
    }

    pub fn text(&mut self, field: &str, text: &str, most: usize) {
        // PostgreSQL cannot store it, and the databases must behave alike.
        if text.contains('\0') {
            self.add(field, "must not contain the NUL character");
        } else if text.len() > most && text.chars().count() > most {
            self.add(field, format!("must be at most {most} characters long"));
        }
    }

    /// A short text on one line that something is known by.
    pub fn name(&mut self, field: &str, text: &str) {
        if text.trim().is_empty() {
            self.add(field, "must not be blank");
        } else if text.contains(char::is_control) {
            self.add(field, "must not contain control characters");
        } else if text.chars().count().max(fold(text).chars().count()) > MAX_NAME {
            self.add(field, format!("must be at most {MAX_NAME} characters long"));
        }
    }

    pub fn finish(self) -> Result<()> {
        if self.0.is_empty() { Ok(()) } else { Err(Error::invalid_fields(self.0)) }
    }

    /// The error for an input that is known to have a fault.
    pub fn into_error(self) -> Error {
        Error::invalid_fields(self.0)
    }
}

pub fn path(field: &str, text: &str) -> Result<Path> {
    Path::parse(text).map_err(|message| Error::invalid(field, message))
}

/// Ids are opaque to clients, so one that is not a number is unknown, not malformed.
pub fn id(text: &str) -> Option<i64> {
    text.parse().ok().filter(|id: &i64| id.to_string() == text)
}

/// How a `Ref` names a page or a section.
pub enum Reference {
    Path(Path),
    Id(Option<i64>),
}

pub fn reference(field: &str, text: &str) -> Result<Reference> {
    Ok(if text.starts_with('/') { Reference::Path(path(field, text)?) } else { Reference::Id(id(text)) })
}

pub fn is_deeper(value: &serde_json::Value, levels: usize) -> bool {
    match value {
        serde_json::Value::Array(items) => levels == 0 || items.iter().any(|item| is_deeper(item, levels - 1)),
        serde_json::Value::Object(map) => levels == 0 || map.values().any(|item| is_deeper(item, levels - 1)),
        _ => false,
    }
}
