//! Rows may refer to later ones, and to each other in a circle. Such a page is saved twice: as a draft without those
//! references, and with them after the last row.

use std::collections::HashSet;

use deckle_service::{
    Path,
    content_type::{ContentType, FieldType},
    page::{Origin, PageInput, Save},
};
use serde_json::{Map, Value};

use super::matching::{below, without_index};

/// The keys of the paths of the rows that have not been stored.
#[derive(Default)]
pub struct Awaited(pub HashSet<String>);

impl Awaited {
    fn has(&self, reference: &str) -> bool {
        Path::parse(reference).is_ok_and(|path| self.0.contains(without_index(path).key()))
    }

    /// Any text in a group is taken for a reference. At worst, a page waits without need.
    fn is_in(&self, value: &Value, into: &Path) -> bool {
        match value {
            Value::String(text) => text.starts_with('/') && below(into, text).is_ok_and(|it| self.0.contains(it.key())),
            Value::Array(items) => items.iter().any(|item| self.is_in(item, into)),
            Value::Object(fields) => fields.values().any(|field| self.is_in(field, into)),
            _ => false,
        }
    }

    /// Takes out of the save what refers to awaited pages, as a save of its own.
    pub fn split(&self, save: &mut Save, of: Option<&ContentType>, into: &Path) -> Option<Rest> {
        let (input, mut data) = (&mut save.input, Map::new());
        if let (Some(of), Some(Some(Value::Object(given)))) = (of, &mut input.data) {
            for field in &of.fields {
                let may_refer = matches!(field.kind, FieldType::Reference | FieldType::Group | FieldType::Blocks);
                if may_refer && given.get(&field.name).is_some_and(|value| self.is_in(value, into)) {
                    data.extend(given.shift_remove_entry(&field.name));
                }
            }
        }
        let links = [&mut input.template, &mut input.parent, &mut input.translation_of]
            .map(|link| link.take_if(|link| link.as_deref().is_some_and(|link| self.has(link))).flatten());
        if data.is_empty() && links.iter().all(Option::is_none) {
            return None;
        }
        input.carried.is_incomplete = true;
        Some(Rest { path: save.path.clone(), data, links, publish: std::mem::take(&mut save.publish) })
    }

    pub fn holds_up(&self, rest: &Rest, into: &Path) -> bool {
        rest.links.iter().flatten().any(|link| self.has(link)) || rest.data.values().any(|it| self.is_in(it, into))
    }
}

/// What is left to save of a row.
pub struct Rest {
    path: String,
    data: Map<String, Value>,
    /// Its template, its parent and what it is a translation of.
    links: [Option<String>; 3],
    publish: bool,
}

impl Rest {
    pub fn into_save(self, into: &Path) -> Save {
        let [template, parent, translation_of] = self.links.map(|link| link.map(Some));
        let (data, data_root) = ((!self.data.is_empty()).then(|| Some(self.data.into())), Some(into.clone()));
        let input = PageInput { template, parent, translation_of, data, data_root, ..PageInput::default() };
        Save { path: self.path, input, expected_revision: None, publish: self.publish, origin: Origin::Import }
    }
}
