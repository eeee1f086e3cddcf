//! Records what a new revision refers to.

use std::sync::Arc;

use deckle_entities::{
    LinkKind,
    link::{Entity, Model},
    page,
};
use deckle_render::{Include, Link, References, references};
use sea_orm::{EntityTrait, QueryFilter, sea_query::Expr};

use super::target::{address_key, is_relative, name_key, split};
use crate::{
    Context, Error, Result,
    page::{StoredContent, convert},
    store,
    validate::MAX_NAME,
};

/// For one revision, so that a generated page cannot hold the write lock for long.
const MOST_ROWS: usize = 10_000;
const LONGEST_TARGET: usize = 2_000;

/// The rows for a revision that has no id yet.
#[derive(Default)]
pub struct Found {
    rows: Vec<Model>,
    overflowed: bool,
}

impl Found {
    pub async fn read(&mut self, content: &StoredContent, source: Arc<str>) -> Result<()> {
        let (format, expand_tags) = (content.format.into(), content.expand_tags);
        let References { mut links, includes, tags } =
            convert(source, move |source| references(source, format, expand_tags)).await?;
        let written_in = serde_json::to_string(&content.written_in).map_err(Error::internal)?;
        links.dedup();
        let mut found: Vec<_> = links.into_iter().filter_map(to_page).collect();
        found.extend(includes.into_iter().map(|Include { name, line }| (line, LinkKind::Include, name)));
        found.sort_by_key(|(line, ..)| *line);
        found.extend(tags.into_iter().map(|tag| (0, LinkKind::Tag, tag)));

        let room = MOST_ROWS - self.rows.len();
        self.overflowed |= found.len() > room;
        for (line, kind, target) in found.into_iter().take(room) {
            let target = storable(&target, LONGEST_TARGET);
            let (key, is_relative) = match kind {
                LinkKind::Include | LinkKind::Tag => (target.clone(), false),
                LinkKind::Address => (address_key(&target), is_relative(&target)),
                _ => (name_key(&target), !target.starts_with('/')),
            };
            self.rows.push(Model {
                revision_id: 0,
                number: self.rows.len() as i64,
                page_id: 0,
                kind,
                content: content.name.clone(),
                line: line.try_into().unwrap_or(i32::MAX),
                target,
                name_key: storable(&key, MAX_NAME),
                written_in: is_relative.then(|| written_in.clone()),
            });
        }
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// Deletes the `obsolete` rows first.
    pub async fn store(
        self,
        ctx: &Context,
        page: &page::Model,
        revision_id: i64,
        obsolete: Option<Expr>,
    ) -> Result<()> {
        if let Some(obsolete) = obsolete {
            Entity::delete_many().filter(obsolete).exec(&ctx.db).await?;
        }
        if self.overflowed {
            ctx.warn(format!("Only the first {MOST_ROWS} links and tags in {} are recorded.", page.path));
        }
        let rows = self.rows.into_iter().map(|row| Model { revision_id, page_id: page.id, ..row });
        store::insert_all(&ctx.db, rows.collect()).await
    }
}

/// Leaves out links within the page, and those such as `mailto:`. Any web address may become a site's base URL.
fn to_page(Link { target, line, kind }: Link) -> Option<(u32, LinkKind, String)> {
    let kind = match kind {
        deckle_render::LinkKind::Path => LinkKind::Path,
        deckle_render::LinkKind::CrossReference => LinkKind::CrossReference,
        deckle_render::LinkKind::Name => LinkKind::Name,
        deckle_render::LinkKind::Plain => LinkKind::Address,
    };
    let is_other_scheme = || url::Url::parse(&target).is_ok_and(|url| !matches!(url.scheme(), "http" | "https"));
    let is_left_out = split(&target).0.is_empty() || (kind == LinkKind::Address && is_other_scheme());
    (!is_left_out).then_some((line, kind, target))
}

fn storable(text: &str, most: usize) -> String {
    text.chars().take(most).map(|c| if c == '\0' { char::REPLACEMENT_CHARACTER } else { c }).collect()
}
