use std::collections::HashSet;

pub use deckle_entities::message::Model as Message;
use deckle_entities::message::{Column, Entity};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryTrait, sea_query::Expr};

use super::pattern::Pattern;
use crate::{
    Action, Context, Listing, Result, Window,
    change::Entry,
    listing::{By, Sort},
    locale, store,
    text::digest,
    validate::Faults,
};

const LONGEST_TEXT: usize = 1_000;
const LONGEST_TRANSLATION: usize = 5_000;

/// Adds or replaces the text's translation into the locale.
pub async fn save(ctx: &Context, locale: &str, text: String, translation: String) -> Result<Message> {
    ctx.caller().require_admin()?;
    let mut faults = Faults::default();
    let locale = faults.take("locale", locale::parse(locale)).unwrap_or_default();
    check(&text, &translation, &mut faults);
    faults.finish()?;

    let message = Message { locale, digest: digest(&text), text, translation };
    let changed = match Entity::find_by_id((message.locale.clone(), message.digest.clone())).one(&ctx.db).await? {
        Some(stored) => store::update(&ctx.db, &stored, &message).await?,
        None => store::insert_all(&ctx.db, vec![message.clone()]).await.map(|()| true)?,
    };
    if changed {
        record(ctx, Action::MessageSaved, &message.locale, &message.text).await;
    }
    Ok(message)
}

fn check(text: &str, translation: &str, faults: &mut Faults) {
    for (field, value, most) in [("text", text, LONGEST_TEXT), ("translation", translation, LONGEST_TRANSLATION)] {
        faults.text(field, value, most);
        if value.trim().is_empty() {
            faults.add(field, "must not be blank");
        }
    }
    let (text, mut known) = (Pattern::parse(text), HashSet::new());
    let repeated: Vec<_> = text.names().filter(|name| !known.insert(*name)).collect();
    if let Some(name) = repeated.first() {
        faults.add("text", format!("has the placeholder {{{name}}} twice"));
    }
    if let Some(name) = Pattern::parse(translation).names().find(|name| !known.contains(name)) {
        faults.add("translation", format!("has the placeholder {{{name}}}, which the text does not have"));
    }
}

/// Tells whether the catalogue had such a translation.
pub async fn delete(ctx: &Context, locale: &str, text: &str) -> Result<bool> {
    ctx.caller().require_admin()?;
    let locale = locale::required(locale)?;
    let deleted = Entity::delete_by_id((locale.clone(), digest(text))).exec(&ctx.db).await?.rows_affected > 0;
    if deleted {
        record(ctx, Action::MessageDeleted, &locale, text).await;
    }
    Ok(deleted)
}

async fn record(ctx: &Context, action: Action, locale: &str, text: &str) {
    ctx.record(Entry::about(action, format!("{locale}: {text}")));
    ctx.messages.note_edit().await;
}

/// The catalogue, or its part for exactly this locale, by locale and text.
pub async fn list(ctx: &Context, locale: Option<&str>, window: &Window) -> Result<Listing<Message>> {
    ctx.caller().require_admin()?;
    let query = Entity::find().apply_if(locale::argument(locale)?, |query, tag| query.filter(Column::Locale.eq(tag)));
    // The databases do not order long texts alike.
    let columns = vec![
        By::Text(Expr::null(), |message: &Message| &message.locale),
        By::Text(Expr::null(), |message: &Message| &message.text),
    ];
    Sort { name: "messages", columns, descending: false }.slice(query.all(&ctx.db).await?, window)
}
