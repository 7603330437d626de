//! The simulator against the readers, the solver and the FCB estimator.

use super::spacecraft::Spacecraft;
use super::*;
use crate::fcb::{self, KnownPositions};
use crate::gnss::{MAX_BANDS, Satellite, System, Vec3};
use crate::intake::Intake;
use crate::ppp::{Mode, Options, RangeModel, Solution, Status, solve};
use crate::products::Products;
use crate::session::Session;

fn solved(scenario: Scenario, marker: &Marker, options: &Options) -> Solution {
    let simulation = Simulation::new(scenario).unwrap();
    solve(&simulation.observe(marker), &Products::new(simulation.products()), options, &mut |_| ()).unwrap()
}

fn assert_fixed_within(solution: &Solution, limit_m: f64) {
    let error_m = (Vec3::from(solution.position.xyz_m) - Marker::default().xyz_m).norm();
    assert!(solution.position.status == Status::Fixed && error_m < limit_m, "{error_m} {:?}", solution.position);
}

#[test]
fn the_example_is_labelled_and_ends_fixed_through_the_readers() {
    let mut intake = Intake::default();
    for (name, bytes) in example() {
        assert!(name.contains("synthetic") && String::from_utf8_lossy(&bytes).contains("SYNTHETIC DATA"), "{name}");
        intake.add(&name, &bytes[..]).unwrap();
    }
    let solution = Session::new(intake).solve(None, &Options::default(), &mut |_| ()).unwrap();
    assert_fixed_within(&solution, 0.015);
    assert!(
        solution.warnings.iter().all(|notice| notice.severity == crate::gnss::Severity::Note),
        "{:?}",
        solution.warnings
    );
}

#[test]
fn a_seed_repeats_and_an_injected_slip_changes_only_its_phase() {
    let short = Scenario { duration_s: 300.0, slips_per_hour: 0.0, ..Scenario::default() };
    let observe = |scenario: Scenario| Simulation::new(scenario).unwrap().observe(&Marker::default()).epochs;
    let plain = observe(short.clone());
    assert_eq!(plain, observe(short.clone()));
    assert_ne!(plain, observe(Scenario { seed: 2, ..short.clone() }));

    let slip = Slip {
        satellite: plain[0].measurements[0].satellite,
        time: short.start + 100.0,
        cycles: [0, 3, 0, 0, 0],
        flagged: true,
    };
    for (before, after) in plain.iter().zip(observe(Scenario { slips: vec![slip], ..short.clone() })) {
        for (a, b) in before.measurements.iter().zip(&after.measurements) {
            let hit = a.satellite == slip.satellite && a.band.index() == 1 && before.time > slip.time;
            let step = (b.phase().unwrap().1 - a.phase().unwrap().1).0;
            assert!((step - if hit { 3.0 } else { 0.0 }).abs() < 1e-6 && a.code() == b.code());
            assert_eq!(b.lock_lost, hit && before.time == short.start + 120.0);
        }
    }
}

#[test]
fn every_system_and_band_solves_across_midnight() {
    let start = "2024-03-01T23:30:00".parse().unwrap();
    let scenario = Scenario { start, systems: System::FIXABLE.into(), bands: MAX_BANDS, ..Scenario::default() };
    let products = Simulation::new(scenario.clone()).unwrap().products();
    assert_eq!([products.orbits.len(), products.clocks.len(), products.biases.len()], [2; 3]);
    assert_fixed_within(&solved(scenario, &Marker::default(), &Options::default()), 0.015);
}

#[test]
fn a_moving_station_is_followed() {
    let (scenario, marker) =
        (Scenario { interval_s: 10.0, ..Scenario::default() }, Marker { speed_m_s: 15.0, ..Marker::default() });
    let solution = solved(scenario.clone(), &marker, &Options { mode: Mode::Kinematic, ..Options::default() });
    for epoch in &solution.epochs[240..] {
        let error_m = (Vec3::from(epoch.xyz_m) - marker.position_after(epoch.time - scenario.start)).norm();
        assert!(error_m < 0.08, "{error_m} at {}", epoch.time);
    }
}

#[test]
fn broadcast_ranges_miss_the_precise_ones_by_decimetres() {
    let simulation =
        Simulation::new(Scenario { systems: System::FIXABLE.into(), broadcast: true, ..Scenario::default() }).unwrap();
    let marker = Marker::at("ASIA", crate::gnss::Geodetic::from_degrees(20.0, 130.0, 0.0));
    let (observations, products) = (simulation.observe(&marker), Products::new(simulation.products()));
    let epoch = &observations.epochs[50];
    let code_m = |broadcast: bool, satellite: Satellite| {
        let mut options = Options::default();
        options.experiment.broadcast = broadcast;
        let mut model = RangeModel::new(&products, &observations, &options);
        let site = model.site(epoch.time, marker.xyz_m);
        let sight = model.line_of_sight(&site, satellite, epoch.time).unwrap();
        sight.ledgers(satellite.system.clock_pair()[0], Default::default(), Default::default())[0].total().0
    };
    for system in System::FIXABLE {
        let satellites = epoch.measurements.iter().filter(|m| m.band == system.clock_pair()[0]).map(|m| m.satellite);
        let misses: Vec<f64> = satellites.map(|satellite| code_m(true, satellite) - code_m(false, satellite)).collect();
        let rms_m = (misses.iter().map(|miss| miss * miss).sum::<f64>() / misses.len() as f64).sqrt();
        assert!((0.08..0.9).contains(&rms_m), "{system}: {misses:?}");
    }
}

#[test]
fn a_network_finds_the_true_fcbs_and_they_fix_another_station() {
    let scenario = Scenario { duration_s: 4.0 * 3600.0, publish_phase_biases: false, ..Scenario::default() };
    let simulation = Simulation::new(scenario).unwrap();
    let markers = Marker::network(1, 'R', 8, Region::around_default(2e6));
    // Two stations are left to find their own positions.
    let known = KnownPositions { given: Vec::new(), sinex: simulation.coordinates(&markers[2..]) };
    let (products, options) = (Products::new(simulation.products()), Options::default());
    let solve_station = |marker| fcb::solve_station(&simulation.observe(marker), &products, &options, &known).unwrap();
    let estimate = fcb::adjust(&markers.iter().map(solve_station).collect::<Vec<_>>()).unwrap();
    let agreement = estimate.agreement(|satellite, band, time| simulation.phase_bias(satellite, band, time));
    assert_eq!(agreement.len(), 6);
    for (lane, misses) in agreement {
        // Few stations and short arcs leave about 0.04 cycle on each satellite; wrong FCBs would leave 0.29.
        assert!(misses.rms_cycles < 0.08 && misses.within[0] > 0.95, "{lane}: {}", misses.rms_cycles);
    }

    let mut files = simulation.products();
    files.biases = vec![estimate.bias_file("network.bia").unwrap()];
    let products = Products::new(files);
    let third_code_m = |craft: &Spacecraft| {
        let band = craft.satellite.system.band(2)?;
        let found = estimate.code_biases.iter().find(|bias| bias.satellite == craft.satellite && bias.stations == 8);
        let published = products.biases_of(craft.satellite, simulation.scenario.start).code(products::tracked(band));
        found.map(|_| (published.value - craft.code_bias(band)).0)
    };
    let misses: Vec<f64> = simulation.fleet[..24].iter().filter_map(third_code_m).collect();
    assert!(misses.len() > 6 && misses.iter().all(|miss| (miss - misses[0]).abs() < 0.12), "{misses:?}");

    let first_hour = Options { end: Some(simulation.scenario.start + 3600.0), ..options };
    assert_fixed_within(
        &solve(&simulation.observe(&Marker::default()), &products, &first_hour, &mut |_| ()).unwrap(),
        0.02,
    );
}
