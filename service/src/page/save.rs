use deckle_entities::{page, revision::Model as Revision};

use super::{
    Loaded, Page, PageInput, Place, Stage, choose_template, data, draft::Draft, find, handlers::Saving, publish,
    revision, rulings, settings,
};
use crate::{
    Action, Context, Error, Path, Permission, Result,
    change::Entry,
    path::INDEX,
    plugin::hooks::{PostPublish, PrePublish},
    store,
    validate::Faults,
};

#[derive(Clone, Debug, Default)]
pub struct Save {
    pub path: String,
    pub input: PageInput,
    /// Fails unless this is the newest revision; 0 for a page that does not exist.
    pub expected_revision: Option<i32>,
    pub publish: bool,
    pub origin: Origin,
}

/// Who wrote the content, which decides whether its markup is trusted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Origin {
    #[default]
    Caller,
    /// Another system. It is sanitised whoever brings it in.
    Import,
}

/// Creates the page or saves a new draft of it. A save that changes nothing writes nothing.
pub async fn save(ctx: &Context, save: Save) -> Result<Page> {
    save_onto(ctx, save, Draft::default()).await
}

/// A new page starts as `first`.
pub(super) async fn save_onto(ctx: &Context, save: Save, first: Draft) -> Result<Page> {
    let Save { path, mut input, expected_revision, publish, origin } = save;
    ctx.caller().require_login()?;
    let mut faults = Faults::default();
    let path = faults.take("path", Path::parse(&path));
    input.check(&mut faults);
    if expected_revision.is_some_and(i32::is_negative) {
        faults.add("expectedRevision", "must not be negative");
    }
    let Some(place) = path.map(|path| Place::of(ctx, &path)) else { return Err(faults.into_error()) };
    place.require(ctx, Permission::Write, "save").await?;
    if publish {
        place.require(ctx, Permission::Publish, "publish").await?;
    }

    let section = place.open(ctx, None).await?;
    let (stored, newest) = match find::newest_at(ctx, &place.path).await? {
        Some((row, newest)) => (row, Some(newest)),
        None => {
            let mut row = settings::blank(ctx);
            place.assign(&mut row, &section);
            (row, None)
        }
    };
    if newest.is_some() && rulings::on(ctx, stored.id).await? == Some(false) {
        return Err(Error::forbidden(format!("This site does not allow you to save {}.", place.path)));
    }
    expect_revision(&stored, expected_revision.filter(|expected| !expected.is_negative()))?;
    let untitled = if stored.name == INDEX { section.title() } else { &stored.name };
    let unchanged = newest.as_ref().map(Draft::of).transpose()?;
    let mut draft = unchanged.clone().unwrap_or_else(|| Draft { title: untitled.into(), ..first });
    let trusted = origin == Origin::Caller && ctx.caller().is_admin();
    draft.apply(&mut input, untitled, trusted, &mut faults);
    Box::pin(data::apply(ctx, &mut draft, &input, &section, trusted, &mut faults)).await?;
    if let Some(vouched) = &input.carried.vouched {
        vouched.apply(ctx, &mut draft, &mut faults);
    }
    if let Some(template) = &input.template {
        let (wanted, current) = (template.as_deref(), draft.template_id);
        draft.template_id = choose_template(ctx, wanted, current, &section, Some(stored.id), &mut faults).await?;
    }
    let mut row = stored.clone();
    settings::apply(ctx, &mut row, &section, &input, &mut faults).await?;
    let saved = match newest {
        None => create(ctx, row, draft, publish, faults).await?,
        Some(newest) => {
            let draft = (unchanged.as_ref() != Some(&draft)).then_some(draft);
            change(ctx, &stored, row, newest, draft, publish, faults).await?
        }
    };
    find::alone(saved, Stage::Draft)
}

fn expect_revision(page: &page::Model, expected: Option<i32>) -> Result<()> {
    let (path, newest) = (&page.path, page.draft_number);
    Err(Error::conflict(match expected {
        Some(0) if newest != 0 => format!("{path} exists already, at revision {newest}."),
        Some(expected) if expected != 0 && newest == 0 => {
            format!("{path} does not exist, so is not at revision {expected}.")
        }
        Some(expected) if expected != newest => format!("{path} is at revision {newest}, not {expected}."),
        _ => return Ok(()),
    }))
}

/// Fails if the input had `faults`, or handlers find some. A row that has an id has reserved it.
pub(super) async fn create(
    ctx: &Context,
    mut row: page::Model,
    mut draft: Draft,
    publish: bool,
    mut faults: Faults,
) -> Result<Loaded> {
    let reserved = std::mem::take(&mut row.id);
    data::check(ctx, &row, draft.data.as_ref(), publish, &mut faults).await?;
    let mut saving = None;
    if ctx.has_handlers() {
        saving = Some(Saving::begin(ctx, None, &mut row, &mut draft, faults).await?);
    } else {
        faults.finish()?;
    }
    row.id = match reserved {
        0 => store::insert(&ctx.db, row.clone()).await?,
        id => super::copy::occupy(ctx, id, &row).await?,
    };
    let stored = row.clone();
    let revision = draft.store(ctx, &mut row).await?;
    ctx.record(Entry::page(Action::PageCreated, &row));
    finish(ctx, &stored, Loaded::new(ctx, row, revision)?, saving, publish).await
}

/// Writes `row` over `stored`, with the draft, if there is one, as a new revision.
pub(super) async fn change(
    ctx: &Context,
    stored: &page::Model,
    mut row: page::Model,
    mut revision: Revision,
    mut draft: Option<Draft>,
    publish: bool,
    mut faults: Faults,
) -> Result<Loaded> {
    let going_live = publish && (draft.is_some() || row.live_revision_id != Some(revision.id));
    let old_data = data::stored(&revision)?;
    let new_data = draft.as_ref().map_or(&old_data, |draft| &draft.data);
    if going_live || *new_data != old_data || row.translation_group != stored.translation_group {
        data::check(ctx, &row, new_data.as_ref(), going_live, &mut faults).await?;
    }
    let mut saving = None;
    if ctx.has_handlers() && (draft.is_some() || row != *stored) {
        let old = Draft::of(&revision)?;
        let mut new = draft.unwrap_or_else(|| old.clone());
        let begun = Saving::begin(ctx, Some((stored, &old)), &mut row, &mut new, faults).await?;
        draft = (new != old).then_some(new);
        saving = (draft.is_some() || row != *stored).then_some(begun);
    } else {
        faults.finish()?;
    }
    if row != *stored {
        ctx.record(Entry::page(Action::PageUpdated, &row));
    }
    let live_title = match stored.live_revision_id.filter(|_| publish) {
        Some(id) if id == revision.id => Some((id, revision.title.clone())),
        Some(id) => Some((id, revision::by_id(ctx, id).await?.title)),
        None => None,
    };
    if let Some(draft) = draft {
        revision = draft.store(ctx, &mut row).await?;
        ctx.record(Entry::page(Action::PageRevised, &row));
    }
    if let Some((live, _)) = live_title.filter(|(_, title)| *title == revision.title) {
        ctx.keep_title(live, revision.id);
    }
    finish(ctx, stored, Loaded::new(ctx, row, revision)?, saving, publish).await
}

async fn finish(
    ctx: &Context,
    stored: &page::Model,
    mut page: Loaded,
    saving: Option<Saving>,
    publish: bool,
) -> Result<Loaded> {
    let publish = publish && page.row.live_revision_id != Some(page.revision.id);
    if publish {
        if ctx.visit().decide(Some(&page.section), || Ok(PrePublish { page: page.record()? })).await? == Some(false) {
            return Err(Error::forbidden(format!("This site does not allow publishing {}.", page.row.path)));
        }
        publish::go_live(ctx, &mut page.row, &page.revision).await?;
    }
    ctx.update_page(stored, &page.row).await?;
    ctx.last_saved.note(ctx, &page);
    if let Some(saving) = saving {
        saving.end(ctx, &page).await?;
    }
    if publish {
        ctx.visit().notify(Some(&page.section), || Ok(PostPublish { page: page.record()? })).await?;
    }
    Ok(page)
}
