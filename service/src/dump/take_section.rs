//! The rows of one section and all below it, without the indexes that a load builds again.

use std::collections::BTreeSet;

use deckle_entities::{
    asset, asset_version, content_type, page, redirect, release, revision, schedule, section, text, trash_item, user,
};
use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect,
    sea_query::{Condition, Expr},
};
use serde_json::Value;

use super::{Progress, Tally, Unit, outside::Mentioned, table::Table, take::Dumper};
use crate::{Context, Result, Target, content_type::Model, section::Section, store::among, text::quote};

/// The pages whose rows one statement asks for.
const BATCH: usize = 128;

pub async fn write(ctx: &Context, top: &Section, dumper: &mut Dumper<'_>, progress: Progress<'_>) -> Result<()> {
    let sections: Vec<_> = ctx.tree().subtree(top.id()).iter().map(|section| section.id()).collect();
    let in_sections = |column: &'static str| among(column, sections.clone());
    let pages = page::Entity::find().select_only().column(page::Column::Id).filter(in_sections("section_id"));
    let pages: Vec<i64> = pages.order_by_asc(page::Column::Id).into_tuple().all(&ctx.db).await?;
    let both = |one: Expr, other: Expr| Expr::from(Condition::all().add(one).add(other));
    let of_pages =
        |column: &'static str| pages.chunks(BATCH).map(|ids| among(column, ids.to_vec())).collect::<Vec<_>>();
    let redirects = of_pages("target_id").into_iter().map(|ids| both(redirect::Column::Target.eq(Target::Page), ids));
    let of_sections = both(redirect::Column::Target.eq(Target::Section), in_sections("target_id"));
    let pending = |ids| both(schedule::Column::State.eq(schedule::State::Pending), ids);
    let selected = [
        // Those above it say what it inherits.
        (Table::of(section::Entity), vec![among("id", sections.iter().chain(&top.lineage).copied())]),
        (Table::of(page::Entity), of_pages("id")),
        (Table::of(text::Entity), of_pages("page_id")),
        (Table::of(revision::Entity), of_pages("page_id")),
        (Table::of(asset::Entity), of_pages("page_id")),
        (Table::of(asset_version::Entity), of_pages("page_id")),
        (Table::of(redirect::Entity), redirects.chain([of_sections]).collect()),
        (Table::of(trash_item::Entity), vec![in_sections("section_id")]),
        (Table::of(schedule::Entity), of_pages("page_id").into_iter().map(pending).collect()),
    ];
    let mut total = 0;
    for (table, filters) in &selected {
        for filter in filters {
            total += table.count(ctx, Some(filter.clone())).await?;
        }
    }
    let (tally, mut mentioned) = (Tally::new(progress, Unit::Records, total), Mentioned::default());
    for (table, filters) in selected {
        for filter in filters {
            let mut note = |row: &mut super::Row| {
                mentioned.note(table.name, row);
                tally.add(1);
            };
            dumper.copy(&table, Some(filter), &mut note).await?;
        }
    }

    let types = among("id", with_those_named(&ctx.model(), &mentioned.types));
    dumper.copy(&Table::of(content_type::Entity), Some(types), &mut |_| ()).await?;
    let users = Condition::any().add(in_sections("realm")).add(among("id", mentioned.users.iter().copied()));
    let mut keep_members_passwords = |row: &mut super::Row| {
        if !row.get("realm").and_then(Value::as_i64).is_some_and(|realm| sections.contains(&realm)) {
            row.insert("password_hash".into(), Value::Null);
        }
    };
    dumper.copy(&Table::of(user::Entity), Some(users.into()), &mut keep_members_passwords).await?;
    mentioned.write(ctx, &pages, dumper).await?;

    let open = release::Entity::find().filter(release::Column::State.eq(release::State::Open));
    for release in open.filter(in_sections("section_id")).all(&ctx.db).await? {
        dumper.warnings.push(format!("The release {} is left out, though its drafts are not.", quote(&release.name)));
    }
    Ok(())
}

/// The types, and those that their fields nest or refer to at any depth.
fn with_those_named(model: &Model, types: &BTreeSet<i64>) -> BTreeSet<i64> {
    let (mut found, mut next) = (BTreeSet::new(), Vec::from_iter(types.iter().copied()));
    while let Some(id) = next.pop() {
        if let Some(of) = model.get(id).filter(|_| found.insert(id)) {
            next.extend(of.fields.iter().flat_map(|field| field.targets.iter().chain(&field.groups)));
        }
    }
    found
}
