//! Every place in a source that names a page or a section, and writing other names there.

use std::collections::HashMap;

use crate::{
    Format, LinkKind, markup,
    syntax::{Document, Node, Span, VERBATIM},
    tags::LOOP_OPTIONS,
};

/// A path or a name in a tag, or an address in a link or an image. It may hold tags and variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Mention {
    pub kind: LinkKind,
    pub text: String,
}

pub fn mentions(source: &str, format: Format, expand_tags: bool) -> Vec<Mention> {
    let addresses = markup::addresses(source, format).into_iter().map(|address| plain(&address.text));
    addresses.chain(in_tags(source, format, expand_tags).into_iter().map(|(_, mention)| mention)).collect()
}

/// The source with the text that `changes` has for each mention. One in a tag is written as it is given.
pub fn repoint(source: &str, format: Format, expand_tags: bool, changes: &HashMap<Mention, String>) -> String {
    let source = markup::readdress(source, &markup::addresses(source, format), |it| changes.get(&plain(it)).cloned());
    let (mut changed, mut done) = (String::with_capacity(source.len()), 0);
    for (span, mention) in in_tags(&source, format, expand_tags) {
        if let (Some(before), Some(new)) = (source.get(done..span.start()), changes.get(&mention)) {
            changed.extend([before, new.as_str()]);
            done = span.end();
        }
    }
    changed + &source[done..]
}

fn plain(address: &str) -> Mention {
    Mention { kind: LinkKind::Plain, text: address.into() }
}

/// In the order of the source.
fn in_tags(source: &str, format: Format, expand_tags: bool) -> Vec<(Span, Mention)> {
    if !expand_tags {
        return Vec::new();
    }
    let (document, mut found, mut read_to) = (Document::parse(source.into(), format), Vec::new(), 0);
    for node in document.starting_in(document.whole()).iter().filter(|node| !node.is_variable) {
        if node.whole.start() < read_to {
            continue;
        }
        if VERBATIM.contains(&document.name(node).0) {
            read_to = node.whole.end();
        } else if let Some((read, span, kind)) = target(&document, node) {
            // Tags within a target are not looked at, which keeps deep nesting linear.
            read_to = read.end();
            found.extend((!span.is_empty()).then(|| (span, Mention { kind, text: document.at(span).into() })));
        }
    }
    found
}

/// What was read of the tag, and the part of that which names a page or a section.
fn target(document: &Document, node: &Node) -> Option<(Span, Span, LinkKind)> {
    let first_word = || document.target_and_caption(node).0;
    let whole = |span: Span, kind| (span, span, kind);
    // An asset's name follows the path of its page.
    let page_of = |file: Span| {
        let length = document.at(file).rfind('/').map_or(0, |slash| slash + 1);
        (file, Span::new(file.start(), file.start() + length), LinkKind::Path)
    };
    Some(match document.name(node) {
        ("link" | "cref", None) => whole(first_word(), LinkKind::Path),
        ("n", None) => whole(first_word(), LinkKind::Name),
        ("url", None) => whole(first_word(), LinkKind::Plain),
        ("newpage" | "navigators", None) => whole(node.text(), LinkKind::Path),
        ("file", None) => page_of(node.text()),
        ("img" | "download", None) => page_of(first_word()),
        ("foreach", None) => {
            (node.argument, looped_section(document, node.argument).unwrap_or_default(), LinkKind::Path)
        }
        _ => return None,
    })
}

fn looped_section(document: &Document, mut rest: Span) -> Option<Span> {
    while !rest.is_empty() {
        let option = LOOP_OPTIONS.into_iter().find(|option| document.at(rest).starts_with(option));
        let (word, after) = document.split_word(Span::new(rest.start() + option.map_or(0, str::len), rest.end()));
        if option.is_none() {
            return Some(word);
        }
        rest = after;
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn marked(source: &str, expand_tags: bool) -> String {
        let found = mentions(source, Format::Markdown, expand_tags);
        let changes = found.into_iter().map(|mention| (mention.clone(), format!("/to{}", mention.text))).collect();
        repoint(source, Format::Markdown, expand_tags, &changes)
    }

    #[test]
    fn each_tag_that_takes_a_path_has_it_replaced() {
        let source = "[link /a A [cref /b#x]] [link/]/c C[/link] [n /d] [url /e E] [newpage /f][navigators /g] \
            [file /h/x.png] [img \"/i j/x.png\" Alt] [download /k/x.pdf] [foreach/ tag=\"a b\" /l limit=2]/[/foreach] \
            [link /m/[[name]]] [N](/n)";
        let expected =
            source.replace(" /", " /to/").replace("]/c", "]/to/c").replace("\"/", "\"/to/").replace("(/", "(/to/");
        assert_eq!(marked(source, true), expected);
    }

    #[test]
    fn what_is_not_expanded_names_nothing() {
        let source = "`[link /a]` [raw/][link /b][/raw] [code [link /c]] [img x.png] [foreach/ limit=1][/foreach]";
        assert_eq!(marked(source, true), source);
        assert_eq!(marked("[link /a] [B](/b)", false), "[link /a] [B](/to/b)");
    }
}
