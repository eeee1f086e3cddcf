//! The body of a delivery, and its signature by the Standard Webhooks scheme.

use base64::{Engine, engine::general_purpose::STANDARD};
use chrono::SecondsFormat;
use deckle_entities::change::Model;
use hmac::{Hmac, KeyInit, Mac};
use serde_json::{Value, json};
use sha2::Sha256;

use crate::{Error, Result, change::Stretch, clock};

/// Of the changes in one body. Web frameworks commonly refuse more than 100 kB.
const MOST_BYTES: usize = 64_000;

fn time(stored: i64) -> String {
    clock::from_stored(stored).to_rfc3339_opts(SecondsFormat::AutoSi, true)
}

/// The fields of the GraphQL type `Change`.
fn describe(row: &Model) -> Value {
    json!({
        "number": row.number,
        "at": time(row.at),
        "action": row.action,
        "author": row.actor_name.as_ref().map(|name| json!({"name": name})),
        "requestId": row.request_id,
        "pageId": row.page_id.map(|id| id.to_string()),
        "sectionId": row.section_id.map(|id| id.to_string()),
        "revision": row.revision,
        "path": row.path,
        "previousPath": row.from_path,
        "subject": row.subject,
    })
}

/// Cuts the stretch to what fits in one body.
pub(super) fn changes(stretch: &mut Stretch) -> Vec<Value> {
    let mut bytes = 0;
    let fits = |change: &Value| {
        let is_first = bytes == 0;
        bytes += change.to_string().len() + 1;
        is_first || bytes <= MOST_BYTES
    };
    let changes: Vec<_> = stretch.rows.iter().map(describe).take_while(fits).collect();
    stretch.truncate(changes.len());
    changes
}

/// None if the stretch is empty.
pub(super) fn body(stretch: &Stretch, changes: Vec<Value>, keys: std::collections::BTreeSet<String>) -> Option<String> {
    let (timestamp, data) = (time(stretch.rows.last()?.at), json!({"changes": changes, "surrogateKeys": keys}));
    Some(json!({"type": "changes", "timestamp": timestamp, "data": data}).to_string())
}

pub(super) fn signature(key: &[u8], id: &str, timestamp: i64, body: &str) -> Result<String> {
    let mut signer = Hmac::<Sha256>::new_from_slice(key).map_err(Error::internal)?;
    signer.update(format!("{id}.{timestamp}.").as_bytes());
    signer.update(body.as_bytes());
    Ok(format!("v1,{}", STANDARD.encode(signer.finalize().into_bytes())))
}
