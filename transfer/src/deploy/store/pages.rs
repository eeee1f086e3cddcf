//! Pages may refer to each other in a circle. One that names what is still to come is saved twice: as a draft
//! without that, and then whole.

use std::collections::HashSet;

use deckle_service::{
    Context, PageKind, Path, Result,
    content_type::FieldType,
    page::{self, Carried, ContentInput, Origin, PageInput, Save, Vouched},
};
use serde_json::{Map, Value};

use super::{Store, assets};
use crate::{
    deploy::{snapshot::StoredPage, state::PageState, top::Top},
    folder::{BODY, SourcePage},
    import::Failure,
};

pub struct Job<'a> {
    pub source: &'a SourcePage,
    pub path: Path,
    pub wanted: PageState,
    pub present: Option<&'a StoredPage>,
}

impl Job<'_> {
    /// The state of the revision that a save starts from, if that is known.
    fn base(&self) -> Option<&PageState> {
        self.present.filter(|present| !present.held.has_newer_draft).map(|present| &present.state)
    }

    /// Whether others can refer to it before it is saved.
    fn is_settled(&self) -> bool {
        let role =
            |state: &PageState| (state.settings.kind, state.settings.sharing, state.settings.content_type.clone());
        self.base().is_some_and(|base| role(base) == role(&self.wanted))
    }

    fn asset_key(&self, name: &str) -> String {
        crate::deploy::top::key(&format!("{}/{name}", self.path.as_str().trim_end_matches('/')))
    }
}

/// The keys of the pages and assets that cannot be referred to yet.
#[derive(Default)]
struct Awaited {
    pages: HashSet<String>,
    assets: HashSet<String>,
}

impl Store<'_> {
    pub async fn pages(&mut self, mut jobs: Vec<Job<'_>>) -> Result<(), Failure> {
        jobs.sort_by_key(|job| {
            let settings = &job.wanted.settings;
            (settings.kind != Some(PageKind::Template), settings.translation_of.is_some())
        });
        let mut awaited = Awaited::default();
        for job in &jobs {
            awaited.pages.extend((!job.is_settled()).then(|| job.path.key().to_owned()));
            let is_new = |name: &&String| job.base().is_none_or(|base| !base.assets.contains_key(*name));
            awaited.assets.extend(job.wanted.assets.keys().filter(is_new).map(|name| job.asset_key(name)));
        }
        let mut unfinished = Vec::new();
        for job in &jobs {
            let outcome = Box::pin(begin(self.ctx, self.top, job, &awaited)).await;
            if self.note(outcome, &job.source.file, Some(job.source))? == Some(false) {
                unfinished.push(job);
            }
            if self.faults.last().is_none_or(|fault| fault.file != job.source.file) {
                awaited.pages.remove(job.path.key());
                for name in job.wanted.assets.keys() {
                    awaited.assets.remove(&job.asset_key(name));
                }
            }
        }
        self.stop_at_faults()?;
        for job in unfinished {
            let (input, _) = input(self.ctx, self.top, job, &Awaited::default());
            let outcome = Box::pin(save(self.ctx, job, input, !job.wanted.draft)).await;
            self.note(outcome, &job.source.file, Some(job.source))?;
        }
        self.stop_at_faults()
    }
}

async fn save(ctx: &Context, job: &Job<'_>, input: PageInput, publish: bool) -> Result<page::Page> {
    page::save(ctx, Save { path: job.path.encoded(), input, publish, origin: Origin::Import, ..Save::default() }).await
}

/// Tells whether the page is finished.
async fn begin(ctx: &Context, top: &Top, job: &Job<'_>, awaited: &Awaited) -> Result<bool> {
    let (mut input, is_whole) = input(ctx, top, job, awaited);
    if job.present.is_some_and(|present| present.held.has_newer_draft) {
        let newest = page::find(
            ctx,
            &deckle_service::section::Lookup::path(&job.path.encoded()),
            &page::View::at(page::Stage::Draft),
        )
        .await?;
        let names = newest.iter().flat_map(page::contents).map(|content| content.name().to_owned());
        input.remove_contents = names.filter(|name| !job.wanted.contents.contains_key(name)).collect();
    }
    let are_assets_same = job
        .base()
        .map_or(job.present.is_none() && job.wanted.assets.is_empty(), |base| base.assets == job.wanted.assets);
    let draft = save(ctx, job, input, is_whole && are_assets_same && !job.wanted.draft).await?;
    if !are_assets_same {
        assets::store(ctx, job, draft).await?;
        if is_whole && !job.wanted.draft {
            save(ctx, job, PageInput::default(), true).await?;
        }
    }
    Ok(is_whole)
}

/// The input for what can be saved by now, and whether that is all.
///
/// A reference is sent only if it differs, so that one which the caller cannot see stays.
fn input(ctx: &Context, top: &Top, job: &Job<'_>, awaited: &Awaited) -> (PageInput, bool) {
    let (mut is_whole, mut wanted, model) = (true, job.wanted.clone(), ctx.model());
    let mut resolve = |kind: FieldType, written: &str| {
        let waiting = if kind == FieldType::Asset { &awaited.assets } else { &awaited.pages };
        let is_ready = !top.absolute(written).is_ok_and(|path| waiting.contains(path.key()));
        is_whole &= is_ready;
        is_ready.then(|| top.for_service(written))
    };
    let (base, present) = (job.base().map(|it| &it.settings), job.present.map(|it| &it.state.settings));
    let mut reference = |new: &Option<String>, old: Option<&Option<String>>| match new {
        _ if old == Some(new) => None,
        Some(written) => resolve(FieldType::Reference, written).map(Some),
        None => Some(None),
    };
    let new = &job.wanted.settings;
    let template = reference(&new.template, base.map(|old| &old.template));
    let parent = reference(&new.parent, present.map(|old| &old.parent));
    let translation_of = reference(&new.translation_of, present.map(|old| &old.translation_of));

    wanted.rename_in_data(&model, &mut resolve);
    let mut data = wanted.settings.data;
    if let Some(of) = new.content_type.as_ref().and_then(|name| model.named(name)) {
        let (data, old) = (data.get_or_insert_with(Map::new), base.filter(|old| old.content_type == new.content_type));
        for name in of.fields.iter().map(|field| &field.name) {
            if old.is_some_and(|old| {
                old.data.as_ref().and_then(|it| it.get(name)) == new.data.as_ref().and_then(|it| it.get(name))
            }) {
                data.remove(name);
            } else {
                data.entry(name.as_str()).or_insert(Value::Null);
            }
        }
    }

    let trusted = wanted.contents.iter().filter(|(_, content)| content.trusted).map(|(name, _)| name.clone());
    let trusts_data = new.trust_data.is_some();
    let is_said = trusts_data || base.is_none_or(|old| old.trust_data.is_some());
    let carried = Carried {
        author_id: None,
        vouched: Some(Vouched { contents: trusted.collect(), data: is_said.then_some(trusts_data) }),
        first_published: job
            .source
            .settings
            .as_ref()
            .and_then(|it| it.first_published)
            .filter(|_| job.present.is_none()),
        is_incomplete: !is_whole,
    };
    let old_names = job.base().into_iter().flat_map(|base| base.contents.keys());
    let remove_contents = old_names.filter(|name| !wanted.contents.contains_key(*name)).cloned().collect();
    let mut contents = Vec::new();
    for (name, content) in wanted.contents {
        let (format, expand_tags) = (Some(Some(content.format)), Some(Some(content.expand_tags)));
        contents.push(ContentInput { name, source: content.source, format, expand_tags });
    }
    contents.sort_by_key(|content| content.name != BODY);
    let input = PageInput {
        kind: Some(new.kind),
        title: Some(Some(wanted.head.title)),
        description: Some(wanted.head.description),
        tags: Some(Some(wanted.head.tags)),
        attributes: Some(wanted.head.attributes),
        content_type: Some(new.content_type.clone()),
        data: data.map(|data| Some(data.into())),
        access: Some(new.access),
        sharing: Some(new.sharing),
        template,
        locale: Some(new.locale.clone()),
        translation_of,
        parent,
        position: Some(wanted.weight),
        in_menu: Some(new.in_menu),
        searchable: Some(new.searchable),
        published_at: Some(wanted.head.date),
        contents: Some(Some(contents)),
        remove_contents,
        carried,
        ..PageInput::default()
    };
    (input, is_whole)
}
