//! The conventions of the centres' products, from the files to the fix.

use super::*;
use crate::fcb::{self, KnownPositions, StationAmbiguities};
use crate::formats::bias_sinex;
use crate::gnss::System;
use crate::ppp::LaneFix;
use crate::products::Products;
use crate::simulate::{Marker, Region, Scenario, Simulation};
use crate::test_data::field_data;

/// BeiDou alone has about eight satellites in view, which take more than an hour to fix on two bands.
fn modern_beidou(bands: usize) -> Scenario {
    Scenario {
        systems: vec![System::BeiDou],
        duration_s: 3.0 * 3600.0,
        bands,
        modern_beidou: true,
        ..Scenario::default()
    }
}

/// The default marker, with the products as they come back from their files.
fn through_the_readers(simulation: &Simulation, files: Vec<(String, String)>) -> Session {
    let mut intake = Intake::default();
    for (name, text) in files {
        intake.add(&name, text.as_bytes()).unwrap();
    }
    let mut inputs = intake.finish();
    inputs.stations = vec![simulation.observe(&Marker::default())];
    Session::from_inputs(inputs)
}

#[track_caller]
fn assert_low_and_high_numbers_fixed(solution: &Solution) {
    assert_eq!(solution.position.status, Status::Fixed);
    assert_within_mm(error_enu_m(solution.position.xyz_m, &Marker::default().xyz_m), [10.0, 10.0, 25.0]);
    assert!(solution.epochs.iter().all(|epoch| !is_wrong(epoch, &Marker::default().xyz_m)));
    let fixed = solution.satellites.iter().filter(|own| own.fix.contains(&LaneFix::Narrow));
    let (low, high): (Vec<u8>, Vec<u8>) = fixed.map(|own| own.satellite.prn).partition(|&prn| prn < 19);
    assert!(low.len() >= 3 && !high.is_empty(), "{low:?} {high:?}");
}

#[test]
fn beidou_3_under_low_numbers_fixes_with_products_for_b1c_and_b2a() {
    let simulation = Simulation::new(modern_beidou(5)).unwrap();
    let session = through_the_readers(&simulation, simulation.product_files());
    for measurement in &session.stations[0].epochs[0].measurements {
        assert!(session.products.group(measurement.satellite, simulation.scenario.start).is_beidou_3);
    }
    assert_low_and_high_numbers_fixed(&solve(&session, &Options::default()));
}

#[test]
fn a_network_gives_beidou_3_one_datum_on_the_clocks_own_pair() {
    let scenario = Scenario { publish_phase_biases: false, ..modern_beidou(3) };
    let simulation = Simulation::new(scenario).unwrap();
    let markers = Marker::network(1, 'R', 6, Region::around_default(2e6));
    let known = KnownPositions { given: Vec::new(), sinex: simulation.coordinates(&markers) };
    let products = Products::new(simulation.products());
    let through_its_file = |marker| {
        let station = fcb::solve_station(&simulation.observe(marker), &products, &Options::default(), &known).unwrap();
        StationAmbiguities::from_json("station", station.to_json().as_bytes()).unwrap()
    };
    let estimate = fcb::adjust(&markers.iter().map(through_its_file).collect::<Vec<_>>()).unwrap();
    assert_eq!(estimate.lanes[0].lane.to_string(), "BeiDou wide lane B1C-B2a");
    assert!(estimate.lanes.len() == 3 && estimate.lanes.iter().all(|lane| lane.datums.len() == 1));

    let mut files = simulation.product_files();
    files.retain(|(name, _)| !name.ends_with(".bia"));
    files.push(("network.bia".into(), bias_sinex::write(&estimate.bias_file("").unwrap(), &[])));
    let session = through_the_readers(&simulation, files);
    assert_low_and_high_numbers_fixed(&solve(&session, &Options::default()));
}

#[test]
fn galileo_tracked_in_mode_x_fixes_with_grgs_biases() {
    let Some(folder) = field_data("bor1-grg-2024-035") else { return };
    let Some(session) = session(&[&folder.to_string_lossy()]) else { return };
    for hour in [4, 12, 20] {
        let solution = solve(&session, &hours(&session, hour..hour + 1, &galileo(3)));
        assert!(solution.position.status == Status::Fixed && !says(&solution, "biases-do-not-fit"), "hour {hour}");
        assert!(solution.epochs.iter().all(|epoch| !is_wrong(epoch, &BOR1_M)), "hour {hour}");
    }
}
