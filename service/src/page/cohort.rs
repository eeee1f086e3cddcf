//! Pages that were loaded together load what they refer to together, so that a list of 100 costs as many
//! statements as a list of 5. Unlike a data loader, this never waits for a batch to fill.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, OnceLock, PoisonError},
};

use deckle_entities::{redirect, text};
use sea_orm::sea_query::Query;
use tokio::sync::OnceCell;

use super::{Loaded, Page, View, load_ids, translation};
use crate::{
    Context, Error, Result,
    batch::{Cells, Lists},
    link::Incoming,
    navigation::Trails,
    store::among,
};

type Texts = HashMap<i64, Arc<str>>;

pub struct Cohort {
    pub members: Vec<Arc<Loaded>>,
    pub view: View,
    pub redirects: OnceCell<Vec<redirect::Model>>,
    pub trails: OnceCell<Trails>,
    pub incoming: Incoming,
    pub(super) typed: super::data::Batches,
    pub(crate) assets: crate::asset::Held,
    pub(super) templates: OnceCell<Vec<Page>>,
    pub(super) libraries: OnceCell<Vec<Page>>,
    pub(super) translations: OnceCell<Vec<Page>>,
    pub(super) revisions: OnceLock<Lists<Page>>,
    parents: OnceCell<HashMap<i64, Page>>,
    authors: OnceCell<HashMap<i64, Arc<str>>>,
    /// By the content's name, so that asking for summaries does not load bodies. `None` holds all contents.
    texts: Cells<Option<String>, Texts>,
}

impl Cohort {
    pub fn of(members: Vec<Loaded>, view: &View) -> Vec<Page> {
        Self::of_shared(members.into_iter().map(Arc::new).collect(), view)
    }

    fn of_shared(members: Vec<Arc<Loaded>>, view: &View) -> Vec<Page> {
        let cohort = Arc::new(Self {
            members,
            view: view.clone(),
            redirects: OnceCell::new(),
            trails: OnceCell::new(),
            incoming: Incoming::default(),
            typed: Default::default(),
            assets: Default::default(),
            templates: OnceCell::new(),
            libraries: OnceCell::new(),
            translations: OnceCell::new(),
            revisions: OnceLock::new(),
            parents: OnceCell::new(),
            authors: OnceCell::new(),
            texts: Cells::default(),
        });
        cohort.members.iter().map(|data| Page { data: data.clone(), cohort: cohort.clone() }).collect()
    }

    pub(super) async fn text(&self, ctx: &Context, name: Option<&str>, id: i64) -> Result<Arc<str>> {
        let cell = self.texts.at(name.map(str::to_owned));
        let load = || async {
            let entries = self.members.iter().flat_map(|member| &member.contents);
            let ids = entries.filter(|entry| name.is_none_or(|name| entry.name == name)).map(|entry| entry.text_id);
            texts(ctx, ids.collect()).await
        };
        let found = cell.get_or_try_init(load).await?.get(&id).cloned();
        found.ok_or_else(|| Error::internal(format!("text {id} is missing")))
    }

    async fn author(&self, ctx: &Context, id: Option<i64>) -> Result<Option<String>> {
        let ids = || self.members.iter().flat_map(|it| [it.row.author_id, it.revision.author_id]).flatten().collect();
        let names = self.authors.get_or_try_init(|| ctx.names(ids())).await?;
        Ok(id.and_then(|id| names.get(&id)).map(|name| name.to_string()))
    }
}

/// A text never changes, so no answer depends on it.
pub(super) async fn texts(ctx: &Context, mut ids: Vec<i64>) -> Result<Texts> {
    let mut found = ctx.recent_texts.take_from(&mut ids);
    if !ids.is_empty() {
        let mut query = Query::select();
        query.columns([text::Column::Id, text::Column::Source]).from(text::Entity);
        let rows: Vec<(i64, Arc<str>)> = ctx.db.cells(query.and_where(among(text::Column::Id, ids))).await?;
        rows.iter().filter(|_| ctx.is_writing()).for_each(|(id, source)| ctx.recent_texts.add(*id, source));
        found.extend(rows);
    }
    Ok(found)
}

/// The first texts that a writer has read, which it needs again to index them.
#[derive(Default)]
pub(crate) struct RecentTexts(Mutex<(Texts, usize)>);

impl RecentTexts {
    const MOST_BYTES: usize = 1 << 20;

    pub(super) fn add(&self, id: i64, source: &Arc<str>) {
        let (texts, bytes) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if *bytes + source.len() <= Self::MOST_BYTES {
            *bytes += source.len();
            texts.insert(id, source.clone());
        }
    }

    /// Leaves the ids that it lacks.
    fn take_from(&self, ids: &mut Vec<i64>) -> Texts {
        let (known, mut found) = (self.0.lock().unwrap_or_else(PoisonError::into_inner), Texts::new());
        ids.retain(|id| known.0.get(id).map(|source| found.insert(*id, source.clone())).is_none());
        found
    }
}

/// The pages with these ids that the caller may read, each as its equivalent in the view's locale.
pub async fn related(ctx: &Context, view: &View, ids: Vec<i64>) -> Result<HashMap<i64, Page>> {
    if ids.is_empty() {
        return Ok(HashMap::new());
    }
    let found = load_ids(ctx, view.stage, ids).await?;
    let ids: Vec<_> = found.iter().map(|page| page.row.id).collect();
    Ok(ids.into_iter().zip(localised(ctx, view, found).await?).collect())
}

pub(super) async fn localised(ctx: &Context, view: &View, pages: Vec<Loaded>) -> Result<Vec<Page>> {
    Ok(Cohort::of_shared(translation::equivalents(ctx, view, pages).await?, view))
}

impl Page {
    /// The pages that were loaded with this one, itself among them.
    pub(crate) fn companions(&self) -> Vec<Self> {
        self.cohort.members.iter().map(|data| Self { data: data.clone(), cohort: self.cohort.clone() }).collect()
    }
    /// The name of whoever created the page.
    pub async fn author(&self, ctx: &Context) -> Result<Option<String>> {
        self.cohort.author(ctx, self.row().author_id).await
    }

    /// The name of whoever saved this revision.
    pub async fn reviser(&self, ctx: &Context) -> Result<Option<String>> {
        self.cohort.author(ctx, self.data.revision.author_id).await
    }

    /// The page that was set above this one in menus.
    pub async fn parent(&self, ctx: &Context) -> Result<Option<Self>> {
        let ids = || self.cohort.members.iter().filter_map(|member| member.row.parent_id).collect();
        let parents = self.cohort.parents.get_or_try_init(|| related(ctx, self.view(), ids())).await?;
        Ok(self.row().parent_id.and_then(|id| parents.get(&id)).cloned())
    }
}
