use std::sync::Arc;

use deckle_entities::section;

use super::{
    Section,
    address::{Address, parse_base_url},
    create::{add, blank, ensure},
    handlers,
};
use crate::{
    Access, Action, Context, Error, Patch, Path, Permission, Result, SectionKind,
    change::Entry,
    locale, page, store,
    text::quote,
    validate::{Faults, MAX_DESCRIPTION, MAX_TITLE},
};

#[derive(Clone, Debug, Default)]
pub struct SectionInput {
    pub title: Patch<String>,
    pub description: Patch<String>,
    pub kind: Patch<SectionKind>,
    pub base_url: Patch<String>,
    pub access: Patch<Access>,
    pub locale: Patch<String>,
    pub template: Patch<String>,
    pub plugins: Patch<Vec<String>>,
    /// By their keys under `render`. A null value takes one setting back.
    pub render: Patch<serde_json::Map<String, serde_json::Value>>,
}

/// Creates the section or changes it. Sections have no drafts, so WRITE can only create one and name it.
pub async fn save(ctx: &Context, path: &str, input: SectionInput) -> Result<Arc<Section>> {
    ctx.caller().require_login()?;
    let mut faults = Faults::default();
    let Some(path) = faults.take("path", Path::parse(path)) else {
        apply(&mut blank(Some(0), ""), input, &mut faults);
        return Err(faults.into_error());
    };
    let nearest = ctx.tree().nearest(&path)?;
    ctx.approve(Permission::Write, &nearest, path.as_str(), &format!("save the section {path}")).await?;

    let is_new = *nearest.path() != path;
    let section = match path.parent().filter(|_| is_new) {
        Some(above) => {
            let parent = ensure(ctx, &above, None).await?;
            add(ctx, &parent, blank(Some(parent.id()), path.name()), None).await?
        }
        None => nearest,
    };
    let mut row = section.row.clone();
    if let Some(names) = &input.plugins {
        enable_plugins(ctx, &mut row, names.as_deref().unwrap_or_default(), &mut faults)?;
    }
    if let Some(template) = &input.template {
        let (wanted, current) = (template.as_deref(), row.template_id);
        row.template_id = page::choose_template(ctx, wanted, current, &section, None, &mut faults).await?;
    }
    apply(&mut row, input, &mut faults);
    let only_named =
        section::Model { title: row.title.clone(), description: row.description.clone(), ..section.row.clone() };
    if row != section.row && !(is_new && row == only_named) {
        let deed = format!("change the settings of the section {path}");
        ctx.approve(Permission::Publish, &section, path.as_str(), &deed).await?;
    }
    let previous = (!is_new).then_some(&*section);
    handlers::before(ctx, previous, &mut row, faults).await?;
    if row.base_url != section.row.base_url {
        claim_base_url(ctx, &row)?;
    }

    if !store::update(&ctx.db, &section.row, &row).await? && !is_new {
        return Ok(section);
    }
    let saved = ctx.put_section(row)?;
    if !is_new {
        ctx.record(Entry::section(Action::SectionUpdated, &saved));
    }
    handlers::after(ctx, previous, &saved).await.map(|()| saved)
}

/// Only an admin may, since a plug-in can be what holds an editor back.
fn enable_plugins(ctx: &Context, row: &mut section::Model, names: &[String], faults: &mut Faults) -> Result<()> {
    let before: Vec<_> = super::own_plugins(row).collect();
    if before == names {
        return Ok(());
    }
    ctx.caller().require_admin()?;
    for (index, name) in names.iter().enumerate().filter(|(_, name)| !before.contains(name)) {
        if !ctx.cms.installed().iter().any(|plugin| plugin.name == *name) {
            faults.add(&format!("input.plugins.{index}"), format!("there is no plug-in {}", quote(name)));
        }
    }
    row.plugins = (!names.is_empty()).then(|| names.join(" "));
    Ok(())
}

pub(super) fn apply(row: &mut section::Model, input: SectionInput, faults: &mut Faults) {
    if let Some(title) = input.title {
        faults.text("input.title", title.as_deref().unwrap_or_default(), MAX_TITLE);
        row.title = title;
    }
    if let Some(description) = input.description {
        faults.text("input.description", description.as_deref().unwrap_or_default(), MAX_DESCRIPTION);
        row.description = description;
    }
    if let Some(access) = input.access {
        row.access = access.unwrap_or(Access::Public);
    }
    if let Some(tag) = input.locale {
        row.locale = tag.and_then(|tag| faults.take("input.locale", locale::parse(&tag)));
    }
    if let Some(changes) = input.render {
        row.render = changes.and_then(|changes| crate::render::patch_overrides(row.render.as_deref(), changes, faults));
    }
    let is_root = row.parent_id.is_none();
    if let Some(kind) = input.kind {
        row.kind = kind.unwrap_or(SectionKind::Native);
        if row.kind == SectionKind::Native && !is_root {
            row.base_url = None;
        }
    }
    if let Some(base_url) = input.base_url {
        match base_url.as_deref().map(parse_base_url).transpose() {
            Ok(base_url) => row.base_url = base_url,
            Err(message) => return faults.add("input.baseUrl", message),
        }
    }
    match (row.kind, &row.base_url) {
        (SectionKind::Standalone, None) => faults.add("input.baseUrl", "is needed for a STANDALONE section"),
        (SectionKind::Native, Some(_)) if !is_root => {
            faults.add("input.baseUrl", "is only for the root and for a section of kind STANDALONE");
        }
        _ => {}
    }
}

impl Section {
    /// Refuses to come back from the trash with a base URL that another section has taken since.
    pub(crate) fn reclaim_base_url(&self, ctx: &Context) -> Result<()> {
        match host_of(ctx, &self.row) {
            Some((_, true)) => Err(taken(&self.row)),
            _ => Ok(()),
        }
    }
}

/// A base URL within another site's takes addresses away from that site, which needs a key to it.
fn claim_base_url(ctx: &Context, row: &section::Model) -> Result<()> {
    match host_of(ctx, row) {
        Some((_, true)) => Err(taken(row)),
        Some((site, false)) => ctx.caller().require(Permission::Publish, &site, "take addresses from another site"),
        None => Ok(()),
    }
}

/// The other site that now serves the section's base URL, and whether that is its own base URL too.
fn host_of(ctx: &Context, row: &section::Model) -> Option<(Arc<Section>, bool)> {
    let address = Address::parse(row.base_url.as_deref()?).ok()?;
    let tree = ctx.tree();
    let (site, base) = address.site(tree.sites().filter(|site| site.id() != row.id))?;
    Some((site.clone(), base == address))
}

fn taken(row: &section::Model) -> Error {
    Error::conflict(format!("Another section has the base URL {}.", row.base_url.as_deref().unwrap_or_default()))
}
