use super::{Page, Stage, draft::Draft, find, resolve_for, revision, save};
use crate::{Context, Permission, Result, asset, validate::Faults};

/// Saves an earlier revision as the newest draft. What is live stays live.
pub async fn revert(ctx: &Context, page: &str, number: i32) -> Result<Page> {
    let (stored, _) = resolve_for(ctx, page, Permission::Write, "revert").await?;
    let mut earlier = Draft::of(&revision::by_number(ctx, &stored, number).await?)?;
    earlier.assets_changed = asset::carry(ctx, (stored.id, number), &stored, stored.draft_number + 1).await?;
    let newest = revision::by_id(ctx, stored.draft_revision_id).await?;
    let draft = (earlier != Draft::of(&newest)?).then_some(earlier);
    find::alone(
        save::change(ctx, &stored, stored.clone(), newest, draft, false, Faults::default()).await?,
        Stage::Draft,
    )
}
