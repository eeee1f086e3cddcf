//! Reads one page file.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use chrono::{DateTime, Utc};
use deckle_render::markup::{self, Format};
use serde_json::Value;

use super::fields::Fields;
use super::walk::PageFile;
use super::{Findings, ReadOptions, SourcePage, date, front_matter, html, paths};
use crate::text;

const MAX_FILE_MIB: u64 = 32;

/// A page whose path is not settled yet, as that depends on other files.
pub struct Unplaced {
    /// Its `path` is empty, its `aliases` are as written, and its `title` is empty if the file gives none.
    pub page: SourcePage,
    pub folders: Vec<String>,
    /// The file's name without its extension and, for a Jekyll post, without its date.
    pub name: String,
    /// A Jekyll post's name with its date.
    pub dated_name: Option<String>,
    pub slug: Option<String>,
    /// The whole path, where the front matter gives one.
    pub address: Option<Vec<String>>,
}

/// A file with a bad value still gives a page, so that faults between files are found in the same run.
pub fn read(source: &PageFile, options: &ReadOptions, is_jekyll: bool, findings: &mut Findings) -> Option<Unplaced> {
    let text = read_text(&source.on_disk, &source.file, source.format == Format::Html, options, findings)?;
    let mut unplaced = parse(source, &text, is_jekyll, findings)?;
    super::beside::read(&mut unplaced.page, &source.beside, options, findings);
    Some(unplaced)
}

pub fn parse(source: &PageFile, text: &str, is_jekyll: bool, findings: &mut Findings) -> Option<Unplaced> {
    let file = &source.file;
    let split = front_matter::split(text);
    let (front, body) = split.map_err(|error| findings.fault(file, Some(error.line), error.message)).ok()?;
    let (heading, summary, body) = match source.format {
        Format::Html => {
            let document = html::read(body);
            (document.title, document.description, document.body)
        }
        Format::Markdown | Format::Text => (None, None, body),
    };

    let is_posts = |folder: &String| matches!(folder.as_str(), "_posts" | "_drafts");
    let is_post = source.folders.iter().any(is_posts);
    let folders = source.folders.iter().map(|folder| if is_posts(folder) { "posts".into() } else { folder.clone() });
    let is_index = matches!(paths::fold(source.stem.trim()).as_str(), "index" | "_index");
    let named_after = source.folders.last().filter(|_| is_index).unwrap_or(&source.stem);
    let dated = date::split_prefix(named_after);
    let undated_name = dated.filter(|_| is_post && !is_index).map(|(_, name)| name);
    let name = undated_name.unwrap_or(&source.stem);

    let mut fields = Fields { front, file, findings };
    let first_heading = || (source.format == Format::Markdown).then(|| markup::first_heading(body)).flatten();
    let title = fields.text("title").or(heading).or_else(first_heading).unwrap_or_default();
    let description = fields.text("description").or(summary);
    let date = fields.date().or(dated.map(|(date, _)| date));
    let tags = fields.tags(is_jekyll || is_post);
    let weight = fields.weight();
    let draft = fields.draft() || source.folders.iter().any(|folder| folder == "_drafts");
    let slug = fields.text("slug").map(|slug| slug.trim_matches('/').to_owned()).filter(|slug| !slug.is_empty());
    let address = fields.address().map(|address| {
        let filled = fill_placeholders(&address, slug.as_deref().unwrap_or(name), date, &fields);
        let resolved = filled.and_then(|filled| paths::resolve(&[], &filled));
        resolved.map_err(|reason| format!("\"{address}\" cannot be the page's path: {reason}"))
    });
    let settings = fields.settings();
    let mut aliases = fields.list("aliases");
    // Jekyll's redirects start at the root whether or not they start with a slash.
    let rooted = |alias: String| if alias.starts_with('/') { alias } else { format!("/{alias}") };
    aliases.extend(fields.list("redirect_from").into_iter().map(rooted));

    let page = SourcePage {
        file: file.clone(),
        path: String::new(),
        is_index,
        title: title.split(['\n', '\r', '\t']).map(str::trim).collect::<Vec<_>>().join(" "),
        description,
        date,
        tags,
        weight,
        draft,
        aliases,
        attributes: fields.front.values,
        body: body.to_owned(),
        format: source.format,
        assets: Vec::new(),
        links: Default::default(),
        settings,
        contents: Default::default(),
        all_assets: Default::default(),
        beside: Vec::new(),
        lines: fields.front.lines,
    };
    let address = address.transpose().map_err(|message| findings.fault(file, page.line_of("path"), message)).ok()?;
    let dated_name = undated_name.map(|_| source.stem.clone());
    Some(Unplaced { page, folders: folders.collect(), name: name.to_owned(), dated_name, slug, address })
}

pub fn read_text(
    on_disk: &Path,
    file: &Path,
    is_html: bool,
    options: &ReadOptions,
    findings: &mut Findings,
) -> Option<String> {
    let bytes =
        read_bytes(on_disk).map_err(|error| findings.fault(file, None, format!("cannot be read: {error}"))).ok()?;
    let declared = || is_html.then(|| html::declared_encoding(&bytes)).flatten();
    let decoded = text::decode(&bytes, options.encoding.or_else(declared));
    let decoded = decoded.map_err(|error| findings.fault(file, Some(error.line), error.message)).ok()?;
    if let Some(encoding) = decoded.guessed {
        let line = decoded.text.find(|c: char| !c.is_ascii()).map(|offset| text::line_at(&decoded.text, offset));
        let name = encoding.name();
        findings.warn(file, line, format!("not UTF-8, so it was read as {name}; if that is wrong, use --encoding"));
    }
    Some(decoded.text)
}

fn read_bytes(on_disk: &Path) -> io::Result<Vec<u8>> {
    let limit = MAX_FILE_MIB << 20;
    let mut bytes = Vec::new();
    if File::open(on_disk)?.take(limit + 1).read_to_end(&mut bytes)? as u64 > limit {
        return Err(io::Error::other(format!("it is larger than {MAX_FILE_MIB} MiB")));
    }
    Ok(bytes)
}

/// Fills in an address such as `/:year/:title/`. A colon starts a placeholder unless a letter or digit precedes it.
fn fill_placeholders(
    address: &str,
    name: &str,
    date: Option<DateTime<Utc>>,
    fields: &Fields,
) -> Result<String, String> {
    let mut parts = address.split(':');
    let mut filled = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (word, rest) =
            part.split_at(part.find(|c: char| !c.is_ascii_lowercase() && c != '_').unwrap_or(part.len()));
        let of_date =
            |format| date.map(|date| date.format(format).to_string()).ok_or(format!("`:{word}` needs a date"));
        filled += &match word {
            "title" | "slug" | "name" | "basename" => name.to_owned(),
            "year" => of_date("%Y")?,
            "month" => of_date("%m")?,
            "day" => of_date("%d")?,
            "categories" => categories(fields.peek("categories").or(fields.peek("category"))),
            "output_ext" => ".html".to_owned(),
            _ if word.is_empty() || filled.ends_with(char::is_alphanumeric) => format!(":{word}"),
            _ => return Err(format!("the placeholder `:{word}` is not known")),
        };
        filled += rest;
    }
    // An empty `:categories` leaves two slashes, which at the start would read as a host.
    Ok(filled.trim_start_matches('/').to_owned())
}

fn categories(value: Option<&Value>) -> String {
    let names: Vec<&str> = match value {
        Some(Value::Array(items)) => items.iter().filter_map(Value::as_str).collect(),
        Some(Value::String(text)) => text.split_whitespace().collect(),
        _ => Vec::new(),
    };
    names.join("/").to_lowercase()
}
