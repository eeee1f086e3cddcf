//! Typed filters as SQL conditions. Each is true or false, never null.

use futures_util::future::BoxFuture;
use sea_orm::{
    ConnectionTrait,
    sea_query::{Condition, Expr, ExprTrait, IntoCondition, Query},
};

use super::{
    Comparison, InOrder, ROW, col,
    compare::of_revision,
    index::{REFERENCES, VALUES},
};
use crate::{
    Code, Context, Error, Result,
    content_type::{ContentType, Model, slot},
    page::{self, View, filter::has_type, find, rulings, select, translation},
    store::among,
    validate::{self, Faults},
};

/// What each thing counts as against the parts that a filter may have.
const FIELD_PARTS: usize = 4;
const REFERENCE_PARTS: usize = 20;
const DEEPEST_REFERENCE: usize = 3;

#[derive(Clone, Debug, Default)]
pub struct Filter {
    pub page: Option<page::Filter>,
    /// By the field's name.
    pub fields: Vec<(String, Test)>,
    pub and: Vec<Filter>,
    pub or: Option<Vec<Filter>>,
    pub not: Option<Box<Filter>>,
}

#[derive(Clone, Debug)]
pub enum Test {
    Value(Box<Comparison>),
    Group(Box<Filter>),
    Reference(Box<ReferenceFilter>),
}

/// Only targets that the caller may read count.
#[derive(Clone, Debug, Default)]
pub struct ReferenceFilter {
    pub eq: Option<String>,
    pub is_null: Option<bool>,
    pub page: Option<page::Filter>,
    /// By the type's name.
    pub typed: Vec<(String, Filter)>,
}

/// Rows of an index, as `ROW`, among whose revisions are all that a filter lets through.
pub(super) struct Range {
    pub table: &'static str,
    pub slot: i64,
    pub rows: Expr,
}

pub(super) struct Builder<'a> {
    ctx: &'a Context,
    model: &'a Model,
    view: &'a View,
    faults: Faults,
    ranges: Vec<Range>,
    parts: usize,
    values: usize,
    /// The references that have been followed to get here.
    depth: usize,
}

impl<'a> Builder<'a> {
    pub async fn run(
        ctx: &'a Context,
        model: &'a Model,
        view: &'a View,
        of: &ContentType,
        filter: &Filter,
    ) -> Result<(Condition, Vec<Range>)> {
        let mut builder =
            Self { ctx, model, view, faults: Faults::default(), ranges: Vec::new(), parts: 0, values: 0, depth: 0 };
        let condition = builder.build(of, of.slot(), filter, "where").await?;
        builder.faults.finish().map(|()| (condition, builder.ranges))
    }

    fn spend(&mut self, (parts, values): (usize, usize)) -> Result<()> {
        (self.parts, self.values) = (self.parts + parts, self.values + values);
        page::filter::limit((self.parts, self.values), &self.ctx.options().limits)
    }

    fn build<'b>(
        &'b mut self,
        of: &'b ContentType,
        parent: i64,
        filter: &'b Filter,
        at: &'b str,
    ) -> BoxFuture<'b, Result<Condition>> {
        Box::pin(async move {
            self.spend((1, 0))?;
            let mut all = Condition::all().add(Expr::cust("1 = 1"));
            all = all.add_option(self.of_page(filter.page.as_ref(), at).await?);
            for (name, test) in &filter.fields {
                all = all.add(self.field(of, parent, name, test, &format!("{at}.{name}")).await?);
            }
            for (index, inner) in filter.and.iter().enumerate() {
                all = all.add(self.build(of, parent, inner, &format!("{at}.and.{index}")).await?);
            }
            let certain = self.ranges.len();
            if let Some(alternatives) = &filter.or {
                let mut any = Condition::any().add(Expr::cust("1 = 0"));
                for (index, inner) in alternatives.iter().enumerate() {
                    any = any.add(self.build(of, parent, inner, &format!("{at}.or.{index}")).await?);
                }
                all = all.add(any);
            }
            if let Some(inner) = &filter.not {
                all = all.add(self.build(of, parent, inner, &format!("{at}.not")).await?.not());
            }
            self.ranges.truncate(certain);
            Ok(all)
        })
    }

    async fn of_page(&mut self, filter: Option<&page::Filter>, at: &str) -> Result<Option<Condition>> {
        let Some(filter) = filter else { return Ok(None) };
        self.spend(filter.size(&self.ctx.options().limits))?;
        let built = page::filter::condition(self.ctx, filter, self.view).await.map_err(|mut error| {
            error.fields.iter_mut().for_each(|it| it.field = it.field.replacen("where", &format!("{at}.page"), 1));
            error
        });
        self.faults.reference(at, built)
    }

    async fn field(&mut self, of: &ContentType, parent: i64, name: &str, test: &Test, at: &str) -> Result<Condition> {
        let unknown = || Error::invalid(at, format!("is not a field that {} can be filtered by", of.name));
        let (model, field) = (self.model, of.field(name).ok_or_else(unknown)?);
        let slot = slot(parent, field.id);
        match test {
            Test::Value(comparison) => {
                self.spend((FIELD_PARTS, comparison.among.as_ref().map_or(0, Vec::len)))?;
                let (condition, rows) =
                    comparison.condition(self.ctx.db.get_database_backend(), field, slot, at, &mut self.faults);
                self.ranges.extend(rows.map(|rows| Range { table: VALUES, slot, rows }));
                Ok(condition)
            }
            Test::Group(inner) => {
                self.build(field.single_group().and_then(|id| model.get(id)).ok_or_else(unknown)?, slot, inner, at)
                    .await
            }
            Test::Reference(inner) => self.reference(slot, inner, at).await,
        }
    }

    async fn reference(&mut self, slot: i64, filter: &ReferenceFilter, at: &str) -> Result<Condition> {
        self.spend((REFERENCE_PARTS, 0))?;
        if self.depth == DEEPEST_REFERENCE {
            return Err(Error::new(
                Code::LimitExceeded,
                format!("A filter may follow {DEEPEST_REFERENCE} references in a row."),
            ));
        }
        let (ctx, model) = (self.ctx, self.model);
        rulings::judge(ctx, self.view.stage, &Expr::cust("1 = 1").into_condition()).await?;
        let mut named = None;
        if let Some(text) = &filter.eq {
            let rows = among((ROW, "target_id"), self.ids_of(text, &format!("{at}.eq")).await?);
            self.ranges.push(Range { table: REFERENCES, slot, rows: rows.clone() });
            named = Some(rows);
        }
        let own = self.ranges.len();
        self.depth += 1;
        let mut target = Condition::all().add_option(self.of_page(filter.page.as_ref(), at).await?);
        for (name, inner) in &filter.typed {
            let at = format!("{at}.as{name}");
            let of = model.page_type(name).map_err(|message| Error::invalid(&at, message))?;
            target = target.add(has_type(of.id)).add(self.build(of, of.slot(), inner, &at).await?);
        }
        self.depth -= 1;
        self.ranges.truncate(own);

        let any = || self.leads_to(slot, None, Condition::all());
        Ok(Condition::all()
            .add(Expr::cust("1 = 1"))
            .add_option(filter.is_null.map(|is_null| if is_null { any().not() } else { any() }))
            .add_option((named.is_some() || !target.is_empty()).then(|| self.leads_to(slot, named, target))))
    }

    /// The page that the text names and, in a locale, its equivalents.
    async fn ids_of(&mut self, text: &str, at: &str) -> Result<Vec<i64>> {
        let Some(reference) = self.faults.reference(at, validate::reference(at, text))? else { return Ok(Vec::new()) };
        let found = find::follow(self.ctx, &reference, &View::at(self.view.stage)).await?;
        let ids: Vec<_> = found.iter().map(page::Page::id).collect();
        if self.view.locale.is_none() {
            return Ok(ids);
        }
        Ok(translation::with_equivalents(self.ctx, self.view, ids).await?.iter().map(page::Page::id).collect())
    }

    /// Whether the slot refers to a page that meets the condition as the caller would get it. The inner query's
    /// `pages` and `revisions` hide the outer ones, so that every condition on a page works there too.
    fn leads_to(&self, slot: i64, named: Option<Expr>, condition: Condition) -> Expr {
        let (ctx, stage) = (self.ctx, self.view.stage);
        let mut rows = Query::select();
        rows.expr(Expr::cust("1")).from_as(REFERENCES, ROW);
        rows.and_where(of_revision().and(col(ROW, "slot").eq(slot))).and_where_option(named);
        let mut shown = col(ROW, "target_id");
        if let Some(locale) = &self.view.locale {
            rows.then_join(ctx, "pages", "target", col("target", "id").eq(shown));
            rows.and_where(select::visible(ctx, "target", stage));
            shown = translation::best_id(ctx, stage, "target", locale);
        }
        let mut target = select::visible_in(ctx, stage, select::all_pages());
        target.expr(Expr::cust("1")).and_where(col("pages", "id").eq(shown)).cond_where(condition);
        Expr::exists(rows.and_where(Expr::exists(target)).take())
    }
}
