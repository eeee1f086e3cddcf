//! A dump's content types are the ones here that have their names, and their fields likewise.

use std::collections::HashMap;

use deckle_entities::content_type::{Entity, Model as Row};

use crate::{
    Context, Error, Result,
    content_type::{self, ContentType, Field, Model, Record, Value},
    dump::{Source, malformed, upgrade},
};

#[derive(Default)]
pub struct Types {
    /// By the id in the dump.
    ids: HashMap<i64, i64>,
    /// By the ids of the type and the field in the dump.
    fields: HashMap<(i64, i64), i64>,
}

impl Types {
    /// Creates those that are missing. It changes none that exists, and fails if one could not hold the dump's values.
    pub async fn match_up(ctx: &Context, source: &dyn Source) -> Result<Self> {
        let read = |Row { id, name, definition }| {
            let mut read: ContentType = serde_json::from_str(&definition).map_err(malformed)?;
            (read.id, read.name) = (id, name);
            Ok(read)
        };
        let dumped = upgrade::all_models(source, Entity)?.into_iter().map(read).collect::<Result<Vec<_>>>()?;
        let (before, mut types) = (ctx.model(), Self::default());
        types.ids.extend(dumped.iter().filter_map(|old| Some((old.id, before.named(&old.name)?.id))));
        let missing = dumped.iter().filter(|old| !types.ids.contains_key(&old.id)).cloned().collect();
        content_type::adopt(ctx, missing, &mut types.ids).await?;

        let (model, mut faults) = (ctx.model(), Vec::new());
        for (old, here) in dumped.iter().filter_map(|old| Some((old, model.named(&old.name)?))) {
            faults.extend(types.differences(&model, old, here));
            let ids = old.fields.iter().filter_map(|field| Some(((old.id, field.id), here.field(&field.name)?.id)));
            types.fields.extend(ids);
        }
        if !faults.is_empty() {
            let faults = faults.join("\n  ");
            return Err(Error::conflict(format!(
                "the content types here cannot hold the archive's values. Change or rename them first:\n  {faults}"
            )));
        }
        Ok(types)
    }

    fn differences(&self, model: &Model, old: &ContentType, here: &ContentType) -> Vec<String> {
        let name = &old.name;
        if old.kind != here.kind {
            return vec![format!("{name} is {} here", if here.is_group() { "a group" } else { "a type of page" })];
        }
        let of_old = old.fields.iter().filter_map(|field| {
            let fault =
                here.field(&field.name).map_or(Some("is missing here".into()), |it| self.misfit(model, field, it));
            Some(format!("{name}.{} {}", field.name, fault?))
        });
        let is_unfilled =
            |field: &&Field| field.required && field.default.is_none() && old.field(&field.name).is_none();
        let unfilled = here.fields.iter().filter(is_unfilled);
        of_old
            .chain(unfilled.map(|it| format!("{name}.{} is required here, and not in the archive", it.name)))
            .collect()
    }

    fn misfit(&self, model: &Model, old: &Field, here: &Field) -> Option<String> {
        if (old.kind, old.list) != (here.kind, here.list) {
            let kind = |field: &Field| {
                let name = serde_json::json!(field.kind);
                format!("{}{}", if field.list { "a list of " } else { "" }, name.as_str().unwrap_or_default())
            };
            return Some(format!("is {} here, and {} in the archive", kind(here), kind(old)));
        }
        if let Some(option) = old.options.iter().find(|option| !here.options.contains(option)) {
            return Some(format!("lacks the option {option} here"));
        }
        let lacking = |old: &[i64], here: &[i64]| {
            let id = old.iter().filter_map(|id| self.ids.get(id)).find(|id| !here.contains(id))?;
            Some(format!("does not take {} here", model.get(*id)?.name))
        };
        lacking(&old.groups, &here.groups).or(lacking(&old.targets, &here.targets).filter(|_| !here.targets.is_empty()))
    }

    /// A type that had been deleted stays one that does not exist.
    pub fn id(&self, old: i64) -> i64 {
        self.ids.get(&old).copied().unwrap_or(0)
    }

    /// The values of fields that had been removed go, since their ids may mean other fields here.
    pub fn renumber(&self, record: &mut Record) {
        for (field, mut value) in std::mem::take(&mut record.values) {
            let items = match &mut value {
                Value::List(items) => items.as_mut_slice(),
                one => std::slice::from_mut(one),
            };
            for item in items {
                if let Value::Group(group) = item {
                    self.renumber(group);
                }
            }
            record.values.extend(self.fields.get(&(record.type_id, field)).map(|id| (*id, value)));
        }
        record.type_id = self.id(record.type_id);
    }
}
