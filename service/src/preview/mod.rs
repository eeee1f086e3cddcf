//! Previews: the site as a visitor would see it if certain drafts were live.

mod admit;
mod token;

use std::collections::BTreeSet;

use deckle_entities::{page::Column, release_item};
use sea_orm::sea_query::{CaseStatement, Expr, ExprTrait, Query};

use crate::{Access, Context, page::Stage, section::Section, store::among};
pub(crate) use admit::admit;
pub use token::{Token, TokenInput, create, list, revoke};

/// Tells a preview token from an API token.
pub(crate) const PREFIX: &str = "deckle_preview_";

/// What a preview token shows in this request.
#[derive(Default)]
pub struct Preview {
    pub(crate) memberships: Vec<i64>,
    /// A section, and the strictest setting in it that does not keep the visitor out. Nor does being offline.
    pub(crate) entered: Option<(i64, Access)>,
    /// The pages that are shown whatever their access.
    pub(crate) opened: BTreeSet<i64>,
    /// The pages that are shown at their newest revision.
    pub(crate) newest: BTreeSet<i64>,
    /// The pages that are shown as a release holds them: at an earlier revision, or not at all.
    pub(crate) pinned: BTreeSet<i64>,
    release_id: i64,
}

impl Preview {
    /// The pages that it changes, each with whether it is shown, unless its access decides that.
    pub(crate) fn verdicts(&self) -> impl Iterator<Item = (i64, Option<bool>)> {
        let newest = self.newest.iter().map(|id| (*id, self.opened.contains(id).then_some(true)));
        newest.chain(self.pinned.iter().map(|id| (*id, Some(self.opened.contains(id)))))
    }

    /// The strictest setting that the token lets past in the section.
    pub(crate) fn clearance(&self, section: &Section) -> Option<Access> {
        let (top, level) = self.entered?;
        (section.is_within(top) && section.set_access <= level).then_some(level)
    }
}

/// The columns of `pages` that describe the live revision.
#[derive(Clone, Copy)]
pub(crate) enum Live {
    RevisionId,
    SortTitle,
    UpdatedAt,
}

impl Context {
    /// A preview has one stage, so that a frontend may ask for either.
    pub fn stage(&self, asked: Stage) -> Stage {
        if self.caller().preview().is_some() { Stage::Published } else { asked }
    }

    /// The column of `table`, an alias of `pages`, as the caller is to see it.
    pub(crate) fn live(&self, table: &'static str, column: Live) -> Expr {
        use release_item::Column as Item;
        let (live, draft, pinned) = match column {
            Live::RevisionId => (Column::LiveRevisionId, Column::DraftRevisionId, Item::RevisionId),
            Live::SortTitle => (Column::LiveSortTitle, Column::DraftSortTitle, Item::SortTitle),
            Live::UpdatedAt => (Column::LiveUpdatedAt, Column::DraftUpdatedAt, Item::UpdatedAt),
        };
        let Some(preview) = self.caller().preview() else { return Expr::col((table, live)) };
        let mut item = Query::select();
        item.column((release_item::Entity, pinned))
            .from(release_item::Entity)
            .and_where(Expr::col((release_item::Entity, Item::ReleaseId)).eq(preview.release_id))
            .and_where(Expr::col((release_item::Entity, Item::PageId)).equals((table, Column::Id)));
        let case = CaseStatement::new()
            .case(among((table, Column::Id), preview.newest.iter().copied()), Expr::col((table, draft)))
            .case(
                among((table, Column::Id), preview.pinned.iter().copied()),
                Expr::SubQuery(None, Box::new(item.into())),
            )
            .finally(Expr::col((table, live)));
        Expr::Case(Box::new(case))
    }
}
