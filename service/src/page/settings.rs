//! What is not revised about a page, and so changes for readers at once.

use deckle_entities::page::{self, UNSET};

use super::{PageInput, find, translation};
use crate::{Access, Context, PageKind, Permission, Result, Sharing, locale, section::Section, validate::Faults};

const PARENT: &str = "input.parent";
const DEEPEST_MENU: usize = 50;

/// A page that has no place and no revision yet.
pub(super) fn blank(ctx: &Context) -> page::Model {
    page::Model {
        id: 0,
        section_id: 0,
        name: String::new(),
        path: String::new(),
        path_key: String::new(),
        trash_id: 0,
        kind: PageKind::Page,
        access: Access::Public,
        sharing: Sharing::Private,
        locale: None,
        translation_group: None,
        parent_id: None,
        position: UNSET,
        in_menu: true,
        searchable: true,
        author_id: ctx.caller().user_id(),
        created_at: ctx.now,
        first_published_at: None,
        given_date: None,
        published_at: UNSET,
        draft_revision_id: 0,
        draft_number: 0,
        draft_sort_title: String::new(),
        draft_updated_at: 0,
        live_revision_id: None,
        live_number: None,
        live_sort_title: String::new(),
        live_updated_at: 0,
    }
}

pub(super) async fn apply(
    ctx: &Context,
    row: &mut page::Model,
    section: &Section,
    input: &PageInput,
    faults: &mut Faults,
) -> Result<()> {
    let before = row.clone();
    row.kind = input.kind.map_or(row.kind, |kind| kind.unwrap_or(PageKind::Page));
    row.access = input.access.map_or(row.access, |access| access.unwrap_or(Access::Public));
    row.sharing = input.sharing.map_or(row.sharing, |sharing| sharing.unwrap_or(Sharing::Private));
    row.position = input.position.map_or(row.position, |position| position.map_or(UNSET, i64::from));
    row.in_menu = input.in_menu.map_or(row.in_menu, |in_menu| in_menu.unwrap_or(true));
    row.searchable = input.searchable.map_or(row.searchable, |searchable| searchable.unwrap_or(true));
    row.given_date = input.published_at.map_or(row.given_date, |date| date.map(|date| date.timestamp_micros()));
    row.first_published_at = row.first_published_at.or(input.carried.first_published.map(|it| it.timestamp_micros()));
    row.author_id = input.carried.author_id.or(row.author_id);
    settle_date(row);
    if row.kind == PageKind::Page && input.sharing.flatten().is_some_and(|sharing| sharing != Sharing::Private) {
        faults.add("input.sharing", "is only for templates and libraries; a page's readers are set by access");
    }
    if let Some(tag) = &input.locale {
        row.locale = tag.as_deref().and_then(|tag| locale::parse(tag).ok());
    }
    match &input.parent {
        Some(Some(parent)) => set_parent(ctx, row, parent, faults).await?,
        Some(None) => row.parent_id = None,
        None => {}
    }
    match &input.translation_of {
        Some(Some(source)) => translation::link(ctx, row, source, faults).await?,
        Some(None) => row.translation_group = None,
        None => {}
    }
    if row.translation_group.is_some() {
        row.locale = translation::pinned(row, section);
    }
    if (&row.locale, row.translation_group) != (&before.locale, before.translation_group) {
        translation::refuse_twin(ctx, row, faults).await?;
    }
    if row.kind != before.kind && row.translation_group == before.translation_group {
        translation::refuse_other_kind(ctx, row, faults).await?;
    }
    if before.translation_group == Some(row.id) && row.translation_group != Some(row.id) {
        translation::hand_over(ctx, row.id).await?;
    }

    // Opening a draft would open it to readers when somebody else publishes it.
    if row.access < before.access || (*row != before && row.live_revision_id.is_some()) {
        let deed = format!("change the kind, access, sharing, locale, date or menu place of {}", row.path);
        ctx.approve(Permission::Publish, section, &row.path, &deed).await?;
    }
    Ok(())
}

pub(super) fn settle_date(row: &mut page::Model) {
    row.published_at = row.given_date.or(row.first_published_at).unwrap_or(UNSET);
}

async fn set_parent(ctx: &Context, row: &mut page::Model, parent: &str, faults: &mut Faults) -> Result<()> {
    let Some((parent, _)) = faults.reference(PARENT, find::resolve(ctx, PARENT, parent).await)? else { return Ok(()) };
    if row.parent_id.replace(parent.id) == Some(parent.id) {
        return Ok(());
    }
    if parent.kind != PageKind::Page {
        faults.add(PARENT, format!("{} is a template or a library, which menus leave out", parent.path));
    }
    let mut above = Some(parent);
    for _ in 0..DEEPEST_MENU {
        let Some(page) = above else { return Ok(()) };
        if page.id == row.id {
            faults.add(PARENT, "would put the page below itself");
            return Ok(());
        }
        above = find::row_by_id(ctx, page.parent_id).await?;
    }
    faults.add(PARENT, format!("would make a menu more than {DEEPEST_MENU} levels deep"));
    Ok(())
}
