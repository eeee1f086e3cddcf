//! `[[name]]`.

use std::borrow::Cow;

use serde_json::Value;

use super::prelude::*;
use crate::host::descend;

/// The fields that `[newsite]` changes.
const ADDRESSES: [&str; 3] = ["page.url", "section.url", "site.url"];

pub struct Variable;

#[async_trait]
impl Tag for Variable {
    async fn expand(&self, render: &mut Render<'_>, call: &Call<'_>, out: &mut Fragment) -> Result<()> {
        let (job, name) = (render.job, call.typed(call.node.name));
        let given = job.variables.get(name).or_else(|| descend(job.variables.get(call.name)?, call.modifier?));
        let value = match given {
            Some(value) => Some(Cow::Borrowed(value)),
            None => job.host.field(render.place(), name).await?.map(|value| match value {
                Value::String(url) if ADDRESSES.contains(&name) => Cow::Owned(render.scope.address(&url).into()),
                value => Cow::Owned(value),
            }),
        };
        let Some(value) = value else {
            render.miss(call, "variable", name);
            return Ok(());
        };
        match job.host.show(render.place(), name, &value).await? {
            Some(shown) => out.value(&shown),
            None => out.value(&text(&value)),
        }
        Ok(())
    }
}

fn text(value: &Value) -> Cow<'_, str> {
    match value {
        Value::Null => "".into(),
        Value::String(text) => text.into(),
        Value::Array(items) => items.iter().map(text).collect::<Vec<_>>().join(", ").into(),
        Value::Bool(_) | Value::Number(_) | Value::Object(_) => value.to_string().into(),
    }
}
