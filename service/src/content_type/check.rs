//! Holds values to their fields' constraints.

use super::{Field, FieldType, Model, Record, Value};

/// A constraint that is not met.
pub struct Flaw {
    /// Dotted, from the page's data down.
    pub path: String,
    /// The ids of the type and the field, which a rename leaves alone.
    pub field: (i64, i64),
    pub message: String,
}

impl Model {
    /// Uniqueness and the types of targets are not among them, since those depend on other pages.
    pub(crate) fn flaws(&self, record: &Record) -> Vec<Flaw> {
        let mut flaws = Vec::new();
        self.find_flaws(record, "", &mut flaws);
        flaws
    }

    fn find_flaws(&self, record: &Record, prefix: &str, flaws: &mut Vec<Flaw>) {
        for field in self.fields_of(record) {
            let (value, path) = (record.values.get(&field.id), format!("{prefix}{}", field.name));
            let flaw = |path: String, message| Flaw { path, field: (record.type_id, field.id), message };
            flaws.extend(field.fault_of_whole(value).map(|message| flaw(path.clone(), message)));
            for (index, item) in value.into_iter().flat_map(Value::items).enumerate() {
                let path = if field.list { format!("{path}.{index}") } else { path.clone() };
                match item {
                    Value::Group(group) => {
                        let block = self.get(group.type_id).filter(|_| field.kind == FieldType::Blocks);
                        let block = block.map(|block| format!("{}.", block.name)).unwrap_or_default();
                        self.find_flaws(group, &format!("{path}.{block}"), flaws);
                    }
                    _ => flaws.extend(field.fault_of_item(item).map(|message| flaw(path, message))),
                }
            }
        }
    }
}

impl Field {
    pub(super) fn fault_of_whole(&self, value: Option<&Value>) -> Option<String> {
        match value {
            None => self.required.then(|| "is required".into()),
            Some(Value::List(items)) => {
                beyond(items.len(), self.min_items, self.max_items).map(|bound| format!("must have {bound} items"))
            }
            Some(_) => None,
        }
    }

    pub(super) fn fault_of_item(&self, item: &Value) -> Option<String> {
        if let Some(rank) = self.rank(item) {
            let written = |bound: &Option<serde_json::Value>| serde_json::json!(bound).to_string().replace('"', "");
            if self.rank_of_bound(self.min.as_ref()).is_some_and(|min| rank < min) {
                return Some(format!("must be at least {}", written(&self.min)));
            }
            let is_over = self.rank_of_bound(self.max.as_ref()).is_some_and(|max| rank > max);
            return is_over.then(|| format!("must be at most {}", written(&self.max)));
        }
        let text = item.text()?;
        if self.required && text.trim().is_empty() {
            return Some("must not be blank".into());
        }
        if let Some(bound) = beyond(text.chars().count(), self.min_length, self.max_length) {
            return Some(format!("must be {bound} characters long"));
        }
        let misses = self.pattern.as_ref().is_some_and(|pattern| !pattern.whole.is_match(text));
        misses.then(|| format!("must match the pattern {}", self.pattern().unwrap_or_default()))
    }
}

fn beyond(count: usize, least: Option<i32>, most: Option<i32>) -> Option<String> {
    let count = i32::try_from(count).unwrap_or(i32::MAX);
    let under = least.filter(|least| count < *least).map(|least| format!("at least {least}"));
    under.or_else(|| most.filter(|most| count > *most).map(|most| format!("at most {most}")))
}
