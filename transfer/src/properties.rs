//! What holds for any input to this crate's parsers. Seeded tests and the fuzzer both check it.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use tempfile::NamedTempFile;

pub use crate::{
    deploy::archive::properties::folder_archive, dump::properties::dump_archive, folder::properties::front_matter,
    sheet::properties::sheet, wordpress::properties::wordpress,
};

pub(crate) fn file_of(bytes: &[u8]) -> NamedTempFile {
    let mut file = NamedTempFile::new().expect("a temporary file can be made");
    file.write_all(bytes).expect("a temporary file can be written");
    file
}

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packed = GzEncoder::new(Vec::new(), Compression::none());
    packed.write_all(bytes).and_then(|()| packed.finish()).expect("memory can be written")
}

/// An entry of a tar file. Random bytes would never get past the checksums, so an input only lists its entries.
pub(crate) struct Entry {
    pub kind: u8,
    pub name: Vec<u8>,
    pub body: Vec<u8>,
}

impl Entry {
    /// Entries are parted by `|`. Each is tar's type flag, a name, a line end and a body.
    pub fn list(input: &[u8]) -> impl Iterator<Item = Self> {
        input.split(|byte| *byte == b'|').take(20).filter_map(|entry| {
            let (kind, rest) = entry.split_first()?;
            let mut parts = rest.splitn(2, |byte| *byte == b'\n');
            Some(Self { kind: *kind, name: parts.next()?.to_vec(), body: parts.next().unwrap_or_default().to_vec() })
        })
    }

    /// The name is written raw, since the library refuses bad ones. Of the type `!`, the body brings its own header.
    pub fn append_to(&self, archive: &mut Vec<u8>) {
        if self.kind != b'!' {
            let mut header = tar::Header::new_gnu();
            let length = self.name.len().min(header.as_old().name.len());
            header.as_old_mut().name[..length].copy_from_slice(&self.name[..length]);
            header.as_old_mut().linkflag = [self.kind];
            header.set_size(self.body.len() as u64);
            header.set_cksum();
            archive.extend_from_slice(header.as_bytes());
        }
        archive.extend_from_slice(&self.body);
        archive.resize(archive.len().next_multiple_of(512), 0);
    }
}

/// The same cases on every run.
#[cfg(test)]
pub(crate) fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}

/// Texts strung together from these words, with a few other characters between them.
#[cfg(test)]
pub(crate) fn text_of(words: &'static [&'static str]) -> impl proptest::strategy::Strategy<Value = String> {
    use proptest::{collection::vec, prelude::*, sample::select};
    let word = prop_oneof![20 => select(words).prop_map(String::from), 1 => any::<char>().prop_map(String::from)];
    vec(word, 0..16).prop_map(|words| words.concat())
}
