use std::{collections::HashMap, sync::Arc};

use deckle_entities::asset_version::{Column, Entity};
use sea_orm::{EntityTrait, QueryFilter};

use super::{Asset, held, is_in, name_key};
use crate::{
    Context, Error, Result, link,
    page::{self, Cohort, Page, Stage, View},
    store::among,
    text::{fold, quote},
    validate::{self, Reference},
};

/// The assets with these ids that the caller may read at the view's stage.
pub async fn related(ctx: &Context, view: &View, ids: Vec<i64>) -> Result<HashMap<i64, Asset>> {
    if ids.is_empty() {
        return Ok(HashMap::new());
    }
    let versions = Entity::find().filter(among(Column::AssetId, ids)).all(&ctx.db).await?;
    let owners = versions.iter().map(|version| version.page_id).collect();
    let pages = Cohort::of(page::load_ids(ctx, view.stage, owners).await?, view);
    let pages: HashMap<_, _> = pages.into_iter().map(|page| (page.id(), page)).collect();
    let assets = versions.into_iter().filter_map(|version| {
        let page = pages.get(&version.page_id).filter(|page| is_in(&version, page.revision()))?.clone();
        Some((version.asset_id, Asset { version: Arc::new(version), page }))
    });
    Ok(assets.collect())
}

/// The asset that `text` names: by its id, or by a path of its page followed by its name.
pub async fn find(ctx: &Context, field: &str, text: &str, view: &View) -> Result<Option<Asset>> {
    let path = match validate::reference(field, text)? {
        Reference::Id(id) => return Ok(related(ctx, view, id.into_iter().collect()).await?.into_values().next()),
        Reference::Path(path) => path,
    };
    let Some(above) = path.parent() else { return Ok(None) };
    let target = link::Base::section(&ctx.tree().nearest(&above)?).path(&above.encoded());
    let Some(page) = link::resolve(ctx, view, &[target]).await?.pop().flatten() else { return Ok(None) };
    held::own(ctx, &page, &fold(path.name()), &mut 0).await
}

/// The asset that a mutation names.
pub async fn resolve(ctx: &Context, field: &str, text: &str) -> Result<Asset> {
    let found = find(ctx, field, text, &View::at(Stage::Draft)).await?;
    found.ok_or_else(|| Error::not_found(format!("There is no asset {}.", quote(text))))
}

/// Looks in the page, its chain of templates, then the libraries shared with it, nearest first.
pub async fn named(ctx: &Context, page: &Page, name: &str) -> Result<Option<Asset>> {
    named_counting(ctx, page, name, true, &mut 0).await
}

/// Looks `beyond` the page or not, and counts the statements that serve this name alone.
pub async fn named_counting(
    ctx: &Context,
    page: &Page,
    name: &str,
    beyond: bool,
    statements: &mut usize,
) -> Result<Option<Asset>> {
    let Some(key) = name_key(name) else { return Ok(None) };
    let mut found = held::own(ctx, page, &key, statements).await?;
    if found.is_none() && beyond {
        for supplier in page::suppliers(ctx, page).await? {
            found = held::own(ctx, &supplier, &key, statements).await?;
            if found.is_some() {
                break;
            }
        }
    }
    Ok(found)
}
