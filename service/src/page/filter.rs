//! Filters as SQL conditions. Each is true or false, never null, so that `not` gives exactly the other rows.

use std::collections::HashMap;

use chrono::{Months, NaiveDate, NaiveTime};
use deckle_entities::{
    page::{Column, UNSET},
    revision, revision_tag,
};
use percent_encoding::percent_decode_str;
use sea_orm::sea_query::{Condition, Expr, ExprTrait, LikeExpr, Query};

use super::{View, column, translation, under};
use crate::{
    Code, Context, Error, Limits, PageKind, Path, Result, Time,
    section::{self, Section},
    store::among,
    text::fold,
    validate::{self, Faults},
};

pub(super) const LONGEST_VALUE: usize = 2000;

#[derive(Clone, Debug, Default)]
pub struct Filter {
    pub section: Option<String>,
    pub under: Option<String>,
    pub kind: Option<PageKind>,
    pub content_type: Option<String>,
    pub title: Option<TextFilter>,
    pub path: Option<TextFilter>,
    pub tag: Option<String>,
    pub published_at: Option<TimeFilter>,
    pub year: Option<i32>,
    /// Of `year`.
    pub month: Option<i32>,
    pub and: Option<Vec<Filter>>,
    pub or: Option<Vec<Filter>>,
    pub not: Option<Box<Filter>>,
}

#[derive(Clone, Debug, Default)]
pub struct TextFilter {
    pub eq: Option<String>,
    pub ne: Option<String>,
    pub among: Option<Vec<String>>,
    pub contains: Option<String>,
    pub starts_with: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub struct TimeFilter {
    pub gte: Option<Time>,
    pub lt: Option<Time>,
}

impl Filter {
    /// This filter and all inside it, each with its place in the input.
    fn flatten(&self, limits: &Limits) -> Vec<(String, &Self)> {
        let mut all = vec![("where".to_owned(), self)];
        let mut next = 0;
        while let Some((at, filter)) = all.get(next).cloned().filter(|_| all.len() <= limits.filter_parts) {
            for (name, list) in [("and", &filter.and), ("or", &filter.or)] {
                all.extend(list.iter().flatten().enumerate().map(|(i, inner)| (format!("{at}.{name}.{i}"), inner)));
            }
            all.extend(filter.not.as_deref().map(|inner| (format!("{at}.not"), inner)));
            next += 1;
        }
        all
    }

    /// The year, or its month, in UTC.
    fn period(&self) -> Option<TimeFilter> {
        let start = NaiveDate::from_ymd_opt(self.year?, self.month.unwrap_or(1).try_into().ok()?, 1)?;
        let end = start.checked_add_months(Months::new(if self.month.is_some() { 1 } else { 12 }))?;
        let [gte, lt] = [start, end].map(|day| Some(day.and_time(NaiveTime::MIN).and_utc()));
        Some(TimeFilter { gte, lt })
    }

    /// Its parts, and the values in its lists.
    pub(super) fn size(&self, limits: &Limits) -> (usize, usize) {
        let all = self.flatten(limits);
        let texts = all.iter().flat_map(|(_, filter)| [&filter.title, &filter.path]).flatten();
        (all.len(), texts.filter_map(|text| text.among.as_ref()).map(Vec::len).sum())
    }
}

pub(super) fn limit((parts, values): (usize, usize), limits: &Limits) -> Result<()> {
    let message = if parts > limits.filter_parts {
        format!("The filter has too many parts: limits.filter_parts is {}.", limits.filter_parts)
    } else if values > limits.filter_values {
        format!("The filter's lists have too many values: limits.filter_values is {}.", limits.filter_values)
    } else {
        return Ok(());
    };
    Err(Error::new(Code::LimitExceeded, message))
}

type Sections<'a> = HashMap<&'a str, std::sync::Arc<Section>>;

pub(super) async fn condition(ctx: &Context, filter: &Filter, view: &View) -> Result<Condition> {
    let limits = &ctx.options().limits;
    limit(filter.size(limits), limits)?;
    let all = filter.flatten(limits);
    let mut faults = Faults::default();
    let mut sections = Sections::new();
    for (at, filter) in &all {
        check_texts(at, filter, &mut faults);
        check_period(at, filter, &mut faults);
        if let Some(name) = &filter.content_type {
            faults.take(&format!("{at}.type"), ctx.model().page_type(name));
        }
        for (name, text) in [("section", &filter.section), ("under", &filter.under)] {
            let (Some(text), field) = (text, format!("{at}.{name}")) else { continue };
            let Some(reference) = faults.reference(&field, validate::reference(&field, text))? else { continue };
            sections.extend(section::follow(ctx, &reference).await?.map(|section| (text.as_str(), section)));
        }
    }
    faults.finish()?;
    let names_kind = all.iter().any(|(_, filter)| filter.kind.is_some());
    let condition = Builder { ctx, view, sections }.build(filter);
    Ok(condition.add_option((!names_kind).then(|| column(Column::Kind).eq(PageKind::Page))))
}

fn check_period(at: &str, filter: &Filter, faults: &mut Faults) {
    if filter.year.is_some_and(|year| !(0..=9999).contains(&year)) {
        faults.add(&format!("{at}.year"), "must be from 0 to 9999");
    }
    match filter.month {
        Some(..=0 | 13..) => faults.add(&format!("{at}.month"), "must be from 1 to 12"),
        Some(_) if filter.year.is_none() => faults.add(&format!("{at}.month"), "needs a year beside it"),
        _ => {}
    }
}

fn check_texts(at: &str, filter: &Filter, faults: &mut Faults) {
    faults.text(&format!("{at}.tag"), filter.tag.as_deref().unwrap_or_default(), LONGEST_VALUE);
    for (name, text) in [("title", &filter.title), ("path", &filter.path)] {
        let Some(text) = text else { continue };
        let single =
            [("eq", &text.eq), ("ne", &text.ne), ("contains", &text.contains), ("startsWith", &text.starts_with)];
        let single = single.into_iter().filter_map(|(test, value)| Some((test, value.as_ref()?)));
        for (test, value) in single.chain(text.among.iter().flatten().map(|value| ("in", value))) {
            let value = if name == "path" { path_part(value) } else { value.clone() };
            faults.text(&format!("{at}.{name}.{test}"), &value, LONGEST_VALUE);
        }
    }
}

struct Builder<'a> {
    ctx: &'a Context,
    view: &'a View,
    sections: Sections<'a>,
}

impl Builder<'_> {
    fn build(&self, filter: &Filter) -> Condition {
        let published_at = filter.published_at.clone().into_iter().chain(filter.period()).flat_map(|range| {
            let date = column(Column::PublishedAt);
            let bound = |time: Option<Time>| time.map(|time| time.timestamp_micros());
            [date.clone().gte(bound(range.gte).unwrap_or(i64::MIN)), date.lt(bound(range.lt).unwrap_or(UNSET))]
        });
        let title = filter.title.iter().map(|text| {
            let of_revision = |column| Expr::col((revision::Entity, column));
            let (exact, folded) = (of_revision(revision::Column::Title), of_revision(revision::Column::TitleKey));
            text_condition(text, (exact, str::to_owned), (folded, fold))
        });
        let alternatives = filter.or.iter().map(|list| {
            list.iter().fold(Condition::any().add(Expr::cust("1 = 0")), |any, inner| any.add(self.build(inner)))
        });
        let inner = filter.and.iter().flatten().map(|inner| self.build(inner));
        let negated = filter.not.iter().map(|inner| self.build(inner).not());
        let simple = filter.kind.map(|kind| column(Column::Kind).eq(kind)).into_iter();
        let typed = filter.content_type.as_ref().and_then(|name| Some(has_type(self.ctx.model().named(name)?.id)));
        let simple = simple.chain(typed).chain(filter.tag.as_deref().map(tagged)).chain(published_at);
        let all = simple.fold(Condition::all().add(Expr::cust("1 = 1")), Condition::add);
        title.chain(alternatives).chain(inner).chain(negated).chain(self.placed(filter)).fold(all, Condition::add)
    }

    /// In a list by locale, a page stands in for its equivalents, wherever each of them is.
    fn placed(&self, filter: &Filter) -> Option<Condition> {
        let here = self.place(filter, "pages");
        if here.is_empty() {
            return None;
        }
        let elsewhere = self.view.locale.as_ref().map(|_| {
            Expr::exists(translation::others(self.ctx, self.view.stage).cond_where(self.place(filter, "other")).take())
        });
        Some(Condition::any().add(here).add_option(elsewhere))
    }

    fn place(&self, filter: &Filter, table: &'static str) -> Condition {
        let section = |text: &String| self.sections.get(text.as_str());
        let directly = |text| among((table, Column::SectionId), section(text).map(|section| section.id()));
        let below = |text| section(text).map_or(Expr::cust("1 = 0"), |section| under(table, section.path()));
        let key = Expr::col((table, Column::PathKey));
        let by_path = |text| text_condition(text, (key.clone(), whole_path), (key.clone(), path_part));
        Condition::all()
            .add_option(filter.section.as_ref().map(directly))
            .add_option(filter.under.as_ref().map(below))
            .add_option(filter.path.as_ref().map(by_path))
    }
}

pub(super) fn has_type(id: i64) -> Expr {
    let type_id = Expr::col((revision::Entity, revision::Column::TypeId));
    type_id.clone().is_not_null().and(type_id.eq(id))
}

/// Whether the column holds the text, at its start or after the pattern `before`.
pub(super) fn like(column: Expr, before: &str, text: &str) -> Expr {
    let literal = text.replace('!', "!!").replace('%', "!%").replace('_', "!_");
    column.like(LikeExpr::new(format!("{before}{literal}%")).escape('!'))
}

fn tagged(tag: &str) -> Expr {
    let mut tagged = Query::select();
    tagged.column(revision_tag::Column::RevisionId).from(revision_tag::Entity);
    tagged.and_where(Expr::col(revision_tag::Column::TagKey).eq(fold(tag)));
    Expr::col((revision::Entity, revision::Column::Id)).in_subquery(tagged)
}

fn path_part(text: &str) -> String {
    fold(&percent_decode_str(text).decode_utf8_lossy())
}

fn whole_path(text: &str) -> String {
    Path::parse(text).map_or_else(|_| path_part(text), |path| path.key().into())
}

/// A column, and how to turn a caller's value into what that column holds.
type Operand = (Expr, fn(&str) -> String);

fn text_condition(filter: &TextFilter, (whole, as_whole): Operand, (part, as_part): Operand) -> Condition {
    let like = |before: &str, text: &str| like(part.clone(), before, &as_part(text));
    Condition::all()
        .add(Expr::cust("1 = 1"))
        .add_option(filter.eq.as_deref().map(|text| whole.clone().eq(as_whole(text))))
        .add_option(filter.ne.as_deref().map(|text| whole.clone().ne(as_whole(text))))
        .add_option(filter.among.as_ref().map(|texts| whole.clone().is_in(texts.iter().map(|text| as_whole(text)))))
        .add_option(filter.contains.as_deref().map(|text| like("%", text)))
        .add_option(filter.starts_with.as_deref().map(|text| like("", text)))
}
