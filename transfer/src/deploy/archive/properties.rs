//! An archive is unpacked exactly or is refused, and nothing is written outside its folder.

use std::{
    collections::BTreeMap,
    fs,
    io::Read,
    path::{Component, Path, PathBuf},
};

use deckle_service::Code;
use walkdir::WalkDir;

use super::unpack;
use crate::properties::{Entry, gzip};

/// How many folders lie between the temporary one and the files, so that a name has room to climb.
const ROOM: usize = 3;

pub fn folder_archive(input: &[u8]) {
    let outer = tempfile::tempdir().expect("a temporary folder can be made");
    let dir = outer.path().join("up/".repeat(ROOM));
    fs::create_dir_all(&dir).expect("a temporary folder can be made");
    let mut plain = Vec::new();
    for mut entry in Entry::list(input) {
        if entry.name.starts_with(b"/") {
            entry.name = [outer.path().as_os_str().as_encoded_bytes(), entry.name.as_slice()].concat();
        }
        entry.append_to(&mut plain);
    }
    let listed = listed(&plain);
    // Even a broken `unpack` must not get to write outside the temporary folder.
    if !listed.iter().all(|(path, _)| stays_in(outer.path(), path)) {
        return;
    }

    let archive = gzip(&plain);
    let outcome = unpack(archive.as_slice(), &dir);
    let mut written = BTreeMap::new();
    for found in WalkDir::new(outer.path()) {
        let found = found.expect("what was unpacked can be listed");
        assert!(found.path().starts_with(&dir) || dir.starts_with(found.path()), "{found:?} is outside");
        if !found.file_type().is_dir() {
            assert!(found.file_type().is_file(), "{found:?} is not a plain file");
            written.insert(found.path().to_owned(), fs::read(found.path()).expect("what was unpacked can be read"));
        }
    }
    if let Err(error) = outcome {
        assert!(matches!(error.code, Code::Invalid | Code::LimitExceeded), "{error:?}");
        return;
    }
    let expected: BTreeMap<_, _> =
        listed.into_iter().filter_map(|(path, bytes)| Some((dir.join(path), bytes?))).collect();
    assert_eq!(written, expected);

    fs::remove_dir_all(&dir).and_then(|()| fs::create_dir(&dir)).expect("a temporary folder can be emptied");
    let cut = archive.len() - 1 - input.len() % archive.len();
    assert!(unpack(&archive[..cut], &dir).is_err(), "the first {cut} bytes pass for the archive");
}

/// Each entry as the tar library reads it, with its bytes if it is a plain file.
fn listed(plain: &[u8]) -> Vec<(PathBuf, Option<Vec<u8>>)> {
    let (mut archive, mut listed) = (tar::Archive::new(plain), Vec::new());
    for mut entry in archive.entries().into_iter().flatten().map_while(Result::ok) {
        let (Ok(path), mut bytes) = (entry.path().map(|path| path.into_owned()), Vec::new()) else { break };
        let is_file = entry.header().entry_type().is_file() && entry.read_to_end(&mut bytes).is_ok();
        listed.push((path, is_file.then_some(bytes)));
    }
    listed
}

fn stays_in(outer: &Path, path: &Path) -> bool {
    let climbs = path.components().filter(|part| *part == Component::ParentDir).count();
    if path.has_root() { path.starts_with(outer) && climbs == 0 } else { climbs <= ROOM }
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*, sample::select};

    use super::folder_archive;
    use crate::properties::seeded;

    fn entry() -> impl Strategy<Value = String> {
        let part = select(&["a", "b", "c.md", "d.md", "é", ".", "..", ""][..]);
        let path = vec(part, 1..4).prop_map(|parts| parts.join("/"));
        (path, 0..12_u8).prop_map(|(path, form)| match form {
            0 => format!("5{path}"),
            1 => format!("2{path}"),
            2 => format!("1{path}"),
            3 => format!("L././@LongLink\n{path}|0short\ntext"),
            4 => format!("xpax\n{} path=pax/{path}\n|0short\ntext", path.len() + "NN path=pax/\n".len()),
            _ => format!("0{path}\ntext of {path}"),
        })
    }

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn an_archive_is_unpacked_exactly_or_refused(entries in vec(entry(), 0..4)) {
            folder_archive(entries.join("|").as_bytes());
        }
    }
}
