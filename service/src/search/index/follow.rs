//! Brings the index up to a request's snapshot, by the change log.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use deckle_entities::{change, page, search_document, search_terms};
use foldhash::HashSet;
use sea_orm::{
    ColumnTrait, ConnectionTrait, EntityTrait, FromQueryResult, QueryFilter, QueryOrder, QuerySelect,
    sea_query::{Expr, ExprTrait, Order, Query},
};
use tokio::sync::{OwnedRwLockReadGuard, RwLock};

use super::{Held, Index, Traits};
use crate::{
    Access, Action, Context, Result,
    search::{document::Key, terms},
    store::among,
};

const BATCH: usize = 500;
/// After more changes than this, looking at every document is quicker.
const MOST_CHANGES: i64 = 50_000;

#[derive(Default)]
pub struct SharedIndex(Arc<RwLock<Index>>);

pub type Snapshot = Arc<OwnedRwLockReadGuard<Index>>;

impl SharedIndex {
    /// The index with every change that the request can see. It may hold later ones too.
    pub(in crate::search) async fn current(&self, ctx: &Context) -> Result<Snapshot> {
        ctx.depend_on([crate::cache::Key::Pages]);
        let wanted = Some(ctx.last_committed_change());
        let index = self.0.clone().read_owned().await;
        if index.version >= wanted {
            return Ok(Arc::new(index));
        }
        drop(index);
        let mut index = self.0.clone().write_owned().await;
        if index.version < wanted {
            // Each step can be repeated, so a request that is cancelled here leaves the rest to the next.
            Box::pin(index.follow(ctx)).await?;
            index.version = wanted;
        }
        Ok(Arc::new(index.downgrade()))
    }
}

/// A document without its text, and what its page says about who finds it.
#[derive(FromQueryResult)]
struct Head {
    page_id: i64,
    ordinal: i32,
    stamp: i64,
    live_layer: i32,
    draft_is_live: bool,
    live_type: Option<String>,
    draft_type: Option<String>,
    section_id: i64,
    access: Access,
    locale: Option<String>,
}

impl Head {
    fn key(&self) -> Key {
        (self.page_id, self.ordinal)
    }

    /// For each of its slots, the traits and the last layer.
    fn slots(&self, locale: &str) -> impl Iterator<Item = (Traits, i32)> {
        let live = self.live_type.as_ref().map(|kind| (kind, true, self.draft_is_live, self.live_layer));
        let draft = self.draft_type.as_ref().filter(|_| !self.draft_is_live).map(|kind| (kind, false, true, i32::MAX));
        live.into_iter().chain(draft).map(move |(kind, is_live, is_newest, layer)| {
            let (section_id, access) = (self.section_id, self.access);
            (Traits { section_id, access, locale: locale.into(), kind: kind.clone(), is_live, is_newest }, layer)
        })
    }
}

impl Index {
    async fn follow(&mut self, ctx: &Context) -> Result<()> {
        let tree = ctx.tree();
        if tree.version >= self.tree.version {
            self.tree = tree.clone();
        }
        let recent = self.version.filter(|version| ctx.last_committed_change() - version <= MOST_CHANGES);
        match if let Some(version) = recent { touched(ctx, version).await? } else { None } {
            None => self.reload(ctx, Expr::cust("1 = 1"), self.documents.keys().copied().collect()).await?,
            Some((sections, pages)) => {
                if !sections.is_empty() {
                    let below: HashSet<_> =
                        sections.iter().flat_map(|id| tree.subtree(*id)).map(|it| it.id()).collect();
                    let held = self.held_in(|id| below.contains(&id) || tree.get(id).is_none());
                    self.reload(ctx, among((page::Entity, page::Column::SectionId), below), held).await?;
                }
                for ids in Vec::from_iter(pages).chunks(BATCH) {
                    let held =
                        ids.iter().flat_map(|id| self.slots_of(*id)).map(|id| self.slots[id as usize].key).collect();
                    self.reload(ctx, among(search_document::Column::PageId, ids.to_vec()), held).await?;
                }
            }
        }
        self.compact();
        Ok(())
    }

    fn held_in(&self, is_wanted: impl Fn(i64) -> bool) -> HashSet<Key> {
        let wanted: Vec<_> = self.classes.iter().map(|class| is_wanted(class.traits.section_id)).collect();
        self.slots.iter().filter(|slot| slot.class.is_some_and(|id| wanted[id as usize])).map(|slot| slot.key).collect()
    }

    /// Reads the documents that meet the condition. Those in `held` that are not among them have gone.
    async fn reload(&mut self, ctx: &Context, condition: Expr, mut held: HashSet<Key>) -> Result<()> {
        let mut after = (0, 0);
        loop {
            let heads = heads(ctx, condition.clone(), after).await?;
            let next = heads.last().filter(|_| heads.len() == BATCH).map(Head::key);
            let mut stale = Vec::new();
            for head in heads {
                held.remove(&head.key());
                let section = ctx.section(head.section_id)?;
                let locale = head.locale.as_deref().unwrap_or(section.locale()).to_owned();
                if !self.reclassify(&head, &locale) {
                    stale.push((head, locale));
                }
            }
            self.replace(ctx, stale).await?;
            match next {
                Some(key) => after = key,
                None => break,
            }
        }
        held.into_iter().for_each(|key| self.remove(key));
        Ok(())
    }

    /// Gives the document its present traits, if the terms in memory are still its own.
    fn reclassify(&mut self, head: &Head, locale: &str) -> bool {
        let wanted = (head.stamp, self.dictionary.language_of(locale));
        let Some(held) = self.documents.get(&head.key()).filter(|held| (held.stamp, held.language) == wanted) else {
            return false;
        };
        for (id, (traits, _)) in held.slots.clone().into_iter().zip(head.slots(locale)) {
            self.classify(id, Some(traits));
        }
        true
    }

    async fn replace(&mut self, ctx: &Context, stale: Vec<(Head, String)>) -> Result<()> {
        use search_terms::{Column, Entity, Model};
        if stale.is_empty() {
            return Ok(());
        }
        let query = Entity::find().filter(among(Column::PageId, stale.iter().map(|(head, _)| head.page_id)));
        let mut layers: BTreeMap<Key, Vec<Model>> = BTreeMap::new();
        for row in query
            .order_by_asc(Column::PageId)
            .order_by_asc(Column::Ordinal)
            .order_by_asc(Column::Layer)
            .all(&ctx.db)
            .await?
        {
            layers.entry((row.page_id, row.ordinal)).or_default().push(row);
        }
        for (head, locale) in stale {
            let (key, mut slots) = (head.key(), Vec::new());
            let layers = layers.remove(&key).unwrap_or_default();
            self.remove(key);
            for (traits, last) in head.slots(&locale) {
                let own: Vec<_> = layers.iter().filter(|it| it.layer <= last).map(|it| it.terms.as_str()).collect();
                slots.push(match own[..] {
                    [only] => self.add_slot(key, traits, terms::read(only)),
                    _ => self.add_slot(key, traits, terms::stack(own).iter().map(|(term, it)| (term.as_ref(), *it))),
                });
            }
            self.documents
                .insert(key, Held { stamp: head.stamp, language: self.dictionary.language_of(&locale), slots });
        }
        Ok(())
    }
}

/// The sections and the pages that have changed since `version`. None if anything may have.
async fn touched(ctx: &Context, version: i64) -> Result<Option<(Vec<i64>, BTreeSet<i64>)>> {
    use Action::*;
    use change::{Column, Entity};
    let query = Entity::find().select_only().columns([Column::Action, Column::SectionId, Column::PageId]);
    let query = query.filter(ColumnTrait::gt(&Column::Number, version));
    let (mut sections, mut pages) = (Vec::new(), BTreeSet::new());
    for (action, section_id, page_id) in
        query.into_tuple::<(Action, Option<i64>, Option<i64>)>().all(ctx.db.unnoted()).await?
    {
        match action {
            SearchReindexed | ContentTypeUpdated | ContentTypeDeleted => return Ok(None),
            SectionUpdated | SectionMoved | SectionTrashed | SectionRestored => sections.extend(section_id),
            _ => pages.extend(page_id),
        }
    }
    Ok(Some((sections, pages)))
}

/// The next documents after a key, without those in the trash.
async fn heads(ctx: &Context, condition: Expr, (page_id, ordinal): Key) -> Result<Vec<Head>> {
    use search_document::{Column::*, Entity};
    let of_page = |column| (page::Entity, column);
    let beyond = Expr::col(PageId).gt(page_id).or(Expr::col(Ordinal).gt(ordinal));
    let mut query = Query::select();
    query
        .columns([PageId, Ordinal, Stamp, LiveLayer, DraftIsLive, LiveType, DraftType])
        .columns([page::Column::SectionId, page::Column::Access, page::Column::Locale].map(of_page))
        .from(Entity)
        .inner_join(page::Entity, Expr::col(of_page(page::Column::Id)).equals(PageId))
        // As a sum, so that no planner starts from an index on `trash_id` and then has to sort every page.
        .and_where(Expr::col(of_page(page::Column::TrashId)).add(0i64).eq(0i64))
        .and_where(Expr::col(PageId).gte(page_id).and(beyond).and(condition))
        .order_by_columns([(PageId, Order::Asc), (Ordinal, Order::Asc)])
        .limit(BATCH as u64);
    Ok(ctx.db.query_all(&query).await?.iter().map(|row| Head::from_query_result(row, "")).collect::<Result<_, _>>()?)
}
