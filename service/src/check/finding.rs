//! What a check finds, and how it reaches whoever asked.

use std::{collections::BTreeMap, fmt};

use serde::{Serialize, Serializer};

/// Findings that wait to be counted together, which bounds their memory.
const MOST_WAITING: usize = 5000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Schema,
    Integrity,
    BrokenLink,
    MissingContent,
    TemplateCycle,
    InvalidData,
    MissingFile,
    StaleIndex,
}

impl Kind {
    pub const ALL: [Self; 8] = [
        Self::Schema,
        Self::Integrity,
        Self::BrokenLink,
        Self::MissingContent,
        Self::TemplateCycle,
        Self::InvalidData,
        Self::MissingFile,
        Self::StaleIndex,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Schema => "schema",
            Self::Integrity => "integrity",
            Self::BrokenLink => "broken-link",
            Self::MissingContent => "missing-content",
            Self::TemplateCycle => "template-cycle",
            Self::InvalidData => "invalid-data",
            Self::MissingFile => "missing-file",
            Self::StaleIndex => "stale-index",
        }
    }
}

impl Serialize for Kind {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    Error,
    /// It harms no reader, as in a draft.
    Warning,
}

#[derive(Clone, Debug, Serialize)]
pub struct Finding {
    pub kind: Kind,
    pub level: Level,
    /// A table, a column, or a page and the place in it.
    pub place: String,
    /// The path of the page, template or library, where the place is in one.
    pub path: Option<String>,
    pub message: String,
    pub remedy: String,
    /// What it has in common with findings on other pages, which are then counted and not listed.
    #[serde(skip)]
    pub(super) cause: Option<String>,
}

impl Finding {
    pub(super) fn new(kind: Kind, place: impl Into<String>, message: impl Into<String>, remedy: &str) -> Self {
        let (place, message, remedy) = (place.into(), message.into(), remedy.into());
        Self { kind, level: Level::Error, place, path: None, message, remedy, cause: None }
    }

    pub(super) fn at_path(self, path: &str) -> Self {
        Self { path: Some(path.into()), ..self }
    }

    pub(super) fn warning_if(self, is_harmless: bool) -> Self {
        Self { level: if is_harmless { Level::Warning } else { self.level }, ..self }
    }

    pub(super) fn caused_by(self, cause: String) -> Self {
        Self { cause: Some(cause), ..self }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A damaged row may hold anything, and this goes to a terminal.
        let [place, message, remedy] =
            [&self.place, &self.message, &self.remedy].map(|text| text.replace(char::is_control, " "));
        let level = if self.level == Level::Error { "error" } else { "warning" };
        write!(f, "{level} ({}): {place}: {message}\n  {remedy}", self.kind.name())
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Summary {
    /// Those that were looked at, with templates and libraries but without the trash.
    pub pages: usize,
    pub errors: usize,
    pub warnings: usize,
    /// False where a finding kept the rest from being checked.
    pub complete: bool,
}

/// Passes findings on as they come, so that none is kept.
pub(super) struct Report<'a> {
    pub summary: Summary,
    skipped: &'a [Kind],
    tell: &'a mut dyn FnMut(Finding),
    /// By cause, the first finding and the number of others.
    waiting: BTreeMap<String, (Finding, usize)>,
}

impl<'a> Report<'a> {
    pub fn new(skipped: &'a [Kind], tell: &'a mut dyn FnMut(Finding)) -> Self {
        Self { summary: Summary::default(), skipped, tell, waiting: BTreeMap::new() }
    }

    pub fn wants(&self, kind: Kind) -> bool {
        !self.skipped.contains(&kind)
    }

    pub fn add(&mut self, finding: Finding) {
        if self.wants(finding.kind) {
            self.insist(finding);
        }
    }

    /// Also where its kind is skipped, for a finding that ends the check.
    pub fn insist(&mut self, mut finding: Finding) {
        if let Some(cause) = finding.cause.take() {
            self.waiting.entry(cause).and_modify(|(_, others)| *others += 1).or_insert((finding, 0));
            if self.waiting.len() >= MOST_WAITING {
                self.flush();
            }
            return;
        }
        match finding.level {
            Level::Error => self.summary.errors += 1,
            Level::Warning => self.summary.warnings += 1,
        }
        (self.tell)(finding);
    }

    pub fn flush(&mut self) {
        for (mut finding, others) in std::mem::take(&mut self.waiting).into_values() {
            match others {
                0 => {}
                1 => finding.message += " The same goes for 1 other page.",
                _ => finding.message += &format!(" The same goes for {others} other pages."),
            }
            self.insist(finding);
        }
    }
}
