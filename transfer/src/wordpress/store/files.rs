//! Attachments become assets of the pages that use them.

use std::{
    collections::{HashMap, HashSet},
    path::PathBuf,
    sync::Arc,
};

use deckle_service::{
    Code, Error, Result,
    asset::{self, AssetInput, Upload},
    media::Source,
    page,
};

use super::Import;
use crate::{
    assets::{Assets, library_path},
    folder::Fault,
    wordpress::{Export, address, body::Target, item::quoted},
};

pub struct Files {
    /// So that a file which many pages use is read once. None for one that was refused.
    read: HashMap<PathBuf, Option<Arc<Upload>>>,
    /// Attachments' indexes, by the id of the item that they were uploaded to.
    pub by_parent: HashMap<u64, Vec<usize>>,
    /// The attachments that a page has.
    stored: HashSet<usize>,
    /// Those of items that handlers have skipped.
    pub withheld: HashSet<usize>,
}

impl Files {
    pub fn of(export: &Export) -> Self {
        let mut by_parent = HashMap::<_, Vec<_>>::new();
        for (index, parent) in export.attachments.iter().enumerate().filter_map(|(i, it)| Some((i, it.parent?))) {
            by_parent.entry(parent).or_default().push(index);
        }
        Self { read: HashMap::new(), by_parent, stored: HashSet::new(), withheld: HashSet::new() }
    }
}

/// The assets of one page.
#[derive(Default)]
pub struct Bundle {
    /// Each with its name and its alternative text.
    assets: Vec<(String, Arc<Upload>, Option<String>)>,
    pub attachments: Vec<usize>,
    names: HashMap<PathBuf, String>,
    taken: HashSet<String>,
}

impl Bundle {
    pub fn is_empty(&self) -> bool {
        self.assets.is_empty()
    }
}

impl Import<'_> {
    /// Adds a file to the bundle, and gives its name there. One that is refused, such as a damaged image, gets none.
    pub(super) async fn bundle(&mut self, bundle: &mut Bundle, target: Option<Target>) -> Result<Option<String>> {
        let Some(Target::File(file, attachment)) = target else { return Ok(None) };
        if !self.files.read.contains_key(&file) {
            let upload = match Upload::read_in(self.ctx, Source::Path(file.clone())).await {
                Err(error) => self.refuse_file(file.clone(), error).map(|()| None)?,
                Ok(upload) => Some(upload),
            };
            self.files.read.insert(file.clone(), upload);
        }
        let Some(upload) = self.files.read.get(&file).cloned().flatten() else { return Ok(None) };
        bundle.attachments.extend(attachment);
        let name = bundle.names.entry(file).or_insert_with_key(|file| {
            let own = address::name(&file.file_name().unwrap_or_default().to_string_lossy()).unwrap_or("file".into());
            let mut names = [own.clone()].into_iter().chain((2..).map(|number: u32| format!("{number}-{own}")));
            let name = names.find(|name| bundle.taken.insert(address::fold(name))).unwrap_or_default();
            let alt = attachment.and_then(|index| self.export.attachments[index].alt.clone());
            bundle.assets.push((name.clone(), upload, alt));
            name
        });
        Ok(Some(name.clone()))
    }

    fn refuse_file(&mut self, file: PathBuf, error: Error) -> Result<()> {
        if !matches!(error.code, Code::Invalid | Code::LimitExceeded) {
            return Err(Error::internal(format!("{}: {error}", file.display())));
        }
        self.summary.warnings.push(Fault { file, line: None, message: format!("is left out. {}", error.message) });
        Ok(())
    }

    /// Puts them in the page's draft.
    pub(super) async fn store_assets(&mut self, page: &str, bundle: Bundle) -> Result<()> {
        self.files.stored.extend(bundle.attachments);
        for (name, file, alt) in bundle.assets {
            let input = AssetInput { alt: alt.map(Some), ..AssetInput::default() };
            let save = asset::Save { page: page.into(), name: Some(name), file: Some(file), input, publish: false };
            Box::pin(asset::save(self.ctx, save)).await?;
            self.summary.assets += 1;
        }
        Ok(())
    }

    /// Puts the attachments that no page has in a library, and counts those that are left out.
    pub(super) async fn shelve_attachments(&mut self) -> Result<()> {
        let (ctx, export, options, mut bundle) = (self.ctx, self.export, self.options, Bundle::default());
        for (index, attachment) in export.attachments.iter().enumerate().filter(|_| options.uploads.is_some()) {
            let file = self.targets.file_of(index);
            if file.is_none() {
                let name = quoted(attachment.file.as_deref().unwrap_or(&attachment.url));
                self.warn(attachment.line, format!("{}: {name} is not in the uploads folder", attachment.label));
            }
            if !(attachment.is_closed || self.files.stored.contains(&index) || self.files.withheld.contains(&index)) {
                self.bundle(&mut bundle, file).await?;
            }
        }
        if !bundle.is_empty() {
            Assets::default().shelve(ctx, &options.into, &[], false).await?;
            let (library, _) = library_path(ctx, &options.into).await?;
            self.store_assets(&library, bundle).await?;
            if !options.draft {
                page::publish(ctx, &library).await?;
            }
        }
        self.leave_out("attachment", export.attachments.len() - self.files.stored.len());
        Ok(())
    }
}
