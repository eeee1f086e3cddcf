//! The change log: what was done, by whom, in commit order.

mod effect;
mod filter;
mod follow;
mod head;
mod list;
mod live;

use deckle_entities::{change, page, user};

use crate::{Action, Context, section::Section};
pub(crate) use effect::Effects;
pub(crate) use filter::{Filter, Scope, Stretch};
pub use follow::{Event, Follower, Interest};
pub use head::wait_beyond;
pub(crate) use head::{Head, last_number};
pub(crate) use list::shown;
pub use list::{Change, list};
pub use live::{LiveChange, live_cursor};

/// A change that an action is about to record.
pub(crate) struct Entry(change::Model);

impl Entry {
    fn blank_row(action: Action) -> change::Model {
        change::Model {
            number: 0,
            at: 0,
            action,
            actor_id: None,
            actor_name: None,
            request_id: String::new(),
            section_id: None,
            from_section_id: None,
            page_id: None,
            revision: None,
            path: None,
            from_path: None,
            user_id: None,
            subject: None,
            live_action: None,
            live_path: None,
            readers_before: None,
            readers_after: None,
            touched: None,
        }
    }

    pub fn section(action: Action, section: &Section) -> Self {
        Self(change::Model {
            section_id: Some(section.id()),
            path: Some(section.path().to_string()),
            ..Self::blank_row(action)
        })
    }

    pub fn page(action: Action, page: &page::Model) -> Self {
        Self(change::Model {
            section_id: Some(page.section_id),
            page_id: Some(page.id),
            revision: Some(page.draft_number),
            path: Some(page.path.clone()),
            ..Self::blank_row(action)
        })
    }

    pub fn user(action: Action, user: &user::Model) -> Self {
        Self(change::Model { user_id: Some(user.id), subject: Some(user.login.clone()), ..Self::blank_row(action) })
    }

    pub fn about(action: Action, subject: String) -> Self {
        Self(change::Model { subject: Some(subject), ..Self::blank_row(action) })
    }

    /// Where the page or section was before, and the section that held it there.
    pub fn from(self, section_id: i64, path: &str) -> Self {
        Self(change::Model { from_section_id: Some(section_id), from_path: Some(path.into()), ..self.0 })
    }

    pub fn concerning(self, subject: String) -> Self {
        Self(change::Model { subject: Some(subject), ..self.0 })
    }

    pub fn named(self, subject: &str) -> Self {
        Self(change::Model { subject: Some(subject.into()), ..self.0 })
    }

    pub fn at_path(self, path: &str) -> Self {
        Self(change::Model { path: Some(path.into()), ..self.0 })
    }

    pub fn into_row(self, number: i64, ctx: &Context) -> change::Model {
        let actor = ctx.caller().identity().map(|identity| &identity.user);
        change::Model {
            number,
            at: ctx.now,
            actor_id: actor.map(|user| user.id),
            actor_name: actor.map(|user| user.name.clone()),
            request_id: ctx.client().request_id.clone(),
            ..self.0
        }
    }
}
