use super::{Page, Stage, draft::Draft, find, resolve_for, revision, save};
use crate::{Context, Permission, Result, validate::Faults};

/// Saves an earlier revision as the newest draft. What is live stays live.
pub async fn revert(ctx: &Context, page: &str, number: i32) -> Result<Page> {
    let (stored, _) = resolve_for(ctx, page, Permission::Write, "revert").await?;
    let earlier = Draft::of(&revision::by_number(ctx, &stored, number).await?)?;
    let newest = revision::by_id(ctx, stored.draft_revision_id).await?;
    let draft = (earlier != Draft::of(&newest)?).then_some(earlier);
    find::alone(
        save::change(ctx, &stored, stored.clone(), newest, draft, false, Faults::default()).await?,
        Stage::Draft,
    )
}
