//! The built-in tags, a file for each family.

mod bind;
mod character;
mod condition;
mod content;
mod date;
mod element;
mod file;
mod foreach;
mod header;
mod hosted;
mod html;
mod link;
mod navigation;
mod scope;
mod variable;
mod verbatim;
mod words;

use crate::Tag;
pub(crate) use foreach::OPTIONS as LOOP_OPTIONS;
pub use hosted::Hosted;
pub(crate) use variable::Variable;

type Family = Vec<(&'static str, Box<dyn Tag>)>;

fn named(name: &'static str, tag: impl Tag + 'static) -> (&'static str, Box<dyn Tag>) {
    (name, Box::new(tag))
}

pub(crate) fn core() -> Family {
    let families = [
        bind::tags(),
        character::tags(),
        condition::tags(),
        content::tags(),
        date::tags(),
        element::tags(),
        file::tags(),
        foreach::tags(),
        header::tags(),
        link::tags(),
        navigation::tags(),
        scope::tags(),
        verbatim::tags(),
        words::tags(),
    ];
    families.into_iter().flatten().collect()
}

/// What every family uses.
mod prelude {
    pub(super) use async_trait::async_trait;

    pub(super) use super::{Family, named};
    pub(super) use crate::{
        Result, Tag,
        engine::{Call, Render},
        fragment::Fragment,
    };
}
