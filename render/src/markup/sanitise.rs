//! What untrusted markup may hold.

use std::sync::LazyLock;

use ammonia::Builder;

use super::{complexity, plain, prose};

static POLICY: LazyLock<Builder<'static>> = LazyLock::new(|| {
    let mut policy = Builder::default();
    policy
        .url_schemes(["http", "https", "mailto", "tel"].into())
        // `target` is not allowed, so no link opens a window that `rel` would have to guard.
        .link_rel(None)
        .add_tags(["address", "input", "main", "section", "tfoot"])
        .add_clean_content_tags(["iframe", "noembed", "noframes", "noscript", "title"])
        .add_generic_attributes(["aria-current", "aria-label", "class", "dir", "id"])
        .add_tag_attribute_values("a", "rel", ["prev", "next"])
        .add_tag_attributes("a", ["download", "name"])
        .add_tag_attributes("img", ["loading", "sizes", "srcset"])
        .add_tag_attributes("details", ["open"])
        .add_tag_attributes("time", ["datetime"])
        .add_tag_attributes("input", ["checked", "disabled"])
        .add_tag_attribute_values("input", "type", ["checkbox"])
        .set_tag_attribute_value("input", "disabled", "")
        .add_tag_attributes("td", ["style"])
        .add_tag_attributes("th", ["style"])
        .filter_style_properties(["text-align"].into());
    policy
});

pub fn clean(html: &str) -> String {
    if prose::is_clean(html) { html.into() } else { clean_by_parsing(html) }
}

pub(super) fn clean_by_parsing(html: &str) -> String {
    if complexity::is_bounded(html) {
        POLICY.clean(html).to_string()
    } else {
        plain::text_to_html(&plain::html_to_text(html))
    }
}
