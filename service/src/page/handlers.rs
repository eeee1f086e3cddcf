//! Shows pages that are being written to the handlers, and takes their changes.

use deckle_entities::page::{self, UNSET};
use serde_json::{Map, Value};

use super::{Loaded, Page, PageInput, draft::Draft, input::check_source, revision};
use crate::{
    Context, Error, Result, clock,
    content_type::{self, Model},
    plugin::{
        Write,
        hooks::{FindOwner, PostMakeContent, PreMakeContent},
        records::{self, Record},
    },
    section::Section,
    user,
    validate::Faults,
};

fn record(model: &Model, row: &page::Model, section: &Section, draft: &Draft) -> records::Page {
    let typed = draft.data.as_ref().and_then(|stored| model.conform(stored));
    let by_id = |value: &content_type::Value| Some(value.page_id().or(value.asset_id())?.to_string().into());
    records::Page {
        id: records::id(row.id),
        kind: row.kind,
        path: row.path.clone(),
        section: section.path().to_string(),
        locale: row.locale.as_deref().unwrap_or(section.locale()).into(),
        access: row.access.max(section.access()),
        title: draft.title.clone(),
        description: draft.description.clone(),
        tags: draft.tags.clone(),
        attributes: draft.attributes.clone().unwrap_or_else(|| Map::new().into()),
        contents: draft.contents.iter().map(|entry| entry.name.clone()).collect(),
        content_type: typed.as_ref().and_then(|typed| Some(model.get(typed.type_id)?.name.clone())),
        data: typed.map(|typed| model.json(&typed, &by_id)).unwrap_or_default(),
        position: row.position.try_into().ok(),
        in_menu: row.in_menu,
        live: row.live_revision_id.is_some(),
        published_at: (row.published_at != UNSET).then(|| clock::from_stored(row.published_at)),
    }
}

impl Loaded {
    pub(super) fn record(&self) -> Result<records::Page> {
        Ok(record(&self.model, &self.row, &self.section, &Draft::of(&self.revision)?))
    }
}

impl Page {
    /// The page as handlers see it.
    pub fn record(&self) -> Result<records::Page> {
        self.data.record()
    }
}

/// A save between its `pre_` and its `post_` handlers.
pub(super) struct Saving {
    previous: Option<Record>,
    contents: Vec<records::Content>,
}

impl Saving {
    /// Fails with `faults` and the handlers' own. Otherwise their changes are in `row` and `draft`.
    pub async fn begin(
        ctx: &Context,
        stored: Option<(&page::Model, &Draft)>,
        row: &mut page::Model,
        draft: &mut Draft,
        faults: Faults,
    ) -> Result<Self> {
        let (section, model) = (ctx.section(row.section_id)?, ctx.model());
        let (previous, new) =
            (stored.map(|(row, old)| record(&model, row, &section, old)), record(&model, row, &section, draft));
        let was = |name: &str| previous.as_ref().and_then(|old| old.data.get(name)).unwrap_or(&Value::Null);
        let changed = new.data.iter().filter(|(name, value)| was(name) != *value);
        let typed: Vec<_> = changed.map(|(name, value)| (format!("data.{name}"), value.clone())).collect();
        let mut write =
            Write { ctx, section: Some(&section), previous: previous.map(Record::Page), record: Record::Page(new) };
        let mut contents = draft.new_contents();
        let sources = contents.iter().map(|it| (format!("contents.{}", it.name), Value::from(it.source.as_str())));
        write.validate(sources.chain(typed).collect(), faults).await?;

        let mut faults = Faults::default();
        if write.before().await?
            && let Record::Page(changed) = write.record
        {
            take_changes(draft, changed, &mut faults);
        }
        let page = record(&model, row, &section, draft);
        for content in &mut contents {
            let event = || Ok(PreMakeContent { page: page.clone(), content: content.clone() });
            if let Some(source) = ctx.visit().decide(Some(&section), event).await? {
                check_source(&format!("input.contents.{}", content.name), &source, &mut faults);
                draft.replace_source(&content.name, source, stored.map(|(_, old)| old));
            }
        }
        faults
            .finish()
            .map_err(|error| Error::internal(format!("a handler gave a value that is not valid: {error}")))?;
        if stored.is_none()
            && let Some(owner) = ctx.visit().decide(Some(&section), || Ok(FindOwner { page })).await?
        {
            row.author_id = Some(user::named(ctx, &owner).await?.id);
        }
        Ok(Self { previous: write.previous, contents: draft.new_contents() })
    }

    pub async fn end(self, ctx: &Context, saved: &Loaded) -> Result<()> {
        let (section, page) = (Some(&*saved.section), saved.record()?);
        for content in self.contents {
            ctx.visit().notify(section, || Ok(PostMakeContent { page: page.clone(), content })).await?;
        }
        Write { ctx, section, previous: self.previous, record: Record::Page(page) }.after().await
    }
}

fn take_changes(draft: &mut Draft, changed: records::Page, faults: &mut Faults) {
    let has_attributes = draft.attributes.is_some() || changed.attributes.as_object().is_none_or(|map| !map.is_empty());
    let mut input = PageInput {
        title: Some(Some(changed.title)),
        description: Some(changed.description),
        tags: Some(Some(changed.tags)),
        attributes: has_attributes.then_some(Some(changed.attributes)),
        ..PageInput::default()
    };
    input.check(faults);
    draft.apply(&mut input, "", false, faults);
}

/// Writes a change to the page that makes no revision, and tells whether there was one.
pub async fn amend(ctx: &Context, stored: &page::Model, row: &page::Model) -> Result<bool> {
    if stored == row || !ctx.has_handlers() {
        return ctx.update_page(stored, row).await;
    }
    let draft = Draft::of(&revision::by_id(ctx, stored.draft_revision_id).await?)?;
    let (from, to) = (ctx.section(stored.section_id)?, ctx.section(row.section_id)?);
    let shown = |row, section| Record::Page(record(&ctx.model(), row, section, &draft));
    let (previous, record) = (shown(stored, &from), shown(row, &to));
    let mut write = Write { ctx, section: Some(&to), previous: Some(previous), record };
    write.announce().await?;
    ctx.update_page(stored, row).await?;
    write.after().await.map(|()| true)
}
