//! What holds for any input to this crate's parsers. Seeded tests and the fuzzer both check it.

pub use crate::{listing::properties::cursor, path::properties::path, search::properties::search_query};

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
