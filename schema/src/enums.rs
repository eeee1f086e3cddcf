use async_graphql::{Context, Enum};
use deckle_service::page;

use crate::engine::cms;

/// Which revision of a page to read.
#[derive(Clone, Copy, Default, PartialEq, Eq, Enum)]
pub enum Stage {
    /// The live one.
    #[default]
    Published,
    /// The newest one. It needs a key to the page's section.
    Draft,
}

impl Stage {
    /// The stage that it means for this request's caller.
    pub fn of(self, ctx: &Context<'_>) -> page::Stage {
        cms(ctx).stage(if self == Self::Draft { page::Stage::Draft } else { page::Stage::Published })
    }

    pub fn view(self, ctx: &Context<'_>) -> page::View {
        page::View::at(self.of(ctx))
    }
}

/// Who may read what is live.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "deckle_service::Access")]
pub enum Access {
    /// Anyone.
    Public,
    /// The members of the nearest section that sets this, or else of the page's own section.
    Members,
    /// Those who hold a key.
    Editors,
}

/// Which sections a template or library serves.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "deckle_service::Sharing")]
pub enum Sharing {
    /// Its own.
    Private,
    /// Its own and those below it.
    SemiPrivate,
    /// All.
    Public,
}

/// Where a section's URL comes from.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "deckle_service::SectionKind")]
pub enum SectionKind {
    /// Its parent's URL and its name.
    Native,
    /// Its own `baseUrl`: it is a site of its own.
    Standalone,
}

/// What a page is for.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "deckle_service::PageKind")]
pub enum PageKind {
    /// For readers.
    Page,
    /// Supplies content to the pages that choose it.
    Template,
    /// Supplies content to all pages in the sections that it is shared with.
    Library,
}

/// The language of a content's source.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "deckle_service::page::Format")]
pub enum ContentFormat {
    /// HTML.
    Html,
    /// GitHub Flavored Markdown.
    Markdown,
    /// Plain text.
    Text,
}

/// What sort of user somebody is.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "deckle_service::Role")]
pub enum Role {
    /// Reads the MEMBERS pages of one section.
    Member,
    /// Works in the sections that they hold keys to.
    Editor,
    /// May do everything.
    Admin,
}

/// What a key allows in a section and all below it. Each includes the ones before it.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "deckle_service::Permission")]
pub enum Permission {
    /// See everything, drafts included.
    Read,
    /// Save drafts.
    Write,
    /// Publish, move, trash and set access.
    Publish,
}

/// The order of a list of pages.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "deckle_service::page::Order")]
pub enum PageOrder {
    /// By `position`, then by path. Pages without a position come last.
    Position,
    /// By path.
    Path,
    /// A to Z, without regard to case and accents.
    TitleAsc,
    /// Z to A.
    TitleDesc,
    /// Oldest first. Drafts without a date come last.
    PublishedAtAsc,
    /// Newest first, after drafts without a date.
    PublishedAtDesc,
    /// Most recently revised first.
    UpdatedAtDesc,
}

/// How much a diagnostic matters.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "deckle_service::Severity")]
pub enum Severity {
    /// Something could not be done.
    Error,
    /// Something was done, but may not be what was meant.
    Warning,
    /// A note.
    Info,
}
