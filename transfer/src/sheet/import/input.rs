//! A row as the input of a save. A value that the page has already is left out, so nothing of it can be lost.

use deckle_service::{
    Context, Error, Path, Result,
    content_type::{ContentType, Model},
    page::{ContentInput, PageInput},
};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use super::{ImportOptions, layout::Layout};
use crate::sheet::{
    Fault,
    column::{Column, Core, Part},
    held::{CHANGED, DRAFT, Held, PUBLISHED, is_same},
    plain, quoted,
    read::Row,
    value::flag,
};

/// The cells of a row that could be read, but for its fields.
pub struct Cells<'a>(Vec<(&'a Column, Value)>);

fn typed<T: DeserializeOwned>(value: &Value) -> Option<T> {
    T::deserialize(value).ok()
}

impl<'a> Cells<'a> {
    pub fn read(row: &Row, layout: &'a Layout<Column>, faults: &mut Vec<Fault>) -> Self {
        let mut cells = Vec::new();
        for slot in &layout.slots {
            if matches!(slot.column, Column::Field(_)) || matches!(slot.column, Column::Core(it) if it.is_read_only()) {
                continue;
            }
            match slot.read(row, slot.column.shape(None)) {
                Ok(Some(Value::String(word))) if slot.column == Column::Core(Core::Status) => match is_live(&word) {
                    Ok(is_live) => cells.push((&slot.column, is_live.into())),
                    Err(message) => faults.push(slot.fault(row, message)),
                },
                // Under this heading, the rows that are not ticked are the drafts.
                Ok(Some(Value::Null))
                    if slot.column == Column::Core(Core::Status) && plain(&slot.heading) == PUBLISHED =>
                {
                    cells.push((&slot.column, Value::Bool(false)));
                }
                Ok(value) => cells.extend(value.map(|value| (&slot.column, value))),
                Err(fault) => faults.push(fault),
            }
        }
        Self(cells)
    }

    fn get(&self, column: &Column) -> Option<&Value> {
        self.0.iter().find(|(found, _)| *found == column).map(|(_, value)| value)
    }

    fn core(&self, core: Core) -> Option<&Value> {
        self.get(&Column::Core(core))
    }

    pub fn is_draft(&self) -> bool {
        self.core(Core::Status) == Some(&Value::Bool(false)) || self.core(Core::Draft) == Some(&Value::Bool(true))
    }

    pub fn author(&self) -> Option<&str> {
        self.core(Core::Author).and_then(Value::as_str).filter(|login| !login.is_empty())
    }

    /// What an `import_record` handler may change.
    pub fn head(&self) -> PageInput {
        PageInput {
            title: self.core(Core::Title).map(typed),
            description: self.core(Core::Description).map(typed),
            tags: self.core(Core::Tags).map(typed),
            attributes: self.core(Core::Attributes).map(typed::<Option<Value>>).map(Option::flatten),
            ..PageInput::default()
        }
    }

    pub fn add_settings(&self, input: &mut PageInput, present: Option<&Held>, into: &Path) -> Result<()> {
        for (core, text) in [(Core::Title, &mut input.title), (Core::Description, &mut input.description)] {
            if let (Some(held), Some(given)) = (present, &text)
                && is_same(&given.clone().into(), &held.core(core)?)
            {
                *text = None;
            }
        }
        for (column, value) in &self.0 {
            let Column::Core(core) = **column else { continue };
            let held = present.map(|held| held.core(core)).transpose()?.unwrap_or_default();
            let reference = || typed::<String>(value).map(|name| from_root(into, &name));
            let is_reference = matches!(core, Core::Template | Core::Parent | Core::TranslationOf);
            if (is_reference && held == Value::from(reference())) || (!is_reference && is_same(value, &held)) {
                continue;
            }
            match core {
                Core::PublishedAt => input.published_at = Some(typed(value)),
                Core::Position => input.position = Some(typed(value)),
                Core::Template => input.template = Some(reference()),
                Core::Parent => input.parent = Some(reference()),
                Core::TranslationOf => input.translation_of = Some(reference()),
                // Every page has these, so an empty cell keeps them. It would otherwise open a closed page.
                Core::Kind => input.kind = typed(value).map(Some),
                Core::Access => input.access = typed(value).map(Some),
                Core::Sharing => input.sharing = typed(value).map(Some),
                Core::InMenu => input.in_menu = typed(value).map(Some),
                Core::Searchable => input.searchable = typed(value).map(Some),
                Core::Locale => input.locale = typed(value).map(Some),
                _ => {}
            }
        }
        Ok(())
    }

    pub async fn add_contents(&self, ctx: &Context, input: &mut PageInput, present: Option<&Held>) -> Result<()> {
        let (mut names, mut contents) = (Vec::new(), Vec::new());
        for (column, _) in &self.0 {
            match column {
                Column::Content(_, name) if !names.contains(&name) => names.push(name),
                _ => {}
            }
        }
        for name in names {
            let part = |part| self.get(&Column::Content(part, name.clone()));
            let old = match present.and_then(|held| held.content(name)) {
                Some(content) => Some(Value::from(content.source(ctx).await?.to_string())),
                None => None,
            };
            let source = match (part(Part::Source), &old) {
                (None, Some(old)) => old,
                (Some(given), Some(old)) if is_same(given, old) => old,
                (Some(given), _) => given,
                (None, None) => continue,
            };
            let Some(source) = source.as_str() else {
                input.remove_contents.push(name.clone());
                continue;
            };
            // Square brackets in a text from elsewhere are not Deckle's tags.
            let expand_tags = part(Part::ExpandTags).and_then(typed).or(old.is_none().then_some(false)).map(Some);
            let format = part(Part::Format).and_then(typed).map(Some);
            contents.push(ContentInput { name: name.clone(), source: source.into(), format, expand_tags });
        }
        input.contents = Some(Some(contents));
        Ok(())
    }

    /// The type that the page is to have.
    pub fn content_type<'m>(
        &self,
        model: &'m Model,
        present: Option<&Held>,
        options: &ImportOptions,
    ) -> Result<Option<&'m ContentType>> {
        let given = self.core(Core::Type);
        let kept = present.filter(|_| given.is_none()).and_then(Held::content_type).map(|of| of.name.as_str());
        let name = given.and_then(Value::as_str).filter(|name| !name.is_empty());
        name.or(options.content_type.as_deref()).or(kept).map(|name| page_type(model, name)).transpose()
    }
}

fn is_live(status: &str) -> Result<bool, String> {
    match plain(status).as_str() {
        PUBLISHED | "publish" | "live" => Ok(true),
        "" if status.trim().is_empty() => Ok(true),
        DRAFT | CHANGED | "unpublished" => Ok(false),
        _ => flag(status).ok_or_else(|| format!("{} is not one of {PUBLISHED}, {DRAFT}, {CHANGED}", quoted(status))),
    }
}

/// By its name or label, in any case.
pub fn page_type<'m>(model: &'m Model, name: &str) -> Result<&'m ContentType> {
    let is_like = |text: &str| plain(text) == plain(name);
    let mut alike = model.page_types().filter(|of| is_like(&of.name) || of.label.as_deref().is_some_and(is_like));
    let found =
        model.page_types().find(|of| of.name == name).or_else(|| alike.next().filter(|_| alike.next().is_none()));
    found.map(|of| &**of).ok_or_else(|| Error::invalid("type", format!("There is no content type {}.", quoted(name))))
}

/// An id stays as it is.
pub fn from_root(into: &Path, name: &str) -> String {
    if name.starts_with('/') { format!("{}{name}", into.as_str().trim_end_matches('/')) } else { name.into() }
}

/// The values of the row's fields that differ from the page's.
pub fn data(
    row: &Row,
    layout: &Layout<Column>,
    of: Option<&ContentType>,
    present: Option<&Held>,
    into: &Path,
    faults: &mut Vec<Fault>,
) -> Map<String, Value> {
    let present = present.filter(|held| held.content_type().map(|it| it.id) == of.map(|it| it.id));
    let (mut data, mut named) = (Map::new(), Vec::new());
    for slot in layout.slots.iter().filter(|slot| matches!(slot.column, Column::Field(_))) {
        let fields = of.map(|of| slot.column.fields_in(of)).unwrap_or_default();
        let problem = match (fields.as_slice(), of) {
            ([field], _) if !named.contains(&field.id) => {
                named.push(field.id);
                let held = present.map(|held| held.field(&field.name));
                match slot.read(row, slot.column.shape(of)) {
                    Ok(None) => {}
                    // Paths in the data would not be the same ones below another root.
                    Ok(Some(value)) if held.is_some_and(|held| is_same(&value, held)) && into.is_root() => {}
                    Ok(Some(Value::Null)) if field.required => {
                        data.insert(field.name.clone(), field.default.clone().unwrap_or_default());
                    }
                    Ok(Some(value)) => drop(data.insert(field.name.clone(), value)),
                    Err(fault) => faults.push(fault),
                }
                continue;
            }
            _ if row.cell(slot.index).is_blank() => continue,
            ([field], _) => format!("is a second column for the field {}", field.name),
            ([], Some(of)) => format!("is not a field of {}", of.name),
            ([one, other, ..], _) => format!("may be the field {} or {}; use its name", one.name, other.name),
            ([], None) => {
                let option = layout.sheet.options.interface.option("--type", "the argument type");
                format!("is a field, but the page has no type; give it in a column type, or with {option}")
            }
        };
        faults.push(slot.fault(row, problem));
    }
    data
}
