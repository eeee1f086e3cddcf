//! Groups of translations, whose members may lie on both sides of the section's edge.

use std::collections::{BTreeMap, HashMap};

use deckle_entities::page::{Column, Entity, Model};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use super::{Graft, targets::Equivalents};
use crate::{Action, Result, change::Entry, dump::upgrade};

/// A page of the dump that has translations.
struct Member {
    id: i64,
    locale: Option<String>,
}

impl Graft<'_> {
    /// Gives each group of the dump the id that it has here.
    pub(super) async fn join_translations(&mut self, mut equivalents: Equivalents) -> Result<HashMap<i64, i64>> {
        let mut groups: BTreeMap<i64, Vec<Member>> = BTreeMap::new();
        for batch in upgrade::models(self.source, Entity) {
            for Model { id, translation_group, locale, .. } in batch? {
                if let Some(group) = translation_group {
                    groups.entry(group).or_default().push(Member { id, locale });
                }
            }
        }
        let mut ids = HashMap::new();
        for (group, members) in groups {
            let source = members.iter().find(|member| member.id == group);
            let Some(first) = source.or(members.first()) else { continue };
            let own = self.pages.of(first.id)?;
            let found = equivalents.remove(&group).unwrap_or_default();
            let source = if source.is_some() { Some(own) } else { self.pages.get(Some(group)) };
            ids.insert(group, self.join(source, &members, found).await?.unwrap_or(own));
        }
        Ok(ids)
    }

    /// Links the pages that were `found` here, and gives their group. None if they stay apart from the members.
    async fn join(&mut self, source: Option<i64>, members: &[Member], found: Vec<Model>) -> Result<Option<i64>> {
        let ctx = self.ctx;
        let Some(first) = found.first() else { return Ok(None) };
        let present = found.iter().find_map(|page| page.translation_group);
        // A group that has a source of its own here keeps it.
        let foreign = present.filter(|group| found.iter().all(|page| page.id != *group));
        let group = foreign.or(source).or(present).unwrap_or(first.id);
        let mut pages = match present {
            Some(present) => Entity::find().filter(Column::TranslationGroup.eq(present)).all(&ctx.db).await?,
            None => Vec::new(),
        };
        pages.extend(found.into_iter().filter(|page| page.translation_group.is_none()));

        let (mut locales, mut linked) = (Vec::from_iter(members.iter().filter_map(|it| it.locale.clone())), Vec::new());
        for page in &pages {
            let locale = page.locale.clone().unwrap_or(ctx.section(page.section_id)?.locale().into());
            if page.trash_id == 0 {
                if locales.contains(&locale) {
                    let path = &page.path;
                    self.warnings.push(format!("{path} is the {locale} page of its translations, so none is added."));
                    return Ok(None);
                }
                locales.push(locale.clone());
            }
            linked.push(Model { translation_group: Some(group), locale: Some(locale), ..page.clone() });
        }
        for (stored, row) in pages.iter().zip(&linked) {
            if ctx.update_page(stored, row).await? {
                ctx.record(Entry::page(Action::PageUpdated, row));
            }
        }
        Ok(Some(group))
    }
}
