use deckle_entities::change::{Column, Entity, Model};
use sea_orm::{
    EntityTrait, FromQueryResult, QueryFilter, QueryTrait,
    sea_query::{Expr, ExprTrait},
};

use crate::{
    Action, Context, Error, Listing, Result, Time, Window, clock,
    listing::{By, Key, Sort},
};

/// An entry of the change log, without the paths that the caller has no key to.
#[derive(Clone)]
pub struct Change {
    pub number: i64,
    pub at: Time,
    pub action: Action,
    pub actor_name: Option<String>,
    pub request_id: String,
    pub section_id: Option<i64>,
    pub page_id: Option<i64>,
    pub revision: Option<i32>,
    pub path: Option<String>,
    pub from_path: Option<String>,
    pub subject: Option<String>,
}

/// The changes within the caller's keys, oldest first.
pub async fn list(ctx: &Context, window: &Window) -> Result<Listing<Change>> {
    ctx.caller().require_any_key()?;
    let query = Entity::find().filter(ctx.held(Column::SectionId).or(ctx.held(Column::FromSectionId))).into_query();
    let sort = sort();
    // A number is accepted too, since that is what a person has at hand.
    let number = window.after.as_deref().and_then(|after| after.parse().ok());
    let window =
        Window { after: number.and_then(|number| sort.cursor_at(number)).or(window.after.clone()), ..window.clone() };
    let rows = sort.fetch(ctx, query, &window, |row| Model::from_query_result(row, "")).await?;
    rows.convert(|rows| Ok(rows.into_iter().map(|row| shown(ctx, row)).collect()))
}

fn sort() -> Sort<Model> {
    let columns = vec![By::Number(Expr::col(Column::Number), |row: &Model| row.number)];
    Sort { name: "changes", columns, descending: false }
}

/// The number that a cursor of the list stands for, or that is written in its place.
pub(super) fn number_of(cursor: &str) -> Result<i64> {
    if let Ok(number) = cursor.parse::<i64>() {
        return Ok(Ord::max(number, 0));
    }
    match sort().start(&Window::forward(None, Some(cursor.into())))?.1.as_deref() {
        Some([Key::Number(number)]) => Ok(Ord::max(*number, 0)),
        _ => Err(Error::invalid("after", "is not a cursor of the change log")),
    }
}

pub(crate) fn shown(ctx: &Context, row: Model) -> Change {
    let tree = ctx.tree();
    let holds = |section_id: Option<i64>| {
        let section = section_id.and_then(|id| tree.get(id));
        ctx.caller().is_admin() || section.is_some_and(|section| ctx.caller().holds(section))
    };
    let (here, before) = (holds(row.section_id), holds(row.from_section_id));
    let may_name = |path: &str, home: Option<i64>| home.is_none_or(|id| ctx.may_name(path, id));
    Change {
        number: row.number,
        at: clock::from_stored(row.at),
        action: row.action,
        actor_name: row.actor_name,
        request_id: row.request_id,
        section_id: row.section_id.filter(|_| here),
        page_id: row.page_id,
        revision: row.revision,
        path: row.path.filter(|path| here && may_name(path, row.section_id)),
        from_path: row.from_path.filter(|path| before && may_name(path, row.from_section_id)),
        subject: row.subject,
    }
}
