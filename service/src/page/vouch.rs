//! Trust that is stated for each text, as a folder states it, and does not follow from who saves.

use super::draft::Draft;
use crate::{
    Context,
    content_type::{Record, Value},
    validate::Faults,
};

/// The texts that are not to be sanitised. All others are.
#[derive(Clone, Debug, Default)]
pub struct Vouched {
    pub contents: Vec<String>,
    /// The rich text in its data. None leaves each as it is.
    pub data: Option<bool>,
}

impl Vouched {
    /// Anyone may keep a text trusted that they have not changed. Only an admin may make one so.
    pub(super) fn apply(&self, ctx: &Context, draft: &mut Draft, faults: &mut Faults) {
        let mut set = |trusted: &mut bool, wanted: bool, what: &str| {
            if wanted && !*trusted && !ctx.caller().is_admin() {
                faults.add("input.trusted", format!("only an admin may add or change trusted text, as in {what}"));
            } else {
                *trusted = wanted;
            }
        };
        for entry in &mut draft.contents {
            set(&mut entry.trusted, self.contents.contains(&entry.name), &entry.name);
        }
        if let (Some(wanted), Some(record)) = (self.data, &mut draft.data) {
            each_trust(record, &mut |trusted| set(trusted, wanted, "data"));
        }
    }
}

fn each_trust(record: &mut Record, change: &mut dyn FnMut(&mut bool)) {
    let mut waiting: Vec<_> = record.values.values_mut().collect();
    while let Some(value) = waiting.pop() {
        match value {
            Value::RichText(text) => change(&mut text.trusted),
            Value::Group(group) => waiting.extend(group.values.values_mut()),
            Value::List(items) => waiting.extend(items),
            _ => {}
        }
    }
}
