//! Loading a section into a live site. Everything in it gets a new id, and what referred to the old one follows.

mod ids;
mod links;
mod pages;
mod redirects;
mod revisions;
mod sections;
mod targets;
mod translations;
mod types;
mod users;

use std::sync::Arc;

use deckle_entities::{asset, page, revision, text, trash_item};
use sea_orm::{ColumnTrait, EntityTrait, ModelTrait, QueryFilter};

use super::{
    Progress, Source, Summary, Tally, Unit, malformed,
    restore::store_files,
    table::{self, Table},
};
use crate::{
    Context, Error, Path, Result,
    page::{data::refuse_duplicates, row_at, under},
    path::MAX_PATH,
    section::{Section, Tree, ensure},
    validate,
};
use ids::Ids;

/// The tables whose rows take the time.
const COUNTED: [&str; 3] = ["pages", "texts", "revisions"];

struct Graft<'a> {
    ctx: &'a Context,
    source: &'a dyn Source,
    /// The sections as they were where the dump was taken.
    origin: Tree,
    /// The dumped section among those.
    old_top: Arc<Section>,
    to: Path,
    sections: Ids,
    pages: Ids,
    revisions: Ids,
    texts: Ids,
    assets: Ids,
    trash: Ids,
    users: users::Users,
    types: types::Types,
    tally: Tally<'a>,
    warnings: Vec<String>,
}

/// The archive's section, or its whole site, becomes the section at `into`. By default that is where it was.
pub async fn graft(ctx: &Context, source: &dyn Source, into: Option<&str>, progress: Progress<'_>) -> Result<Summary> {
    ctx.caller().require_admin()?;
    let (origin, from) = (sections::origin(source)?, Path::stored(source.header().section.as_deref().unwrap_or("/")));
    let old_top = origin.at(&from).cloned().ok_or_else(|| malformed("its section is missing"))?;
    let to = into.map_or(Ok(from), |into| validate::path("--into", into))?;
    require_vacant(ctx, &to).await?;
    let types = types::Types::match_up(ctx, source).await?;
    let top = ensure(ctx, &to, None).await?;

    let counts = source.counts();
    let count = |table: &str| counts.get(table).copied().unwrap_or(0);
    let mut graft = Graft {
        ctx,
        source,
        to: top.path().clone(),
        sections: Ids::of_sections(ctx, &origin, &old_top, top.id()).await?,
        pages: Ids::allot(ctx, source, Table::of(page::Entity)).await?,
        revisions: Ids::allot(ctx, source, Table::of(revision::Entity)).await?,
        texts: Ids::allot(ctx, source, Table::of(text::Entity)).await?,
        assets: Ids::allot(ctx, source, Table::of(asset::Entity)).await?,
        trash: Ids::allot(ctx, source, Table::of(trash_item::Entity)).await?,
        users: users::Users::default(),
        tally: Tally::new(progress, Unit::Records, COUNTED.into_iter().map(count).sum()),
        warnings: Vec::new(),
        types,
        origin,
        old_top,
    };
    Box::pin(graft.run(&top)).await?;
    let (sections, users) = (graft.origin.subtree(graft.old_top.id()).len(), graft.users.created);
    let files = store_files(ctx, source, progress).await?;
    Ok(Summary { sections, users, files, warnings: graft.warnings, ..Summary::of(count) })
}

/// Nothing is merged or replaced, so loading the same archive again makes no copies.
async fn require_vacant(ctx: &Context, to: &Path) -> Result<()> {
    let tree = ctx.tree();
    let is_taken = match tree.at(to) {
        None => row_at(ctx, to).await?.is_some(),
        Some(section) => {
            let living = page::Entity::find().filter(page::Column::TrashId.eq(0i64));
            tree.children(section.id()).any(|child| !child.is_trashed())
                || living.filter(page::Column::SectionId.eq(section.id())).one(&ctx.db).await?.is_some()
        }
    };
    if is_taken {
        let remedy = "Give the section another path with --into, or move or trash what is there";
        return Err(Error::conflict(format!("there is content at {to} already, and nothing was loaded. {remedy}")));
    }
    Ok(())
}

impl Graft<'_> {
    async fn run(&mut self, top: &Section) -> Result<()> {
        let ctx = self.ctx;
        let equivalents = self.find_targets().await?;
        self.add_sections(top).await?;
        self.add_members().await?;
        let unmoved = self.add_trash().await?;
        let groups = self.join_translations(equivalents).await?;
        self.add_pages(&groups, &unmoved).await?;
        self.add_assets().await?;
        let rewritten = self.add_texts().await?;
        self.add_revisions(&rewritten).await?;
        self.add_schedules().await?;
        self.add_redirects(&*ctx.section(top.id())?).await?;
        for ids in [&self.sections, &self.pages, &self.revisions, &self.texts, &self.assets, &self.trash] {
            ids.claim(ctx).await?;
        }
        refuse_duplicates(ctx, under("pages", &self.to)).await
    }

    /// Where a path in the dumped section is now. None for one outside it.
    fn moved(&self, path: &Path) -> Option<Path> {
        let from = self.old_top.path();
        from.contains(path).then(|| self.to.join(&path.below(from)))
    }

    /// The same for a path that is to be stored, where one outside stays as it is.
    fn placed(&self, path: &str) -> Result<Path> {
        let path = Path::stored(path);
        let placed = self.moved(&path).unwrap_or(path);
        if placed.length() > MAX_PATH {
            return Err(Error::invalid("--into", format!("would make {placed} longer than {MAX_PATH} characters")));
        }
        Ok(placed)
    }

    async fn insert<M: ModelTrait>(&self, rows: &[M]) -> Result<()> {
        Table::of(M::Entity::default()).insert(self.ctx, rows.iter().map(table::row).collect()).await
    }
}
