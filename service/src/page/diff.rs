//! What differs between two revisions of a page.

use std::time::Duration;

use serde_json::{Value, json};
use similar::TextDiff;

use super::{Content, Page, contents, data, find, revision};
use crate::{Context, Error, Permission, Result};

/// After this the diff stays right but is no longer the shortest.
const EFFORT: Duration = Duration::from_millis(500);

pub struct Diff {
    pub from: Page,
    pub to: Page,
    pub fields: Vec<FieldChange>,
    pub contents: Vec<ContentChange>,
}

pub struct FieldChange {
    pub name: String,
    pub before: Value,
    pub after: Value,
}

pub struct ContentChange {
    pub name: String,
    pub before: Option<Content>,
    pub after: Option<Content>,
    /// The change to the source, as a unified diff.
    pub patch: String,
}

/// Compares revision `from` with `to`, which is by default the one that `page` is at.
pub async fn diff(ctx: &Context, page: &Page, from: i32, to: Option<i32>) -> Result<Diff> {
    ctx.caller().require(Permission::Read, page.section(), "compare a page's revisions")?;
    let older = revision::by_number(ctx, page.row(), from).await?;
    let newer = revision::by_number(ctx, page.row(), to.unwrap_or(page.revision())).await?;
    let Ok([from, to]) = <[Page; 2]>::try_from(revision::at_each(ctx, page, vec![older, newer])?) else {
        return Err(Error::internal("a cohort lost its page"));
    };
    let pairs = fields(ctx, &from).await?.into_iter().zip(fields(ctx, &to).await?);
    let changed = pairs.filter(|((_, before), (_, after))| before != after);
    let mut fields: Vec<_> =
        changed.map(|((name, before), (_, after))| FieldChange { name: name.into(), before, after }).collect();
    fields.extend(Box::pin(data_changes(ctx, &from, &to)).await?);
    let contents = content_changes(ctx, &from, &to).await?;
    Ok(Diff { from, to, fields, contents })
}

async fn fields(ctx: &Context, page: &Page) -> Result<[(&'static str, Value); 7]> {
    let template = find::row_by_id(ctx, page.data.revision.template_id).await?;
    let template = template.filter(|row| ctx.section(row.section_id).is_ok_and(|it| ctx.caller().sees_page(row, &it)));
    Ok([
        ("title", json!(page.title())),
        ("description", json!(page.description())),
        ("tags", json!(page.tags()?)),
        ("attributes", json!(page.attributes()?)),
        ("template", json!(template.map(|row| row.path))),
        ("type", json!(page.content_type().map(|of| &of.name))),
        ("assets", crate::asset::summary(ctx, page).await?),
    ])
}

async fn data_changes(ctx: &Context, from: &Page, to: &Page) -> Result<Vec<FieldChange>> {
    let before = data::values(ctx, from).await?.unwrap_or_default();
    let after = data::values(ctx, to).await?.unwrap_or_default();
    let names = |values: &Value| values.as_object().into_iter().flat_map(|it| it.keys().cloned()).collect::<Vec<_>>();
    let all = names(&before).into_iter().chain(names(&after).into_iter().filter(|name| before.get(name).is_none()));
    let change =
        |name| FieldChange { name: format!("data.{name}"), before: before[&name].clone(), after: after[&name].clone() };
    Ok(all.filter(|name| before[name] != after[name]).map(change).collect())
}

async fn content_changes(ctx: &Context, from: &Page, to: &Page) -> Result<Vec<ContentChange>> {
    let entry = |page: &Page, name: &str| page.data.contents.iter().find(|entry| entry.name == name).cloned();
    let named = |page: &Page, name: &str| contents(page).into_iter().find(|content| content.name() == name);
    let added = to.data.contents.iter().filter(|new| entry(from, &new.name).is_none());
    let names: Vec<_> = from.data.contents.iter().chain(added).map(|entry| entry.name.clone()).collect();
    let mut changes = Vec::new();
    for name in names {
        if entry(from, &name) == entry(to, &name) {
            continue;
        }
        let (before, after) = (named(from, &name), named(to, &name));
        let sources = (source(ctx, before.as_ref()).await?, source(ctx, after.as_ref()).await?);
        let labels = (format!("{name}@{}", from.revision()), format!("{name}@{}", to.revision()));
        let work = move || {
            let diff = TextDiff::configure().timeout(EFFORT).diff_lines(&sources.0, &sources.1);
            diff.unified_diff().header(&labels.0, &labels.1).to_string()
        };
        let patch = tokio::task::spawn_blocking(work).await.map_err(Error::internal)?;
        changes.push(ContentChange { name, before, after, patch });
    }
    Ok(changes)
}

async fn source(ctx: &Context, content: Option<&Content>) -> Result<String> {
    match content {
        Some(content) => Ok(content.source(ctx).await?.to_string()),
        None => Ok(String::new()),
    }
}
