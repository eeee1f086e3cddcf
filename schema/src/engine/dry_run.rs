//! `"extensions": {"dryRun": true}`.

use deckle_service::{Code, change::Change};
use serde_json::{Value, json};

use crate::{Request, ResponseError, change::action_name};

pub const NAME: &str = "dryRun";

/// What is not clearly a yes or a no is refused, since taking it for a no would make the changes.
pub fn is_wanted(request: &Request) -> Result<bool, Vec<ResponseError>> {
    let refusal = |message| Err(vec![ResponseError::new(Code::BadRequest, message)]);
    let is_misspelt = |key: &&String| *key != NAME && key.replace(['_', '-'], "").eq_ignore_ascii_case(NAME);
    if let Some(key) = request.extensions.keys().find(is_misspelt) {
        return refusal(format!("There is no extension `{key}`. Did you mean `{NAME}`?"));
    }
    match request.extensions.get(NAME) {
        None => Ok(false),
        Some(Value::Bool(wanted)) => Ok(*wanted),
        Some(_) => refusal(format!("`extensions.{NAME}` must be true or false.")),
    }
}

pub fn report(changes: &[Change]) -> Value {
    let described = |change: &Change| {
        json!({
            "action": action_name(change.action),
            "path": change.path,
            "previousPath": change.from_path,
            "revision": change.revision,
            "subject": change.subject,
        })
    };
    json!({ "changes": changes.iter().map(described).collect::<Vec<_>>() })
}
