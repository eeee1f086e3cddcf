//! The revised part of a page while it is being changed, and how it becomes a revision.

use std::collections::{BTreeSet, HashMap, HashSet};

use deckle_entities::{page, revision, revision_tag, text};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect};

use super::{ContentInput, Format, PageInput, cohort, content::Entry, data, input::MOST_CONTENTS};
use crate::{
    Context, Error, Result,
    content_type::{Record, Value},
    link,
    plugin::records,
    store,
    text::{digest, fold, sort_key},
    validate::Faults,
};

#[derive(Clone, Default, PartialEq)]
pub(super) struct Draft {
    pub title: String,
    pub description: Option<String>,
    pub tags: Vec<String>,
    pub attributes: Option<serde_json::Value>,
    pub template_id: Option<i64>,
    pub contents: Vec<Entry>,
    /// As it is stored, which may be for its type as that was earlier.
    pub data: Option<Record>,
    /// By digest, the sources of the contents that have no `text_id` yet.
    pub unstored: HashMap<String, String>,
    /// Assets have a table of their own, so this is all that tells such a draft from the revision before.
    pub assets_changed: bool,
}

impl Draft {
    pub fn of(revision: &revision::Model) -> Result<Self> {
        let data = data::stored(revision)?;
        let parse = || {
            serde_json::Result::Ok(Self {
                title: revision.title.clone(),
                description: revision.description.clone(),
                tags: serde_json::from_str(&revision.tags)?,
                attributes: revision.attributes.as_deref().map(serde_json::from_str).transpose()?,
                template_id: revision.template_id,
                contents: serde_json::from_str(&revision.contents)?,
                data,
                unstored: HashMap::new(),
                assets_changed: false,
            })
        };
        parse().map_err(Error::internal)
    }

    /// Takes the revised fields out of the input, but for the template.
    pub fn apply(&mut self, input: &mut PageInput, untitled: &str, trusted: bool, faults: &mut Faults) {
        if let Some(title) = input.title.take() {
            self.title = title.unwrap_or_else(|| untitled.into());
        }
        if let Some(description) = input.description.take() {
            self.description = description;
        }
        if let Some(tags) = input.tags.take() {
            let mut seen = HashSet::new();
            self.tags = tags.into_iter().flatten().filter(|tag| seen.insert(fold(tag))).collect();
        }
        if let Some(attributes) = input.attributes.take() {
            self.attributes = attributes.filter(|value| !value.is_null());
        }
        self.contents.retain(|entry| !input.remove_contents.contains(&entry.name));
        match input.contents.take() {
            Some(Some(contents)) => {
                contents.into_iter().take(MOST_CONTENTS + 1).for_each(|content| self.set_content(content, trusted));
            }
            Some(None) => self.contents.clear(),
            None => {}
        }
        if self.contents.len() > MOST_CONTENTS {
            faults.add("input.contents", format!("a page may have at most {MOST_CONTENTS} contents"));
        }
    }

    fn set_content(&mut self, input: ContentInput, trusted: bool) {
        let old = self.contents.iter_mut().find(|entry| entry.name == input.name);
        let format = input.format.unwrap_or(old.as_ref().map(|old| old.format)).unwrap_or(Format::Html);
        let expand_tags = input.expand_tags.unwrap_or(old.as_ref().map(|old| old.expand_tags)).unwrap_or(true);
        let (digest, written_in) =
            (digest(&input.source), old.as_ref().map(|old| old.written_in.clone()).unwrap_or_default());
        let new = Entry { name: input.name, format, expand_tags, trusted, digest, text_id: 0, written_in };
        // Content that is sent back unchanged keeps its trust, so that an admin's script vouches for nothing.
        if old.as_ref().is_some_and(|old| old.is_like(&new)) {
            return;
        }
        self.unstored.insert(new.digest.clone(), input.source);
        match old {
            Some(old) => *old = new,
            None => self.contents.push(new),
        }
    }

    /// The contents that are not stored yet.
    pub fn new_contents(&self) -> Vec<records::Content> {
        let content = |entry: &Entry| {
            let source = self.unstored.get(&entry.digest)?.clone();
            Some(records::Content { name: entry.name.clone(), format: entry.format, source })
        };
        self.contents.iter().filter(|entry| entry.text_id == 0).filter_map(content).collect()
    }

    /// Gives a new content another source. If that is what `old` has, the content is unchanged after all.
    pub fn replace_source(&mut self, name: &str, source: String, old: Option<&Self>) {
        let Some(entry) = self.contents.iter_mut().find(|entry| entry.name == name) else { return };
        entry.digest = digest(&source);
        match old.into_iter().flat_map(|old| &old.contents).find(|old| old.is_like(entry)) {
            Some(old) => *entry = old.clone(),
            None => drop(self.unstored.insert(entry.digest.clone(), source)),
        }
        self.unstored.retain(|digest, _| self.contents.iter().any(|it| it.text_id == 0 && it.digest == *digest));
    }

    /// Stores this as the next revision of the page, and points `page` at it.
    pub async fn store(mut self, ctx: &Context, page: &mut page::Model) -> Result<revision::Model> {
        let typed = self.data.as_ref().and_then(|stored| ctx.model().conform(stored));
        let links = self.find_links(ctx, page, typed.as_ref()).await?;
        // Rows of older revisions are never read, so removing them can wait for a save that may have left some.
        let touches_links = !links.is_empty() || !self.unstored.is_empty() || typed.is_some();
        self.store_texts(ctx, page).await?;
        let mut revision = revision::Model {
            id: 0,
            page_id: page.id,
            number: page.draft_number + 1,
            title_key: fold(&self.title),
            title: self.title,
            description: self.description,
            tags: serde_json::to_string(&self.tags).map_err(Error::internal)?,
            attributes: self.attributes.map(|value| value.to_string()),
            template_id: self.template_id,
            contents: serde_json::to_string(&self.contents).map_err(Error::internal)?,
            type_id: self.data.as_ref().map(|record| record.type_id),
            data: self.data.as_ref().map(serde_json::to_string).transpose().map_err(Error::internal)?,
            author_id: ctx.caller().user_id(),
            created_at: ctx.now,
        };
        revision.id = store::insert(&ctx.db, revision.clone()).await?;
        let keys: BTreeSet<_> = self.tags.iter().map(|tag| fold(tag)).collect();
        let tags = keys.into_iter().map(|tag_key| revision_tag::Model { revision_id: revision.id, tag_key });
        store::insert_all(&ctx.db, tags.collect()).await?;
        let obsolete = (page.draft_number > 0).then(|| super::revision::superseded(page));
        links.store(ctx, page, revision.id, obsolete.clone().filter(|_| touches_links)).await?;
        data::index_revision(ctx, page.id, revision.id, typed.as_ref(), obsolete).await?;

        page.draft_revision_id = revision.id;
        page.draft_number = revision.number;
        page.draft_sort_title = sort_key(&revision.title);
        page.draft_updated_at = ctx.now;
        Ok(revision)
    }

    /// Records the links and typed values of a stored revision anew.
    pub async fn index_again(mut self, ctx: &Context, page: &page::Model, revision_id: i64) -> Result<()> {
        use sea_orm::sea_query::{Expr, ExprTrait};
        let typed = self.data.as_ref().and_then(|stored| ctx.model().conform(stored));
        let old = Some(Expr::col("page_id").eq(page.id).and(Expr::col("revision_id").eq(revision_id)));
        self.find_links(ctx, page, typed.as_ref()).await?.store(ctx, page, revision_id, old.clone()).await?;
        data::index_revision(ctx, page.id, revision_id, typed.as_ref(), old).await
    }

    /// Notes where the new contents are written, and reads the links in all.
    async fn find_links(&mut self, ctx: &Context, page: &page::Model, typed: Option<&Record>) -> Result<link::Found> {
        let kept: Vec<_> = self.contents.iter().map(|entry| entry.text_id).filter(|id| *id != 0).collect();
        let kept = if kept.is_empty() { HashMap::new() } else { cohort::texts(ctx, kept).await? };
        let (section, mut links) = (ctx.section(page.section_id)?, link::Found::default());
        for entry in &mut self.contents {
            let source = if entry.text_id == 0 {
                link::note_section(&mut entry.written_in, &section);
                self.unstored.get(&entry.digest).map(|source| source.as_str().into())
            } else {
                kept.get(&entry.text_id).cloned()
            };
            links.read(entry, source.ok_or_else(|| Error::internal("a content lost its text"))?).await?;
        }
        let model = ctx.model();
        for (field, value) in typed.map(|record| model.leaves(record)).unwrap_or_default() {
            if let Value::RichText(text) = value {
                links.read(&text.as_content(field), text.source.clone()).await?;
            }
        }
        Ok(links)
    }

    async fn store_texts(&mut self, ctx: &Context, page: &page::Model) -> Result<()> {
        let mut ids = HashMap::new();
        if page.draft_number > 0 && !self.unstored.is_empty() {
            let query = text::Entity::find().select_only().columns([text::Column::Digest, text::Column::Id]);
            let query = query.filter(text::Column::PageId.eq(page.id));
            let known = query.filter(text::Column::Digest.is_in(self.unstored.keys().cloned()));
            ids.extend(known.into_tuple::<(String, i64)>().all(&ctx.db).await?);
        }
        for entry in self.contents.iter_mut().filter(|entry| entry.text_id == 0) {
            if let Some(id) = ids.get(&entry.digest) {
                entry.text_id = *id;
                continue;
            }
            let source =
                self.unstored.remove(&entry.digest).ok_or_else(|| Error::internal("a content lost its text"))?;
            let row = text::Model { id: 0, page_id: page.id, digest: entry.digest.clone(), source };
            entry.text_id = store::insert(&ctx.db, row).await?;
            ids.insert(entry.digest.clone(), entry.text_id);
        }
        Ok(())
    }
}
