//! What the items of one list load together.

use std::{
    collections::HashMap,
    hash::Hash,
    sync::{Arc, Mutex, PoisonError},
};

use sea_orm::{
    ConnectionTrait, FromQueryResult,
    sea_query::{Asterisk, Expr, ExprTrait, Order, Query, SelectStatement},
};
use tokio::sync::OnceCell;

use crate::{
    Context, Listing, Result, Window,
    listing::{By, Key, Sort},
    store::among,
};

/// Values that are each loaded once, by whoever asks first.
pub(crate) struct Cells<K, V>(Mutex<HashMap<K, Arc<OnceCell<V>>>>);

impl<K, V> Default for Cells<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Eq + Hash, V> Cells<K, V> {
    pub fn at(&self, key: K) -> Arc<OnceCell<V>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default().clone()
    }
}

/// How many items are wanted, and after which key.
type Part = (usize, Option<i64>);
/// By parent: those items, with one more if there is one, and how many it has in all.
type Found<T> = HashMap<i64, (Vec<T>, i64)>;

/// The lists of parents that were loaded together.
pub(crate) struct Lists<T> {
    parents: Vec<i64>,
    parts: Cells<Part, Found<T>>,
}

impl<T> Lists<T> {
    pub fn of(parents: Vec<i64>) -> Self {
        Self { parents, parts: Cells::default() }
    }
}

/// The rows of a table that belong to one parent, ordered by a number that is unique among them.
pub(crate) struct Nested<T> {
    /// Goes into cursors.
    pub name: &'static str,
    pub table: &'static str,
    pub parent: &'static str,
    pub key: &'static str,
    pub key_of: fn(&T) -> i64,
    pub descending: bool,
}

impl<T: Clone> Nested<T> {
    /// Pages forward. `convert` is given the rows of all the parents, and keeps their number and order.
    pub async fn list<M, F>(
        &self,
        ctx: &Context,
        lists: &Lists<T>,
        parent: i64,
        window: &Window,
        convert: impl FnOnce(Vec<M>) -> F,
    ) -> Result<Listing<T>>
    where
        M: FromQueryResult,
        F: Future<Output = Result<Vec<T>>>,
    {
        let columns = vec![By::Number(Expr::null(), self.key_of)];
        let sort = Sort { name: self.name, columns, descending: self.descending };
        let (size, after) = sort.start(window)?;
        let part = (size, if let Some([Key::Number(key)]) = after.as_deref() { Some(*key) } else { None });
        let cell = lists.parts.at(part);
        let found = cell.get_or_try_init(|| Box::pin(self.load(ctx, &lists.parents, part, convert))).await?;
        let (items, total) = found.get(&parent).cloned().unwrap_or_default();
        sort.finish(items, window, total)
    }

    async fn load<M, F>(
        &self,
        ctx: &Context,
        parents: &[i64],
        part: Part,
        convert: impl FnOnce(Vec<M>) -> F,
    ) -> Result<Found<T>>
    where
        M: FromQueryResult,
        F: Future<Output = Result<Vec<T>>>,
    {
        let theirs = among(self.parent, parents.iter().copied());
        let mut totals = Query::select();
        totals.column(self.parent).expr(Expr::cust("COUNT(*)")).from(self.table);
        totals.and_where(theirs.clone()).group_by_col(self.parent);
        let mut found = Found::<T>::new();
        for row in ctx.db.query_all(&totals).await? {
            found.insert(row.try_get_by_index(0)?, (Vec::new(), row.try_get_by_index(1)?));
        }
        let (query, mut owners, mut rows) = (self.firsts(theirs, part), Vec::new(), Vec::new());
        for row in ctx.db.query_all(&query).await? {
            owners.push(row.try_get::<i64>("", self.parent)?);
            rows.push(M::from_query_result(&row, "")?);
        }
        let items = convert(rows).await?;
        for (owner, item) in owners.into_iter().zip(items) {
            found.entry(owner).or_default().0.push(item);
        }
        Ok(found)
    }

    /// Ranks by the index alone, so that only the wanted rows are read whole.
    fn firsts(&self, theirs: Expr, (size, after): Part) -> SelectStatement {
        let (table, parent, key) = (self.table, self.parent, self.key);
        let direction = if self.descending { "DESC" } else { "ASC" };
        let place = format!("ROW_NUMBER() OVER (PARTITION BY {parent} ORDER BY {key} {direction})");
        let beyond = |after: i64| if self.descending { Expr::col(key).lt(after) } else { Expr::col(key).gt(after) };
        let ranked = Query::select()
            .columns([parent, key])
            .expr_as(Expr::cust(place), "place")
            .from(table)
            .and_where(theirs)
            .and_where_option(after.map(beyond))
            .take();
        let same = |column: &'static str| Expr::col((table, column)).equals(("ranked", column));
        Query::select()
            .column((table, Asterisk))
            .from_subquery(ranked, "ranked")
            .inner_join(table, same(parent).and(same(key)))
            .and_where(Expr::cust(format!("place <= {}", size + 1)))
            .order_by("place", Order::Asc)
            .take()
    }
}
