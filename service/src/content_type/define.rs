//! Checks a definition, and gives its fields their ids.

use serde::Deserialize;

use super::{ContentType, Field, FieldSpec, FieldType, Model, TypeKind, Value, field::Pattern, names, plain};
use crate::{
    Patch,
    text::quote,
    validate::{Faults, MAX_DESCRIPTION, MAX_TITLE},
};

const MOST_FIELDS: usize = 200;
const MOST_OPTIONS: usize = 500;
const LONGEST_PATTERN: usize = 1000;

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct TypeInput {
    pub renamed_from: Option<String>,
    pub kind: Option<TypeKind>,
    pub label: Patch<String>,
    pub help: Patch<String>,
    pub list_name: Patch<String>,
    /// Replaces all fields.
    pub fields: Option<Vec<FieldInput>>,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct FieldInput {
    #[serde(flatten)]
    pub spec: FieldSpec,
    pub renamed_from: Option<String>,
    pub pattern: Option<String>,
    pub targets: Vec<String>,
    pub groups: Vec<String>,
}

/// Changes `new`, which has its id, name and kind already.
pub(super) fn apply(new: &mut ContentType, input: TypeInput, model: &Model, faults: &mut Faults) {
    new.label = input.label.unwrap_or(new.label.take());
    new.help = input.help.unwrap_or(new.help.take());
    new.list_name = input.list_name.unwrap_or(new.list_name.take());
    check_words("input", &new.label, &new.help, faults);
    if let Some(name) = &new.list_name {
        let checked = if new.is_group() { Err("is only for types of page".into()) } else { names::check_field(name) };
        faults.take("input.listName", checked);
    }
    let count = input.fields.as_ref().map_or(new.fields.len(), Vec::len);
    if !(1..=MOST_FIELDS).contains(&count) {
        return faults.add("input.fields", format!("must be 1 to {MOST_FIELDS} fields"));
    }
    let Some(given) = input.fields else { return };
    let old = std::mem::take(&mut new.fields);
    let id_of = |name: &String| old.iter().find(|old| old.name == *name).map(|old| old.id);
    // Another field may have the old name by now.
    let is_done =
        |field: &FieldInput| old.iter().any(|it| it.name == field.spec.name && it.renamed_from == field.renamed_from);
    let renamed: Vec<_> =
        given.iter().map(|field| field.renamed_from.as_ref().filter(|_| !is_done(field)).and_then(id_of)).collect();
    for (index, input) in given.into_iter().enumerate() {
        let at = format!("input.fields.{index}");
        if new.field(&input.spec.name).is_some() {
            faults.add(&format!("{at}.name"), "is given twice");
        }
        let kept = renamed[index].or_else(|| id_of(&input.spec.name).filter(|id| !renamed.contains(&Some(*id))));
        if renamed[index].is_some() && renamed[..index].contains(&kept) {
            faults.add(&format!("{at}.renamedFrom"), "is given twice");
        }
        new.last_field_id += i64::from(kept.is_none());
        let field = Definer { at, owner: new, model, faults }.field(kept.unwrap_or(new.last_field_id), input);
        new.fields.push(field);
    }
}

fn check_words(at: &str, label: &Option<String>, help: &Option<String>, faults: &mut Faults) {
    faults.text(&format!("{at}.label"), label.as_deref().unwrap_or_default(), MAX_TITLE);
    faults.text(&format!("{at}.help"), help.as_deref().unwrap_or_default(), MAX_DESCRIPTION);
}

struct Definer<'a> {
    at: String,
    owner: &'a ContentType,
    model: &'a Model,
    faults: &'a mut Faults,
}

impl Definer<'_> {
    fn fault(&mut self, key: &str, message: impl Into<String>) {
        self.faults.add(&format!("{}.{key}", self.at), message);
    }

    fn take<T>(&mut self, key: &str, outcome: Result<T, String>) -> Option<T> {
        outcome.map_err(|message| self.fault(key, message)).ok()
    }

    fn field(&mut self, id: i64, input: FieldInput) -> Field {
        let FieldInput { mut spec, renamed_from, pattern, targets, groups } = input;
        if let Some(name) = &renamed_from {
            self.take("renamedFrom", names::check_field(name));
        }
        spec.list |= spec.kind == FieldType::Blocks;
        if spec.kind == FieldType::RichText {
            spec.format.get_or_insert_default();
        }
        self.take("name", names::check_field(&spec.name));
        if matches!(spec.name.as_str(), "and" | "or" | "not") || (spec.name == "page" && !self.owner.is_group()) {
            self.fault("name", "is a name that Deckle uses beside the fields");
        }
        check_words(&self.at, &spec.label, &spec.help, self.faults);
        let pattern = pattern.and_then(|source| match source.len() > LONGEST_PATTERN {
            true => self.take("pattern", Err(format!("must be at most {LONGEST_PATTERN} bytes long"))),
            false => self.take("pattern", Pattern::try_from(source)),
        });
        match (spec.kind, groups.len()) {
            (FieldType::Group, 0 | 2..) => self.fault("groups", "must name exactly one group"),
            (FieldType::Blocks, 0) => self.fault("groups", "must name at least one group"),
            _ => {}
        }
        let targets = self.types("targets", &targets, TypeKind::Page);
        let field =
            Field { id, spec, renamed_from, pattern, targets, groups: self.types("groups", &groups, TypeKind::Group) };
        self.check_fitting(&field);
        self.check_options(&field);
        self.check_bounds(&field);
        self.check_default(&field);
        field
    }

    fn types(&mut self, key: &str, names: &[String], kind: TypeKind) -> Vec<i64> {
        let mut ids = Vec::new();
        for (index, name) in names.iter().enumerate() {
            let found =
                if *name == self.owner.name { Some(self.owner) } else { self.model.named(name).map(|it| &**it) };
            match found.filter(|found| found.kind == kind) {
                Some(found) if ids.contains(&found.id) => {}
                Some(found) => ids.push(found.id),
                None => {
                    let wanted = if kind == TypeKind::Group { "group" } else { "type of page" };
                    self.fault(&format!("{key}.{index}"), format!("There is no {wanted} {}.", quote(name)));
                }
            }
        }
        ids
    }

    /// A constraint that could do nothing is a mistake.
    fn check_fitting(&mut self, field: &Field) {
        use FieldType as Type;
        let kind = field.kind;
        let ranged = (kind.has_range(), "INT, FLOAT, DATE and DATE_TIME");
        let written = (kind.is_text() || kind == Type::RichText, "STRING, RICH_TEXT, EMAIL and URL");
        let is_single = !field.list && !self.owner.is_group();
        let single = (is_single && (kind.is_text() || kind.has_range()), "a page's single texts, numbers and dates");
        for (key, is_given, (fits, those)) in [
            ("unique", field.unique, single),
            ("min", field.min.is_some(), ranged),
            ("max", field.max.is_some(), ranged),
            ("minLength", field.min_length.is_some(), written),
            ("maxLength", field.max_length.is_some(), written),
            ("pattern", field.pattern.is_some(), written),
            ("minItems", field.min_items.is_some(), (field.list, "lists")),
            ("maxItems", field.max_items.is_some(), (field.list, "lists")),
            ("options", !field.options.is_empty(), (kind == Type::Enum, "ENUM")),
            ("format", field.format.is_some(), (kind == Type::RichText, "RICH_TEXT")),
            ("targets", !field.targets.is_empty(), (kind == Type::Reference, "REFERENCE")),
            ("groups", !field.groups.is_empty(), (matches!(kind, Type::Group | Type::Blocks), "GROUP and BLOCKS")),
        ] {
            if is_given && !fits {
                self.fault(key, format!("is only for {those}"));
            }
        }
    }

    fn check_options(&mut self, field: &Field) {
        if field.kind == FieldType::Enum && !(1..=MOST_OPTIONS).contains(&field.options.len()) {
            return self.fault("options", format!("must be 1 to {MOST_OPTIONS} names"));
        }
        for (index, option) in field.options.iter().enumerate().take(MOST_OPTIONS) {
            let is_repeated = field.options[..index].contains(option);
            let checked = if is_repeated { Err("is given twice".into()) } else { names::check_option(option) };
            self.take(&format!("options.{index}"), checked);
        }
    }

    fn check_bounds(&mut self, field: &Field) {
        for (key, bound) in [("min", &field.min), ("max", &field.max)] {
            if let Some(bound) = bound.as_ref().filter(|_| field.kind.has_range()) {
                self.take(key, plain::parse(field, bound));
            }
        }
        let wide = |count: Option<i32>| count.map(i64::from);
        for (ending, least, most) in [
            ("", field.rank_of_bound(field.min.as_ref()), field.rank_of_bound(field.max.as_ref())),
            ("Length", wide(field.min_length), wide(field.max_length)),
            ("Items", wide(field.min_items), wide(field.max_items)),
        ] {
            for (start, count) in [("min", least), ("max", most)] {
                if !ending.is_empty() && count.is_some_and(i64::is_negative) {
                    self.fault(&format!("{start}{ending}"), "must not be negative");
                }
            }
            if least.zip(most).is_some_and(|(least, most)| least > most) {
                self.fault(&format!("max{ending}"), format!("must not be less than min{ending}"));
            }
        }
    }

    fn check_default(&mut self, field: &Field) {
        let Some(default) = &field.default else { return };
        if !field.kind.is_plain() || field.unique {
            return self.fault("default", "is not for references, assets, groups or unique fields");
        }
        if default.to_string().len() > MAX_DESCRIPTION {
            return self.fault("default", format!("must be at most {MAX_DESCRIPTION} bytes of JSON"));
        }
        let Some(value) = self.take("default", field.parsed_default()) else { return };
        let of_items = || value.iter().flat_map(Value::items).find_map(|item| field.fault_of_item(item));
        if let Some(message) = field.fault_of_whole(value.as_ref()).or_else(of_items) {
            self.fault("default", message);
        }
    }
}
