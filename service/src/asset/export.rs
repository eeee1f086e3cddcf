//! The files of a static site. Their addresses are those of `/media`, on the site itself and never signed.

use std::{
    borrow::Cow,
    collections::{BTreeSet, HashMap},
    sync::LazyLock,
};

use deckle_entities::asset_version::{Column, Entity};
use percent_encoding::percent_decode_str;
use regex::{Captures, Regex};
use sea_orm::{EntityTrait, QueryFilter};

use super::{Download, Version, address::version_name, is_in, related};
use crate::{
    Context, Result,
    page::{Page, Stage, View},
    store::among,
};

/// What a web server would run, or show as a page of the site.
const ACTIVE: [&str; 22] = [
    "asp", "aspx", "cgi", "htm", "html", "jsp", "mht", "mhtml", "phar", "php", "php3", "php4", "php5", "php7", "pht",
    "phtml", "pl", "py", "shtml", "xht", "xhtml", "xml",
];
const LONGEST_NAME: usize = 200;

static ADDRESS: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"/media/([0-9]{1,18})/([0-9a-f]{20})/(?:([0-9][0-9x-]*\.[a-z]+)/)?([\w.~%-]*[\w~%-])")
        .expect("the pattern is valid")
});
/// How a value's signs are spelt in a script, a style sheet and an attribute without quotes.
static ESCAPED: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"\\u00([2-7][0-9a-f])|\\([2-7][0-9a-f]) |&#([0-9]{2,3});").expect("the pattern is valid")
});

/// The parts of a file's address.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Address {
    id: i64,
    version: String,
    cut: Option<String>,
    name: String,
}

impl Address {
    /// Where the file lies within its site's folder.
    pub fn path(&self) -> String {
        let cut = self.cut.as_ref().map(|cut| format!("{cut}/")).unwrap_or_default();
        format!("media/{}/{}/{cut}{}", self.id, self.version, self.name)
    }
}

/// A name that every file system takes, and that makes no web server treat an editor's upload as a page or a program.
pub(super) fn inert_name(name: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || matches!(c, '-' | '.' | '_' | ' ');
    let mut name: String = name.trim_matches(['.', ' ']).chars().map(|c| if is_plain(c) { c } else { '_' }).collect();
    name.drain(..name.ceil_char_boundary(name.len().saturating_sub(LONGEST_NAME)));
    if name.is_empty() || name.starts_with('.') {
        name.insert(0, '_');
    }
    let is_active = name.split('.').skip(1).any(|extension| ACTIVE.contains(&extension.to_ascii_lowercase().as_str()));
    if is_active { name.replace('.', "_") + ".bin" } else { name }
}

/// The files that a rendered text links to.
pub fn addresses_in(text: &str) -> BTreeSet<Address> {
    let unescape = |found: &Captures| {
        let (digits, radix) = found.get(1).or(found.get(2)).map_or_else(|| (&found[3], 10), |hex| (hex.as_str(), 16));
        u8::from_str_radix(digits, radix).ok().filter(u8::is_ascii).map_or(' ', char::from).to_string()
    };
    let text = if text.contains("media") { ESCAPED.replace_all(text, unescape) } else { Cow::Borrowed("") };
    let address = |found: Captures| {
        let name = percent_decode_str(&found[4]).decode_utf8().ok().filter(|name| !name.contains('/'))?.into_owned();
        let cut = found.get(3).map(|cut| cut.as_str().into());
        Some(Address { id: found[1].parse().ok()?, version: found[2].into(), cut, name })
    };
    ADDRESS.captures_iter(&text).filter_map(address).collect()
}

/// The address of the same file in the asset's copy, if `copies` has one.
pub fn with_other_id(address: &str, copies: &HashMap<i64, i64>) -> Option<String> {
    let id = ADDRESS.captures(address)?.get(1)?;
    let copy = copies.get(&id.as_str().parse().ok()?)?;
    Some(format!("{}{copy}{}", &address[..id.start()], &address[id.end()..]))
}

/// By page, the files that these revisions hold.
pub async fn held_by(ctx: &Context, pages: &[Page]) -> Result<HashMap<i64, Vec<Address>>> {
    let revisions: HashMap<_, _> = pages.iter().map(|page| (page.id(), page.revision())).collect();
    let mut held: HashMap<_, Vec<_>> = HashMap::new();
    for version in Entity::find().filter(among(Column::PageId, revisions.keys().copied())).all(&ctx.db).await? {
        if revisions.get(&version.page_id).is_some_and(|revision| is_in(&version, *revision)) {
            let (id, name) = (version.asset_id, inert_name(&version.name));
            let address = Address { id, version: version_name(&version).into(), cut: None, name };
            held.entry(version.page_id).or_default().push(address);
        }
    }
    Ok(held)
}

/// For each address, its file, if that is live and the caller may read it.
pub async fn downloads(ctx: &Context, addresses: &[&Address]) -> Result<Vec<Option<Download>>> {
    let assets = related(ctx, &View::at(Stage::Published), addresses.iter().map(|it| it.id).collect()).await?;
    Ok(addresses.iter().map(|address| download(&assets.get(&address.id)?.version, address)).collect())
}

fn download(version: &Version, address: &Address) -> Option<Download> {
    let file = Download::of(version.clone(), super::Audience::Anyone, address.cut.as_deref())?;
    // Anyone can write an address, and the name in it decides what a web server takes the file for.
    (version_name(version) == address.version && inert_name(&file.name) == address.name).then_some(file)
}

#[cfg(test)]
mod tests {
    use super::inert_name;

    #[test]
    fn a_name_keeps_its_extension_unless_a_server_would_act_on_that() {
        for (name, expected) in [
            ("Das Rad ü.JPG", "Das Rad ü.JPG"),
            ("what?: <a>.pdf", "what__ _a_.pdf"),
            ("page.HTML", "page_HTML.bin"),
            ("shell.php.png", "shell_php_png.bin"),
            (".htaccess", "htaccess"),
            ("...", "_"),
        ] {
            assert_eq!(inert_name(name), expected);
        }
        assert_eq!(inert_name(&format!("{}.png", "語".repeat(200))), format!("{}.png", "語".repeat(65)));
    }
}
