//! The types that admins define, and the values that fit them.
//!
//! Revisions hold values by the ids of types and fields, and are never rewritten. Each is read through the types as
//! they are now, so a rename costs nothing and no change makes a revision unreadable.

mod check;
mod conform;
mod define;
mod field;
mod model;
mod names;
mod plain;
mod read;
mod save;
mod value;

use serde::{Deserialize, Serialize};

pub(crate) use check::Flaw;
pub use define::{FieldInput, TypeInput};
pub use field::{Field, FieldSpec, FieldType};
pub use model::{Column, Model};
pub(crate) use model::{at as model_at, slot};
pub use plain::date;
pub(crate) use plain::parse as parse_plain;
pub(crate) use read::{Known, Reader, Target};
pub(crate) use save::adopt;
pub use save::{delete, save, save_before_pages};
pub use value::{Record, RichText, Value};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub enum TypeKind {
    #[default]
    Page,
    /// Fields that other types nest.
    Group,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct ContentType {
    #[serde(skip)]
    pub id: i64,
    #[serde(skip)]
    pub name: String,
    pub kind: TypeKind,
    pub label: Option<String>,
    pub help: Option<String>,
    /// Where it is not the plural of the name.
    list_name: Option<String>,
    pub fields: Vec<Field>,
    /// A field's id is never used twice, since old revisions still hold its values.
    last_field_id: i64,
}

impl ContentType {
    pub fn is_group(&self) -> bool {
        self.kind == TypeKind::Group
    }

    pub fn own_list_name(&self) -> Option<&str> {
        self.list_name.as_deref()
    }

    pub fn field(&self, name: &str) -> Option<&Field> {
        self.fields.iter().find(|field| field.name == name)
    }

    pub(crate) fn field_by_id(&self, id: i64) -> Option<&Field> {
        self.fields.iter().find(|field| field.id == id)
    }

    /// The slot of the row that every revision of this type has, and that its fields' slots start from.
    pub(crate) fn slot(&self) -> i64 {
        slot(0, self.id)
    }
}
