//! One `<item>` of an export: a post, a page, an attachment, or whatever else WordPress keeps in that table.

use std::{
    collections::BTreeMap,
    hash::{DefaultHasher, Hash, Hasher},
};

use deckle_render::markup::html_to_text;
use deckle_service::Time;
use serde_json::{Map, Value, json};

use crate::folder::date;

/// Plug-ins keep visitors' messages and orders as published items of types that WordPress never shows.
#[rustfmt::skip]
const UNSHOWN_TYPES: [&str; 12] = [
    "feedback", "flamingo_contact", "flamingo_inbound", "flamingo_outbound", "nf_sub", "shop_coupon", "shop_order",
    "shop_order_refund", "shop_subscription", "user_request", "wpcf7_contact_form", "wpforms",
];

/// The texts of an element's children, by names such as `wp:post_id`.
#[derive(Default, Hash)]
pub struct Fields(pub BTreeMap<String, String>);

impl Fields {
    pub fn get(&self, name: &str) -> &str {
        self.0.get(name).map_or("", |text| text.trim())
    }
}

#[derive(Hash)]
pub struct Term {
    pub taxonomy: String,
    pub slug: String,
    pub name: String,
}

impl Term {
    /// WXR 1.0 gives categories no taxonomy, and calls that of tags `tag`.
    pub fn new(taxonomy: Option<String>, slug: Option<String>, name: &str) -> Self {
        let taxonomy = match taxonomy.as_deref().unwrap_or_default() {
            "" => "category",
            "tag" => "post_tag",
            other => other,
        };
        Self { taxonomy: taxonomy.into(), slug: slug.unwrap_or_default(), name: one_line(name) }
    }
}

#[derive(Default)]
pub struct Item {
    pub line: usize,
    pub fields: Fields,
    pub terms: Vec<Term>,
    pub meta: Vec<(String, String)>,
    pub comments: usize,
}

impl Item {
    pub fn get(&self, name: &str) -> &str {
        self.fields.get(name)
    }

    pub fn id(&self) -> Option<u64> {
        id(self.get("wp:post_id"))
    }

    pub fn parent(&self) -> Option<u64> {
        id(self.get("wp:post_parent"))
    }

    pub fn kind(&self) -> &str {
        Some(self.get("wp:post_type")).filter(|kind| !kind.is_empty()).unwrap_or("post")
    }

    pub fn status(&self) -> &str {
        self.get("wp:status")
    }

    /// Whether it is published, or will be. Any status that a plug-in has added counts as a draft's.
    pub fn is_released(&self) -> bool {
        matches!(self.status(), "publish" | "future" | "private")
    }

    /// Whether WordPress keeps it from ordinary visitors.
    pub fn is_closed(&self) -> bool {
        self.status() == "private" || !self.get("wp:post_password").is_empty() || UNSHOWN_TYPES.contains(&self.kind())
    }

    /// Exports write markup and a title such as `List<String>` alike, so it takes a sure sign to drop a tag.
    pub fn title(&self) -> String {
        let title = self.get("title");
        let lower = title.to_ascii_lowercase();
        let has_markup = ["</", "/>", "<br>", "<!--", "=\"", "='"].into_iter().any(|sign| lower.contains(sign));
        if has_markup { one_line(title) } else { one_line(&title.replace('<', "&lt;")) }
    }

    pub fn meta(&self, key: &str) -> impl Iterator<Item = &str> {
        self.meta.iter().filter(move |(name, _)| name == key).map(|(_, value)| value.trim())
    }

    /// A draft has only a local time, and no export states its zone.
    pub fn date(&self) -> Result<Option<Time>, String> {
        let texts = ["wp:post_date_gmt", "pubDate", "wp:post_date"].map(|name| self.get(name));
        let is_zero = |text: &str| text.is_empty() || text.starts_with("0000-") || text.contains(" -0001 ");
        let mut given = texts.into_iter().filter(|text| !is_zero(text));
        match (given.clone().find_map(date::parse), given.next()) {
            (None, Some(text)) => Err(format!("date: {} is not a date", quoted(text))),
            (date, _) => Ok(date),
        }
    }

    /// What messages call it.
    pub fn label(&self) -> String {
        let id = self.id().map(|id| format!(" {id}")).unwrap_or_default();
        format!("{}{id} {}", self.kind().escape_debug(), quoted(&self.title()))
    }

    /// Equal for items that say the same.
    pub fn fingerprint(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        (&self.fields, &self.terms, &self.meta).hash(&mut hasher);
        hasher.finish()
    }

    /// As `import_record` handlers see it.
    pub fn values(&self) -> Map<String, Value> {
        let mut values = values(&self.fields);
        let terms = self.terms.iter().map(|it| json!({"domain": it.taxonomy, "nicename": it.slug, "name": it.name}));
        values.insert("category".into(), terms.collect());
        let meta = self.meta.iter().map(|(key, value)| json!({"key": key, "value": value}));
        values.insert("wp:postmeta".into(), meta.collect());
        values
    }
}

pub fn values(fields: &Fields) -> Map<String, Value> {
    fields.0.iter().map(|(name, text)| (name.clone(), text.trim().into())).collect()
}

/// WordPress writes 0 for none.
pub fn id(text: &str) -> Option<u64> {
    text.trim().parse().ok().filter(|id| *id != 0)
}

/// Titles and names are HTML in WordPress, and text here.
pub fn one_line(html: &str) -> String {
    let text = if html.contains(['<', '&']) { html_to_text(html) } else { html.into() };
    text.split(|c: char| c == ' ' || c.is_control()).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// The start of a text, fit for a terminal.
pub fn quoted(text: &str) -> String {
    let start: String = text.chars().take(80).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("\"{start}{}\"", if text.chars().nth(80).is_some() { "…" } else { "" })
}
