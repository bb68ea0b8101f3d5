//! Each line but the last is `NAME=FORMULA`, or the name of the parameter. The last may use them.
#![no_main]

use holonomic::Reader;
use holonomic_fuzz::{check_refusal, check_with, reader};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Some((definitions, text)) = text.rsplit_once('\n') else {
        return;
    };
    // What is printed holds the parameter, but no defined name.
    let (mut defining, mut plain) = (reader(), reader());
    for line in definitions.split('\n') {
        let (next, formula) = match line.split_once('=') {
            Some((name, formula)) => (defining.define(name, formula), formula),
            None => {
                plain = reader().with_parameter(line).unwrap_or(plain);
                (defining.with_parameter(line), line)
            }
        };
        match next {
            Ok(next) => defining = next,
            Err(error) => return check_refusal(formula, &error),
        }
    }
    check_with([&defining, &plain], text, Reader::equation);
    check_with([&defining, &plain], text, Reader::recurrence);
    check_with([&defining, &plain], text, Reader::number);
});
