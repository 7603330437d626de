//! Any bytes as an input file. Seed it with `tests/samples`.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| trilane_fuzz::read(bytes));
