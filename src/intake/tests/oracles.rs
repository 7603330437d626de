//! Real files, against what other programs read in them.

use std::collections::HashMap;
use std::io::{BufReader, Read};

use super::*;
use crate::test_data::{field_data, real_data};

fn unzipped(path: &Path) -> Vec<u8> {
    let mut text = vec![];
    flate2::read::GzDecoder::new(std::fs::File::open(path).unwrap()).read_to_end(&mut text).unwrap();
    text
}

/// Every value of `station` must be among those that the `rinex` crate finds in `text`, and no band be missing.
fn assert_agrees_with_the_crate(station: &Observations, text: &[u8]) {
    let parsed = rinex::prelude::Rinex::parse(&mut BufReader::new(text)).unwrap();
    let theirs = parsed.record.as_obs().unwrap();
    assert_eq!(theirs.len(), station.epochs.len());
    for (ours, (key, theirs)) in station.epochs.iter().zip(theirs) {
        assert!((GpsTime::from_week(0, key.epoch.to_gpst_seconds()) - ours.time).abs() < 1e-6);
        let theirs: HashMap<_, _> =
            theirs.signals.iter().map(|found| (format!("{} {}", found.sv, found.observable), found)).collect();
        let all = &theirs;
        for found in &ours.measurements {
            if let Some((signal, code)) = found.code() {
                assert_eq!(theirs[&format!("{} C{signal}", found.satellite)].value, code.0);
            }
            if let Some((signal, phase)) = found.phase() {
                let theirs = theirs[&format!("{} L{signal}", found.satellite)];
                assert_eq!(
                    (theirs.value, theirs.lli.is_some_and(|flags| flags.bits() & 1 == 1)),
                    (phase.0, found.lock_lost)
                );
                if let Some(theirs) = all.get(&format!("{} S{signal}", found.satellite)) {
                    assert!((theirs.value - found.cn0_db_hz().unwrap()).abs() <= 0.125);
                }
                if let Some(theirs) = all.get(&format!("{} D{signal}", found.satellite)) {
                    assert_eq!(theirs.value, found.doppler_hz().unwrap_or(0.0));
                }
            }
        }
        let galileo_codes =
            theirs.keys().filter(|key| key.starts_with('E') && key.contains(" C") && !key.contains(" C8"));
        let our_codes = ours
            .measurements
            .iter()
            .filter(|found| found.satellite.system.letter() == 'E')
            .filter_map(Measurement::code);
        assert_eq!(our_codes.count(), galileo_codes.count());
    }
}

#[test]
fn real_observations_agree_with_the_rinex_crate() {
    for name in ["jfng-2019-045/JFNG00CHN_R_20190450700_01H_30S_MO.rnx", "f9p-2026-121/ECJ02_26050100_01H.obs"] {
        let Some(path) = real_data(name) else { return };
        let text = std::fs::read(path).unwrap();
        assert_agrees_with_the_crate(&station(&text), &text);
    }
}

#[test]
fn the_rinex_crate_reads_what_is_written() {
    let observations = station(rinex3());
    assert_agrees_with_the_crate(
        &observations,
        crate::formats::rinex_obs::write(&observations, &["Made up"]).as_bytes(),
    );
}

#[test]
fn real_compact_days_agree_with_hatanakas_own_program() {
    for name in [
        "bor1-2024-035/BOR100POL_R_20240350000_01D_30S_MO.crx.gz",
        "europe-2025-290/IGMI00ITA_R_20252900000_01D_30S_MO.crx.gz",
    ] {
        let Some(path) = real_data(name) else { return };
        let compact = unzipped(&path);
        assert!(station(filtered("crx2rnx", &[], &compact)) == station(&compact), "{name}");
    }
}

#[test]
fn rtklibs_rinex_2_copy_of_a_real_file_gives_the_same_galileo_values() {
    let Some(path) = real_data("jfng-2019-045/JFNG00CHN_R_20190450700_01H_30S_MO.rnx") else { return };
    let folder = tempfile::tempdir().unwrap();
    let copy = folder.path().join("copy.obs");
    Command::new("convbin").args(["-r", "rinex", "-v", "2.11", "-f", "5", "-o"]).args([&copy, &path]).output().unwrap();
    let galileo = |bytes: &[u8]| {
        let all = station(bytes).epochs.into_iter().flat_map(|epoch| epoch.measurements);
        all.filter(|found| found.satellite.system.letter() == 'E')
            .map(|found| (found.code(), found.phase()))
            .collect::<Vec<_>>()
    };
    let [original, copy] = [path, copy].map(|path| std::fs::read(path).unwrap());
    assert!(galileo(&original).len() > 1000 && galileo(&copy) == galileo(&original));
    assert!(station(filtered("rnx2crx", &[], &copy)) == station(&copy));
}

#[test]
fn every_real_file_is_recognised_and_read_without_a_bad_line() {
    let Some(folder) = real_data("") else { return };
    let sets = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_dir());
    for path in sets.flat_map(|set| std::fs::read_dir(set).unwrap()).map(|entry| entry.unwrap().path()) {
        let inputs = read(std::fs::read(&path).unwrap());
        // One file holds a station's ambiguities, and one is an excerpt under its whole file's header.
        assert_eq!(inputs.files[0].kind == "ignored", path.ends_with("AIRA_ambupd_2020001"), "{path:?}");
        assert!(warnings(&inputs).is_empty() || path.ends_with("3034265G.21O"), "{path:?}: {:?}", inputs.notices);
    }
}

#[test]
fn odd_files_from_the_field_are_read_whole() {
    let kinds = [("ceda2100.18e", "navigation"), ("igrg3380.10i", "ionosphere"), ("rovn0010.21o", "observations")];
    for (name, kind) in kinds {
        let Some(path) = field_data(&format!("formats/{name}")) else { return };
        let inputs = read(std::fs::read(path).unwrap());
        assert!(inputs.files[0].kind == kind && !warnings(&inputs).contains(&"file-cut-off"), "{:?}", inputs.notices);
    }
}
