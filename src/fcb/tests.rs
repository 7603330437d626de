//! The adjustment against networks of made-up fractions that do what real ones do.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::station::{AppliedCodeBias, Basis, EstimatedCodeBias, Record, SignalName, lane_entry};
use super::*;
use crate::formats::records::Observable;
use crate::gnss::{Band, Cycles, GpsTime, Satellite, Signal, Span, System};

const SATELLITES: usize = 12;
const INTERVALS: usize = 48;

fn start() -> GpsTime {
    GpsTime::from_week(2303, 0.0)
}

/// Every third satellite has lanes at half a cycle, and all drift through more than a whole cycle between them.
fn truth(satellite: Satellite, band: Band, time: GpsTime) -> Option<Cycles> {
    let (prn, index) = (f64::from(satellite.prn), band.index() as f64);
    let level = if satellite.prn.is_multiple_of(3) { 0.5 * index } else { (prn * (index + 1.7)).sin() };
    Some(Cycles(level + 0.6 * prn.cos() * (time - start()) / 43_200.0))
}

fn true_code_bias_m(satellite: Satellite) -> f64 {
    0.1 * (f64::from(satellite.prn) - 6.5)
}

/// Half of the satellites at a time, in turn.
fn in_turn(station: usize, satellite: usize, interval: usize) -> bool {
    (satellite + station * 5 + interval / 4) % SATELLITES < SATELLITES / 2
}

fn network(system: System, stations: usize, sees: impl Fn(usize, usize, usize) -> bool) -> Vec<StationAmbiguities> {
    let mut random = ChaCha8Rng::seed_from_u64(7);
    let mut normal = move |sigma: f64| sigma * random.sample::<f64, _>(StandardNormal);
    let signal = |band: Band| SignalName(Signal { band, mode: b'X' });
    let station = |index: usize| {
        let mut station = StationAmbiguities::new(&format!("S{index:03}"));
        station.basis =
            Some(Basis { clock_agency: "SIM".into(), clock_files: vec!["a.clk".into()], antenna_model: None });
        station.signals = system.bands().take(3).map(signal).collect();
        let receiver_code_m = normal(3.0);
        for interval in 0..INTERVALS {
            let time = start() + interval as f64 * INTERVAL_S;
            let receiver = [(); 3].map(|()| normal(5.0));
            for prn in (0..SATELLITES).filter(|&prn| sees(index, prn, interval)) {
                let satellite = Satellite::new(system, prn as u8 + 1);
                let wide_lane_error = normal(0.05);
                let mut lanes = [None; 5];
                for lane in Lane::all(system).take(3) {
                    let bias = lane.combine(|band| Some(truth(satellite, band, time + 450.0)?.0)).unwrap();
                    let error = lane.wide_lane_coupling() * wide_lane_error + normal(0.01);
                    lanes[lane.index()] = Some(lane_entry(bias + receiver[lane.index()] + error, 0.01));
                }
                station.records.push(Record { time, satellite, arc: 0, elevation_deg: Some(45.0), lanes });
            }
        }
        for satellite in (1..=SATELLITES as u8).map(|prn| Satellite::new(system, prn)) {
            let bias_m = true_code_bias_m(satellite) + receiver_code_m + normal(0.03);
            let signal = signal(system.band(2).unwrap());
            for signal in station.signals.clone() {
                let span = Span { start: start(), end: start() + 86_400.0 };
                let applied = AppliedCodeBias { satellite, signal, span, bias_m: 0.0, published: false };
                station.applied_code_biases.push(applied);
            }
            station.estimated_code_biases.push(EstimatedCodeBias { satellite, signal, bias_m, sigma_m: 0.02 });
        }
        station
    };
    (0..stations).map(station).collect()
}

fn worst_miss(estimate: &Estimate) -> f64 {
    let agreement = estimate.agreement(truth);
    assert_eq!(agreement.len(), 3);
    agreement.iter().map(|(_, misses)| misses.rms_cycles).fold(0.0, f64::max)
}

fn largest_step(estimate: &Estimate) -> f64 {
    let pairs = estimate.lanes.iter().flat_map(|lane| &lane.series).flat_map(|series| series.values.windows(2));
    pairs.filter_map(|pair| Some((pair[1]?.cycles - pair[0]?.cycles).abs())).fold(0.0, f64::max)
}

fn codes(estimate: &Estimate) -> Vec<&str> {
    estimate.notices.iter().map(|notice| notice.code.as_str()).collect()
}

#[test]
fn every_system_is_recovered_through_wraps_risings_and_settings() {
    for system in System::FIXABLE {
        let estimate = adjust(&network(system, 24, in_turn)).unwrap();
        assert!(worst_miss(&estimate) < 0.02 && largest_step(&estimate) < 0.08, "{system}");
        assert_eq!(codes(&estimate), [""; 0]);
        // Without the wide lane's help, GPS's reduced lane would keep half of its 0.05 cycle.
        assert!(estimate.lane(Lane::reduced(system.clock_pair())).unwrap().residuals.rms_cycles < 0.015, "{system}");
        for lane in &estimate.lanes {
            assert!(lane.of(lane.datums[0]).unwrap().values.iter().all(|value| value.unwrap().cycles == 0.0));
            let value = lane.series[0].values[0].unwrap();
            assert!((0.002..0.03).contains(&value.sigma_cycles) && value.stations == 12, "{value:?}");
        }
    }
}

#[test]
fn one_station_is_enough_though_every_datum_sets() {
    let estimate = adjust(&network(System::Galileo, 1, in_turn)).unwrap();
    assert!(worst_miss(&estimate) < 0.06 && largest_step(&estimate) < 0.1);
    let wide = &estimate.lanes[0];
    assert!(wide.datums.len() == 1 && wide.of(wide.datums[0]).unwrap().values.contains(&None));
}

#[test]
fn five_hundred_stations_adjust() {
    let estimate = adjust(&network(System::Galileo, 500, |r, s, t| t < 8 && in_turn(r, s, t))).unwrap();
    assert!(worst_miss(&estimate) < 0.006);
}

#[test]
fn outlying_stations_are_named_and_left_out() {
    let mut stations = network(System::Galileo, 12, in_turn);
    for (station, lane) in [(2, 0), (7, 1)] {
        for record in &mut stations[station].records {
            let entry = record.lanes[lane].as_mut().unwrap();
            *entry = lane_entry(f64::from(entry[0]) + 0.37 * f64::from(record.satellite.prn), 0.01);
        }
    }
    let estimate = adjust(&stations).unwrap();
    let outlying: Vec<_> =
        estimate.stations.iter().filter(|fit| !fit.outlying.is_empty()).map(|fit| &fit.station).collect();
    assert_eq!(outlying, ["S002", "S007"]);
    assert_eq!(codes(&estimate), ["fcb-station-outlying"; 2]);
    assert!(worst_miss(&estimate) < 0.025);
}

#[test]
fn parts_that_share_no_satellite_get_a_datum_each_and_a_warning() {
    let estimate = adjust(&network(System::Galileo, 8, |station, satellite, _| station % 2 == satellite % 2)).unwrap();
    assert!(estimate.lanes.iter().all(|lane| lane.datums.len() == 2 && lane.series.len() == SATELLITES));
    assert_eq!(codes(&estimate), ["fcb-network-split"; 3]);
    let odd = |satellite: Satellite, band, time| truth(satellite, band, time).filter(|_| satellite.prn % 2 == 1);
    assert!(estimate.agreement(odd).iter().all(|(_, misses)| misses.rms_cycles < 0.03));
}

#[test]
fn beidous_generations_get_a_datum_each_whatever_their_numbers() {
    let is_third = |satellite: &Satellite| !satellite.prn.is_multiple_of(3);
    let mut stations = network(System::BeiDou, 24, in_turn);
    for (index, station) in stations.iter_mut().enumerate() {
        station.beidou_3 = Some(station.records.iter().map(|record| record.satellite).filter(is_third).collect());
        // Each receiver delays the two generations differently.
        let older = station.records.iter_mut().filter(|record| !is_third(&record.satellite));
        for entry in older.flat_map(|record| record.lanes.iter_mut().flatten()) {
            *entry = lane_entry(f64::from(entry[0]) + 0.37 * index as f64, 0.01);
        }
    }
    let estimate = adjust(&stations).unwrap();
    assert_eq!(codes(&estimate), [""; 0]);
    assert!(worst_miss(&estimate) < 0.03, "{}", worst_miss(&estimate));
    for lane in &estimate.lanes {
        assert!(
            lane.datums.len() == 2 && lane.series.iter().all(|own| is_third(&own.datum) == is_third(&own.satellite))
        );
    }
}

#[test]
fn parts_that_meet_only_later_share_one_datum_without_a_step() {
    let sees = |station: usize, satellite: usize, interval| station % 2 == satellite % 2 || interval >= 6;
    let estimate = adjust(&network(System::Galileo, 8, sees)).unwrap();
    assert!(estimate.lanes.iter().all(|lane| lane.datums.len() == 1));
    assert!(worst_miss(&estimate) < 0.03 && largest_step(&estimate) < 0.08);
}

#[test]
fn the_product_carries_the_phase_biases_and_the_third_code_bias() {
    let estimate = adjust(&network(System::Galileo, 24, in_turn)).unwrap();
    let file = estimate.bias_file("test.bia").unwrap();
    assert_eq!(file.clock_product, Some(("SIM".into(), "a.clk".into())));
    let value = |satellite, observable, time| {
        let mut rows = file.rows.iter().filter(|row| (row.satellite, row.observable) == (satellite, observable));
        rows.find(|row| row.span.contains(time)).map(|row| row.value)
    };
    let phase = |satellite, band: Band, time| {
        Some(band.cycles(value(satellite, Observable::Phase(Signal { band, mode: b'X' }), time)?))
    };
    let agreement = estimate.agreement(phase);
    assert!(agreement.len() == 3 && agreement.iter().all(|(_, misses)| misses.rms_cycles < 1e-9));
    for satellite in (1..=SATELLITES as u8).map(|prn| Satellite::new(System::Galileo, prn)) {
        let code = |index| Observable::Code(Signal { band: System::Galileo.band(index).unwrap(), mode: b'X' });
        assert_eq!(value(satellite, code(0), start()).unwrap().0, 0.0);
        assert!((value(satellite, code(2), start()).unwrap().0 - true_code_bias_m(satellite)).abs() < 0.025);
    }
}

#[test]
fn a_station_outside_the_network_tells_good_fcbs_from_bad() {
    let mut stations = network(System::Galileo, 9, in_turn);
    let mut outsider = stations.pop().unwrap();
    let estimate = adjust(&stations).unwrap();
    assert!(estimate.try_on(&outsider).iter().all(|(_, arcs)| arcs.count == SATELLITES && arcs.within == [1.0; 2]));
    outsider.records.iter_mut().for_each(|record| record.satellite.prn = record.satellite.prn % 12 + 1);
    assert!(estimate.try_on(&outsider).iter().all(|(_, arcs)| arcs.within[1] < 0.8));
}

#[test]
fn stations_that_do_not_belong_together_are_refused() {
    let code = |stations: &[StationAmbiguities]| adjust(stations).unwrap_err().code;
    let mut stations = network(System::Galileo, 2, in_turn);
    assert_eq!(code(&[]), "fcb-no-stations");
    assert_eq!(code(&[stations[0].clone(), stations[0].clone()]), "fcb-station-repeated");
    assert_eq!(code(&network(System::Galileo, 2, |_, satellite, _| satellite == 0)), "fcb-no-ambiguities");
    stations[1].basis.as_mut().unwrap().clock_agency = "GFZ".into();
    assert_eq!(code(&stations), "fcb-products-differ");
}

#[test]
fn the_station_file_reads_back_and_damage_is_named() {
    let station = network(System::Gps, 1, in_turn).remove(0);
    let json = station.to_json();
    assert!(StationAmbiguities::recognises(&json.as_bytes()[..64]));
    assert_eq!(StationAmbiguities::from_json("a.json", json.as_bytes()), Ok(station));
    for (damaged, cause) in [
        (json[..json.len() / 2].to_string(), "damaged"),
        (json.replace("\"version\":1", "\"version\":2"), "version 2"),
        (json.replace(",0.01]", ",-1]"), "impossible"),
        (json.replace("T00:15:00", "T00:00:00"), "repeated"),
    ] {
        let message = StationAmbiguities::from_json("a.json", damaged.as_bytes()).unwrap_err().message;
        assert!(message.starts_with("a.json") && message.contains(cause), "{message}");
    }
}
