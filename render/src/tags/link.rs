//! Links to pages and to other sites.

use super::{html, prelude::*};
use crate::{
    LinkKind,
    host::{Entry, Target},
    output::escape,
};

pub fn tags() -> Family {
    vec![
        named("url", External),
        named("link", Internal(LinkKind::Path)),
        named("n", Internal(LinkKind::Name)),
        named("cref", Internal(LinkKind::CrossReference)),
    ]
}

struct External;

#[async_trait]
impl Tag for External {
    async fn expand(&self, render: &mut Render<'_>, call: &Call<'_>, out: &mut Fragment) -> Result<()> {
        let address = render.plain(call.unit, call.target_and_caption().0).await?;
        let href = escape::url(&address);
        let is_allowed = escape::is_allowed_url(&href);
        if !is_allowed {
            render.warn(call, escape::URL_RULE);
        }
        let link = (is_allowed && !href.is_empty()).then(|| start_link(&href, &render.place().settings.external_class));
        captioned(render, call, link, &address, out).await
    }
}

struct Internal(LinkKind);

#[async_trait]
impl Tag for Internal {
    fn accepts(&self, call: &Call<'_>) -> bool {
        match call.modifier {
            Some(modifier) => self.0 == LinkKind::CrossReference && modifier == "list" && !call.has_text(),
            None => call.has_text(),
        }
    }

    async fn expand(&self, render: &mut Render<'_>, call: &Call<'_>, out: &mut Fragment) -> Result<()> {
        if call.modifier.is_some() {
            return list_cross_references(render, out).await;
        }
        let written = render.plain(call.unit, call.target_and_caption().0).await?;
        let (text, suffix) = written.split_at(written.find(['?', '#']).unwrap_or(written.len()));
        let target = Target { kind: self.0, text, source: &call.unit.source };
        let Some(entry) = find(render, target, suffix).await? else {
            render.miss(call, "page", text);
            return captioned(render, call, None, &written, out).await;
        };
        let class = if entry.path == render.place().path { render.place().settings.active_class.as_str() } else { "" };
        let link = html::href(&render.scope, &entry).map(|href| start_link(&(href + &escape::url(suffix)), class));
        captioned(render, call, link, &entry.title, out).await
    }
}

/// A fragment or a query alone leads to the current page.
async fn find(render: &Render<'_>, target: Target<'_>, suffix: &str) -> Result<Option<Entry>> {
    let host = render.job.host;
    if target.text.is_empty() {
        return if suffix.is_empty() { Ok(None) } else { host.entry(render.place()).await };
    }
    match host.page(render.place(), target).await? {
        Some(page) => host.entry(&page).await,
        None => Ok(None),
    }
}

fn start_link(href: &str, class: &str) -> String {
    html::start_tag("a", &[("href", href), ("class", class)])
}

/// The caption, or else `default`, within the link if there is one.
pub(super) async fn captioned(
    render: &mut Render<'_>,
    call: &Call<'_>,
    link: Option<String>,
    default: &str,
    out: &mut Fragment,
) -> Result<()> {
    out.markup(link.as_deref().unwrap_or_default());
    let before = out.len();
    render.expand(call.unit, call.target_and_caption().1, out).await?;
    if out.len() == before {
        out.value(default);
    }
    out.markup(if link.is_some() { "</a>" } else { "" });
    Ok(())
}

async fn list_cross_references(render: &Render<'_>, out: &mut Fragment) -> Result<()> {
    let pages = render.job.host.cross_references(render.place()).await?;
    if !pages.is_empty() {
        out.markup(&format!("<ul>{}</ul>", html::items(&render.scope, &pages)));
    }
    Ok(())
}
