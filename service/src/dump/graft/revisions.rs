//! Every revision of a dump's pages, with its texts and typed data.

use std::collections::{BTreeSet, HashMap};

use deckle_entities::{page, revision, revision_tag, text};
use sea_orm::{EntityTrait, QueryFilter};

use super::{Graft, links::Reading};
use crate::{
    Error, Result,
    content_type::{Record, Value},
    dump::{malformed, upgrade},
    page::{StoredContent, index_revision},
    store::among,
    text::{digest, fold},
};

/// By the id here, the digests of the texts whose links have changed.
type Rewritten = HashMap<i64, String>;

fn contents(row: &revision::Model) -> Result<Vec<StoredContent>> {
    serde_json::from_str(&row.contents).map_err(malformed)
}

impl Graft<'_> {
    /// By a page's id in the dump, its section there.
    fn old_sections(&self) -> Result<HashMap<i64, i64>> {
        let mut sections = HashMap::new();
        for batch in upgrade::models(self.source, page::Entity) {
            sections.extend(batch?.iter().map(|page| (page.id, page.section_id)));
        }
        Ok(sections)
    }

    pub(super) async fn add_texts(&mut self) -> Result<Rewritten> {
        let (sections, mut readings) = (self.old_sections()?, HashMap::new());
        for batch in upgrade::models(self.source, revision::Entity) {
            for row in batch? {
                let section = sections.get(&row.page_id).copied().unwrap_or_default();
                for StoredContent { text_id, format, expand_tags, .. } in contents(&row)? {
                    readings.insert(text_id, Reading { section, format, expand_tags });
                }
            }
        }
        let (mut rewritten, mut stored) = (Rewritten::new(), HashMap::new());
        for batch in upgrade::models(self.source, text::Entity) {
            let mut rows = Vec::new();
            for old in batch? {
                self.tally.add(1);
                let changed = readings.get(&old.id).and_then(|reading| self.relink(&old.source, reading));
                let (id, page_id) = (self.texts.of(old.id)?, self.pages.of(old.page_id)?);
                let digest = changed.as_deref().map_or_else(|| old.digest.clone(), digest);
                // Two texts of a page can become the same, and a page stores a text once.
                let kept = *stored.entry((page_id, digest.clone())).or_insert(id);
                if changed.is_some() {
                    rewritten.insert(kept, digest.clone());
                }
                if kept == id {
                    rows.push(text::Model { id, page_id, digest, source: changed.unwrap_or(old.source) });
                } else {
                    self.texts.new.insert(old.id, kept);
                }
            }
            self.insert(&rows).await?;
        }
        Ok(rewritten)
    }

    pub(super) async fn add_revisions(&mut self, rewritten: &Rewritten) -> Result<()> {
        let (ctx, sections) = (self.ctx, self.old_sections()?);
        for batch in upgrade::models(self.source, revision::Entity) {
            let (mut rows, mut tags) = (Vec::new(), Vec::new());
            for old in batch? {
                let (id, section) =
                    (self.revisions.of(old.id)?, sections.get(&old.page_id).copied().unwrap_or_default());
                let own: Vec<String> = serde_json::from_str(&old.tags).map_err(malformed)?;
                let keys: BTreeSet<_> = own.iter().map(|tag| fold(tag)).collect();
                tags.extend(keys.into_iter().map(|tag_key| revision_tag::Model { revision_id: id, tag_key }));
                rows.push(revision::Model {
                    id,
                    page_id: self.pages.of(old.page_id)?,
                    template_id: self.pages.get(old.template_id),
                    contents: self.contents(&old, rewritten)?,
                    type_id: old.type_id.map(|id| self.types.id(id)),
                    data: old.data.as_deref().map(|data| self.data(data, section)).transpose()?,
                    author_id: self.users.author(ctx, old.author_id).await?,
                    ..old
                });
            }
            self.insert(&rows).await?;
            self.insert(&tags).await?;

            let pages = page::Entity::find().filter(among(page::Column::Id, rows.iter().map(|row| row.page_id)));
            let pages: HashMap<_, _> = pages.all(&ctx.db).await?.into_iter().map(|page| (page.id, page)).collect();
            for row in &rows {
                let is_current =
                    |page: &&page::Model| page.draft_revision_id == row.id || page.live_revision_id == Some(row.id);
                if let Some(page) = pages.get(&row.page_id).filter(is_current) {
                    index_revision(ctx, page, row).await?;
                }
                self.tally.add(1);
            }
        }
        Ok(())
    }

    fn contents(&self, old: &revision::Model, rewritten: &Rewritten) -> Result<String> {
        let mut contents = contents(old)?;
        for content in &mut contents {
            content.text_id = self.texts.of(content.text_id)?;
            if let Some(digest) = rewritten.get(&content.text_id) {
                content.digest.clone_from(digest);
            }
            content.written_in = self.written_in(&content.written_in);
        }
        serde_json::to_string(&contents).map_err(Error::internal)
    }

    fn data(&self, stored: &str, section: i64) -> Result<String> {
        let mut record: Record = serde_json::from_str(stored).map_err(malformed)?;
        self.types.renumber(&mut record);
        for value in record.leaves_mut() {
            match value {
                // No page or asset has the id 0, so a target that is gone stays gone.
                Value::Page(id) => *id = self.pages.get(Some(*id)).unwrap_or(0),
                Value::Asset(id) => *id = self.assets.get(Some(*id)).unwrap_or(0),
                Value::RichText(rich) => {
                    let reading = Reading { section, format: rich.format, expand_tags: true };
                    if let Some(source) = self.relink(&rich.source, &reading) {
                        rich.source = source.into();
                    }
                    rich.written_in = self.written_in(&rich.written_in);
                }
                _ => {}
            }
        }
        serde_json::to_string(&record).map_err(Error::internal)
    }
}
