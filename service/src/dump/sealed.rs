//! Values that are sealed with the signing key. An archive holds them open, so the key itself need not travel.

use base64::{Engine, engine::general_purpose::STANDARD};
use serde_json::Value;

use super::{Row, malformed};
use crate::{
    Context, Result,
    secret::{seal, unseal},
    text::quote,
    webhook::{SECRET, URL},
};

/// No sealed text has a colon.
const OPEN: &str = "base64:";

fn columns(table: &str) -> &'static [(&'static str, &'static str)] {
    if table == "webhooks" { &[("url", URL), ("secret", SECRET), ("old_secret", SECRET)] } else { &[] }
}

fn webhook(row: &Row) -> String {
    format!("The webhook {}", quote(row.get("name").and_then(Value::as_str).unwrap_or_default()))
}

/// What this signing key cannot open stays sealed, with a warning.
pub fn open(ctx: &Context, table: &str, row: &mut Row) -> Option<String> {
    let mut is_shut = false;
    for (column, purpose) in columns(table) {
        let Some(Value::String(text)) = row.get_mut(*column) else { continue };
        match unseal(ctx.options(), purpose, text) {
            Ok(plain) => *text = format!("{OPEN}{}", STANDARD.encode(plain)),
            Err(_) => is_shut = true,
        }
    }
    let remedy = "Dump with the server's data folder or auth.signing_key, or it will work only under that key.";
    is_shut.then(|| format!("{} is sealed with another signing key. {remedy}", webhook(row)))
}

/// Warns of what came sealed and cannot be opened here.
pub fn close(ctx: &Context, table: &str, row: &mut Row) -> Result<Option<String>> {
    let mut is_shut = false;
    for (column, purpose) in columns(table) {
        let Some(Value::String(text)) = row.get_mut(*column) else { continue };
        match text.strip_prefix(OPEN) {
            Some(plain) => *text = seal(ctx.options(), purpose, &STANDARD.decode(plain).map_err(malformed)?)?,
            None => is_shut |= unseal(ctx.options(), purpose, text).is_err(),
        }
    }
    let remedy = "Give it its URL again with updateWebhook, and a new secret with rotateWebhookSecret.";
    Ok(is_shut.then(|| format!("{} is sealed with another signing key. {remedy}", webhook(row))))
}
