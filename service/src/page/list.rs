use deckle_entities::page::{self, Column};
use sea_orm::{
    EntityTrait,
    sea_query::{Condition, ExprTrait, IntoCondition},
};

use super::{
    Cohort, Filter, Loaded, Page, Stage, View, column, filter, rulings,
    select::{self, Row},
    selection::Selecting,
    template, translation, under,
};
use crate::{
    Context, Listing, PageKind, Path, Result, Window,
    cache::Key,
    listing::{By, Sort},
    preview::Live,
    section::{self, Section},
    validate,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Position,
    Path,
    TitleAsc,
    TitleDesc,
    PublishedAtAsc,
    PublishedAtDesc,
    UpdatedAtDesc,
}

impl Order {
    pub(super) fn sort(self, ctx: &Context, stage: Stage) -> Sort<Row> {
        let id = || By::Number(column(Column::Id), |(page, _): &Row| page.id);
        let path = || By::Text(column(Column::PathKey), |(page, _): &Row| &page.path_key);
        let position = By::Number(column(Column::Position), |(page, _): &Row| page.position);
        let published = By::Number(column(Column::PublishedAt), |(page, _): &Row| page.published_at);
        let (title, updated) = match stage {
            Stage::Published => (
                By::Text(ctx.live("pages", Live::SortTitle), |(page, _): &Row| &page.live_sort_title),
                By::Number(ctx.live("pages", Live::UpdatedAt), |(page, _): &Row| page.live_updated_at),
            ),
            Stage::Draft => (
                By::Text(column(Column::DraftSortTitle), |(page, _): &Row| &page.draft_sort_title),
                By::Number(column(Column::DraftUpdatedAt), |(page, _): &Row| page.draft_updated_at),
            ),
        };
        let (name, columns, descending) = match self {
            Self::Position => ("position", vec![position, path()], false),
            Self::Path => ("path", vec![path()], false),
            Self::TitleAsc => ("title", vec![title, id()], false),
            Self::TitleDesc => ("-title", vec![title, id()], true),
            Self::PublishedAtAsc => ("published", vec![published, id()], false),
            Self::PublishedAtDesc => ("-published", vec![published, id()], true),
            Self::UpdatedAtDesc => ("-updated", vec![updated, id()], true),
        };
        Sort { name, columns, descending }
    }
}

pub async fn list(ctx: &Context, filter: &Filter, order: Order, view: &View, window: &Window) -> Result<Listing<Page>> {
    let (selecting, condition) = matching(ctx, filter, view).await?;
    let scope = scope(ctx, filter, &selecting.view).await?;
    selected(ctx, selecting, condition, scope, order, window).await
}

/// The narrowest key for the pages that a filter could match.
async fn scope(ctx: &Context, filter: &Filter, view: &View) -> Result<Key> {
    // By locale, a page stands in for its equivalents, wherever each of them is.
    let (Some(text), None) = (filter.section.as_ref().or(filter.under.as_ref()), &view.locale) else {
        return Ok(Key::Pages);
    };
    Ok(match section::follow(ctx, &validate::reference("where", text)?).await? {
        Some(section) if filter.section.is_some() => Key::In(section.id()),
        Some(section) => {
            ctx.depend_on([Key::Sections]);
            Key::Under(section.id())
        }
        None => Key::Sections,
    })
}

/// The filter as a condition, in the view that the handlers want.
pub(super) async fn matching(ctx: &Context, filter: &Filter, view: &View) -> Result<(Selecting, Condition)> {
    let selecting = begin(ctx, Some(filter), view).await?;
    let view = &selecting.view;
    let preferred = view.locale.as_ref().map(|locale| translation::preferred(ctx, view.stage, locale));
    let condition = filter::condition(ctx, filter, view).await?.add_option(preferred);
    Ok((selecting, condition))
}

/// The condition, within the path that a handler wants and, for drafts, the caller's keys.
pub(super) fn narrowed(ctx: &Context, selecting: &Selecting, condition: impl IntoCondition) -> Condition {
    let below = selecting.path.as_ref().map(|path| under("pages", path));
    condition.into_condition().add_option(below).add_option(within_keys(ctx, &selecting.view))
}

/// Asks the handlers before a list.
pub(super) async fn begin(ctx: &Context, filter: Option<&Filter>, view: &View) -> Result<Selecting> {
    let named =
        filter.and_then(|it| it.section.as_ref().or(it.under.as_ref())).and_then(|text| section_path(ctx, text));
    let selecting = Selecting::begin(ctx, true, named.as_ref(), view).await?;
    let view = &selecting.view;
    if view.locale.is_some() {
        // The list's conditions look at a page's equivalents, so handlers must have ruled on those.
        rulings::judge(ctx, view.stage, &column(Column::TranslationGroup).is_not_null().into_condition()).await?;
    }
    Ok(selecting)
}

fn section_path(ctx: &Context, reference: &str) -> Option<Path> {
    match crate::validate::id(reference) {
        Some(id) => Some(ctx.section(id).ok()?.path().clone()),
        None => Path::parse(reference).ok(),
    }
}

async fn selected(
    ctx: &Context,
    selecting: Selecting,
    condition: impl IntoCondition,
    scope: Key,
    order: Order,
    window: &Window,
) -> Result<Listing<Page>> {
    let listing =
        fetch_within(ctx, scope, narrowed(ctx, &selecting, condition), order, &selecting.view, window).await?;
    selecting.end(ctx, &listing.items).await.map(|()| listing)
}

/// Whether the database holds no page at all, not even in the trash. For admins.
pub async fn none_exist(ctx: &Context) -> Result<bool> {
    ctx.caller().require_admin()?;
    Ok(page::Entity::find().one(&ctx.db).await?.is_none())
}

/// The pages directly in the section.
pub async fn list_in(
    ctx: &Context,
    section: &Section,
    order: Order,
    view: &View,
    window: &Window,
) -> Result<Listing<Page>> {
    let condition = column(Column::SectionId).eq(section.id()).and(column(Column::Kind).eq(PageKind::Page));
    let selecting = Selecting::begin(ctx, true, Some(section.path()), view).await?;
    ctx.depend_on_section(section);
    selected(ctx, selecting, condition, Key::In(section.id()), order, window).await
}

/// A list of drafts holds nothing else, so that a live page is never taken for the newest revision.
pub(super) fn within_keys(ctx: &Context, view: &View) -> Option<sea_orm::sea_query::Expr> {
    (view.stage == Stage::Draft).then(|| ctx.held((page::Entity, Column::SectionId)))
}

/// The templates or libraries that are shared with the section.
pub async fn usable_in(
    ctx: &Context,
    section: &Section,
    kind: PageKind,
    view: &View,
    window: &Window,
) -> Result<Listing<Page>> {
    fetch(ctx, column(Column::Kind).eq(kind).and(template::serving(section)), Order::Path, view, window).await
}

/// The pages that meet the condition and that the caller may read.
pub async fn fetch(
    ctx: &Context,
    condition: impl IntoCondition,
    order: Order,
    view: &View,
    window: &Window,
) -> Result<Listing<Page>> {
    fetch_within(ctx, Key::Pages, condition, order, view, window).await
}

/// `scope` covers every page that could meet the condition.
async fn fetch_within(
    ctx: &Context,
    scope: Key,
    condition: impl IntoCondition,
    order: Order,
    view: &View,
    window: &Window,
) -> Result<Listing<Page>> {
    let query = select::with_columns(select::readable(ctx, view.stage, condition).await?);
    let sort = order.sort(ctx, view.stage);
    as_cohort(ctx, sort.fetch_cells(ctx, scope, query, window, |row| select::as_seen(ctx, row)).await?, view)
}

pub(super) fn as_cohort(ctx: &Context, rows: Listing<Row>, view: &View) -> Result<Listing<Page>> {
    rows.convert(|rows| {
        let loaded = rows.into_iter().map(|(row, revision)| Loaded::new(ctx, row, revision));
        Ok(Cohort::of(loaded.collect::<Result<_>>()?, view))
    })
}
