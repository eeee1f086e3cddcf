use std::{
    io::{self, IsTerminal},
    path::PathBuf,
    time::Instant,
};

use clap::Args;
use deckle_service::{Caller, Error, Path, Result};
use deckle_transfer::{
    folder::{self, Fault, ReadOptions},
    import::{self, Failure, Options, Summary},
    text::Encoding,
};
use indicatif::{ProgressBar, ProgressStyle};

use super::{Site, complain, say};

#[derive(Args)]
pub struct Flags {
    /// The folder, as Hugo, Jekyll or Zola keeps it
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The section to import into
    #[arg(long, value_name = "PATH", default_value = "/", value_parser = parse_into)]
    into: Path,
    /// Save the pages as drafts, and publish nothing
    #[arg(long)]
    draft: bool,
    /// Take the top folders as locales, and link the pages that have the same place in each
    #[arg(long)]
    languages: bool,
    /// The encoding of files that are not in Unicode, such as windows-1250 [default: guessed for each file]
    #[arg(long, value_name = "NAME", value_parser = parse_encoding)]
    encoding: Option<&'static Encoding>,
}

pub(super) fn parse_into(text: &str) -> Result<Path, String> {
    let path = if text.starts_with('/') { text.to_owned() } else { format!("/{text}") };
    Path::parse(&path).map_err(|fault| format!("it {fault}"))
}

pub(super) fn parse_encoding(name: &str) -> Result<&'static Encoding, String> {
    Encoding::for_label_no_replacement(name.as_bytes()).ok_or_else(|| "it is not an encoding's name".into())
}

pub async fn run(site: Site, flags: Flags) -> Result<()> {
    let started = Instant::now();
    let settings = site.settings(None)?;
    let reading = Progress::new("Reading");
    let read = folder::read(
        &flags.folder,
        &ReadOptions { encoding: flags.encoding, skip_readme: false },
        &mut |done, total| {
            reading.show(done, total);
        },
    );
    drop(reading);
    let source = read.map_err(|faults| refuse(&flags.folder, &faults))?;

    let deckle = site.open(settings).await?;
    let ctx = deckle.cms.write_as(Caller::Operator).await?;
    let (storing, total) = (Progress::new("Storing"), source.pages.len());
    let options = Options { into: flags.into, draft: flags.draft, languages: flags.languages };
    let stored = import::store(&ctx, &source, &options, &|done| storing.show(done, total)).await;
    drop(storing);
    let summary = stored.map_err(|failure| match failure {
        Failure::Faults(faults) => refuse(&flags.folder, &faults),
        Failure::Service(error) => error,
    })?;
    ctx.commit().await?;
    deckle.close().await;

    let Summary { created, updated, unchanged, drafts, new_redirects, assets, warnings } = summary;
    warnings.iter().for_each(|warning| complain(format_args!("warning: {}", located(&flags.folder, warning))));
    let (pages, into, seconds) = (count(total, "page"), options.into, started.elapsed().as_secs_f32());
    say(format_args!(
        "Imported {pages} into {into} in {seconds:.1} s: {created} created, {updated} updated, {unchanged} unchanged."
    ));
    let (sections, drafts) = (count(source.sections.len(), "section"), count(drafts, "draft"));
    let (redirects, skipped) = (count(new_redirects, "new redirect"), count(source.skipped.len(), "other file"));
    let (assets, warnings) = (count(assets, "asset"), count(warnings.len(), "warning"));
    say(format_args!("{sections}, {drafts}, {redirects}, {assets}, {skipped} skipped, {warnings}."));
    Ok(())
}

fn refuse(folder: &std::path::Path, faults: &[Fault]) -> Error {
    faults.iter().for_each(|fault| complain(located(folder, fault)));
    Error::internal(format!("nothing was imported, because of {}", count(faults.len(), "fault")))
}

/// With the path that an editor or a terminal can open from the working directory.
pub(super) fn located(folder: &std::path::Path, fault: &Fault) -> Fault {
    Fault { file: folder.join(&fault.file).components().collect(), ..fault.clone() }
}

pub(super) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A bar on a terminal, and a line every few hundred pages in a log.
pub(super) struct Progress {
    verb: &'static str,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub fn new(verb: &'static str) -> Self {
        let style = ProgressStyle::with_template("{prefix} {bar:30} {pos}/{len} pages").ok();
        let bar = style.filter(|_| io::stderr().is_terminal()).map(|style| ProgressBar::new(0).with_style(style));
        Self { verb, bar: bar.map(|bar| bar.with_prefix(verb)) }
    }

    pub fn show(&self, done: usize, total: usize) {
        if let Some(bar) = &self.bar {
            bar.set_length(total as u64);
            bar.set_position(done as u64);
        } else if done > 0 && (done == total || done.is_multiple_of((total / 10).max(250))) {
            complain(format_args!("{} {done}/{total} pages", self.verb));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
