//! What there is to export.

use std::{collections::HashMap, sync::Arc};

use deckle_entities::{page::Column, redirect};
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder, sea_query::ExprTrait};

use super::Export;
use crate::{
    PageKind, Path, Result, Target,
    page::{self, Stage, View},
    plugin::hooks::PageUrl,
};

const PAGES_AT_ONCE: usize = 500;

pub struct Survey {
    /// The ids of the public pages in the section, by path.
    pub pages: Vec<i64>,
    pub redirects: Vec<Redirect>,
}

/// A path in the section that leads to a public page.
pub struct Redirect {
    pub from: Path,
    pub url: Arc<str>,
}

impl Export {
    /// It must come before any render, which needs the address of every page.
    pub async fn survey(&self) -> Result<Survey> {
        let ctx = &self.ctx;
        let is_page = ExprTrait::eq(page::column(Column::Kind), PageKind::Page);
        let mut query = page::readable(ctx, Stage::Published, is_page).await?;
        query.columns([Column::PathKey, Column::Id, Column::SectionId, Column::Name].map(|it| ("pages", it)));
        let (mut places, mut urls) = (Vec::new(), HashMap::<i64, (i64, Arc<str>)>::new());
        for row in ctx.db.query_all(&query).await? {
            let (key, id, section_id, name): (String, i64, i64, String) = row.try_get_many_by_index()?;
            let section = ctx.section(section_id)?;
            urls.insert(id, (section.site_id, page::url(&section, &name).into()));
            places.push((key, id));
        }
        places.sort();
        for batch in places.chunks(PAGES_AT_ONCE).filter(|_| ctx.cms.plugins().has::<PageUrl>()) {
            let ids = batch.iter().map(|(_, id)| *id).collect();
            for (id, page) in page::related(ctx, &View::at(Stage::Published), ids).await? {
                urls.insert(id, (page.section().site_id, page.shown_url(ctx).await?.into()));
            }
        }

        let of_pages = redirect::Entity::find().filter(ColumnTrait::eq(&redirect::Column::Target, Target::Page));
        let (tree, mut redirects, mut by_path) = (ctx.tree(), Vec::new(), HashMap::new());
        for row in of_pages.order_by_asc(redirect::Column::PathKey).all(&ctx.db).await? {
            let (from, Some(target)) = (Path::stored(&row.path), urls.get(&row.target_id)) else { continue };
            if self.top.contains(&from) && ctx.caller().sees(&*tree.nearest(&from)?) {
                redirects.push(Redirect { from, url: target.1.clone() });
            }
            by_path.insert(row.path_key, target.clone());
        }
        let within = places.iter().filter(|(key, _)| self.top.contains(&Path::stored(key)));
        let pages = within.map(|(_, id)| *id).collect();
        by_path.extend(places.into_iter().filter_map(|(key, id)| Some((key, urls.remove(&id)?))));
        if let Some(exporting) = ctx.exporting() {
            exporting.urls.get_or_init(|| by_path);
        }
        Ok(Survey { pages, redirects })
    }
}
