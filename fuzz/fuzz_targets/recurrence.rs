#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| holonomic_fuzz::check(
    text,
    holonomic::Reader::recurrence
));
