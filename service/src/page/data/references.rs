//! Follows references, for all the pages of a cohort at once.

use std::{collections::HashMap, sync::atomic::Ordering};

use serde_json::Value as Json;
use tokio::sync::OnceCell;

use super::referenced_by::{Batch, Found};
use crate::{
    Code, Context, Error, Result,
    asset::{self, Asset},
    batch::Cells,
    content_type::{Field, Value},
    page::{Cohort, Page, View, related},
};

/// For one request. Its cost cannot foresee lists of references that lead to more such lists.
const MOST_FOLLOWED: usize = 100_000;

/// What the pages of a cohort refer to, and what refers to them.
#[derive(Default)]
pub struct Batches {
    /// By the field's id, so that asking for one field does not load the targets of all.
    targets: Cells<i64, HashMap<i64, Page>>,
    /// For all fields, and in no other locale.
    own_targets: OnceCell<HashMap<i64, Page>>,
    assets: OnceCell<HashMap<i64, Asset>>,
    pub(super) referrers: Cells<Batch, Found>,
}

impl Cohort {
    fn ids(&self, pick: impl Fn(&Field, &Value) -> Option<i64>) -> Result<Vec<i64>> {
        let mut ids = Vec::new();
        for member in &self.members {
            let leaves = member.typed()?.into_iter().flat_map(|record| member.model.leaves(record));
            ids.extend(leaves.filter_map(|(field, value)| pick(field, value)));
        }
        Ok(ids)
    }
}

fn follow(ctx: &Context, count: usize) -> Result<()> {
    if ctx.followed.fetch_add(count, Ordering::Relaxed) + count > MOST_FOLLOWED {
        return Err(Error::new(Code::LimitExceeded, format!("A request may follow {MOST_FOLLOWED} references.")));
    }
    Ok(())
}

/// The pages in a value of `page` that the caller may read, in their order, at its stage and in its locale.
pub async fn referenced(ctx: &Context, page: &Page, field: &Field, value: &Value) -> Result<Vec<Page>> {
    follow(ctx, value.items().len())?;
    let (cohort, cell) = (page.cohort(), page.cohort().typed.targets.at(field.id));
    let load = || async {
        related(ctx, page.view(), cohort.ids(|holder, value| value.page_id().filter(|_| holder.id == field.id))?).await
    };
    let targets = cell.get_or_try_init(load).await?;
    Ok(value.items().iter().filter_map(|item| targets.get(&item.page_id()?).cloned()).collect())
}

async fn all_assets<'a>(ctx: &Context, cohort: &'a Cohort) -> Result<&'a HashMap<i64, Asset>> {
    let load = || async { asset::related(ctx, &cohort.view, cohort.ids(|_, value| value.asset_id())?).await };
    cohort.typed.assets.get_or_try_init(load).await
}

/// The same for the assets in a value.
pub async fn assets(ctx: &Context, page: &Page, value: &Value) -> Result<Vec<Asset>> {
    follow(ctx, value.items().len())?;
    let assets = all_assets(ctx, page.cohort()).await?;
    Ok(value.items().iter().filter_map(|item| assets.get(&item.asset_id()?).cloned()).collect())
}

/// The page's data in the form that `savePage` takes, without the references that the caller may not follow.
pub async fn values(ctx: &Context, page: &Page) -> Result<Option<Json>> {
    let (cohort, Some(record)) = (page.cohort(), page.data.typed()?) else { return Ok(None) };
    let load = || async { related(ctx, &View::at(page.view().stage), cohort.ids(|_, value| value.page_id())?).await };
    let pages = cohort.typed.own_targets.get_or_try_init(load).await?;
    let assets = all_assets(ctx, cohort).await?;
    let name = |value: &Value| match value.page_id() {
        Some(id) => Some(pages.get(&id)?.path().into()),
        None => Some(assets.get(&value.asset_id()?)?.path().into()),
    };
    Ok(Some(page.data.model.json(record, &name).into()))
}
