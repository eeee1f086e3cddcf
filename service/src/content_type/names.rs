//! The names that a type takes in the GraphQL schema.

use std::collections::{BTreeSet, HashMap};

use super::{ContentType, Field, FieldType, Model};

const LONGEST: usize = 64;

impl ContentType {
    /// The field of `Query` that lists its pages.
    pub fn list_name(&self) -> String {
        self.list_name.clone().unwrap_or_else(|| {
            // "FAQItem" starts with "faq".
            let capitals = self.name.chars().take_while(char::is_ascii_uppercase).count();
            let is_followed = self.name[capitals..].starts_with(|c: char| c.is_ascii_lowercase());
            let (start, rest) = self.name.split_at(if is_followed && capitals > 1 { capitals - 1 } else { capitals });
            plural(&(start.to_lowercase() + rest))
        })
    }

    /// The field of `Mutation` that saves its pages.
    pub fn save_name(&self) -> String {
        format!("save{}", self.name)
    }

    /// The enum or the union of one of its fields.
    pub fn name_for(&self, field: &Field) -> String {
        let (first, rest) = field.name.split_at(1);
        format!("{}{}{rest}", self.name, first.to_uppercase())
    }

    /// Types by their names, and root fields as `Query.products`.
    fn schema_names(&self) -> Vec<String> {
        let endings: &[&str] = match self.is_group() {
            true => &["", "Input", "Filter"],
            false => &["", "Input", "Filter", "Order", "Connection", "Edge"],
        };
        let mut names: Vec<_> = endings.iter().map(|ending| format!("{}{ending}", self.name)).collect();
        if !self.is_group() {
            names.extend([format!("Query.{}", self.list_name()), format!("Mutation.{}", self.save_name())]);
        }
        for field in &self.fields {
            let ending = match field.kind {
                FieldType::Enum => "Filter",
                FieldType::Blocks => "Input",
                _ => continue,
            };
            names.extend([self.name_for(field), self.name_for(field) + ending]);
        }
        names
    }
}

impl Model {
    /// The first name that the type needs and cannot have, and who has it.
    pub(super) fn clash(&self, new: &ContentType, reserved: &BTreeSet<String>) -> Option<(String, String)> {
        let mut taken = HashMap::new();
        for other in self.all().filter(|other| other.id != new.id) {
            taken.extend(other.schema_names().into_iter().map(|name| (name, &other.name)));
        }
        new.schema_names().into_iter().find_map(|name| match taken.insert(name.clone(), &new.name) {
            Some(owner) => Some((name, format!("the type {owner}"))),
            None => reserved.contains(&name).then(|| (name, "Deckle".into())),
        })
    }

    /// Without the types whose names a later Deckle has taken, and those that nest them.
    pub fn servable(&self, reserved: &BTreeSet<String>) -> Self {
        let mut servable = self.clone();
        for clashing in self.all().filter(|it| it.schema_names().iter().any(|name| reserved.contains(name))) {
            tracing::warn!(name = clashing.name, "a content type is not served until it is renamed");
            let holders = self.holding(clashing.id);
            servable.types.retain(|id, _| !holders.contains(id));
        }
        servable
    }
}

fn plural(name: &str) -> String {
    match name.strip_suffix('y') {
        Some(stem) if !stem.ends_with(['a', 'e', 'i', 'o', 'u']) => format!("{stem}ies"),
        _ if ["ss", "x", "z", "ch", "sh"].iter().any(|ending| name.ends_with(ending)) => format!("{name}es"),
        _ if name.ends_with('s') => name.into(),
        _ => format!("{name}s"),
    }
}

fn check(name: &str, first: fn(&char) -> bool, start: &str) -> Result<(), String> {
    let is_name = name.chars().next().as_ref().is_some_and(first)
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && !name.contains("__")
        && name.len() <= LONGEST;
    let rule =
        || format!("must start with {start} and have at most {LONGEST} letters A to Z, digits and single underscores");
    if is_name { Ok(()) } else { Err(rule()) }
}

pub(super) fn check_type(name: &str) -> Result<(), String> {
    check(name, char::is_ascii_uppercase, "a capital letter")
}

pub(super) fn check_field(name: &str) -> Result<(), String> {
    check(name, char::is_ascii_lowercase, "a small letter")
}

pub(super) fn check_option(name: &str) -> Result<(), String> {
    if matches!(name, "true" | "false" | "null") {
        return Err("is a word of GraphQL".into());
    }
    check(name, char::is_ascii_alphabetic, "a letter")
}
