//! The documents that one search is over. Nothing else has any effect on its answer.

use std::sync::Arc;

use foldhash::HashMap;

use super::index::{Class, EntryId, Index, LanguageId, SlotId, Snapshot};
use crate::{
    Context, Error, Result, locale,
    page::{self, Stage, View},
    preview::Preview,
    section::{self, Section, Tree},
    validate,
};

/// With more than this, a search leaves the async workers.
const MOST_INLINE_WORK: usize = 200_000;

/// Where to search.
pub struct Scope {
    /// With all below it.
    pub section: Option<String>,
    pub kind: Option<String>,
    pub view: View,
}

pub struct Audience {
    pub index: Snapshot,
    open_classes: Vec<bool>,
    /// The slots on which `page_authorize` handlers or a preview differ from their class.
    exceptions: HashMap<SlotId, bool>,
    pub languages: Vec<LanguageId>,
    pub size: f32,
    /// Of the text and of the heading.
    pub mean_lengths: [f32; 2],
}

impl Audience {
    pub async fn of(ctx: &Context, scope: &Scope) -> Result<Arc<Self>> {
        let top = match &scope.section {
            Some(text) => Some(section::follow(ctx, &validate::reference("section", text)?).await?),
            None => None,
        };
        let rulings = page::rulings_on_all(ctx, scope.view.stage).await?;
        let index = ctx.cms.0.search.current(ctx).await?;
        let tree = ctx.tree();
        let is_wanted = |class: &Class, is_previewed: bool| {
            let within = |section: &Arc<Section>| {
                top.as_ref().is_none_or(|top| top.as_ref().is_some_and(|top| section.is_within(top.id())))
            };
            let is_at_stage = |section: &Section| match scope.view.stage {
                _ if is_previewed => class.traits.is_newest,
                Stage::Published => class.traits.is_live,
                Stage::Draft => class.traits.is_newest && ctx.caller().holds(section),
            };
            class.slots > 0
                && tree.get(class.traits.section_id).is_some_and(|section| within(section) && is_at_stage(section))
                && scope.kind.as_ref().is_none_or(|kind| *kind == class.traits.kind)
                && scope.view.locale.as_ref().is_none_or(|wanted| is_akin(wanted, &class.traits.locale))
        };
        // The index can be ahead of the request, and a page must not show by the rules of a section that has closed.
        let is_cleared = |class: &Class| {
            let by = |tree: &Tree| {
                tree.get(class.traits.section_id)
                    .is_some_and(|section| ctx.caller().reads(class.traits.access, section))
            };
            by(&tree) && (index.tree.version == tree.version || by(&index.tree))
        };
        let open_classes = index.classes.iter().map(|class| is_wanted(class, false) && is_cleared(class)).collect();
        let (preview, mut verdicts) = (ctx.caller().preview(), HashMap::default());
        verdicts.extend(preview.into_iter().flat_map(Preview::verdicts));
        verdicts.extend(rulings.into_iter().map(|(page, verdict)| (page, Some(verdict))));
        let mut exceptions = HashMap::default();
        for (page, verdict) in verdicts {
            let is_previewed = preview.is_some_and(|preview| preview.newest.contains(&page));
            let is_open =
                |class: &Class| is_wanted(class, is_previewed) && verdict.unwrap_or_else(|| is_cleared(class));
            exceptions.extend(index.slots_of(page).map(|slot| (slot, class_of(&index, slot).is_some_and(is_open))));
        }
        Ok(Arc::new(Self::measure(index, open_classes, exceptions)))
    }

    fn measure(index: Snapshot, open_classes: Vec<bool>, mut exceptions: HashMap<SlotId, bool>) -> Self {
        let mut counts: Vec<_> = (index.classes.iter().zip(&open_classes))
            .map(|(class, is_open)| if *is_open { (i64::from(class.slots), class.lengths) } else { (0, [0; 2]) })
            .collect();
        exceptions.retain(|slot, verdict| {
            let slot = &index.slots[*slot as usize];
            let Some(class) = slot.class.filter(|class| open_classes[*class as usize] != *verdict) else {
                return false;
            };
            let ((count, lengths), sign) = (&mut counts[class as usize], if *verdict { 1 } else { -1 });
            *count += sign;
            *lengths = [0, 1].map(|field| lengths[field].saturating_add_signed(sign * i64::from(slot.lengths[field])));
            true
        });
        let size = counts.iter().map(|(count, _)| count).sum::<i64>() as f32;
        let mean =
            |field: usize| counts.iter().map(|(_, lengths)| lengths[field]).sum::<u64>().max(1) as f32 / size.max(1.0);
        let present = index.classes.iter().zip(&counts).filter(|(_, (count, _))| *count > 0);
        let mut languages: Vec<_> = present.map(|(class, _)| class.language).collect();
        languages.sort_unstable();
        languages.dedup();
        Self { mean_lengths: [mean(0), mean(1)], index, open_classes, exceptions, languages, size }
    }

    pub fn has(&self, slot: SlotId) -> bool {
        let by_class = self.index.slots[slot as usize].class.is_some_and(|class| self.open_classes[class as usize]);
        if self.exceptions.is_empty() { by_class } else { self.exceptions.get(&slot).copied().unwrap_or(by_class) }
    }

    /// The slots that hold a term.
    pub fn holding(&self, entry: EntryId) -> impl Iterator<Item = SlotId> {
        self.index.dictionary.entry(entry).postings().map(|(slot, _)| slot).filter(|slot| self.has(*slot))
    }

    /// Whether any of them holds the term. Only such terms may shape an answer.
    pub fn knows(&self, entry: EntryId) -> bool {
        self.holding(entry).next().is_some()
    }

    pub fn class(&self, slot: SlotId) -> Option<&Class> {
        class_of(&self.index, slot)
    }

    /// Runs work that goes through the index about `passes` times.
    pub async fn run<T: Send + 'static>(
        self: &Arc<Self>,
        passes: usize,
        work: impl FnOnce(&Self) -> T + Send + 'static,
    ) -> Result<T> {
        if self.index.slots.len().saturating_mul(passes) <= MOST_INLINE_WORK {
            return Ok(work(self));
        }
        let audience = self.clone();
        tokio::task::spawn_blocking(move || work(&audience)).await.map_err(Error::internal)
    }
}

fn class_of(index: &Index, slot: SlotId) -> Option<&Class> {
    index.slots[slot as usize].class.map(|class| &index.classes[class as usize])
}

/// `es-MX` finds pages in `es`, and `es` those in `es-MX`.
fn is_akin(wanted: &str, own: &str) -> bool {
    locale::chain(wanted).any(|tag| tag == own) || locale::chain(own).any(|tag| tag == wanted)
}
