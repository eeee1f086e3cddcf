//! Takes typed data from a save's input.

use std::collections::{BTreeSet, HashMap};

use deckle_entities::page::{self, Column};
use sea_orm::sea_query::ExprTrait;
use serde_json::{Map, Value as Json};

use super::unique;
use crate::{
    Code, Context, Error, Path, Result, asset,
    content_type::{Flaw, Known, Reader, Record, Target, Value},
    page::{PageInput, Place, Stage, View, column, draft::Draft, load, load_ids},
    section::Section,
    validate::{self, Faults},
};

const DATA: &str = "input.data";
const MOST_BYTES: usize = 4 << 20;
const MOST_VALUES: usize = 10_000;

/// Sets the draft's type and data as the input asks.
pub async fn apply(
    ctx: &Context,
    draft: &mut Draft,
    input: &PageInput,
    section: &Section,
    trusted: bool,
    faults: &mut Faults,
) -> Result<()> {
    if input.content_type.is_none() && input.data.is_none() {
        return Ok(());
    }
    let (model, given) = (ctx.model(), input.data.as_ref().and_then(Option::as_ref));
    let before = draft.data.as_ref().and_then(|stored| model.conform(stored));
    let of = match &input.content_type {
        Some(Some(name)) => match faults.take("input.type", model.page_type(name)) {
            None => return Ok(()),
            found => found,
        },
        Some(None) => None,
        None => before.as_ref().and_then(|before| model.get(before.type_id)),
    };
    let Some(of) = of else {
        if given.is_some() {
            faults.add(DATA, "needs a type");
        }
        draft.data = None;
        return Ok(());
    };
    let nothing = Map::new();
    let Some(given) = given.map_or(Some(&nothing), Json::as_object) else {
        faults.add(DATA, "must be an object");
        return Ok(());
    };
    if given.values().map(objects).sum::<usize>() > MOST_VALUES {
        faults.add(DATA, format!("must hold at most {MOST_VALUES} values"));
        return Ok(());
    }
    let base = before.as_ref().filter(|before| before.type_id == of.id && input.data != Some(None));
    let read = |known: &Known| {
        let mut reader = Reader::new(&model, known, before.as_ref(), section, trusted);
        let record = reader.record(of, base, given, DATA, 0);
        (record, reader.faults, reader.unknown_pages, reader.unknown_assets)
    };
    let (mut record, mut found, pages, assets) = read(&Known::default());
    if !pages.is_empty() || !assets.is_empty() {
        let root = input.data_root.as_ref().map(Path::encoded).unwrap_or_default();
        let root = root.trim_end_matches('/');
        let mut known = Known { pages: targets(ctx, pages, root).await?, assets: files(ctx, assets, root).await? };
        // What the page refers to already may stay, even if the caller cannot see it.
        for (_, value) in before.iter().flat_map(|before| model.leaves(before)) {
            match *value {
                Value::Page(id) => drop(known.pages.entry(id.to_string()).or_insert(Target { id, type_id: None })),
                Value::Asset(id) => drop(known.assets.insert(id.to_string(), id)),
                _ => {}
            }
        }
        (record, found, ..) = read(&known);
    }
    faults.append(found);
    if !input.carried.is_incomplete {
        report(model.flaws(&record), faults);
    }
    let bytes = serde_json::to_string(&record).map_err(Error::internal)?.len();
    if bytes > MOST_BYTES || model.leaves(&record).len() > MOST_VALUES {
        faults.add(DATA, format!("must hold at most {MOST_VALUES} values and {} MiB", MOST_BYTES >> 20));
    }
    if before.as_ref() != Some(&record) {
        draft.data = Some(record);
    }
    Ok(())
}

/// The objects in its lists, which may each take on defaults however small they are.
fn objects(value: &Json) -> usize {
    match value {
        Json::Array(items) => items.iter().map(|item| usize::from(item.is_object()) + objects(item)).sum(),
        Json::Object(fields) => fields.values().map(objects).sum(),
        _ => 0,
    }
}

fn report(flaws: Vec<Flaw>, faults: &mut Faults) {
    flaws.into_iter().for_each(|flaw| faults.add(&format!("{DATA}.{}", flaw.path), flaw.message));
}

/// The pages with these paths or ids that the caller may see.
async fn targets(ctx: &Context, names: BTreeSet<String>, root: &str) -> Result<HashMap<String, Target>> {
    let key = |name: &String| {
        let path = name.starts_with('/').then(|| format!("{root}{name}"))?;
        Some(Place::of(ctx, &Path::parse(&path).ok()?).path.key().to_owned())
    };
    let keys: Vec<_> = names.iter().map(key).collect();
    let mut found = Vec::new();
    let ids: Vec<_> = names.iter().filter_map(|name| validate::id(name)).collect();
    if !ids.is_empty() {
        found = load_ids(ctx, Stage::Draft, ids).await?;
    }
    for keys in Vec::from_iter(keys.iter().flatten()).chunks(1000) {
        found.extend(load(ctx, Stage::Draft, column(Column::PathKey).is_in(keys.iter().copied())).await?);
    }
    let by_name: HashMap<_, _> =
        found.iter().flat_map(|page| [(page.row.path_key.clone(), page), (page.row.id.to_string(), page)]).collect();
    let target = |(name, key): (String, Option<String>)| {
        let page = by_name.get(key.as_ref().unwrap_or(&name))?;
        Some((name, Target { id: page.row.id, type_id: page.revision.type_id }))
    };
    Ok(names.into_iter().zip(keys).filter_map(target).collect())
}

/// The same for assets.
async fn files(ctx: &Context, names: BTreeSet<String>, root: &str) -> Result<HashMap<String, i64>> {
    let (view, ids) = (View::at(Stage::Draft), names.iter().filter_map(|name| validate::id(name)).collect());
    let mut found: HashMap<_, _> =
        asset::related(ctx, &view, ids).await?.into_keys().map(|id| (id.to_string(), id)).collect();
    for name in names.into_iter().filter(|name| name.starts_with('/')) {
        match asset::find(ctx, DATA, &format!("{root}{name}"), &view).await {
            Err(error) if error.code == Code::Invalid => {}
            outcome => found.extend(outcome?.map(|asset| (name, asset.id()))),
        }
    }
    Ok(found)
}

/// Checks the data that is about to be the page's newest. What an old revision, a copy or a forced change of its type
/// has left invalid may be a draft, but cannot go live.
pub async fn check(
    ctx: &Context,
    row: &page::Model,
    stored: Option<&Record>,
    going_live: bool,
    faults: &mut Faults,
) -> Result<()> {
    let model = ctx.model();
    let Some(record) = stored.and_then(|stored| model.conform(stored)) else { return Ok(()) };
    if going_live && faults.is_empty() {
        report(model.flaws(&record), faults);
    }
    for field in model.fields_of(&record).iter().filter(|field| field.unique) {
        if let Some(value) = record.values.get(&field.id)
            && let Some(message) = unique::taken(ctx, row, record.type_id, field, value).await?
        {
            faults.add(&format!("{DATA}.{}", field.name), message);
        }
    }
    Ok(())
}

/// Takes from a copy the values that only the original may have.
pub fn without_unique_values(ctx: &Context, draft: &mut Draft) {
    let (model, Some(record)) = (ctx.model(), &mut draft.data) else { return };
    for field in model.fields_of(record).iter().filter(|field| field.unique) {
        if record.values.remove(&field.id).is_some() {
            ctx.warn(format!("The copy has no {}, since that must be unique.", field.name));
        }
    }
}
