//! Links and includes that lead nowhere.

use std::collections::HashMap;

use deckle_entities::{LinkKind, link, page::Column};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, sea_query::Expr};

use super::{
    recorded::{self, Recorded},
    resolve::locate,
};
use crate::{
    Context, Error, Listing, PageKind, Path, Result, Window,
    listing::{By, Sort},
    page::{self, Page, Stage, View, related, under},
    store::among,
    validate,
};

#[derive(Clone)]
pub struct BrokenLink {
    pub page: Page,
    pub content: String,
    pub line: i32,
    pub target: String,
    /// Whether `target` names a content and not a page.
    pub is_include: bool,
}

/// Those in the pages within the caller's keys. A link to a page that they may not read is among them, so that
/// writing a link does not tell whether such a page exists.
pub async fn broken(ctx: &Context, below: Option<&str>, stage: Stage, window: &Window) -> Result<Listing<BrokenLink>> {
    ctx.caller().require_any_key()?;
    let below = below.map_or_else(|| Ok(Path::root()), |path| validate::path("under", path))?;
    let pages = sea_orm::sea_query::ExprTrait::and(ctx.held(("pages", Column::SectionId)), under("pages", &below));
    let all = recorded::load(ctx, stage, pages, link::Column::Kind.ne(LinkKind::Tag)).await?;
    let (includes, links): (Vec<_>, Vec<_>) = all.into_iter().partition(|it| it.link.kind == LinkKind::Include);
    let view = View::at(stage);
    let mut broken = without_assets(ctx, &view, dangling(ctx, stage, links).await?).await?;
    broken.extend(missing(ctx, &view, includes).await?);

    let columns = vec![
        By::Text(Expr::null(), |it: &Recorded| &it.page_path),
        By::Number(Expr::null(), |it: &Recorded| it.link.number),
    ];
    let listing = Sort { name: "broken links", columns, descending: false }.slice(broken, window)?;
    let pages = holders(ctx, &view, &listing.items).await?;
    let shown = |Recorded { link, .. }: Recorded| {
        let page = pages.get(&link.page_id).cloned().ok_or_else(|| Error::internal("a link has lost its page"))?;
        let is_include = link.kind == LinkKind::Include;
        Ok(BrokenLink { page, content: link.content, line: link.line, target: link.target, is_include })
    };
    listing.convert(|items| items.into_iter().map(shown).collect())
}

/// The links to nowhere in these revisions, by page and in the order that they are written.
pub async fn broken_on<'a>(ctx: &Context, stage: Stage, pages: &'a [Page]) -> Result<Vec<(&'a Page, link::Model)>> {
    let pages: HashMap<_, _> = pages.iter().map(|page| (page.stored_revision().id, page)).collect();
    let theirs = link::Entity::find().filter(among(link::Column::RevisionId, pages.keys().copied()));
    let mut links = theirs.all(&ctx.db).await?;
    links.sort_by_key(|link| (link.page_id, link.number));
    let links = links.into_iter().filter_map(|link| Some(Recorded::on(pages.get(&link.revision_id)?, link))).collect();
    let broken = without_assets(ctx, &View::at(stage), dangling(ctx, stage, links).await?).await?;
    Ok(broken.into_iter().filter_map(|it| Some((*pages.get(&it.link.revision_id)?, it.link))).collect())
}

async fn holders(ctx: &Context, view: &View, links: &[Recorded]) -> Result<HashMap<i64, Page>> {
    related(ctx, view, links.iter().map(|it| it.link.page_id).collect()).await
}

async fn dangling(ctx: &Context, stage: Stage, links: Vec<Recorded>) -> Result<Vec<Recorded>> {
    let (mut internal, mut targets) = (Vec::new(), Vec::new());
    for link in links {
        if let Some(target) = link.target(ctx)? {
            internal.push(link);
            targets.push(target);
        }
    }
    let found = locate(ctx, stage, &targets).await?;
    Ok(internal.into_iter().zip(found).filter(|(_, id)| id.is_none()).map(|(link, _)| link).collect())
}

/// Leaves out the links that name one of their page's assets.
async fn without_assets(ctx: &Context, view: &View, links: Vec<Recorded>) -> Result<Vec<Recorded>> {
    let (pages, mut rest) = (holders(ctx, view, &links).await?, Vec::new());
    for it in links {
        match pages.get(&it.link.page_id).filter(|_| it.link.kind == LinkKind::Address) {
            Some(page) if crate::asset::embedded(ctx, page, &it.link.target, &mut 0).await?.is_some() => {}
            _ => rest.push(it),
        }
    }
    Ok(rest)
}

async fn missing(ctx: &Context, view: &View, mut includes: Vec<Recorded>) -> Result<Vec<Recorded>> {
    // What a template or library includes is looked for from the page that uses it.
    includes.retain(|include| include.page_kind == PageKind::Page);
    let pages = holders(ctx, view, &includes).await?;
    let mut missing = Vec::new();
    for include in includes {
        if let Some(holder) = pages.get(&include.link.page_id)
            && page::content(ctx, holder, &include.link.target).await?.is_none()
        {
            missing.push(include);
        }
    }
    Ok(missing)
}
