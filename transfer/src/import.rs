//! Stores a site that has been read from files, through the same actions as the API.

mod screen;
mod waiting;

use std::path::PathBuf;

use deckle_service::{
    Code, Context, Error, Path,
    page::{self, ContentInput, Origin, PageInput, Save, Stage, View},
    redirect,
    section::{self, Lookup, SectionInput},
};

pub use crate::failure::Failure;
use crate::{
    assets::Assets,
    deploy::Extended,
    failure::faults_of,
    folder::{self, Fault, Site, SourcePage, SourceSection},
    typed,
};

#[derive(Clone, Debug)]
pub struct Options {
    pub into: Path,
    /// Publishes nothing, and changes nothing that readers see.
    pub draft: bool,
    /// The top folders are locales.
    pub languages: bool,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Summary {
    pub created: usize,
    pub updated: usize,
    pub unchanged: usize,
    /// How many of the pages are not published by the import.
    pub drafts: usize,
    pub new_redirects: usize,
    /// A file counts once for each page that has it.
    pub assets: usize,
    pub warnings: Vec<Fault>,
}

/// The caller commits `ctx` if this succeeds. `progress` is told how many pages have been stored.
pub async fn store(
    ctx: &Context,
    site: &Site,
    options: &Options,
    progress: &(dyn Fn(usize) + Sync),
) -> Result<Summary, Failure> {
    let site = &*Box::pin(screen::site(ctx, site, options)).await?;
    let summary = Summary { warnings: site.warnings.clone(), ..Summary::default() };
    let mut import = Import { ctx, options, summary, faults: Vec::new(), assets: Assets::default() };
    let extended = Extended::begin(ctx, site, options).await?;
    for section in site.sections.iter().filter(|section| !site.section_files.contains_key(&section.path)) {
        let index = site.pages.iter().find(|page| page.is_index && page.path == section.path);
        let outcome = import.section(section).await;
        import.note(outcome, index, &section.path)?;
    }
    let root = root_address(ctx, &options.into).await?;
    let (mut redirected, mut waiting) = (Vec::new(), Vec::new());
    for (done, page) in site.pages.iter().filter(|page| page.is_plain()).enumerate() {
        match import.page(page, &root).await {
            Err(error) if Import::may_pass(&error) => waiting.push(page),
            outcome => redirected.extend(import.note(outcome, Some(page), &page.path)?.flatten().map(|id| (page, id))),
        }
        progress(done + 1);
    }
    if !site.assets.is_empty() {
        let outcome = import.assets.shelve(ctx, &options.into, &site.assets, !options.draft).await;
        import.note(outcome, None, "/")?;
    }
    redirected.extend(import.retry(waiting, &root).await?);
    match extended.finish(&root).await {
        Ok(pages) => {
            for page in pages {
                import.assets.stored += page.source.all_assets.len();
                let stays_live = import.count(page.source, page.is_new, page.is_changed, page.was_live);
                redirected.extend((!stays_live).then_some((page.source, page.id)));
            }
        }
        Err(Failure::Faults(faults)) => import.faults.extend(faults),
        Err(failure) => return Err(failure),
    }
    if site.pages.iter().any(|page| !page.is_plain()) {
        progress(site.pages.len());
    }
    // After all pages, so that an alias meets the same ones on every run.
    for (page, id) in redirected {
        import.aliases(page, id).await.map_err(Failure::Service)?;
    }
    if options.languages && import.faults.is_empty() {
        import.link_languages(site).await?;
    }
    let Import { mut summary, mut faults, assets, .. } = import;
    summary.assets = assets.stored;
    summary.warnings.extend(assets.warnings);
    faults.sort();
    faults.dedup();
    summary.warnings.sort();
    summary.warnings.dedup();
    if faults.is_empty() { Ok(summary) } else { Err(Failure::Faults(faults)) }
}

/// What a link to the section that is imported into starts with. In a standalone site, that is not its path.
pub(crate) async fn root_address(ctx: &Context, into: &Path) -> Result<String, Error> {
    let top = section::find(ctx, &Lookup::path(&into.encoded())).await?;
    let url = top.as_ref().map_or("", |top| top.url());
    let path = url.split_once("://").map_or(url, |(_, rest)| rest.find('/').map_or("", |slash| &rest[slash..]));
    Ok(path.trim_end_matches('/').into())
}

struct Import<'a> {
    ctx: &'a Context,
    options: &'a Options,
    summary: Summary,
    faults: Vec<Fault>,
    assets: Assets,
}

impl Import<'_> {
    fn path(&self, relative: &str) -> String {
        format!("{}{relative}", self.options.into.encoded().trim_end_matches('/'))
    }

    /// Turns an error about the input into faults at the lines that caused it.
    fn note<T>(
        &mut self,
        outcome: Result<T, Error>,
        page: Option<&SourcePage>,
        path: &str,
    ) -> Result<Option<T>, Failure> {
        let error = match outcome {
            Ok(value) => return Ok(Some(value)),
            Err(error) if error.code == Code::Internal => return Err(Failure::Service(error)),
            Err(error) => error,
        };
        let file = page.map_or_else(|| PathBuf::from(format!(".{path}")), |page| page.file.clone());
        self.faults.extend(faults_of(error, &file, page));
        Ok(None)
    }

    fn warn(&mut self, page: &SourcePage, key: &str, message: String) {
        self.summary.warnings.push(Fault { file: page.file.clone(), line: page.line_of(key), message });
    }

    async fn section(&self, source: &SourceSection) -> Result<(), Error> {
        // Sections have no drafts: their titles would show at once.
        let shown = |text: &Option<String>| text.clone().filter(|_| !self.options.draft).map(Some);
        let input =
            SectionInput { title: shown(&source.title), description: shown(&source.description), ..Default::default() };
        section::save(self.ctx, &self.path(&source.path), input).await.map(drop)
    }

    /// Gives the page's id, unless its aliases are to be left alone.
    async fn page(&mut self, source: &SourcePage, root: &str) -> Result<Option<i64>, Error> {
        let (path, publish) = (self.path(&source.path), !(source.draft || self.options.draft));
        let present = page::find(self.ctx, &Lookup::path(&path), &View::at(Stage::Draft)).await?;
        let present = present.filter(|page| Path::parse(page.path()) == Path::parse(&path));
        let mut input = input(source, root);
        if typed::apply(&mut input, &self.ctx.model(), &self.options.into).is_none()
            && let Some(name) = typed::named(&source.attributes).filter(|name| name.starts_with(char::is_uppercase))
        {
            self.warn(source, "type", format!("there is no content type {name}, so `type` and `data` are attributes"));
        }
        let was_live = present.as_ref().is_some_and(|page| page.live_revision().is_some());
        if was_live && !publish {
            (input.position, input.published_at) = (None, None);
        }

        let before = self.ctx.change_count();
        // Assets join the draft before it goes live, so that text and files make one revision.
        let at_once = publish && source.assets.is_empty();
        let save = Save { path, input, expected_revision: None, publish: at_once, origin: Origin::Import };
        let saved = page::save(self.ctx, save).await?;
        self.assets.store(self.ctx, saved.id(), &source.assets).await?;
        if publish && !at_once {
            page::publish(self.ctx, &saved.id().to_string()).await?;
        }
        let stays_live = self.count(source, present.is_none(), self.ctx.change_count() > before, was_live);
        Ok((!stays_live).then_some(saved.id()))
    }

    /// Counts a page that has been saved, and tells whether it is a live one that has only got a draft.
    fn count(&mut self, source: &SourcePage, is_new: bool, is_changed: bool, was_live: bool) -> bool {
        match (is_new, is_changed) {
            (true, _) => self.summary.created += 1,
            (false, true) => self.summary.updated += 1,
            (false, false) => self.summary.unchanged += 1,
        }
        if was_live && source.draft {
            let path = self.path(&source.path);
            self.warn(source, "draft", format!("is marked as a draft, but {path} is live and stays so"));
        }
        let is_draft = source.draft || self.options.draft;
        self.summary.drafts += usize::from(is_draft);
        was_live && is_draft
    }

    async fn link_languages(&mut self, site: &Site) -> Result<(), Failure> {
        let top =
            section::find(self.ctx, &Lookup::path(&self.options.into.encoded())).await.map_err(Failure::Service)?;
        let found =
            crate::languages::find(site, top.as_ref().map_or("", |top| top.locale())).map_err(Failure::Faults)?;
        for (path, locale) in found.sections {
            let input = SectionInput { locale: Some(Some(locale)), ..SectionInput::default() };
            let outcome = section::save(self.ctx, &self.path(&path), input).await;
            self.note(outcome, None, &path)?;
        }
        for group in &found.groups {
            for (index, version) in group.iter().enumerate() {
                let outcome = self.link(version.page, &version.locale, (index > 0).then(|| group[0].page)).await;
                self.note(outcome, Some(version.page), &version.page.path)?;
            }
        }
        Ok(())
    }

    /// The page states its locale, since front matter can give it a path outside its language's section.
    async fn link(&self, page: &SourcePage, locale: &str, source: Option<&SourcePage>) -> Result<(), Error> {
        let path = self.path(&page.path);
        if self.options.draft
            && page::find(self.ctx, &Lookup::path(&path), &View::at(Stage::Published)).await?.is_some()
        {
            return Ok(());
        }
        let translation_of = source.map(|source| Some(self.path(&source.path)));
        let input = PageInput { locale: Some(Some(locale.into())), translation_of, ..PageInput::default() };
        page::save(self.ctx, Save { path, input, origin: Origin::Import, ..Save::default() }).await.map(drop)
    }

    async fn aliases(&mut self, source: &SourcePage, id: i64) -> Result<(), Error> {
        for alias in &source.aliases {
            let before = self.ctx.change_count();
            match redirect::add(self.ctx, &self.path(alias), &id.to_string()).await {
                Ok(_) => self.summary.new_redirects += self.ctx.change_count() - before,
                Err(error) if error.code == Code::Internal => return Err(error),
                Err(error) => self.warn(source, "aliases", format!("the alias {alias} is left out. {}", error.message)),
            }
        }
        Ok(())
    }
}

fn input(source: &SourcePage, root: &str) -> PageInput {
    let body = ContentInput {
        name: "body".into(),
        source: source.body_below(root),
        format: Some(Some(folder::format(source.format))),
        expand_tags: Some(Some(false)),
    };
    PageInput {
        title: Some(Some(source.title.clone())),
        description: Some(source.description.clone()),
        tags: Some(Some(source.tags.clone())),
        attributes: Some((!source.attributes.is_empty()).then(|| source.attributes.clone().into())),
        position: Some(source.weight),
        published_at: Some(source.date),
        contents: Some(Some(vec![body])),
        ..PageInput::default()
    }
}
