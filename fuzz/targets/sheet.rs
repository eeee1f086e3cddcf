#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| deckle_transfer::properties::sheet(input));
