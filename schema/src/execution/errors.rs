//! Gives every failure a code, and a message that is safe to show.

use async_graphql::{PathSegment, Pos, ServerError, parser};
use async_graphql_value::Value;
use deckle_service::{Code, Error};

use super::{Prepared, limits::Refusal, merge::Step};
use crate::ResponseError;

const MOST_ERRORS: usize = 20;

pub(super) fn bad_request(message: impl Into<String>, locations: impl IntoIterator<Item = Pos>) -> ResponseError {
    ResponseError { locations: locations.into_iter().collect(), ..ResponseError::new(Code::BadRequest, message) }
}

/// The first few validation errors of an operation.
#[derive(Default)]
pub(super) struct Errors(Vec<ResponseError>);

impl Errors {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Keeps one error for a place, since a fragment is checked each time it is spread.
    pub fn add(&mut self, pos: Pos, message: impl FnOnce() -> String) {
        if self.0.len() < MOST_ERRORS && !self.0.iter().any(|error| error.locations == [pos]) {
            self.0.push(bad_request(message(), [pos]));
        }
    }

    pub fn finish(mut self, last: Option<ResponseError>) -> Result<(), Refusal> {
        self.0.extend(last);
        if self.is_empty() { Ok(()) } else { Err(self.0) }
    }
}

/// A hint at the known name that `name` misspells, or nothing.
pub(super) fn suggestion<'a>(name: &str, known: impl Iterator<Item = &'a String>) -> String {
    const MOST_EDITS: usize = 2;
    let near = known
        .filter(|known| known.len().abs_diff(name.len()) <= MOST_EDITS)
        .map(|known| (strsim::osa_distance(name, known), known))
        .filter(|(edits, known)| *edits <= MOST_EDITS.min(known.len() / 2));
    near.min().map(|(_, known)| format!(" (did you mean \"{known}\"?)")).unwrap_or_default()
}

pub(super) fn from_parser(error: &parser::Error) -> ResponseError {
    let text = error.to_string();
    // The parser quotes the line at fault, which may hold a password. Its own words come last.
    let reason = text.lines().last().unwrap_or_default().trim_start_matches([' ', '=']).replace('_', " ");
    let message = match error {
        parser::Error::Syntax { .. } => format!("Syntax error: {reason}."),
        parser::Error::MultipleOperations { .. } => "An operation without a name must be the only one.".into(),
        _ => format!("The query is not valid: {}.", text.trim_end_matches('.')),
    };
    bad_request(message, error.positions())
}

/// Maps an error met while `prepared` ran.
pub(super) fn from_resolver(error: ServerError, prepared: &Prepared, request_id: &str) -> ResponseError {
    let cause = match error.source::<Error>() {
        Some(cause) => cause.clone(),
        None => from_argument(&error, prepared).unwrap_or_else(|| Error::internal(&error.message)),
    };
    let ServerError { locations, mut path, .. } = error;
    if let (Some(PathSegment::Index(_)), Some(pos)) = (path.last(), locations.first()) {
        let rest = rest_of_path(&prepared.steps, &path, *pos).unwrap_or_default();
        path.extend(rest.into_iter().rev());
    }
    ResponseError { locations, path, ..ResponseError::from_service(cause, request_id) }
}

/// The library cuts an error's path short at each list item that it leaves. This finds the keys from the end of
/// `known` to the field at `pos`, last first. It stops at a further list, whose index is lost.
fn rest_of_path(steps: &[Step], known: &[PathSegment], pos: Pos) -> Option<Vec<PathSegment>> {
    steps.iter().find_map(|Step { call, children, .. }| {
        let is_at_fault = call.pos == pos || call.arguments.iter().any(|(_, value)| value.pos == pos);
        match known {
            [PathSegment::Field(key), after @ ..] if call.key == *key => {
                let indexes = after.iter().take_while(|segment| matches!(segment, PathSegment::Index(_))).count();
                rest_of_path(children, &after[indexes..], pos)
            }
            [] => {
                let mut rest = if is_at_fault { Vec::new() } else { rest_of_path(children, known, pos)? };
                if call.is_list() {
                    rest.clear();
                }
                rest.push(PathSegment::Field(call.key.to_string()));
                Some(rest)
            }
            _ => None,
        }
    })
}

/// An argument that its Rust type refused to parse. Only the error's position tells that it is one, and which.
fn from_argument(error: &ServerError, prepared: &Prepared) -> Option<Error> {
    let (name, value) = argument_at(&prepared.steps, *error.locations.first()?)?;
    if let Some((expected, _value)) = error.message.split_once(", found ")
        && expected.starts_with("Expected input type")
    {
        let mut error = Error::invalid(name, expected);
        error.code = Code::BadRequest;
        return Some(error);
    }
    let is_secret = names_secret(name) || prepared.variables.substitute(value).is_some_and(|it| holds_secret(&it));
    Some(Error::invalid(name, if is_secret { "not a valid value" } else { &error.message }))
}

fn argument_at(steps: &[Step], pos: Pos) -> Option<(&str, &Value)> {
    steps.iter().find_map(|step| match step.call.arguments.iter().find(|(_, value)| value.pos == pos) {
        Some((name, value)) => Some((name.node.as_str(), &value.node)),
        None => argument_at(&step.children, pos),
    })
}

fn names_secret(name: &str) -> bool {
    let name = name.to_lowercase();
    name.contains("password") || name.contains("token")
}

fn holds_secret(value: &Value) -> bool {
    match value {
        Value::List(items) => items.iter().any(holds_secret),
        Value::Object(fields) => fields.iter().any(|(name, field)| names_secret(name) || holds_secret(field)),
        _ => false,
    }
}
