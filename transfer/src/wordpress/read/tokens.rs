//! XML as exports have it, which is often not well-formed: entities are undeclared, and ampersands stand alone.

use std::io::BufReader;

use deckle_render::markup::html_to_text;
use quick_xml::{
    Reader,
    errors::Error,
    escape::resolve_xml_entity,
    events::{BytesRef, BytesStart, Event},
};

use super::text::Text;

pub enum Token {
    Start(BytesStart<'static>),
    Empty(BytesStart<'static>),
    End(String),
    Text(String),
    Other,
    EndOfFile,
}

pub struct Tokens {
    reader: Reader<BufReader<Text>>,
    buffer: Vec<u8>,
    /// Where the next token starts.
    pub line: usize,
}

impl Tokens {
    pub fn new(text: Text) -> Self {
        let mut reader = Reader::from_reader(BufReader::new(text));
        let config = reader.config_mut();
        (config.allow_dangling_amp, config.allow_unmatched_ends, config.check_end_names) = (true, true, false);
        Self { reader, buffer: Vec::new(), line: 1 }
    }

    pub fn read(&mut self) -> Result<Token, Error> {
        self.buffer.clear();
        let event = self.reader.read_event_into(&mut self.buffer)?;
        self.line += event.matches('\n').count();
        Ok(match event {
            Event::Start(tag) => Token::Start(tag.into_owned()),
            Event::Empty(tag) => Token::Empty(tag.into_owned()),
            Event::End(tag) => Token::End(tag.name().0.into()),
            Event::Text(text) => Token::Text(text.into_inner().into_owned()),
            Event::CData(text) => Token::Text(text.into_inner().into_owned()),
            Event::GeneralRef(name) => Token::Text(resolve(&name)),
            Event::Eof => Token::EndOfFile,
            _ => Token::Other,
        })
    }
}

/// A name that neither XML nor HTML knows stays as it is written.
fn resolve(reference: &BytesRef) -> String {
    let name: &str = reference;
    if let Some(text) = resolve_xml_entity(name) {
        return text.into();
    }
    match reference.resolve_char_ref() {
        Ok(Some(c)) if c < ' ' && !matches!(c, '\t' | '\n') => String::new(),
        Ok(Some(c)) if !c.is_control() || c.is_ascii() => c.into(),
        _ if name.chars().all(|c| c.is_ascii_alphanumeric() || c == '#') => {
            // The bars keep a space from being trimmed.
            let text = html_to_text(&format!("|&{name};|"));
            text.strip_prefix('|').and_then(|text| text.strip_suffix('|')).unwrap_or_default().into()
        }
        _ => format!("&{name};"),
    }
}

pub fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    tag.html_attributes().flatten().find(|it| it.key.0 == name).map(|it| it.value.into_owned())
}
