//! The named texts of a page, and the search for one through templates and libraries.

use std::sync::Arc;

use deckle_render::markup;
use serde::{Deserialize, Serialize};

use super::{Page, template};
use crate::{
    Context, Error, Result,
    content_type::{Field, RichText},
    link::WrittenIn,
    plugin::hooks::{GetContent, PostRender, PreRender},
    render,
};

/// Markup longer than this is converted off the async workers.
const INLINE_BYTES: usize = 64 * 1024;

/// The language that a content is written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub enum Format {
    #[default]
    Html,
    Markdown,
    Text,
}

impl From<Format> for markup::Format {
    fn from(format: Format) -> Self {
        match format {
            Format::Html => Self::Html,
            Format::Markdown => Self::Markdown,
            Format::Text => Self::Text,
        }
    }
}

/// One content, as a revision's `contents` column stores it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Entry {
    pub name: String,
    pub format: Format,
    pub expand_tags: bool,
    /// Saved by an admin, and so not sanitised.
    pub trusted: bool,
    pub digest: String,
    pub text_id: i64,
    /// Where its relative links start, latest first.
    #[serde(default)]
    pub written_in: Vec<WrittenIn>,
}

impl Entry {
    /// Whether the two differ in nothing that a caller gives.
    pub fn is_like(&self, other: &Self) -> bool {
        (&self.name, &self.digest, self.format, self.expand_tags)
            == (&other.name, &other.digest, other.format, other.expand_tags)
    }
}

#[derive(Clone)]
pub struct Content {
    /// The page that it was asked of, which its tags take as the current one.
    page: Page,
    owner: Page,
    holding: Holding,
}

#[derive(Clone)]
enum Holding {
    Stored {
        index: usize,
        /// Whether it was asked for by name, which says what to load along with it.
        by_name: bool,
    },
    /// From a typed field or a `get_content` handler, with its source.
    Supplied(Entry, Arc<str>),
}

impl Content {
    /// A rich text in the page's typed data.
    pub fn of_field(page: &Page, field: &Field, text: &RichText) -> Self {
        Self {
            page: page.clone(),
            owner: page.clone(),
            holding: Holding::Supplied(text.as_content(field), text.source.clone()),
        }
    }

    fn entry(&self) -> &Entry {
        match &self.holding {
            Holding::Stored { index, .. } => &self.owner.data.contents[*index],
            Holding::Supplied(entry, _) => entry,
        }
    }

    /// The page, template or library that holds it.
    pub fn owner(&self) -> &Page {
        &self.owner
    }

    pub(crate) fn page(&self) -> &Page {
        &self.page
    }

    pub fn is_trusted(&self) -> bool {
        self.entry().trusted
    }

    pub(crate) fn digest(&self) -> &str {
        &self.entry().digest
    }

    pub fn name(&self) -> &str {
        &self.entry().name
    }

    pub fn format(&self) -> Format {
        self.entry().format
    }

    pub(crate) fn written_in(&self) -> &[WrittenIn] {
        &self.entry().written_in
    }

    pub fn expands_tags(&self) -> bool {
        self.entry().expand_tags
    }

    pub async fn source(&self, ctx: &Context) -> Result<Arc<str>> {
        match &self.holding {
            Holding::Stored { by_name, .. } => {
                self.owner.cohort.text(ctx, by_name.then(|| self.name()), self.entry().text_id).await
            }
            Holding::Supplied(_, source) => Ok(source.clone()),
        }
    }

    pub async fn html(&self, ctx: &Context) -> Result<String> {
        let (source, format, trusted) = (self.source(ctx).await?, self.format().into(), self.is_trusted());
        if self.needs_render(ctx, &source) {
            return Ok(Box::pin(render::content(ctx, self)).await?.html.to_string());
        }
        Ok(ctx.html_of(crate::asset::with_urls(ctx, self).await?, format, trusted).await?.to_string())
    }

    pub async fn text(&self, ctx: &Context) -> Result<String> {
        let (source, format) = (self.source(ctx).await?, self.format().into());
        if self.needs_render(ctx, &source) {
            return Box::pin(render::content(ctx, self)).await?.text().await;
        }
        convert(source, move |source| markup::to_text(source, format)).await
    }

    fn needs_render(&self, ctx: &Context, source: &str) -> bool {
        let plugins = ctx.cms.plugins();
        (self.expands_tags() && source.contains('[')) || plugins.has::<PreRender>() || plugins.has::<PostRender>()
    }
}

pub async fn convert<T: Send + 'static>(source: Arc<str>, work: impl FnOnce(&str) -> T + Send + 'static) -> Result<T> {
    if source.len() <= INLINE_BYTES {
        return Ok(work(&source));
    }
    tokio::task::spawn_blocking(move || work(&source)).await.map_err(Error::internal)
}

pub fn contents(page: &Page) -> Vec<Content> {
    let content =
        |index| Content { page: page.clone(), owner: page.clone(), holding: Holding::Stored { index, by_name: false } };
    (0..page.data.contents.len()).map(content).collect()
}

fn held_by(owner: &Page, page: &Page, name: &str) -> Option<Content> {
    let index = owner.data.contents.iter().position(|entry| entry.name == name)?;
    Some(Content { page: page.clone(), owner: owner.clone(), holding: Holding::Stored { index, by_name: true } })
}

/// Looks in the page, its chain of templates, then the libraries shared with it, nearest first.
pub async fn content(ctx: &Context, page: &Page, name: &str) -> Result<Option<Content>> {
    match stored_content(ctx, page, name).await? {
        None => supplied(ctx, page, name).await,
        found => Ok(found),
    }
}

/// The same without asking handlers.
pub async fn stored_content(ctx: &Context, page: &Page, name: &str) -> Result<Option<Content>> {
    let mut seen = Vec::new();
    let mut next = Some(page.clone());
    // Saving refuses a cycle of templates, but publishing drafts in some order can still make one.
    while let Some(holder) = next.filter(|holder| !seen.contains(&holder.id())) {
        if let Some(content) = held_by(&holder, page, name) {
            return Ok(Some(content));
        }
        seen.push(holder.id());
        next = Box::pin(template(ctx, &holder)).await?;
    }
    Ok(Box::pin(template::libraries(ctx, page)).await?.into_iter().find_map(|library| held_by(library, page, name)))
}

async fn supplied(ctx: &Context, page: &Page, name: &str) -> Result<Option<Content>> {
    let event = || Ok(GetContent { page: page.record()?, name: name.into() });
    Ok(ctx.visit().decide(Some(page.section()), event).await?.map(|supplied| {
        let (format, digest) = (supplied.format, crate::text::digest(&supplied.source));
        let entry = Entry {
            name: name.into(),
            format,
            expand_tags: true,
            trusted: false,
            digest,
            text_id: 0,
            written_in: Vec::new(),
        };
        Content { page: page.clone(), owner: page.clone(), holding: Holding::Supplied(entry, supplied.source.into()) }
    }))
}
