//! Paging by keyset cursors, for every list.

#[cfg(any(test, fuzzing))]
pub(crate) mod properties;

use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use sea_orm::{
    ConnectionTrait, DbErr, QueryResult,
    sea_query::{Asterisk, Expr, ExprTrait, Order, SelectStatement},
};
use serde::{Deserialize, Serialize};

use crate::{Context, Error, Result, cache, store::FromCells, validate::Faults};

const DEFAULT_SIZE: i32 = 20;
const MAX_SIZE: i32 = 100;

/// The part of a list that is asked for.
#[derive(Clone, Debug, Default)]
pub struct Window {
    pub first: Option<i32>,
    pub after: Option<String>,
    pub last: Option<i32>,
    pub before: Option<String>,
    pub skip: Option<i32>,
}

impl Window {
    pub fn forward(first: Option<i32>, after: Option<String>) -> Self {
        Self { first, after, ..Self::default() }
    }
}

pub struct Listing<T> {
    pub items: Vec<T>,
    pub has_next: bool,
    pub has_previous: bool,
    order: String,
    positions: Vec<Vec<Key>>,
    total: Total,
}

enum Total {
    Known(i64),
    /// Counting can cost more than the page itself, so it waits until somebody asks.
    Query(Box<SelectStatement>),
    /// The same for a query whose keys have been stated.
    Noted(Box<SelectStatement>),
}

impl<T> Listing<T> {
    pub fn cursor(&self, index: usize) -> Option<String> {
        encode(&self.order, self.positions.get(index)?)
    }

    pub async fn total(&self, ctx: &Context) -> Result<i64> {
        match &self.total {
            Total::Known(total) => Ok(*total),
            Total::Query(query) => count(ctx, SelectStatement::clone(query)).await,
            Total::Noted(query) => Ok(ctx.db.cells(&counting(SelectStatement::clone(query))).await?.pop().unwrap_or(0)),
        }
    }

    /// Converts the items together, so that they can be loaded as a batch. Their number must not change.
    pub(crate) fn convert<U>(self, convert: impl FnOnce(Vec<T>) -> Result<Vec<U>>) -> Result<Listing<U>> {
        let Self { items, has_next, has_previous, order, positions, total } = self;
        Ok(Listing { items: convert(items)?, has_next, has_previous, order, positions, total })
    }
}

fn encode(order: &str, position: &[Key]) -> Option<String> {
    Some(URL_SAFE_NO_PAD.encode(serde_json::to_vec(&(order, position)).ok()?))
}

fn counting(mut query: SelectStatement) -> SelectStatement {
    query.clear_selects().clear_order_by().expr(Expr::col(Asterisk).count());
    query
}

pub(crate) async fn count(ctx: &Context, query: SelectStatement) -> Result<i64> {
    let row = ctx.db.query_one(&counting(query)).await?;
    Ok(row.map(|row| row.try_get_by_index(0)).transpose()?.unwrap_or(0))
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Key {
    Number(i64),
    Text(String),
}

impl From<&Key> for Expr {
    fn from(key: &Key) -> Self {
        match key {
            Key::Number(number) => Expr::val(*number),
            Key::Text(text) => Expr::val(text),
        }
    }
}

/// One column of an order.
pub(crate) enum By<T> {
    Number(Expr, fn(&T) -> i64),
    Text(Expr, fn(&T) -> &str),
}

impl<T> By<T> {
    fn column(&self) -> Expr {
        let (Self::Number(column, _) | Self::Text(column, _)) = self;
        column.clone()
    }

    fn key(&self, item: &T) -> Key {
        match self {
            Self::Number(_, read) => Key::Number(read(item)),
            Self::Text(_, read) => Key::Text(read(item).into()),
        }
    }

    fn accepts(&self, key: &Key) -> bool {
        match (self, key) {
            (Self::Text(..), Key::Text(text)) => !text.contains('\0'),
            (Self::Number(..), Key::Number(_)) => true,
            _ => false,
        }
    }
}

/// A total order: the columns together are unique and never null.
pub(crate) struct Sort<T, Name = &'static str> {
    /// Goes into cursors, so that one from another list or order is refused.
    pub name: Name,
    pub columns: Vec<By<T>>,
    pub descending: bool,
}

struct Bounds {
    size: usize,
    skip: usize,
    backward: bool,
    after: Option<Vec<Key>>,
    before: Option<Vec<Key>>,
}

impl<T, Name: AsRef<str>> Sort<T, Name> {
    pub async fn fetch(
        &self,
        ctx: &Context,
        mut query: SelectStatement,
        window: &Window,
        read: impl Fn(&QueryResult) -> Result<T, DbErr>,
    ) -> Result<Listing<T>> {
        let bounds = self.bounds(window)?;
        let total = Total::Query(Box::new(query.clone()));
        self.arrange(&mut query, &bounds);
        query.limit(bounds.size as u64 + 1);
        if bounds.skip > 0 {
            query.offset(bounds.skip as u64);
        }
        let items = ctx.db.query_all(&query).await?.iter().map(read).collect::<Result<_, _>>()?;
        Ok(self.listing(items, &bounds, total))
    }

    /// The same for rows that are read by their cells. `scope` covers all that the query could find.
    pub async fn fetch_cells(
        &self,
        ctx: &Context,
        scope: cache::Key,
        mut query: SelectStatement,
        window: &Window,
        adjust: impl Fn(&mut T),
    ) -> Result<Listing<T>>
    where
        T: FromCells,
    {
        let bounds = self.bounds(window)?;
        let whole = (bounds.after.is_some() || bounds.before.is_some()).then(|| query.clone());
        self.arrange(&mut query, &bounds);
        ctx.depend_on([scope]);
        let mut items = ctx.db.cells_within(&query, bounds.size + 1, bounds.skip).await?;
        items.iter_mut().for_each(adjust);
        Ok(self.listing(items, &bounds, Total::Noted(Box::new(whole.unwrap_or(query)))))
    }

    fn arrange(&self, query: &mut SelectStatement, bounds: &Bounds) {
        query.and_where_option(bounds.after.as_ref().map(|keys| self.beyond(keys, !self.descending)));
        query.and_where_option(bounds.before.as_ref().map(|keys| self.beyond(keys, self.descending)));
        let direction = if self.descending == bounds.backward { Order::Asc } else { Order::Desc };
        for by in &self.columns {
            query.order_by_expr(by.column(), direction.clone());
        }
    }

    /// For a list that picks its own items: how many are wanted, and after which position.
    pub fn start(&self, window: &Window) -> Result<(usize, Option<Vec<Key>>)> {
        self.bounds(window).map(|bounds| (bounds.size, bounds.after))
    }

    /// The listing of those items, with one more if there is one.
    pub fn finish(&self, items: Vec<T>, window: &Window, total: i64) -> Result<Listing<T>> {
        Ok(self.listing(items, &self.bounds(window)?, Total::Known(total)))
    }

    /// For an order by one number.
    pub fn cursor_at(&self, number: i64) -> Option<String> {
        encode(self.name.as_ref(), &[Key::Number(number)])
    }

    /// Pages forward through items that are in memory, for an ascending order.
    pub fn slice(&self, mut items: Vec<T>, window: &Window) -> Result<Listing<T>> {
        let bounds = self.bounds(window)?;
        let total = Total::Known(items.len() as i64);
        items.sort_by_cached_key(|item| self.position(item));
        items.retain(|item| bounds.after.as_ref().is_none_or(|after| self.position(item) > *after));
        Ok(self.listing(items, &bounds, total))
    }

    fn listing(&self, mut items: Vec<T>, bounds: &Bounds, mut total: Total) -> Listing<T> {
        let more = items.len() > bounds.size;
        items.truncate(bounds.size);
        let (after, before, skipped) = (bounds.after.is_some(), bounds.before.is_some(), bounds.skip > 0);
        if !(more || after || before || skipped) {
            total = Total::Known(items.len() as i64);
        }
        let (has_previous, has_next) = if bounds.backward {
            items.reverse();
            (more || after, before || skipped)
        } else {
            (after || skipped, more || before)
        };
        let positions = items.iter().map(|item| self.position(item)).collect();
        Listing { items, has_next, has_previous, order: self.name.as_ref().into(), positions, total }
    }

    fn position(&self, item: &T) -> Vec<Key> {
        self.columns.iter().map(|by| by.key(item)).collect()
    }

    /// Written as `a >= x AND (a > x OR b > y)`, which all three databases answer from an index.
    fn beyond(&self, keys: &[Key], greater: bool) -> Expr {
        let mut condition: Option<Expr> = None;
        for (by, key) in self.columns.iter().zip(keys).rev() {
            let strictly = if greater { by.column().gt(key) } else { by.column().lt(key) };
            let loosely = if greater { by.column().gte(key) } else { by.column().lte(key) };
            condition = Some(match condition {
                Some(rest) => loosely.and(strictly.or(rest)),
                None => strictly,
            });
        }
        condition.unwrap_or_else(|| Expr::cust("1 = 1"))
    }

    fn bounds(&self, window: &Window) -> Result<Bounds> {
        let mut faults = Faults::default();
        for (field, count) in [("first", window.first), ("last", window.last), ("skip", window.skip)] {
            if count.is_some_and(|count| count < 0) {
                faults.add(field, "must not be negative");
            } else if field != "skip" && count.is_some_and(|count| count > MAX_SIZE) {
                faults.add(field, format!("must be at most {MAX_SIZE}"));
            }
        }
        if window.first.is_some() && window.last.is_some() {
            faults.add("last", "cannot be given together with first");
        }
        let after = window.after.as_ref().and_then(|cursor| faults.take("after", self.decode(cursor)));
        let before = window.before.as_ref().and_then(|cursor| faults.take("before", self.decode(cursor)));
        faults.finish()?;
        let unsigned = |count: i32| usize::try_from(count).map_err(Error::internal);
        Ok(Bounds {
            size: unsigned(window.first.or(window.last).unwrap_or(DEFAULT_SIZE))?,
            skip: unsigned(window.skip.unwrap_or(0))?,
            backward: window.last.is_some() || (window.first.is_none() && before.is_some() && after.is_none()),
            after,
            before,
        })
    }

    fn decode(&self, cursor: &str) -> Result<Vec<Key>, String> {
        let json = URL_SAFE_NO_PAD.decode(cursor).unwrap_or_default();
        match serde_json::from_slice::<(String, Vec<Key>)>(&json) {
            Ok((order, keys))
                if order == self.name.as_ref()
                    && keys.len() == self.columns.len()
                    && self.columns.iter().zip(&keys).all(|(by, key)| by.accepts(key)) =>
            {
                Ok(keys)
            }
            _ => Err("is not a cursor of this list in this order".into()),
        }
    }
}
