//! An archive that opens holds what it says, and does not open once it is changed.

use std::{collections::BTreeMap, io::Read};

use deckle_service::{
    Code,
    dump::{Row, Source},
};
use serde_json::json;
use sha2::{Digest, Sha256};

use super::{Archive, FORMAT, MANIFEST, VERSION, hexadecimal, trailer};
use crate::properties::{Entry, file_of, gzip};

fn digest(bytes: &[u8]) -> String {
    hexadecimal(Sha256::new_with_prefix(bytes))
}

/// The entries between a manifest and a right checksum. Parts are packed, and the name `files/` gets its digest.
fn sealed(input: &[u8]) -> Vec<u8> {
    // The first migration that had dumps, which every release must read.
    let manifest = json!({
        "format": FORMAT, "version": VERSION, "deckle": "0.1.0", "migration": "m0012_offline",
        "takenAt": "2020-01-01T00:00:00Z", "lastIds": {},
    });
    let mut bytes = Vec::new();
    Entry { kind: b'0', name: MANIFEST.into(), body: manifest.to_string().into() }.append_to(&mut bytes);
    for mut entry in Entry::list(input) {
        if entry.name == b"files/" {
            entry.name.extend(digest(&entry.body).bytes());
        } else if entry.name.ends_with(b".gz") {
            entry.body = gzip(&entry.body);
        }
        entry.append_to(&mut bytes);
    }
    let trailer = trailer(Sha256::new_with_prefix(&bytes));
    bytes.extend_from_slice(&trailer);
    bytes
}

/// Gives the rows of each table that can be read, if the archive opens.
fn checked(input: &[u8]) -> Option<BTreeMap<String, Vec<Row>>> {
    let mut bytes = sealed(input);
    let file = file_of(&bytes);
    let archive = Archive::open(file.path()).inspect_err(|error| assert_eq!(error.code, Code::Invalid)).ok()?;
    for (name, size) in archive.files() {
        let mut found = Vec::new();
        archive.file(name).expect("a listed file opens").read_to_end(&mut found).expect("a listed file can be read");
        assert_eq!((digest(&found).as_str(), found.len() as u64), (name, size));
    }
    let mut tables = BTreeMap::new();
    for (table, count) in archive.counts() {
        let Ok(parts) = archive.rows(table).collect::<Result<Vec<_>, _>>() else { continue };
        let rows = parts.concat();
        assert_eq!(rows.len(), count);
        assert!(rows.iter().flat_map(Row::values).all(|cell| !cell.is_array() && !cell.is_object()));
        tables.insert(table.to_owned(), rows);
    }

    let scattered = input.iter().fold(0_usize, |sum, byte| sum.wrapping_mul(31).wrapping_add(usize::from(*byte)));
    let at = scattered % bytes.len();
    assert!(Archive::open(file_of(&bytes[..at]).path()).is_err(), "the first {at} bytes pass for the archive");
    bytes[at] ^= 1;
    assert!(Archive::open(file_of(&bytes).path()).is_err(), "a change to byte {at} goes unnoticed");
    Some(tables)
}

pub fn dump_archive(input: &[u8]) {
    checked(input);
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*, sample::select};
    use serde_json::{Value, json};

    use super::{checked, dump_archive};
    use crate::properties::seeded;

    #[rustfmt::skip]
    const HEADS: &[&str] = &[
        "0tables/pages/000001.jsonl.gz", "0tables/pages/000001.jsonl.gz", "0tables/pages/000002.jsonl.gz", "0files/",
        "0files/", "0files/abc", "0tables/../000001.jsonl.gz", "2files/", "0manifest.json", "!",
    ];
    const LINES: &[&str] = &["{\"id\":1}\n", "{\"a\":null}\n", "{}\n", "{\"a\":[1]}\n", "{\"a\":1.5}\n", "\n", "{"];

    proptest! {
        #![proptest_config(seeded(150))]

        #[test]
        fn rows_come_back_as_they_went_in(cells in vec((any::<i64>(), "[^|]{0,8}"), 1..5), file in "[^|]{0,40}") {
            let rows: Vec<Value> = cells.into_iter().map(|(id, title)| json!({"id": id, "title": title})).collect();
            let part = |(index, row): (usize, &Value)| format!("0tables/pages/{:06}.jsonl.gz\n{row}\n", index + 1);
            let parts: Vec<_> = rows.iter().enumerate().map(part).collect();
            let tables = checked(format!("{}|0files/\n{file}", parts.join("|")).as_bytes());
            prop_assert_eq!(json!(tables), json!({"pages": rows}));
        }

        #[test]
        fn an_archive_that_opens_holds_what_it_says(entries in vec((select(HEADS), vec(select(LINES), 0..3)), 0..3)) {
            let entries: Vec<_> = entries.iter().map(|(head, lines)| format!("{head}\n{}", lines.concat())).collect();
            dump_archive(entries.join("|").as_bytes());
        }
    }
}
