use std::{collections::HashMap, sync::Arc};

use deckle_entities::content_type::{Entity, Model as Row};
use sea_orm::EntityTrait;

use super::{ContentType, Model, TypeInput, define, names};
use crate::{Action, Context, Error, Result, change::Entry, page::data::migrate, store, text::quote, validate::Faults};

const MOST_TYPES: usize = 500;
/// Each may take a row of the index for every page.
const MOST_NESTED_FIELDS: usize = 500;
const DEEPEST_NESTING: usize = 8;

/// Creates or changes a type. Unless forced, it refuses to lose or invalidate values that pages hold.
pub async fn save(ctx: &Context, name: &str, input: TypeInput, force: bool) -> Result<Arc<ContentType>> {
    save_before_pages(ctx, name, input, force, &[]).await
}

/// The same, where the request goes on to give the pages `mended` all their values, so that harm to them is none.
pub async fn save_before_pages(
    ctx: &Context,
    name: &str,
    input: TypeInput,
    force: bool,
    mended: &[i64],
) -> Result<Arc<ContentType>> {
    ctx.caller().require_admin()?;
    names::check_type(name).map_err(|message| Error::invalid("name", message))?;
    let before = ctx.model();
    let renamed = input.renamed_from.as_ref().filter(|from| *from != name).and_then(|from| before.named(from));
    if let (Some(renamed), Some(_)) = (renamed, before.named(name)) {
        return Err(Error::conflict(format!("{} cannot be renamed, since there is a type {name}.", renamed.name)));
    }
    let old = renamed.or(before.named(name));
    let mut new = match old {
        Some(old) => ContentType::clone(old),
        None => blank(ctx, name, &input).await?,
    };
    new.name = name.into();
    let mut faults = Faults::default();
    if input.kind.is_some_and(|kind| kind != new.kind) {
        faults.add("input.kind", "cannot be changed");
    }
    define::apply(&mut new, input, &before, &mut faults);
    faults.finish()?;
    if let Some(unchanged) = old.filter(|old| ***old == new) {
        return Ok(unchanged.clone());
    }

    let (new, mut after) = (Arc::new(new), Model::clone(&before));
    after.types.insert(new.id, new.clone());
    check_whole(ctx, &after, &new)?;
    let stored = Row { id: new.id, name: String::new(), definition: String::new() };
    let definition = serde_json::to_string(&new).map_err(Error::internal)?;
    store::update(&ctx.db, &stored, &Row { id: new.id, name: name.into(), definition }).await?;
    ctx.change_model(after);
    match old {
        Some(old) if only_adds(old, &new) => migrate::add_columns(ctx, &before).await?,
        Some(_) => migrate::revisit(ctx, &before, new.id, force, mended).await?,
        None => {}
    }
    let action = if old.is_some() { Action::ContentTypeUpdated } else { Action::ContentTypeCreated };
    ctx.record(Entry::about(action, name.into()));
    Ok(new)
}

/// Creates types that another Deckle has defined. `ids` has the id here of each type there, and gains theirs.
pub async fn adopt(ctx: &Context, mut types: Vec<ContentType>, ids: &mut HashMap<i64, i64>) -> Result<()> {
    if types.is_empty() {
        return Ok(());
    }
    for new in &mut types {
        let id = blank(ctx, &new.name, &TypeInput::default()).await?.id;
        ids.insert(std::mem::replace(&mut new.id, id), id);
    }
    let mut after = Model::clone(&ctx.model());
    for new in &mut types {
        for named in new.fields.iter_mut().flat_map(|field| [&mut field.targets, &mut field.groups]) {
            *named = named.iter().filter_map(|id| ids.get(id).copied()).collect();
        }
        after.types.insert(new.id, Arc::new(new.clone()));
    }
    if after.types.len() > MOST_TYPES {
        return Err(Error::conflict(format!("There may be at most {MOST_TYPES} content types.")));
    }
    for new in types {
        check_whole(ctx, &after, &new)?;
        let stored = Row { id: new.id, name: new.name.clone(), definition: String::new() };
        let definition = serde_json::to_string(&new).map_err(Error::internal)?;
        store::update(&ctx.db, &stored, &Row { definition, ..stored.clone() }).await?;
        ctx.record(Entry::about(Action::ContentTypeCreated, new.name));
    }
    ctx.change_model(after);
    Ok(())
}

/// Stored at once, since its fields may refer to it by its id.
async fn blank(ctx: &Context, name: &str, input: &TypeInput) -> Result<ContentType> {
    if ctx.model().types.len() >= MOST_TYPES {
        return Err(Error::invalid("name", format!("there may be at most {MOST_TYPES} content types")));
    }
    let id = store::insert(&ctx.db, Row { id: 0, name: name.into(), definition: "{}".into() }).await?;
    Ok(ContentType { id, kind: input.kind.unwrap_or_default(), ..ContentType::default() })
}

/// Whether no page need be read: every value stays valid and is indexed as it was.
fn only_adds(old: &ContentType, new: &ContentType) -> bool {
    // Search knows a page's type by its name.
    (old.name == new.name || new.is_group())
        && old.fields.iter().all(|old| new.field_by_id(old.id).is_some_and(|new| new.holds_the_same_as(old)))
        && new.fields.iter().all(|new| !new.required || old.field_by_id(new.id).is_some())
}

/// What shows only among the other types.
fn check_whole(ctx: &Context, model: &Model, new: &ContentType) -> Result<()> {
    if let Some((name, owner)) = model.clash(new, &ctx.options().reserved_names) {
        let field = if name.starts_with("Query.") && new.list_name.is_some() { "input.listName" } else { "name" };
        let message = format!("{} needs the name {name} in the schema, which {owner} uses already", new.name);
        return Err(Error::invalid(field, message));
    }
    for holder in model.holding(new.id).into_iter().filter_map(|id| model.get(id)) {
        let checked = check_nesting(model, holder, 0, &mut 0);
        checked.map_err(|problem| Error::invalid("input.fields", format!("{} would {problem}", holder.name)))?;
    }
    Ok(())
}

/// Only lists may lead back to a group that holds them, since only they can be empty in the index.
fn check_nesting(model: &Model, of: &ContentType, depth: usize, count: &mut usize) -> Result<(), String> {
    *count += of.fields.len();
    if depth > DEEPEST_NESTING {
        return Err(format!("hold itself, or groups more than {DEEPEST_NESTING} deep, other than through a list"));
    }
    if *count > MOST_NESTED_FIELDS {
        return Err(format!("have more than {MOST_NESTED_FIELDS} fields, with those of its groups"));
    }
    let mut groups = of.fields.iter().filter_map(|field| model.get(field.single_group()?));
    groups.try_for_each(|group| check_nesting(model, group, depth + 1, count))
}

/// Its pages stay, without a type. Unless forced, it refuses while there are any.
pub async fn delete(ctx: &Context, name: &str, force: bool) -> Result<Arc<ContentType>> {
    ctx.caller().require_admin()?;
    let before = ctx.model();
    let old =
        before.named(name).ok_or_else(|| Error::not_found(format!("There is no content type {}.", quote(name))))?;
    let mut users = Vec::new();
    for other in before.all().filter(|other| other.id != old.id) {
        let fields = other.fields.iter().filter(|it| it.groups.contains(&old.id) || it.targets.contains(&old.id));
        users.extend(fields.map(|field| format!("{}.{}", other.name, field.name)));
    }
    if !users.is_empty() {
        return Err(Error::conflict(format!("{name} is used by {}. Take it out there first.", users.join(", "))));
    }
    let mut after = Model::clone(&before);
    after.types.remove(&old.id);
    Entity::delete_by_id(old.id).exec(&ctx.db).await?;
    ctx.change_model(after);
    migrate::revisit(ctx, &before, old.id, force, &[]).await?;
    ctx.record(Entry::about(Action::ContentTypeDeleted, name.into()));
    Ok(old.clone())
}
