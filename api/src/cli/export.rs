use std::{
    fs::{self, File},
    io::{self, IsTerminal, Write},
    path::PathBuf,
};

use clap::{Args, builder::PossibleValuesParser};
use deckle_service::{
    Caller, Context, Error, PageKind, Path, Result,
    page::Filter,
    section::{self, Lookup},
};
use deckle_transfer::sheet::{self, Condition, ExportOptions, Exported, Format};
use tempfile::NamedTempFile;

use super::{Progress, Site, complain, count, import::parse_into, say};

#[derive(Args)]
pub struct Flags {
    /// The kind of file [default: as --out ends, or csv]
    #[arg(long, value_parser = PossibleValuesParser::new(Format::ALL.map(Format::extension)))]
    format: Option<String>,
    /// The file to write [default: standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Export users instead of pages
    #[arg(long, conflicts_with_all = ["section", "content_type", "tag", "templates"])]
    users: bool,
    /// Only the pages in and below this section
    #[arg(long, value_name = "PATH", value_parser = parse_into)]
    section: Option<Path>,
    /// Only the pages of this content type
    #[arg(long = "type", value_name = "NAME")]
    content_type: Option<String>,
    /// Only the pages with this tag
    #[arg(long)]
    tag: Option<String>,
    /// Only the rows that pass a test, such as status=draft, 'price<10' or title~pen. May be repeated
    #[arg(long = "where", value_name = "TEST")]
    conditions: Vec<Condition>,
    /// Also export templates and libraries
    #[arg(long)]
    templates: bool,
    /// The columns, in their order [default: all that the rows use]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    columns: Vec<String>,
    /// Head the columns with labels instead of names
    #[arg(long)]
    labels: bool,
    /// Start a CSV or TSV with the byte-order mark that Excel needs to read it as UTF-8
    #[arg(long)]
    bom: bool,
}

impl Flags {
    /// As `--format` gives it, or else the ending of `--out`.
    fn format_name(&self) -> Option<&str> {
        self.format.as_deref().or_else(|| self.out.as_ref()?.extension()?.to_str())
    }

    fn named_format(&self) -> Option<Format> {
        let name = self.format_name()?;
        Format::ALL.into_iter().find(|format| format.extension().eq_ignore_ascii_case(name))
    }

    fn format(&self) -> Format {
        self.named_format().unwrap_or_default()
    }

    async fn filter(&self, ctx: &Context) -> Result<Filter> {
        let under = self.section.as_ref().map(Path::to_string);
        if let Some(path) = &under
            && section::find(ctx, &Lookup::path(path)).await?.is_none()
        {
            return Err(Error::not_found(format!("there is no section {path}")));
        }
        let content_type = match &self.content_type {
            Some(name) => Some(sheet::page_type(&ctx.model(), name)?.name.clone()),
            None => None,
        };
        let kinds = [PageKind::Page, PageKind::Template, PageKind::Library];
        let or = self.templates.then(|| kinds.map(|kind| Filter { kind: Some(kind), ..Filter::default() }).into());
        Ok(Filter { under, content_type, tag: self.tag.clone(), or, ..Filter::default() })
    }

    async fn write(&self, ctx: &Context, out: &mut (dyn Write + Send)) -> Result<Exported> {
        let (columns, conditions) = (self.columns.clone(), self.conditions.clone());
        let (format, labels, bom) = (self.format(), self.labels, self.bom);
        let options = ExportOptions { format, columns, labels, conditions, bom, most_bytes: None };
        if self.users {
            return sheet::export_users(ctx, &options, out).await;
        }
        // Without a file, the rows themselves may be what the terminal shows.
        let progress = self.out.as_ref().map(|_| Progress::new("Writing", "rows"));
        let show = |done, total| progress.iter().for_each(|progress| progress.show(done, total));
        Box::pin(sheet::export_pages(ctx, &self.filter(ctx).await?, &options, out, &show)).await
    }

    /// A failure leaves an earlier file as it was.
    async fn write_file(&self, ctx: &Context, path: &std::path::Path) -> Result<Exported> {
        let cannot_write = |cause: io::Error| Error::internal(format!("cannot write {}: {cause}", path.display()));
        let earlier = fs::symlink_metadata(path).ok();
        if earlier.as_ref().is_some_and(|earlier| !earlier.is_file()) {
            return self.write(ctx, &mut File::create(path).map_err(cannot_write)?).await;
        }
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(".".as_ref());
        let file = tempfile::Builder::new().make_in(folder, |path| File::create_new(path));
        let mut file: NamedTempFile = file.map_err(cannot_write)?;
        earlier.map_or(Ok(()), |it| file.as_file().set_permissions(it.permissions())).map_err(cannot_write)?;
        let exported = self.write(ctx, file.as_file_mut()).await?;
        file.persist(path).map_err(|failure| cannot_write(failure.error))?;
        Ok(exported)
    }
}

/// Notes that nothing reads it any more, as after `| head`, which is no failure.
struct Stdout {
    is_closed: bool,
}

impl Stdout {
    fn note<T>(&mut self, outcome: io::Result<T>) -> io::Result<T> {
        outcome.inspect_err(|error| self.is_closed |= error.kind() == io::ErrorKind::BrokenPipe)
    }
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.note(io::stdout().write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.note(io::stdout().flush())
    }
}

pub async fn run(site: Site, mut flags: Flags) -> Result<()> {
    flags.out.take_if(|out| out.as_os_str() == "-");
    if flags.format() == Format::Xlsx && flags.out.is_none() && io::stdout().is_terminal() {
        return Err(Error::internal("a workbook is not text; name a file with --out"));
    }
    let settings = site.settings(None)?;
    let deckle = site.open_existing(settings).await?;
    let (ctx, mut stdout) = (deckle.cms.read_as(Caller::Operator).await?, Stdout { is_closed: false });
    let outcome = match &flags.out {
        Some(path) => flags.write_file(&ctx, path).await,
        None => flags.write(&ctx, &mut stdout).await,
    };
    drop(ctx);
    deckle.close().await;
    if stdout.is_closed {
        return Ok(());
    }

    let Exported { rows, warnings } = outcome?;
    warnings.iter().for_each(|warning| complain(format_args!("warning: {warning}")));
    if let (Some(ending), None) = (flags.format_name(), flags.named_format()) {
        let known = Format::ALL.map(Format::extension).join(", ");
        complain(format_args!(
            "warning: the file holds CSV, since {ending} is not one of {known}; say which with --format"
        ));
    }
    if let Some(path) = &flags.out {
        say(format_args!("Exported {} to {}.", count(rows, if flags.users { "user" } else { "page" }), path.display()));
    }
    Ok(())
}
