use std::collections::{HashMap, HashSet};

use deckle_service::{
    Code, Context, Error, Path, Result,
    content_type::{ContentType, Model},
    import::{Source, screen_page},
    page::{self, Origin, PageInput, Save},
    user,
};

use super::{
    ImportOptions, Summary,
    input::{self, Cells},
    layout::Layout,
    matching::{Candidates, Identity, Match, place, without_index},
    report::Report,
    waiting::{Awaited, Rest},
};
use crate::sheet::{
    Failure, Fault, Progress, Sheet,
    column::{Column, Core, Part},
    held::{Held, PUBLISHED},
    quoted,
    read::Row,
};

/// How many rows have their pages looked up together.
const BATCH_ROWS: usize = 100;
const BATCH_BYTES: usize = 8 << 20;

pub async fn import(
    ctx: &Context,
    sheet: &Sheet,
    options: &ImportOptions,
    progress: Progress<'_>,
) -> Result<Summary, Failure> {
    let (model, mut report, mut awaited) = (ctx.model(), Report::new(sheet), Awaited::default());
    let mut layout = layout(sheet, options, &model, &mut report)?;
    let shapes = |column: &Column| -> Vec<_> {
        let types = model.page_types().filter(|of| !column.fields_in(of).is_empty());
        types.map(|of| column.shape(Some(of))).chain([column.shape(None)]).collect()
    };
    let shapes: Vec<_> = layout.slots.iter().map(|slot| shapes(&slot.column)).collect();
    let note_path = |layout: &Layout<Column>, row: &Row| {
        let path = Identity::of(row, layout, &options.into).ok().and_then(|identity| identity.path);
        awaited.0.extend(path.map(|path| path.key().to_owned()));
    };
    let total = layout.survey(&shapes, note_path).await?;

    let (taken, moved, waiting, authors) = Default::default();
    let mut import = Import {
        ctx,
        options,
        model: &model,
        layout: &layout,
        report,
        awaited,
        taken,
        moved,
        waiting,
        authors,
        foreign_ids: 0,
        ignores_authors: false,
    };
    let (mut rows, mut done, mut batch, mut bytes) = (sheet.rows(), 0, Vec::new(), 0);
    loop {
        let row = rows.next().await?;
        let is_last = row.is_none();
        bytes += row.as_ref().map_or(0, Row::bytes);
        batch.extend(row);
        if is_last || batch.len() == BATCH_ROWS || bytes > BATCH_BYTES {
            let candidates = import.candidates(&batch).await?;
            for row in batch.drain(..) {
                let waited = import.waiting.len();
                Box::pin(import.row(&row, &candidates)).await?;
                if import.waiting.len() == waited {
                    done += 1;
                    progress(done, total);
                }
            }
            bytes = 0;
        }
        if is_last {
            break;
        }
    }
    for waiting in std::mem::take(&mut import.waiting) {
        import.complete(waiting).await?;
        done += 1;
        progress(done, total);
    }
    import.finish()
}

fn layout<'a>(
    sheet: &'a Sheet,
    options: &ImportOptions,
    model: &Model,
    report: &mut Report,
) -> Result<Layout<'a, Column>, Failure> {
    let of = options.content_type.as_deref().map(|name| input::page_type(model, name)).transpose()?;
    let named = |heading: &str| Column::named(heading, model).ok_or_else(|| Column::nearest(heading, model));
    let layout = Layout::of(sheet, options, named, report);
    let has = |core| layout.slot(&Column::Core(core)).is_some();
    if !has(Core::Id) && (options.match_by_id || !has(Core::Path)) {
        let needed = if options.match_by_id { "id" } else { "path or id" };
        return Err(Fault::of_file(format!("the sheet has no column {needed} to match its rows by")).into());
    }
    for field in of.iter().flat_map(|of| &of.fields) {
        let has_own =
            layout.slots.iter().any(|it| matches!(&it.column, Column::Field(all) if all.contains(&field.name)));
        let shadowing = Column::built_in(&field.name).and_then(|column| layout.slot(&column)).filter(|_| !has_own);
        let warning =
            |heading| format!("{heading} is taken for the page's own; head it data.{} for the field", field.name);
        report.summary.warnings.extend(shadowing.map(|slot| Fault::of_file(warning(&slot.heading))));
    }
    Ok(layout)
}

struct Waiting {
    row: usize,
    rest: Rest,
    is_new: bool,
    is_changed: bool,
}

struct Import<'a> {
    ctx: &'a Context,
    options: &'a ImportOptions,
    model: &'a Model,
    layout: &'a Layout<'a, Column>,
    report: Report,
    awaited: Awaited,
    /// The row that each path, by its key, and each id that was matched by has come up in.
    taken: HashMap<String, usize>,
    /// The pages that are no longer where their batch found them.
    moved: HashSet<i64>,
    waiting: Vec<Waiting>,
    /// The id for each login that has been looked up, if there is such a user.
    authors: HashMap<String, Option<i64>>,
    foreign_ids: usize,
    ignores_authors: bool,
}

impl Import<'_> {
    async fn candidates(&self, batch: &[Row]) -> Result<Candidates> {
        let identities: Vec<_> =
            batch.iter().flat_map(|row| Identity::of(row, self.layout, &self.options.into)).collect();
        Candidates::load(self.ctx, &identities).await
    }

    async fn row(&mut self, row: &Row, candidates: &Candidates) -> Result<(), Failure> {
        match Identity::of(row, self.layout, &self.options.into) {
            Ok(identity) => {
                let mut contents = Vec::new();
                let outcome = self.store(row, &identity, candidates, &mut contents).await;
                self.note(row.number, outcome, &contents)?;
            }
            Err(fault) => self.report.faults.push(fault),
        }
        Ok(())
    }

    /// Gives `contents` the names of the contents that it saves, by which their faults are numbered.
    async fn store(
        &mut self,
        row: &Row,
        identity: &Identity,
        candidates: &Candidates,
        contents: &mut Vec<String>,
    ) -> Result<()> {
        let (ctx, options, layout, faults_before) = (self.ctx, self.options, self.layout, self.report.faults.len());
        let cells = Cells::read(row, layout, &mut self.report.faults);
        let found = candidates.find(ctx, identity, options).await?.ok_or_else(|| match identity.id {
            Some(id) => Error::invalid("id", format!("There is no page with the id {id}.")),
            None => Error::invalid("path", "must not be empty"),
        })?;
        let (path, publish) = (found.path.to_string(), !options.draft && !cells.is_draft());
        let save = Save { path, input: cells.head(), expected_revision: None, publish, origin: Origin::Import };
        let (place, values) = (format!("row {}", row.number), || layout.by_headings(row));
        let key = identity.path.as_ref().map_or("", Path::key);
        let Some(mut save) =
            screen_page(ctx, &Source { format: "sheet", place: &place, values: &values }, save).await?
        else {
            self.report.summary.skipped += 1;
            self.awaited.0.remove(key);
            return Ok(());
        };
        let before = ctx.change_count();
        let present = self.claim(row.number, found, &mut save).await?;
        let present = present.as_ref();

        let of = cells.content_type(self.model, present, options)?;
        cells.add_settings(&mut save.input, present, &options.into)?;
        cells.add_contents(ctx, &mut save.input, present).await?;
        contents.extend(save.input.contents.iter().flatten().flatten().map(|content| content.name.clone()));
        self.add_data(row, &mut save.input, of, present);
        if let Some(login) = cells.author() {
            save.input.carried.author_id = Box::pin(self.author(row.number, login, present)).await?;
        }
        self.keep_live(row.number, &mut save, present);
        self.report.summary.drafts += usize::from(!save.publish);
        // The rest of a faulty row is still tried, for the faults that it has.
        save.publish &= self.report.faults.len() == faults_before;

        let rest = self.awaited.split(&mut save, of, &options.into);
        Box::pin(page::save(ctx, save)).await?;
        self.awaited.0.remove(key);
        let (is_new, is_changed) = (present.is_none(), ctx.change_count() > before);
        match rest {
            Some(rest) => self.waiting.push(Waiting { row: row.number, rest, is_new, is_changed }),
            None => self.report.count(is_new, is_changed),
        }
        Ok(())
    }

    /// The page that the save is going to change, now at the save's path.
    async fn claim(&mut self, row: usize, found: Match, save: &mut Save) -> Result<Option<Held>> {
        let path = without_index(Path::parse(&save.path).map_err(|fault| Error::invalid("path", fault))?);
        let present = if found.is_by_id || path == found.path {
            found.present.filter(|held| found.is_by_id || !self.moved.contains(&held.page.id()))
        } else {
            Held::all(self.ctx, page::at_paths(self.ctx, std::slice::from_ref(&path)).await?).await?.pop()
        };
        let id = present.as_ref().map(|held| held.page.id().to_string());
        for key in id.iter().cloned().chain([path.key().to_owned()]) {
            let first = *self.taken.entry(key).or_insert(row);
            if first != row {
                return Err(Error::conflict(format!("is about the same page as row {first}")));
            }
        }
        self.foreign_ids += usize::from(found.has_foreign_id);
        let (Some(held), Some(id)) = (&present, id) else { return Ok(None) };
        let is_elsewhere = place(held)? != path;
        if is_elsewhere && self.options.draft && held.page.live_revision().is_some() {
            save.path = held.page.path().into();
            self.report.warn(row, format!("{} is not moved, since readers would see that at once", save.path));
        } else if is_elsewhere {
            Box::pin(page::move_to(self.ctx, &id, path.as_str())).await?;
            self.moved.insert(held.page.id());
        }
        Ok(present)
    }

    fn add_data(&mut self, row: &Row, input: &mut PageInput, of: Option<&ContentType>, present: Option<&Held>) {
        let data = input::data(row, self.layout, of, present, &self.options.into, &mut self.report.faults);
        if present.and_then(Held::content_type).map(|it| it.id) != of.map(|it| it.id) {
            input.content_type = Some(of.map(|of| of.name.clone()));
            if let (Some(old), None) = (present.and_then(Held::content_type), of) {
                self.report.warn(row.number, format!("has no type, so the page loses its values as a {}", old.name));
            }
        }
        if !data.is_empty() {
            (input.data, input.data_root) = (Some(Some(data.into())), Some(self.options.into.clone()));
        }
    }

    /// The user to name as the author, which only an admin may do, and only for a new page.
    async fn author(&mut self, row: usize, login: &str, present: Option<&Held>) -> Result<Option<i64>> {
        if !self.ctx.caller().is_admin() {
            self.ignores_authors = true;
            return Ok(None);
        }
        if let Some(held) = present {
            if held.author().is_none_or(|own| own.to_lowercase() != login.to_lowercase()) {
                self.report.warn(row, format!("{} exists already, and keeps its author", held.page.path()));
            }
            return Ok(None);
        }
        let id = match self.authors.get(login).copied() {
            Some(known) => known,
            None => match user::by_login(self.ctx, login, None).await {
                Err(error) if error.code == Code::NotFound => None,
                found => Some(found?.id()),
            },
        };
        self.authors.insert(login.to_owned(), id);
        if id.is_none() {
            let option = self.layout.sheet.options.interface.option("--ignore", "the argument ignore");
            let message = format!(
                "{} is not the login of an editor or admin; import the users first, or leave the column out with \
                 {option}",
                quoted(login)
            );
            self.report.faults.push(Fault::of_cell(row, &heading(self.layout, "author", &[]), message));
        }
        Ok(id)
    }

    /// No import takes a page down, and one of drafts leaves alone what readers would see at once.
    fn keep_live(&mut self, row: usize, save: &mut Save, present: Option<&Held>) {
        let Some(live) = present.filter(|held| held.page.live_revision().is_some()) else { return };
        let (it, path) = (&mut save.input, live.page.path());
        if self.options.draft {
            let given = [
                ("publishedAt", it.published_at.take().is_some()),
                ("kind", it.kind.take().is_some()),
                ("access", it.access.take().is_some()),
                ("sharing", it.sharing.take().is_some()),
                ("parent", it.parent.take().is_some()),
                ("position", it.position.take().is_some()),
                ("inMenu", it.in_menu.take().is_some()),
                ("searchable", it.searchable.take().is_some()),
                ("locale", it.locale.take().is_some()),
                ("translationOf", it.translation_of.take().is_some()),
            ];
            let kept = given.iter().filter(|it| it.1).map(|it| it.0).collect::<Vec<_>>().join(", ");
            if !kept.is_empty() {
                self.report.warn(row, format!("{path} keeps its {kept}, since readers would see a change at once"));
            }
        } else if !save.publish && live.status() == PUBLISHED {
            self.report.warn(row, format!("is a draft, but {path} is live and stays so"));
        }
    }

    async fn complete(&mut self, Waiting { row, rest, is_new, is_changed }: Waiting) -> Result<(), Failure> {
        // What is still awaited has failed, and has its own fault.
        if self.awaited.holds_up(&rest, &self.options.into) && !self.report.faults.is_empty() {
            return Ok(());
        }
        let before = self.ctx.change_count();
        let outcome = Box::pin(page::save(self.ctx, rest.into_save(&self.options.into))).await;
        self.report.count(is_new, is_changed || self.ctx.change_count() > before);
        self.note(row, outcome.map(drop), &[])
    }

    fn note(&mut self, row: usize, outcome: Result<()>, contents: &[String]) -> Result<(), Failure> {
        let layout = self.layout;
        self.report.note(row, outcome, |field| heading(layout, field, contents)).map(drop)
    }

    fn finish(mut self) -> Result<Summary, Failure> {
        if self.ignores_authors {
            let warning = "the authors are passed over, since only an admin may name them";
            self.report.summary.warnings.push(Fault::of_file(warning));
        }
        if self.foreign_ids > 0 {
            let option = self.layout.sheet.options.interface.option("--match-by-id", "matchById");
            self.report.summary.warnings.push(Fault::of_file(format!(
                "the id in {} of the rows is that of a page at another path, which is left as it is; to move such \
                 pages instead of adding new ones, use {option}",
                self.foreign_ids
            )));
        }
        self.report.finish()
    }
}

/// The sheet's name for a field of the input.
fn heading(layout: &Layout<Column>, field: &str, contents: &[String]) -> String {
    let mut parts = field.splitn(3, '.');
    let (first, second, inside) = (parts.next().unwrap_or_default(), parts.next(), parts.next());
    let slot = match (first, second) {
        ("data", Some(name)) => {
            let is_it = |column: &Column| matches!(column, Column::Field(names) if names.iter().any(|it| it == name));
            let slot = layout.slots.iter().find(|slot| is_it(&slot.column));
            let heading = slot.map_or(name, |slot| &slot.heading);
            return inside.map_or_else(|| heading.into(), |inside| format!("{heading}.{inside}"));
        }
        ("contents", Some(index)) => {
            let name = index.parse().ok().and_then(|index: usize| contents.get(index));
            name.and_then(|name| layout.slot(&Column::Content(Part::Source, name.clone())))
        }
        _ => Column::built_in(first).and_then(|column| layout.slot(&column)),
    };
    slot.map_or(field, |slot| &slot.heading).into()
}
