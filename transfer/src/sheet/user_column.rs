//! The columns of a sheet of users.

use deckle_service::user::User;
use serde_json::{Value, json};

use super::{
    plain, suggestion,
    value::{Kind, Shape, time_text},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UserColumn {
    Id,
    Login,
    Name,
    Role,
    Section,
    Keys,
    Disabled,
    CreatedAt,
    /// Only for imports.
    Password,
}

/// With name and label, in the order of the variants.
const COLUMNS: [(UserColumn, &str, &str); 9] = [
    (UserColumn::Id, "id", "Id"),
    (UserColumn::Login, "login", "Login"),
    (UserColumn::Name, "name", "Name"),
    (UserColumn::Role, "role", "Role"),
    (UserColumn::Section, "section", "Section"),
    (UserColumn::Keys, "keys", "Keys"),
    (UserColumn::Disabled, "disabled", "Disabled"),
    (UserColumn::CreatedAt, "createdAt", "Created at"),
    (UserColumn::Password, "password", "Password"),
];

impl UserColumn {
    pub const USUAL: [Self; 7] =
        [Self::Id, Self::Login, Self::Name, Self::Role, Self::Section, Self::Keys, Self::Disabled];

    pub fn named(heading: &str) -> Option<Self> {
        let key = plain(heading);
        let found = COLUMNS.iter().find(|column| column.1.eq_ignore_ascii_case(&key)).map(|column| column.0);
        found.or((key == "username").then_some(Self::Login))
    }

    /// The end of a message about a heading that names no column.
    pub fn nearest(heading: &str) -> String {
        suggestion(heading, COLUMNS.iter().map(|column| column.1))
    }

    pub fn heading(self, labels: bool) -> &'static str {
        let (_, name, label) = COLUMNS[self as usize];
        if labels { label } else { name }
    }

    pub fn shape(self) -> Shape<'static> {
        Shape::one(match self {
            Self::Keys => return Shape { kind: Kind::Text, list: true },
            Self::Id => Kind::Id,
            Self::Role => Kind::Word(&["MEMBER", "EDITOR", "ADMIN"]),
            Self::Section => Kind::Reference,
            Self::Disabled => Kind::Flag,
            Self::CreatedAt => Kind::Time,
            Self::Login | Self::Name | Self::Password => Kind::Text,
        })
    }

    pub fn value(self, user: &User) -> Value {
        match self {
            Self::Id => json!(user.id().to_string()),
            Self::Login => json!(user.login()),
            Self::Name => json!(user.name()),
            Self::Role => json!(user.role()),
            Self::Section => json!(user.section.as_ref().map(|section| section.path().as_str())),
            Self::Keys => {
                let keys = user.keys.iter().map(|key| (format!("{:?}", key.permission), key.section.path()));
                keys.map(|(permission, path)| format!("{} {path}", permission.to_uppercase())).collect()
            }
            Self::Disabled => json!(user.is_disabled()),
            Self::CreatedAt => json!(time_text(user.created_at())),
            Self::Password => Value::Null,
        }
    }
}
