use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::*;
use crate::formats::records::{AntennaSetup, BiasFile, BiasRow, ClockFile, Epoch, Observable, OrbitFile, OrbitSample};
use crate::formats::{antex, bias_sinex, clock, rinex_nav, rinex_obs, sinex, sp3};
use crate::gnss::{Cycles, Metres, Satellite, Signal, Span, System, Vec3};

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}

fn at(step: usize) -> GpsTime {
    time("2023-12-31T23:58:00") + 30.0 * step as f64
}

fn satellite() -> impl Strategy<Value = Satellite> {
    (select(&System::FIXABLE[..]), 1..=99u8).prop_map(|(system, prn)| Satellite::new(system, prn))
}

fn signal() -> impl Strategy<Value = (Satellite, Signal)> {
    (satellite(), any::<[Index; 2]>()).prop_map(|(satellite, [band, mode])| {
        let band = *band.get(&satellite.system.bands().collect::<Vec<_>>());
        (satellite, Signal { band, mode: *mode.get(band.modes()) })
    })
}

fn any_measurement() -> impl Strategy<Value = Measurement> {
    let value = || {
        prop_oneof![1..9_999_999_998_999i64, -999_999_998_999..0i64, 1..2000i64].prop_map(|value| value as f64 / 1e3)
    };
    (signal(), value(), proptest::option::of((value(), any::<[bool; 2]>())), 0.0..63.0, -3e4..3e4).prop_map(
        |((satellite, signal), code, phase, cn0_db_hz, doppler_hz)| {
            let mut measurement = Measurement::new(satellite, signal.band);
            measurement.set_cn0(if cn0_db_hz < 10.0 { 0.0 } else { cn0_db_hz });
            measurement.set_doppler(doppler_hz);
            measurement.set_code(signal.mode, Metres(code));
            if let Some((phase, flags)) = phase {
                measurement.set_phase(signal.band.modes()[0], Cycles(phase));
                [measurement.lock_lost, measurement.half_cycle] = flags;
            }
            measurement
        },
    )
}

/// Each sample, and one of them in each container.
fn seeds() -> Vec<Vec<u8>> {
    let text = rinex3();
    let files: &[(&str, &[u8])] = &[("site", text.as_bytes())];
    let packed = [gzip(&text), zip(files), tar(files), filtered("compress", &["-c"], &text), bzip2(&text)];
    samples().into_iter().map(|sample| sample.1.into()).chain(packed).collect()
}

fn read_and_summarise(bytes: &[u8]) {
    if let Ok(mut intake) = try_read(bytes) {
        intake.summary();
        let in_order = |station: &Observations| station.epochs.is_sorted_by(|earlier, later| earlier.time < later.time);
        assert!(intake.finish().stations.iter().all(in_order));
    }
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn observations_survive_writing(epochs in vec((any::<bool>(), vec(any_measurement(), 1..40)), 2..6)) {
        let epoch = |((interrupted, mut measurements), step): ((bool, Vec<Measurement>), usize)| {
            measurements.sort_by_key(|found| (found.satellite, found.band));
            measurements.dedup_by_key(|found| (found.satellite, found.band));
            Epoch { time: at(step), interrupted, measurements }
        };
        let setups = ["LEIAR25.R4", "TRM57971.00"].into_iter().zip(0..).map(|(model, step)| {
            AntennaSetup { from: at(step), model: model.into(), radome: "NONE".into(), offset_enu_m: Vec3::z() }
        });
        let epochs = epochs.into_iter().zip(0..).map(epoch).collect();
        let written = Observations { epochs, setups: setups.collect(), ..station(rinex3()) };
        prop_assert_eq!(station(rinex_obs::write(&written, &["a comment ".repeat(9).as_str()])), written);
    }

    #[test]
    fn orbits_survive_writing(rows in btree_map(satellite(), vec(proptest::option::of((1e7..4e7, -1e-2..1e-2)), 3), 1..30)) {
        let sample = |(row, step): (&Option<(f64, f64)>, usize)| OrbitSample {
            time: at(step),
            position_m: row.map(|(x, _)| Vec3::new(x, -x, 0.5 * x)),
            clock_s: row.map(|(_, clock)| clock),
            manoeuvre: step == 1,
            position_predicted: step == 2,
            clock_predicted: step >= 1,
        };
        let satellites = rows.iter().map(|(&id, rows)| (id, rows.iter().zip(0..).map(sample).collect())).collect();
        let written = OrbitFile { satellites, interval_s: 30.0, ..OrbitFile::default() };
        let found = read(sp3::write(&written, &[])).products.orbits.remove(0);
        prop_assert!(found.satellites.keys().eq(written.satellites.keys()));
        for (a, b) in found.satellites.values().flatten().zip(written.satellites.values().flatten()) {
            prop_assert_eq!(OrbitSample { position_m: b.position_m, clock_s: b.clock_s, ..*a }, *b);
            prop_assert!((a.position_m.unwrap_or_default() - b.position_m.unwrap_or_default()).amax() < 0.501e-3);
            prop_assert!((a.clock_s.unwrap_or(1.0) - b.clock_s.unwrap_or(1.0)).abs() < 0.501e-12);
        }
    }

    #[test]
    fn clocks_survive_writing(rows in btree_map(satellite(), vec(-999_999_999_999..999_999_999_999i64, 1..6), 1..30)) {
        let series = |rows: &[i64]| rows.iter().zip(0..).map(|(&value, step)| (at(step), value as f64 / 1e15)).collect();
        let satellites = rows.iter().map(|(&id, rows)| (id, series(rows))).collect();
        let antenna_model = Some("igs20.atx".into());
        let written = ClockFile { name: NAME.into(), agency: "TRI".into(), antenna_model, satellites };
        prop_assert_eq!(content(clock::write(&written, &[])), Content::Clocks(written, None));
    }

    #[test]
    fn biases_survive_writing(rows in vec((signal(), any::<bool>(), -300.0..300.0, -1e-4..1e-4), 1..30)) {
        let row = |((satellite, signal), is_code, value, slope_m_s)| BiasRow {
            satellite,
            observable: if is_code { Observable::Code(signal) } else { Observable::Phase(signal) },
            relative_to: None,
            span: Span { start: at(0), end: at(30) },
            value: Metres(value),
            slope_m_s,
            sigma: Some(Metres::from_nanoseconds(1.0)),
        };
        let written = BiasFile {
            name: NAME.into(),
            agency: "TRI".into(),
            antenna_model: Some("IGS20_2290".into()),
            clock_product: Some(("COD".into(), "my clocks.clk".into())),
            clock_pairs: vec![System::Gps.clock_pair()],
            vehicles: Vec::new(),
            rows: rows.into_iter().map(row).collect(),
        };
        let mut found = read(bias_sinex::write(&written, &["A comment"])).products.biases.remove(0);
        for (a, b) in found.rows.iter_mut().zip(&written.rows) {
            prop_assert!((a.value - b.value).0.abs() < 2e-6 && (a.slope_m_s - b.slope_m_s).abs() < 1e-15);
            (a.value, a.slope_m_s) = (b.value, b.slope_m_s);
        }
        prop_assert_eq!(found, written);
    }
}

#[test]
fn antennas_ephemerides_and_coordinates_survive_writing() {
    for name in ["antennas.atx", "navigation-4.rnx", "coordinates.snx"] {
        let written = content(sample(name));
        let text = match &written {
            Content::Antennas(file) => antex::write(file, &[]),
            Content::Navigation(file) => rinex_nav::write(file, &[]),
            Content::StationCoordinates(stations) => sinex::write(stations, &[]),
            other => panic!("{other:?}"),
        };
        assert_eq!(content(text), written);
    }
}

#[test]
fn a_cut_at_any_byte_never_panics() {
    for seed in seeds() {
        (0..seed.len()).step_by(3).for_each(|length| read_and_summarise(&seed[..length]));
    }
}

#[test]
fn a_cut_at_any_byte_never_changes_an_observation() {
    for (name, text) in samples().into_iter().filter(|sample| sample.0.starts_with("observations")) {
        let whole = station(&text);
        for length in 0..text.len() {
            let Some(found) = try_read(&text[..length]).ok().and_then(|intake| intake.finish().stations.pop()) else {
                continue;
            };
            for (cut, whole) in found.epochs.iter().zip(&whole.epochs) {
                let is_part = |a: &Measurement, b: &Measurement| {
                    a.code().is_none_or(|_| a.code() == b.code()) && a.phase().is_none_or(|_| a.phase() == b.phase())
                };
                let is_right = cut.measurements.iter().all(|a| whole.measurements.iter().any(|b| is_part(a, b)));
                assert!(is_right && cut.time == whole.time, "{name} cut at {length}");
            }
        }
    }
}

#[test]
fn mutation_never_panics() {
    let seeds = seeds();
    let words = ["", "9e99", "-1", "0", "999999999", "NaN", "é", "\n", " ", "&", ">", "5&", "0.0"]
        .map(|word| word.as_bytes().to_vec());
    let patch = prop_oneof![select(words.to_vec()), vec(any::<u8>(), 1..4)];
    proptest!(seeded(10_000), |(seed: Index, edits in vec((any::<Index>(), patch, any::<bool>()), 1..6))| {
        let mut bytes = seed.get(&seeds).clone();
        for (place, patch, overwrites) in edits {
            let start = place.index(bytes.len());
            let end = if overwrites { (start + patch.len().max(1)).min(bytes.len()) } else { start };
            bytes.splice(start..end, patch);
        }
        read_and_summarise(&bytes);
    });
}
