use super::{history, name_key};
use crate::{
    Context, Error, Result,
    page::{Page, Revising},
    text::quote,
};

/// Takes the asset out of the page's draft. Earlier revisions keep it.
pub async fn delete(ctx: &Context, page: &str, name: &str, publish: bool) -> Result<Page> {
    let revising = Revising::begin(ctx, page, publish).await?;
    let row = &revising.row;
    let missing = || Error::not_found(format!("{} has no asset {}.", row.path, quote(name)));
    let old = history::newest(ctx, row, &name_key(name).ok_or_else(missing)?).await?.ok_or_else(missing)?;
    history::replace(ctx, row, revising.number, Some(old), None).await?;
    revising.finish(ctx, true).await
}
