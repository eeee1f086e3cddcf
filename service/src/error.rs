//! The one error type, and the codes that clients see.

use std::{fmt, time::Duration};

use serde::{Deserialize, Serialize};

use crate::Trouble;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What kind of failure it was. Clients find it in `extensions.code`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
#[non_exhaustive]
pub enum Code {
    Unauthenticated,
    Forbidden,
    NotFound,
    Invalid,
    Conflict,
    LimitExceeded,
    RateLimited,
    BadRequest,
    Internal,
}

/// One bad argument or input field.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct FieldError {
    /// Dotted, from the argument down: `input.contents.0.name`.
    pub field: String,
    pub message: String,
}

/// Why an action failed. The message of an `Internal` error is for the log and never reaches a client.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Error {
    pub code: Code,
    pub message: String,
    pub fields: Vec<FieldError>,
    pub retry_after: Option<Duration>,
    pub(crate) trouble: Option<Trouble>,
}

impl Error {
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        Self { code, message: message.into(), fields: Vec::new(), retry_after: None, trouble: None }
    }

    pub fn invalid(field: &str, message: impl Into<String>) -> Self {
        Self::invalid_fields(vec![FieldError { field: field.into(), message: message.into() }])
    }

    pub fn invalid_fields(fields: Vec<FieldError>) -> Self {
        let each: Vec<_> = fields.iter().map(|fault| format!("{}: {}", fault.field, fault.message)).collect();
        Self { fields, ..Self::new(Code::Invalid, each.join("; ")) }
    }

    pub fn forbidden(message: impl Into<String>) -> Self {
        Self::new(Code::Forbidden, message)
    }

    pub fn not_found(message: impl Into<String>) -> Self {
        Self::new(Code::NotFound, message)
    }

    pub fn conflict(message: impl Into<String>) -> Self {
        Self::new(Code::Conflict, message)
    }

    pub fn unauthenticated(message: impl Into<String>) -> Self {
        Self::new(Code::Unauthenticated, message)
    }

    /// The message, unless it is one that only the log may have.
    #[doc(hidden)]
    pub fn for_clients(&self, request_id: &str) -> String {
        if self.code != Code::Internal {
            return self.message.clone();
        }
        let what = self.trouble.map_or("Internal error.", Trouble::description);
        format!("{what} The log has more under {request_id}.")
    }

    /// Names the page, for an action on many.
    pub(crate) fn about(self, path: &str) -> Self {
        Self { message: format!("{path}: {}", self.message), ..self }
    }

    pub fn internal(cause: impl fmt::Display) -> Self {
        Self::new(Code::Internal, cause.to_string())
    }
}

impl From<sea_orm::DbErr> for Error {
    fn from(error: sea_orm::DbErr) -> Self {
        match Trouble::in_database(&error) {
            Some(trouble) => trouble.because(error),
            None => Self::internal(error),
        }
    }
}
