//! What no real data set at hand shows. The simulator shares the models, so these test the bookkeeping alone.

use super::*;
use crate::Mode;
use crate::gnss::System;
use crate::intake::Inputs;
use crate::simulate::{Marker, Scenario, Simulation};

fn simulate(scenario: Scenario, marker: &Marker) -> Session {
    let simulation = Simulation::new(scenario).unwrap();
    Session::from_inputs(Inputs {
        stations: vec![simulation.observe(marker)],
        products: simulation.products(),
        ..Default::default()
    })
}

#[test]
fn a_drive_across_midnight_stays_fixed() {
    let start = "2024-03-01T23:10:00".parse().unwrap();
    let marker = Marker { speed_m_s: 10.0, ..Marker::default() };
    let session = simulate(Scenario { start, duration_s: 5400.0, ..Scenario::default() }, &marker);
    let solution = solve(&session, &Options { mode: Mode::Kinematic, ..Options::default() });
    assert!(solution.epochs.len() == 180 && says(&solution, "products-change"));
    assert!(solution.epochs.iter().all(|epoch| !is_wrong(epoch, &marker.position_after(epoch.time - start))));
    assert!(solution.epochs[103..].iter().all(is_fixed));
}

#[test]
fn every_system_fixes_on_all_its_bands() {
    for system in [System::Galileo, System::Gps, System::BeiDou] {
        let session = simulate(Scenario { systems: vec![system], bands: 5, ..Scenario::default() }, &Marker::default());
        let solution = solve(&session, &Options::default());
        assert_eq!(solution.position.status, Status::Fixed, "{system}");
        assert_within_mm(error_enu_m(solution.position.xyz_m, &Marker::default().xyz_m), [10.0, 10.0, 25.0]);
        assert!(solution.satellites.iter().any(|own| own.bands.len() == system.bands().count()));
    }
}

#[test]
fn a_moving_antenna_solved_as_static_is_reported() {
    let session = simulate(Scenario::default(), &Marker { speed_m_s: 1.0, ..Marker::default() });
    let solution = solve(&session, &Options::default());
    assert!(says(&solution, "antenna-moved") && solution.position.status != Status::Fixed);
    assert!(says(&solution, "never-static") && solution.stays.is_empty());
}

#[test]
fn smoothing_gives_every_static_epoch_the_final_position_and_the_json_reads_back() {
    let solution =
        solve(&simulate(Scenario::default(), &Marker::default()), &Options { smooth: true, ..Options::default() });
    for epoch in &solution.epochs {
        assert!(is_fixed(epoch) && (Vec3::from(epoch.xyz_m) - Vec3::from(solution.position.xyz_m)).norm() < 5e-4);
    }
    assert!(solution.satellites.iter().all(|own| own.epoch.is_sorted()));
    assert_eq!(serde_json::from_str::<Solution>(&serde_json::to_string(&solution).unwrap()).unwrap(), solution);
}
