//! A subscriber's place in the log. It holds nothing else: rights are read again for each step.

use deckle_entities::change::Column;
use sea_orm::{ColumnTrait, sea_query::ExprTrait};

use super::{
    Change, LiveChange,
    filter::{Filter, Scope},
    list, live,
};
use crate::{Action, Context, Error, Result, section};

/// The events of one step, which are all in memory at once.
const MOST_EVENTS: usize = 20;

/// What a subscriber asks for.
#[derive(Default)]
pub struct Interest {
    /// Only what readers notice, in place of the log itself.
    pub is_live: bool,
    /// Without it, the present.
    pub after: Option<String>,
    pub section: Option<String>,
    pub actions: Option<Vec<Action>>,
}

#[derive(Clone)]
pub enum Event {
    Logged(Change),
    Live(LiveChange),
}

impl Event {
    /// What `Interest::after` takes, to go on after this event.
    pub fn cursor(&self) -> String {
        match self {
            Self::Logged(change) => change.number.to_string(),
            Self::Live(change) => change.cursor.clone(),
        }
    }
}

pub struct Follower {
    is_live: bool,
    filter: Filter,
    position: i64,
}

impl Follower {
    pub async fn start(ctx: &Context, interest: Interest) -> Result<Self> {
        let Interest { is_live, after, section, actions } = interest;
        if !is_live {
            ctx.caller().require_any_key()?;
        }
        if actions.as_ref().is_some_and(Vec::is_empty) {
            return Err(Error::invalid("actions", "must not be empty; leave it out for all"));
        }
        let position = match after {
            None => ctx.last_committed_change(),
            Some(cursor) if is_live => live::number(ctx, &cursor)?,
            Some(cursor) => list::number_of(&cursor)?,
        };
        if position > ctx.last_committed_change() {
            return Err(Error::invalid("after", "lies beyond the end of the change log"));
        }
        let mut scope = None;
        if let Some(section) = section {
            // Also by an earlier path, since a client that reconnects repeats the one that it started with.
            let found = section::follow(ctx, &crate::validate::reference("section", &section)?).await?;
            let missing = || Error::not_found(format!("There is no section {}.", crate::text::quote(&section)));
            scope = Some(found.map(|it| Scope { id: it.id(), path: it.path().clone() }).ok_or_else(missing)?);
        }
        Ok(Self { is_live, filter: Filter { scope, actions }, position })
    }

    /// The last change that it has looked at.
    pub fn position(&self) -> i64 {
        self.position
    }

    pub fn cursor(&self, ctx: &Context) -> Result<String> {
        if self.is_live { live::cursor(ctx, self.position) } else { Ok(self.position.to_string()) }
    }

    /// Moves on, and gives the events on the way that the caller may see at this moment.
    pub async fn step(&mut self, ctx: &Context) -> Result<Vec<Event>> {
        let condition = if self.is_live {
            ColumnTrait::is_not_null(&Column::LiveAction)
        } else {
            ctx.caller().require_any_key()?;
            ctx.held(Column::SectionId).or(ctx.held(Column::FromSectionId))
        };
        let mut stretch = self.filter.read(ctx, self.position, Some(condition)).await?;
        stretch.truncate(MOST_EVENTS);
        let events = if self.is_live {
            live::shown(ctx, stretch.rows).await?.into_iter().map(Event::Live).collect()
        } else {
            stretch.rows.into_iter().map(|row| Event::Logged(list::shown(ctx, row))).collect()
        };
        self.position = stretch.end;
        Ok(events)
    }
}
