//! Pages that are equivalents of each other in different locales.

use std::sync::Arc;

use deckle_entities::page::{self, Column};
use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter, QueryOrder,
    sea_query::{CaseStatement, Expr, ExprTrait, Func, Order, Query, SelectStatement, SubQueryStatement},
};

use super::{Cohort, Loaded, Page, Stage, View, column, find, load, load_ids, load_placed, select::visible};
use crate::{Action, Context, Result, cache::Key, change::Entry, section::Section, store::among, validate::Faults};

const FIELD: &str = "input.translationOf";

async fn groups_of<'a>(ctx: &Context, stage: Stage, pages: impl Iterator<Item = &'a Loaded>) -> Result<Vec<Loaded>> {
    let groups: Vec<_> = pages.filter_map(|page| page.row.translation_group).collect();
    if groups.is_empty() {
        return Ok(Vec::new());
    }
    let mut found = load_placed(ctx, stage, among(Column::TranslationGroup, groups), Key::Places).await?;
    found.sort_by(|a, b| (&a.row.locale, a.row.id).cmp(&(&b.row.locale, b.row.id)));
    Ok(found)
}

/// The page's equivalents, by locale.
pub async fn translations(ctx: &Context, page: &Page) -> Result<Vec<Page>> {
    let cohort = page.cohort();
    let load_all = || async {
        let members: Vec<&Loaded> = cohort.members.iter().map(Arc::as_ref).collect();
        Result::<_>::Ok(Cohort::of(groups_of(ctx, cohort.view.stage, members.into_iter()).await?, &cohort.view))
    };
    let all = cohort.translations.get_or_try_init(load_all).await?;
    let group = page.row().translation_group;
    Ok(all.iter().filter(|other| other.row().translation_group == group && other.id() != page.id()).cloned().collect())
}

/// Each page's best equivalent in the view's locale, or else the page itself.
pub(super) async fn equivalents(ctx: &Context, view: &View, pages: Vec<Loaded>) -> Result<Vec<Arc<Loaded>>> {
    let Some(wanted) = &view.locale else { return Ok(pages.into_iter().map(Arc::new).collect()) };
    let others: Vec<_> = Box::pin(groups_of(ctx, view.stage, pages.iter())).await?.into_iter().map(Arc::new).collect();
    let locales = ctx.locales(wanted);
    let best = |group: Option<i64>| {
        locales.iter().find_map(|tag| {
            others.iter().find(|other| other.row.translation_group == group && other.row.locale.as_ref() == Some(tag))
        })
    };
    Ok(pages.into_iter().map(|page| best(page.row.translation_group).cloned().unwrap_or_else(|| page.into())).collect())
}

/// The page's best equivalent in the locale among `others`.
pub(super) fn best_among<'a>(ctx: &Context, others: &[&'a Page], page: &Page, wanted: &str) -> Option<&'a Page> {
    let group = page.row().translation_group?;
    ctx.locales(wanted).iter().find_map(|tag| {
        others.iter().copied().find(|other| other.row().translation_group == Some(group) && other.locale() == tag)
    })
}

/// The visible pages with these ids, and their equivalents if the view has a locale.
pub(super) async fn with_equivalents(ctx: &Context, view: &View, ids: Vec<i64>) -> Result<Vec<Page>> {
    if ids.is_empty() {
        return Ok(Vec::new());
    }
    let mut found = load_ids(ctx, view.stage, ids).await?;
    if view.locale.is_some() {
        let groups = groups_of(ctx, view.stage, found.iter()).await?;
        found.retain(|page| page.row.translation_group.is_none());
        found.extend(groups);
    }
    Ok(Cohort::of(found, view))
}

/// The visible equivalents, as `other`, of the row of `pages`.
pub(super) fn others(ctx: &Context, stage: Stage) -> SelectStatement {
    Query::select()
        .expr(Expr::cust("1"))
        .from_as(page::Entity, "other")
        .and_where(Expr::col(("other", Column::TranslationGroup)).eq(column(Column::TranslationGroup)))
        .and_where(visible(ctx, "other", stage))
        .take()
}

/// Keeps one page of each group in a list: the best in the locale's chain, else the source, else the oldest.
pub(super) fn preferred(ctx: &Context, stage: Stage, wanted: &str) -> Expr {
    // A list of drafts holds only pages within the caller's keys, so no other can stand in for them.
    best_of_group(
        ctx,
        stage,
        &ctx.locales(wanted),
        (stage == Stage::Draft).then(|| ctx.held(("other", Column::SectionId))),
    )
}

/// The same among all visible pages, for a list that holds live pages beside drafts.
pub(super) fn best_visible(ctx: &Context, stage: Stage, wanted: &str) -> Expr {
    best_of_group(ctx, stage, &ctx.locales(wanted), None)
}

/// The id of the page that `equivalents` would give for the row of `table`.
pub(super) fn best_id(ctx: &Context, stage: Stage, table: &'static str, wanted: &str) -> Expr {
    let in_locale = |tag: String| {
        let equivalent = Query::select()
            .column(("other", Column::Id))
            .from_as(page::Entity, "other")
            .and_where(Expr::col(("other", Column::TranslationGroup)).equals((table, Column::TranslationGroup)))
            .and_where(Expr::col(("other", Column::Locale)).eq(tag).and(visible(ctx, "other", stage)))
            .order_by(("other", Column::Id), Order::Asc)
            .limit(1)
            .take();
        Expr::from(SubQueryStatement::from(equivalent))
    };
    Func::coalesce(ctx.locales(wanted).into_iter().map(in_locale).chain([Expr::col((table, Column::Id))])).into()
}

/// Keeps the source of each group, or the oldest page where the caller cannot read that.
pub(super) fn sources(ctx: &Context, stage: Stage) -> Expr {
    best_of_group(ctx, stage, &[], None)
}

/// `listed` is a condition on the equivalents that take part.
fn best_of_group(ctx: &Context, stage: Stage, locales: &[String], listed: Option<Expr>) -> Expr {
    let rank = |table: &'static str| {
        let locales = locales.iter().map(|tag| Expr::col((table, Column::Locale)).eq(tag));
        let source = Expr::col((table, Column::Id)).equals((table, Column::TranslationGroup));
        let (mut case, mut rank) = (CaseStatement::new(), 0);
        for condition in locales.chain([source]) {
            case = case.case(condition, Expr::cust(rank.to_string()));
            rank += 1;
        }
        Expr::Case(Box::new(case.finally(Expr::cust(rank.to_string()))))
    };
    let older = Expr::col(("other", Column::Id)).lt(column(Column::Id));
    let better = rank("other").lt(rank("pages")).or(rank("other").eq(rank("pages")).and(older));
    let rivals = others(ctx, stage).and_where(better).and_where_option(listed).take();
    column(Column::TranslationGroup).is_null().or(Expr::exists(rivals).not())
}

/// Puts `row` into the group of the page that `source` names.
pub(super) async fn link(ctx: &Context, row: &mut page::Model, source: &str, faults: &mut Faults) -> Result<()> {
    let Some((source, section)) = faults.reference(FIELD, find::resolve(ctx, FIELD, source).await)? else {
        return Ok(());
    };
    if source.id == row.id {
        faults.add(FIELD, "a page cannot be a translation of itself");
    } else if source.kind != row.kind {
        faults.add(FIELD, format!("{} is another kind of page", source.path));
    } else {
        let group = source.translation_group.unwrap_or(source.id);
        let linked =
            page::Model { translation_group: Some(group), locale: pinned(&source, &section), ..source.clone() };
        if ctx.update_page(&source, &linked).await? {
            ctx.record(Entry::page(Action::PageUpdated, &linked));
        }
        row.translation_group = Some(group);
    }
    Ok(())
}

/// A page with translations states its locale, so that queries need not look at its section.
pub(super) fn pinned(row: &page::Model, section: &Section) -> Option<String> {
    Some(row.locale.clone().unwrap_or_else(|| section.locale().into()))
}

pub(super) async fn refuse_twin(ctx: &Context, row: &page::Model, faults: &mut Faults) -> Result<()> {
    let (Some(group), Some(tag)) = (row.translation_group, &row.locale) else { return Ok(()) };
    let twin = column(Column::TranslationGroup).eq(group).and(column(Column::Locale).eq(tag));
    if let Some(twin) = load(ctx, Stage::Draft, twin.and(column(Column::Id).ne(row.id))).await?.first() {
        faults.add("input.locale", format!("{} is already this page's equivalent in {tag}", twin.row.path));
    }
    Ok(())
}

/// Equivalents stand in for each other, so a template among pages would be served as a page.
pub(super) async fn refuse_other_kind(ctx: &Context, row: &page::Model, faults: &mut Faults) -> Result<()> {
    let Some(group) = row.translation_group else { return Ok(()) };
    let others = column(Column::TranslationGroup).eq(group).and(column(Column::Id).ne(row.id));
    if page::Entity::find().filter(others).one(&ctx.db).await?.is_some() {
        faults.add("input.kind", "must be that of the page's translations; set translationOf to null to unlink it");
    }
    Ok(())
}

/// When a group's source leaves, the oldest of the rest takes its place, so that the two cannot merge again.
pub(super) async fn hand_over(ctx: &Context, leaving: i64) -> Result<()> {
    let rest = ColumnTrait::eq(&Column::TranslationGroup, leaving).and(ColumnTrait::ne(&Column::Id, leaving));
    if let Some(heir) = page::Entity::find().filter(rest.clone()).order_by_asc(Column::Id).one(&ctx.db).await? {
        let regroup = page::Entity::update_many().col_expr(Column::TranslationGroup, Expr::val(heir.id));
        regroup.filter(rest).exec(&ctx.db).await?;
    }
    Ok(())
}
