//! The pages of a section that is being copied.

use std::{collections::HashMap, sync::Arc};

use deckle_entities::page::{self, Column};
use sea_orm::{ConnectionTrait, sea_query::Expr};

use super::{
    Copies, Loaded, Place, Stage,
    copy::{draft_from, fill, reserve, row_like},
    data,
    draft::Draft,
    load, readable, save, under,
};
use crate::{
    Code, Context, Error, Path, Result,
    content_type::Value,
    link::{Base, Relinker},
    section::Section,
    store::among,
    text::digest,
    validate::Faults,
};

/// Of pages and sections together, since other writers wait for the copy.
const MOST_COPIED: usize = 2_000;

/// The pages in `sections` that the caller may read, oldest first. Those that are `live` come as they are live.
pub async fn originals(ctx: &Context, model: &Section, sections: &[Arc<Section>], live: bool) -> Result<Vec<Loaded>> {
    let within = among(("pages", Column::SectionId), sections.iter().map(|section| section.id()));
    let within = sea_orm::ExprTrait::and(under("pages", model.path()), within);
    let mut counting = readable(ctx, Stage::Draft, within.clone()).await?;
    counting.expr(Expr::cust("1")).limit(MOST_COPIED as u64);
    if ctx.db.query_all(&counting).await?.len() + sections.len() > MOST_COPIED {
        let message = format!("A copy may have at most {MOST_COPIED} pages and sections. {} has more.", model.path());
        return Err(Error::new(Code::LimitExceeded, message));
    }
    let mut pages = if live { load(ctx, Stage::Published, within.clone()).await? } else { Vec::new() };
    pages.extend(load(ctx, Stage::Draft, within).await?);
    pages.sort_by_key(|page| page.row.id);
    pages.dedup_by_key(|page| page.row.id);
    Ok(pages)
}

/// Copies each page to its place below `to`. `sections` has the id of each section's copy.
pub async fn copy_all(
    ctx: &Context,
    (from, to): (&Path, &Path),
    sections: &HashMap<i64, i64>,
    originals: Vec<Loaded>,
    publish: bool,
) -> Result<Copies> {
    let (mut copies, mut planned, mut links) = (Copies::default(), Vec::new(), Relinker::new(from, to));
    for original in &originals {
        let section = ctx.section(sections.get(&original.row.section_id).copied().unwrap_or_default())?;
        let (position, given_date) = (original.row.position, original.row.given_date);
        let mut row = page::Model { position, given_date, ..row_like(ctx, &original.row) };
        super::settings::settle_date(&mut row);
        Place::of(ctx, &to.join(&Path::stored(&original.row.path).below(from))).assign(&mut row, &section);
        copies.assets.extend(reserve(ctx, &mut row, &original.revision).await?);
        copies.pages.insert(original.row.id, row.id);
        let mut draft = draft_from(ctx, &original.revision).await?;
        for text in texts(ctx, original, &mut draft) {
            links.read(ctx, &text).await?;
        }
        planned.push((row, draft));
    }
    links.resolve(ctx).await?;

    let groups = translation_groups(&originals, &copies);
    let mut made = Vec::new();
    for (original, (mut row, mut draft)) in originals.iter().zip(planned) {
        row.parent_id = original.row.parent_id.and_then(|id| copies.pages.get(&id)).copied();
        row.translation_group = original.row.translation_group.and_then(|group| groups.get(&group)).copied();
        // A page states its locale once it has translations, and a copy that has none follows its section again.
        let has_lost_them = original.row.translation_group.is_some() && row.translation_group.is_none();
        row.locale.take_if(|locale| has_lost_them && locale == original.section.locale());
        copies.repoint(&mut draft);
        relink(ctx, (&links, &copies), original, &mut draft, &ctx.section(row.section_id)?).await?;
        made.push(fill(ctx, row, draft, &original.revision).await.map_err(|error| error.about(&original.row.path))?);
    }
    for (original, copy) in originals.iter().zip(made) {
        if publish && original.row.live_revision_id.is_some() {
            go_live(ctx, copy).await?;
        }
    }
    Ok(copies)
}

/// For each group that has several pages in the model, the copy of its source or else of the oldest.
fn translation_groups(originals: &[Loaded], copies: &Copies) -> HashMap<i64, i64> {
    let mut members: HashMap<i64, Vec<i64>> = HashMap::new();
    for (group, id) in originals.iter().filter_map(|page| Some((page.row.translation_group?, page.row.id))) {
        members.entry(group).or_default().push(id);
    }
    let several = members.into_iter().filter(|(_, ids)| ids.len() > 1);
    several.map(|(group, ids)| (group, copies.page(if ids.contains(&group) { group } else { ids[0] }))).collect()
}

/// The draft's contents, then its rich texts.
fn texts(ctx: &Context, original: &Loaded, draft: &mut Draft) -> Vec<crate::link::Text> {
    let text = |source, format: super::Format, expand_tags, written_in: &[_]| crate::link::Text {
        source,
        format: format.into(),
        expand_tags,
        base: Base::new(ctx, original.section.clone(), written_in),
    };
    let mut texts = Vec::new();
    for entry in &draft.contents {
        let source: Arc<str> = draft.unstored.get(&entry.digest).map_or("", String::as_str).into();
        texts.push(text(source, entry.format, entry.expand_tags, &entry.written_in));
    }
    for value in draft.data.iter_mut().flat_map(|record| record.leaves_mut()) {
        if let Value::RichText(rich) = value {
            texts.push(text(rich.source.clone(), rich.format, true, &rich.written_in));
        }
    }
    texts
}

/// The texts forget where they were written, or a link to a copy that is not live would lead into the model.
async fn relink(
    ctx: &Context,
    (links, copies): (&Relinker<'_>, &Copies),
    original: &Loaded,
    draft: &mut Draft,
    section: &Arc<Section>,
) -> Result<()> {
    let mut sources = Vec::new();
    for text in texts(ctx, original, draft) {
        sources.push(links.rewrite(ctx, &text, section, &copies.assets).await?);
    }
    let mut sources = sources.into_iter();
    draft.unstored.clear();
    for (entry, source) in draft.contents.iter_mut().zip(sources.by_ref()) {
        (entry.digest, entry.written_in) = (digest(&source), Vec::new());
        draft.unstored.insert(entry.digest.clone(), source);
    }
    for value in draft.data.iter_mut().flat_map(|record| record.leaves_mut()) {
        if let Value::RichText(rich) = value {
            (rich.source, rich.written_in) = (sources.next().unwrap_or_default().into(), Vec::new());
            crate::link::note_section(&mut rich.written_in, section);
        }
    }
    Ok(())
}

/// A copy that has lost a required unique value waits as a draft for another.
async fn go_live(ctx: &Context, copy: Loaded) -> Result<()> {
    let (Loaded { row, revision, .. }, mut faults) = (copy, Faults::default());
    data::check(ctx, &row, data::stored(&revision)?.as_ref(), true, &mut faults).await?;
    match faults.finish() {
        Ok(()) => drop(save::change(ctx, &row, row.clone(), revision, None, true, Faults::default()).await?),
        Err(flaws) => ctx.warn(format!("{} stays a draft, because of {flaws}.", row.path)),
    }
    Ok(())
}
