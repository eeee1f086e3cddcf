//! What a change to a type means for the pages that have it, in the trash too. Their revisions are not touched.

use std::collections::{BTreeMap, HashMap, HashSet};

use sea_orm::{
    ConnectionTrait,
    sea_query::{Expr, ExprTrait, Query},
};

use super::{
    index::{self, ABSENT, VALUES},
    stored, unique,
};
use crate::{
    Context, Error, Result,
    content_type::{Field, Model, Record, slot},
    page::{Page, both_stages, revision},
    search,
    store::among,
};

const MOST_EXAMPLES: usize = 5;

/// Notes that no page has a value yet for the fields that were added since `before`.
pub async fn add_columns(ctx: &Context, before: &Model) -> Result<()> {
    let after = ctx.model();
    for of in after.page_types() {
        let Some(old) = before.get(of.id) else { continue };
        let known: HashSet<_> = before.columns(old).iter().map(|column| column.slot).collect();
        for column in after.columns(of).into_iter().filter(|column| !known.contains(&column.slot)) {
            let revisions = Query::select()
                .columns(["page_id", "revision_id"])
                .exprs([Expr::val(column.slot), Expr::val(0i32), Expr::val(ABSENT)])
                .from(VALUES)
                .and_where(Expr::col("slot").eq(of.slot()))
                .take();
            let mut insert = Query::insert();
            insert.into_table(VALUES).columns(["page_id", "revision_id", "slot", "ordinal", "sort_key"]);
            insert.select_from(revisions).map_err(Error::internal)?;
            ctx.db.execute(&insert).await?;
        }
    }
    Ok(())
}

/// By a page's id, its path and the first thing that it would suffer.
type Harm = BTreeMap<i64, (String, String)>;

/// Indexes again the pages that hold the type `changed`. Unless forced, it fails if any of them is the worse for it.
pub async fn revisit(ctx: &Context, before: &Model, changed: i64, force: bool, mended: &[i64]) -> Result<()> {
    let (after, pages) = (ctx.model(), pages_holding(ctx, before, changed).await?);
    let new_fields = after.get(changed).into_iter().flat_map(|of| &of.fields);
    let fields: Vec<_> = new_fields.filter_map(|new| Some((before.get(changed)?.field_by_id(new.id)?, new))).collect();
    let retargeted: Vec<_> = fields.iter().filter(|(old, new)| old.targets != new.targets).copied().collect();

    let mut harm = Harm::new();
    for batch in pages.chunks(search::BATCH) {
        let stages = both_stages(ctx, batch).await?.into_iter();
        let revisions: Vec<_> = stages
            .flat_map(|(live, newest)| {
                live.filter(|live| live.revision() != newest.revision()).into_iter().chain([newest])
            })
            .collect();
        index::forget(ctx, among("page_id", batch.to_vec())).await?;
        for page in &revisions {
            if let Some(problem) = stored(&page.data.revision)?.and_then(|stored| problem(before, &after, &stored)) {
                harm.entry(page.id()).or_insert((page.path().into(), problem));
            }
            index::add(ctx, page.id(), page.data.revision.id, page.data.typed()?).await?;
        }
        for held in revision::in_releases(ctx, batch.to_vec()).await? {
            if revisions.iter().all(|page| page.data.revision.id != held.id) {
                let record = stored(&held)?.and_then(|stored| after.conform(&stored));
                index::add(ctx, held.page_id, held.id, record.as_ref()).await?;
            }
        }
        if !retargeted.is_empty() {
            check_targets(ctx, &revisions, &retargeted, &mut harm).await?;
        }
    }
    for (_, field) in fields.iter().filter(|(old, new)| new.unique && !(old.unique && old.kind == new.kind)) {
        for (id, path) in unique::duplicates(ctx, slot(slot(0, changed), field.id), Expr::cust("1 = 1")).await? {
            harm.entry(id).or_insert((path, format!("{} is not unique", field.name)));
        }
    }
    for id in mended {
        harm.remove(id);
    }
    judge(ctx, &harm, force)?;
    for batch in pages.chunks(search::BATCH) {
        search::refresh(ctx, batch).await?;
    }
    Ok(())
}

async fn pages_holding(ctx: &Context, model: &Model, type_id: i64) -> Result<Vec<i64>> {
    let slots = among("slot", model.holding(type_id).into_iter().map(|id| slot(0, id)));
    let query = Query::select().distinct().column("page_id").from(VALUES).and_where(slots).take();
    ctx.db.query_all(&query).await?.iter().map(|row| Ok(row.try_get_by_index(0)?)).collect()
}

/// The first thing that the revision suffers. What was invalid before does not count.
fn problem(before: &Model, after: &Model, stored: &Record) -> Option<String> {
    let old = before.conform(stored)?;
    let name = |(type_id, id): (i64, i64)| Some(before.get(type_id)?.field_by_id(id)?.name.as_str());
    let mut lost = None;
    let carried = after.conform_noting(&old, &mut |type_id, id| lost = lost.or(Some((type_id, id))));
    let (Some(carried), Some(new)) = (carried, after.conform(stored)) else { return Some("its data is lost".into()) };
    if let Some(name) = lost.and_then(name) {
        return Some(format!("{name} is lost"));
    }
    // A value that came from a default, or through an earlier change of type, can differ though none is left out.
    let altered = carried.values.iter().find(|(id, value)| new.values.get(id) != Some(value));
    if let Some(name) = altered.and_then(|(id, _)| name((old.type_id, *id))) {
        return Some(format!("{name} changes"));
    }
    let known: HashSet<_> = before.flaws(&old).into_iter().map(|flaw| (flaw.field, flaw.message)).collect();
    let flaw = after.flaws(&new).into_iter().find(|flaw| !known.contains(&(flaw.field, flaw.message.clone())))?;
    Some(format!("{} {}", flaw.path, flaw.message))
}

/// `fields` are each a field before and after.
async fn check_targets(ctx: &Context, pages: &[Page], fields: &[(&Field, &Field)], harm: &mut Harm) -> Result<()> {
    let (model, mut references) = (ctx.model(), Vec::new());
    for page in pages {
        for (field, value) in page.data.typed()?.into_iter().flat_map(|record| model.leaves(record)) {
            let pair = fields.iter().find(|(_, new)| std::ptr::eq(*new, field));
            references.extend(pair.zip(value.page_id()).map(|(pair, target)| (page, pair, target)));
        }
    }
    let targets: HashSet<_> = references.iter().map(|(.., target)| *target).collect();
    let targets = both_stages(ctx, &Vec::from_iter(targets)).await?;
    let types: HashMap<_, _> = targets.iter().map(|(_, page)| (page.id(), page.data.revision.type_id)).collect();
    for (page, (old, new), target) in references {
        if types.get(&target).is_some_and(|type_id| old.allows(*type_id) && !new.allows(*type_id)) {
            harm.entry(page.id()).or_insert((page.path().into(), format!("{} {}", new.name, model.wrong_target(new))));
        }
    }
    Ok(())
}

fn judge(ctx: &Context, harm: &Harm, force: bool) -> Result<()> {
    let mut examples: Vec<_> =
        harm.values().take(MOST_EXAMPLES).map(|(path, what)| format!("{path} ({what})")).collect();
    examples.extend((harm.len() > MOST_EXAMPLES).then(|| format!("and {} more", harm.len() - MOST_EXAMPLES)));
    let pages = match harm.len() {
        0 => return Ok(()),
        1 => format!("1 page: {}", examples.join(", ")),
        count => format!("{count} pages: {}", examples.join(", ")),
    };
    if !force {
        return Err(Error::conflict(format!(
            "This would lose or invalidate values on {pages}. Mend them, or force it."
        )));
    }
    ctx.warn(format!("Values were lost or made invalid on {pages}."));
    Ok(())
}
