//! A page as an export writes it.

use std::sync::Arc;

use deckle_render::{Budget, Format, Job, host::Source};
use serde_json::Map;

use super::{Rendered, Site, layout, run::failure, site};
use crate::{Context, Diagnostic, Result, page::Page};

pub struct Document {
    /// What the page's layout gives, or else its body.
    pub html: Arc<str>,
    /// The same as plain text, where it is one without tags.
    pub plain: Option<Arc<str>>,
    pub has_layout: bool,
    /// The setting `page_extension` in its section.
    pub extension: String,
    pub diagnostics: Vec<Diagnostic>,
}

/// For a page that has no whole document around it.
pub struct Heading {
    /// What `[header]` gives.
    pub header: String,
    pub title: String,
}

pub async fn document(ctx: &Context, page: &Page) -> Result<Document> {
    let (budget, variables) = (Budget::new(ctx.options().limits.render), Map::new());
    let site = Site::within(ctx, page.view(), &budget)?;
    let content = layout(ctx, page).await?;
    let has_layout = content.as_ref().is_some_and(|content| content.name() == "layout");
    let Rendered { html, diagnostics, plain } = match content {
        Some(content) => site.render(site::source(ctx, content).await?, Some(page.clone()), &variables).await?,
        None => Rendered::default(),
    };
    let extension = page.section().render_settings(ctx).page_extension.clone();
    Ok(Document { html, plain, has_layout, extension, diagnostics })
}

/// It is part of no content, so `pre_render` and `post_render` handlers do not see it.
pub async fn heading(ctx: &Context, page: &Page) -> Result<Heading> {
    let (budget, variables) = (Budget::new(ctx.options().limits.render), Map::new());
    let site = Site::within(ctx, page.view(), &budget)?;
    let text = "[header]".into();
    let source = Source { text, format: Format::Html, expand_tags: true, trusted: true, origin: None, content: None };
    let job = Job { host: &site, registry: &ctx.cms.0.tags, meter: &site.meter, variables: &variables, locale: None };
    let header = job.render(source, site.place(Some(page.clone()))?).await.map_err(failure)?.html;
    Ok(Heading { header, title: page.shown_title(ctx).await? })
}
