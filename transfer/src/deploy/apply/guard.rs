//! Keeps an apply from undoing what somebody has done by other means.
//!
//! A page or section is the folder's to change while it is as the last apply left it, or as the folder's last pull
//! found it.

use std::collections::BTreeMap;

use deckle_service::{Error, FieldError, Path, subtree::Marks};

use super::Places;
use crate::{
    deploy::{
        Subject,
        manifest::{self, Manifest},
        snapshot::{Snapshot, StoredPage, StoredSection},
        top::Top,
    },
    digest::fingerprint,
    folder::settings::SectionSettings,
};

/// Starts the mark of a section that had a settings file.
const DECLARED: &str = "file:";
const MOST_NAMED: usize = 5;

pub struct Guard<'a> {
    marks: Marks,
    pulled: &'a Manifest,
    top: &'a Top,
}

/// By key, the path and what has happened there.
pub type Overwritten = BTreeMap<(Subject, String), FieldError>;

impl<'a> Guard<'a> {
    pub fn new(marks: Marks, pulled: &'a Manifest, top: &'a Top) -> Self {
        Self { marks, pulled, top }
    }

    pub fn was_declared(&self, section: &Path) -> bool {
        self.marks.sections.get(section.key()).is_some_and(|mark| mark.starts_with(DECLARED))
    }

    pub fn is_page_edited(&self, page: &StoredPage) -> bool {
        let was_pulled =
            || self.pulled.has(&manifest::page(&self.top.written(page.path.as_str())), &fingerprint(&page.state));
        page.held.has_newer_draft || (self.marks.pages.get(page.path.key()) != Some(&page.stamp()) && !was_pulled())
    }

    fn is_section_edited(&self, old: &StoredSection, new: Option<&StoredSection>) -> bool {
        let print = fingerprint(&old.state);
        let is_known =
            self.marks.sections.get(old.path.key()).is_some_and(|mark| mark.trim_start_matches(DECLARED) == print)
                || self.pulled.has(&manifest::section(&self.top.written(old.path.as_str())), &print);
        // Giving a title to a section that has none undoes nothing, whatever its other settings are.
        let kept = |new: &StoredSection| SectionSettings {
            title: old.state.title.as_ref().and(new.state.title.clone()),
            description: old.state.description.as_ref().and(new.state.description.clone()),
            ..new.state.clone()
        };
        let is_blank = old.state == SectionSettings::default() && !self.was_declared(&old.path);
        !is_known && !is_blank && new.is_none_or(|new| kept(new) != old.state)
    }

    /// The edits that have been undone between the two snapshots.
    pub fn overwritten(&self, before: &Snapshot, after: &Snapshot, places: &Places) -> Overwritten {
        let mut found = Overwritten::new();
        let mut add = |subject, path: &Path, message: &str| {
            found.insert((subject, path.key().into()), FieldError { field: path.to_string(), message: message.into() });
        };
        for (key, old) in &before.pages {
            // A page outside the folder changes only by the way, as when a translation is linked to it.
            let is_touched =
                after.pages.get(key).is_none_or(|new| places.pages.contains(key) && new.stamp() != old.stamp());
            if is_touched && self.is_page_edited(old) {
                let what = match self.marks.pages.get(key) {
                    _ if old.held.has_newer_draft => "has a draft that is not published. Publish it before the pull",
                    Some(_) => "has been edited since the last apply",
                    None => "was not made by an apply",
                };
                add(Subject::Page, &old.path, what);
            }
        }
        for (key, new) in &after.pages {
            if !before.pages.contains_key(key) && self.marks.pages.contains_key(key) {
                add(Subject::Page, &new.path, "has been moved or trashed since the last apply");
            }
        }
        for (key, old) in &before.sections {
            if self.is_section_edited(old, after.sections.get(key)) {
                add(Subject::Section, &old.path, "is a section whose settings were not made by the last apply");
            }
        }
        found
    }

    /// What the folder has is marked as it is now. What it has lost keeps its mark, for a later prune.
    pub fn marks_after(&self, after: &Snapshot, places: &Places) -> Marks {
        let mut marks = self.marks.clone();
        marks.pages.retain(|key, _| after.pages.contains_key(key));
        marks.sections.retain(|key, _| after.sections.contains_key(key));
        for (key, page) in after.pages.iter().filter(|(key, _)| places.pages.contains(*key)) {
            if !page.held.has_newer_draft {
                marks.pages.insert(key.clone(), page.stamp());
            }
        }
        for (key, section) in after.sections.iter().filter(|(key, _)| places.sections.contains(*key)) {
            let start = if places.declared.contains(key) { DECLARED } else { "" };
            marks.sections.insert(key.clone(), format!("{start}{}", fingerprint(&section.state)));
        }
        marks
    }
}

pub fn refusal(overwritten: &Overwritten) -> Error {
    let mut paths: Vec<_> = overwritten.values().take(MOST_NAMED).map(|edit| edit.field.clone()).collect();
    paths.extend((overwritten.len() > MOST_NAMED).then(|| format!("and {} more", overwritten.len() - MOST_NAMED)));
    let mut error = Error::conflict(format!(
        "Applying would undo edits to {}. Pull them into the folder, or force it.",
        paths.join(", ")
    ));
    error.fields = overwritten.values().cloned().collect();
    error
}
