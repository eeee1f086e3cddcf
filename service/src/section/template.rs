//! One template for all of a section's pages.

use std::sync::Arc;

use super::{Section, SectionInput, resolve, save};
use crate::{Context, Permission, Result, page};

/// Sets the section's template, and takes their own from the pages and sections in it. Standalone sections further down
/// keep theirs, and so do those that the template is not shared with.
pub async fn set_template(ctx: &Context, section: &str, template: Option<String>) -> Result<Arc<Section>> {
    ctx.caller().require_login()?;
    let section = resolve(ctx, "section", section).await?;
    let path = section.path();
    ctx.approve(Permission::Publish, &section, path.as_str(), &format!("set the template of {path}")).await?;
    let only = |template| SectionInput { template: Some(template), ..SectionInput::default() };
    let top = save(ctx, &path.encoded(), only(template)).await.map_err(|mut error| {
        error.fields.iter_mut().for_each(|fault| fault.field = fault.field.replace("input.template", "template"));
        error.message = error.message.replace("input.template", "template");
        error
    })?;

    let chosen = page::row_by_id(ctx, top.row.template_id).await?;
    if let Some(draft) = chosen.as_ref().filter(|template| template.live_revision_id.is_none()) {
        ctx.warn(format!("Readers get nothing from {} until it is published.", draft.path));
    }
    let below: Vec<_> = ctx.tree().subtree(top.id()).into_iter().cloned().collect();
    let mut served = Vec::new();
    for inner in below.iter().filter(|inner| inner.site_id == top.site_id && !inner.is_trashed()) {
        if let Some(template) = chosen.as_ref().filter(|it| !page::serves(it, crate::PageKind::Template, inner)) {
            ctx.warn(format!("{} is left as it was, since {} is not shared with it.", inner.path(), template.path));
            continue;
        }
        if inner.id() != top.id() && inner.row.template_id.is_some() {
            save(ctx, &inner.path().encoded(), only(None)).await?;
        }
        served.push(inner.id());
    }
    Box::pin(page::drop_templates(ctx, served)).await.map(|()| top)
}
