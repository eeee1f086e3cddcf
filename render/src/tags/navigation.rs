//! `[nav]` and its variants.

use super::{html, prelude::*};
use crate::{Cost, engine::Scope, host::Entry, output::escape};

pub fn tags() -> Family {
    vec![named("nav", Navigation)]
}

struct Navigation;

#[async_trait]
impl Tag for Navigation {
    fn accepts(&self, call: &Call<'_>) -> bool {
        !call.has_text() && matches!(call.modifier, None | Some("breadcrumbs" | "languages" | "prev" | "next"))
    }

    async fn expand(&self, render: &mut Render<'_>, call: &Call<'_>, out: &mut Fragment) -> Result<()> {
        let (host, scope) = (render.job.host, &render.scope);
        let (label, list, items) = match call.modifier {
            None => ("Menu", "ul", menu(scope, &host.menu(&scope.place, scope.navigators.as_deref()).await?)),
            Some("breadcrumbs") => ("Breadcrumbs", "ol", html::items(scope, &host.breadcrumbs(&scope.place).await?)),
            Some("languages") => ("Languages", "ul", languages(scope, &host.languages(&scope.place).await?)),
            Some(side) => return neighbour(render, side, out).await,
        };
        if !items.is_empty() {
            let label = render.translate(label).await?;
            let nav = html::start_tag("nav", &[("class", &class(scope, call.modifier)), ("aria-label", &label)]);
            out.markup(&format!("{nav}<{list}>{items}</{list}></nav>"));
        }
        Ok(())
    }
}

fn class(scope: &Scope, variant: Option<&str>) -> String {
    let class = &scope.place.settings.nav_class;
    variant.filter(|_| !class.is_empty()).map_or_else(|| class.clone(), |variant| format!("{class}-{variant}"))
}

fn menu(scope: &Scope, entries: &[(usize, Entry)]) -> String {
    let mut items = String::new();
    for (index, (depth, entry)) in entries.iter().enumerate() {
        items.extend(["<li>", &html::entry_link(scope, entry, &[])]);
        let next_depth = entries.get(index + 1).map_or(0, |(depth, _)| *depth);
        match depth.checked_sub(next_depth) {
            Some(ended) => items.extend(["</li>", &"</ul></li>".repeat(ended)]),
            None => items.push_str("<ul>"),
        }
    }
    items
}

fn languages(scope: &Scope, pages: &[(String, Entry)]) -> String {
    let item = |(locale, entry): &(String, Entry)| {
        format!("<li>{}</li>", html::entry_link(scope, entry, &[("hreflang", locale), ("lang", locale)]))
    };
    pages.iter().map(item).collect()
}

/// The page before or after the current one, as the menu is read.
async fn neighbour(render: &Render<'_>, side: &str, out: &mut Fragment) -> Result<()> {
    let (scope, settings) = (&render.scope, &render.place().settings);
    let menu = render.job.host.menu(&scope.place, scope.navigators.as_deref()).await?;
    render.job.meter.spend(Cost::Bytes, menu.len())?;
    let (word, prefix, suffix, step) = match side {
        "prev" => ("Previous", &settings.prev_prefix, &settings.prev_suffix, -1),
        _ => ("Next", &settings.next_prefix, &settings.next_suffix, 1),
    };
    let Some((href, title)) = beside(scope, &menu, step) else { return Ok(()) };
    let (word, class) = (render.translate(word).await?, class(scope, Some(side)));
    let link = html::start_tag("a", &[("href", &href), ("class", &class), ("rel", side), ("title", &word)]);
    out.markup(&format!("{link}{}</a>", escape::text(&format!("{prefix}{title}{suffix}"))));
    Ok(())
}

fn beside<'a>(scope: &Scope, menu: &'a [(usize, Entry)], step: isize) -> Option<(String, &'a str)> {
    let pages: Vec<_> = menu.iter().map(|(_, entry)| entry).filter(|entry| entry.url.is_some()).collect();
    let here = pages.iter().position(|entry| entry.path == scope.place.path)?;
    let entry = *pages.get(here.checked_add_signed(step)?)?;
    Some((html::href(scope, entry)?, &entry.title))
}
