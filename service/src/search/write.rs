//! Keeps the search tables in step with pages, writing only what differs.

use std::collections::{BTreeMap, BTreeSet};

use deckle_entities::{
    page::{Column as PageColumn, Entity as Pages},
    search_document::{Column, Entity, Model},
    search_terms,
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};

use super::{
    document::{self, Document, Key},
    terms::{self, Terms},
};
use crate::{
    Action, Context, Result, page,
    plugin::hooks::{CanIndex, Index},
    store::{self, among},
};

/// Pages whose texts are in memory at once.
pub const BATCH: usize = 100;
/// Beyond this, a document's layers are merged.
const MOST_LAYERS: i32 = 16;
const STATEMENT_BYTES: usize = 2 << 20;

/// Indexes the pages that the request has changed. It runs just before the commit, so each is indexed once.
pub async fn follow_changes(ctx: &Context) -> Result<()> {
    use Action::*;
    // Where a page is and who may read it are not in the tables, but a handler can go by them.
    let has_handlers = ctx.cms.plugins().has::<CanIndex>() || ctx.cms.plugins().has::<Index>();
    let (mut pages, mut sections) = (BTreeSet::new(), Vec::new());
    ctx.each_change(|change| match change.action {
        PageCreated | PageRevised | PageUpdated | PagePublished | PageUnpublished => pages.extend(change.page_id),
        PageMoved | PageRestored if has_handlers => pages.extend(change.page_id),
        SectionUpdated | SectionMoved | SectionRestored if has_handlers => sections.extend(change.section_id),
        SectionTakenOffline | SectionPutOnline if has_handlers => sections.extend(change.section_id),
        _ => {}
    });
    if !sections.is_empty() {
        let tree = ctx.tree();
        let below = sections.iter().flat_map(|id| tree.subtree(*id)).map(|section| section.id());
        let query = Pages::find().select_only().column(PageColumn::Id).filter(among(PageColumn::SectionId, below));
        pages.extend(query.into_tuple::<i64>().all(&ctx.db).await?);
    }
    for batch in Vec::from_iter(pages).chunks(BATCH) {
        refresh(ctx, batch).await?;
    }
    Ok(())
}

#[derive(Default)]
struct Entry {
    stored: Option<Model>,
    layers: Vec<search_terms::Model>,
    live: Option<Document>,
    draft: Option<Document>,
}

/// What is stored for the pages, beside what they have now.
async fn entries(ctx: &Context, pages: &[i64]) -> Result<BTreeMap<Key, Entry>> {
    let mut entries: BTreeMap<Key, Entry> = BTreeMap::new();
    for (live, newest) in page::both_stages(ctx, pages).await? {
        let drafts = document::of(ctx, &newest).await?;
        let lives = match live {
            Some(live) if live.revision() == newest.revision() => drafts.clone(),
            Some(live) => document::of(ctx, &live).await?,
            None => Vec::new(),
        };
        (0..).zip(lives).for_each(|(at, it)| entries.entry((newest.id(), at)).or_default().live = Some(it));
        (0..).zip(drafts).for_each(|(at, it)| entries.entry((newest.id(), at)).or_default().draft = Some(it));
    }
    for row in Entity::find().filter(among(Column::PageId, pages.to_vec())).all(&ctx.db).await? {
        let key = (row.page_id, row.ordinal);
        entries.entry(key).or_default().stored = Some(row);
    }
    let layers = search_terms::Entity::find().filter(among(search_terms::Column::PageId, pages.to_vec()));
    for row in layers.order_by_asc(search_terms::Column::Layer).all(&ctx.db).await? {
        entries.entry((row.page_id, row.ordinal)).or_default().layers.push(row);
    }
    Ok(entries)
}

/// Those of the pages whose rows `refresh` would change.
pub async fn stale(ctx: &Context, pages: &[i64]) -> Result<BTreeSet<i64>> {
    let entries = entries(ctx, pages).await?.into_iter();
    Ok(entries.filter_map(|(key, entry)| mending(key, entry).map(|_| key.0)).collect())
}

/// Makes the pages' rows what a first indexing would add up to, and tells for how many pages that changed any.
pub async fn refresh(ctx: &Context, pages: &[i64]) -> Result<usize> {
    let (mut inserts, mut changed) = (Inserts::default(), BTreeSet::new());
    for (key, entry) in entries(ctx, pages).await? {
        if let Some(mending) = mending(key, entry) {
            write(ctx, key, mending, &mut inserts).await?;
            changed.insert(key.0);
        }
    }
    inserts.flush(ctx).await?;
    Ok(changed.len())
}

enum Mending {
    Remove,
    /// The row as it is stored, the row as it should be, and the change to its layers.
    Write(Box<(Option<Model>, Model, Layering)>),
}

/// None where the rows are right.
fn mending(key: Key, entry: Entry) -> Option<Mending> {
    let ((page_id, ordinal), Entry { stored, layers, live, draft }) = (key, entry);
    if live.is_none() && draft.is_none() {
        return Some(Mending::Remove);
    }
    let draft_is_live = live == draft;
    let draft_text = draft.as_ref().filter(|_| !draft_is_live).map(|it| it.text.as_str());
    let live_layer = stored.as_ref().map_or(0, |row| row.live_layer);
    let change = Layering::of(&layers, live_layer, live.as_ref().map(|it| it.text.as_str()), draft_text);
    let row = Model {
        page_id,
        ordinal,
        stamp: stored.as_ref().map_or(0, |row| row.stamp),
        live_layer: change.live_layer,
        last_layer: change.last_layer,
        draft_is_live,
        draft_text: draft_text.map(str::to_owned),
        draft_type: draft.map(|it| it.kind),
        live_type: live.as_ref().map(|it| it.kind.clone()),
        live_text: live.map(|it| it.text),
    };
    let is_right = stored.as_ref() == Some(&row) && change.new.is_empty() && !change.replaces;
    (!is_right).then(|| Mending::Write(Box::new((stored, row, change))))
}

async fn write(ctx: &Context, key: Key, mending: Mending, inserts: &mut Inserts) -> Result<()> {
    let Mending::Write(rows) = mending else {
        Entity::delete_by_id(key).exec(&ctx.db).await?;
        return delete_layers(ctx, key).await;
    };
    let ((page_id, ordinal), (stored, row, change)) = (key, *rows);
    if change.replaces {
        delete_layers(ctx, key).await?;
    }
    for (layer, terms) in change.new {
        inserts.reserve(ctx, terms.len()).await?;
        inserts.layers.push(search_terms::Model { page_id, ordinal, layer, terms });
    }
    let row = Model { stamp: ctx.last_committed_change() + 1, ..row };
    match stored {
        Some(stored) => drop(store::update(&ctx.db, &stored, &row).await?),
        None => {
            inserts.reserve(ctx, row.live_text.iter().chain(&row.draft_text).map(String::len).sum()).await?;
            inserts.documents.push(row);
        }
    }
    Ok(())
}

async fn delete_layers(ctx: &Context, (page_id, ordinal): Key) -> Result<()> {
    let own = search_terms::Entity::delete_many().filter(search_terms::Column::PageId.eq(page_id));
    own.filter(search_terms::Column::Ordinal.eq(ordinal)).exec(&ctx.db).await?;
    Ok(())
}

/// The least change to a document's layers. Publishing a draft only moves `live_layer`.
struct Layering {
    /// Whether the stored layers go.
    replaces: bool,
    new: Vec<(i32, String)>,
    live_layer: i32,
    last_layer: i32,
}

impl Layering {
    /// `draft` is None where the newest terms are the live ones.
    fn of(stored: &[search_terms::Model], live_layer: i32, live: Option<&str>, draft: Option<&str>) -> Self {
        let (live, draft) = (live.map(terms::of), draft.map(terms::of));
        let up_to = |last: i32| terms::stack(stored.iter().filter(|it| it.layer <= last).map(|it| it.terms.as_str()));
        let last_layer = stored.last().map_or(0, |row| row.layer);
        let top = up_to(last_layer);
        let kept = Self { replaces: false, new: Vec::new(), live_layer, last_layer };
        let change = kept.extend(&top, (live_layer < last_layer).then(|| up_to(live_layer)), &live, &draft);
        if change.last_layer <= MOST_LAYERS {
            return change;
        }
        Self { replaces: true, new: Vec::new(), live_layer: 0, last_layer: 0 }.extend(
            &Terms::default(),
            None,
            &live,
            &draft,
        )
    }

    /// `top` is what all the layers add up to, and `lower` what those up to `live_layer` do, if they are fewer.
    fn extend(
        mut self,
        top: &Terms<'_>,
        lower: Option<Terms<'_>>,
        live: &Option<Terms<'_>>,
        draft: &Option<Terms<'_>>,
    ) -> Self {
        let is_below = |live: &Terms<'_>| lower.as_ref().is_some_and(|lower| terms::difference(lower, live).is_empty());
        match (live, draft) {
            (Some(live), Some(draft)) if is_below(live) => self.add(top, draft),
            (Some(live), draft) => {
                self.add(top, live);
                self.live_layer = self.last_layer;
                draft.iter().for_each(|draft| self.add(live, draft));
            }
            (None, draft) => draft.iter().for_each(|draft| self.add(top, draft)),
        }
        self
    }

    fn add(&mut self, old: &Terms<'_>, new: &Terms<'_>) {
        let layer = terms::difference(old, new);
        if !layer.is_empty() {
            self.last_layer += 1;
            self.new.push((self.last_layer, layer));
        }
    }
}

/// New rows, gathered into statements that no database finds too long.
#[derive(Default)]
struct Inserts {
    documents: Vec<Model>,
    layers: Vec<search_terms::Model>,
    bytes: usize,
}

impl Inserts {
    async fn reserve(&mut self, ctx: &Context, bytes: usize) -> Result<()> {
        if self.bytes + bytes > STATEMENT_BYTES {
            self.flush(ctx).await?;
        }
        self.bytes += bytes;
        Ok(())
    }

    async fn flush(&mut self, ctx: &Context) -> Result<()> {
        let Self { documents, layers, .. } = std::mem::take(self);
        store::insert_all(&ctx.db, documents).await?;
        store::insert_all(&ctx.db, layers).await
    }
}
