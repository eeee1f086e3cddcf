//! Finds here, by their paths, the pages and assets outside the section that it refers to.

use std::collections::BTreeMap;

use deckle_entities::{asset, page};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use super::Graft;
use crate::{
    Path, Result, Target,
    dump::outside::{self, OutsideAsset, OutsidePage},
    page::{row_at, row_by_id},
    redirect,
    text::quote,
};

/// By the dump's group of translations, the pages here that stand for its members outside the section.
pub type Equivalents = BTreeMap<i64, Vec<page::Model>>;

impl Graft<'_> {
    pub(super) async fn find_targets(&mut self) -> Result<Equivalents> {
        let (ctx, mut equivalents, mut paths) = (self.ctx, Equivalents::new(), BTreeMap::new());
        for OutsidePage { id, path, kind, translation_group } in outside::read(self.source, outside::PAGES)? {
            let place = Path::stored(&path);
            let found = match row_at(ctx, &place).await? {
                None => row_by_id(ctx, redirect::target(ctx, Target::Page, &place).await?).await?,
                found => found,
            };
            let Some(found) = found.filter(|found| found.kind == kind) else {
                let kind = format!("{kind:?}").to_lowercase();
                self.warnings.push(format!("There is no {kind} {} here, so nothing refers to it.", quote(&path)));
                continue;
            };
            self.pages.new.insert(id, found.id);
            paths.insert(id, found.path.clone());
            if let Some(group) = translation_group {
                equivalents.entry(group).or_default().push(found);
            }
        }
        for OutsideAsset { id, page_id, name_key } in outside::read(self.source, outside::ASSETS)? {
            let Some(path) = paths.get(&page_id) else { continue };
            let of_page = asset::Entity::find().filter(asset::Column::PageId.eq(self.pages.of(page_id)?));
            match of_page.filter(asset::Column::NameKey.eq(&name_key)).one(&ctx.db).await? {
                Some(found) => drop(self.assets.new.insert(id, found.id)),
                None => {
                    let name = quote(&name_key);
                    self.warnings.push(format!("{path} has no asset {name} here, so nothing refers to it."));
                }
            }
        }
        Ok(equivalents)
    }
}
