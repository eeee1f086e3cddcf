//! A new section from a model.

use std::{collections::HashMap, sync::Arc};

use deckle_entities::section;

use super::{Section, SectionInput, create::add, ensure, handlers, resolve, save, save::apply};
use crate::{
    Access, Context, Error, Path, Permission, Result, SectionKind,
    page::{self, Copies},
    path::MAX_PATH,
    store,
    validate::{self, Faults},
};

/// Copies what the caller may read of the section to `to`, and then saves `input` on the copy.
pub async fn copy(ctx: &Context, section: &str, to: &str, input: SectionInput, publish: bool) -> Result<Arc<Section>> {
    ctx.caller().require_login()?;
    let model = resolve(ctx, "section", section).await?;
    let to = validate::path("to", to)?;
    let nearest = ctx.tree().nearest(&to)?;
    ctx.approve(Permission::Write, &nearest, to.as_str(), &format!("copy a section to {to}")).await?;
    if publish {
        ctx.approve(Permission::Publish, &nearest, to.as_str(), &format!("publish {to}")).await?;
    }
    if *nearest.path() == to || page::row_at(ctx, &to).await?.is_some() {
        return Err(Error::conflict(format!("There is already a page or a section at {to}.")));
    }
    if model.path().contains(&to) {
        return Err(Error::invalid("to", format!("lies inside {}, the section that is being copied", model.path())));
    }

    let sections = readable_sections(ctx, &model);
    let originals = page::originals(ctx, &model, &sections, publish).await?;
    let paths =
        sections.iter().map(|it| it.path().clone()).chain(originals.iter().map(|it| Path::stored(&it.row.path)));
    if paths.map(|path| to.join(&path.below(model.path())).length()).max() > Some(MAX_PATH) {
        return Err(Error::invalid("to", format!("would make a path below it longer than {MAX_PATH} characters")));
    }
    let ids = copy_sections(ctx, &sections, &to, &input).await?;

    // The copy's address decides how links are written, but its template may be a page that is yet to be copied.
    let template = SectionInput { template: input.template.clone(), ..SectionInput::default() };
    let top =
        save(ctx, &to.encoded(), SectionInput { title: None, description: None, template: None, ..input }).await?;
    let copies = Box::pin(page::copy_all(ctx, (model.path(), top.path()), &ids, originals, publish)).await?;
    repoint_templates(ctx, ids.into_values().collect(), &copies).await?;
    save(ctx, &to.encoded(), template).await
}

/// Parents first. What lies below a section that the caller cannot see has nowhere to go.
fn readable_sections(ctx: &Context, model: &Arc<Section>) -> Vec<Arc<Section>> {
    let (tree, mut found, mut next) = (ctx.tree(), vec![model.clone()], 0);
    while let Some(id) = found.get(next).map(|section| section.id()) {
        found.extend(tree.children(id).filter(|child| ctx.caller().sees(child)).cloned());
        next += 1;
    }
    found
}

/// Gives the id of each section's copy.
async fn copy_sections(
    ctx: &Context,
    sections: &[Arc<Section>],
    to: &Path,
    input: &SectionInput,
) -> Result<HashMap<i64, i64>> {
    let above = ensure(ctx, &to.parent().unwrap_or_else(Path::root), None).await?;
    let mut ids = HashMap::new();
    for original in sections {
        let mut row = section::Model { id: 0, kind: SectionKind::Native, base_url: None, ..original.row.clone() };
        let mut faults = Faults::default();
        let parent = match row.parent_id.and_then(|id| ids.get(&id)) {
            Some(id) => {
                if original.kind() == SectionKind::Standalone {
                    ctx.warn(format!(
                        "The copy of {} is NATIVE, since no two sites share a base URL.",
                        original.path()
                    ));
                }
                ctx.section(*id)?
            }
            None => {
                row.name = to.name().into();
                // A WRITE key may name a new section, but not rename it afterwards.
                let (title, description) = (input.title.clone(), input.description.clone());
                apply(&mut row, SectionInput { title, description, ..SectionInput::default() }, &mut faults);
                keep_closed(ctx, &mut row, original, &above);
                above.clone()
            }
        };
        row.parent_id = Some(parent.id());
        if row.plugins.take_if(|_| !ctx.caller().is_admin()).is_some() && ctx.caller().holds(original) {
            ctx.warn(format!("The copy of {} has no plug-ins, since only an admin may enable them.", original.path()));
        }
        handlers::before(ctx, None, &mut row, faults).await?;
        let copy = add(ctx, &parent, row, None).await?;
        handlers::after(ctx, None, &copy).await?;
        ids.insert(original.id(), copy.id());
    }
    Ok(ids)
}

/// The copy of a section that those above it close does not become readable by landing in an open one.
fn keep_closed(ctx: &Context, row: &mut section::Model, model: &Section, parent: &Section) {
    let has_other_members = model.set_access == Access::Members && model.members_of != parent.members_of;
    if model.set_access > parent.set_access || has_other_members {
        row.access = model.set_access;
    }
    let is_offline = row.offline_since.is_some() || (model.is_offline() && !parent.is_offline());
    row.offline_since = is_offline.then_some(ctx.now);
}

/// The sections are this request's own, so the record of their creation covers this.
async fn repoint_templates(ctx: &Context, sections: Vec<i64>, copies: &Copies) -> Result<()> {
    for id in sections {
        let stored = ctx.section(id)?.row.clone();
        let row = section::Model { template_id: stored.template_id.map(|id| copies.page(id)), ..stored.clone() };
        if store::update(&ctx.db, &stored, &row).await? {
            ctx.put_section(row)?;
        }
    }
    Ok(())
}
