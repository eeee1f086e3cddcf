#![no_main]

libfuzzer_sys::fuzz_target!(|input: &str| deckle_transfer::properties::front_matter(input));
