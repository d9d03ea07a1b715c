//! Any bytes as a model.
#![no_main]

libfuzzer_sys::fuzz_target!(|source: &[u8]| mzn_semtype_fuzz::check(source));
