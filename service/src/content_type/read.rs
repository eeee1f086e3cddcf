//! Turns a caller's JSON into a record.

use std::collections::{BTreeSet, HashMap};

use serde_json::{Map, Value as Json};

use super::{ContentType, Field, FieldType, Model, Record, Value, plain};
use crate::{link, section::Section, text::quote, validate::Faults};

const DEEPEST_GROUP: usize = 12;
const MOST_ITEMS: usize = 1000;
/// Stands where a value was refused, so that its field is not also called missing and later items keep their numbers.
const REFUSED: Value = Value::Json(Json::Null);

/// A page that may be referred to.
pub struct Target {
    pub id: i64,
    pub type_id: Option<i64>,
}

/// What the caller may refer to, by the text that names it.
#[derive(Default)]
pub struct Known {
    pub pages: HashMap<String, Target>,
    pub assets: HashMap<String, i64>,
}

pub struct Reader<'a> {
    model: &'a Model,
    known: &'a Known,
    /// The values before this save.
    earlier: Vec<(&'a Field, &'a Value)>,
    section: &'a Section,
    trusted: bool,
    pub faults: Faults,
    /// What was named and is not known. A first reading gathers these, to look them up together.
    pub unknown_pages: BTreeSet<String>,
    pub unknown_assets: BTreeSet<String>,
}

impl<'a> Reader<'a> {
    pub fn new(
        model: &'a Model,
        known: &'a Known,
        before: Option<&'a Record>,
        section: &'a Section,
        trusted: bool,
    ) -> Self {
        let earlier = before.map(|before| model.leaves(before)).unwrap_or_default();
        let (faults, unknown_pages, unknown_assets) = Default::default();
        Self { model, known, earlier, section, trusted, faults, unknown_pages, unknown_assets }
    }

    /// `given` over `base`, or over the defaults if there is none.
    pub fn record(
        &mut self,
        of: &ContentType,
        base: Option<&Record>,
        given: &Map<String, Json>,
        at: &str,
        depth: usize,
    ) -> Record {
        let defaults = || of.fields.iter().filter_map(|field| Some((field.id, field.default_value()?))).collect();
        let mut values = base.map_or_else(defaults, |base| base.values.clone());
        for (name, json) in given {
            let at = format!("{at}.{name}");
            let Some(field) = of.field(name) else {
                self.faults.add(&at, format!("is not a field of {}", of.name));
                continue;
            };
            match self.value(field, json, &at, depth) {
                Some(value) => values.insert(field.id, value),
                None => values.remove(&field.id),
            };
        }
        Record { type_id: of.id, values }
    }

    fn value(&mut self, field: &Field, json: &Json, at: &str, depth: usize) -> Option<Value> {
        match json {
            Json::Null => None,
            _ if !field.list => Some(self.item(field, json, at, depth)),
            Json::Array(items) if items.is_empty() => None,
            Json::Array(items) if items.len() <= MOST_ITEMS => {
                let item = |(index, item)| self.item(field, item, &format!("{at}.{index}"), depth);
                Some(Value::List(items.iter().enumerate().map(item).collect()))
            }
            _ => {
                self.faults.add(at, format!("must be a list of at most {MOST_ITEMS} items"));
                Some(REFUSED)
            }
        }
    }

    fn item(&mut self, field: &Field, json: &Json, at: &str, depth: usize) -> Value {
        let read = match field.kind {
            FieldType::Reference => self.page(field, json),
            FieldType::Asset => self.asset(json),
            FieldType::Group | FieldType::Blocks => self.group(field, json, at, depth),
            _ => plain::parse(field, json).map(|value| self.signed(value)),
        };
        self.faults.take(at, read).unwrap_or(REFUSED)
    }

    /// Rich text that is sent back unchanged keeps its trust, so that an admin's script vouches for nothing.
    fn signed(&self, value: Value) -> Value {
        let Value::RichText(mut text) = value else { return value };
        let mut same =
            self.earlier.iter().filter(|(_, old)| matches!(old, Value::RichText(old) if old.source == text.source));
        if let Some((_, old)) = same.find(|(field, _)| field.format.unwrap_or_default() == text.format) {
            return (*old).clone();
        }
        text.trusted = self.trusted;
        link::note_section(&mut text.written_in, self.section);
        Value::RichText(text)
    }

    fn page(&mut self, field: &Field, json: &Json) -> Result<Value, String> {
        let name = name_in(json).ok_or("must be the path or the id of a page")?;
        let Some(target) = self.known.pages.get(&name) else {
            let message = format!("There is no page {}.", quote(&name));
            self.unknown_pages.insert(name);
            return Err(message);
        };
        let value = Value::Page(target.id);
        let is_kept = || self.earlier.iter().any(|(holder, old)| std::ptr::eq(*holder, field) && **old == value);
        if field.allows(target.type_id) || is_kept() { Ok(value) } else { Err(self.model.wrong_target(field)) }
    }

    fn asset(&mut self, json: &Json) -> Result<Value, String> {
        let name = name_in(json).ok_or("must be the path or the id of an asset")?;
        self.known.assets.get(&name).map(|id| Value::Asset(*id)).ok_or_else(|| {
            let message = format!("There is no asset {}.", quote(&name));
            self.unknown_assets.insert(name);
            message
        })
    }

    fn group(&mut self, field: &Field, json: &Json, at: &str, depth: usize) -> Result<Value, String> {
        if depth == DEEPEST_GROUP {
            return Err(format!("must not be inside more than {DEEPEST_GROUP} groups"));
        }
        let (model, given) = (self.model, json.as_object().ok_or("must be an object")?);
        let mut groups = field.groups.iter().filter_map(|id| model.get(*id));
        let chosen = if field.kind == FieldType::Group {
            groups.next().map(|group| (group, given, at.to_owned()))
        } else {
            let block = groups.find_map(|group| Some((group, given.get(&group.name)?.as_object()?)));
            block.filter(|_| given.len() == 1).map(|(group, given)| (group, given, format!("{at}.{}", group.name)))
        };
        let (group, given, at) = chosen.ok_or_else(|| {
            format!("must have one key, {}, which holds an object", model.names(&field.groups).join(" or "))
        })?;
        Ok(Value::Group(self.record(group, None, given, &at, depth + 1)))
    }
}

fn name_in(json: &Json) -> Option<String> {
    json.as_str().map(str::to_owned).or_else(|| json.as_i64().map(|id| id.to_string()))
}

impl Field {
    pub(crate) fn allows(&self, type_id: Option<i64>) -> bool {
        self.targets.is_empty() || type_id.is_some_and(|id| self.targets.contains(&id))
    }
}

impl Model {
    pub(crate) fn wrong_target(&self, field: &Field) -> String {
        format!("must be a page of the type {}", self.names(&field.targets).join(" or "))
    }
}
