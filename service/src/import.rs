//! What every importer shares: each record is shown to the `import_record` handlers before it is saved.

use serde_json::{Map, Value};

use crate::{
    Context, Result,
    page::Save,
    plugin::hooks::{ImportRecord, Intake},
};

/// A record as the source has it.
pub struct Source<'a> {
    /// `folder`, `wordpress` or `sheet`.
    pub format: &'static str,
    /// The file, item or row, as a fault would name it.
    pub place: &'a str,
    /// Is called only if a handler listens.
    pub values: &'a (dyn Fn() -> Map<String, Value> + Sync),
}

impl Source<'_> {
    fn event(&self, kind: &str, target: &str) -> ImportRecord {
        let (format, place) = (self.format.into(), self.place.into());
        ImportRecord { format, place, kind: kind.into(), target: target.into(), values: (self.values)() }
    }
}

/// Whether any handler wants to see the records.
pub fn is_screened(ctx: &Context) -> bool {
    ctx.cms.plugins().has::<ImportRecord>()
}

/// The save as the handlers want it, or none if they skip the record.
pub async fn screen_page(ctx: &Context, source: &Source<'_>, mut save: Save) -> Result<Option<Save>> {
    if !is_screened(ctx) {
        return Ok(Some(save));
    }
    let section = crate::Path::parse(&save.path).ok().map(|path| ctx.tree().nearest(&path)).transpose()?;
    let event = || Ok(source.event("page", &save.path));
    let Some(intake) = ctx.visit().decide(section.as_deref(), event).await? else { return Ok(Some(save)) };
    let Intake { skip, path, draft, title, description, tags, attributes, .. } = intake;
    let input = &mut save.input;
    input.title = title.map(Some).or(input.title.take());
    input.description = description.map(Some).or(input.description.take());
    input.tags = tags.map(Some).or(input.tags.take());
    if let Some(added) = attributes {
        match &mut input.attributes {
            Some(Some(Value::Object(present))) => present.extend(added),
            none => *none = Some(Some(added.into())),
        }
    }
    save.path = path.unwrap_or(save.path);
    save.publish &= !draft;
    Ok((!skip).then_some(save))
}

/// Whether the handlers let the user be imported.
pub async fn admits_user(ctx: &Context, source: &Source<'_>, login: &str) -> Result<bool> {
    let intake = ctx.visit().decide(None, || Ok(source.event("user", login))).await?;
    Ok(intake.is_none_or(|intake| !intake.skip))
}
