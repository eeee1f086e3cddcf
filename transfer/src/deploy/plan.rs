//! What an apply has changed, or in a dry run would change.

use std::{collections::BTreeSet, time::Duration};

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use similar::TextDiff;

use super::{
    snapshot::Snapshot,
    state::{PageState, TypeState},
};
use crate::folder::settings::written;

/// After this a diff stays right but is no longer the shortest.
const EFFORT: Duration = Duration::from_millis(200);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Plan {
    pub steps: Vec<Step>,
    /// The paths of the pages that the folder does not have, and that stay.
    pub unlisted: Vec<String>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Step {
    pub verb: Verb,
    pub subject: Subject,
    /// A path, or a type's name.
    pub name: String,
    /// Whether it undoes somebody's edit.
    pub forced: bool,
    pub fields: Vec<FieldChange>,
    pub patches: Vec<Patch>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub enum Verb {
    Create,
    Update,
    Trash,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub enum Subject {
    Type,
    Section,
    Page,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FieldChange {
    pub name: String,
    pub before: Value,
    pub after: Value,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Patch {
    pub content: String,
    pub diff: String,
}

type Fields = Map<String, Value>;

pub(super) fn between(before: &Snapshot, after: &Snapshot, is_forced: &dyn Fn(Subject, &str) -> bool) -> Plan {
    let mut steps = Vec::new();
    for (name, new) in &after.types {
        let old = before.types.get(name);
        if old != Some(new) {
            steps.push(step(Subject::Type, name, old.map(type_fields), Some(type_fields(new))));
        }
    }
    for key in before.sections.keys().chain(after.sections.keys()).collect::<BTreeSet<_>>() {
        let (old, new) = (before.sections.get(key), after.sections.get(key));
        let (old_state, new_state) = (old.map(|it| &it.state), new.map(|it| &it.state));
        if let Some(section) = new.or(old).filter(|_| old_state != new_state) {
            let step = step(Subject::Section, section.path.as_str(), old_state.map(written), new_state.map(written));
            steps.push(Step { forced: is_forced(Subject::Section, key), ..step });
        }
    }
    for key in before.pages.keys().chain(after.pages.keys()).collect::<BTreeSet<_>>() {
        let (old, new) = (before.pages.get(key), after.pages.get(key));
        let is_same = old.zip(new).is_some_and(|(old, new)| old.stamp() == new.stamp());
        let Some(page) = new.or(old).filter(|_| !is_same) else { continue };
        let (old, new) = (old.map(|it| &it.state), new.map(|it| &it.state));
        let step = step(Subject::Page, page.path.as_str(), old.map(page_fields), new.map(page_fields));
        let patches = old.zip(new).map(|(old, new)| patches(old, new)).unwrap_or_default();
        steps.push(Step { forced: is_forced(Subject::Page, key), patches, ..step });
    }
    Plan { steps, ..Plan::default() }
}

fn step(subject: Subject, name: &str, old: Option<Fields>, new: Option<Fields>) -> Step {
    let (verb, fields) = match (old, new) {
        (Some(old), Some(new)) => (Verb::Update, changes(&old, &new)),
        (None, Some(new)) => (Verb::Create, changes(&Fields::new(), &new)),
        (_, None) => (Verb::Trash, Vec::new()),
    };
    Step { verb, subject, name: name.into(), forced: false, fields, patches: Vec::new() }
}

fn changes(old: &Fields, new: &Fields) -> Vec<FieldChange> {
    let names = new.keys().chain(old.keys().filter(|name| !new.contains_key(*name)));
    let value = |fields: &Fields, name: &str| fields.get(name).cloned().unwrap_or_default();
    let all = names.map(|name| FieldChange { name: name.clone(), before: value(old, name), after: value(new, name) });
    all.filter(|change| change.before != change.after).collect()
}

/// Puts each key of the object at `key` in its place, as `key.name`.
fn spread(fields: &mut Fields, key: &str) {
    if let Some(Value::Object(inner)) = fields.get(key).cloned() {
        fields.shift_remove(key);
        fields.extend(inner.into_iter().map(|(name, value)| (format!("{key}.{name}"), value)));
    }
}

fn type_fields(state: &TypeState) -> Fields {
    let mut fields = state.clone();
    let list = fields.shift_remove("fields").and_then(|list| list.as_array().cloned()).unwrap_or_default();
    fields.insert("fields".into(), list.iter().map(|field| field["name"].clone()).collect());
    for mut field in list {
        let name = field.as_object_mut().and_then(|keys| keys.shift_remove("name")).unwrap_or_default();
        fields.insert(format!("fields.{}", name.as_str().unwrap_or_default()), field);
    }
    fields
}

fn page_fields(state: &PageState) -> Fields {
    let mut fields = written(&state.head);
    fields.extend(written(&json!({"weight": state.weight, "draft": state.draft, "aliases": state.aliases})));
    fields.retain(|name, value| name == "attributes" || *value != json!([]));
    fields.extend(written(&state.settings));
    ["attributes", "data"].into_iter().for_each(|key| spread(&mut fields, key));
    for (name, content) in &state.contents {
        let described =
            json!({"format": content.format, "expandTags": content.expand_tags, "trusted": content.trusted});
        fields.insert(format!("contents.{name}"), described);
    }
    fields.extend(state.assets.iter().map(|(name, asset)| (format!("assets.{name}"), written(asset).into())));
    fields
}

fn patches(old: &PageState, new: &PageState) -> Vec<Patch> {
    let patch = |name: &String| {
        let [before, after] = [old, new].map(|state| state.contents.get(name).map_or("", |it| it.source.as_str()));
        let diff = || TextDiff::configure().timeout(EFFORT).diff_lines(before, after).unified_diff().to_string();
        (before != after).then(|| Patch { content: name.clone(), diff: diff() })
    };
    old.contents.keys().chain(new.contents.keys()).collect::<BTreeSet<_>>().into_iter().filter_map(patch).collect()
}
