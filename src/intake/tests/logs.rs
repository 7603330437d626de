//! Made-up receiver logs. `tests/cli/convert.rs` holds real ones against other programs.

use proptest::prelude::*;
use rtcm_rs::msg::{Msg1006T, Msg1033T, Msg1046T};
use rtcm_rs::{Message, MessageBuilder};

use super::framing::{ANDROID_HEADER, rtcm, sbf, ubx};
use super::*;
use crate::gnss::{MILLISECOND_M, SPEED_OF_LIGHT_M_S};
use crate::intake::{ConvertOptions, Converter};

/// Which begins on 2024-02-04.
const WEEK: u16 = 2300;
const L1_M: f64 = SPEED_OF_LIGHT_M_S / 1575.42e6;
const NMEA: &[u8] = b"$GNGGA,000000.00,,,,,0,00,,,,,,,*56\r\n";

/// Zeros, with fields at their offsets.
fn laid_out(length: usize, fields: &[(usize, &[u8])]) -> Vec<u8> {
    let mut bytes = vec![0; length];
    fields.iter().for_each(|(at, field)| bytes[*at..at + field.len()].copy_from_slice(field));
    bytes
}

/// Galileo 11 on E5b.
fn rawx(second: u8, lock_ms: u16, status: u8) -> Vec<u8> {
    let fields: [(usize, &[u8]); 10] = [
        (0, &f64::from(second).to_le_bytes()),
        (8, &WEEK.to_le_bytes()),
        (11, &[1]),
        (16, &(23e6 + f64::from(second)).to_le_bytes()),
        (24, &92_000_000.25f64.to_le_bytes()),
        (32, &(-1234.5f32).to_le_bytes()),
        (36, &[2, 11, 6]),
        (40, &lock_ms.to_le_bytes()),
        (42, &[44]),
        (46, &[status]),
    ];
    ubx([0x02, 0x15], &laid_out(48, &fields))
}

/// One signal of satellite 5, 70.5 ms away, in MSM4 to MSM7 of the system that `number` names.
fn msm(number: u64, milliseconds: u64, lock: u64) -> Vec<u8> {
    let (has_rates, is_extended) = (number % 2 == 1, number % 10 >= 6);
    let rate = |width, value: i64| (if has_rates { width } else { 0 }, value as u64);
    let mut fields = vec![(12, number), (12, 7), (30, milliseconds), (19, 0), (64, 1 << 59), (32, 1 << 30), (1, 1)];
    fields.extend([(8, 70), rate(4, 0), (10, 512), rate(14, -400)]);
    // The code is 2^-14 ms longer, and the phase 2^-12 ms shorter.
    fields.extend(match is_extended {
        false => [(15, 1 << 10), (22, -(1i64 << 17) as u64), (4, lock), (1, 1), (6, 41)],
        true => [(20, 1 << 15), (24, -(1i64 << 19) as u64), (10, lock), (1, 1), (10, 41 * 16)],
    });
    fields.push(rate(15, -2500));
    let bits: Vec<_> =
        fields.iter().flat_map(|&(width, value)| (0..width).rev().map(move |bit| (value >> bit & 1) as u8)).collect();
    let byte = |bits: &[u8]| bits.iter().zip((0..8).rev()).map(|(bit, place)| bit << place).sum();
    rtcm(&bits.chunks(8).map(byte).collect::<Vec<u8>>())
}

fn encoded(message: Message) -> Vec<u8> {
    MessageBuilder::new().build_message(&message).unwrap().into()
}

/// Of Monday in the week.
fn galileo_ephemeris() -> Vec<u8> {
    let (gal_week_number, toe_s) = (WEEK - 1024, 90_000.0);
    let orbit = Msg1046T { sqrt_a_sqrt_m: 5440.5, m0_sc: 0.25, bgd_e1_e5b_s: 2f32.powi(-28), ..Default::default() };
    encoded(Message::Msg1046(Msg1046T { gal_satellite_id: 11, gal_week_number, toe_s, toc_s: toe_s, ..orbit }))
}

fn read_named(name: &str, date: Option<&str>, bytes: &[u8]) -> Result<Inputs, Error> {
    let mut intake = Intake::default();
    intake.set_date(date.map(time));
    intake.add(name, bytes).map(|()| intake.finish())
}

fn said<'a>(inputs: &'a Inputs, code: &str) -> &'a str {
    &inputs.notices.iter().find(|notice| notice.code == code).unwrap_or_else(|| panic!("{:?}", inputs.notices)).message
}

#[test]
fn ubx_keeps_lock_half_cycles_strength_and_doppler() {
    // The lock time and the status: a phase is lost and comes back, and later its half cycle is resolved.
    let steps = [(5000, 7), (6000, 7), (0, 1), (500, 3), (1500, 3), (2500, 15), (3500, 15)];
    let log: Vec<u8> =
        steps.iter().zip(0..).flat_map(|(&(lock_ms, status), second)| rawx(second, lock_ms, status)).collect();
    let inputs = read(log);
    let all: Vec<_> = (0..7).map(|epoch| measurement(&inputs.stations[0], epoch, "E11", "E5b")).collect();
    let flags: Vec<_> =
        all.iter().map(|found| found.phase().map(|_| found.lock_lost as u8 + 2 * found.half_cycle as u8)).collect();
    assert_eq!(flags, [Some(1), Some(0), None, Some(3), Some(2), Some(1), Some(0)]);
    let values = (all[1].code().unwrap().1.0, all[1].phase().unwrap().1.0, all[1].doppler_hz(), all[1].cn0_db_hz());
    assert_eq!(values, (23_000_001.0, 92_000_000.25, Some(-1234.5), Some(44.0)));
    assert_eq!(
        (inputs.stations[0].epochs[1].time, warnings(&inputs)),
        (time("2024-02-04T00:00:01"), vec!["antenna-height-missing"])
    );
}

#[test]
fn sentences_cut_ends_and_wrong_checksums_are_skipped_and_counted() {
    let mut damaged = rawx(2, 64_500, 7);
    damaged[30] ^= 1;
    let whole = |second| rawx(second, 64_500, 7);
    let log = [&whole(0)[20..], &whole(1), NMEA, &damaged, NMEA, &whole(3), &msm(1077, 0, 0), &whole(4)[..30]].concat();
    let inputs = read(gzip(log));
    assert_eq!(
        inputs.stations[0].epochs.iter().map(|epoch| epoch.time.seconds_of_day()).collect::<Vec<_>>(),
        [1.0, 3.0]
    );
    assert!(said(&inputs, "messages-damaged").contains("1 of 4 messages"));
    assert!(said(&inputs, "log-bytes-skipped").contains("2 NMEA sentences"));
    assert!(said(&inputs, "measurements-repeated").contains("RTCM 3"));
}

#[test]
fn a_log_without_measurements_says_what_to_switch_on() {
    let logs = [
        (ubx([0x01, 0x07], &[0; 92]), "Switch on UBX-RXM-RAWX"),
        (sbf(4007, &[0; 88]), "Switch on MeasEpoch"),
        (galileo_ephemeris(), "Switch on MSM4 or MSM7"),
        (NMEA.repeat(5), "NMEA"),
        (ANDROID_HEADER.into(), "Switch on \"Measurements\""),
    ];
    for (log, advice) in logs {
        let error = refusal(log);
        assert!(error.code == "raw-measurements-missing" && error.message.contains(advice), "{error}");
    }
}

#[test]
fn false_starts_without_end_are_refused_early() {
    assert_eq!(refusal([rawx(0, 0, 7), b"\xb5\x62\0\0\0\x3f".repeat(100_000)].concat()).code, "file-damaged");
}

#[test]
fn msm4_to_msm7_give_the_same_values() {
    for (number, locks) in [(1074, [8, 9, 2]), (1075, [8, 9, 2]), (1076, [256, 270, 90]), (1077, [256, 270, 90])] {
        let log: Vec<u8> = locks.iter().zip(0..).flat_map(|(&lock, second)| msm(number, 1000 * second, lock)).collect();
        let station = read_named(NAME, Some("2024-02-04"), &log).unwrap().stations.remove(0);
        let all = [0, 1, 2].map(|epoch| measurement(&station, epoch, "G05", "L1"));
        assert!((all[0].code().unwrap().1.0 - (70.5 + 2f64.powi(-14)) * MILLISECOND_M).abs() < 1e-4);
        assert!((all[0].phase().unwrap().1.0 * L1_M - (70.5 - 2f64.powi(-12)) * MILLISECOND_M).abs() < 1e-4);
        assert_eq!(all[0].doppler_hz().map(|hz| (hz * L1_M * 100.0).round()), (number % 2 == 1).then_some(40_025.0));
        assert_eq!(
            (all.map(|found| found.lock_lost), all[0].half_cycle, all[0].cn0_db_hz()),
            ([true, false, true], true, Some(41.0))
        );
    }
}

#[test]
fn rtcm_takes_its_week_from_an_ephemeris_a_date_or_its_name_and_says_which() {
    // On Monday at 01:00, in BeiDou's time.
    let undated = msm(1124, 89_986_000, 0);
    let with_ephemeris = [undated.clone(), galileo_ephemeris()].concat();
    let stale = Msg1046T { gal_satellite_id: 12, gal_week_number: 1270, toe_s: 300_000.0, ..Default::default() };
    let with_stale = [encoded(Message::Msg1046(stale)), with_ephemeris.clone()].concat();
    let cases = [
        (&with_stale, "base.rtcm3", None, "log-dated", "own messages"),
        (&with_ephemeris, "base_20200101.rtcm3", None, "log-dated", "own messages"),
        (&with_ephemeris, "base.rtcm3", Some("2024-03-04"), "log-date-doubtful", "not on 2024-03-04"),
        (&undated, "base_20200101.rtcm3", Some("2024-02-05"), "log-dated", "date that was given"),
        (&undated, "base_20240205.rtcm3", None, "log-dated", "file's name"),
        (&undated, "base_20240207.rtcm3", None, "log-date-doubtful", "not on 2024-02-07"),
    ];
    for (log, name, date, code, words) in cases {
        let inputs = read_named(name, date, log).unwrap();
        assert_eq!(inputs.stations[0].epochs[0].time, time("2024-02-05T01:00"));
        assert!(said(&inputs, code).contains(words), "{:?}", inputs.notices);
    }
    assert_eq!(refusal(&undated).code, "date-missing");
    let set = read(with_ephemeris).products.navigation[0].ephemerides[0];
    let expected = (time("2024-02-05T01:00"), 5440.5, std::f64::consts::FRAC_PI_4, [0.0, 2f64.powi(-28)], true);
    assert_eq!((set.toe, set.sqrt_a, set.m0, set.group_delays_s, set.inav), expected);
}

#[test]
fn the_antenna_that_a_log_names_late_holds_from_its_start() {
    let height = |antenna_height_m| encoded(Message::Msg1006(Msg1006T { antenna_height_m, ..Default::default() }));
    let antenna = Msg1033T { antenna_descriptor_str: "TRM59800.00     SCIS".into(), ..Default::default() };
    let log = [
        galileo_ephemeris(),
        msm(1097, 86_400_000, 0),
        msm(1097, 86_401_000, 0),
        height(1.234),
        encoded(Message::Msg1033(antenna)),
    ]
    .concat();
    let [setup] = &station(&log).setups[..] else { panic!("one setup") };
    assert_eq!(
        (&*setup.model, &*setup.radome, setup.offset_enu_m.z, setup.from),
        ("TRM59800.00", "SCIS", 1.234, time("2024-02-05"))
    );
    assert_eq!(warnings(&read([log, height(2.0)].concat())), ["antenna-changed"]);
}

/// Offsets count from the block's start, as in the reference guide.
fn sbf_block(number: u16, length: usize, fields: &[(usize, &[u8])]) -> Vec<u8> {
    let stamp: [(usize, &[u8]); 2] = [(8, &1000u32.to_le_bytes()), (12, &WEEK.to_le_bytes())];
    sbf(number, &laid_out(length, &[&stamp, fields].concat())[8..])
}

fn sbf_measurement() -> Vec<u8> {
    sbf_block(4027, 40, &[(14, &[1, 20, 12]), (21, &[0, 5, 5]), (35, &[140])])
}

#[test]
fn sbf_gives_its_setup_and_its_decoded_ephemerides() {
    let setup = sbf_block(5902, 268, &[(16, b"PILLAR"), (236, b"SEPCHOKE_B3E6   SPKE"), (256, &1.2f32.to_le_bytes())]);
    let root = 5153.5f64.to_le_bytes();
    let gps =
        sbf_block(5891, 140, &[(14, &[5]), (44, &0.125f32.to_le_bytes()), (80, &root), (88, &7200u32.to_le_bytes())]);
    let galileo =
        sbf_block(4002, 152, &[(14, &[81, 2]), (16, &root), (100, &604_200u32.to_le_bytes()), (130, &[0x05])]);
    let inputs = read([gps, sbf_measurement(), galileo, setup].concat());
    let (station, sets) = (&inputs.stations[0], &inputs.products.navigation[0].ephemerides);
    assert_eq!(
        (&*station.marker_name, &*station.setups[0].radome, station.setups[0].offset_enu_m.z),
        ("PILLAR", "SPKE", 1.2)
    );
    assert_eq!(measurement(station, 0, "G05", "L1").cn0_db_hz(), Some(45.0));
    let found: Vec<_> =
        sets.iter().map(|set| format!("{} {} {} {}", set.satellite, set.toe, set.clock[0], set.healthy)).collect();
    assert_eq!(found, ["E11 2024-02-03T23:50:00 0 false", "G05 2024-02-04T02:00:00 0.125 true"]);
}

#[test]
fn event_marks_come_in_gps_time_from_every_form() {
    let mark = [time("2024-02-04T00:00:01.2500005")];
    let edges = |flags: u8, milliseconds: u32| {
        let week = WEEK.to_le_bytes();
        let fields: [(usize, &[u8]); 6] = [
            (1, &[flags]),
            (4, &week),
            (6, &week),
            (8, &1300u32.to_le_bytes()),
            (16, &milliseconds.to_le_bytes()),
            (20, &500u32.to_le_bytes()),
        ];
        ubx([0x0d, 0x03], &laid_out(28, &fields))
    };
    // The pulse's rising edge comes in a message of its own, and is no second mark.
    assert_eq!(read([rawx(1, 0, 7), edges(0x4c, 1250), edges(0xc8, 1250)].concat()).stations[0].marks, mark);
    assert_eq!(read([rawx(1, 0, 7), edges(0x54, 1250)].concat()).stations[0].marks, [mark[0] + 18.0]);
    let event = sbf_block(5924, 32, &[(16, &0.25f32.to_le_bytes()), (20, &(-5e-7f64).to_le_bytes())]);
    assert_eq!(read([event, sbf_measurement()].concat()).stations[0].marks, mark);
    let (header, epochs) = split_epochs(&rinex3());
    let marked = station(format!("{header}{}> 2024 02 04 00 00  1.2500005  5  0\n{}", epochs[0], epochs[1]));
    assert_eq!(marked.marks, mark);
    assert_eq!(station(crate::formats::rinex_obs::write(&marked, &[])), marked);
}

#[test]
fn a_phones_codes_and_phases_follow_one_clock() {
    // The hardware clock gains 200 ns a second, and the satellite stays 70 ms away.
    let row = |second: i64, state: u8| {
        let (gained_ns, gps_ns) = (200 * second, (i64::from(WEEK) * 604_800 + 10 + second) * 1_000_000_000);
        let (hardware_ns, sent_ns) = (second * 1_000_000_000 + gained_ns, (10 + second) * 1_000_000_000 - 70_000_000);
        let range_m = 100.0 + gained_ns as f64 * 1e-9 * SPEED_OF_LIGHT_M_S;
        format!(
            "Raw,{hardware_ns},{},0.0,3,1,5,16399,{sent_ns},38.5,0.5,{state},{range_m},1575420030\n",
            hardware_ns - gps_ns
        )
    };
    let inputs = read([ANDROID_HEADER, &row(0, 25), &row(1, 25), &row(2, 29), "Fix,GPS,1,2\n", &row(3, 17)].concat());
    let station = &inputs.stations[0];
    assert_eq!((station.epochs[1].time, &*station.receiver_type), (time("2024-02-04T00:00:11"), "Made Up"));
    let all = [0, 1, 2, 3].map(|epoch| measurement(station, epoch, "G05", "L1"));
    for found in all {
        assert!(
            (found.code().unwrap().1.0 - 70.0 * MILLISECOND_M).abs() < 1e-3
                && (found.phase().unwrap().1.0 * L1_M - 100.0).abs() < 1e-3
        );
    }
    assert_eq!(
        all.map(|found| (found.lock_lost, found.half_cycle)),
        [(false, false), (false, false), (true, false), (false, true)]
    );
    let log = [ANDROID_HEADER, &row(0, 25)].concat();
    for resaved in [log.replace(',', ";").replace('.', ","), log.replace(',', "\t").replace("\nRaw", "\n\"RAW\"")] {
        assert_eq!(read(resaved).stations[0].epochs, station.epochs[..1]);
    }
    assert!(refusal(log.replace("Raw,0,", "Raw,0.0E+00,")).message.contains("spreadsheet"));
    assert!(warnings(&read([ANDROID_HEADER, &row(0, 16)].concat())).contains(&"phases-invalid"));
}

#[test]
fn any_payload_under_a_right_checksum_never_panics() {
    let numbers = [1005u16, 1006, 1007, 1008, 1013, 1019, 1020, 1033, 1045, 1046, 1074, 1087, 1095, 1126];
    let blocks = [4027, 4017, 4023, 4002, 5891, 5893, 5902, 5924, 4006];
    let byte = prop_oneof![Just(0u8), Just(0u8), Just(255u8), any::<u8>()];
    proptest!(super::properties::seeded(1500), |(payload in proptest::collection::vec(byte, 0..300), pick: prop::sample::Index)| {
        let stamped = [&1000u32.to_le_bytes()[..], &WEEK.to_le_bytes(), &payload].concat();
        let dated = [&[0; 8][..], &WEEK.to_le_bytes(), &payload].concat();
        let numbered = [&(pick.get(&numbers) << 4).to_be_bytes()[..], &payload].concat();
        let logs = [
            [ubx([0x02, 0x15], &dated), ubx(*pick.get(&[[0x02, 0x13], [0x0d, 0x03], [0x02, 0x15]]), &payload)].concat(),
            [sbf(*pick.get(&blocks), &stamped), sbf_measurement()].concat(),
            [rtcm(&numbered), msm(1077, 0, 0)].concat(),
        ];
        for log in logs {
            let _ = read_named(NAME, Some("2024-02-04"), &log);
            let mut converter = Converter::new(ConvertOptions { hatanaka: true, ..Default::default() }).unwrap();
            if let Ok(converted) = converter.add(NAME, &log[..], Some(time("2024-02-04"))).and_then(|()| converter.finish()) {
                converted.write(&mut std::io::sink()).unwrap();
            }
        }
    });
}
