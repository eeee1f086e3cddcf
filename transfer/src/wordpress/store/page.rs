//! Saves one item as a page.

use deckle_render::markup::html_to_text;
use deckle_service::{
    Access, Code, Error, Path, Result, Time, Window,
    import::{self, Source},
    page::{self, Carried, ContentInput, Format, Page, PageInput, Save, Stage, View},
    schedule::{self, State},
    section::{self, Lookup, SectionInput},
};

use super::{Import, content::Content, files::Bundle};
use crate::wordpress::{
    attributes::{self, Origin},
    item::Item,
};

impl Import<'_> {
    pub(super) async fn page(&mut self, index: usize, item: &Item) -> Result<()> {
        let (ctx, export) = (self.ctx, self.export);
        let entry = &export.entries[index];
        let planned = self.plan.paths[index].clone().map_err(|fault| Error::invalid("path", fault))?;
        let date = item.date().map_err(|message| Error::new(Code::Invalid, message));
        let date = self.note(date, Some(item.line), &item.label())?.flatten();
        let (author_id, author) = self.author_of(item).await?.unzip();
        let Content { body, bundle, featured_image } = self.content(item, entry.id).await?;
        let origin = Origin {
            site: export.home.key(),
            into: self.options.into.key().into(),
            kind: entry.kind.clone(),
            id: entry.id,
            status: item.status().into(),
            closed: item.is_closed(),
            sticky: item.get("wp:is_sticky") == "1",
            author: author.clone(),
            ..Origin::default()
        };
        let attributes = attributes::attributes(item, origin, featured_image).map_err(Error::internal)?;
        let input = PageInput { attributes: Some(Some(attributes)), ..input(item, &entry.slug, date, body) };
        let publish = item.is_released() && !self.options.draft && (item.status() != "future" || date.is_some());
        let save = Save { path: planned.to_string(), input, publish, origin: page::Origin::Import, ..Save::default() };

        let source = Source { format: "wordpress", place: &item.label(), values: &|| item.values() };
        let Some(mut save) = import::screen_page(ctx, &source, save).await? else {
            self.files.withheld.extend(bundle.attachments);
            self.leave_out("skipped item", 1);
            return Ok(());
        };
        if let Some((_, path)) = entry.id.and_then(|id| self.earlier.pages.get(&(entry.kind.clone(), id))) {
            save.path.clone_from(path);
        }
        let present = self.present(&save.path).await?;
        let earlier = present.as_ref().map(Page::attributes).transpose()?.and_then(Origin::of);
        let earlier = earlier.filter(|earlier| earlier.site == export.home.key());
        if let Some(page) = present.as_ref().filter(|_| earlier.is_none()) {
            self.warn(item.line, format!("{}: is saved over {}, as a new revision", item.label(), page.path()));
        }
        if earlier.as_ref().is_none_or(|earlier| earlier.author != author) {
            save.input.carried = Carried { author_id, ..Carried::default() };
        }
        let due = date.filter(|date| save.publish && item.status() != "private" && schedule::is_ahead(ctx, *date));
        let (is_released, goes_live) = (save.publish, save.publish && due.is_none());
        // An import opens only what an import has closed.
        if goes_live && !item.is_closed() && earlier.as_ref().is_some_and(|earlier| earlier.closed) {
            save.input.access = Some(Some(Access::Public));
        }
        let stays_live = !goes_live && present.as_ref().is_some_and(|page| page.live_revision().is_some());
        if stays_live {
            (save.input.position, save.input.published_at, save.input.carried) = (None, None, Carried::default());
            if !self.options.draft {
                self.warn(
                    item.line,
                    format!("{}: is not published, but {} is live and stays so", item.label(), save.path),
                );
            }
        }

        let before = ctx.change_count();
        let saved = self.save(Save { publish: goes_live, ..save }, bundle).await?;
        let was_scheduled = earlier.is_some_and(|earlier| earlier.status == "future" || due.is_some());
        if was_scheduled && !self.options.draft && ctx.change_count() > before {
            self.withdraw_schedules(&saved).await?;
        }
        if due.is_some() {
            schedule::publish_at(ctx, &saved.id().to_string(), due).await?;
        }
        let is_elsewhere = Path::parse(saved.path()).is_ok_and(|path| path != planned);
        if self.plan.parents.contains(&index) && !is_elsewhere {
            self.open_section(&saved, goes_live).await?;
        }
        if !stays_live {
            self.redirected.insert(index, (saved.id(), is_elsewhere));
        }

        let summary = &mut self.summary;
        match (present.is_none(), ctx.change_count() > before) {
            (true, _) => summary.created += 1,
            (false, true) => summary.updated += 1,
            (false, false) => summary.unchanged += 1,
        }
        *summary.types.entry(entry.kind.clone()).or_default() += 1;
        summary.drafts += usize::from(!is_released);
        summary.scheduled += usize::from(due.is_some());
        summary.closed += usize::from(item.is_closed());
        self.leave_out("hidden field", item.meta.iter().filter(|(key, _)| attributes::is_hidden(key)).count());
        Ok(())
    }

    /// The page that saving to the path would change.
    async fn present(&self, path: &str) -> Result<Option<Page>> {
        let found = page::find(self.ctx, &Lookup::path(path), &View::at(Stage::Draft)).await?;
        match found.filter(|page| Path::parse(page.path()) == Path::parse(path)) {
            Some(page) if self.saved.contains(&page.id()) => {
                Err(Error::conflict(format!("another item has been saved to {}", page.path())))
            }
            found => Ok(found),
        }
    }

    /// Assets join the draft before it goes live, so that text and files make one revision.
    async fn save(&mut self, save: Save, bundle: Bundle) -> Result<Page> {
        let publishes_later = save.publish && !bundle.is_empty();
        let saved = Box::pin(page::save(self.ctx, Save { publish: save.publish && !publishes_later, ..save })).await?;
        self.saved.insert(saved.id());
        self.store_assets(&saved.id().to_string(), bundle).await?;
        if publishes_later { Box::pin(page::publish(self.ctx, &saved.id().to_string())).await } else { Ok(saved) }
    }

    /// What an earlier import has scheduled would publish a text that has since changed.
    async fn withdraw_schedules(&self, page: &Page) -> Result<()> {
        let filter = schedule::Filter { page: Some(page.id().to_string()), release: None, state: Some(State::Pending) };
        let pending = schedule::list(self.ctx, filter, &Window::forward(Some(100), None)).await?;
        for schedule in pending.items.iter().filter(|it| !it.unpublishes && it.release.is_none()) {
            schedule::cancel(self.ctx, &schedule.id.to_string()).await?;
        }
        Ok(())
    }

    /// Makes the page a section's index. Anyone can read a section's title, so only an open page gives its own.
    async fn open_section(&self, page: &Page, is_live: bool) -> Result<()> {
        let mut input = SectionInput::default();
        if is_live && page.own_access() == Access::Public {
            input.title = Some(Some(page.title().into()));
            input.description = page.description().map(|text| Some(text.into()));
        }
        Box::pin(section::save(self.ctx, page.path(), input)).await.map(drop)
    }
}

fn input(item: &Item, slug: &str, date: Option<Time>, body: String) -> PageInput {
    let body = ContentInput {
        name: "body".into(),
        source: body,
        format: Some(Some(Format::Html)),
        expand_tags: Some(Some(false)),
    };
    let order = item.get("wp:menu_order").parse().ok().filter(|order: &i32| *order != 0 || item.kind() == "page");
    PageInput {
        title: Some(Some(Some(item.title()).filter(|title| !title.trim().is_empty()).unwrap_or_else(|| slug.into()))),
        description: Some(Some(html_to_text(item.get("excerpt:encoded"))).filter(|text| !text.is_empty())),
        tags: Some(Some(attributes::tags(item))),
        access: item.is_closed().then_some(Some(Access::Editors)),
        position: Some(order),
        published_at: Some(date),
        contents: Some(Some(vec![body])),
        ..PageInput::default()
    }
}
