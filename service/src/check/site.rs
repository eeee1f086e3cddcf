//! What must hold of the change log, the tree of sections and the users.

use deckle_entities::{section, user};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use super::{Finding, Kind, RESTORE, Report, rows};
use crate::{Context, Result, Role, text::quote};

const MOST_GAPS: usize = 20;

pub(super) async fn check(ctx: &Context, report: &mut Report<'_>) -> Result<()> {
    change_log(ctx, report).await?;
    // A database that has only been migrated has neither a root nor an admin yet.
    if ctx.state.last_change > 0 {
        sections(ctx, report).await?;
        admins(ctx, report).await?;
    }
    Ok(())
}

async fn change_log(ctx: &Context, report: &mut Report<'_>) -> Result<()> {
    let state = &ctx.state;
    let ends: Vec<(Option<i64>,)> = rows(ctx, "SELECT MAX(number) FROM changes".into()).await?;
    let last = ends.first().and_then(|(last,)| *last).unwrap_or_default();
    if last > state.last_change {
        let message = format!("It is {}, but the log goes on to {last}, so no write can succeed.", state.last_change);
        let remedy = format!("Run: UPDATE state SET last_change = {last}");
        report.add(Finding::new(Kind::Integrity, "column state.last_change", message, &remedy));
    }
    let marks = [
        ("last_section_change", state.last_section_change),
        ("last_message_change", state.last_message_change),
        ("last_type_change", state.last_type_change),
    ];
    for (column, number) in marks.into_iter().filter(|(_, number)| *number > last.max(state.last_change)) {
        let message = format!("It names change {number}, which has not happened.");
        let remedy = format!("Stop the servers, and run: UPDATE state SET {column} = last_change");
        report.add(Finding::new(Kind::Integrity, format!("column state.{column}"), message, &remedy));
    }

    let steps = "SELECT number, LAG(number) OVER (ORDER BY number) AS earlier FROM changes";
    let wide = format!("SELECT earlier, number FROM ({steps}) steps WHERE number - 1 > COALESCE(earlier, 0)");
    let mut gaps: Vec<(Option<i64>, i64)> = rows(ctx, format!("{wide} ORDER BY number LIMIT {MOST_GAPS}")).await?;
    gaps.extend((last < state.last_change).then_some((Some(last), state.last_change.saturating_add(1))));
    for (before, after) in gaps {
        let message = match (before.unwrap_or_default() + 1, after - 1) {
            (first, last) if first == last => format!("Change {first} is missing from the log."),
            (first, last) => format!("Changes {first} to {last} are missing from the log."),
        };
        let remedy = "Restart the servers, which may have missed what changed. Only a backup has the lost history.";
        report.add(Finding::new(Kind::Integrity, "table changes", message, remedy));
    }
    Ok(())
}

async fn sections(ctx: &Context, report: &mut Report<'_>) -> Result<()> {
    let (tree, all) = (ctx.tree(), section::Entity::find().all(&ctx.db).await?);
    let roots = all.iter().filter(|row| row.parent_id.is_none()).count();
    if roots != 1 {
        let message = format!("{roots} sections have no parent, where the root alone should have none.");
        report.add(Finding::new(Kind::Integrity, "table sections", message, RESTORE));
    }
    for row in &all {
        let message = match tree.get(row.id) {
            None => "Its parents do not lead to the root.".into(),
            Some(section) => match tree.at(section.path()).filter(|other| other.id() != row.id) {
                Some(other) if !section.is_trashed() && row.parent_id.is_some() => {
                    format!("Section {} has the same path, {}.", other.id(), section.path())
                }
                _ => continue,
            },
        };
        let place = format!("section {} ({})", row.id, quote(&row.name));
        let remedy = "Correct its parent_id or name in the table sections, or restore a backup.";
        report.add(Finding::new(Kind::Integrity, place, message, remedy));
    }
    Ok(())
}

async fn admins(ctx: &Context, report: &mut Report<'_>) -> Result<()> {
    let admins = user::Entity::find().filter(user::Column::Role.eq(Role::Admin)).all(&ctx.db).await?;
    if admins.iter().all(|admin| admin.disabled || admin.password_hash.is_none()) {
        let remedy = match admins.first() {
            Some(admin) => format!("Give {} a new password with `deckle user`.", quote(&admin.login)),
            None => RESTORE.into(),
        };
        report.add(Finding::new(Kind::Integrity, "table users", "No admin can log in.", &remedy));
    }
    Ok(())
}
