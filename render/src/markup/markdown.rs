//! Markdown to HTML.

use pulldown_cmark::{CowStr, Event, Options, Parser, Tag, TextMergeStream};

use super::{autolink, heading};

pub fn to_html(source: &str) -> String {
    to_html_reading(source, &str::to_owned)
}

/// `read` gives the text that a heading will show, for its id.
pub fn to_html_reading(source: &str, read: &dyn Fn(&str) -> String) -> String {
    let mut events: Vec<Event> = parse(source).map(prefix_footnote).collect();
    heading::assign_ids(&mut events, read);
    let mut html = String::with_capacity(source.len() + source.len() / 2);
    pulldown_cmark::html::push_html(&mut html, autolink::link_addresses(events).into_iter());
    html
}

/// The text of the first heading in Markdown that has any.
pub fn first_heading(markdown: &str) -> Option<String> {
    let mut events: Vec<Event> = parse(markdown).collect();
    heading::headings(&mut events).find_map(|events| {
        heading::take_attributes(events);
        Some(heading::text(events)).filter(|text| !text.is_empty())
    })
}

fn parse(source: &str) -> impl Iterator<Item = Event<'_>> {
    TextMergeStream::new(parser(source))
}

/// The parser's own heading attributes stay off, since they swallow any final braces, as in `# The set {a, b}`.
pub fn parser(source: &str) -> Parser<'_> {
    let options =
        Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH | Options::ENABLE_TASKLISTS | Options::ENABLE_FOOTNOTES;
    Parser::new_ext(source, options)
}

/// Keeps the ids of footnotes apart from those of headings. Labels match in any letter case, and ids do not.
fn prefix_footnote(event: Event<'_>) -> Event<'_> {
    let id = |label: &str| CowStr::from(format!("fn:{}", label.to_lowercase()));
    match event {
        Event::FootnoteReference(label) => Event::FootnoteReference(id(&label)),
        Event::Start(Tag::FootnoteDefinition(label)) => Event::Start(Tag::FootnoteDefinition(id(&label))),
        other => other,
    }
}
