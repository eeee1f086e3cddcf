use async_graphql::InputObject;
use deckle_service::page::{Filter, TextFilter, TimeFilter};

use crate::{
    enums::PageKind,
    scalars::{DateTime, Ref},
};

/// All conditions that are given must hold. One that is null is ignored.
#[derive(InputObject)]
pub struct PageFilter {
    /// Directly in this section.
    section: Option<Ref>,
    /// In this section or any below it.
    under: Option<Ref>,
    /// PAGE where the whole filter names no kind.
    kind: Option<PageKind>,
    /// Has the content type with this name.
    #[graphql(name = "type")]
    content_type: Option<String>,
    /// By title.
    title: Option<StringFilter>,
    /// By path, compared as paths always are: without case or percent-encoding.
    path: Option<StringFilter>,
    /// Has this tag, in any case.
    tag: Option<String>,
    /// By the date that readers see. A page without one does not match.
    published_at: Option<DateTimeFilter>,
    /// `publishedAt` is in this year, in UTC.
    year: Option<i32>,
    /// `publishedAt` is in this month of `year`, from 1 for January to 12.
    month: Option<i32>,
    /// All of these hold.
    and: Option<Vec<PageFilter>>,
    /// At least one of these holds.
    or: Option<Vec<PageFilter>>,
    /// This does not hold.
    not: Option<Box<PageFilter>>,
}

/// Conditions on a text. No character has a special meaning.
#[derive(InputObject)]
struct StringFilter {
    /// Is exactly this.
    eq: Option<String>,
    /// Is anything but this.
    ne: Option<String>,
    /// Is exactly one of these.
    #[graphql(name = "in")]
    among: Option<Vec<String>>,
    /// Holds this, in any case.
    contains: Option<String>,
    /// Starts with this, in any case.
    starts_with: Option<String>,
}

/// A span of time.
#[derive(InputObject)]
struct DateTimeFilter {
    /// At or after this.
    gte: Option<DateTime>,
    /// Before this.
    lt: Option<DateTime>,
}

impl From<PageFilter> for Filter {
    fn from(filter: PageFilter) -> Self {
        let all = |filters: Vec<PageFilter>| filters.into_iter().map(Self::from).collect();
        let text =
            |StringFilter { eq, ne, among, contains, starts_with }| TextFilter { eq, ne, among, contains, starts_with };
        let span = |DateTimeFilter { gte, lt }| TimeFilter { gte: gte.map(Into::into), lt: lt.map(Into::into) };
        Self {
            section: filter.section.map(Into::into),
            under: filter.under.map(Into::into),
            kind: filter.kind.map(Into::into),
            content_type: filter.content_type,
            title: filter.title.map(text),
            path: filter.path.map(text),
            tag: filter.tag,
            published_at: filter.published_at.map(span),
            year: filter.year,
            month: filter.month,
            and: filter.and.map(all),
            or: filter.or.map(all),
            not: filter.not.map(|inner| Box::new((*inner).into())),
        }
    }
}
