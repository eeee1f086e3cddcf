//! Reads the documents that the setting `allowed_operations` names.

use std::{fs, path::Path};

use deckle_schema::{AllowList, Limits};
use deckle_service::{Error, Result};
use deckle_transfer::text;
use serde_json::Value;

/// `place` is a file, or a folder of them at any depth.
pub fn read(place: &Path, limits: &Limits) -> Result<AllowList> {
    let mut list = AllowList::default();
    let entries = walkdir::WalkDir::new(place).follow_links(true).into_iter();
    let is_shown =
        |entry: &walkdir::DirEntry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".");
    for entry in entries.filter_entry(is_shown) {
        let entry = entry.map_err(|error| fault(place, error))?;
        let (file, extension) = (entry.path(), entry.path().extension().unwrap_or_default().to_ascii_lowercase());
        let is_manifest = extension == "json";
        if entry.file_type().is_file() && (is_manifest || extension == "graphql" || extension == "gql") {
            let bytes = fs::read(file).map_err(|error| fault(file, error))?;
            let text = text::decode(&bytes, None).map_err(|error| fault(file, error.message))?.text;
            if is_manifest {
                add_manifest(&mut list, &text, limits).map_err(|error| fault(file, error))?;
            } else {
                list.add(&text, None, limits).map_err(|error| fault(file, error))?;
            }
        }
    }
    if list.is_empty() {
        return Err(fault(place, "it holds no .graphql file and no manifest of operations"));
    }
    Ok(list)
}

/// Apollo's manifest, or an object of documents by their ids as GraphQL Code Generator and Relay write it.
fn add_manifest(list: &mut AllowList, text: &str, limits: &Limits) -> Result<(), String> {
    let manifest: Value = serde_json::from_str(text).map_err(|error| format!("it is not JSON: {error}"))?;
    let entries: Option<Vec<_>> = match manifest["operations"].as_array() {
        Some(operations) => operations.iter().map(|it| Some((it["id"].as_str()?, it["body"].as_str()?))).collect(),
        None => manifest.as_object().and_then(|all| all.iter().map(|(id, it)| Some((&**id, it.as_str()?))).collect()),
    };
    for (id, query) in entries.ok_or("it is neither a list of `operations` nor an object of documents by id")? {
        list.add(query, Some(id.trim_start_matches("sha256:")), limits).map_err(|error| format!("{id}: {error}"))?;
    }
    Ok(())
}

fn fault(place: &Path, cause: impl std::fmt::Display) -> Error {
    Error::internal(format!("`allowed_operations` cannot use {}: {cause}", place.display()))
}
