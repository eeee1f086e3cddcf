use std::sync::Arc;

use deckle_entities::page;

use super::row_at;
use crate::{
    Context, Error, Path, Permission, Result,
    path::INDEX,
    section::{self, Section},
};

/// Where a page that is saved to some path goes.
pub struct Place {
    pub path: Path,
    section: Path,
    name: String,
}

impl Place {
    /// A section's own path, with or without `/index`, is the place of its index page.
    pub fn of(ctx: &Context, path: &Path) -> Self {
        let index_of = |section: Path| Self { path: section.clone(), section, name: INDEX.into() };
        match path.parent().filter(|_| ctx.tree().at(path).is_none()) {
            None => index_of(path.clone()),
            Some(parent) if path.is_named_index() => index_of(parent),
            Some(parent) => Self { path: path.clone(), section: parent, name: path.name().into() },
        }
    }

    pub async fn require(&self, ctx: &Context, permission: Permission, verb: &str) -> Result<()> {
        let nearest = ctx.tree().nearest(&self.section)?;
        ctx.approve(permission, &nearest, self.path.as_str(), &format!("{verb} {}", self.path)).await
    }

    /// Fails if a page other than `except` is there.
    pub async fn require_vacant(&self, ctx: &Context, except: Option<i64>) -> Result<()> {
        match row_at(ctx, &self.path).await? {
            Some(page) if Some(page.id) != except => {
                Err(Error::conflict(format!("There is already a page at {}.", page.path)))
            }
            _ => Ok(()),
        }
    }

    /// The section of the place, created if it is missing.
    pub async fn open(&self, ctx: &Context, leaving: Option<i64>) -> Result<Arc<Section>> {
        section::ensure(ctx, &self.section, leaving).await
    }

    /// Gives the row this place, spelt as its section spells the part above.
    pub fn assign(&self, row: &mut page::Model, section: &Section) {
        let path = if self.name == INDEX { section.path().clone() } else { section.path().child(&self.name) };
        row.section_id = section.id();
        row.name.clone_from(&self.name);
        row.path = path.to_string();
        row.path_key = path.key().into();
    }
}
