#![no_main]

libfuzzer_sys::fuzz_target!(|input: &str| deckle_service::properties::path(input));
