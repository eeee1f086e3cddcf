//! What there is to find on a page.

use deckle_entities::search_document::{Column, Entity};
use sea_orm::{EntityTrait, QueryFilter, QuerySelect};

use crate::{
    Context, Error, PageKind, Result,
    page::{self, Page, Stage},
    plugin::hooks::{Address, CanIndex, Index},
    store::among,
    validate::Faults,
};

/// The type of a page that has no other.
const PAGE: &str = "Page";
const SEPARATOR: char = '\u{1f}';
/// Both stages of a document then fit in the 16 MiB that MariaDB accepts in one statement.
const LONGEST_BODY: usize = 4 << 20;
const LONGEST_FIELD: usize = 1 << 20;
const MOST_ADDRESSES: usize = 1000;

/// A page's id, and which of its documents.
pub type Key = (i64, i32);

#[derive(Clone, PartialEq)]
pub struct Document {
    pub kind: String,
    /// Its [`Fields`], joined.
    pub text: String,
}

#[derive(Default)]
pub struct Fields<'a> {
    /// Empty for the page itself.
    pub url: &'a str,
    pub title: &'a str,
    pub tags: &'a str,
    pub description: &'a str,
    pub body: &'a str,
    /// Terms from a plug-in, which no snippet shows.
    pub added: &'a str,
}

impl<'a> Fields<'a> {
    pub fn of(text: &'a str) -> Self {
        let mut parts = text.split(SEPARATOR);
        let [url, title, tags, description, body, added] = std::array::from_fn(|_| parts.next().unwrap_or_default());
        Self { url, title, tags, description, body, added }
    }

    fn join(&self) -> String {
        let cut = |text: &'a str, most| text[..text.floor_char_boundary(most)].replace([SEPARATOR, '\0'], " ");
        let Self { url, title, tags, description, body, added } = *self;
        let [url, title, tags, description] = [url, title, tags, description].map(|it| cut(it, LONGEST_FIELD / 4));
        [url, title, tags, description, cut(body, LONGEST_BODY), cut(added, LONGEST_FIELD)].join(&SEPARATOR.to_string())
    }
}

/// The page's own document, then those of the addresses that a plug-in adds. None if it is not to be found.
pub async fn of(ctx: &Context, page: &Page) -> Result<Vec<Document>> {
    let (visit, section) = (ctx.visit(), Some(&**page.section()));
    if page.kind() != PageKind::Page
        || !page.is_searchable()
        || visit.decide(section, || Ok(CanIndex { page: page.record()? })).await? == Some(false)
    {
        return Ok(Vec::new());
    }
    let mut texts = Vec::new();
    for content in page::contents(page).iter().filter(|content| content.name() != "layout") {
        texts.push(content.own_words(ctx).await?);
    }
    texts.extend(page.strings()?);
    for content in page.rich_texts()? {
        texts.push(content.own_words(ctx).await?);
    }
    let body = texts.join("\n");
    if body.len() > LONGEST_BODY {
        ctx.warn(format!("Search finds only the first {} MiB of the text of {}.", LONGEST_BODY >> 20, page.path()));
    }
    let event = || Ok(Index { page: page.record()?, text: body.clone() });
    let additions = visit.decide(section, event).await?.unwrap_or_default();
    let (tags, added) = (page.tags()?.join("\n"), additions.terms.join("\n"));
    let description = page.description().unwrap_or_default();
    let own = Fields { url: "", title: page.title(), tags: &tags, description, body: &body, added: &added };
    if additions.addresses.len() > MOST_ADDRESSES {
        return Err(Error::internal(format!("an index handler gave more than {MOST_ADDRESSES} addresses")));
    }
    let own = Ok(Document { kind: page.content_type().map_or(PAGE, |of| &of.name).into(), text: own.join() });
    [own].into_iter().chain(additions.addresses.iter().map(of_address)).collect()
}

fn of_address(Address { kind, url, title, text }: &Address) -> Result<Document> {
    let mut faults = Faults::default();
    faults.name("type", kind);
    faults
        .finish()
        .map_err(|error| Error::internal(format!("an index handler gave a value that is not valid: {error}")))?;
    Ok(Document { kind: kind.clone(), text: Fields { url, title, body: text, ..Fields::default() }.join() })
}

/// The stamp and the text at this stage of each document of the pages.
pub async fn texts(ctx: &Context, stage: Stage, pages: Vec<i64>) -> Result<Vec<(Key, i64, String)>> {
    let columns = [Column::PageId, Column::Ordinal, Column::Stamp, Column::LiveText, Column::DraftText];
    let query = Entity::find().select_only().columns(columns).filter(among(Column::PageId, pages));
    let rows = query.into_tuple::<(i64, i32, i64, Option<String>, Option<String>)>().all(&ctx.db).await?;
    let at_stage = |(page, ordinal, stamp, live, draft): (_, _, _, Option<String>, Option<String>)| {
        let is_previewed = ctx.caller().preview().is_some_and(|preview| preview.newest.contains(&page));
        Some(((page, ordinal), stamp, draft.filter(|_| stage == Stage::Draft || is_previewed).or(live)?))
    };
    Ok(rows.into_iter().filter_map(at_stage).collect())
}
