//! The `render.*` settings.

use serde_json::Value;

const LONGEST_TEXT: usize = 200;
const WIDEST_TAB: u8 = 16;

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// The class of a link to the current page.
    pub active_class: String,
    pub external_class: String,
    pub download_class: String,
    /// The class of `[nav]`, and the start of those of its variants.
    pub nav_class: String,
    pub prev_prefix: String,
    pub prev_suffix: String,
    pub next_prefix: String,
    pub next_suffix: String,
    /// The spaces that `[tab]` gives, or 0 for a tab.
    pub expand_tab: u8,
    /// The file extension of exported pages, without its dot.
    pub page_extension: String,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            active_class: "active".into(),
            external_class: "external".into(),
            download_class: "download".into(),
            nav_class: "nav".into(),
            prev_prefix: String::new(),
            prev_suffix: String::new(),
            next_prefix: String::new(),
            next_suffix: String::new(),
            expand_tab: 0,
            page_extension: "html".into(),
        }
    }
}

impl Settings {
    /// Sets the field named `key`. The error completes "must be …".
    pub fn set(&mut self, key: &str, value: &Value) -> Result<(), String> {
        let field = match key {
            "active_class" => &mut self.active_class,
            "external_class" => &mut self.external_class,
            "download_class" => &mut self.download_class,
            "nav_class" => &mut self.nav_class,
            "prev_prefix" => &mut self.prev_prefix,
            "prev_suffix" => &mut self.prev_suffix,
            "next_prefix" => &mut self.next_prefix,
            "next_suffix" => &mut self.next_suffix,
            "expand_tab" => return tab_width(value).map(|width| self.expand_tab = width),
            "page_extension" => return extension(value).map(|extension| self.page_extension = extension),
            _ => return Err("a render setting".into()),
        };
        let text =
            value.as_str().filter(|text| text.chars().count() <= LONGEST_TEXT && !text.contains(char::is_control));
        *field = text.ok_or_else(|| format!("one line of at most {LONGEST_TEXT} characters"))?.into();
        Ok(())
    }
}

fn tab_width(value: &Value) -> Result<u8, String> {
    let width = value.as_u64().and_then(|width| u8::try_from(width).ok()).filter(|width| *width <= WIDEST_TAB);
    width.ok_or_else(|| format!("a whole number from 0 to {WIDEST_TAB}"))
}

fn extension(value: &Value) -> Result<String, String> {
    let is_plain =
        |text: &&str| (1..=16).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_alphanumeric());
    value.as_str().filter(is_plain).map(str::to_owned).ok_or_else(|| "1 to 16 letters and digits, without a dot".into())
}
