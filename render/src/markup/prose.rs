//! Recognises plain prose that the sanitiser would write back unchanged, in a fraction of the time that it takes.
//!
//! Whatever is not described here goes to the sanitiser, so this may refuse too much but must never accept too much.

const DEEPEST: usize = 32;
const ENTITIES: [&str; 4] = ["&amp;", "&lt;", "&gt;", "&nbsp;"];

/// Where an element may stand, and what it may hold, without the parser closing or moving anything.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Container,
    List,
    Item,
    Paragraph,
    Inline,
}

pub fn is_clean(html: &str) -> bool {
    // The parser drops or rewrites these.
    if ["\r", "\0", "\u{a0}", "\u{feff}"].iter().any(|sign| html.contains(sign)) {
        return false;
    }
    let (mut open, mut rest) = (Vec::new(), html);
    while let Some(at) = memchr::memchr3(b'<', b'>', b'&', rest.as_bytes()) {
        let sign = &rest[at..];
        match ENTITIES.iter().find_map(|entity| sign.strip_prefix(entity)).or_else(|| after_tag(sign, &mut open)) {
            Some(after) => rest = after,
            None => return false,
        }
    }
    open.is_empty()
}

fn after_tag<'h>(html: &'h str, open: &mut Vec<(&'h str, Role)>) -> Option<&'h str> {
    let (tag, after) = html.strip_prefix('<')?.split_once('>')?;
    if let Some(name) = tag.strip_prefix('/') {
        return (open.pop()?.0 == name).then_some(after);
    }
    if tag == "br" {
        return Some(after);
    }
    let name = if is_link(tag) { "a" } else { tag };
    let (role, parent) = (role(name)?, open.last().map_or(Role::Container, |(_, role)| *role));
    let may_stand = match role {
        Role::Inline => open.iter().all(|(outer, _)| *outer != name),
        Role::Item => parent == Role::List,
        Role::Container | Role::List | Role::Paragraph => matches!(parent, Role::Container | Role::Item),
    };
    open.push((name, role));
    (may_stand && open.len() <= DEEPEST).then_some(after)
}

fn role(name: &str) -> Option<Role> {
    Some(match name {
        "blockquote" | "div" => Role::Container,
        "ol" | "ul" => Role::List,
        "li" => Role::Item,
        "p" | "h1" | "h2" | "h3" | "h4" | "h5" | "h6" => Role::Paragraph,
        "a" | "b" | "code" | "em" | "i" | "span" | "strong" | "sub" | "sup" => Role::Inline,
        _ => return None,
    })
}

fn is_link(tag: &str) -> bool {
    let Some(address) = tag.strip_prefix("a href=\"").and_then(|rest| rest.strip_suffix('"')) else { return false };
    let is_web = || ["https://", "http://"].iter().any(|scheme| address.starts_with(scheme));
    address.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"/#?=:._~%+-".contains(&byte))
        && (address.starts_with(['/', '#']) || is_web() && ammonia::Url::parse(address).is_ok())
}

#[cfg(test)]
mod tests {
    use super::{super::sanitise::clean_by_parsing, is_clean};

    #[test]
    fn prose_is_recognised_and_nothing_that_could_run_is() {
        let prose = r#"<h2>Tea &amp; "cake"</h2>
            <ul><li><p>See <a href="https://example.com/a?b=c"><em>this</em></a><br>or <a href="/b#c">that</a></p></li></ul>"#;
        assert!(is_clean(prose));
        for html in [
            "<script>a()</script>",
            r#"<p onclick="a()">b</p>"#,
            r#"<a href="javascript:a">b</a>"#,
            r#"<a href="/" onclick="a">b</a>"#,
            "<p>open",
            "</div>",
            "<!-- a -->",
            "<p",
        ] {
            assert!(!is_clean(html), "{html}");
        }
    }

    #[test]
    fn the_sanitiser_would_leave_whatever_is_recognised() {
        let tags = ["div", "ul", "li", "p", "h2", "b", "span", "a", r#"a href="/a:b""#, r#"a href="http://a.b""#];
        let around = |inner: &[String]| -> Vec<String> {
            let wrap = |tag: &str, inner| format!("<{tag}>\n{inner}é</{}> ", tag.split(' ').next().unwrap());
            inner.iter().flat_map(|inner| tags.map(|tag| wrap(tag, inner.clone()))).collect()
        };
        let mut leaves =
            ["&amp;&lt;&gt;&nbsp;", "&", "&copy;", ">", "<", "<br>", "<br></br>"].map(String::from).to_vec();
        leaves.extend(["http://", "http://%", "//a", "#"].map(|address| format!(r#"<a href="{address}">a</a>"#)));
        leaves.extend(('\0'..='\u{a1}').chain(['\u{feff}', '\u{fffd}', '\u{ffff}']).map(String::from));
        let mut all = [around(&leaves), leaves].concat();
        let mut nested = vec![String::new()];
        for _ in 0..5 {
            nested = around(&nested);
            nested.retain(|html| is_clean(html));
            all.extend(nested.iter().cloned());
        }
        all.retain(|html| is_clean(html));
        assert!(all.len() > 2000, "{}", all.len());
        for html in all {
            assert_eq!(clean_by_parsing(&html), html);
        }
    }
}
