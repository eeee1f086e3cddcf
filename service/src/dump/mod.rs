//! A site's rows and files, out to an archive and back in. The archive's bytes are for `transfer` to write and read.
//!
//! A whole site is restored row for row, with its ids. A section is grafted onto a live site under new ones.

mod graft;
mod outside;
mod restore;
mod sealed;
mod sequence;
mod table;
mod tables;
mod take;
mod take_section;
mod upgrade;

use std::{cell::Cell, collections::BTreeMap, io::Read};

use serde::{Deserialize, Serialize};

use crate::{Code, Error, Result, Time};
pub use graft::graft;
pub use restore::restore;
pub use take::{Selection, take};
pub use upgrade::require_known;

/// By column, a text, a whole number, a boolean or null.
pub type Row = serde_json::Map<String, serde_json::Value>;

/// What an archive says of itself.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Header {
    /// The last migration that the tables had been through.
    pub migration: String,
    pub taken_at: Time,
    /// None for a whole site.
    pub section: Option<String>,
    /// By table, the highest id that it has ever given out.
    pub last_ids: BTreeMap<String, i64>,
}

/// An archive that is being written.
pub trait Sink {
    /// Comes first.
    fn header(&mut self, header: &Header) -> Result<()>;
    fn row(&mut self, table: &'static str, row: &Row) -> Result<()>;
    /// The file's bytes follow.
    fn begin_file(&mut self, digest: &str, size: u64) -> Result<()>;
    fn bytes(&mut self, bytes: &[u8]) -> Result<()>;
    /// Tells whether the bytes had that size and digest.
    fn end_file(&mut self) -> Result<bool>;
}

/// An archive that has been found whole.
pub trait Source {
    fn header(&self) -> &Header;
    /// How many rows each table has.
    fn counts(&self) -> BTreeMap<&str, usize>;
    /// The table's rows in the order of their keys, a few megabytes at a time.
    fn rows<'a>(&'a self, table: &str) -> Box<dyn Iterator<Item = Result<Vec<Row>>> + 'a>;
    /// The digest and the size of each file.
    fn files(&self) -> Vec<(&str, u64)>;
    /// One at a time.
    fn file<'a>(&'a self, digest: &str) -> Result<Box<dyn Read + 'a>>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Records,
    Files,
}

/// Is told how many are done, and of how many.
pub type Progress<'a> = &'a dyn Fn(Unit, usize, usize);

#[derive(Debug, Default)]
pub struct Summary {
    pub sections: usize,
    pub pages: usize,
    pub revisions: usize,
    pub types: usize,
    pub users: usize,
    pub files: usize,
    /// The kinds of secret that a dump holds.
    pub secrets: Vec<&'static str>,
    pub warnings: Vec<String>,
}

impl Summary {
    fn of(count: impl Fn(&str) -> usize) -> Self {
        let [sections, pages, revisions, types, users] =
            ["sections", "pages", "revisions", "content_types", "users"].map(count);
        Self { sections, pages, revisions, types, users, ..Self::default() }
    }
}

struct Tally<'a> {
    progress: Progress<'a>,
    unit: Unit,
    done: Cell<usize>,
    total: usize,
}

impl<'a> Tally<'a> {
    fn new(progress: Progress<'a>, unit: Unit, total: usize) -> Self {
        Self { progress, unit, done: Cell::new(0), total }
    }

    fn add(&self, count: usize) {
        for done in (self.done.get() + 1..=self.total).take(count) {
            self.done.set(done);
            (self.progress)(self.unit, done, self.total);
        }
    }
}

/// For an archive that is whole, but that no Deckle can have written.
fn malformed(what: impl std::fmt::Display) -> Error {
    Error::new(Code::Invalid, format!("the archive is not as Deckle writes it: {what}"))
}
