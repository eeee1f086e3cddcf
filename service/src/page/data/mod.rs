//! The typed data of pages: saving it, indexing it, listing by it and following its references.

mod audit;
mod compare;
mod filter;
mod index;
mod list;
pub(crate) mod migrate;
mod referenced_by;
mod references;
mod unique;
mod write;

use std::sync::Arc;

use deckle_entities::revision;
use sea_orm::{
    ConnectionTrait, DbBackend,
    sea_query::{Expr, JoinType, SelectStatement},
};

use super::{Content, Loaded, Page};
use crate::{
    Context, Error, Result,
    content_type::{ContentType, Model, Record, Value},
};
pub(crate) use audit::{faults, misindexed};
pub use compare::Comparison;
pub use filter::{Filter, ReferenceFilter, Test};
pub(super) use index::index_revision;
pub use list::{Order, list};
pub use referenced_by::{Referrers, referenced_by};
pub(super) use references::Batches;
pub use references::{assets, referenced, values};
pub(crate) use unique::refuse_duplicates;
pub(super) use write::{apply, check, without_unique_values};

/// The alias of the index row that a condition is about.
const ROW: &str = "v";

fn col(table: &'static str, column: &'static str) -> Expr {
    Expr::col((table, column))
}

trait InOrder {
    /// A join that keeps the tables in the order written. Without statistics, SQLite would start from all pages.
    fn then_join(&mut self, ctx: &Context, table: &'static str, alias: &'static str, on: Expr) -> &mut Self;
}

impl InOrder for SelectStatement {
    fn then_join(&mut self, ctx: &Context, table: &'static str, alias: &'static str, on: Expr) -> &mut Self {
        match ctx.db.get_database_backend() {
            // sea-query drops the condition of a cross join.
            DbBackend::Sqlite => self.join_as(JoinType::CrossJoin, table, alias, on.clone()).and_where(on),
            DbBackend::MySql => self.join_as(JoinType::StraightJoin, table, alias, on),
            _ => self.join_as(JoinType::InnerJoin, table, alias, on),
        }
    }
}

pub(super) fn stored(revision: &revision::Model) -> Result<Option<Record>> {
    revision.data.as_deref().map(serde_json::from_str).transpose().map_err(Error::internal)
}

impl Loaded {
    fn typed(&self) -> Result<Option<&Record>> {
        let read = || Ok(stored(&self.revision)?.and_then(|stored| self.model.conform(&stored)));
        self.conformed.get_or_init(read).as_ref().map(Option::as_ref).map_err(Error::clone)
    }
}

impl Page {
    pub fn content_type(&self) -> Option<&Arc<ContentType>> {
        self.data.model.get(self.data.revision.type_id?)
    }

    /// Its data as `model` has the types, which may differ from the request's once that has changed one.
    pub fn typed_as(&self, model: &Model) -> Result<Option<Record>> {
        if self.content_type().zip(self.data.revision.type_id.and_then(|id| model.get(id))).is_none() {
            return Ok(None);
        }
        if model.version == self.data.model.version {
            return Ok(self.data.typed()?.cloned());
        }
        Ok(stored(&self.data.revision)?.and_then(|stored| model.conform(&stored)))
    }

    /// Each rich text in its data, named `data.` and its field's name.
    pub(crate) fn rich_texts(&self) -> Result<Vec<Content>> {
        let leaves = self.data.typed()?.map(|record| self.data.model.leaves(record)).unwrap_or_default();
        let content = |(field, value): (_, &Value)| match value {
            Value::RichText(text) => Some(Content::of_field(self, field, text)),
            _ => None,
        };
        Ok(leaves.into_iter().filter_map(content).collect())
    }

    /// The values of its STRING fields.
    pub(crate) fn strings(&self) -> Result<Vec<String>> {
        let leaves = self.data.typed()?.map(|record| self.data.model.leaves(record)).unwrap_or_default();
        let strings = leaves.into_iter().filter(|(field, _)| field.kind == crate::content_type::FieldType::String);
        Ok(strings.filter_map(|(_, value)| Some(value.text()?.to_owned())).collect())
    }
}
