//! All content types, which every server holds in memory.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::{Arc, PoisonError},
};

use crate::store::Transaction;
use deckle_entities::content_type;
use sea_orm::EntityTrait;
use sha2::{Digest, Sha256};

use super::{ContentType, Field, Record};
use crate::{Cms, Error, Result, text::quote};

#[derive(Clone, Debug, Default)]
pub struct Model {
    /// The number of the last change that it reflects.
    pub version: i64,
    pub(super) types: BTreeMap<i64, Arc<ContentType>>,
}

/// A field with at most one value on a page, which lists can be ordered by.
pub struct Column {
    /// The names from the type down, joined by two underscores.
    pub name: String,
    pub(crate) slot: i64,
}

/// Stands in the index for the field, or the type, with this id below `parent`.
pub fn slot(parent: i64, id: i64) -> i64 {
    let digest = Sha256::new().chain_update(parent.to_be_bytes()).chain_update(id.to_be_bytes()).finalize();
    i64::from_be_bytes(std::array::from_fn(|index| digest[index]))
}

impl Model {
    /// In the order that they were made.
    pub fn all(&self) -> impl Iterator<Item = &Arc<ContentType>> {
        self.types.values()
    }

    pub fn page_types(&self) -> impl Iterator<Item = &Arc<ContentType>> {
        self.all().filter(|it| !it.is_group())
    }

    pub fn get(&self, id: i64) -> Option<&Arc<ContentType>> {
        self.types.get(&id)
    }

    pub fn named(&self, name: &str) -> Option<&Arc<ContentType>> {
        self.all().find(|it| it.name == name)
    }

    pub(crate) fn page_type(&self, name: &str) -> Result<&Arc<ContentType>, String> {
        match self.named(name) {
            Some(found) if found.is_group() => Err(format!("{name} is a group, not a type of page")),
            found => found.ok_or_else(|| format!("There is no content type {}.", quote(name))),
        }
    }

    pub fn names(&self, ids: &[i64]) -> Vec<&str> {
        ids.iter().filter_map(|id| Some(self.get(*id)?.name.as_str())).collect()
    }

    pub(crate) fn fields_of(&self, record: &Record) -> &[Field] {
        self.get(record.type_id).map_or(&[], |of| &of.fields)
    }

    pub fn columns(&self, of: &ContentType) -> Vec<Column> {
        self.columns_below(of, of.slot(), "")
    }

    fn columns_below(&self, of: &ContentType, parent: i64, prefix: &str) -> Vec<Column> {
        let mut columns = Vec::new();
        for field in of.fields.iter().filter(|field| !field.list) {
            let (name, slot) = (format!("{prefix}{}", field.name), slot(parent, field.id));
            if let Some(group) = field.single_group().and_then(|id| self.get(id)) {
                columns.extend(self.columns_below(group, slot, &format!("{name}__")));
            } else if field.kind.is_comparable() {
                columns.push(Column { name, slot });
            }
        }
        columns
    }

    /// The type, and those that nest it at any depth.
    pub(crate) fn holding(&self, id: i64) -> BTreeSet<i64> {
        let (mut found, mut next) = (BTreeSet::new(), vec![id]);
        while let Some(id) = next.pop() {
            if found.insert(id) {
                let holders = self.all().filter(|it| it.fields.iter().any(|field| field.groups.contains(&id)));
                next.extend(holders.map(|holder| holder.id));
            }
        }
        found
    }

    async fn load(db: &Transaction, version: i64) -> Result<Self> {
        let read = |content_type::Model { id, name, definition }| {
            let stored: ContentType = serde_json::from_str(&definition).map_err(Error::internal)?;
            Ok((id, Arc::new(ContentType { id, name, ..stored })))
        };
        let rows = content_type::Entity::find().all(db).await?;
        Ok(Self { version, types: rows.into_iter().map(read).collect::<Result<_>>()? })
    }
}

/// The types as a transaction with this version sees them.
pub async fn at(cms: &Cms, db: &Transaction, version: i64) -> Result<Arc<Model>> {
    let known = cms.0.model.read().unwrap_or_else(PoisonError::into_inner).clone();
    if known.version == version {
        return Ok(known);
    }
    let model = Arc::new(Box::pin(Model::load(db, version)).await?);
    let mut known = cms.0.model.write().unwrap_or_else(PoisonError::into_inner);
    if version > known.version {
        *known = model.clone();
    }
    Ok(model)
}

impl Cms {
    /// The types as they are now, whichever server changed them last.
    pub async fn model(&self) -> Result<Arc<Model>> {
        let db = self.snapshot().await?;
        at(self, db.unnoted(), db.state().last_type_change).await
    }
}
