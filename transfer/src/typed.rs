//! A content type and its data in front matter.

use deckle_service::{
    Path,
    content_type::{ContentType, Model},
    page::PageInput,
};
use serde_json::{Map, Value};

fn key<'a>(attributes: &'a Map<String, Value>, name: &str) -> Option<(&'a String, &'a Value)> {
    attributes.iter().find(|(written, _)| written.trim().eq_ignore_ascii_case(name))
}

/// The `type` beside a table `data`. Hugo's `type` picks a layout, and comes without one.
pub fn named(attributes: &Map<String, Value>) -> Option<&str> {
    key(attributes, "data").filter(|(_, data)| data.is_object())?;
    key(attributes, "type")?.1.as_str().map(str::trim)
}

/// Moves both keys out of the input's attributes, if they name a content type. Paths in the data start at `into`.
pub fn apply<'a>(input: &mut PageInput, model: &'a Model, into: &Path) -> Option<&'a ContentType> {
    let attributes = input.attributes.as_mut()?.as_mut()?.as_object_mut()?;
    let of = model.named(named(attributes)?)?;
    let mut take = |name| attributes.shift_remove(&key(attributes, name)?.0.clone());
    let (_, Some(Value::Object(mut data))) = (take("type"), take("data")) else { return None };
    // The file is the whole page, so a value that it no longer has must go.
    for field in &of.fields {
        data.entry(&field.name).or_insert_with(|| field.default.clone().unwrap_or_default());
    }
    if attributes.is_empty() {
        input.attributes = Some(None);
    }
    (input.content_type, input.data) = (Some(Some(of.name.clone())), Some(Some(data.into())));
    input.data_root = Some(into.clone());
    Some(of)
}
