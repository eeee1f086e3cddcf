//! Looks for faults in typed data that is stored.

use std::collections::HashMap;

use deckle_entities::{field_reference, field_value};
use sea_orm::{EntityTrait, QueryFilter};

use super::{index::rows, unique};
use crate::{Context, Result, content_type::Record, page::Page, store::among};

/// The path of each field that breaks a constraint, with the words for that.
pub async fn faults(ctx: &Context, page: &Page, record: &Record) -> Result<Vec<(String, String)>> {
    let model = ctx.model();
    let mut faults: Vec<_> = model.flaws(record).into_iter().map(|flaw| (flaw.path, flaw.message)).collect();
    for field in model.fields_of(record).iter().filter(|field| field.unique) {
        if let Some(value) = record.values.get(&field.id) {
            let taken = unique::taken(ctx, page.row(), record.type_id, field, value).await?;
            faults.extend(taken.map(|message| (field.name.clone(), message)));
        }
    }
    Ok(faults)
}

/// The pages whose rows in the index are not those that their data gives.
pub async fn misindexed<'a>(ctx: &Context, pages: &[(&'a Page, Record)]) -> Result<Vec<&'a Page>> {
    if pages.is_empty() {
        return Ok(Vec::new());
    }
    let theirs = among("page_id", pages.iter().map(|(page, _)| page.id()));
    let mut stored: HashMap<i64, (Vec<_>, Vec<_>)> = HashMap::new();
    for row in field_value::Entity::find().filter(theirs.clone()).all(&ctx.db).await? {
        stored.entry(row.revision_id).or_default().0.push(row);
    }
    for row in field_reference::Entity::find().filter(theirs).all(&ctx.db).await? {
        stored.entry(row.revision_id).or_default().1.push(row);
    }
    let sorted = |(mut values, mut references): (Vec<field_value::Model>, Vec<field_reference::Model>)| {
        values.sort_by_key(|row| (row.slot, row.ordinal));
        references.sort_by_key(|row| (row.slot, row.target_id));
        (values, references)
    };
    let (model, mut wrong) = (ctx.model(), Vec::new());
    for (page, record) in pages {
        let id = page.data.revision.id;
        if sorted(stored.remove(&id).unwrap_or_default()) != sorted(rows(&model, page.id(), id, record)) {
            wrong.push(*page);
        }
    }
    Ok(wrong)
}
