use std::collections::{BTreeMap, BTreeSet, HashSet};

use deckle_service::{
    Access, Context, PageKind, Result, Window,
    content_type::{ContentType, Model},
    page::{self, Filter, Order, Stage, View},
    user,
};
use serde_json::json;

use super::{
    BATCH_ROWS, Condition, ExportOptions, Exported, workbook,
    writer::{Cells, Heading, Out, Writer},
};
use crate::{
    folder::BODY,
    sheet::{
        Format, Progress,
        column::{CORE, Column, Core, Part},
        held::{CHANGED, DRAFT, Held, PUBLISHED},
        value::{Kind, Shape},
    },
};

/// The newest revisions within the caller's keys, by path.
pub async fn export_pages(
    ctx: &Context,
    filter: &Filter,
    options: &ExportOptions,
    out: Out<'_>,
    progress: Progress<'_>,
) -> Result<Exported> {
    page::require_editor(ctx)?;
    let model = ctx.model();
    let named = |heading: &str| Column::named(heading, &model).ok_or_else(|| Column::nearest(heading, &model));
    let chosen = options.chosen(named)?;
    let tests: Vec<_> = options.conditions.iter().map(|it| Ok((it, it.column(named)?))).collect::<Result<_>>()?;
    let type_names: Vec<String> = model.page_types().map(|of| of.name.clone()).collect();
    let window = || Some(Window::forward(Some(BATCH_ROWS), None));
    let pass = || Pass { ctx, filter, tests: &tests, type_names: &type_names, window: window() };

    let caller = user::viewer(ctx).map(|viewer| viewer.login().to_owned());
    let (mut uses, mut pages) = (Uses { caller, ..Uses::default() }, pass());
    while let Some(batch) = pages.next().await? {
        batch.iter().try_for_each(|held| uses.note(held))?;
        options.allow(uses.pages)?;
    }
    let types: Vec<_> = uses.types.iter().filter_map(|id| model.get(*id)).map(|of| &**of).collect();
    let columns = if chosen.is_empty() { uses.columns(filter, &types, &model) } else { chosen };
    let heading = |column: &Column| Heading { text: column.heading(options.labels, &types, &model), width: 1 };
    let mut headings: Vec<_> = columns.iter().map(heading).collect();
    if options.format == Format::Xlsx {
        measure(pass(), &columns, &mut headings, options).await?;
    }

    let (mut writer, mut pages, mut rows) = (Writer::begin("Pages", headings, options, out)?, pass(), 0);
    while let Some(batch) = pages.next().await? {
        for held in &batch {
            writer.row(cells(ctx, held, &columns).await?)?;
            rows += 1;
            progress(rows, uses.pages);
        }
    }
    writer.finish()?;
    let has_status = [Core::Status, Core::Draft].iter().any(|core| columns.contains(&Column::Core(*core)));
    let warning =
        format!("{} of the rows are drafts, which an import publishes without the column status", uses.drafts);
    Ok(Exported { rows, warnings: (uses.drafts > 0 && !has_status).then_some(warning).into_iter().collect() })
}

async fn cells<'a>(ctx: &Context, held: &'a Held, columns: &[Column]) -> Result<Cells<'a>> {
    let mut cells = Vec::new();
    for column in columns {
        cells.push((held.value(ctx, column).await?, column.shape(held.content_type())));
    }
    Ok(cells)
}

/// A workbook's header is written first, and must have a column for each part of the longest texts.
async fn measure(
    mut pages: Pass<'_>,
    columns: &[Column],
    headings: &mut [Heading],
    options: &ExportOptions,
) -> Result<()> {
    let mut bytes = 0;
    while let Some(batch) = pages.next().await? {
        for held in &batch {
            for ((value, shape), heading) in cells(pages.ctx, held, columns).await?.iter().zip(&mut *headings) {
                let parts = workbook::parts(value, *shape);
                heading.width = heading.width.max(parts.len());
                bytes += parts.iter().map(String::len).sum::<usize>();
            }
        }
        options.allow(bytes)?;
    }
    Ok(())
}

/// A test of these columns names one of a few values. As text, a misspelt one would match no row and seem to work.
fn tested_shape<'a>(column: &Column, of: Option<&'a ContentType>, type_names: &'a [String]) -> Shape<'a> {
    match column {
        Column::Core(Core::Status) => Shape::one(Kind::Word(&[PUBLISHED, DRAFT, CHANGED])),
        Column::Core(Core::Type) => Shape::one(Kind::Option(type_names)),
        _ => column.shape(of),
    }
}

/// One walk through the pages.
struct Pass<'a> {
    ctx: &'a Context,
    filter: &'a Filter,
    tests: &'a [(&'a Condition, Column)],
    type_names: &'a [String],
    window: Option<Window>,
}

impl Pass<'_> {
    async fn next(&mut self) -> Result<Option<Vec<Held>>> {
        let Some(window) = self.window.take() else { return Ok(None) };
        let listing =
            Box::pin(page::list(self.ctx, self.filter, Order::Path, &View::at(Stage::Draft), &window)).await?;
        let after = listing.items.len().checked_sub(1).and_then(|last| listing.cursor(last));
        self.window = after.filter(|_| listing.has_next).map(|after| Window::forward(window.first, Some(after)));
        let mut batch = Vec::new();
        for held in Box::pin(Held::all(self.ctx, listing.items)).await? {
            let mut is_wanted = true;
            for (condition, column) in self.tests {
                let value = held.value(self.ctx, column).await?;
                is_wanted &= condition.holds(&value, tested_shape(column, held.content_type(), self.type_names))?;
            }
            batch.extend(is_wanted.then_some(held));
        }
        Ok(Some(batch))
    }
}

/// What the pages have, so that the sheet gets no column that would be empty or say only what is usual.
#[derive(Default)]
struct Uses {
    /// The caller's login. An import makes its caller the author, so their own pages need no such column.
    caller: Option<String>,
    pages: usize,
    drafts: usize,
    settings: HashSet<usize>,
    locales: HashSet<String>,
    types: BTreeSet<i64>,
    /// Whether any content of the name expands tags.
    contents: BTreeMap<String, bool>,
}

impl Uses {
    fn note(&mut self, held: &Held) -> Result<()> {
        let page = &held.page;
        self.pages += 1;
        self.drafts += usize::from(held.status() != PUBLISHED);
        self.types.extend(held.content_type().map(|of| of.id));
        self.locales.insert(page.locale().into());
        for content in page::contents(page) {
            *self.contents.entry(content.name().into()).or_default() |= content.expands_tags();
        }
        if held.author().is_some_and(|login| Some(login) != self.caller.as_deref()) {
            self.settings.insert(Core::Author as usize);
        }
        for (core, ..) in CORE {
            let usual = match core {
                Core::Kind => json!(PageKind::Page),
                Core::Access => json!(Access::Public),
                Core::InMenu | Core::Searchable => json!(true),
                Core::Locale => json!(page.section().locale()),
                _ => json!(null),
            };
            if !core.is_only_on_request() && !self.settings.contains(&(core as usize)) && held.core(core)? != usual {
                self.settings.insert(core as usize);
            }
        }
        Ok(())
    }

    fn columns(&self, filter: &Filter, types: &[&ContentType], model: &Model) -> Vec<Column> {
        let is_used = |core: &Core| {
            *core as usize <= Core::PublishedAt as usize
                || self.settings.contains(&(*core as usize))
                || (*core == Core::Locale && self.locales.len() > 1)
        };
        let mut columns: Vec<_> = CORE.iter().map(|core| core.0).filter(is_used).map(Column::Core).collect();
        // A type without pages gives a sheet to fill in.
        let asked = filter.content_type.as_ref().and_then(|name| model.named(name)).map(|of| &**of);
        for field in types.iter().copied().chain(asked).flat_map(|of| &of.fields) {
            let column = Column::Field(vec![field.name.clone()]);
            columns.extend((!columns.contains(&column)).then_some(column));
        }
        let others = self.contents.keys().map(String::as_str).filter(|name| *name != BODY);
        for name in [BODY].into_iter().chain(others) {
            let parts = match self.contents.get(name) {
                None => &[Part::Source][..],
                Some(false) => &[Part::Source, Part::Format],
                Some(true) => &[Part::Source, Part::Format, Part::ExpandTags],
            };
            columns.extend(parts.iter().map(|part| Column::Content(*part, name.into())));
        }
        columns
    }
}
