//! Lanes, slip repair, holding and status, on a few made-up ambiguities.

use nalgebra::{Matrix3, Vector3};

use super::fix::Fix;
use super::holding::{Holding, constrain};
use super::lanes::{Ambiguity, BiasSigma, Lanes, SatelliteAmbiguities};
use super::misfits::Misfits;
use super::repair::certain_jumps;
use super::status::{Evidence, status, widening};
use crate::gnss::{Satellite, System};
use crate::kalman::{Kalman, Row, StateId};
use crate::ppp::solution::{LaneFix, Status};
use crate::ppp::states::ArcId;

fn galileo(prn: u8) -> Satellite {
    Satellite::new(System::Galileo, prn)
}

/// Satellites E01, E02 and so on, whose ambiguities on E1, E5a and so on are known to `sigma` cycles.
struct Floats {
    filter: Kalman,
    satellites: Vec<SatelliteAmbiguities>,
    reported: [StateId; 6],
}

impl Floats {
    fn new<const BANDS: usize>(cycles: &[[f64; BANDS]], sigma: f64) -> Self {
        let mut filter = Kalman::default();
        let reported = [(); 6].map(|()| filter.add(0.0, 0.01));
        let mut satellite = |(own, prn): (&[f64; BANDS], u8)| {
            let ambiguity = |(band, &value)| Ambiguity {
                band,
                row: Row::from_iter([(filter.add(value, sigma), 1.0)]),
                bias_cycles: 0.0,
            };
            let bands = System::Galileo.bands().zip(own).map(ambiguity).collect();
            let bias_sigma = BiasSigma { common: 0.02, per_band: [0.003; crate::gnss::MAX_BANDS] };
            SatelliteAmbiguities { satellite: galileo(prn), bands, has_narrow_lane: true, bias_sigma }
        };
        let satellites = cycles.iter().zip(1..).map(&mut satellite).collect();
        Self { filter, satellites, reported }
    }

    fn lanes(&self, reference: usize) -> Lanes {
        let (mut lanes, mut others) = (Lanes::default(), self.satellites.clone());
        lanes.add_group(&others.remove(reference), &others);
        lanes
    }

    /// Accepts every lane that lies within a fifth of a cycle of an integer.
    fn fix(&self, reference: usize) -> Fix {
        let lanes = self.lanes(reference);
        let floats = lanes.floats(&self.filter);
        let verdicts = floats.values.iter().map(|value| Some(value.round()).filter(|own| (own - value).abs() < 0.2));
        Fix::new(&self.filter, &self.reported, &lanes, &floats, &verdicts.collect()).unwrap()
    }

    fn shift(&mut self, satellite: usize, cycles: f64) {
        self.satellites[satellite].bands.iter().for_each(|own| self.filter.advance(own.row[0].0, cycles));
    }

    fn hold(&self, holding: &mut Holding, reference: usize, epochs: usize) {
        let arcs: Vec<_> = self.satellites.iter().map(|own| (own.satellite, ArcId(own.bands[0].row[0].0))).collect();
        for _ in 0..epochs {
            let fix = self.fix(reference);
            holding.compare(&self.filter, &fix, &arcs, 30.0);
            holding.remember(&fix, 30.0);
        }
    }
}

const SIX: [[f64; 2]; 6] = [[0.0, 0.0], [3.0, 1.0], [-7.0, 2.0], [4.0, 4.0], [9.0, -1.0], [1.0, 8.0]];

#[test]
fn lanes_difference_bands_and_satellites_and_cancel_the_receivers_biases() {
    let mut floats = Floats::new(&[[10.3, 20.6, 30.1], [15.55, 22.6, 39.1]], 0.1);
    floats.satellites[1].bands[0].bias_cycles = 0.25;
    let lanes = floats.lanes(0);
    let kinds: Vec<_> = lanes.lanes.iter().map(|lane| lane.name.kind).collect();
    assert_eq!(kinds, [LaneFix::Wide, LaneFix::ExtraWide, LaneFix::Narrow]);
    let found = lanes.floats(&floats.filter);
    assert!((Vector3::new(3.0, -7.0, 5.0) - found.values).norm() < 1e-12);
    // The bias error that a satellite's bands share is in the narrow lane alone.
    assert!((found.covariance[(0, 0)] - 4.0 * (0.01 + 9e-6)).abs() < 1e-12);
    assert!((found.covariance[(2, 2)] - 2.0 * (0.01 + 9e-6 + 4e-4)).abs() < 1e-12);
    let narrow = lanes.equation(&lanes.lanes[2], 5.0);
    assert!((floats.filter.evaluate(&narrow.own) - narrow.value).abs() < 1e-12);
}

#[test]
fn a_satellite_in_a_turn_keeps_only_its_wide_lane() {
    let mut floats = Floats::new(&SIX[..3], 0.02);
    floats.satellites[1].has_narrow_lane = false;
    assert_eq!([2, 3].map(|prn| floats.fix(0).lane_of(galileo(prn))), [LaneFix::Wide, LaneFix::Narrow]);
}

#[test]
fn a_slip_is_repaired_only_when_its_jump_is_a_certain_integer() {
    let repairs = |jump: [f64; 2], sigma| {
        let mut floats = Floats::new(&[jump, [0.0; 2]], sigma);
        floats.satellites[1].bands.iter_mut().for_each(|own| own.row.clear());
        certain_jumps(&floats.filter, [floats.satellites].into_iter())
    };
    let [repair] = &repairs([5.02, -2.99], 0.03)[..] else { panic!("one repair") };
    // The satellite that did not slip is the reference, although it is the lower one.
    assert_eq!(repair.satellites, [galileo(1), galileo(2)]);
    assert!(repair.jumps.iter().map(|jump| jump.value).eq([8.0, 5.0]));
    assert!(repairs([5.02, -2.99], 0.3).is_empty(), "too vague");
    assert!(repairs([5.5, -2.5], 0.03).is_empty(), "half a cycle");
}

#[test]
fn integers_enter_the_filter_after_ten_minutes_even_across_a_change_of_reference() {
    let (mut floats, mut holding) = (Floats::new(&SIX, 0.05), Holding::default());
    floats.shift(2, 0.1);
    floats.hold(&mut holding, 0, 15);
    assert!(holding.clone().release(|satellite| satellite == galileo(3)).is_empty());
    floats.hold(&mut holding, 1, 7);
    let released = holding.release(|satellite| satellite == galileo(3));
    assert!(released.len() == 2 && holding.committed.len() == 2);
    constrain(&mut floats.filter, &released);
    assert!((floats.filter.evaluate(&released[1].own) - released[1].value).abs() < 0.03);
}

#[test]
fn a_changed_integer_starts_its_time_anew() {
    let (mut floats, mut holding) = (Floats::new(&SIX, 0.05), Holding::default());
    floats.hold(&mut holding, 0, 30);
    floats.shift(2, 1.0);
    floats.hold(&mut holding, 0, 1);
    assert_eq!((holding.steady_lanes(&floats.fix(0)), holding.long_held_lanes()), (4, 4));
    assert!(holding.release(|satellite| satellite == galileo(3)).is_empty());
    assert_eq!(holding.release(|satellite| satellite == galileo(4)).len(), 2);

    floats.shift(0, 1.0);
    floats.hold(&mut holding, 0, 1);
    assert!(holding.release(|_| true).is_empty(), "the reference changed");
}

#[test]
fn one_satellite_that_misfits_is_set_aside_and_comes_back_and_condemns_no_system() {
    let (mut floats, mut misfits) = (Floats::new(&SIX, 0.02), Misfits::default());
    floats.shift(3, 0.4);
    (0..60).for_each(|_| misfits.add(&floats.fix(0), 30.0));
    assert!(misfits.is_set_aside(galileo(4)) && misfits.named.iter().eq([&galileo(4)]));
    assert!(misfits.unexcused(&floats.fix(0)) == 0 && misfits.misfitting_system().is_none());
    floats.shift(3, -0.4);
    (0..45).for_each(|_| misfits.add(&floats.fix(0), 30.0));
    assert!(!misfits.is_set_aside(galileo(4)));
}

#[test]
fn a_bad_spell_passes_but_a_lasting_misfit_condemns_the_system() {
    let (mut floats, mut misfits) = (Floats::new(&SIX, 0.02), Misfits::default());
    let good = floats.fix(0);
    (1..4).for_each(|satellite| floats.shift(satellite, 0.4));
    let mut run = |fix: &Fix, minutes: usize| {
        (0..2 * minutes).for_each(|_| misfits.add(fix, 30.0));
        (misfits.is_bad_spell(), misfits.misfitting_system().map(|found| found.0))
    };
    assert_eq!(run(&good, 60), (false, None));
    assert_eq!(run(&floats.fix(0), 30), (true, None));
    assert_eq!(run(&good, 15), (false, None));
    assert_eq!(run(&floats.fix(0), 90), (true, Some(System::Galileo)));
}

#[test]
fn a_fix_needs_redundancy_or_time_and_no_contradiction() {
    let suffices = |narrow_lanes, steady_lanes, misfits, is_bad_spell| {
        Evidence { narrow_lanes, steady_lanes, misfits, is_bad_spell }.suffices()
    };
    assert!(suffices(6, 0, 0, false) && suffices(4, 4, 0, false) && suffices(8, 0, 2, false));
    assert!(!suffices(5, 3, 0, false) && !suffices(3, 3, 0, false));
    assert!(!suffices(7, 7, 2, false) && !suffices(12, 12, 0, true));
}

#[test]
fn a_fix_must_leave_the_position_precise_after_widening() {
    let covariance = |east_m: f64, up_m: f64| Matrix3::from_diagonal(&Vector3::new(east_m * east_m, 1e-6, up_m * up_m));
    assert_eq!(status(Status::Float, true, &covariance(0.01, 0.03)), Status::Fixed);
    assert_eq!(status(Status::Broadcast, false, &covariance(0.01, 0.03)), Status::Broadcast);
    assert_eq!(status(Status::Float, true, &covariance(0.02, 0.03)), Status::Float);
    assert_eq!(status(Status::Float, true, &covariance(0.01, 0.06)), Status::Float);
    assert_eq!(status(Status::Float, true, &(covariance(0.01, 0.03) * widening(16.0, true))), Status::Float);
}
