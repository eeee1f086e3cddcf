//! What a section refers to beyond itself. Ids mean nothing on another server, so a dump notes the paths.

use std::collections::BTreeSet;

use deckle_entities::{asset, page};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Row, Source, malformed, take::Dumper, upgrade};
use crate::{Context, Error, PageKind, Result, content_type, store::among};

/// They are in the archive alone, not in the database.
pub const PAGES: &str = "outside_pages";
pub const ASSETS: &str = "outside_assets";

#[derive(Serialize, Deserialize)]
pub struct OutsidePage {
    pub id: i64,
    pub path: String,
    pub kind: PageKind,
    pub translation_group: Option<i64>,
}

#[derive(Serialize, Deserialize)]
pub struct OutsideAsset {
    pub id: i64,
    pub page_id: i64,
    pub name_key: String,
}

/// The ids that the rows of a section mention, whether they lie in it or not.
#[derive(Default)]
pub struct Mentioned {
    pages: BTreeSet<i64>,
    assets: BTreeSet<i64>,
    groups: BTreeSet<i64>,
    pub types: BTreeSet<i64>,
    pub users: BTreeSet<i64>,
}

impl Mentioned {
    pub fn note(&mut self, table: &str, row: &Row) {
        let id = |column: &str| row.get(column).and_then(Value::as_i64);
        let text = |column: &str| row.get(column).and_then(Value::as_str);
        self.pages.extend(id("template_id").into_iter().chain(id("parent_id").filter(|_| table == "pages")));
        self.groups.extend(id("translation_group"));
        self.types.extend(id("type_id"));
        self.users.extend(id("author_id").or(id("user_id")));
        for addressed in text("source").or(text("data")).into_iter().flat_map(|text| text.split("/media/").skip(1)) {
            self.assets.extend(addressed.split('/').next().and_then(|id| id.parse::<i64>().ok()));
        }
        let mut record = text("data").and_then(|data| serde_json::from_str::<content_type::Record>(data).ok());
        for value in record.iter_mut().flat_map(|record| record.leaves_mut()) {
            self.pages.extend(value.page_id());
            self.assets.extend(value.asset_id());
        }
    }

    /// Writes those that belong to none of the pages `inside`, which are in order.
    pub async fn write(mut self, ctx: &Context, inside: &[i64], dumper: &mut Dumper<'_>) -> Result<()> {
        let is_outside = |id: &i64| inside.binary_search(id).is_err();
        for ids in Vec::from_iter(self.assets).chunks(500) {
            let assets = asset::Entity::find().filter(among(asset::Column::Id, ids.to_vec())).all(&ctx.db).await?;
            for asset::Model { id, page_id, name_key } in assets.into_iter().filter(|it| is_outside(&it.page_id)) {
                self.pages.insert(page_id);
                dumper.write(ASSETS, row(&OutsideAsset { id, page_id, name_key })?)?;
            }
        }
        self.pages.retain(is_outside);
        let mut written = BTreeSet::new();
        for (column, ids) in [(page::Column::Id, self.pages), (page::Column::TranslationGroup, self.groups)] {
            for ids in Vec::from_iter(ids).chunks(500) {
                let living = page::Entity::find().filter(page::Column::TrashId.eq(0i64));
                for found in living.filter(among(column, ids.to_vec())).all(&ctx.db).await? {
                    let page::Model { id, path, kind, translation_group, .. } = found;
                    if is_outside(&id) && written.insert(id) {
                        dumper.write(PAGES, row(&OutsidePage { id, path, kind, translation_group })?)?;
                    }
                }
            }
        }
        Ok(())
    }
}

fn row(value: &impl Serialize) -> Result<Row> {
    serde_json::to_value(value).and_then(serde_json::from_value).map_err(Error::internal)
}

pub fn read<T: serde::de::DeserializeOwned>(source: &dyn Source, table: &'static str) -> Result<Vec<T>> {
    let mut all = Vec::new();
    for rows in upgrade::rows(source, table) {
        for row in rows? {
            all.push(serde_json::from_value(row.into()).map_err(malformed)?);
        }
    }
    Ok(all)
}
