//! The files that define sections and content types.

use std::path::PathBuf;

use deckle_service::content_type::{FieldInput, FieldSpec, TypeInput};
use serde_json::{Map, Value};

use super::{
    Findings, ReadOptions, front_matter, page,
    settings::{self, SectionSettings},
    walk::Found,
};

/// Without its extension.
pub const SECTION_FILE: &str = "_section";
pub const TYPES_FOLDER: &str = "_types";

const TYPE_KEYS: [&str; 6] = ["kind", "label", "help", "listName", "renamedFrom", "fields"];
const FIELD_KEYS: [&str; 4] = ["pattern", "targets", "groups", "renamedFrom"];

#[derive(Clone, Debug, PartialEq)]
pub struct SectionFile {
    pub file: PathBuf,
    pub settings: SectionSettings,
}

#[derive(Clone, Debug, PartialEq)]
pub struct SourceType {
    pub file: PathBuf,
    pub name: String,
    pub input: TypeInput,
}

fn keys(found: &Found, options: &ReadOptions, findings: &mut Findings) -> Option<Map<String, Value>> {
    let text = page::read_text(&found.on_disk, &found.file, false, options, findings)?;
    front_matter::yaml::parse(&text).map_err(|error| findings.fault(&found.file, Some(error.line), error.message)).ok()
}

fn taken<T>(outcome: Result<T, Vec<String>>, found: &Found, findings: &mut Findings) -> Option<T> {
    outcome.map_err(|faults| faults.into_iter().for_each(|fault| findings.fault(&found.file, None, fault))).ok()
}

pub fn section(found: &Found, options: &ReadOptions, findings: &mut Findings) -> Option<SectionFile> {
    let settings = settings::parse(keys(found, options, findings)?, "", &["kind", "access"]);
    Some(SectionFile { file: found.file.clone(), settings: taken(settings, found, findings)? })
}

pub fn types(files: &[Found], options: &ReadOptions, findings: &mut Findings) -> Vec<SourceType> {
    let mut types: Vec<SourceType> = Vec::new();
    for found in files {
        let Some(keys) = keys(found, options, findings) else { continue };
        let Some(input) = taken(type_input(keys), found, findings) else { continue };
        let stem = found.file.file_stem().unwrap_or_default().to_string_lossy();
        let name = percent_encoding::percent_decode_str(&stem).decode_utf8_lossy().into_owned();
        if let Some(other) = types.iter().find(|other| other.name == name) {
            findings.fault(&found.file, None, format!("{name} is also defined by {}", other.file.display()));
        }
        types.push(SourceType { file: found.file.clone(), name, input });
    }
    types
}

/// What the file leaves out is cleared.
fn type_input(mut keys: Map<String, Value>) -> Result<TypeInput, Vec<String>> {
    let mut faults = unknown(&keys, "", |key| TYPE_KEYS.contains(&key));
    let Some(Value::Array(given)) = keys.remove("fields") else { return Err(vec!["`fields` must be a list".into()]) };
    let spec = serde_json::to_value(FieldSpec::default()).unwrap_or_default();
    let mut fields: Vec<FieldInput> = Vec::new();
    for (index, field) in given.into_iter().enumerate() {
        let prefix = format!("fields.{index}.");
        let Value::Object(field) = field else {
            faults.push(format!("`fields.{index}` must have keys, such as `name` and `type`"));
            continue;
        };
        faults.extend(unknown(&field, &prefix, |key| FIELD_KEYS.contains(&key) || spec.get(key).is_some()));
        fields.extend(settings::parse(field, &prefix, &["type", "format"]).map_err(|more| faults.extend(more)).ok());
    }
    let input = settings::parse::<TypeInput>(keys, "", &["kind"]).map_err(|more| faults.extend(more));
    let Some(input) = input.ok().filter(|_| faults.is_empty()) else { return Err(faults) };
    Ok(TypeInput {
        kind: Some(input.kind.unwrap_or_default()),
        label: Some(input.label.flatten()),
        help: Some(input.help.flatten()),
        list_name: Some(input.list_name.flatten()),
        fields: Some(fields),
        renamed_from: input.renamed_from,
    })
}

fn unknown(keys: &Map<String, Value>, prefix: &str, is_known: impl Fn(&str) -> bool) -> Vec<String> {
    keys.keys().filter(|key| !is_known(key)).map(|key| format!("`{prefix}{key}` is not a known key")).collect()
}
