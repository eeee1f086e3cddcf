//! A short way to describe a page of the example site.

use chrono::{TimeZone, Utc};
use deckle_service::{
    PageKind, Patch, Sharing,
    page::{ContentInput, Format, PageInput, Save},
};

pub(super) fn set<T>(value: impl Into<T>) -> Patch<T> {
    Some(Some(value.into()))
}

/// A file in the folder `demo`. Its extension gives its format.
pub(super) struct File {
    pub name: &'static str,
    pub text: &'static str,
}

pub(super) struct Entry(Save);

impl Entry {
    /// A published page with no content yet.
    pub fn new(path: &str, title: &str, description: &str) -> Self {
        let input = PageInput { title: set(title), description: set(description), ..PageInput::default() };
        Self(Save { path: path.into(), input, publish: true, ..Save::default() })
    }

    pub fn content(mut self, name: &str, file: File) -> Self {
        let format = if file.name.ends_with(".md") { Format::Markdown } else { Format::Html };
        let content =
            ContentInput { name: name.into(), source: file.text.into(), format: set(format), expand_tags: None };
        self.0.input.contents.get_or_insert_default().get_or_insert_default().push(content);
        self
    }

    /// Makes it a template or a library that serves every section.
    pub fn shared(mut self, kind: PageKind) -> Self {
        (self.0.input.kind, self.0.input.sharing) = (set(kind), set(Sharing::Public));
        self
    }

    pub fn position(mut self, position: i32) -> Self {
        self.0.input.position = set(position);
        self
    }

    /// Makes it a post, which is found by date and tag and is left out of menus.
    pub fn post(mut self, (year, month, day): (i32, u32, u32), tags: &[&str]) -> Self {
        self.0.input.published_at = Some(Utc.with_ymd_and_hms(year, month, day, 9, 0, 0).single());
        self.0.input.tags = Some(Some(tags.iter().map(|&tag| tag.into()).collect()));
        self.out_of_menu()
    }

    pub fn out_of_menu(mut self) -> Self {
        self.0.input.in_menu = set(false);
        self
    }

    pub fn attributes(mut self, attributes: serde_json::Value) -> Self {
        self.0.input.attributes = set(attributes);
        self
    }

    pub fn typed(mut self, name: &str, data: serde_json::Value) -> Self {
        (self.0.input.content_type, self.0.input.data) = (set(name), set(data));
        self
    }

    pub fn translation_of(mut self, path: &str) -> Self {
        self.0.input.translation_of = set(path);
        self
    }

    pub fn draft(mut self) -> Self {
        self.0.publish = false;
        self
    }
}

impl From<Entry> for Save {
    fn from(entry: Entry) -> Self {
        entry.0
    }
}
