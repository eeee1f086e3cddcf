//! Reads an export one record at a time.

mod text;
mod tokens;

use std::{
    collections::HashMap,
    path::{Path, PathBuf},
};

use quick_xml::{errors::Error, events::BytesStart};

use super::item::{Fields, Item, Term};
use crate::{folder::Fault, text::Encoding};
pub use text::{Detected, detect};
use tokens::{Token, Tokens, attribute};

const CUT_SHORT: &str = "the file ends before the export does; export it again";

pub enum Record {
    /// An element of the channel that holds only text, by its name.
    Setting(String, String),
    Author(Fields),
    Item(Item),
}

pub struct Records {
    file: PathBuf,
    tokens: Tokens,
    /// The usual prefix for each that the file declares.
    prefixes: HashMap<String, &'static str>,
    is_in_channel: bool,
    has_ended: bool,
}

pub fn unreadable(file: &Path, error: impl std::fmt::Display) -> Fault {
    Fault { file: file.into(), line: None, message: format!("cannot be read: {error}") }
}

impl Records {
    pub fn open(file: &Path, encoding: &'static Encoding) -> Result<Self, Fault> {
        let tokens = Tokens::new(text::Text::open(file, encoding).map_err(|error| unreadable(file, error))?);
        Ok(Self { file: file.into(), tokens, prefixes: HashMap::new(), is_in_channel: false, has_ended: false })
    }

    pub fn read(&mut self) -> Result<Option<Record>, Fault> {
        loop {
            let line = self.tokens.line;
            let tag = match self.token() {
                // What follows the export is ignored, unless it is another.
                Err(_) | Ok(Token::EndOfFile) if !self.is_in_channel => return Ok(None),
                Err(fault) => return Err(fault),
                Ok(Token::EndOfFile) => return Err(self.fault(self.tokens.line, CUT_SHORT)),
                Ok(Token::Start(tag)) => tag,
                Ok(Token::End(name)) if name == "channel" => {
                    (self.is_in_channel, self.has_ended) = (false, true);
                    continue;
                }
                Ok(_) => continue,
            };
            self.declare(&tag);
            let name = self.name(&tag);
            match name.as_str() {
                "channel" => self.is_in_channel = true,
                _ if !self.is_in_channel => {}
                "item" => return self.item(line).map(|item| Some(Record::Item(item))),
                "wp:author" | "wp:wp_author" => return self.fields(&tag).map(|fields| Some(Record::Author(fields))),
                "link" | "wp:base_blog_url" | "wp:wxr_version" => {
                    return self.text(&tag).map(|text| Some(Record::Setting(name, text)));
                }
                _ => {}
            }
        }
    }

    /// Whether a whole channel has been read.
    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    fn fault(&self, line: usize, message: impl Into<String>) -> Fault {
        Fault { file: self.file.clone(), line: Some(line), message: message.into() }
    }

    fn token(&mut self) -> Result<Token, Fault> {
        self.tokens.read().map_err(|error| match error {
            Error::Io(error) => unreadable(&self.file, error),
            error => {
                self.fault(self.tokens.line, format!("the file is cut short or damaged ({error}); export it again"))
            }
        })
    }

    /// The version and the scheme in a namespace vary, so only the rest is compared.
    fn declare(&mut self, tag: &BytesStart) {
        for declared in tag.html_attributes().flatten() {
            let Some(prefix) = declared.key.0.strip_prefix("xmlns:") else { continue };
            let usual = match declared.value.trim_end_matches('/') {
                name if name.contains("wordpress.org/export/") && name.ends_with("/excerpt") => "excerpt",
                name if name.contains("wordpress.org/export/") => "wp",
                name if name.ends_with("purl.org/rss/1.0/modules/content") => "content",
                name if name.ends_with("purl.org/dc/elements/1.1") => "dc",
                _ => continue,
            };
            self.prefixes.insert(prefix.into(), usual);
        }
    }

    fn name(&self, tag: &BytesStart) -> String {
        let written = tag.name().0;
        let usual = written.split_once(':').and_then(|(prefix, name)| Some((self.prefixes.get(prefix)?, name)));
        usual.map_or_else(|| written.into(), |(prefix, name)| format!("{prefix}:{name}"))
    }

    /// The next token inside the element that starts at `line`, or none at its end.
    fn inside(&mut self, element: &str, line: usize) -> Result<Option<Token>, Fault> {
        let is_unclosed = match self.token()? {
            Token::End(name) if name == element => return Ok(None),
            Token::EndOfFile => return Err(self.fault(self.tokens.line, CUT_SHORT)),
            Token::End(name) if name == "item" || name == "channel" => element,
            Token::Start(tag) if tag.name().0 == "item" => element,
            token => return Ok(Some(token)),
        };
        Err(self.fault(line, format!("<{}> is never closed", is_unclosed.escape_debug())))
    }

    fn item(&mut self, line: usize) -> Result<Item, Fault> {
        let mut item = Item { line, ..Item::default() };
        while let Some(token) = self.inside("item", line)? {
            let Token::Start(tag) = token else { continue };
            self.declare(&tag);
            let name = self.name(&tag);
            match name.as_str() {
                "wp:postmeta" => {
                    let mut fields = self.fields(&tag)?;
                    let value = fields.0.remove("wp:meta_value").unwrap_or_default();
                    item.meta.push((fields.get("wp:meta_key").into(), value));
                }
                "wp:comment" => item.comments += self.fields(&tag).map(|_| 1)?,
                "category" => {
                    let (taxonomy, slug) = (attribute(&tag, "domain"), attribute(&tag, "nicename"));
                    item.terms.push(Term::new(taxonomy, slug, &self.text(&tag)?));
                }
                _ => _ = item.fields.0.entry(name).or_insert(self.text(&tag)?),
            }
        }
        Ok(item)
    }

    fn fields(&mut self, parent: &BytesStart) -> Result<Fields, Fault> {
        let (mut fields, line) = (Fields::default(), self.tokens.line);
        while let Some(token) = self.inside(parent.name().0, line)? {
            if let Token::Start(tag) = token {
                fields.0.insert(self.name(&tag), self.text(&tag)?);
            }
        }
        Ok(fields)
    }

    /// Old exports leave markup in some values unescaped, so tags inside are part of the text.
    fn text(&mut self, element: &BytesStart) -> Result<String, Fault> {
        let (mut text, line) = (String::new(), self.tokens.line);
        while let Some(token) = self.inside(element.name().0, line)? {
            match token {
                Token::Text(part) => text.push_str(&part),
                Token::Start(tag) => text.extend(["<", &*tag, ">"]),
                Token::Empty(tag) => text.extend(["<", &*tag, "/>"]),
                Token::End(name) => text.extend(["</", name.as_str(), ">"]),
                Token::Other | Token::EndOfFile => {}
            }
        }
        Ok(text)
    }
}
