//! Why a folder was not stored.

use deckle_service::{Code, Error};

use crate::folder::{self, Fault, SourcePage};

#[derive(Debug)]
pub enum Failure {
    /// Every fault of every file.
    Faults(Vec<Fault>),
    Service(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Service(error)
    }
}

/// Each fault's field is its file, with its line if that is known.
impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        let faults = match failure {
            Failure::Faults(faults) => faults,
            Failure::Service(error) => return error,
        };
        let field = |Fault { file, line, message }| {
            let line = line.map(|line| format!(":{line}")).unwrap_or_default();
            deckle_service::FieldError { field: format!("{}{line}", file.display()), message }
        };
        let mut error = Self::new(Code::Invalid, "The folder has faults.");
        error.fields = faults.into_iter().map(field).collect();
        error
    }
}

/// An error about the input, as faults at the lines that caused it.
pub(crate) fn faults_of(error: Error, file: &std::path::Path, page: Option<&SourcePage>) -> Vec<Fault> {
    if error.fields.is_empty() {
        return vec![Fault { file: file.into(), line: None, message: error.message }];
    }
    let located = |fault: deckle_service::FieldError| {
        let field = fault.field.trim_start_matches("input.");
        let key = match field.split('.').next().unwrap_or_default() {
            "position" => "weight",
            "publishedAt" => "date",
            "contents" if page.is_some_and(SourcePage::is_plain) => "body",
            "contents" | "data" | "fields" | "render" => field,
            other => other,
        };
        let is_ordinary =
            ["title", "description", "tags", "attributes", "weight", "date", "body", "path"].contains(&key);
        let written = if is_ordinary { key } else { folder::settings::KEY };
        let line = page.and_then(|page| page.line_of(written).or_else(|| page.line_of(key.split('.').next()?)));
        Fault { file: file.into(), line, message: format!("{key}: {}", fault.message) }
    };
    error.fields.into_iter().map(located).collect()
}
