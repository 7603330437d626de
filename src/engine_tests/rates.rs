//! Data faster than the filter runs, on the simulator.

use super::*;
use crate::Mode;
use crate::intake::Inputs;
use crate::simulate::{Marker, Scenario, Simulation, Slip};

fn session(scenario: &Scenario, marker: &Marker) -> Session {
    let simulation = Simulation::new(scenario.clone()).unwrap();
    let (stations, products) = (vec![simulation.observe(marker)], simulation.products());
    Session::from_inputs(Inputs { stations, products, ..Default::default() })
}

#[test]
fn every_second_of_a_drive_gets_its_own_position_despite_slips_and_an_outage() {
    let (marker, mut scenario) = (Marker { speed_m_s: 15.0, ..Marker::default() }, Scenario::default());
    (scenario.interval_s, scenario.duration_s) = (1.0, 900.0);
    let in_view =
        solve(&session(&Scenario { duration_s: 1.0, ..scenario.clone() }, &marker), &Options::default()).satellites;
    let highest = in_view.iter().max_by(|a, b| a.elevation_deg[0].total_cmp(&b.elevation_deg[0])).unwrap().satellite;
    scenario.slips = vec![Slip { satellite: highest, time: scenario.start + 707.0, cycles: [1; 5], flagged: false }];
    let mut session = session(&scenario, &marker);
    session.stations[0].epochs[797].interrupted = true;

    for smooth in [false, true] {
        let solution = solve(&session, &Options { mode: Mode::Kinematic, smooth, ..Options::default() });
        assert_eq!(solution.epochs.len(), 900);
        let settled = &solution.epochs[if smooth { 0 } else { 600 }..];
        let error_m =
            |epoch: &EpochSolution| error_enu_m(epoch.xyz_m, &marker.position_after(epoch.time - scenario.start));
        assert!(settled.iter().all(|epoch| is_fixed(epoch) && error_m(epoch).norm() < 0.08), "smoothed: {smooth}");
        assert_within_mm(rms(settled.iter().map(error_m)), [8.0, 8.0, 25.0]);
        let slips = &solution.satellites.iter().find(|own| own.satellite == highest).unwrap().bands[0].slips;
        assert!(slips.iter().any(|epoch| (707..=720).contains(epoch)), "{slips:?}");
    }
}

#[test]
fn faster_data_do_not_make_a_position_surer() {
    let sigma_m = |interval_s| {
        let scenario = Scenario { interval_s, duration_s: 240.0, ..Scenario::default() };
        let options = Options { ar: crate::Fixing::Off, ..Options::default() };
        Vec3::from(solve(&session(&scenario, &Marker::default()), &options).position.sigma_enu_m).norm()
    };
    let (slow_m, fast_m) = (sigma_m(30.0), sigma_m(0.2));
    assert!(fast_m > 0.7 * slow_m && fast_m < 1.2 * slow_m, "{fast_m} and {slow_m}");
}
