//! The lines of a page's `<head>`.

use super::{html, prelude::*};
use crate::output::escape;

pub fn tags() -> Family {
    vec![named("header", Header), named("meta", Meta)]
}

struct Header;

#[async_trait]
impl Tag for Header {
    fn accepts(&self, call: &Call<'_>) -> bool {
        call.is_bare()
    }

    async fn expand(&self, render: &mut Render<'_>, _: &Call<'_>, out: &mut Fragment) -> Result<()> {
        let (host, scope) = (render.job.host, &render.scope);
        let mut lines = vec![r#"<meta charset="utf-8">"#.to_owned()];
        if let Some(page) = host.entry(&scope.place).await? {
            lines.push(format!("<title>{}</title>", escape::text(&page.title)));
            for (name, content) in host.metadata(&scope.place).await? {
                lines.push(html::meta(&name, &content));
            }
            if let Some(href) = html::href(scope, &page) {
                lines.push(html::start_tag("link", &[("rel", "canonical"), ("href", &href)]));
            }
            for (locale, entry) in host.languages(&scope.place).await? {
                let Some(href) = html::href(scope, &entry) else { continue };
                lines.push(html::start_tag("link", &[("rel", "alternate"), ("hreflang", &locale), ("href", &href)]));
            }
        }
        out.markup(&lines.join("\n"));
        Ok(())
    }
}

struct Meta;

#[async_trait]
impl Tag for Meta {
    async fn expand(&self, render: &mut Render<'_>, call: &Call<'_>, out: &mut Fragment) -> Result<()> {
        let (name, content) = call.target_and_caption();
        let name = render.plain(call.unit, name).await?;
        render.plain(call.unit, content).await.map(|content| out.markup(&html::meta(&name, &content)))
    }
}
