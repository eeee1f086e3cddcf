//! Typed data: its constraints, what it refers to, and the rows that lists find it by.

use std::collections::HashMap;

use super::{Finding, Kind};
use crate::{
    Context, Result, asset,
    content_type::Value,
    page::{self, Page, Stage, View, data},
};

const SAVE: &str = "Save the page with a valid value, and publish it.";

pub(super) async fn faults(ctx: &Context, pages: &[Page]) -> Result<Vec<Finding>> {
    let (model, mut found, mut typed) = (ctx.model(), Vec::new(), Vec::new());
    for page in pages {
        let Some(record) = page.typed_as(&model)? else { continue };
        for (field, fault) in data::faults(ctx, page, &record).await? {
            found.push(page.finding(Kind::InvalidData, format!("The field {field} {fault}."), SAVE));
        }
        typed.push((page, record));
    }
    for page in data::misindexed(ctx, &typed).await? {
        let message = "The index that typed lists use does not match its data.";
        found.push(page.finding(Kind::StaleIndex, message, "Save a change to the page, and publish it."));
    }

    let leaves = || typed.iter().flat_map(|(page, record)| model.leaves(record).into_iter().map(move |it| (*page, it)));
    // Both as drafts, since a reference to what is not live yet is no fault.
    let view = View::at(Stage::Draft);
    let assets = asset::related(ctx, &view, leaves().filter_map(|(_, (_, value))| value.asset_id()).collect()).await?;
    let mut types = HashMap::new();
    for ids in Vec::from_iter(leaves().filter_map(|(_, (_, value))| value.page_id())).chunks(1000) {
        let targets = page::related(ctx, &view, ids.to_vec()).await?;
        types.extend(targets.iter().map(|(id, target)| (*id, target.stored_revision().type_id)));
    }
    for (page, (field, value)) in leaves() {
        let (kind, fault) = match value {
            Value::Asset(id) if !assets.contains_key(id) => (Kind::MissingFile, "names an asset that is gone".into()),
            Value::Page(id) => match types.get(id) {
                None => (Kind::BrokenLink, "refers to a page that is in the trash or gone".into()),
                Some(type_id) if !field.allows(*type_id) => (Kind::InvalidData, model.wrong_target(field)),
                Some(_) => continue,
            },
            _ => continue,
        };
        found.push(page.finding(kind, format!("The field {} {fault}.", field.name), SAVE));
    }
    Ok(found)
}
