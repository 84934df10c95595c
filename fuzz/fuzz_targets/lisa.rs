#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| drop(elgot_fuzz::lisa(bytes)));
