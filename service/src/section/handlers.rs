//! Shows sections to the handlers, and takes their changes.

use deckle_entities::section;

use super::Section;
use crate::{
    Context, Error, Result,
    plugin::{
        Write,
        hooks::RecordTitle,
        records::{self, Record},
    },
    validate::{Faults, MAX_DESCRIPTION, MAX_TITLE},
};

impl Section {
    /// The section as handlers see it.
    pub fn record(&self) -> records::Section {
        records::Section {
            id: records::id(self.id()),
            path: self.path().to_string(),
            locale: self.locale().into(),
            access: self.access(),
            title: self.title().into(),
            description: self.row.description.clone(),
        }
    }

    pub async fn shown_title(&self, ctx: &Context) -> Result<String> {
        let event = || Ok(RecordTitle { record: Record::Section(self.record()) });
        Ok(ctx.visit().decide(Some(self), event).await?.unwrap_or_else(|| self.title().into()))
    }

    /// The section that `row` is going to be.
    fn planned(ctx: &Context, row: &section::Model) -> Self {
        Self::new(row.clone(), row.parent_id.and_then(|id| ctx.section(id).ok()).as_deref())
    }
}

fn write<'a>(ctx: &'a Context, previous: Option<&Section>, section: &'a Section) -> Write<'a> {
    let previous = previous.map(|previous| Record::Section(previous.record()));
    Write { ctx, section: Some(section), previous, record: Record::Section(section.record()) }
}

/// Fails with `faults` and the handlers' own. Otherwise their changes are in `row`.
pub(super) async fn before(
    ctx: &Context,
    previous: Option<&Section>,
    row: &mut section::Model,
    faults: Faults,
) -> Result<()> {
    if !ctx.has_handlers() || previous.is_some_and(|previous| previous.row == *row) {
        return faults.finish();
    }
    let planned = Section::planned(ctx, row);
    let mut write = write(ctx, previous, &planned);
    // `saveSection` has stored a blank row by now, whose id may yet go to another section.
    if let (None, Record::Section(new)) = (previous, &mut write.record) {
        new.id = None;
    }
    write.validate(Vec::new(), faults).await?;
    write.before().await?;
    let Record::Section(changed) = write.record else { return Ok(()) };
    let mut faults = Faults::default();
    faults.text("title", &changed.title, MAX_TITLE);
    faults.text("description", changed.description.as_deref().unwrap_or_default(), MAX_DESCRIPTION);
    if changed.title != planned.title() {
        row.title = Some(changed.title);
    }
    row.description = changed.description;
    faults.finish().map_err(|error| Error::internal(format!("a handler gave a value that is not valid: {error}")))
}

/// For a move or a restore, which takes no changes.
pub async fn announce(ctx: &Context, previous: &Section, row: &section::Model) -> Result<()> {
    write(ctx, Some(previous), &Section::planned(ctx, row)).announce().await
}

pub async fn after(ctx: &Context, previous: Option<&Section>, section: &Section) -> Result<()> {
    if ctx.has_handlers() { write(ctx, previous, section).after().await } else { Ok(()) }
}
