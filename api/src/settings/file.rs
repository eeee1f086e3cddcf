//! Settings from the TOML file.

use std::{
    fs,
    io::{self, ErrorKind},
    path::Path,
};

use deckle_transfer::{text, toml_depth};
use toml::{
    Spanned,
    de::{DeTable, DeValue},
};

use super::{Settings, SettingsError, Source, keys, value::Value};

const USUAL_NAME: &str = "deckle.toml";
pub(super) const MAX_DEPTH: usize = 32;

pub(super) fn apply(settings: &mut Settings, named: Option<&Path>) -> Result<(), SettingsError> {
    let path = named.unwrap_or(Path::new(USUAL_NAME));
    let file = match fs::read(path) {
        // A dangling link is a file that someone meant to be read.
        Err(error) if named.is_none() && error.kind() == ErrorKind::NotFound && !path.is_symlink() => return Ok(()),
        read => File::decode(path, read)?,
    };
    settings.file = Some(path.into());
    let table = file.parse()?;
    file.apply_table(settings, "", &table)
}

pub(super) struct File<'a> {
    path: &'a Path,
    text: String,
    /// Whether the file is in a legacy code page, which can only be guessed.
    pub guessed: bool,
}

impl<'a> File<'a> {
    pub fn decode(path: &'a Path, read: io::Result<Vec<u8>>) -> Result<Self, SettingsError> {
        let bytes = read.map_err(|it| SettingsError::new(path.display(), format!("cannot read the settings: {it}")))?;
        let decoded = text::decode(&bytes, None).map_err(|error| error_on_line(path, error.line, error.message))?;
        Ok(Self { path, text: decoded.text, guessed: decoded.guessed.is_some() })
    }

    pub fn parse(&self) -> Result<DeTable<'_>, SettingsError> {
        if let Some(line) = toml_depth::line_deeper_than(MAX_DEPTH, &self.text) {
            return Err(error_on_line(self.path, line, format!("this is nested more than {MAX_DEPTH} levels deep")));
        }
        DeTable::parse(&self.text).map(Spanned::into_inner).map_err(|error| self.syntax_error(&error))
    }

    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    pub fn source(&self, offset: usize) -> Source {
        Source::File { path: self.path.into(), line: text::line_at(&self.text, offset) }
    }

    fn apply_table(&self, settings: &mut Settings, prefix: &str, table: &DeTable) -> Result<(), SettingsError> {
        for (part, value) in table {
            let (name, offset) = (format!("{prefix}{}", part.get_ref()), part.span().start);
            let in_doubt = self.is_in_doubt(value);
            let value = value.get_ref();
            match (keys::find(&name), value.as_table()) {
                (Some(_), _) if in_doubt => return Err(self.error(offset, Self::unknown_encoding(&name))),
                (Some(key), _) => key.apply(settings, Value::Toml { value, file: self }, self.source(offset))?,
                // A misspelt table is entered too, since its keys give the better suggestion.
                (None, Some(inner)) if keys::is_table(&name) || !inner.is_empty() => {
                    self.apply_table(settings, &format!("{name}."), inner)?;
                }
                (None, _) => return Err(self.error(offset, unknown(&name))),
            }
        }
        Ok(())
    }

    /// A wrong guess at the encoding would set another password or folder than the one that was meant.
    pub fn is_in_doubt(&self, value: &Spanned<DeValue>) -> bool {
        self.guessed && !self.is_ascii(value)
    }

    pub fn unknown_encoding(key: &str) -> String {
        format!("`{}` is in an unknown encoding; save the file as UTF-8", key.escape_debug())
    }

    /// The span of a table is only its heading.
    fn is_ascii(&self, value: &Spanned<DeValue>) -> bool {
        match value.get_ref() {
            DeValue::Table(table) => table.iter().all(|(key, value)| key.get_ref().is_ascii() && self.is_ascii(value)),
            DeValue::Array(items) => items.iter().all(|item| self.is_ascii(item)),
            _ => self.text.get(value.span()).is_some_and(str::is_ascii),
        }
    }

    /// Not the parser's full report, which quotes the line and so perhaps a secret.
    fn syntax_error(&self, error: &toml::de::Error) -> SettingsError {
        let line = text::line_at(&self.text, error.span().map_or(0, |span| span.start));
        // Text pasted from a web page or a word processor looks right and is not.
        let lookalikes = ['\u{a0}', '\u{200b}', '‘', '’', '“', '”'];
        let pasted = self.text.lines().nth(line - 1).is_some_and(|text| text.contains(lookalikes));
        let hint = if pasted { "; the line has curly quotes or an unusual space, so type it again" } else { "" };
        error_on_line(self.path, line, format!("{}{hint}", error.message()))
    }

    pub fn error(&self, offset: usize, fault: impl Into<String>) -> SettingsError {
        SettingsError::new(self.source(offset), fault)
    }
}

fn error_on_line(path: &Path, line: usize, fault: impl Into<String>) -> SettingsError {
    SettingsError::new(Source::File { path: path.into(), line }, fault)
}

fn unknown(name: &str) -> String {
    if keys::is_table(name) {
        return format!("`{name}` must be a table, begun by the line [{name}]");
    }
    let hint = match keys::nearest(name) {
        Some(key) if name.contains('.') && !key.name.contains('.') => {
            format!("; did you mean `{}`, above the first [table]?", key.name)
        }
        Some(key) => format!("; did you mean `{}`?", key.name),
        None => String::new(),
    };
    format!("there is no setting `{}`{hint}", name.escape_debug())
}
