//! Reads the record of links, for pages that the caller may read.

use deckle_entities::{
    LinkKind,
    link::{Column, Entity, Model},
    page, revision,
};
use sea_orm::{
    ColumnTrait, ConnectionTrait, FromQueryResult, Iterable,
    sea_query::{Expr, ExprTrait, Query},
};

use super::{Base, Target, WrittenIn};
use crate::{
    Context, Error, Listing, PageKind, Result, Window,
    page::{Order, Page, Stage, View, column, list_where, readable},
    validate::Faults,
};

/// A link, with what matters of the page that holds it.
pub(super) struct Recorded {
    pub link: Model,
    pub page_path: String,
    pub page_path_key: String,
    pub page_kind: PageKind,
    section_id: i64,
}

impl Recorded {
    pub fn on(page: &Page, link: Model) -> Self {
        Self {
            link,
            page_path: page.path().into(),
            page_path_key: page.row().path_key.clone(),
            page_kind: page.kind(),
            section_id: page.section().id(),
        }
    }

    /// None for what is no link to a page of these sites.
    pub fn target(&self, ctx: &Context) -> Result<Option<Target>> {
        let Model { kind, target, written_in, .. } = &self.link;
        let written_in: Vec<WrittenIn> =
            serde_json::from_str(written_in.as_deref().unwrap_or("[]")).map_err(Error::internal)?;
        let base = Base::new(ctx, ctx.section(self.section_id)?, &written_in);
        Ok(match kind {
            LinkKind::Path | LinkKind::CrossReference => Some(base.path(target)),
            LinkKind::Name => Some(base.name(target)),
            LinkKind::Address => base.address(ctx, target),
            LinkKind::Include | LinkKind::Tag => None,
        })
    }
}

/// Pages that have such a link in some revision. It lets the database start from the index on names.
pub(super) fn holding(links: Expr) -> Expr {
    column(page::Column::Id).in_subquery(Query::select().column(Column::PageId).from(Entity).and_where(links).take())
}

fn in_revision() -> Expr {
    Expr::col((Entity, Column::RevisionId)).equals((revision::Entity, revision::Column::Id))
}

/// The links that meet `links`, in the revisions at the stage of the pages that meet `pages`.
pub(super) async fn load(ctx: &Context, stage: Stage, pages: Expr, links: Expr) -> Result<Vec<Recorded>> {
    let mut query = readable(ctx, stage, pages).await?;
    query
        .inner_join(Entity, in_revision().and(links))
        .columns(Column::iter().map(|column| (Entity, column)))
        .expr_as(column(page::Column::Path), "page_path")
        .expr_as(column(page::Column::PathKey), "page_path_key")
        .expr_as(column(page::Column::Kind), "page_kind")
        .expr_as(column(page::Column::SectionId), "section_id");
    let rows = ctx.db.query_all(&query).await?;
    rows.iter()
        .map(|row| {
            Ok(Recorded {
                link: Model::from_query_result(row, "")?,
                page_path: row.try_get("", "page_path")?,
                page_path_key: row.try_get("", "page_path_key")?,
                page_kind: row.try_get("", "page_kind")?,
                section_id: row.try_get("", "section_id")?,
            })
        })
        .collect()
}

/// The pages, templates and libraries whose own content has the tag.
pub async fn pages_using(ctx: &Context, tag: &str, stage: Stage, window: &Window) -> Result<Listing<Page>> {
    let mut faults = Faults::default();
    faults.name("tag", tag);
    faults.finish()?;
    let uses = ColumnTrait::eq(&Column::Kind, LinkKind::Tag).and(ColumnTrait::eq(&Column::NameKey, tag));
    let at_stage = Query::select().expr(Expr::cust("1")).from(Entity).and_where(in_revision().and(uses.clone())).take();
    let mut condition = holding(uses).and(Expr::exists(at_stage));
    if stage == Stage::Draft {
        condition = condition.and(ctx.held(("pages", page::Column::SectionId)));
    }
    list_where(ctx, condition, Order::Path, &View::at(stage), window).await
}
