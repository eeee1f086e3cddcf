use async_graphql::{Context, Object, SimpleObject};
use deckle_service::{Result, page};

use super::{Page, content::Content};
use crate::{
    connection::connection,
    engine::cms,
    node::{Node, wrapper},
    scalars::{DateTime, Json},
    user::Author,
};

connection!(
    /// A part of a page's history.
    RevisionConnection<page::Page, Revision> {}
);

wrapper!(Revision(page::Page));

/// One saved state of a page. It never changes.
#[Object]
impl Revision {
    /// Counted from 1 for each page.
    async fn number(&self) -> i32 {
        self.0.revision()
    }

    /// When it was saved.
    async fn created_at(&self) -> DateTime {
        DateTime(self.0.updated_at())
    }

    /// Who saved it.
    async fn author(&self, ctx: &Context<'_>) -> Result<Option<Node<Author>>> {
        Ok(self.0.reviser(cms(ctx)).await?.map(Node::of))
    }

    /// The page with this revision's title, description, tags, attributes, template, data, content and assets.
    async fn page(&self) -> Node<Page> {
        Node::of(self.0.clone())
    }
}

/// What differs between two revisions of a page.
#[derive(SimpleObject)]
pub struct RevisionDiff {
    /// The revision that the comparison starts from.
    from: Node<Revision>,
    /// The revision that it ends at.
    to: Node<Revision>,
    /// Those of title, description, tags, attributes, template, type, assets and the typed fields that differ.
    fields: Vec<Node<FieldChange>>,
    /// The contents that were added, changed or removed.
    contents: Vec<Node<ContentChange>>,
}

/// A field that differs between two revisions.
#[derive(SimpleObject)]
struct FieldChange {
    /// The field's name in `Page`, or such as `data.price` for a typed one.
    name: String,
    /// Its value in `from`. A template is given by its path.
    before: Option<Json>,
    /// Its value in `to`.
    after: Option<Json>,
}

/// A content that differs between two revisions.
#[derive(SimpleObject)]
struct ContentChange {
    /// The content's name.
    name: String,
    /// Null if it was added.
    before: Option<Node<Content>>,
    /// Null if it was removed.
    after: Option<Node<Content>>,
    /// The change to its source as a unified diff; empty if only its format or `expandTags` changed.
    patch: String,
}

impl From<page::Diff> for RevisionDiff {
    fn from(diff: page::Diff) -> Self {
        let field = |page::FieldChange { name, before, after }| {
            Node(FieldChange { name, before: Some(Json(before)), after: Some(Json(after)) })
        };
        let content = |page::ContentChange { name, before, after, patch }| {
            Node(ContentChange { name, before: before.map(Node::of), after: after.map(Node::of), patch })
        };
        Self {
            from: Node::of(diff.from),
            to: Node::of(diff.to),
            fields: diff.fields.into_iter().map(field).collect(),
            contents: diff.contents.into_iter().map(content).collect(),
        }
    }
}
