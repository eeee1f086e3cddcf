//! A GraphQL request and its response, as every transport carries them.

use async_graphql::{PathSegment, Pos, Value};
use deckle_service::{Code, FieldError};
use serde::Serialize;
use serde_json::Map;

#[derive(Clone, Debug, Default)]
pub struct Request {
    pub query: String,
    pub operation_name: Option<String>,
    pub variables: Map<String, serde_json::Value>,
    pub extensions: Map<String, serde_json::Value>,
}

#[derive(Debug, Default, Serialize)]
pub struct Response {
    /// Absent where the request was refused before it ran.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub data: Option<Value>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub errors: Vec<ResponseError>,
    #[serde(skip_serializing_if = "Map::is_empty")]
    pub extensions: Map<String, serde_json::Value>,
    /// Whether a handler read something beside the content and the caller.
    #[serde(skip)]
    pub uncacheable: bool,
}

impl Response {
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
    /// Seconds to wait, for `RATE_LIMITED`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub retry_after: Option<u64>,
    /// Where to look in the log, for `INTERNAL`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub request_id: Option<String>,
}

impl ResponseError {
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        let extensions = ErrorDetails { code, fields: Vec::new(), retry_after: None, request_id: None };
        Self { message: message.into(), locations: Vec::new(), path: Vec::new(), extensions }
    }

    /// The one place where the service's errors become a client's. Internal causes go to the log alone.
    pub fn from_service(error: deckle_service::Error, request_id: &str) -> Self {
        if error.code == Code::Internal {
            tracing::error!(request_id, cause = %error.message, "request failed");
            let mut hidden = Self::new(Code::Internal, format!("Internal error. The log has more under {request_id}."));
            hidden.extensions.request_id = Some(request_id.into());
            return hidden;
        }
        let mut shown = Self::new(error.code, error.message);
        shown.extensions.fields = error.fields;
        shown.extensions.retry_after = error.retry_after.map(|wait| wait.as_secs().max(1));
        shown
    }
}
