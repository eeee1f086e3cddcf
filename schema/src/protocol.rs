//! A GraphQL request and its response, as every transport carries them.

use std::sync::Arc;

use async_graphql::{PathSegment, Pos, Value};
use deckle_service::{Code, FieldError, Trouble};
use serde::{Serialize, Serializer, ser::SerializeMap};
use serde_json::Map;

use crate::Finished;

#[derive(Clone, Debug, Default)]
pub struct Request {
    pub query: String,
    pub operation_name: Option<String>,
    pub variables: Map<String, serde_json::Value>,
    pub extensions: Map<String, serde_json::Value>,
}

#[derive(Debug, Default)]
pub struct Response {
    /// Absent where the request was refused before it ran.
    pub(crate) data: Option<Value>,
    pub errors: Vec<ResponseError>,
    pub(crate) extensions: Map<String, serde_json::Value>,
    /// Whether a handler read something beside the content and the caller.
    pub uncacheable: bool,
    /// Where it may be given again. This then stands for the data and the extensions.
    pub finished: Option<Arc<Finished>>,
}

impl Serialize for Response {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if let Some(finished) = &self.finished {
            return finished.json.serialize(serializer);
        }
        let mut map = serializer.serialize_map(None)?;
        if let Some(data) = &self.data {
            map.serialize_entry("data", data)?;
        }
        if !self.errors.is_empty() {
            map.serialize_entry("errors", &self.errors)?;
        }
        if !self.extensions.is_empty() {
            map.serialize_entry("extensions", &self.extensions)?;
        }
        map.end()
    }
}

impl Response {
    pub(crate) fn again(finished: Arc<Finished>) -> Self {
        Self { finished: Some(finished), ..Self::default() }
    }

    pub fn is_from_cache(&self) -> bool {
        self.finished.is_some() && self.data.is_none()
    }

    pub fn was_refused(&self) -> bool {
        self.finished.is_none() && self.data.is_none()
    }

    /// For a mutation, the number of the last change that it has seen or made.
    pub fn change(&self) -> Option<i64> {
        self.extensions.get(crate::engine::CHANGE_EXTENSION)?.as_i64()
    }

    /// What has kept the request from giving any data, if that will pass.
    pub fn trouble(&self) -> Option<Trouble> {
        let has_no_data = matches!(self.data, None | Some(Value::Null));
        self.errors.iter().find_map(|error| error.extensions.trouble).filter(|_| has_no_data)
    }

    pub fn refused(errors: Vec<ResponseError>) -> Self {
        Self { errors, ..Self::default() }
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct ResponseError {
    pub message: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub locations: Vec<Pos>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub path: Vec<PathSegment>,
    pub extensions: ErrorDetails,
}

#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct ErrorDetails {
    pub code: Code,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub fields: Vec<FieldError>,
    /// Seconds to wait, for `RATE_LIMITED` and for trouble that passes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub retry_after: Option<u64>,
    /// Where to look in the log, for `INTERNAL`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub request_id: Option<String>,
    #[serde(skip)]
    pub trouble: Option<Trouble>,
}

impl ResponseError {
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        let extensions = ErrorDetails { code, fields: Vec::new(), retry_after: None, request_id: None, trouble: None };
        Self { message: message.into(), locations: Vec::new(), path: Vec::new(), extensions }
    }

    /// The one place where the service's errors become a client's. Internal causes go to the log alone.
    pub fn from_service(error: deckle_service::Error, request_id: &str) -> Self {
        let trouble = Trouble::of(&error);
        let code = if trouble == Some(Trouble::Busy) { Code::RateLimited } else { error.code };
        let mut shown = Self::new(code, error.for_clients(request_id));
        if error.code == Code::Internal {
            match trouble {
                Some(Trouble::Deadlock | Trouble::Busy) => {
                    tracing::warn!(request_id, cause = %error, "request held up")
                }
                _ => tracing::error!(request_id, cause = %error, "request failed"),
            }
            (shown.extensions.request_id, shown.extensions.trouble) = (Some(request_id.into()), trouble);
        } else {
            shown.extensions.fields = error.fields;
        }
        shown.extensions.retry_after = error.retry_after.map(|wait| wait.as_secs().max(1));
        shown
    }
}
