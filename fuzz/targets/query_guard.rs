#![no_main]

libfuzzer_sys::fuzz_target!(|input: &str| deckle_schema::properties::query_guard(input));
