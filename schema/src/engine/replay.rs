//! Keeps a mutation's answer for its `Idempotency-Key`, and gives it again.

use async_graphql::Value;
use deckle_service::{Client, Cms, Context, Error, Result, idempotency::Key};
use serde_json::{Value as Json, json};

use crate::{Request, Response};

/// Extensions are no part of what is compared, since clients put a new trace id there for each try.
pub fn key(cms: &Cms, client: &Client, request: &Request) -> Result<Option<Key>> {
    Key::of(cms, client, || {
        let mut body = json!([request.query, request.operation_name, request.variables]);
        body.sort_all_objects();
        body.to_string()
    })
}

pub async fn keep(key: &Key, ctx: &Context, response: &Response) -> Result<()> {
    let kept = serde_json::to_vec(&(&response.data, ctx.visit().diagnostics())).map_err(Error::internal)?;
    key.keep(ctx, &kept).await
}

pub async fn find(key: &Key, ctx: &Context) -> Result<Option<Response>> {
    let Some(kept) = key.answer(ctx).await? else { return Ok(None) };
    let (data, diagnostics): (Value, Vec<Json>) = serde_json::from_slice(&kept).map_err(Error::internal)?;
    let mut response = Response { data: Some(data), ..Response::default() };
    response.extensions.insert("replayed".into(), true.into());
    if !diagnostics.is_empty() {
        response.extensions.insert("diagnostics".into(), diagnostics.into());
    }
    Ok(Some(response))
}
