#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if let [choice, text @ ..] = input {
        deckle_render::properties::tags(*choice, &String::from_utf8_lossy(text));
    }
});
