//! The assets that a page holds. A cohort loads those of all its pages at once, unless they are very many.

use std::{collections::HashMap, sync::Arc};

use deckle_entities::asset_version::{Column, Entity};
use sea_orm::{
    ColumnTrait, EntityTrait, FromQueryResult, QueryFilter, QuerySelect, QueryTrait, Select, sea_query::Expr,
};
use tokio::sync::{Mutex, OnceCell};

use super::{Asset, Version, history, is_in};
use crate::{
    Context, Listing, Result, Window,
    listing::{By, Sort},
    page::Page,
    store::among,
};

/// How many versions are loaded together: this many, and so many more for each page.
const AT_ONCE: usize = 1000;
const FOR_EACH_PAGE: usize = 30;

/// By page and name.
type Versions = HashMap<i64, HashMap<String, Vec<Arc<Version>>>>;

#[derive(Default)]
pub struct Held {
    /// None where there are too many.
    all: OnceCell<Option<Versions>>,
    by_name: Mutex<HashMap<String, Vec<Arc<Version>>>>,
}

/// A revision's assets never change, so an answer depends on nothing more than its pages.
fn of_cohort(page: &Page) -> Select<Entity> {
    Entity::find().filter(among(Column::PageId, page.cohort().members.iter().map(|member| member.row.id)))
}

async fn all<'a>(ctx: &Context, page: &'a Page) -> Result<Option<&'a Versions>> {
    let load = || async {
        let most = AT_ONCE + FOR_EACH_PAGE * page.cohort().members.len();
        let rows = of_cohort(page).limit(most as u64 + 1).all(ctx.db.unnoted()).await?;
        let (is_whole, mut versions) = (rows.len() <= most, Versions::new());
        for row in rows {
            versions.entry(row.page_id).or_default().entry(row.name_key.clone()).or_default().push(Arc::new(row));
        }
        Result::<_>::Ok(is_whole.then_some(versions))
    };
    Ok(page.cohort().assets.all.get_or_try_init(load).await?.as_ref())
}

fn pick(versions: &[Arc<Version>], page: &Page) -> Option<Arc<Version>> {
    versions.iter().find(|version| version.page_id == page.id() && is_in(version, page.revision())).cloned()
}

/// The page's own asset with this name. `statements` counts those that were made for the one name.
pub(super) async fn own(ctx: &Context, page: &Page, key: &str, statements: &mut usize) -> Result<Option<Asset>> {
    let version = if let Some(all) = all(ctx, page).await? {
        all.get(&page.id()).and_then(|by_name| pick(by_name.get(key)?, page))
    } else {
        let mut by_name = page.cohort().assets.by_name.lock().await;
        if !by_name.contains_key(key) {
            *statements += 1;
            let rows = of_cohort(page).filter(Column::NameKey.eq(key)).all(ctx.db.unnoted()).await?;
            by_name.insert(key.into(), rows.into_iter().map(Arc::new).collect());
        }
        by_name.get(key).and_then(|versions| pick(versions, page))
    };
    Ok(version.map(|version| Asset { version, page: page.clone() }))
}

/// By the id of each page, all of its own assets.
pub async fn of_pages(ctx: &Context, pages: &[Page]) -> Result<HashMap<i64, Vec<Asset>>> {
    let pages: HashMap<_, _> = pages.iter().map(|page| (page.id(), page)).collect();
    let mut assets: HashMap<_, Vec<_>> = HashMap::new();
    for version in Entity::find().filter(among(Column::PageId, pages.keys().copied())).all(&ctx.db).await? {
        if let Some(&page) = pages.get(&version.page_id).filter(|page| is_in(&version, page.revision())) {
            assets.entry(page.id()).or_default().push(Asset { version: Arc::new(version), page: page.clone() });
        }
    }
    Ok(assets)
}

/// The page's own assets, by name.
pub async fn list(ctx: &Context, page: &Page, window: &Window) -> Result<Listing<Asset>> {
    let columns = vec![By::Text(Expr::col(Column::NameKey), |version: &Arc<Version>| &version.name_key)];
    let sort = Sort { name: "assets", columns, descending: false };
    let versions = if let Some(all) = all(ctx, page).await? {
        let named = all.get(&page.id()).into_iter().flat_map(HashMap::values);
        sort.slice(named.filter_map(|versions| pick(versions, page)).collect(), window)?
    } else {
        let query = history::at(page.id(), page.revision()).into_query();
        sort.fetch(ctx, query, window, |row| Version::from_query_result(row, "").map(Arc::new)).await?
    };
    versions.convert(|versions| Ok(versions.into_iter().map(|version| Asset { version, page: page.clone() }).collect()))
}
