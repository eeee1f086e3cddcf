//! Templates and libraries, and the sections that they serve.

use std::{
    cmp::Reverse,
    sync::atomic::{AtomicBool, Ordering},
};

use deckle_entities::page::{self, Column};
use sea_orm::sea_query::{Expr, ExprTrait};

use super::{Cohort, Page, View, column, find, load_placed, revision, translation};
use crate::{
    Context, PageKind, Result, Sharing, batch::Cells, cache::Key, section::Section, store::among, validate::Faults,
};

const FIELD: &str = "input.template";
const LONGEST_CHAIN: usize = 20;

pub fn serves(shared: &page::Model, kind: PageKind, section: &Section) -> bool {
    shared.kind == kind
        && match shared.sharing {
            Sharing::Private => shared.section_id == section.id(),
            Sharing::SemiPrivate => section.is_within(shared.section_id),
            Sharing::Public => true,
        }
}

/// The condition under which a page serves the section.
pub(super) fn serving(section: &Section) -> Expr {
    let from_above = among(("pages", Column::SectionId), section.lineage.iter().copied());
    column(Column::SectionId)
        .eq(section.id())
        .or(column(Column::Sharing).eq(Sharing::SemiPrivate).and(from_above))
        .or(column(Column::Sharing).eq(Sharing::Public))
}

/// The templates set on the section and above it, nearest first.
fn inherited(ctx: &Context, section: &Section) -> Vec<i64> {
    ctx.depend_on_section(section);
    let tree = ctx.unnoted_tree();
    section.lineage.iter().rev().filter_map(|id| tree.get(*id)?.row.template_id).collect()
}

fn candidates(ctx: &Context, page: &super::Loaded) -> Vec<i64> {
    let from_sections = if page.row.kind == PageKind::Page { inherited(ctx, &page.section) } else { Vec::new() };
    page.revision.template_id.into_iter().chain(from_sections).collect()
}

/// The page's own template, else its section's. Sharing is checked again, since either may have moved.
pub async fn template(ctx: &Context, page: &Page) -> Result<Option<Page>> {
    let cohort = page.cohort();
    let ids = || cohort.members.iter().flat_map(|member| candidates(ctx, member)).collect();
    let templates = cohort.templates.get_or_try_init(|| translation::with_equivalents(ctx, page.view(), ids())).await?;
    Ok(first_usable(ctx, templates, &candidates(ctx, &page.data), page.section()))
}

/// The first of `ids` that serves the section, as its equivalent in the view's locale if that serves it too.
fn first_usable(ctx: &Context, templates: &[Page], ids: &[i64], section: &Section) -> Option<Page> {
    let usable: Vec<_> = templates.iter().filter(|it| serves(it.row(), PageKind::Template, section)).collect();
    let chosen = *ids.iter().find_map(|id| usable.iter().find(|template| template.id() == *id))?;
    let translated =
        chosen.view().locale.as_ref().and_then(|locale| translation::best_among(ctx, &usable, chosen, locale));
    Some(translated.unwrap_or(chosen).clone())
}

/// Sections have no cohort. So the first that is asked loads its own templates, and the second those of all.
#[derive(Default)]
pub(crate) struct SectionTemplates {
    is_asked: AtomicBool,
    all: Cells<View, Vec<Page>>,
}

/// The template of the section's pages that have none of their own.
pub async fn section_template(ctx: &Context, section: &Section, view: &View) -> Result<Option<Page>> {
    let ids = inherited(ctx, section);
    // A writer may have changed them since it last asked.
    if ids.is_empty() || ctx.is_writing() || !ctx.section_templates.is_asked.swap(true, Ordering::Relaxed) {
        return Ok(first_usable(ctx, &translation::with_equivalents(ctx, view, ids.clone()).await?, &ids, section));
    }
    let (tree, cell) = (ctx.unnoted_tree(), ctx.section_templates.all.at(view.clone()));
    let all_ids = || tree.all().filter_map(|section| section.row.template_id).collect();
    let templates = cell.get_or_try_init(|| translation::with_equivalents(ctx, view, all_ids())).await?;
    Ok(first_usable(ctx, templates, &ids, section))
}

/// The libraries that serve the page: its own section's, those above it, then the public ones elsewhere.
/// Each comes after its equivalent in the view's locale, or else in the page's.
pub(super) async fn libraries<'a>(ctx: &Context, page: &'a Page) -> Result<Vec<&'a Page>> {
    let cohort = page.cohort();
    let load_all = || async {
        let above = cohort.members.iter().flat_map(|member| member.section.lineage.iter().copied());
        let near = among(("pages", Column::SectionId), above).or(column(Column::Sharing).eq(Sharing::Public));
        let found =
            load_placed(ctx, cohort.view.stage, column(Column::Kind).eq(PageKind::Library).and(near), Key::Shared)
                .await?;
        Result::<_>::Ok(Cohort::of(found, &cohort.view))
    };
    let all = cohort.libraries.get_or_try_init(load_all).await?;
    let mut usable: Vec<_> = all.iter().filter(|it| serves(it.row(), PageKind::Library, page.section())).collect();
    usable.sort_by_key(|library| {
        let row = library.row();
        let depth = page.section().lineage.iter().position(|id| *id == row.section_id);
        (Reverse(depth), row.position, &row.path_key)
    });
    let locale = cohort.view.locale.as_deref().unwrap_or(page.locale());
    let translated_first =
        |library: &&'a Page| [translation::best_among(ctx, &usable, library, locale), Some(*library)];
    Ok(usable.iter().flat_map(translated_first).flatten().collect())
}

/// Where to look for what the page lacks: its chain of templates, then its libraries.
pub async fn suppliers(ctx: &Context, page: &Page) -> Result<Vec<Page>> {
    let mut found: Vec<Page> = Vec::new();
    while let Some(next) = template(ctx, found.last().unwrap_or(page)).await?
        && found.iter().all(|seen| seen.id() != next.id())
    {
        found.push(next);
    }
    found.extend(libraries(ctx, page).await?.into_iter().cloned());
    Ok(found)
}

/// The id of the template that `wanted` names, for the page `user` or for the section itself.
pub async fn choose_template(
    ctx: &Context,
    wanted: Option<&str>,
    current: Option<i64>,
    section: &Section,
    user: Option<i64>,
    faults: &mut Faults,
) -> Result<Option<i64>> {
    let Some(wanted) = wanted else { return Ok(None) };
    let Some((template, _)) = faults.reference(FIELD, find::resolve(ctx, FIELD, wanted).await)? else {
        return Ok(current);
    };
    if Some(template.id) == current {
        return Ok(current);
    }
    if template.kind != PageKind::Template {
        faults.add(FIELD, format!("{} is not a template", template.path));
    } else if !serves(&template, PageKind::Template, section) {
        faults.add(FIELD, format!("{} is not shared with the section {}", template.path, section.path()));
    } else if let Some(fault) = chain_fault(ctx, &template, user).await? {
        faults.add(FIELD, fault);
    }
    Ok(Some(template.id))
}

async fn chain_fault(ctx: &Context, first: &page::Model, user: Option<i64>) -> Result<Option<String>> {
    let mut template = first.clone();
    for _ in 0..LONGEST_CHAIN {
        if Some(template.id) == user {
            return Ok(Some(format!("{} would make a cycle of templates", first.path)));
        }
        let above = revision::by_id(ctx, template.draft_revision_id).await?.template_id;
        match find::row_by_id(ctx, above).await? {
            Some(above) => template = above,
            None => return Ok(None),
        }
    }
    Ok(Some(format!("would make a chain of more than {LONGEST_CHAIN} templates")))
}
