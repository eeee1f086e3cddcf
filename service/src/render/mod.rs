//! Renders pages, contents and a caller's own source, as that caller may see the site.

mod document;
mod fields;
mod files;
mod host;
mod links;
mod menus;
mod own_words;
mod plugins;
mod reuse;
mod run;
mod settings;
mod site;
mod warnings;

use std::{collections::HashSet, sync::Arc};

use deckle_render::{Budget, host::Source, markup};
use serde_json::{Map, Value};
use tokio::sync::Mutex;

use crate::{
    Context, Diagnostic, Error, Result, Severity,
    page::{self, Content, Format, Page, View},
    section::Lookup,
    text::quote,
    validate::{self, Faults, Reference},
};
pub use deckle_render::Settings;
pub use document::{Document, Heading};
pub(crate) use document::{document, heading};
pub(crate) use plugins::registry;
pub(crate) use settings::{Overrides, patch_overrides};
use site::Site;
pub(crate) use warnings::warnings;

/// What the renders of one request share.
#[derive(Default)]
pub(crate) struct Memory {
    budget: Budget,
    links: Mutex<links::Links>,
    menus: Mutex<menus::Menus>,
    /// So that asking for both `html` and `text` warns once.
    reported: Mutex<HashSet<Diagnostic>>,
    pub exporting: std::sync::OnceLock<crate::export::Exporting>,
    /// In an export, where a layout's loop would ask the same for every page.
    lists: Mutex<menus::Lists>,
}

impl Memory {
    pub fn new(bounds: crate::RenderBounds) -> Self {
        Self { budget: Budget::new(bounds), ..Self::default() }
    }

    /// Lets go of the pages that renders have loaded, so that an export does not come to hold the whole site.
    pub async fn forget_pages(&self) {
        *self.links.lock().await = Default::default();
        self.lists.lock().await.clear();
    }
}

pub struct Input {
    /// Without it, the page's layout or else its body.
    pub source: Option<String>,
    pub format: Format,
    pub page: Option<String>,
    pub variables: Option<Value>,
}

#[derive(Default)]
pub struct Rendered {
    pub html: Arc<str>,
    pub diagnostics: Vec<Diagnostic>,
    /// The source, where that was plain text and came through as it was.
    plain: Option<Arc<str>>,
}

impl Rendered {
    pub async fn text(&self) -> Result<String> {
        match &self.plain {
            Some(text) => Ok(text.to_string()),
            None => page::convert(self.html.clone(), markup::html_to_text).await,
        }
    }
}

pub async fn render(ctx: &Context, input: Input, view: &View) -> Result<Rendered> {
    let mut faults = Faults::default();
    let variables = match input.variables.unwrap_or_default() {
        Value::Object(variables) => variables,
        Value::Null => Map::new(),
        _ => faults.take("variables", Err("must be an object".into())).unwrap_or_default(),
    };
    if input.source.is_none() && input.page.is_none() {
        faults.add("source", "give source, page or both");
    }
    faults.finish()?;
    let page = match &input.page {
        Some(page) => Some(find(ctx, page, view).await?),
        None => None,
    };
    let site = Site::new(ctx, page.as_ref().map_or(view, Page::view))?;
    let source = match (input.source, &page) {
        (None, Some(page)) => match layout(ctx, page).await? {
            Some(content) if variables.is_empty() => return Box::pin(reuse::render(ctx, &content)).await,
            Some(content) => site::source(ctx, content).await?,
            None => return Ok(without_layout(page)),
        },
        (text, _) => Source {
            text: text.unwrap_or_default().into(),
            format: input.format.into(),
            expand_tags: true,
            trusted: ctx.caller().is_admin(),
            origin: None,
            content: None,
        },
    };
    site.render(source, page.clone(), &variables).await
}

async fn find(ctx: &Context, text: &str, view: &View) -> Result<Page> {
    let lookup = match validate::reference("page", text)? {
        Reference::Path(_) => Lookup::path(text),
        Reference::Id(_) => Lookup { id: Some(text.into()), ..Lookup::default() },
    };
    page::find(ctx, &lookup, view).await?.ok_or_else(|| Error::not_found(format!("There is no page {}.", quote(text))))
}

async fn layout(ctx: &Context, page: &Page) -> Result<Option<Content>> {
    match page::content(ctx, page, "layout").await? {
        None => page::content(ctx, page, "body").await,
        found => Ok(found),
    }
}

fn without_layout(page: &Page) -> Rendered {
    let message = format!("The page {} has no content named \"layout\" or \"body\".", page.path());
    Rendered { diagnostics: vec![Diagnostic::new(Severity::Warning, message)], ..Rendered::default() }
}

/// Renders the content on the page that it was asked of. Its diagnostics go to the response.
pub(crate) async fn content(ctx: &Context, content: &Content) -> Result<Rendered> {
    let mut rendered = reuse::render(ctx, content).await?;
    let mut reported = ctx.renders.reported.lock().await;
    for diagnostic in rendered.diagnostics.drain(..) {
        if reported.insert(diagnostic.clone()) {
            ctx.visit().report(diagnostic);
        }
    }
    Ok(rendered)
}
