use super::Format;
use crate::{
    Access, PageKind, Patch, Sharing, Time, locale,
    validate::{Faults, MAX_DESCRIPTION, MAX_TITLE, is_deeper},
};

pub(super) const MOST_CONTENTS: usize = 500;
const MOST_TAGS: usize = 500;
/// Under the 16 MiB that MariaDB accepts in one statement unless it is configured otherwise.
const MOST_SOURCE_BYTES: usize = 15 << 20;
const MOST_ATTRIBUTE_BYTES: usize = 4 << 20;
/// What serde_json reads back, with room to spare.
const DEEPEST_ATTRIBUTES: usize = 100;

#[derive(Clone, Debug, Default)]
pub struct PageInput {
    pub kind: Patch<PageKind>,
    pub title: Patch<String>,
    pub description: Patch<String>,
    pub tags: Patch<Vec<String>>,
    pub attributes: Patch<serde_json::Value>,
    pub content_type: Patch<String>,
    /// Sets the named fields and leaves the rest.
    pub data: Patch<serde_json::Value>,
    /// Where the paths in `data` start, if not at the root.
    pub data_root: Option<crate::Path>,
    pub access: Patch<Access>,
    pub sharing: Patch<Sharing>,
    pub template: Patch<String>,
    pub locale: Patch<String>,
    pub translation_of: Patch<String>,
    pub parent: Patch<String>,
    pub position: Patch<i32>,
    pub in_menu: Patch<bool>,
    pub searchable: Patch<bool>,
    pub published_at: Patch<Time>,
    pub contents: Patch<Vec<ContentInput>>,
    pub remove_contents: Vec<String>,
    pub carried: Carried,
}

/// What only an imported page can state.
#[derive(Clone, Debug, Default)]
pub struct Carried {
    pub vouched: Option<super::Vouched>,
    /// For a page that has never been live here.
    pub first_published: Option<Time>,
    /// In place of the caller.
    pub author_id: Option<i64>,
    /// Its data may lack required values, since they are pages that are still to be saved. It cannot go live so.
    pub is_incomplete: bool,
}

#[derive(Clone, Debug, Default)]
pub struct ContentInput {
    pub name: String,
    pub source: String,
    pub format: Patch<Format>,
    pub expand_tags: Patch<bool>,
}

impl PageInput {
    /// Finds the faults that show without looking at the database.
    pub(super) fn check(&self, faults: &mut Faults) {
        if let Some(Some(title)) = &self.title {
            faults.text("input.title", title, MAX_TITLE);
        }
        if let Some(Some(description)) = &self.description {
            faults.text("input.description", description, MAX_DESCRIPTION);
        }
        match &self.tags {
            Some(Some(tags)) if tags.len() > MOST_TAGS => {
                faults.add("input.tags", format!("must be at most {MOST_TAGS} tags"));
            }
            Some(Some(tags)) => {
                tags.iter().enumerate().for_each(|(index, tag)| faults.name(&format!("input.tags.{index}"), tag));
            }
            _ => {}
        }
        if let Some(Some(attributes)) = &self.attributes {
            if is_deeper(attributes, DEEPEST_ATTRIBUTES) {
                faults.add("input.attributes", format!("must be at most {DEEPEST_ATTRIBUTES} levels deep"));
            } else if attributes.to_string().len() > MOST_ATTRIBUTE_BYTES {
                faults.add("input.attributes", format!("must be at most {} MiB of JSON", MOST_ATTRIBUTE_BYTES >> 20));
            }
        }
        if let Some(Some(tag)) = &self.locale {
            faults.take("input.locale", locale::parse(tag));
        }
        if let Some(Some(contents)) = &self.contents {
            self.check_contents(contents, faults);
        }
    }

    fn check_contents(&self, contents: &[ContentInput], faults: &mut Faults) {
        for (index, content) in contents.iter().enumerate().take(MOST_CONTENTS) {
            let (name, source) = (format!("input.contents.{index}.name"), format!("input.contents.{index}.source"));
            faults.name(&name, &content.name);
            if contents[..index].iter().any(|earlier| earlier.name == content.name) {
                faults.add(&name, "is given twice");
            } else if self.remove_contents.contains(&content.name) {
                faults.add(&name, "is also in removeContents");
            }
            check_source(&source, &content.source, faults);
        }
    }
}

pub(super) fn check_source(field: &str, source: &str, faults: &mut Faults) {
    faults.text(field, source, usize::MAX);
    if source.len() > MOST_SOURCE_BYTES {
        faults.add(field, format!("must be at most {} MiB long", MOST_SOURCE_BYTES >> 20));
    }
}
