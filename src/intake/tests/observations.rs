use super::*;
use crate::gnss::Vec3;

/// The tracking modes and values, as in `1C 20500000.125 1C 100500001.125`.
fn values(station: &Observations, epoch: usize, satellite: &str, band: &str) -> String {
    let measurement = measurement(station, epoch, satellite, band);
    let code = measurement.code().map(|(signal, code)| format!("{signal} {}", code.0));
    let phase = measurement.phase().map(|(signal, phase)| format!("{signal} {}", phase.0));
    [code, phase].map(|value| value.unwrap_or("-".into())).join(" ")
}

/// The sample with `lines` before its fourth epoch.
fn with_event(lines: &str) -> String {
    let (header, epochs) = split_epochs(&rinex3());
    [&header, &epochs[..3].concat(), lines, &epochs[3..].concat()].concat()
}

fn undated_event(flag: u8, lines: &str) -> String {
    format!(">{:30}{flag}{:3}\n{lines}", "", lines.lines().count())
}

/// The compact form must give what the plain one does.
fn station_in_both_forms(text: &str) -> Observations {
    let plain = station(text);
    assert_eq!(station(filtered("rnx2crx", &[], text)), plain);
    plain
}

#[test]
fn rinex_3_gives_the_best_code_and_phase_of_each_band() {
    let station = station(rinex3());
    assert_eq!([&station.marker_name, &station.receiver_type], ["TEST00POL", "MADE-UP RECEIVER"]);
    assert_eq!(station.setups[0].offset_enu_m, Vec3::new(0.01, 0.02, 1.234));
    assert_eq!(station.epochs[5].time, time("2024-02-04T00:02:30"));
    assert_eq!(values(&station, 0, "G05", "L1"), "1W 20500002.125 1C 100500001.125");
    assert_eq!(values(&station, 0, "G05", "L2"), "2W 20500003.125 2W 100500004.125");
    // The 14th type, from the header's continuation line.
    assert_eq!(values(&station, 1, "E11", "E5b"), "7Q 21100113.125 7Q 101100114.125");
    assert_eq!(station.epochs.iter().map(|epoch| epoch.measurements.len()).collect::<Vec<_>>(), [9, 9, 8, 8, 9, 9]);
    let flags = |epoch, satellite, band| {
        Some(measurement(&station, epoch, satellite, band)).map(|found| (found.lock_lost, found.half_cycle))
    };
    assert_eq!(
        [flags(3, "E11", "E5a"), flags(4, "E11", "E5a"), flags(4, "G05", "L1")],
        [(true, false), (false, false), (false, true)].map(Some)
    );
}

#[test]
fn strengths_and_dopplers_come_with_their_signal() {
    let text = edit(
        &rinex3(),
        "101100005.125 7      -100.500          45.000",
        "101100005.125 7       -75.051          38.300",
    );
    let found = station_in_both_forms(&text);
    let of = |found: &Observations, satellite, band| {
        Some(measurement(found, 0, satellite, band)).map(|found| (found.cn0_db_hz(), found.doppler_hz())).unwrap()
    };
    assert_eq!(of(&found, "E11", "E1"), (Some(45.0), Some(-100.5)));
    assert_eq!(of(&found, "E11", "E5a"), (Some(38.25), Some(-75.051)));
    // The digit after a value is no C/N0.
    assert_eq!([of(&found, "G05", "L1"), of(&found, "G05", "L2")], [(Some(45.0), None), (None, None)]);
}

#[test]
fn strengths_in_other_units_are_no_cn0() {
    let rinex2 = sample("observations-2.rnx");
    let (header, _) = rinex2.split_once(" 24  2  4").unwrap();
    let of_rinex2 = |strength: f64| {
        format!("{header} 24  2  4  0  0  0.0000000  0  1G05\n  20500000.125 7 100500001.125 7\n{strength:46.3}\n")
    };
    let stating = |unit, strength| with_header(&edit(&rinex3(), " 45.000", strength), unit, "SIGNAL STRENGTH UNIT");
    let cases = [
        (of_rinex2(47.0), Some(47.0)),
        (of_rinex2(7.0), None),
        (of_rinex2(18.5), None),
        (of_rinex2(210.0), None),
        (stating("DBHZ", " 18.500"), Some(18.5)),
        (stating("DBHZ", "  7.000"), None),
        (stating("AMU", " 45.000"), None),
    ];
    for (text, cn0_db_hz) in cases {
        assert_eq!(measurement(&station_in_both_forms(&text), 0, "G05", "L1").cn0_db_hz(), cn0_db_hz, "{text}");
        let is_said = read(&text).notices.iter().any(|notice| notice.code == "signal-strengths-unused");
        assert_eq!(is_said, cn0_db_hz.is_none());
    }
}

#[test]
fn what_is_left_out_is_named_once() {
    let notices = read(rinex3()).notices;
    assert_eq!(notices.len(), 1);
    assert!(notices[0].message.ends_with("NavIC, Galileo C8Q L8Q."), "{notices:?}");
}

#[test]
fn rinex_2_reads_continuation_lines_and_assumes_modes() {
    let text = sample("observations-2.rnx");
    let found = station(&text);
    assert_eq!(values(&found, 1, "G18", "L2"), "2W 21800104.125 2W 101800105.125");
    assert_eq!(values(&found, 3, "E24", "E5b"), "7X 22400317.125 7X 102400318.125");
    assert!(read(&text).notices.iter().any(|notice| notice.code == "tracking-modes-assumed"));
    assert_eq!(station(edit(&text, "G05", "  5")), found);
    let squared = station(with_header(&text, "     1     2", "WAVELENGTH FACT L1/2"));
    assert_eq!(["L1", "L2"].map(|band| measurement(&squared, 0, "G05", band).half_cycle), [false, true]);
}

#[test]
fn a_rinex_2_epoch_with_a_line_too_few_or_too_many_is_dropped() {
    let text = sample("observations-2.rnx");
    let line = text.lines().find(|line| line.starts_with("  20500000.125")).unwrap();
    for changed in [String::new(), format!("{line}\n{line}\n")] {
        let inputs = read(edit(&text, &format!("{line}\n"), &changed));
        assert_eq!(inputs.stations[0].epochs, station(&text).epochs[1..]);
        assert_eq!(warnings(&inputs), ["lines-unreadable"]);
    }
}

#[test]
fn hatanaka_1_and_3_give_the_plain_files() {
    for version in [2, 3] {
        let [plain, compact] =
            ["rnx", "crx"].map(|ending| station(sample(&format!("observations-{version}.{ending}"))));
        assert_eq!(compact, plain);
    }
}

#[test]
fn damaged_hatanaka_resumes_where_the_differences_start_again() {
    let compact = String::from_utf8(filtered("rnx2crx", &["-e", "3"], rinex3())).unwrap();
    let inputs = read(compact.replacen("\n101000 ", "\n10x000 ", 1));
    let mut expected = station(rinex3()).epochs;
    expected.drain(1..3);
    expected[1].interrupted = true;
    assert_eq!(inputs.stations[0].epochs, expected);
    assert!(warnings(&inputs).contains(&"hatanaka-damaged"));
}

#[test]
fn versions_clock_offsets_and_stated_phase_shifts_change_nothing() {
    let text = rinex3();
    let with_offsets = edit(&text, "  0  5\n", "  0  5      -0.000123456789\n");
    let texts = [
        edit(&text, "     3.04", "     3.00"),
        edit(&text, "     3.04", "     4.02"),
        with_header(&with_offsets, "     1", "RCV CLOCK OFFS APPL"),
        with_offsets,
        // The line records a shift that the writer has already applied.
        with_header(&text, "G L2W -0.25000", "SYS / PHASE SHIFT"),
        edit(&text, &header_line("    30.000", "INTERVAL"), ""),
        with_header(&text, "     0.000", "INTERVAL"),
    ];
    for changed in texts {
        assert_eq!(station_in_both_forms(&changed), station(&text));
    }
    // RINEX 4.02 may add picoseconds after the clock offset.
    assert_eq!(station(edit(&text, "  0  5\n", "  0  5       0.000000000000 12345\n")), station(&text));
}

#[test]
fn events_with_and_without_a_date_change_nothing() {
    let comment = header_line("> 2024 02 04 00 01 15.0000000  0  1", "COMMENT");
    let slips = "> 2024 02 04 00 01 00.0000000  6  1\nE11                         1.000\n";
    let events = [undated_event(4, &comment), format!("> 2024 02 04 00 01 15.0000000  4  1\n{comment}"), slips.into()];
    for event in events {
        assert_eq!(station_in_both_forms(&with_event(&event)), station(rinex3()), "{event}");
    }
}

#[test]
fn a_power_failure_interrupts_the_phases() {
    let station = station_in_both_forms(&edit(&rinex3(), "01 00.0000000  0", "01 00.0000000  1"));
    assert_eq!(station.epochs.iter().position(|epoch| epoch.interrupted), Some(2));
}

#[test]
fn header_changes_hold_from_the_next_epoch() {
    let height = header_line("        2.0000        0.0000        0.0000", "ANTENNA: DELTA H/E/N");
    let types = header_line("C    2 C6I L6I", "SYS / # / OBS TYPES");
    let station = station_in_both_forms(&with_event(&undated_event(4, &(height + &types))));
    let heights: Vec<_> = station.setups.iter().map(|setup| (setup.from, setup.offset_enu_m.z)).collect();
    assert_eq!(heights, [(time("2024-02-04"), 1.234), (time("2024-02-04T00:01:30"), 2.0)]);
    assert!(values(&station, 2, "C19", "B1I").starts_with("2I") && values(&station, 4, "C19", "B3I").starts_with("6I"));
}

#[test]
fn a_new_occupation_is_another_station_unless_the_antenna_was_carried_there() {
    let occupation = undated_event(3, &header_line("POINT 2", "MARKER NAME"));
    let counts = |inputs: &Inputs| inputs.stations.iter().map(|station| station.epochs.len()).collect::<Vec<_>>();
    assert_eq!(counts(&read(with_event(&occupation))), [3, 3]);
    let carried = read(with_event(&(undated_event(2, "") + &occupation)));
    assert_eq!((counts(&carried), warnings(&carried)), (vec![6], vec!["antenna-moved"]));
}

#[test]
fn scale_factors_are_divided_out() {
    let scaled = |content| station_in_both_forms(&with_header(&rinex3(), content, "SYS / SCALE FACTOR"));
    assert_eq!(values(&scaled("E   10   1 L1C"), 0, "E11", "E1"), "1C 21100000.125 1C 10110000.1125");
    assert_eq!(values(&scaled("E   10"), 0, "E11", "E1"), "1C 2110000.0125 1C 10110000.1125");
    assert_eq!(values(&scaled("E  100"), 0, "C19", "B1I"), values(&station(rinex3()), 0, "C19", "B1I"));
}

#[test]
fn other_time_systems_become_gps_time() {
    for (system, offset_s) in [("GAL", 0.0), ("QZS", 0.0), ("BDT", 14.0), ("GLO", 18.0), ("UTC", 18.0), ("   ", 0.0)] {
        let station = station(edit(&rinex3(), "0.0000000     GPS", &format!("0.0000000     {system}")));
        assert_eq!(station.epochs[0].time - time("2024-02-04"), offset_s, "{system}");
    }
}

#[test]
fn rates_from_20_hz_to_5_minutes_and_tags_off_the_second_are_kept() {
    for interval_s in [0.05, 1.0, 300.0] {
        let mut observations = station(rinex3());
        let start = time("2024-02-03T23:59:59.9990123");
        observations.setups[0].from = start;
        observations
            .epochs
            .iter_mut()
            .zip(0..)
            .for_each(|(epoch, count)| epoch.time = start + count as f64 * interval_s);
        let text = crate::formats::rinex_obs::write(&observations, &[]);
        assert_eq!(station_in_both_forms(&text), observations);
        assert_eq!(try_read(text).unwrap().summary().stations[0].interval_s, Some(interval_s));
    }
}

#[test]
fn rinex_3_02_names_beidou_b1i_as_band_1() {
    assert_eq!(station(edit(&edit(&rinex3(), "C2I L2I", "C1I L1I"), "     3.04", "     3.02")), station(rinex3()));
}

#[test]
fn antenna_names_are_found_however_they_were_typed() {
    let antenna = |content: &str| {
        let setup = station(with_header(&rinex3(), content, "ANT # / TYPE")).setups.remove(0);
        format!("{}|{}", setup.model, setup.radome)
    };
    for name in ["trm59800.00     scis", "TRM59800.00 SCIS", "  TRM59800.00       SCIS", "TRM59800.00         SCIS"] {
        assert_eq!(antenna(&format!("{:20}{name}", "1")), "TRM59800.00|SCIS");
    }
    assert_eq!(antenna(&format!("{:18}TRM59800.00     SCIS", "1")), "TRM59800.00|SCIS");
    assert_eq!(antenna("12345678901234567890TRM59800.00"), "TRM59800.00|");
    assert_eq!(antenna(&format!("{:20}JAV_RINGANT_G3T NONE", "")), "JAV_RINGANT_G3T|NONE");
    assert_eq!(antenna(""), "|");
}

#[test]
fn a_header_position_off_the_earth_is_dropped() {
    for position in ["        0.0000        0.0000        0.0000", "", " 99999999.0000        1.0000        1.0000"] {
        let found = station(with_header(&rinex3(), position, "APPROX POSITION XYZ"));
        assert_eq!(found, Observations { approximate_xyz_m: None, ..station(rinex3()) });
    }
}

#[test]
fn a_short_dropout_is_not_bridged_by_another_phase_mode() {
    let text = rinex3();
    let late = station(edit(&text, "100500004.125", "             "));
    assert_eq!([0, 1].map(|epoch| measurement(&late, epoch, "G05", "L2").phase().unwrap().0.mode), *b"LW");
    let dropout = station(edit(&text, "100500208.125", "        0.000"));
    assert_eq!(values(&dropout, 2, "G05", "L2"), "2W 20500207.125 -");
}

#[test]
fn a_mode_that_is_a_quarter_cycle_off_is_aligned() {
    let late = edit(&rinex3(), "100500004.125", "             ");
    let shift = |line: &str| match line.starts_with("G05") {
        true => format!("{}375{}", &line[..110], &line[113..]),
        false => line.into(),
    };
    let shifted: String = late.split_inclusive('\n').map(shift).collect();
    assert!(shifted.contains("100500006.375"));
    assert_eq!(station_in_both_forms(&shifted), station(late));
    assert!(
        read(shifted)
            .notices
            .iter()
            .any(|notice| notice.code == "phases-aligned" && notice.message.contains("GPS L2L"))
    );
}

#[test]
fn unreadable_values_cost_only_themselves() {
    let inputs = read(edit(&edit(&rinex3(), "  21100101.125", "**************"), "101100205.125", "1011002051.25"));
    assert_eq!(values(&inputs.stations[0], 1, "E11", "E1"), "- 1C 101100102.125");
    assert_eq!(values(&inputs.stations[0], 2, "E11", "E1"), "1C 21100204.125 -");
    assert!(inputs.notices.iter().any(|notice| notice.message.contains("2 lines could not be read")));
}

#[test]
fn an_end_before_the_headers_last_time_is_reported() {
    let text = with_header(&rinex3(), "  2024     2     4    23    59   30.0000000     GPS", "TIME OF LAST OBS");
    assert_eq!(warnings(&read(text)), ["observations-end-early"]);
}

#[test]
fn the_summary_counts_gaps_slips_and_what_is_missing() {
    let mut observations = station(rinex3());
    for epoch in &mut observations.epochs {
        epoch.measurements.retain(|measurement| measurement.satellite.to_string() == "E11");
        // One cycle on every band, which no flag shows.
        let slip = (epoch.time >= time("2024-02-04T00:02:30")) as u8 as f64;
        epoch
            .measurements
            .iter_mut()
            .for_each(|found| found.set_phase(found.band.modes()[0], crate::gnss::Cycles(1e8 + slip)));
    }
    observations.epochs.remove(1);
    let mut intake = try_read(crate::formats::rinex_obs::write(&observations, &[])).unwrap();
    let summary = intake.summary();
    let station = &summary.stations[0];
    assert_eq!((station.epochs, station.gaps, station.completeness), (5, 1, 5.0 / 6.0));
    assert_eq!(
        station.signals.iter().map(|band| (band.band, band.slips)).collect::<Vec<_>>(),
        [("E1", 0), ("E5a", 2), ("E5b", 1)]
    );
    let mut missing_after = |text: String| {
        intake.add("product", text.as_bytes()).unwrap();
        intake.summary().missing.iter().map(|missing| missing.kind).collect::<Vec<_>>()
    };
    assert_eq!(
        missing_after(edit(&sample("orbits.sp3"), "2024  2  4", "2024  2  3")),
        ["orbits", "clocks", "biases", "antennas"]
    );
    assert_eq!(missing_after(sample("orbits.sp3")), ["clocks", "biases", "antennas"]);
    assert_eq!(missing_after(sample("clocks-2.clk")), ["antennas"]);
    assert_eq!(missing_after(sample("antennas.atx")), [""; 0]);
}
