//! Screening, continuity, movement and stays, on small made-up inputs.

use nalgebra::Matrix3;

use super::*;
use crate::formats::records::Measurement;
use crate::gnss::{Carrier, Cycles, GpsTime, LookAngles, Satellite, System, Vec3};
use crate::kalman::{Equation, Kalman, RowSet};
use crate::ppp::equations::SatelliteEquations;
use crate::ppp::noise::{Displacement, RangeChange, fit_displacement};
use crate::ppp::selection::Observed;

const PHASES: RowSet = 0b000_111;

fn at(seconds: f64) -> GpsTime {
    GpsTime::from_week(2300, seconds)
}

/// Screens six converged satellites with three phases and three codes each, after adding the `errors_m` to
/// (satellite, row). Returns what was rejected and the estimate of the clock, which is truly 7 m.
fn screen(errors_m: &[(usize, usize, f64)]) -> (Vec<RowSet>, f64) {
    let mut filter = Kalman::default();
    let clock = filter.add(0.0, 60.0);
    let carriers: Vec<Carrier> = System::Galileo.bands().take(3).map(Carrier::from).collect();
    let mut satellite = |prn| {
        let ionosphere = filter.add(0.0, 0.005);
        let equation = |row: usize| {
            let (sign, variance) = if row < 3 { (-1.0, 0.002 * 0.002) } else { (1.0, 0.3 * 0.3) };
            let own = [(ionosphere, sign * carriers[row % 3].ionosphere_factor())].into_iter().collect();
            Equation { own, value: 7.0, variance }
        };
        SatelliteEquations {
            satellite: Satellite::new(System::Galileo, prn),
            look: LookAngles { azimuth_rad: 0.0, elevation_rad: 1.0 },
            shared: [(clock, 1.0)].into_iter().collect(),
            equations: (0..6).map(equation).collect(),
            carriers: carriers.iter().chain(&carriers).copied().collect(),
            phases: PHASES,
            codes: PHASES << 3,
            rejected: 0,
            ionosphere,
            errors: Default::default(),
        }
    };
    let mut satellites: Vec<_> = (1..=6).map(&mut satellite).collect();
    errors_m.iter().for_each(|&(satellite, row, error_m)| satellites[satellite].equations[row].value += error_m);
    Screening::default().update(&mut filter, &mut satellites, (0..6).collect());
    (satellites.iter().map(|own| own.rejected).collect(), filter.value(clock))
}

#[test]
fn screening_blames_the_one_band_that_slipped() {
    assert_eq!(screen(&[]).0, [0; 6]);
    assert_eq!(screen(&[(3, 1, 0.25)]).0, [0, 0, 0, 0b010, 0, 0]);
    assert_eq!(screen(&[(3, 0, 0.19), (3, 1, 0.25)]).0, [0, 0, 0, PHASES, 0, 0]);
}

#[test]
fn a_slip_of_the_satellite_that_sets_the_clock_is_not_blamed_on_the_others() {
    let (rejected, clock_m) = screen(&[(0, 0, 0.76), (0, 1, 0.76), (0, 2, 0.76)]);
    assert!(rejected == [PHASES, 0, 0, 0, 0, 0] && (clock_m - 7.0).abs() < 1e-4, "{rejected:?}, {clock_m}");
}

#[test]
fn bad_codes_on_every_satellite_cost_no_phase() {
    let (rejected, clock_m) = screen(&(0..6).map(|i| (i, 3, 10.0 + 3.0 * i as f64)).collect::<Vec<_>>());
    assert!(rejected == [0b001_000; 6] && (clock_m - 7.0).abs() < 1e-4, "{rejected:?}, {clock_m}");
}

/// Whether the first band is flagged at an epoch with these phases.
fn is_flagged(continuity: &mut Continuity, seconds: f64, cycles: [f64; 2], lock_lost: bool) -> bool {
    let satellite = Satellite::new(System::Gps, 1);
    let measurements = System::Gps.bands().zip(cycles).map(|(band, cycles)| {
        let mut measurement = Measurement::new(satellite, band);
        measurement.set_phase(b'W', Cycles(cycles));
        measurement.lock_lost = lock_lost;
        measurement
    });
    let mut observed = [Observed { satellite, measurements: measurements.collect() }];
    continuity.mark(at(seconds), &mut observed);
    observed[0].measurements[0].lock_lost
}

#[test]
fn a_break_is_remembered_until_the_filter_has_seen_it() {
    let (mut continuity, satellite) = (Continuity::new(1.0), Satellite::new(System::Gps, 1));
    assert!(!is_flagged(&mut continuity, 0.0, [0.0; 2], false));
    assert!(is_flagged(&mut continuity, 1.0, [0.0; 2], true));
    assert!(is_flagged(&mut continuity, 2.0, [0.0; 2], false));
    continuity.acknowledge(satellite, at(2.0));
    assert!(!is_flagged(&mut continuity, 3.0, [77.0, 60.0], false), "the range changed");
    assert!(is_flagged(&mut continuity, 4.0, [78.0, 61.0], false), "a cycle on both bands");
    continuity.acknowledge(satellite, at(4.0));
    assert!(is_flagged(&mut continuity, 200.0, [78.0, 61.0], false), "a gap");
}

/// The changes of `count` ranges, good to 4 mm, for a displacement and a clock jump of a millisecond.
fn changes(count: usize, displacement_m: Vec3) -> Vec<RangeChange> {
    let change = |i: usize| {
        let (azimuth, elevation) = (2.4 * i as f64, 0.2 + 0.3 * (i % 5) as f64);
        let position_partial =
            -Vec3::new(azimuth.sin() * elevation.cos(), azimuth.cos() * elevation.cos(), elevation.sin());
        let change_m = position_partial.dot(&displacement_m) + 299_792.458 + 0.003 * (7.0 * azimuth).sin();
        RangeChange { position_partial, change_m, variance_m2: 0.004 * 0.004 }
    };
    (0..count).map(change).collect()
}

fn link_of(changes: &[RangeChange]) -> Link {
    link(changes, fit_displacement(changes).as_ref())
}

#[test]
fn a_decimetre_is_a_move_and_a_slip_is_not() {
    for step_m in [Vec3::new(0.1, 0.0, 0.0), Vec3::new(0.0, 0.0, -0.1), Vec3::new(24.0, 18.0, 0.0)] {
        let Link::Moved(found_m) = link_of(&changes(12, step_m)) else { panic!("{step_m}") };
        assert!((found_m - step_m).norm() < 0.01);
    }
    let mut standing = changes(12, Vec3::zeros());
    assert_eq!(link_of(&standing), Link::Standing);
    standing[4].change_m += 0.107;
    standing[7].change_m -= 3.0;
    assert_eq!(link_of(&standing), Link::Standing);
}

#[test]
fn few_ranges_prove_no_move() {
    assert_eq!(link_of(&changes(5, Vec3::new(1.0, 0.0, 0.0))), Link::Unknown);
    assert_eq!(link_of(&changes(3, Vec3::zeros())), Link::Unknown);
}

#[test]
fn small_steps_one_way_add_up_to_creep() {
    let creeps = |step_m: fn(usize) -> f64| {
        let mut creep = Creep::default();
        let fit = fit_displacement(&changes(12, Vec3::zeros())).unwrap();
        (0..40).any(|i| creep.add(&Displacement { xyz_m: Vec3::new(0.0, step_m(i), 0.0), ..fit }, 30.0))
    };
    assert!(creeps(|_| 0.01) && !creeps(|i| if i % 2 == 0 { 0.03 } else { -0.03 }));
}

fn segment(minutes: [f64; 2], link: Link, east_m: f64, sigma_m: f64) -> Segment {
    let (position_m, covariance) = (Vec3::new(east_m, 0.0, 0.0), Matrix3::identity() * sigma_m * sigma_m);
    Segment {
        start: at(60.0 * minutes[0]),
        end: at(60.0 * minutes[1]),
        link,
        position_m,
        covariance,
        is_redundant: true,
    }
}

fn stay_minutes(segments: &[Segment]) -> Vec<[f64; 2]> {
    find_stays(segments, 30.0).iter().map(|stay| [stay.start, stay.end].map(|time| (time - at(0.0)) / 60.0)).collect()
}

#[test]
fn a_gap_splits_a_stay_only_if_the_positions_differ() {
    let first = segment([0.0, 60.0], Link::Unknown, 0.0, 0.005);
    let after_gap =
        |east_m, sigma_m| stay_minutes(&[first.clone(), segment([90.0, 120.0], Link::Unknown, east_m, sigma_m)]);
    assert_eq!(after_gap(0.02, 0.005), [[0.0, 120.0]]);
    assert_eq!(after_gap(0.3, 0.2), [[0.0, 120.0]]);
    assert_eq!(after_gap(0.1, 0.005), [[0.0, 60.0], [90.0, 120.0]]);
}

#[test]
fn a_wild_epoch_and_epochs_without_redundancy_split_nothing() {
    let first = segment([0.0, 60.0], Link::Unknown, 0.0, 0.005);
    let wild = segment([60.5, 60.5], Link::Unknown, 600.0, 2.0);
    assert_eq!(stay_minutes(&[first.clone(), Segment { is_redundant: false, ..wild.clone() }]), [[0.0, 60.5]]);
    assert_eq!(stay_minutes(&[first, wild, segment([61.0, 90.0], Link::Unknown, 0.0, 0.01)]), [[0.0, 90.0]]);
}

#[test]
fn a_move_that_the_phases_prove_splits_stays_however_vague_their_positions() {
    let step = Link::Moved(Vec3::new(0.15, 0.0, 0.0));
    let segments = [
        segment([0.0, 2.0], Link::Unknown, 0.0, 0.5),
        segment([2.5, 2.5], step, 0.15, 0.5),
        segment([3.0, 5.0], step, 0.3, 0.4),
    ];
    assert_eq!(stay_minutes(&segments), [[0.0, 2.0], [3.0, 5.0]]);
}

#[test]
fn a_position_that_wanders_beyond_its_sigmas_is_inconsistent() {
    let mean_square = |sigmas: f64| {
        let mut consistency = Consistency::default();
        consistency.restart(at(0.0));
        for epoch in 1..240 {
            let sigma_m = 30.0 / f64::from(epoch);
            let (position_m, variances) = (Vec3::repeat(sigmas * sigma_m), Vec3::repeat(sigma_m * sigma_m));
            consistency.add(at(30.0 * f64::from(epoch)), position_m, variances, &Matrix3::identity());
        }
        consistency.mean_square()
    };
    assert!(mean_square(1.0) < 1.0 && mean_square(6.0) > 9.0, "{} and {}", mean_square(1.0), mean_square(6.0));
}
