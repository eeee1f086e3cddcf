//! A section's pages and sections as a tree, from one query.

use std::{collections::HashMap, sync::Arc};

use deckle_entities::{
    page::{Column, UNSET},
    revision,
};
use sea_orm::sea_query::ExprTrait;
use tokio::sync::OnceCell;

use crate::{
    Context, PageKind, Result,
    cache::Key,
    page::{self, Page, View},
    path::INDEX,
    plugin::hooks::{PageUrl, RecordTitle},
    section::Section,
    store::by_cells,
};

struct Listed {
    id: i64,
    section_id: i64,
    parent_id: Option<i64>,
    name: String,
    path: String,
    path_key: String,
    position: i64,
    in_menu: bool,
    title: String,
}

by_cells!(Listed { id, section_id, parent_id, name, path, path_key, position, in_menu, title });

/// A page, or a section with its index page if it has one.
struct Node {
    section: Arc<Section>,
    stands_for_section: bool,
    page: Option<Listed>,
    children: Vec<usize>,
    depth: usize,
}

struct Outline {
    /// The first is the section that was asked for.
    nodes: Vec<Node>,
    view: View,
    /// Whole pages are loaded only if they are asked for, a level at a time.
    levels: Vec<OnceCell<HashMap<i64, Page>>>,
}

#[derive(Clone)]
pub struct Item {
    outline: Arc<Outline>,
    index: usize,
}

impl Item {
    fn node(&self) -> &Node {
        &self.outline.nodes[self.index]
    }

    pub async fn title(&self, ctx: &Context) -> Result<String> {
        let Some(listed) = &self.node().page else { return self.node().section.shown_title(ctx).await };
        if ctx.cms.plugins().has::<RecordTitle>()
            && let Some(page) = self.page(ctx).await?
        {
            return page.shown_title(ctx).await;
        }
        Ok(listed.title.clone())
    }

    pub fn path(&self) -> &str {
        self.node().page.as_ref().map_or(self.node().section.path().as_str(), |page| &page.path)
    }

    pub async fn url(&self, ctx: &Context) -> Result<String> {
        if ctx.cms.plugins().has::<PageUrl>()
            && let Some(page) = self.page(ctx).await?
        {
            return page.shown_url(ctx).await;
        }
        Ok(page::url(&self.node().section, self.node().page.as_ref().map_or(INDEX, |page| &page.name)))
    }

    pub fn section(&self) -> Option<&Arc<Section>> {
        self.node().stands_for_section.then_some(&self.node().section)
    }

    pub(crate) fn has_page(&self) -> bool {
        self.node().page.is_some()
    }

    pub fn children(&self) -> Vec<Self> {
        self.node().children.iter().map(|&index| Self { outline: self.outline.clone(), index }).collect()
    }

    pub async fn page(&self, ctx: &Context) -> Result<Option<Page>> {
        let (Some(listed), depth) = (&self.node().page, self.node().depth) else { return Ok(None) };
        let Outline { nodes, view, levels } = &*self.outline;
        let ids = || nodes.iter().filter(|it| it.depth == depth).filter_map(|it| Some(it.page.as_ref()?.id)).collect();
        Ok(levels[depth].get_or_try_init(|| page::related(ctx, view, ids())).await?.get(&listed.id).cloned())
    }
}

/// Every page of the section's site that lies in or below it, arranged as the paths are.
pub async fn site_map(ctx: &Context, section: &Arc<Section>, view: &View) -> Result<Vec<Item>> {
    let (nodes, parents) = nodes(ctx, section, view).await?;
    Ok(arrange(nodes, &parents, view, |_| true))
}

/// The site map without the pages that are not `in_menu`, and with pages moved below their `parent`.
pub async fn menu(ctx: &Context, section: &Arc<Section>, view: &View) -> Result<Vec<Item>> {
    let (nodes, mut parents) = nodes(ctx, section, view).await?;
    let pages = || nodes.iter().enumerate().filter_map(|(index, node)| Some((index, node.page.as_ref()?)));
    let is_top = |page: &Listed| page.path_key == section.path().key();
    let by_id: HashMap<_, _> = pages().map(|(index, page)| (page.id, if is_top(page) { 0 } else { index })).collect();
    for (index, page) in pages().filter(|(_, page)| !is_top(page)) {
        let Some(&parent) = page.parent_id.and_then(|id| by_id.get(&id)) else { continue };
        // Moving sections can put a page's parent below it.
        if !std::iter::successors(Some(parent), |&at| (at != 0).then(|| parents[at])).any(|above| above == index) {
            parents[index] = parent;
        }
    }
    Ok(arrange(nodes, &parents, view, |node| node.page.as_ref().is_none_or(|page| page.in_menu)))
}

/// The nodes, and for each the index of the section that it lies in.
async fn nodes(ctx: &Context, top: &Arc<Section>, view: &View) -> Result<(Vec<Node>, Vec<usize>)> {
    let node = |section: &Arc<Section>, stands_for_section, page| Node {
        section: section.clone(),
        stands_for_section,
        page,
        children: Vec::new(),
        depth: 0,
    };
    let (mut nodes, mut parents) = (vec![node(top, true, None)], vec![0]);
    // A section that the caller cannot see passes on its parent's place to what they can see below it.
    let mut places = HashMap::from([(top.id(), 0)]);
    let tree = ctx.tree();
    for section in tree.subtree(top.id()).into_iter().skip(1).filter(|section| section.site_id == top.site_id) {
        let mut place = section.row.parent_id.and_then(|id| places.get(&id)).copied().unwrap_or(0);
        if ctx.caller().sees(section) {
            parents.push(place);
            place = nodes.len();
            nodes.push(node(section, true, None));
        }
        places.insert(section.id(), place);
    }
    for page in listed(ctx, top, view).await? {
        let (Some(&place), Some(section)) = (places.get(&page.section_id), tree.get(page.section_id)) else { continue };
        if page.name == INDEX && place != 0 {
            nodes[place].page = Some(page);
        } else {
            parents.push(place);
            nodes.push(node(section, false, Some(page)));
        }
    }
    Ok((nodes, parents))
}

async fn listed(ctx: &Context, top: &Section, view: &View) -> Result<Vec<Listed>> {
    use Column::{Id, InMenu, Name, ParentId, Path, PathKey, Position, SectionId};
    let condition = page::column(Column::Kind).eq(PageKind::Page).and(page::under("pages", top.path()));
    let mut query = page::readable(ctx, view.stage, condition).await?;
    query
        .columns([Id, SectionId, ParentId, Name, Path, PathKey, Position, InMenu].map(|column| ("pages", column)))
        .column((revision::Entity, revision::Column::Title));
    ctx.depend_on([Key::Places, Key::Titles]);
    let mut pages: Vec<Listed> = ctx.db.cells(&query).await?;
    pages.sort_by(|a, b| a.path_key.cmp(&b.path_key));
    Ok(pages)
}

fn arrange(mut nodes: Vec<Node>, parents: &[usize], view: &View, shown: impl Fn(&Node) -> bool) -> Vec<Item> {
    let mut children = vec![Vec::new(); nodes.len()];
    for index in (1..nodes.len()).filter(|&index| shown(&nodes[index])) {
        children[parents[index]].push(index);
    }
    let mut reached = vec![0];
    let mut next = 0;
    while let Some(&parent) = reached.get(next) {
        for &child in &children[parent] {
            nodes[child].depth = nodes[parent].depth + 1;
            reached.push(child);
        }
        next += 1;
    }
    // From the leaves up, so that a section with no page anywhere below it is left out.
    for &parent in reached.iter().rev() {
        let mut kept = std::mem::take(&mut children[parent]);
        kept.retain(|&child| nodes[child].page.is_some() || !nodes[child].children.is_empty());
        kept.sort_by_key(|&child| match &nodes[child] {
            Node { page: Some(page), stands_for_section: false, .. } if page.name == INDEX => (i64::MIN, ""),
            Node { page: Some(page), .. } => (page.position, page.path_key.as_str()),
            Node { section, .. } => (UNSET, section.path().key()),
        });
        nodes[parent].children = kept;
    }
    let levels = (0..=nodes.iter().map(|node| node.depth).max().unwrap_or(0)).map(|_| OnceCell::new()).collect();
    Item { outline: Arc::new(Outline { nodes, view: view.clone(), levels }), index: 0 }.children()
}
