use async_graphql::{Context, Object};
use deckle_service::{Result, Window, message};

use crate::{
    connection::connection,
    engine::cms,
    node::{Node, wrapper},
};

#[derive(Default)]
pub struct Queries;

#[Object(name = "MessageQueries")]
impl Queries {
    /// The translations that have been saved, by locale and text. For admins.
    async fn messages(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only those for exactly this locale.")] locale: Option<String>,
        #[graphql(desc = "How many: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Node<MessageConnection>> {
        message::list(cms(ctx), locale.as_deref(), &Window::forward(first, after)).await.map(Node::of)
    }

    /// Deckle's own words and common error messages: what to translate for a new language. For admins.
    async fn built_in_messages(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Node<BuiltInMessageConnection>> {
        message::built_in(cms(ctx), &Window::forward(first, after)).map(Node::of)
    }
}

#[derive(Default)]
pub struct Mutations;

#[Object(name = "MessageMutations")]
impl Mutations {
    /// Adds or replaces a translation, for `[msg]`, a built-in word or an error message. For admins.
    async fn save_message(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Such as `es`, which also serves `es-MX`.")] locale: String,
        #[graphql(desc = "The exact text. In an error message, `{name}` stands for a part that varies.")] text: String,
        #[graphql(desc = "What to show instead. It may use the text's placeholders.")] translation: String,
    ) -> Result<Node<Message>> {
        message::save(cms(ctx), &locale, text, translation).await.map(Node::of)
    }

    /// Removes a saved translation, and tells whether there was one. For admins.
    async fn delete_message(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The locale that it was saved for.")] locale: String,
        #[graphql(desc = "The text that it translates.")] text: String,
    ) -> Result<bool> {
        message::delete(cms(ctx), &locale, &text).await
    }
}

connection!(
    /// A part of the message catalogue.
    MessageConnection<message::Message, Message> {}
);

wrapper!(Message(message::Message));

/// One text's translation into one locale.
#[Object]
impl Message {
    /// The locale of the translation.
    async fn locale(&self) -> &str {
        &self.0.locale
    }

    /// What is translated.
    async fn text(&self) -> &str {
        &self.0.text
    }

    /// What is shown instead.
    async fn translation(&self) -> &str {
        &self.0.translation
    }
}

connection!(
    /// A part of the list of built-in texts.
    BuiltInMessageConnection<message::BuiltIn, BuiltInMessage> {}
);

wrapper!(BuiltInMessage(message::BuiltIn));

/// A word or an error message of Deckle's own.
#[Object]
impl BuiltInMessage {
    /// In English, to pass to `saveMessage`.
    async fn text(&self) -> &str {
        self.0.text
    }

    /// The translation in use, saved or built in; null if there is none.
    async fn translation(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "For `es-MX` it looks in that, then in `es`.")] locale: String,
    ) -> Result<Option<String>> {
        self.0.translation(cms(ctx), &locale).await
    }
}
