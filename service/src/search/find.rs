use std::{cmp::Reverse, collections::BTreeMap, sync::Arc};

use foldhash::HashMap;
use sea_orm::sea_query::Expr;
use tokio::sync::OnceCell;

use super::{
    audience::{Audience, Scope},
    document::{self, Fields, Key},
    phrase,
    plan::{Correction, Plan, plan},
    query::{self, Clause, Need, Part},
    rank::{Ranking, Scored, rank},
    snippet::{Marks, snippet},
};
use crate::{
    Context, Error, Listing, Result, Window,
    listing::{self, By, Sort},
    page::{self, Cohort, Page, Stage},
    section::Section,
};

/// A longer text is searched for its snippet off the async workers.
const INLINE_BYTES: usize = 64 << 10;

pub struct Found {
    pub hits: Listing<Hit>,
    /// Over all hits, most first.
    pub types: Vec<(String, i64)>,
    pub sections: Vec<(Arc<Section>, i64)>,
    pub corrections: Vec<Correction>,
}

#[derive(Clone)]
pub struct Hit {
    pub page: Page,
    pub score: f32,
    pub kind: String,
    ordinal: i32,
    shared: Arc<Shared>,
}

/// What the hits of one answer load together.
struct Shared {
    stage: Stage,
    pages: Vec<i64>,
    marks: Marks,
    texts: OnceCell<HashMap<Key, Arc<str>>>,
}

/// Best first. The bits of a positive float are in the order of its value.
type Position = (Reverse<u32>, Key);

/// The part of a ranking that was asked for, and what is said about the whole.
struct Excerpt {
    picked: Vec<(Position, String)>,
    total: usize,
    types: BTreeMap<String, i64>,
    sections: BTreeMap<i64, i64>,
    marks: Marks,
    corrections: Vec<Correction>,
}

pub async fn find(ctx: &Context, query: &str, scope: &Scope, window: &Window) -> Result<Found> {
    query::check_length(query)?;
    let columns = vec![
        By::Number(Expr::null(), |hit: &Hit| hit.score.to_bits().into()),
        By::Number(Expr::null(), |hit: &Hit| hit.page.id()),
        By::Number(Expr::null(), |hit: &Hit| hit.ordinal.into()),
    ];
    let sort = Sort { name: "search", columns, descending: false };
    let (size, after) = sort.start(window)?;
    let excerpt =
        excerpt(ctx, Arc::new(query::parse(query)), scope, size + 1, after.as_deref().and_then(position)).await?;

    let ids: Vec<_> = excerpt.picked.iter().map(|((_, (page, _)), _)| *page).collect();
    let stage = scope.view.stage;
    let loaded = if ids.is_empty() { Vec::new() } else { page::load_ids(ctx, stage, ids.clone()).await? };
    let pages: HashMap<_, _> = Cohort::of(loaded, &scope.view).into_iter().map(|page| (page.id(), page)).collect();
    let shared = Arc::new(Shared { stage, pages: ids, marks: excerpt.marks, texts: OnceCell::new() });
    let hit = |((Reverse(bits), (id, ordinal)), kind): (Position, String)| {
        Some(Hit { page: pages.get(&id)?.clone(), score: f32::from_bits(bits), kind, ordinal, shared: shared.clone() })
    };
    let hits = sort.finish(excerpt.picked.into_iter().filter_map(hit).collect(), window, excerpt.total as i64)?;
    let mut types = Vec::from_iter(excerpt.types);
    types.sort_by_key(|(_, count)| Reverse(*count));
    let sections = excerpt.sections.into_iter().map(|(id, count)| Ok((ctx.section(id)?, count)));
    let mut sections = sections.collect::<Result<Vec<_>>>()?;
    sections.sort_by(|(a, more), (b, fewer)| fewer.cmp(more).then_with(|| a.path().key().cmp(b.path().key())));
    Ok(Found { hits, types, sections, corrections: excerpt.corrections })
}

/// The ids of the pages of the best hits, without loading anything about them.
pub async fn best_pages(ctx: &Context, query: &str, scope: &Scope, count: usize) -> Result<Vec<i64>> {
    query::check_length(query)?;
    let excerpt = excerpt(ctx, Arc::new(query::parse(query)), scope, count, None).await?;
    Ok(excerpt.picked.into_iter().map(|((_, (page, _)), _)| page).collect())
}

fn position(keys: &[listing::Key]) -> Option<Position> {
    let [listing::Key::Number(bits), listing::Key::Number(page), listing::Key::Number(ordinal)] = *keys else {
        return None;
    };
    Some((Reverse(bits as u32), (page, ordinal as i32)))
}

async fn excerpt(
    ctx: &Context,
    clauses: Arc<Vec<Clause>>,
    scope: &Scope,
    count: usize,
    after: Option<Position>,
) -> Result<Excerpt> {
    let audience = Audience::of(ctx, scope).await?;
    let passes = clauses.iter().map(|clause| if matches!(clause.part, Part::Word(_)) { 1 } else { 50 }).sum();
    let attempt = |is_last: bool| {
        let clauses = clauses.clone();
        audience.run(passes, move |audience| {
            let plan = plan(audience, &clauses);
            let Ranking { matches, unread } = rank(audience, &plan.steps);
            if unread.is_empty() || is_last { Ok(pick(audience, plan, &matches, count, after)) } else { Err(unread) }
        })
    };
    match attempt(false).await? {
        Ok(excerpt) => Ok(excerpt),
        Err(unread) => {
            phrase::read(ctx, &audience, scope.view.stage, unread).await?;
            attempt(true).await?.map_err(|_| Error::internal("a search did not end"))
        }
    }
}

fn pick(audience: &Audience, plan: Plan, matches: &[Scored], count: usize, after: Option<Position>) -> Excerpt {
    let index = &audience.index;
    let position = |(slot, score): &Scored| (Reverse(score.to_bits()), index.slots[*slot as usize].key);
    // Any edit shifts every score a little, so go on from where the cursor's own hit is now.
    let after = after.map(|cursor| matches.iter().map(position).find(|(_, key)| *key == cursor.1).unwrap_or(cursor));
    let (mut best, mut counts) = (std::collections::BinaryHeap::new(), vec![0; index.classes.len()]);
    for found in matches {
        let (position, class) = (position(found), index.slots[found.0 as usize].class.unwrap_or_default() as usize);
        counts[class] += 1;
        let is_better = best.len() < count || best.peek().is_some_and(|(worst, _)| position < *worst);
        if is_better && after.is_none_or(|after| position > after) {
            best.push((position, class));
            if best.len() > count {
                best.pop();
            }
        }
    }
    let (mut types, mut sections) = (BTreeMap::new(), BTreeMap::new());
    for (class, count) in index.classes.iter().zip(counts).filter(|(_, count)| *count > 0) {
        *types.entry(class.traits.kind.clone()).or_default() += count;
        *sections.entry(class.traits.section_id).or_default() += count;
    }
    let mut marks = Marks::default();
    for (clause, step) in plan.steps.iter().enumerate().filter(|(_, step)| step.need != Need::Excluded) {
        let entries = step.groups.iter().flatten().map(|id| index.dictionary.entry(*id));
        let kept = entries.filter(|entry| !step.dropped_in.contains(&entry.language));
        marks.extend(kept.map(|entry| (entry.text.as_ref().into(), clause)));
    }
    let picked = best.into_sorted_vec().into_iter().map(|(at, class)| (at, index.classes[class].traits.kind.clone()));
    Excerpt { picked: picked.collect(), total: matches.len(), types, sections, marks, corrections: plan.corrections }
}

impl Hit {
    async fn text(&self, ctx: &Context) -> Result<Arc<str>> {
        let load = || async {
            let texts = document::texts(ctx, self.shared.stage, self.shared.pages.clone()).await?;
            Result::<_>::Ok(texts.into_iter().map(|(key, _, text)| (key, text.into())).collect())
        };
        let texts = self.shared.texts.get_or_try_init(load).await?;
        Ok(texts.get(&(self.page.id(), self.ordinal)).cloned().unwrap_or_default())
    }

    pub async fn title(&self, ctx: &Context) -> Result<String> {
        if self.ordinal == 0 {
            self.page.shown_title(ctx).await
        } else {
            Ok(Fields::of(&self.text(ctx).await?).title.into())
        }
    }

    pub async fn url(&self, ctx: &Context) -> Result<String> {
        if self.ordinal == 0 {
            self.page.shown_url(ctx).await
        } else {
            Ok(Fields::of(&self.text(ctx).await?).url.into())
        }
    }

    pub async fn snippet(&self, ctx: &Context) -> Result<String> {
        let (text, shared) = (self.text(ctx).await?, self.shared.clone());
        if text.len() <= INLINE_BYTES {
            return Ok(snippet(&text, &shared.marks));
        }
        tokio::task::spawn_blocking(move || snippet(&text, &shared.marks)).await.map_err(Error::internal)
    }
}
