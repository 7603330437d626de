use super::*;
use crate::intake::{ConvertOptions, Converter};

fn converted(files: &[&str], options: ConvertOptions) -> Result<String, Error> {
    let mut converter = Converter::new(options)?;
    files.iter().try_for_each(|text| converter.add(NAME, text.as_bytes(), None))?;
    let mut bytes = vec![];
    converter.finish()?.write(&mut bytes).unwrap();
    Ok(String::from_utf8(bytes).unwrap())
}

#[test]
fn every_form_of_rinex_converts_with_all_its_signals() {
    for (name, text) in samples().into_iter().filter(|sample| sample.0.starts_with("observations")) {
        let plain = converted(&[&text], ConvertOptions::default()).unwrap();
        assert_eq!(station(&plain), station(&text), "{name}");
        assert!(plain.contains("\nI03  20300000.125   100300001.125"), "{plain}");
        assert_eq!(plain.contains("S8Q"), name.contains('3'));
    }
}

#[test]
fn hatanakas_own_program_unpacks_the_compact_form_across_gaps_and_events() {
    let (header, epochs) = split_epochs(&edit(&rinex3(), "101100205.125", "             "));
    let height = header_line("        2.0000        0.0000        0.0000", "ANTENNA: DELTA H/E/N");
    let events = format!("> 2024 02 04 00 01 45.1234567  5  0\n>{:30}4  1\n{height}", "");
    let text = [header, epochs[..4].concat(), events, epochs[4..].concat()].concat();
    let [plain, compact] =
        [false, true].map(|hatanaka| converted(&[&text], ConvertOptions { hatanaka, ..Default::default() }).unwrap());
    assert_eq!(String::from_utf8(filtered("crx2rnx", &[], &compact)).unwrap(), plain);
    assert_eq!([station(&plain), station(compact)], [station(&text), station(&text)]);
    assert_eq!((station(&plain).marks.len(), station(&plain).setups.len()), (1, 2));
}

#[test]
fn files_are_joined_and_thinned_and_keep_the_slips_of_dropped_epochs() {
    let (header, epochs) = split_epochs(&rinex3());
    let [early, late] = [0..4, 2..6].map(|range| header.clone() + &epochs[range].concat());
    let options = ConvertOptions {
        start: Some(time("2024-02-04T00:00:30")),
        interval_s: Some(60.0),
        marker: Some("Pillar 7".into()),
        antenna: Some("leiar25.r4 leit".into()),
        antenna_height_m: Some(0.5),
        ..ConvertOptions::default()
    };
    let found = station(converted(&[&late, &early], options).unwrap());
    assert_eq!(found.epochs.iter().map(|epoch| epoch.time.seconds_of_day()).collect::<Vec<_>>(), [60.0, 120.0]);
    assert_eq!([0, 1].map(|epoch| measurement(&found, epoch, "E11", "E5a").lock_lost), [false, true]);
    let setup = &found.setups[0];
    assert_eq!(
        (&*found.marker_name, &*setup.model, &*setup.radome, setup.offset_enu_m.z),
        ("Pillar 7", "LEIAR25.R4", "LEIT", 0.5)
    );
}

#[test]
fn a_height_that_nobody_gave_stays_missing() {
    let text = converted(&[&with_header(&rinex3(), "", "ANTENNA: DELTA H/E/N")], ConvertOptions::default()).unwrap();
    assert_eq!(warnings(&read(text)), ["antenna-height-missing"]);
}

#[test]
fn two_markers_two_receivers_and_an_empty_choice_are_refused() {
    let code = |files: &[&str], options| converted(files, options).unwrap_err().code;
    assert_eq!(code(&[&rinex3(), &edit(&rinex3(), "TEST00POL", "ELSE00POL")], Default::default()), "several-markers");
    assert_eq!(code(&[&rinex3(), &edit(&rinex3(), ".125", ".625")], Default::default()), "several-markers");
    assert_eq!(
        code(&[&rinex3()], ConvertOptions { start: Some(time("2030-01-01")), ..Default::default() }),
        "observations-missing"
    );
    assert_eq!(code(&[&sample("orbits.sp3")], Default::default()), "observations-missing");
}
