//! A page at the revision that is being checked.

use super::{Finding, Kind};
use crate::{
    page::{Page, Stage},
    text::quote,
};

impl Page {
    /// What is wrong in a draft is a warning, since no reader meets it.
    pub(super) fn finding(&self, kind: Kind, message: impl Into<String>, remedy: &str) -> Finding {
        let is_draft = self.view().stage == Stage::Draft;
        let place = format!("{}{}", self.path(), if is_draft { " (draft)" } else { "" });
        Finding::new(kind, place, message, remedy).at_path(self.path()).warning_if(is_draft)
    }
}

impl Finding {
    pub(super) fn in_content(mut self, name: &str, line: Option<u32>) -> Self {
        self.place += &format!(", content {}", quote(name));
        self.place.extend(line.map(|line| format!(", line {line}")));
        self
    }
}
