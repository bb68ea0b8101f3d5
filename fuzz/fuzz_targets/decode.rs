#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(text) = holonomic::decode(bytes) {
        assert!(!text.contains(['\r', '\0']));
        holonomic_fuzz::check(&text, holonomic::Reader::equation);
    }
});
