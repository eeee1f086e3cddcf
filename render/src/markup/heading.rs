//! Ids for Markdown headings: the one written as `{#id}`, else the one GitHub would give.

use std::collections::HashMap;

use pulldown_cmark::{Event, Tag, TagEnd};
use unicode_normalization::char::is_combining_mark;

pub fn assign_ids(events: &mut [Event], read: &dyn Fn(&str) -> String) {
    let mut taken = Ids::default();
    // Written ids are reserved first, so that links to them never lead to an earlier heading.
    for heading in headings(events) {
        take_attributes(heading);
        if let Event::Start(Tag::Heading { id: Some(id), .. }) = &mut heading[0] {
            *id = taken.unique(id).into();
        }
    }
    for heading in headings(events) {
        let slug = slug(&read(&text(heading)));
        if let Event::Start(Tag::Heading { id: id @ None, .. }) = &mut heading[0] {
            *id = Some(taken.unique(if slug.is_empty() { "heading" } else { &slug }).into());
        }
    }
}

/// The events of each heading, from its start up to but without its end.
pub fn headings<'e, 's>(events: &'e mut [Event<'s>]) -> impl Iterator<Item = &'e mut [Event<'s>]> {
    events.split_mut(|event| matches!(event, Event::End(TagEnd::Heading(_)))).filter_map(|run| {
        let start = run.iter().rposition(|event| matches!(event, Event::Start(Tag::Heading { .. })))?;
        Some(&mut run[start..])
    })
}

/// Moves a final `{#id .class}` from the heading's text to its tag.
pub fn take_attributes(heading: &mut [Event]) {
    let [Event::Start(Tag::Heading { id, classes, .. }), .., Event::Text(last)] = heading else { return };
    let Some((before, block)) = last.strip_suffix('}').and_then(|text| text.rsplit_once('{')) else { return };
    let is_attribute = |word: &str| word.len() > 1 && word.starts_with(['#', '.']) && !word.contains('}');
    if block.trim().is_empty() || !block.split_whitespace().all(is_attribute) {
        return;
    }
    for word in block.split_whitespace() {
        match word.split_at(1) {
            ("#", name) => *id = Some(name.to_owned().into()),
            (_, name) => classes.push(name.to_owned().into()),
        }
    }
    *last = before.trim_end().to_owned().into();
}

pub fn text(heading: &[Event]) -> String {
    let pieces = heading.iter().map(|event| match event {
        Event::Text(text) | Event::Code(text) => text,
        Event::SoftBreak | Event::HardBreak => " ",
        _ => "",
    });
    pieces.collect::<String>().trim().to_owned()
}

fn slug(text: &str) -> String {
    let kept = |c: &char| c.is_alphanumeric() || is_combining_mark(*c) || matches!(c, '-' | '_');
    text.to_lowercase().replace(' ', "-").chars().filter(kept).collect()
}

/// Each id in use, with the last number that was tried after it.
#[derive(Default)]
struct Ids(HashMap<String, usize>);

impl Ids {
    fn unique(&mut self, wanted: &str) -> String {
        let mut id = wanted.to_owned();
        while self.0.contains_key(&id) {
            let repeats = self.0.entry(wanted.to_owned()).or_default();
            *repeats += 1;
            id = format!("{wanted}-{repeats}");
        }
        self.0.insert(id.clone(), 0);
        id
    }
}
