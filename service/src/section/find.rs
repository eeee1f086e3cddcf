use std::sync::Arc;

use sea_orm::sea_query::Expr;

use super::{Section, locate_url};
use crate::{
    Context, Error, Listing, Path, Result, Target, Window,
    listing::{By, Sort},
    redirect,
    text::quote,
    validate::{self, Reference},
};

/// The ways of asking for one page or section. Exactly one must be given.
#[derive(Default)]
pub struct Lookup {
    pub path: Option<String>,
    pub id: Option<String>,
    pub url: Option<String>,
}

impl Lookup {
    pub fn path(path: &str) -> Self {
        Self { path: Some(path.into()), ..Self::default() }
    }

    pub(crate) fn reference(&self, ctx: &Context) -> Result<Reference> {
        Ok(match (&self.path, &self.id, &self.url) {
            (Some(path), None, None) => Reference::Path(validate::path("path", path)?),
            (None, Some(id), None) => Reference::Id(validate::id(id)),
            (None, None, Some(url)) => locate_url(&ctx.tree(), url)?.map_or(Reference::Id(None), Reference::Path),
            _ => return Err(Error::invalid("path", "give exactly one of path, id and url")),
        })
    }
}

/// The section, also by an earlier path.
pub async fn find(ctx: &Context, lookup: &Lookup) -> Result<Option<Arc<Section>>> {
    follow(ctx, &lookup.reference(ctx)?).await
}

pub(crate) async fn follow(ctx: &Context, reference: &Reference) -> Result<Option<Arc<Section>>> {
    match (exact(ctx, reference), reference) {
        (None, Reference::Path(path)) => Box::pin(moved_from(ctx, path)).await,
        (found, _) => Ok(found),
    }
}

/// The section that a mutation names. An earlier path is refused: a script that uses it is out of date.
pub(crate) async fn resolve(ctx: &Context, field: &str, text: &str) -> Result<Arc<Section>> {
    let reference = validate::reference(field, text)?;
    if let Some(section) = exact(ctx, &reference) {
        return Ok(section);
    }
    Err(Error::not_found(match follow(ctx, &reference).await? {
        Some(section) => format!("The section {} has moved to {}.", quote(text), section.path()),
        None => format!("There is no section {}.", quote(text)),
    }))
}

fn exact(ctx: &Context, reference: &Reference) -> Option<Arc<Section>> {
    let tree = ctx.unnoted_tree();
    let section = match reference {
        Reference::Path(path) => tree.at(path),
        Reference::Id(id) => tree.get((*id)?),
    };
    let section = section.filter(|section| ctx.caller().sees(section)).cloned();
    match &section {
        Some(section) => ctx.depend_on_section(section),
        None => ctx.depend_on([crate::cache::Key::Sections]),
    }
    section
}

async fn moved_from(ctx: &Context, path: &Path) -> Result<Option<Arc<Section>>> {
    Ok(exact(ctx, &Reference::Id(redirect::target(ctx, Target::Section, path).await?)))
}

pub fn parent(ctx: &Context, section: &Section) -> Option<Arc<Section>> {
    exact(ctx, &Reference::Id(Some(section.row.parent_id?)))
}

/// The sections above this one that the caller may see, from the root down.
pub fn ancestors(ctx: &Context, section: &Section) -> Vec<Arc<Section>> {
    let above = section.lineage.iter().filter(|id| **id != section.id());
    above.filter_map(|id| exact(ctx, &Reference::Id(Some(*id)))).collect()
}

pub fn children(ctx: &Context, section: &Section, window: &Window) -> Result<Listing<Arc<Section>>> {
    let children = ctx.tree().children(section.id()).filter(|child| ctx.caller().sees(child)).cloned().collect();
    let columns = vec![By::Text(Expr::null(), |child: &Arc<Section>| child.path().key())];
    Sort { name: "sections", columns, descending: false }.slice(children, window)
}
