//! A whole part of the tree with every setting as it was given, for making it match a folder and for writing one.

mod marks;
mod pages;

use std::sync::Arc;

use serde_json::{Map, Value};

use crate::{Context, Path, Permission, Result, page::Page, page::Stage, page::View, section::Section};
pub use marks::{Marks, marks, replace_marks};
pub use pages::HeldPage;
pub(crate) use pages::sources as translation_sources;

pub struct Subtree {
    pub sections: Vec<HeldSection>,
    pub pages: Vec<HeldPage>,
}

/// A section, with the settings that it does not inherit.
pub struct HeldSection {
    pub section: Arc<Section>,
    pub title: Option<String>,
    pub locale: Option<String>,
    pub template: Option<Page>,
    pub render: Map<String, Value>,
}

/// Fails unless the caller may change what lies at and below the path.
pub fn require_write(ctx: &Context, top: &Path) -> Result<()> {
    ctx.caller().require(Permission::Write, &*ctx.tree().nearest(top)?, &format!("apply a folder to {top}"))
}

/// All that lies at and below the path, which need not exist. The number of statements does not grow with it.
pub async fn read(ctx: &Context, top: &Path) -> Result<Subtree> {
    let tree = ctx.tree();
    ctx.caller().require(Permission::Read, &*tree.nearest(top)?, &format!("read all of {top}"))?;
    let mut sections: Vec<_> = tree.at(top).map(|top| tree.subtree(top.id())).unwrap_or_default();
    sections.retain(|section| !section.is_trashed());
    let templates = sections.iter().filter_map(|section| section.row.template_id).collect();
    let templates = crate::page::related(ctx, &View::at(Stage::Draft), templates).await?;
    let held = |section: &Arc<Section>| HeldSection {
        section: section.clone(),
        title: section.row.title.clone(),
        locale: section.row.locale.clone(),
        template: section.row.template_id.and_then(|id| templates.get(&id)).cloned(),
        render: section.row.render.as_deref().and_then(|json| serde_json::from_str(json).ok()).unwrap_or_default(),
    };
    Ok(Subtree { sections: sections.into_iter().map(held).collect(), pages: pages::read(ctx, top).await? })
}
