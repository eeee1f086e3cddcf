//! What the last apply left at each path, by which the next one tells that somebody has edited it since.

use std::collections::HashMap;

use deckle_entities::apply_mark::{Column, Entity, Model};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use super::require_write;
use crate::{Context, Path, Result, Target, page::under, store};

/// Stamps, by the key of their path.
#[derive(Clone, Default)]
pub struct Marks {
    pub pages: HashMap<String, String>,
    pub sections: HashMap<String, String>,
}

pub async fn marks(ctx: &Context, top: &Path) -> Result<Marks> {
    require_write(ctx, top)?;
    let mut marks = Marks::default();
    for row in Entity::find().filter(under("apply_marks", top)).all(&ctx.db).await? {
        let of_kind = if row.target == Target::Page { &mut marks.pages } else { &mut marks.sections };
        of_kind.insert(row.path_key, row.stamp);
    }
    Ok(marks)
}

/// Makes these the marks at and below `top`, writing only those that differ.
pub async fn replace_marks(ctx: &Context, top: &Path, new: Marks) -> Result<()> {
    let old = marks(ctx, top).await?;
    for (target, old, mut new) in [(Target::Page, old.pages, new.pages), (Target::Section, old.sections, new.sections)]
    {
        let stale: Vec<_> = old.iter().filter(|(key, stamp)| new.get(*key) != Some(stamp)).map(|it| it.0).collect();
        for keys in stale.chunks(500) {
            let of_kind = Entity::delete_many().filter(Column::Target.eq(target));
            of_kind.filter(Column::PathKey.is_in(keys.iter().copied())).exec(&ctx.db).await?;
        }
        new.retain(|key, stamp| old.get(key) != Some(stamp) && top.contains(&Path::stored(key)));
        let rows = new.into_iter().map(|(path_key, stamp)| Model { path_key, target, stamp });
        store::insert_all(&ctx.db, rows.collect()).await?;
    }
    Ok(())
}
