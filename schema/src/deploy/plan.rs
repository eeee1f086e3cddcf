use async_graphql::{Enum, Object};
use deckle_transfer::deploy::{FieldChange, Patch, Plan, Step};

use crate::{
    node::{Node, wrapper},
    scalars::Json,
};

wrapper!(ApplyPlan(Plan));

/// What applying a folder has changed, or in a dry run would change.
#[Object]
impl ApplyPlan {
    /// Types, then sections, then pages. Empty if all matched already.
    async fn steps(&self) -> Vec<Node<ApplyStep>> {
        Node::all(self.0.steps.iter().cloned())
    }

    /// The paths of the pages that the folder does not have, and that stay.
    async fn unlisted(&self) -> &[String] {
        &self.0.unlisted
    }

    /// About the files, each as `file:line: message`.
    async fn warnings(&self) -> &[String] {
        &self.0.warnings
    }
}

wrapper!(ApplyStep(Step));

/// The change to one page, section or content type.
#[Object]
impl ApplyStep {
    /// What is done.
    async fn verb(&self) -> ApplyVerb {
        self.0.verb.into()
    }

    /// What it is done to.
    async fn subject(&self) -> ApplySubject {
        self.0.subject.into()
    }

    /// Its path, or a type's name.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// Whether it undoes somebody's edit.
    async fn forced(&self) -> bool {
        self.0.forced
    }

    /// The values that change.
    async fn fields(&self) -> Vec<Node<ApplyField>> {
        Node::all(self.0.fields.iter().cloned())
    }

    /// The texts that change on a page that existed.
    async fn patches(&self) -> Vec<Node<ApplyPatch>> {
        Node::all(self.0.patches.iter().cloned())
    }
}

wrapper!(ApplyField(FieldChange));

/// A value that changes.
#[Object]
impl ApplyField {
    /// Such as `title`, `data.price` or `assets.logo.png`.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// Null where it had none, or its default.
    async fn before(&self) -> Option<Json> {
        Some(Json(self.0.before.clone()))
    }

    /// Null where it is cleared.
    async fn after(&self) -> Option<Json> {
        Some(Json(self.0.after.clone()))
    }
}

wrapper!(ApplyPatch(Patch));

/// A text that changes.
#[Object]
impl ApplyPatch {
    /// The content's name.
    async fn content(&self) -> &str {
        &self.0.content
    }

    /// The change to its source, as a unified diff.
    async fn diff(&self) -> &str {
        &self.0.diff
    }
}

/// What a step does.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "deckle_transfer::deploy::Verb")]
enum ApplyVerb {
    /// It did not exist.
    Create,
    /// It is changed, published or unpublished.
    Update,
    /// It goes to the trash.
    Trash,
}

/// What a step is about.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "deckle_transfer::deploy::Subject")]
enum ApplySubject {
    /// A content type.
    Type,
    /// A section's settings.
    Section,
    /// A page, template or library, with its assets and aliases.
    Page,
}
