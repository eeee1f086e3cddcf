use async_graphql::{Context, Enum, Object};
use deckle_service::{Result, Window, page};

use crate::{
    connection::connection,
    engine::cms,
    enums::Stage,
    node::{Node, wrapper},
    page::{Page, PageFilter},
};

#[derive(Default)]
pub struct Queries;

#[Object(name = "TranslationQueries")]
impl Queries {
    /// The source pages, by path, whose translation into a locale is missing or was saved before them.
    #[allow(clippy::too_many_arguments, reason = "they are the field's arguments")]
    async fn untranslated(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The locale to translate into. A page in `de-AT` counts for `de`.")] locale: String,
        #[graphql(desc = "Only the missing ones, or only the outdated ones.")] gap: Option<TranslationGap>,
        #[graphql(name = "where", desc = "Which source pages.")] filter: Option<PageFilter>,
        #[graphql(
            desc = "DRAFT compares the newest revisions within the caller's keys, and live ones elsewhere.",
            default
        )]
        stage: Stage,
        #[graphql(desc = "How many: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Node<UntranslatedConnection>> {
        let (filter, window) = (filter.map(Into::into).unwrap_or_default(), Window::forward(first, after));
        page::untranslated(cms(ctx), &locale, gap.map(Into::into), &filter, stage.of(ctx), &window).await.map(Node::of)
    }
}

/// Why a page needs a translator.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "page::Gap")]
enum TranslationGap {
    /// It has no translation into the locale.
    Missing,
    /// Its translation was saved before it.
    Outdated,
}

connection!(
    /// A part of the list of what needs translating.
    UntranslatedConnection<page::Untranslated, Untranslated> {}
);

wrapper!(Untranslated(page::Untranslated));

/// A page that needs translating.
#[Object]
impl Untranslated {
    /// The page to translate from.
    async fn source(&self) -> Node<Page> {
        Node::of(self.0.source.clone())
    }

    /// Its outdated translation; null if it has none.
    async fn translation(&self, ctx: &Context<'_>) -> Result<Option<Node<Page>>> {
        Ok(self.0.translation(cms(ctx)).await?.map(Node::of))
    }
}
