//! `deckle import`, which picks the importer by what it is given.

mod folder;
mod sheet;
mod transaction;
mod wordpress;

use std::path::PathBuf;

use clap::Args;
use deckle_service::{Error, Path, Result};
use deckle_transfer::text::Encoding;

use super::Site;
pub(super) use folder::located;
use transaction::Transaction;

#[derive(Args)]
pub struct Flags {
    #[command(flatten)]
    common: Common,
    #[command(flatten)]
    folder: folder::Flags,
    #[command(flatten)]
    wordpress: wordpress::Flags,
    #[command(flatten)]
    sheet: sheet::Flags,
}

#[derive(Args)]
struct Common {
    /// A folder of Markdown, HTML and text files, a WordPress export (.xml), or a sheet (.csv, .tsv, .xlsx, .jsonl)
    #[arg(value_name = "SOURCE")]
    source: PathBuf,
    /// The section to import into
    #[arg(long, value_name = "PATH", default_value = "/", value_parser = parse_into)]
    into: Path,
    /// Save the pages as drafts, and publish nothing
    #[arg(long)]
    draft: bool,
    /// Check everything and report, but change nothing
    #[arg(long)]
    dry_run: bool,
    /// The encoding of text that is not in Unicode, such as windows-1250
    #[arg(long, value_name = "NAME", value_parser = parse_encoding)]
    encoding: Option<&'static Encoding>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Folder,
    WordPress,
    Sheet,
}

impl Kind {
    fn of(source: &std::path::Path) -> Result<Self> {
        let found =
            source.metadata().map_err(|it| Error::internal(format!("cannot read {}: {it}", source.display())))?;
        // WordPress.com sends its exports zipped.
        let name = source.to_string_lossy().to_ascii_lowercase();
        if !found.is_dir() && (name.ends_with(".zip") || name.ends_with(".xml.gz")) {
            let advice = "unpack it, and import each WordPress export (.xml), sheet or folder of pages in it";
            return Err(Error::internal(format!("{} is compressed; {advice}", source.display())));
        }
        let is_xml =
            source.extension().is_some_and(|it| it.eq_ignore_ascii_case("xml") || it.eq_ignore_ascii_case("wxr"));
        Ok(match (found.is_dir(), is_xml) {
            (true, _) => Self::Folder,
            (false, true) => Self::WordPress,
            (false, false) => Self::Sheet,
        })
    }

    fn name(self) -> &'static str {
        match self {
            Self::Folder => "a folder",
            Self::WordPress => "a WordPress export",
            Self::Sheet => "a sheet",
        }
    }
}

pub async fn run(site: Site, flags: Flags) -> Result<()> {
    let Flags { common, folder, wordpress, sheet } = flags;
    let kind = Kind::of(&common.source)?;
    let given = [(Kind::Folder, folder.given()), (Kind::WordPress, wordpress.given()), (Kind::Sheet, sheet.given())];
    if let Some((other, Some(flag))) = given.into_iter().find(|(other, flag)| *other != kind && flag.is_some()) {
        let (other, source, kind) = (other.name(), common.source.display(), kind.name());
        return Err(Error::internal(format!("{flag} is for {other}, and {source} is taken for {kind}")));
    }
    match kind {
        Kind::Folder => Box::pin(folder::run(site, common, folder)).await,
        Kind::WordPress => Box::pin(wordpress::run(site, common, wordpress)).await,
        Kind::Sheet => Box::pin(sheet::run(site, common, sheet)).await,
    }
}

pub(super) fn parse_into(text: &str) -> Result<Path, String> {
    let path = if text.starts_with('/') { text.to_owned() } else { format!("/{text}") };
    Path::parse(&path).map_err(|fault| format!("it {fault}"))
}

pub(super) fn parse_encoding(name: &str) -> Result<&'static Encoding, String> {
    Encoding::for_label_no_replacement(name.as_bytes()).ok_or_else(|| "it is not an encoding's name".into())
}
