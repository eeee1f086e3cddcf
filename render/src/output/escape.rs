//! Text made safe for each place that it can land in.

use std::borrow::Cow;

pub const URL_RULE: &str = "An address must be relative or start with http:, https:, mailto: or tel:.";
const SCHEMES: [&str; 4] = ["http", "https", "mailto", "tel"];

/// Spells each `special` character with `spell`, and drops those that XML cannot hold.
fn replace(text: &str, special: impl Fn(char) -> bool, spell: fn(char) -> String) -> Cow<'_, str> {
    let is_forbidden = |c: char| (c < ' ' && !matches!(c, '\t' | '\n' | '\r')) || matches!(c, '\u{fffe}' | '\u{ffff}');
    let Some(first) = text.find(|c| special(c) || is_forbidden(c)) else { return text.into() };
    let mut escaped = String::with_capacity(text.len() + 16);
    escaped.push_str(&text[..first]);
    for c in text[first..].chars().filter(|c| !is_forbidden(*c)) {
        if special(c) {
            escaped.push_str(&spell(c));
        } else {
            escaped.push(c);
        }
    }
    escaped.into()
}

fn reference(c: char) -> String {
    match c {
        '&' => "&amp;".into(),
        '<' => "&lt;".into(),
        '>' => "&gt;".into(),
        '"' => "&quot;".into(),
        _ => format!("&#{};", u32::from(c)),
    }
}

fn percent(c: char) -> String {
    c.encode_utf8(&mut [0; 4]).bytes().map(|byte| format!("%{byte:02X}")).collect()
}

fn is_sign(c: char) -> bool {
    c.is_ascii() && !c.is_ascii_alphanumeric()
}

pub fn text(text: &str) -> Cow<'_, str> {
    replace(text, |c| matches!(c, '&' | '<' | '>'), reference)
}

pub fn attribute(text: &str) -> Cow<'_, str> {
    replace(text, |c| matches!(c, '&' | '<' | '>' | '"' | '\''), reference)
}

pub fn unquoted(text: &str) -> Cow<'_, str> {
    replace(text, is_sign, reference)
}

/// For a comment or CDATA, whose end it must not help to spell.
pub fn declaration(text: &str) -> Cow<'_, str> {
    replace(text, |c| matches!(c, '&' | '<' | '>' | '"' | '\'' | '-' | '!' | '[' | ']'), reference)
}

/// Every character as a reference.
pub fn wholly(text: &str) -> Cow<'_, str> {
    replace(text, |_| true, reference)
}

/// HTML within CDATA.
pub fn cdata(html: &str) -> String {
    replace(html, |_| false, reference).replace("]]>", "]]]]><![CDATA[>")
}

/// For a string in JavaScript or JSON. Outside one, only a number or a single word is not a syntax error.
pub fn script(text: &str) -> Cow<'_, str> {
    if text.trim() == text && text.parse::<serde_json::Number>().is_ok() {
        return text.into();
    }
    replace(text, |c| is_sign(c) || c.is_whitespace(), |c| format!("\\u{:04x}", u32::from(c)))
}

pub fn style(text: &str) -> Cow<'_, str> {
    replace(text, |c| is_sign(c) && !"#%,-. ".contains(c), |c| format!("\\{:x} ", u32::from(c)))
}

/// For a whole address or a part of its path.
pub fn url(text: &str) -> Cow<'_, str> {
    replace(text, |c| c.is_ascii_whitespace() || "\"'<>\\`".contains(c), percent)
}

/// For a part of an address's query or fragment.
pub fn url_component(text: &str) -> Cow<'_, str> {
    replace(text, |c| !c.is_ascii_alphanumeric() && !"-._~".contains(c), percent)
}

pub fn is_allowed_url(url: &str) -> bool {
    let Some(end) = url.find([':', '/', '?', '#']) else { return true };
    match url.as_bytes()[end] {
        b':' => SCHEMES.iter().any(|scheme| url[..end].eq_ignore_ascii_case(scheme)),
        // A character reference could spell a scheme.
        b'#' => !url[..end].ends_with('&'),
        _ => true,
    }
}
