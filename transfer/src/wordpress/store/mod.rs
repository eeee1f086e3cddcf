//! The second reading of an export, which saves each item through the same actions as the API.

mod authors;
mod content;
mod earlier;
mod files;
mod page;
mod redirects;

use std::{
    collections::{BTreeMap, HashMap, HashSet},
    path::PathBuf,
};

use deckle_service::{
    Code, Context, Error, Path,
    section::{self, SectionInput},
};

use super::{
    Export,
    body::Targets,
    plan::{self, Plan},
    read::{self, Record, Records},
    uploads::Uploads,
};
use crate::{failure::Failure, folder::Fault, import::root_address};

#[derive(Clone, Debug)]
pub struct Options {
    pub into: Path,
    /// Publishes and schedules nothing.
    pub draft: bool,
    /// A copy of `wp-content/uploads`.
    pub uploads: Option<PathBuf>,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Summary {
    pub created: usize,
    pub updated: usize,
    pub unchanged: usize,
    /// The items that were saved, by post type.
    pub types: BTreeMap<String, usize>,
    pub drafts: usize,
    pub scheduled: usize,
    /// How many are for editors only.
    pub closed: usize,
    pub new_authors: usize,
    pub new_redirects: usize,
    /// A file counts once for each page that has it.
    pub assets: usize,
    /// What was not imported, by a noun in the singular.
    pub left_out: BTreeMap<&'static str, usize>,
    pub warnings: Vec<Fault>,
}

struct Import<'a> {
    ctx: &'a Context,
    export: &'a Export,
    options: &'a Options,
    plan: Plan,
    targets: Targets<'a>,
    earlier: earlier::Earlier,
    /// What a link to the section that is imported into starts with.
    root: String,
    authors: authors::Authors,
    files: files::Files,
    /// The ids of the pages that have been saved.
    saved: HashSet<i64>,
    /// By entry, the pages that get redirects, and whether each is elsewhere than planned.
    redirected: HashMap<usize, (i64, bool)>,
    summary: Summary,
    faults: Vec<Fault>,
}

/// The caller commits `ctx` if this succeeds. `progress` is told how many items have been stored, and of how many.
pub async fn store(
    ctx: &Context,
    export: &Export,
    options: &Options,
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Result<Summary, Failure> {
    let open = |folder: &PathBuf| Uploads::open(folder).map_err(|error| read::unreadable(folder, error));
    let uploads = options.uploads.as_ref().map(open).transpose().map_err(only)?;
    section::save(ctx, &options.into.encoded(), SectionInput::default()).await?;
    let earlier = earlier::find(ctx, &export.home.key(), &options.into).await?;
    let mut plan = plan::plan(export, &options.into, &earlier.held);
    let warnings = [export.warnings.clone(), std::mem::take(&mut plan.warnings)].concat();
    let mut import = Import {
        ctx,
        export,
        options,
        plan,
        targets: Targets::new(export, uploads),
        earlier,
        root: root_address(ctx, &options.into).await?,
        authors: authors::Authors::default(),
        files: files::Files::of(export),
        saved: HashSet::new(),
        redirected: HashMap::new(),
        summary: Summary { left_out: export.left_out.clone(), warnings, ..Summary::default() },
        faults: Vec::new(),
    };
    Box::pin(import.declared_authors()).await?;
    Box::pin(import.items(progress)).await?;
    let outcome = Box::pin(import.shelve_attachments()).await;
    import.note(outcome, None, "attachments")?;
    // After all pages, so that a redirect meets the same ones on every run.
    Box::pin(import.redirects()).await?;
    let Import { mut summary, faults, .. } = import;
    summary.warnings.sort();
    summary.warnings.dedup();
    if faults.is_empty() { Ok(summary) } else { Err(Failure::Faults(faults)) }
}

fn only(fault: Fault) -> Failure {
    Failure::Faults(vec![fault])
}

impl Import<'_> {
    async fn items(&mut self, progress: &(dyn Fn(usize, usize) + Sync)) -> Result<(), Failure> {
        let export = self.export;
        let changed =
            || only(Fault { file: export.file.clone(), line: None, message: "changed while it was read".into() });
        let (mut records, mut indexes) =
            (Records::open(&export.file, export.encoding).map_err(only)?, export.items.iter());
        while let Some(record) = records.read().map_err(only)? {
            let Record::Item(item) = record else { continue };
            let Some(index) = *indexes.next().ok_or_else(changed)? else { continue };
            if export.entries[index].fingerprint != item.fingerprint() {
                return Err(changed());
            }
            let outcome = Box::pin(self.page(index, &item)).await;
            self.note(outcome, Some(item.line), &item.label())?;
            progress(index + 1, export.entries.len());
        }
        indexes.next().map_or(Ok(()), |_| Err(changed()))
    }

    /// Turns an error about the input into faults of the item.
    fn note<T>(&mut self, outcome: Result<T, Error>, line: Option<usize>, label: &str) -> Result<Option<T>, Error> {
        let error = match outcome {
            Ok(value) => return Ok(Some(value)),
            Err(error) if error.code == Code::Internal => return Err(error),
            Err(error) => error,
        };
        let fields = error.fields.iter().map(|it| format!("{}: {}", source_of(&it.field), it.message));
        for message in fields.chain(error.fields.is_empty().then(|| error.message.clone())) {
            self.faults.push(Fault { file: self.export.file.clone(), line, message: format!("{label}: {message}") });
        }
        Ok(None)
    }

    fn warn(&mut self, line: usize, message: String) {
        self.summary.warnings.push(Fault { file: self.export.file.clone(), line: Some(line), message });
    }

    fn leave_out(&mut self, noun: &'static str, number: usize) {
        if number > 0 {
            *self.summary.left_out.entry(noun).or_default() += number;
        }
    }
}

/// What WordPress calls the thing that filled a field.
fn source_of(field: &str) -> &str {
    let field = field.trim_start_matches("input.");
    match field.split('.').next().unwrap_or_default() {
        "description" => "excerpt",
        "contents" => "content",
        "attributes" => "custom fields",
        "tags" => "tags and categories",
        _ => field,
    }
}
