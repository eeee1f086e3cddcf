//! The states of all that is stored at and below a path.

use std::collections::BTreeMap;

use deckle_service::{
    Context, Path, Result,
    page::{self, Page},
    redirect,
    subtree::{self, HeldPage, HeldSection},
};

use super::{
    state::{AssetState, PageState, TypeState, type_of_model},
    top::Top,
};
use crate::{
    digest,
    folder::{
        SourceContent,
        settings::{Head, PageSettings, Point, SectionSettings},
    },
};

/// Pages and sections are by the key of their whole path, and so parents first.
pub struct Snapshot {
    pub pages: BTreeMap<String, StoredPage>,
    pub sections: BTreeMap<String, StoredSection>,
    pub types: BTreeMap<String, TypeState>,
}

pub struct StoredPage {
    pub path: Path,
    pub state: PageState,
    pub held: HeldPage,
}

pub struct StoredSection {
    pub path: Path,
    pub state: SectionSettings,
}

impl StoredPage {
    /// Differs after every edit of the page.
    pub fn stamp(&self) -> String {
        digest::fingerprint(&(&self.held.stamp, &self.state.aliases))
    }
}

impl Snapshot {
    pub async fn take(ctx: &Context, top: &Top) -> Result<Self> {
        let subtree = subtree::read(ctx, &top.0).await?;
        let (mut pages, mut sections, model) = (BTreeMap::new(), BTreeMap::new(), ctx.model());
        for held in subtree.sections {
            let path = held.section.path().clone();
            sections.insert(path.key().to_owned(), StoredSection { path, state: section(ctx, top, held)? });
        }
        let path_of = |held: &HeldPage| Path::parse(held.page.path()).map_err(deckle_service::Error::internal);
        let paths = subtree.pages.iter().map(path_of).collect::<Result<Vec<_>>>()?;
        let taken: std::collections::HashSet<_> = paths.iter().map(|path| path.key().to_owned()).collect();
        for (held, path) in subtree.pages.into_iter().zip(paths) {
            let mut state = page(ctx, top, &held).await?;
            // A folder cannot state the others, so they are not its to remove.
            let is_statable = |alias: &Path| {
                let is_folder = ["/index.html", "/index.htm"].iter().any(|name| alias.key().ends_with(name));
                top.0.contains(alias) && !is_folder && !taken.contains(alias.key())
            };
            let aliases = redirect::of_page(ctx, &held.page).await?;
            let aliases = aliases.iter().filter(|alias| Path::parse(alias).is_ok_and(|alias| is_statable(&alias)));
            state.aliases = aliases.map(|alias| top.written(alias)).collect();
            state.rename_in_data(&model, &mut |_, path| Some(top.written(path)));
            pages.insert(path.key().to_owned(), StoredPage { path, state: state.normal(), held });
        }
        let types = model.all().map(|of| (of.name.clone(), type_of_model(&model, of))).collect();
        Ok(Self { pages, sections, types })
    }
}

fn section(ctx: &Context, top: &Top, held: HeldSection) -> Result<SectionSettings> {
    let section = &held.section;
    let state = SectionSettings {
        path: None,
        title: held.title,
        description: section.description().map(Into::into),
        kind: Some(section.kind()),
        base_url: section.base_url().map(Into::into),
        access: Some(section.own_access()),
        locale: held.locale,
        template: held.template.map(|template| top.written(template.path())),
        plugins: Some(section.own_plugins(ctx)?),
        render: Some(held.render),
    };
    Ok(state.normal())
}

pub fn asset(asset: &deckle_service::asset::Asset) -> (String, AssetState) {
    let focal_point = asset.focal_point().map(|(x, y)| Point { x, y });
    (asset.name().into(), AssetState { sha256: asset.sha256().into(), alt: asset.alt().map(Into::into), focal_point })
}

async fn page(ctx: &Context, top: &Top, held: &HeldPage) -> Result<PageState> {
    let page = &held.page;
    let mut contents = BTreeMap::new();
    for content in page::contents(page) {
        let source = content.source(ctx).await?.to_string();
        let (format, expand_tags, trusted) = (content.format(), content.expands_tags(), content.is_trusted());
        contents.insert(content.name().to_owned(), SourceContent { source, format, expand_tags, trusted });
    }
    let data = page::data::values(ctx, page).await?.and_then(|mut data| data.as_object_mut().map(std::mem::take));
    let written = |other: &Option<Page>| other.as_ref().map(|other| top.written(other.path()));
    let settings = PageSettings {
        kind: Some(page.kind()),
        access: Some(page.own_access()),
        sharing: page.sharing(),
        template: written(&held.template),
        locale: held.locale.clone(),
        translation_of: written(&held.translation_of),
        parent: written(&held.parent),
        in_menu: Some(page.in_menu()),
        searchable: Some(page.is_searchable()),
        content_type: page.content_type().map(|of| of.name.clone()),
        data,
        trust_data: Some(held.is_data_trusted),
        ..PageSettings::default()
    };
    let head = Head {
        title: page.title().into(),
        description: page.description().map(Into::into),
        date: held.given_date,
        tags: page.tags()?,
        attributes: page.attributes()?,
    };
    let (weight, draft) = (page.position(), page.live_revision().is_none());
    let assets = held.assets.iter().map(asset).collect();
    Ok(PageState { head, weight, draft, aliases: Vec::new(), settings, contents, assets })
}
