//! The pages of one type.
//!
//! A list walks the index of its order and tests each page, until it has enough. Where the type or a condition holds
//! for few pages, that walk would be long, so it starts from those pages and sorts them.

use sea_orm::{
    ConnectionTrait,
    sea_query::{Expr, ExprTrait, Query, SelectStatement},
};

use super::{
    Filter, InOrder, ROW, col,
    filter::{Builder, Range},
    index::VALUES,
};
use crate::{
    Context, Error, Listing, PageKind, Result, Window,
    cache::Key,
    listing::{By, Sort},
    page::{
        self, Page, View,
        filter::has_type,
        list as pages, rulings,
        select::{self, Row},
        selection::Selecting,
        translation, under,
    },
};

/// Up to so many rows are quick to sort.
const FEW: u64 = 1000;
const START: &str = "start";

#[derive(Clone, Debug)]
pub enum Order {
    Page(page::Order),
    /// By a [`Column`](crate::content_type::Column)'s name. A page without a value counts as the greatest.
    Column {
        name: String,
        descending: bool,
    },
}

pub async fn list(
    ctx: &Context,
    type_name: &str,
    filter: &Filter,
    order: &Order,
    view: &View,
    window: &Window,
) -> Result<Listing<Page>> {
    let model = ctx.model();
    let of = model.page_type(type_name).map_err(Error::not_found)?;
    let selecting = pages::begin(ctx, filter.page.as_ref(), view).await?;
    let Selecting { view, path, .. } = &selecting;
    let (condition, mut ranges) = Builder::run(ctx, &model, view, of, filter).await?;
    let condition = condition
        .add(has_type(of.id).and(col("pages", "kind").eq(PageKind::Page)))
        .add_option(view.locale.as_ref().map(|locale| translation::preferred(ctx, view.stage, locale)))
        .add_option(path.as_ref().map(|path| under("pages", path)))
        .add_option(pages::within_keys(ctx, view));
    rulings::judge(ctx, view.stage, &condition).await?;
    let readable = |from| select::with_columns(select::visible_in(ctx, view.stage, from).cond_where(condition).take());

    let rows = match order {
        Order::Page(order) => {
            ranges.push(Range { table: VALUES, slot: of.slot(), rows: Expr::cust("1 = 1") });
            let from = few(ctx, ranges).await?.unwrap_or_else(select::all_pages);
            order
                .sort(ctx, view.stage)
                .fetch_cells(ctx, Key::Pages, readable(from), window, |row| select::as_seen(ctx, row))
                .await?
        }
        Order::Column { name, descending } => {
            let slot = model.columns(of).iter().find(|column| column.name == *name).map(|column| column.slot);
            let slot = slot.ok_or_else(|| Error::invalid("orderBy", format!("is not an order of {type_name}")))?;
            let query = readable(ordered_by(ctx, slot, ranges).await?).expr(col(ROW, "sort_key")).take();
            let columns = vec![
                By::Text(col(ROW, "sort_key"), |(_, key): &(Row, String)| key),
                By::Number(col(ROW, "page_id"), |((page, _), _): &(Row, String)| page.id),
            ];
            let sort = Sort {
                name: format!("{slot:x}{}", if *descending { "-" } else { "" }),
                columns,
                descending: *descending,
            };
            let rows = sort.fetch_cells(ctx, Key::Pages, query, window, |(row, _)| select::as_seen(ctx, row)).await?;
            rows.convert(|rows| Ok(rows.into_iter().map(|(row, _)| row).collect()))?
        }
    };
    let listing = pages::as_cohort(ctx, rows, view)?;
    selecting.end(ctx, &listing.items).await.map(|()| listing)
}

/// Pages, each with its row in the slot as `ROW`.
async fn ordered_by(ctx: &Context, slot: i64, ranges: Vec<Range>) -> Result<SelectStatement> {
    let (own, others): (Vec<_>, Vec<_>) = ranges.into_iter().partition(|range| range.slot == slot);
    let mut from = match few(ctx, others).await? {
        Some(mut from) => {
            let same = |column| col(ROW, column).eq(col(START, column));
            let on = same("page_id").and(same("revision_id")).and(col(ROW, "ordinal").eq(0i32));
            from.then_join(ctx, VALUES, ROW, on).take()
        }
        None => with_pages(ctx, Query::select().from_as(VALUES, ROW), ROW),
    };
    let rows = own.into_iter().map(|range| range.rows).fold(col(ROW, "slot").eq(slot), ExprTrait::and);
    Ok(from.and_where(rows).take())
}

/// The pages of the first range that has few rows.
async fn few(ctx: &Context, ranges: Vec<Range>) -> Result<Option<SelectStatement>> {
    for Range { table, slot, rows } in ranges {
        let mut range = Query::select();
        range.columns([(ROW, "page_id"), (ROW, "revision_id")]).from_as(table, ROW);
        range.and_where(col(ROW, "slot").eq(slot).and(rows));
        let beyond = range.clone().limit(1).offset(FEW).take();
        if ctx.db.query_one(&beyond).await?.is_none() {
            return Ok(Some(with_pages(ctx, Query::select().from_subquery(range.distinct().take(), START), START)));
        }
    }
    Ok(None)
}

fn with_pages(ctx: &Context, rows: &mut SelectStatement, alias: &'static str) -> SelectStatement {
    rows.then_join(ctx, "pages", "pages", col("pages", "id").eq(col(alias, "page_id")));
    rows.and_where(col(alias, "revision_id").eq(col("revisions", "id"))).take()
}
