//! Trilane's reading modules on their own, so that the fuzzer reaches what the public API hides.
#![allow(dead_code, unused_imports, reason = "the rest of Trilane is left out")]

#[path = "../../src/formats/mod.rs"]
mod formats;
#[path = "../../src/gnss/mod.rs"]
mod gnss;
#[path = "../../src/intake/mod.rs"]
mod intake;

/// Takes bytes the whole way from a file to the solver's inputs.
pub fn read(bytes: &[u8]) {
    let mut intake = intake::Intake::default();
    if intake.add("input", bytes).is_ok() {
        intake.summary();
        for station in intake.finish().stations {
            assert!(station.epochs.is_sorted_by(|earlier, later| earlier.time < later.time));
        }
    }
}

/// Takes bytes the whole way to a converted file.
pub fn convert(bytes: &[u8]) {
    let mut converter = intake::Converter::new(intake::ConvertOptions { hatanaka: true, ..Default::default() }).unwrap();
    if let Ok(converted) = converter.add("input", bytes, "2024-02-04".parse().ok()).and_then(|()| converter.finish()) {
        converted.write(&mut std::io::sink()).unwrap();
    }
}

#[path = "../../src/intake/tests/framing.rs"]
pub mod framing;
