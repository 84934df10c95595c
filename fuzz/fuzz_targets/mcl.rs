#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    elgot_fuzz::mcl(bytes);
});
