//! Pages and users as the rows of CSV, TSV, xlsx and JSON Lines files.

mod column;
mod export;
mod fault;
mod guard;
mod held;
mod import;
mod read;
mod user_column;
mod value;

pub use export::{Condition, ExportOptions, Exported, export_pages, export_users};
pub use fault::{Failure, Fault};
pub use import::{ImportOptions, Summary, import, page_type};
#[cfg(any(test, fuzzing))]
pub(crate) use read::properties;
pub use read::{ReadOptions, Sheet};
pub use value::{DateOrder, DecimalMark};

/// Is told how many rows are done, and how many there are.
pub type Progress<'a> = &'a (dyn Fn(usize, usize) + Sync);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    #[default]
    Csv,
    Tsv,
    Xlsx,
    Jsonl,
}

impl Format {
    pub const ALL: [Self; 4] = [Self::Csv, Self::Tsv, Self::Xlsx, Self::Jsonl];

    pub fn extension(self) -> &'static str {
        match self {
            Self::Csv => "csv",
            Self::Tsv => "tsv",
            Self::Xlsx => "xlsx",
            Self::Jsonl => "jsonl",
        }
    }

    pub fn media_type(self) -> &'static str {
        match self {
            Self::Csv => "text/csv",
            Self::Tsv => "text/tab-separated-values",
            Self::Xlsx => "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
            Self::Jsonl => "application/jsonl",
        }
    }
}

/// How the user gives options, so that a message can name the one that they need.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Interface {
    #[default]
    CommandLine,
    Api,
}

impl Interface {
    fn option(self, flag: &'static str, argument: &'static str) -> &'static str {
        if self == Self::Api { argument } else { flag }
    }
}

/// A heading or an option without its case, spaces and punctuation.
fn plain(text: &str) -> String {
    use unicode_normalization::UnicodeNormalization;
    text.nfkc().flat_map(char::to_lowercase).filter(|c| c.is_alphanumeric()).collect()
}

/// The start of a user's text, as a message shows it.
fn quoted(text: &str) -> String {
    let start: String = text.chars().take(60).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("\"{start}{}\"", if text.chars().nth(60).is_some() { "…" } else { "" })
}

/// The end of a message about an unknown name.
fn suggestion<'a>(given: &str, known: impl Iterator<Item = &'a str>) -> String {
    let given: String = plain(given).chars().take(100).collect();
    let scored = known.map(|name| (strsim::damerau_levenshtein(&given, &plain(name)), name));
    let nearest = scored.filter(|(distance, _)| *distance <= given.len() / 3).min();
    nearest.map(|(_, name)| format!(" (did you mean {name}?)")).unwrap_or_default()
}

/// A file as a JSON answer can carry it.
pub fn base64(bytes: &[u8]) -> String {
    use base64::Engine;
    base64::engine::general_purpose::STANDARD.encode(bytes)
}
