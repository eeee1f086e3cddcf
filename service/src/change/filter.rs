//! Which changes a subscriber or a webhook wants.

use deckle_entities::change::{Column, Entity, Model};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, sea_query::Expr};

use crate::{Action, Context, Path, Result, section::Tree};

/// The rows that are read at a time.
const STRETCH: u64 = 500;

/// A section with all below it. It follows the section when that moves.
#[derive(Clone)]
pub(crate) struct Scope {
    pub id: i64,
    pub path: Path,
}

#[derive(Clone, Default)]
pub(crate) struct Filter {
    pub scope: Option<Scope>,
    pub actions: Option<Vec<Action>>,
}

/// Whether the action changes a section, and with it all below.
pub(super) fn is_of_subtree(action: Action) -> bool {
    use Action::*;
    matches!(
        action,
        SectionCreated
            | SectionUpdated
            | SectionMoved
            | SectionTrashed
            | SectionRestored
            | SectionPurged
            | SectionTakenOffline
            | SectionPutOnline
    )
}

impl Scope {
    /// Paths count beside ids, since a purged section is no longer in the tree.
    fn covers(&self, tree: &Tree, row: &Model) -> bool {
        let Some(section_id) = row.section_id else { return false };
        let is_inside = |id: i64| tree.get(id).is_some_and(|section| section.is_within(self.id));
        let paths = [&row.path, &row.from_path, &row.live_path].into_iter().flatten().map(|path| Path::stored(path));
        let is_near =
            |path: Path| self.path.contains(&path) || (is_of_subtree(row.action) && path.contains(&self.path));
        // A purge is recorded under the section above, which it leaves as it was.
        let is_above = is_of_subtree(row.action)
            && row.action != Action::SectionPurged
            && tree.get(self.id).is_some_and(|own| own.is_within(section_id));
        is_above || is_inside(section_id) || row.from_section_id.is_some_and(is_inside) || { paths }.any(is_near)
    }
}

/// A part of the log.
pub(crate) struct Stretch {
    pub rows: Vec<Model>,
    /// The last number that was looked at.
    pub end: i64,
}

impl Filter {
    /// The next rows after `number` that pass the filter and meet the condition. There may be none, and yet more later.
    pub async fn read(&mut self, ctx: &Context, number: i64, condition: Option<Expr>) -> Result<Stretch> {
        let tree = ctx.tree();
        if let Some(scope) = &mut self.scope
            && let Some(section) = tree.get(scope.id)
        {
            scope.path = section.path().clone();
        }
        // The log has no gaps, so a range of numbers bounds the work whatever the condition.
        let end = number.saturating_add(STRETCH as i64).min(ctx.last_committed_change()).max(number);
        let mut query = Entity::find().filter(Column::Number.gt(number)).filter(Column::Number.lte(end));
        if let Some(condition) = condition {
            query = query.filter(condition);
        }
        let mut rows = query.order_by_asc(Column::Number).limit(STRETCH).all(&ctx.db).await?;
        rows.retain(|row| {
            self.actions.as_ref().is_none_or(|actions| actions.contains(&row.action))
                && self.scope.as_ref().is_none_or(|scope| scope.covers(&tree, row))
        });
        Ok(Stretch { rows, end })
    }
}

impl Stretch {
    pub fn truncate(&mut self, most: usize) {
        if let Some(first_left) = self.rows.get(most) {
            self.end = first_left.number - 1;
            self.rows.truncate(most);
        }
    }
}
