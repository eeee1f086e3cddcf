//! The markup that several families make.

use crate::{engine::Scope, host::Entry, output::escape};

/// An attribute with an empty value is left out.
pub fn start_tag(name: &str, attributes: &[(&str, &str)]) -> String {
    let mut tag = format!("<{name}");
    for (name, value) in attributes.iter().filter(|(_, value)| !value.is_empty()) {
        tag.extend([" ", name, "=\"", &escape::attribute(value), "\""]);
    }
    tag + ">"
}

/// The entry's address. A handler may have supplied it, so it is checked like any other.
pub fn href(scope: &Scope, entry: &Entry) -> Option<String> {
    let address = escape::url(&scope.address(entry.url.as_deref()?)).into_owned();
    escape::is_allowed_url(&address).then_some(address)
}

/// A link with the entry's title, marked if it leads to the current page.
pub fn entry_link(scope: &Scope, entry: &Entry, more: &[(&str, &str)]) -> String {
    let title = escape::text(&entry.title);
    let Some(href) = href(scope, entry) else { return format!("<span>{title}</span>") };
    let mut attributes = vec![("href", href.as_str())];
    attributes.extend(more);
    if entry.path == scope.place.path {
        attributes.extend([("class", scope.place.settings.active_class.as_str()), ("aria-current", "page")]);
    }
    format!("{}{title}</a>", start_tag("a", &attributes))
}

pub fn items(scope: &Scope, entries: &[Entry]) -> String {
    entries.iter().map(|entry| format!("<li>{}</li>", entry_link(scope, entry, &[]))).collect()
}

pub fn meta(name: &str, content: &str) -> String {
    format!("<meta name=\"{}\" content=\"{}\">", escape::attribute(name), escape::attribute(content))
}
