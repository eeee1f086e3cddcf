//! The pages that refer to a page.

use std::collections::HashMap;

use sea_orm::{
    ConnectionTrait,
    sea_query::{Asterisk, Condition, Expr, ExprTrait, Func, Query, SelectStatement},
};

use super::{InOrder, ROW, col, index::REFERENCES};
use crate::{
    Context, Error, Listing, PageKind, Result, Window,
    listing::{By, Key, Sort},
    page::{Cohort, Page, filter::has_type, rulings, select, translation},
    store::among,
};

/// Which references count.
#[derive(Clone, Debug, Default)]
pub struct Referrers {
    pub content_type: Option<String>,
    /// One of that type's own fields.
    pub field: Option<String>,
}

/// One question, which is answered for a whole cohort.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Batch {
    type_id: Option<i64>,
    field_id: Option<i64>,
    size: usize,
    after: String,
}

/// By the anchor of a target: the first pages after the cursor, and how many there are in all.
pub(super) type Found = HashMap<i64, (Vec<Page>, i64)>;

/// By path. In a locale, a reference to any equivalent counts, and each group is listed once.
pub async fn referenced_by(ctx: &Context, page: &Page, which: &Referrers, window: &Window) -> Result<Listing<Page>> {
    let columns = vec![By::Text(col("pages", "path_key"), |page: &Page| &page.row().path_key)];
    let sort = Sort { name: "path", columns, descending: false };
    let (size, after) = sort.start(window)?;
    let after = if let Some(Key::Text(path)) = after.into_iter().flatten().next() { path } else { String::new() };
    let (type_id, field_id) = which.ids(ctx)?;
    let batch = Batch { type_id, field_id, size, after };
    let cell = page.cohort().typed.referrers.at(batch.clone());
    let found = cell.get_or_try_init(|| Box::pin(load(ctx, page.cohort(), &batch))).await?;
    let anchor = page.row().translation_group.filter(|_| page.view().locale.is_some()).unwrap_or(page.id());
    let (pages, total) = found.get(&anchor).cloned().unwrap_or_default();
    sort.finish(pages, window, total)
}

impl Referrers {
    fn ids(&self, ctx: &Context) -> Result<(Option<i64>, Option<i64>)> {
        let model = ctx.model();
        let of = self.content_type.as_ref().map(|name| model.page_type(name)).transpose();
        let of = of.map_err(|message| Error::invalid("type", message))?;
        let field = self.field.as_ref().map(|name| {
            of.and_then(|of| of.field(name)).ok_or_else(|| Error::invalid("field", "must be a field of the given type"))
        });
        Ok((of.map(|of| of.id), field.transpose()?.map(|field| field.id)))
    }
}

async fn load(ctx: &Context, cohort: &Cohort, batch: &Batch) -> Result<Found> {
    let pairs = pairs(ctx, cohort, batch).await?;
    let ranked = Query::select()
        .column(Asterisk)
        .expr_as(Expr::cust("COUNT(*) OVER (PARTITION BY anchor)"), "total")
        .expr_as(Expr::cust("ROW_NUMBER() OVER (PARTITION BY anchor, beyond ORDER BY path_key)"), "place")
        .from_subquery(pairs, "pairs")
        .take();
    // One row from before the cursor too, which brings the total when none follows it.
    let wanted = Expr::cust(format!("place <= {} AND (beyond = 1 OR place = 1)", batch.size + 1));
    let query =
        Query::select().columns(["anchor", "id", "total"]).from_subquery(ranked, "ranked").and_where(wanted).take();
    let mut rows: Vec<(i64, i64, i64)> = Vec::new();
    for row in ctx.db.query_all(&query).await? {
        rows.push((row.try_get_by_index(0)?, row.try_get_by_index(1)?, row.try_get_by_index(2)?));
    }
    let loaded = select::load_ids(ctx, cohort.view.stage, rows.iter().map(|(_, id, _)| *id).collect()).await?;
    let pages: HashMap<_, _> = Cohort::of(loaded, &cohort.view).into_iter().map(|page| (page.id(), page)).collect();
    let mut found = Found::new();
    for (anchor, id, total) in rows {
        let (listed, _) = found.entry(anchor).or_insert((Vec::new(), total));
        listed.extend(pages.get(&id).filter(|page| page.row().path_key > batch.after).cloned());
    }
    found.values_mut().for_each(|(pages, _)| pages.sort_by(|a, b| a.row().path_key.cmp(&b.row().path_key)));
    Ok(found)
}

/// Each target's anchor with each page that refers to it.
async fn pairs(ctx: &Context, cohort: &Cohort, batch: &Batch) -> Result<SelectStatement> {
    let view = &cohort.view;
    let mut targets: Vec<_> = cohort.members.iter().map(|member| member.row.id).collect();
    let mut from = Query::select().from_as(REFERENCES, ROW).take();
    let mut anchor = col(ROW, "target_id");
    if view.locale.is_some() {
        targets = translation::with_equivalents(ctx, view, targets).await?.iter().map(Page::id).collect();
        from.then_join(ctx, "pages", "target", col("target", "id").eq(anchor));
        anchor = Func::coalesce([col("target", "translation_group"), col("target", "id")]).into();
    }
    let typed = Condition::any().add(col("revisions", "type_id").is_not_null());
    rulings::judge(ctx, view.stage, &typed.add(col("pages", "translation_group").is_not_null())).await?;
    from.then_join(ctx, "pages", "pages", col("pages", "id").eq(col(ROW, "page_id")));
    let beyond = Expr::case(col("pages", "path_key").gt(&batch.after), Expr::cust("1")).finally(Expr::cust("0"));
    Ok(select::visible_in(ctx, view.stage, from)
        .distinct()
        .columns([("pages", "id"), ("pages", "path_key")])
        .expr_as(anchor, "anchor")
        .expr_as(Expr::Case(Box::new(beyond)), "beyond")
        .and_where(among((ROW, "target_id"), targets).and(col(ROW, "revision_id").eq(col("revisions", "id"))))
        .and_where(col("pages", "kind").eq(PageKind::Page))
        .and_where_option(batch.type_id.map(has_type))
        .and_where_option(batch.field_id.map(|id| col(ROW, "field_id").eq(id)))
        .and_where_option(view.locale.as_ref().map(|locale| translation::best_visible(ctx, view.stage, locale)))
        .take())
}
