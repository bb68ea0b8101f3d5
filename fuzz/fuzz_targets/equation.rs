#![no_main]

use holonomic::Reader;
use holonomic_fuzz::check;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let decoded = holonomic::decode(bytes).ok();
    if let Some(text) = &decoded {
        assert!(!text.contains(['\r', '\0']));
        check(text, Reader::equation);
    }
    // An argument is read as it stands, with the characters that decoding removes.
    if let Ok(text) = str::from_utf8(bytes)
        && decoded.as_deref() != Some(text)
    {
        check(text, Reader::equation);
    }
});
