use async_graphql::{ID, Object, SimpleObject};
use deckle_service::user;

use crate::{
    connection::connection,
    enums::{Permission, Role},
    node::{Node, wrapper},
    scalars::DateTime,
    section::Section,
};

/// What anyone may know of a user.
#[derive(SimpleObject)]
pub struct Author {
    /// The name to show.
    name: String,
}

impl From<String> for Author {
    fn from(name: String) -> Self {
        Self { name }
    }
}

connection!(
    /// A part of a list of users.
    UserConnection<user::User, User> {}
);

wrapper!(User(user::User));

/// A user, as they and admins see them.
#[Object]
impl User {
    /// It is never given to another user.
    async fn id(&self) -> ID {
        self.0.id().into()
    }

    /// What they log in with. For an API token, its name.
    async fn login(&self) -> &str {
        self.0.login()
    }

    /// The name to show.
    async fn name(&self) -> &str {
        self.0.name()
    }

    /// An API token is an EDITOR.
    async fn role(&self) -> Role {
        self.0.role().into()
    }

    /// The section that a member belongs to.
    async fn section(&self) -> Option<Node<Section>> {
        self.0.section.clone().map(Node::of)
    }

    /// An editor's keys, by path.
    async fn keys(&self) -> Vec<Node<Key>> {
        let key = |key: &user::Key| Key { section: Node::of(key.section.clone()), permission: key.permission.into() };
        Node::all(self.0.keys.iter().map(key))
    }

    /// A disabled user cannot log in, and their tokens do not work.
    async fn disabled(&self) -> bool {
        self.0.is_disabled()
    }

    /// When they were created.
    async fn created_at(&self) -> DateTime {
        DateTime(self.0.created_at())
    }
}

/// An editor's right to work in a section and all below it.
#[derive(SimpleObject)]
struct Key {
    /// Where it holds.
    section: Node<Section>,
    /// What it allows.
    permission: Permission,
}
