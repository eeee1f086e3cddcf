//! What a stored page has in each column. An export writes it, and an import leaves alone what equals it.

use deckle_service::{
    Context, Result,
    content_type::ContentType,
    page::{self, Content, Linked, Page},
};
use serde_json::{Value, json};

use super::{
    column::{Column, Core, Part},
    value::time_text,
};

pub const PUBLISHED: &str = "published";
pub const DRAFT: &str = "draft";
/// Live, with a newer draft, which is what the row holds.
pub const CHANGED: &str = "changed";

#[derive(Clone)]
pub struct Held {
    pub page: Page,
    linked: Linked,
    data: Value,
}

impl Held {
    /// Takes as many statements for a hundred pages that were loaded together as for one.
    pub async fn all(ctx: &Context, pages: Vec<Page>) -> Result<Vec<Self>> {
        let (linked, mut all) = (page::linked(ctx, &pages).await?, Vec::new());
        for (page, linked) in pages.into_iter().zip(linked) {
            let data = page::data::values(ctx, &page).await?.unwrap_or_default();
            all.push(Self { page, linked, data });
        }
        Ok(all)
    }

    pub fn content_type(&self) -> Option<&ContentType> {
        self.page.content_type().map(|of| &**of)
    }

    pub fn content(&self, name: &str) -> Option<Content> {
        page::contents(&self.page).into_iter().find(|content| content.name() == name)
    }

    pub fn field(&self, name: &str) -> &Value {
        &self.data[name]
    }

    /// The login, which only admins get.
    pub fn author(&self) -> Option<&str> {
        self.linked.author.as_deref()
    }

    pub fn status(&self) -> &'static str {
        match self.page.live_revision() {
            None => DRAFT,
            Some(live) if live == self.page.revision() => PUBLISHED,
            Some(_) => CHANGED,
        }
    }

    pub async fn value(&self, ctx: &Context, column: &Column) -> Result<Value> {
        Ok(match column {
            // Logins are for admins to know. Others get the name that readers see.
            Column::Core(Core::Author) if !ctx.caller().is_admin() => json!(self.page.author(ctx).await?),
            Column::Core(core) => self.core(*core)?,
            Column::Content(part, name) => match (part, self.content(name)) {
                (_, None) => Value::Null,
                (Part::Source, Some(content)) => Value::from(content.source(ctx).await?.to_string()),
                (Part::Format, Some(content)) => json!(content.format()),
                (Part::ExpandTags, Some(content)) => json!(content.expands_tags()),
            },
            Column::Field(names) => names.iter().find_map(|name| self.data.get(name)).cloned().unwrap_or_default(),
        })
    }

    pub fn core(&self, core: Core) -> Result<Value> {
        let (page, linked) = (&self.page, &self.linked);
        Ok(match core {
            Core::Id => json!(page.id().to_string()),
            Core::Path => json!(page.path()),
            Core::Status => json!(self.status()),
            Core::Draft => json!(self.status() != PUBLISHED),
            Core::Title => json!(page.title()),
            Core::Description => json!(page.description()),
            Core::Tags => json!(page.tags()?),
            Core::PublishedAt => json!(page.published_at().map(time_text)),
            Core::Type => json!(self.content_type().map(|of| &of.name)),
            Core::Kind => json!(page.kind()),
            // With what it inherits, since a sheet does not carry its section's settings to another server.
            Core::Access => json!(page.access()),
            Core::Locale => json!(page.locale()),
            Core::Sharing => json!(page.sharing()),
            Core::Template => json!(linked.template),
            Core::Parent => json!(linked.parent),
            Core::TranslationOf => json!(linked.translation_of),
            Core::Position => json!(page.position()),
            Core::InMenu => json!(page.in_menu()),
            Core::Searchable => json!(page.is_searchable()),
            Core::Attributes => page.attributes()?.unwrap_or_default(),
            Core::Url => json!(page.url()),
            Core::UpdatedAt => json!(time_text(page.updated_at())),
            Core::Revision => json!(page.revision()),
            Core::Author => json!(linked.author),
        })
    }
}

/// Whether the two differ only in what a cell does not keep: the kind of emptiness, and of line end.
pub fn is_same(given: &Value, held: &Value) -> bool {
    match (given, held) {
        _ if given == held => true,
        (Value::Null, Value::String(text)) => text.is_empty(),
        (Value::Null, Value::Array(items)) => items.is_empty(),
        (Value::String(given), Value::String(held)) => held.contains('\r') && *given == super::read::with_lf(held),
        _ => false,
    }
}
