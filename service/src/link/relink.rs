//! Rewrites the links in the texts of a section that is being copied.
//!
//! A link into the model is to lead to the same place in the copy, and any other where it led before. One that does so
//! as it stands is left alone.

use std::{collections::HashMap, sync::Arc};

use deckle_render::{Format, LinkKind, Mention, mentions, repoint};

use super::{
    Base, Target, resolve,
    target::{is_relative, split},
    written_from,
};
use crate::{
    Context, Path, Result, asset,
    page::{Stage, View, convert},
    section::Section,
};

const SITE_URL: &str = "[[site.url]]";

/// A content or a rich text in the model.
pub struct Text {
    pub source: Arc<str>,
    pub format: Format,
    pub expand_tags: bool,
    pub base: Base,
}

impl Text {
    async fn mentions(&self) -> Result<Vec<Mention>> {
        let (format, expand_tags) = (self.format, self.expand_tags);
        convert(self.source.clone(), move |source| mentions(source, format, expand_tags)).await
    }
}

/// Reads all texts, resolves their links together, then rewrites each.
pub struct Relinker<'a> {
    model: &'a Path,
    copy: &'a Path,
    wanted: HashMap<Vec<String>, Target>,
    /// By a target's keys, the path of the page that it leads to.
    found: HashMap<Vec<String>, Path>,
}

/// A mention, parted into what names a place and what stands around that.
struct Parts<'a> {
    kind: LinkKind,
    before: &'a str,
    place: &'a str,
    after: &'a str,
}

impl<'a> Parts<'a> {
    /// Of a target that a variable completes, the sections at its start count.
    fn of(mention: &'a Mention, expand_tags: bool) -> Self {
        let on_site = expand_tags && mention.kind == LinkKind::Plain && mention.text.starts_with(SITE_URL);
        let (before, rest) = mention.text.split_at(if on_site { SITE_URL.len() } else { 0 });
        let path = split(rest).0;
        let length = match path.find('[').filter(|_| expand_tags) {
            Some(tag) => path[..tag].rfind('/').unwrap_or(0),
            None => path.strip_suffix('/').filter(|path| !path.is_empty()).unwrap_or(path).len(),
        };
        let (place, after) = rest.split_at(length);
        Self { kind: mention.kind, before, place, after }
    }

    fn target(&self, ctx: &Context, base: &Base) -> Option<Target> {
        match self.kind {
            _ if self.place.is_empty() => None,
            LinkKind::Plain if !self.before.is_empty() => {
                let site = ctx.section(base.start().site_id).ok()?;
                base.address(ctx, &format!("{}{}", site.url().trim_end_matches('/'), self.place))
            }
            LinkKind::Plain => base.address(ctx, self.place),
            LinkKind::Name => Some(base.name(self.place)),
            LinkKind::Path | LinkKind::CrossReference => Some(base.path(self.place)),
        }
    }
}

impl<'a> Relinker<'a> {
    pub fn new(model: &'a Path, copy: &'a Path) -> Self {
        Self { model, copy, wanted: HashMap::new(), found: HashMap::new() }
    }

    pub async fn read(&mut self, ctx: &Context, text: &Text) -> Result<()> {
        for mention in text.mentions().await? {
            let target = Parts::of(&mention, text.expand_tags).target(ctx, &text.base);
            self.wanted.extend(target.map(|target| (target.keys(), target)));
        }
        Ok(())
    }

    pub async fn resolve(&mut self, ctx: &Context) -> Result<()> {
        let (keys, targets): (Vec<_>, Vec<_>) = self.wanted.drain().unzip();
        let pages = resolve(ctx, &View::at(Stage::Draft), &targets).await?;
        self.found =
            keys.into_iter().zip(pages).filter_map(|(keys, page)| Some((keys, Path::stored(page?.path())))).collect();
        Ok(())
    }

    /// The source as it is to stand in `section`. `assets` has the id of each asset's copy.
    pub async fn rewrite(
        &self,
        ctx: &Context,
        text: &Text,
        section: &Arc<Section>,
        assets: &HashMap<i64, i64>,
    ) -> Result<String> {
        let (here, mut changes) = (Base::section(section), HashMap::new());
        for mention in text.mentions().await? {
            let file = (mention.kind == LinkKind::Plain).then(|| asset::with_other_id(&mention.text, assets)).flatten();
            let new = file.or_else(|| self.respell(ctx, &Parts::of(&mention, text.expand_tags), &text.base, &here));
            changes.extend(new.map(|new| (mention, new)));
        }
        if changes.is_empty() {
            return Ok(text.source.to_string());
        }
        let (format, expand_tags) = (text.format, text.expand_tags);
        convert(text.source.clone(), move |source| repoint(source, format, expand_tags, &changes)).await
    }

    fn respell(&self, ctx: &Context, parts: &Parts, old: &Base, new: &Base) -> Option<String> {
        let (before, after) = (parts.target(ctx, old)?, parts.target(ctx, new).unwrap_or_default());
        let is_section = |path: &&Path| ctx.tree().at(path).is_some_and(|section| ctx.caller().sees(section));
        // A relative target that is no page or section may be the name of a file.
        let written = before.paths.first().filter(|_| !is_relative(parts.place));
        let meant = self.found.get(&before.keys()).or_else(|| before.paths.iter().find(is_section)).or(written)?;
        let is_inside = self.model.contains(meant);
        let wanted = if is_inside { self.copy.join(&meant.below(self.model)) } else { meant.clone() };
        if after.paths.contains(&wanted) || (!is_inside && after.paths == before.paths) {
            return None;
        }
        let place = match parts.kind {
            LinkKind::Plain => address_of(ctx, &wanted, new.start(), parts)?,
            _ if wanted.as_str().chars().all(|c| c.is_alphanumeric() || "/-._".contains(c)) => wanted.to_string(),
            _ => wanted.encoded(),
        };
        let place = if parts.after.starts_with('/') { place.trim_end_matches('/') } else { &place };
        Some(format!("{place}{}", parts.after))
    }
}

/// The path's public address, in the style of the one that it replaces.
fn address_of(ctx: &Context, path: &Path, from: &Section, parts: &Parts) -> Option<String> {
    let site = ctx.section(ctx.tree().nearest(path).ok()?.site_id).ok()?;
    let within = path.below(site.path());
    if !parts.before.is_empty() && site.id() == from.site_id {
        return Some(format!("{SITE_URL}{}", within.encoded()));
    }
    let url = format!("{}{}", site.url().trim_end_matches('/'), within.encoded());
    Some(written_from(from, parts.place, site.id(), &url))
}
