//! Reads an archive a part at a time, in any order.

use std::{
    collections::BTreeMap,
    fmt::{self, Display},
    fs::{self, File},
    io::Read,
    path::{Path, PathBuf},
};

use deckle_service::{
    Code, Error, Result,
    dump::{Header, Row, Source},
};
use serde::{Deserialize, Deserializer, de};
use serde_json::Value;

use super::verify::{self, Contents, Span};

const MOST_COLUMNS: usize = 200;

/// It stays open, so it is the file that was verified even if a new dump takes its name.
pub struct Archive {
    name: PathBuf,
    file: File,
    contents: Contents,
}

fn refusal(name: &Path, reason: impl Display) -> Error {
    Error::new(Code::Invalid, format!("cannot load {}: {reason}", name.display()))
}

impl Archive {
    /// Reads it to its end, and fails unless it is whole, unaltered and known to this release.
    pub fn open(name: &Path) -> Result<Self> {
        let refused = |error| refusal(name, error);
        if !fs::metadata(name).map_err(refused)?.is_file() {
            return Err(refusal(name, "it is not a plain file"));
        }
        let file = File::open(name).map_err(refused)?;
        Ok(Self { name: name.into(), contents: verify::contents(&file).map_err(refused)?, file })
    }

    fn part(&self, span: Span) -> Result<Vec<Row>> {
        let lines = span.unpack(&self.file).map_err(|error| refusal(&self.name, error))?;
        let rows =
            lines.split_inclusive(|byte| *byte == b'\n').map(|line| serde_json::from_slice(line).map(|Flat(row)| row));
        let rows = rows.collect::<Result<_, _>>();
        rows.map_err(|error| refusal(&self.name, format_args!("a row in it is not valid: {error}")))
    }
}

impl Source for Archive {
    fn header(&self) -> &Header {
        &self.contents.header
    }

    fn counts(&self) -> BTreeMap<&str, usize> {
        self.contents.tables.iter().map(|(name, table)| (name.as_str(), table.rows)).collect()
    }

    fn rows<'a>(&'a self, table: &str) -> Box<dyn Iterator<Item = Result<Vec<Row>>> + 'a> {
        Box::new(
            self.contents.tables.get(table).into_iter().flat_map(|table| &table.parts).map(|span| self.part(*span)),
        )
    }

    fn files(&self) -> Vec<(&str, u64)> {
        self.contents.files.iter().map(|(digest, span)| (digest.as_str(), span.size)).collect()
    }

    fn file<'a>(&'a self, digest: &str) -> Result<Box<dyn Read + 'a>> {
        let span = self.contents.files.get(digest).ok_or_else(|| refusal(&self.name, "it lacks a file"))?;
        Ok(Box::new(span.open(&self.file).map_err(|error| refusal(&self.name, error))?))
    }
}

/// A row without lists or objects in it, which would take many times their size in memory.
struct Flat(Row);

impl<'de> Deserialize<'de> for Flat {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Flat(Row::new()))
    }
}

impl<'de> de::Visitor<'de> for Flat {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: de::MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(column) = map.next_key()? {
            self.0.insert(column, map.next_value_seed(Cell)?);
            if self.0.len() > MOST_COLUMNS {
                return Err(de::Error::custom("too many columns"));
            }
        }
        Ok(self)
    }
}

struct Cell;

impl<'de> de::DeserializeSeed<'de> for Cell {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl de::Visitor<'_> for Cell {
    type Value = Value;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a text, a whole number, a boolean or null")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_i64<E>(self, value: i64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_u64<E>(self, value: u64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_str<E>(self, value: &str) -> Result<Value, E> {
        Ok(value.into())
    }
}
