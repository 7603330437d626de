//! What goes wrong in the field, on the simulator: each gives the right answer or an honest uncertainty, and is named.

use super::*;
use crate::Mode;
use crate::formats::records::{Measurement, Observable};
use crate::gnss::{Cycles, Metres, Satellite, System};
use crate::intake::Inputs;
use crate::ppp::Grade;
use crate::simulate::{Marker, Random, Scenario, Simulation};

/// A simulated occupation that can be spoiled before it is solved.
struct Occupation {
    scenario: Scenario,
    inputs: Inputs,
}

fn mark_m() -> Vec3 {
    Marker::default().xyz_m
}

impl Occupation {
    fn new(minutes: f64) -> Self {
        Self::at(Scenario { duration_s: 60.0 * minutes, ..Scenario::default() }, &[(0.0, [0.0; 3])])
    }

    /// From each minute on, the antenna stands so far east, north and up of the mark. Its phases run on.
    fn at(scenario: Scenario, places: &[(f64, [f64; 3])]) -> Self {
        let simulation = Simulation::new(scenario.clone()).unwrap();
        let observe = |enu_m: [f64; 3]| {
            let xyz_m = mark_m() + Geodetic::from_xyz(&mark_m()).enu_rotation().transpose() * Vec3::from(enu_m);
            simulation.observe(&Marker { xyz_m, ..Marker::default() })
        };
        let mut station = observe(places[0].1);
        for &(minute, enu_m) in &places[1..] {
            let first = (60.0 * minute / scenario.interval_s) as usize;
            station.epochs.splice(first.., observe(enu_m).epochs.drain(first..));
        }
        let inputs = Inputs { stations: vec![station], products: simulation.products(), ..Default::default() };
        Self { scenario, inputs }
    }

    /// Changes every measurement, given its minute.
    fn spoil(mut self, mut change: impl FnMut(f64, &mut Measurement)) -> Self {
        for epoch in &mut self.inputs.stations[0].epochs {
            let minute = (epoch.time - self.scenario.start) / 60.0;
            epoch.measurements.iter_mut().for_each(|measurement| change(minute, measurement));
        }
        self
    }

    fn without(mut self, minutes: std::ops::Range<f64>) -> Self {
        self.inputs.stations[0].epochs.retain(|epoch| !minutes.contains(&((epoch.time - self.scenario.start) / 60.0)));
        self
    }

    fn solve(&self, mode: Mode) -> Solution {
        solve(&Session::from_inputs(self.inputs.clone()), &Options { mode, ..Options::default() })
    }
}

fn lengthen(measurement: &mut Measurement, code_m: f64, phase_m: f64) {
    if let Some((signal, code)) = measurement.code() {
        measurement.set_code(signal.mode, code + Metres(code_m));
    }
    if let Some((signal, phase)) = measurement.phase() {
        measurement.set_phase(signal.mode, phase + signal.band.cycles(Metres(phase_m)));
    }
}

#[track_caller]
fn assert_fixed_on_the_mark(solution: &Solution) {
    assert_eq!(solution.position.status, Status::Fixed);
    assert_within_mm(error_enu_m(solution.position.xyz_m, &mark_m()), [15.0, 15.0, 30.0]);
}

fn share(epochs: &[EpochSolution], holds: impl Fn(&EpochSolution) -> bool) -> f64 {
    epochs.iter().filter(|epoch| holds(epoch)).count() as f64 / epochs.len() as f64
}

fn is_covered(epoch: &EpochSolution) -> bool {
    let error_m = error_enu_m(epoch.xyz_m, &mark_m());
    (0..3).all(|i| error_m[i].abs() < 3.0 * f64::from(epoch.sigma_enu_m[i]))
}

fn hour() -> Scenario {
    Scenario::default()
}

#[test]
fn clean_data_are_one_stay_and_good_even_with_a_gap() {
    for occupation in [Occupation::new(60.0), Occupation::new(60.0).without(20.0..45.0)] {
        let solution = occupation.solve(Mode::Static);
        assert_fixed_on_the_mark(&solution);
        assert!(solution.stays.len() == 1 && !says(&solution, "antenna-moved"));
        assert_eq!(solution.quality.unwrap().grade, Grade::Good);
    }
}

#[test]
fn the_longest_stay_is_reported_and_the_others_are_listed() {
    for (places, other_m) in [
        ([(0.0, [24.0, 18.0, 0.0]), (15.0, [0.0; 3])], [24.0, 18.0, 0.0]),
        ([(0.0, [0.0; 3]), (45.0, [0.08, -0.06, 0.0])], [0.08, -0.06, 0.0]),
        ([(0.0, [0.0; 3]), (45.0, [0.0, 0.0, -0.15])], [0.0, 0.0, -0.15]),
    ] {
        let solution = Occupation::at(hour(), &places).solve(Mode::Static);
        assert_fixed_on_the_mark(&solution);
        assert!(says(&solution, "antenna-moved") && solution.stays.len() == 2, "{other_m:?}");
        let other = solution.stays.iter().find(|stay| !stay.reported).unwrap();
        assert_eq!(other.position.status, Status::Fixed);
        assert_within_mm(error_enu_m(other.position.xyz_m, &mark_m()) - Vec3::from(other_m), [15.0, 15.0, 40.0]);
    }
}

#[test]
fn a_decimetre_is_found_across_a_gap() {
    let scenario = Scenario { duration_s: 6000.0, ..hour() };
    let occupation = Occupation::at(scenario, &[(0.0, [0.0; 3]), (55.0, [0.1, 0.0, 0.0])]).without(50.0..70.0);
    let solution = occupation.solve(Mode::Static);
    assert_fixed_on_the_mark(&solution);
    assert!(says(&solution, "antenna-moved") && solution.stays.len() == 2);
}

#[test]
fn a_stop_and_go_survey_at_five_seconds_gives_every_stop() {
    let places = [(0.0, [0.0; 3]), (15.0, [5.0, 0.0, 0.0]), (16.0, [5.0, 7.0, 0.2]), (17.25, [-3.0, 9.0, 0.1])];
    let scenario = Scenario { duration_s: 1140.0, interval_s: 5.0, ..hour() };
    let solution = Occupation::at(scenario.clone(), &places).solve(Mode::Static);
    assert_eq!(solution.stays.len(), places.len());
    for (stay, (minute, enu_m)) in solution.stays.iter().zip(places) {
        assert_eq!((stay.start, stay.position.status), (scenario.start + 60.0 * minute, Status::Fixed));
        assert_within_mm(error_enu_m(stay.position.xyz_m, &mark_m()) - Vec3::from(enu_m), [20.0, 20.0, 50.0]);
    }
}

#[test]
fn last_epochs_without_redundancy_replace_nothing() {
    let mut occupation = Occupation::new(60.0);
    for epoch in &mut occupation.inputs.stations[0].epochs[114..] {
        epoch.measurements.retain(|own| own.satellite.system == System::Gps && own.band.index() == 0);
        epoch.measurements = epoch.measurements[..4].iter().map(Measurement::without_phase).collect();
        lengthen(&mut epoch.measurements[0], 300.0, 0.0);
    }
    let solution = occupation.solve(Mode::Static);
    assert_fixed_on_the_mark(&solution);
    assert!(!says(&solution, "antenna-moved"));
    assert_fixed_on_the_mark(&occupation.solve(Mode::Kinematic));
}

#[test]
fn time_tags_that_are_off_are_named_and_repaired() {
    for offset_s in [2e-4, -1e-3, 0.03, -18.0] {
        let mut occupation = Occupation::new(60.0);
        occupation.inputs.stations[0].epochs.iter_mut().for_each(|epoch| epoch.time = epoch.time + offset_s);
        let solution = occupation.solve(Mode::Static);
        assert!(says(&solution, "time-tags-offset") && !says(&solution, "antenna-moved"), "{offset_s}");
        assert_fixed_on_the_mark(&solution);
        assert_eq!(solution.warnings.iter().any(|notice| notice.message.contains("UTC")), offset_s == -18.0);
    }
}

#[test]
fn phases_of_the_wrong_sign_are_named_and_repaired() {
    let negate = |_, own: &mut Measurement| {
        own.phase().into_iter().for_each(|(signal, phase)| own.set_phase(signal.mode, -phase))
    };
    let solution = Occupation::new(30.0).spoil(negate).solve(Mode::Static);
    assert!(says(&solution, "phase-sign-reversed"));
    assert_fixed_on_the_mark(&solution);
}

#[test]
fn a_millisecond_jump_of_the_codes_alone_breaks_no_phase() {
    let jump = |minute, own: &mut Measurement| lengthen(own, if minute >= 20.0 { 299_792.458 } else { 0.0 }, 0.0);
    let solution = Occupation::new(30.0).spoil(jump).solve(Mode::Kinematic);
    assert!(says(&solution, "receiver-clock-jumps"));
    assert!(solution.epochs[38..].iter().all(|epoch| is_fixed(epoch) && !is_wrong(epoch, &mark_m())));
}

#[test]
fn reflected_codes_cost_no_fix() {
    let reflect = |minute, own: &mut Measurement| {
        let applies = own.band.index() == 0 && (30.0..35.0).contains(&minute);
        lengthen(own, f64::from(applies) * (10.0 + f64::from(own.satellite.prn % 7) * 3.3), 0.0);
    };
    let solution = Occupation::new(45.0).spoil(reflect).solve(Mode::Kinematic);
    assert!(solution.epochs[58..].iter().all(|epoch| is_fixed(epoch) && !is_wrong(epoch, &mark_m())));
}

#[test]
fn a_storm_is_named_and_fixing_goes_on_after_it() {
    let (mut random, mut delays_m) = (Random::new(1, "storm"), std::collections::BTreeMap::<Satellite, f64>::new());
    let storm = |minute, own: &mut Measurement| {
        let delay_m = delays_m.entry(own.satellite).or_default();
        if own.satellite.prn.is_multiple_of(2) && own.band.index() == 0 && (30.0..50.0).contains(&minute) {
            *delay_m += random.normal(0.03 * 30f64.sqrt());
        }
        let delay_m = *delay_m * own.band.ionosphere_factor();
        lengthen(own, delay_m, -delay_m);
    };
    let solution = Occupation::new(80.0).spoil(storm).solve(Mode::Kinematic);
    assert!(says(&solution, "ionosphere-active") && !says(&solution, "biases-do-not-fit"), "{:?}", solution.quality);
    assert!(solution.epochs.iter().all(|epoch| !is_wrong(epoch, &mark_m())));
    assert!(share(&solution.epochs[40..60], is_fixed) == 1.0 && share(&solution.epochs[120..], is_fixed) > 0.9);
}

#[test]
fn noisy_codes_without_phases_get_an_honest_uncertainty() {
    let mut random = Random::new(1, "phone");
    let occupation = Occupation::new(30.0).spoil(|_, own| {
        *own = own.without_phase();
        lengthen(own, random.normal(4.0), 0.0);
    });
    for mode in [Mode::Kinematic, Mode::Static] {
        let solution = occupation.solve(mode);
        assert_eq!(solution.epochs.len(), 60, "{mode:?}");
        assert!(share(&solution.epochs, is_covered) > 0.9, "{mode:?}: {}", share(&solution.epochs, is_covered));
        assert!(solution.quality.as_ref().unwrap().grade == Grade::Poor && !says(&solution, "antenna-moved"));
    }
}

#[test]
fn predicted_clocks_are_named_and_fix_nothing() {
    let (mut occupation, mut random) = (Occupation::new(60.0), Random::new(1, "prediction"));
    occupation.inputs.products.clocks.clear();
    for samples in occupation.inputs.products.orbits.iter_mut().flat_map(|file| file.satellites.values_mut()) {
        let drift = random.normal(5e-10 / 3600.0);
        for sample in samples {
            sample.clock_s =
                sample.clock_s.map(|clock_s| clock_s + drift * (sample.time - occupation.scenario.start + 10_800.0));
            (sample.clock_predicted, sample.position_predicted) = (true, true);
        }
    }
    let solution = occupation.solve(Mode::Static);
    assert!(says(&solution, "clocks-predicted") && share(&solution.epochs, is_fixed) == 0.0);
    assert!(is_covered(&solution.epochs[119]));
}

#[test]
fn a_satellite_whose_bias_is_wrong_stays_float_and_is_named() {
    let clean = Occupation::new(60.0).solve(Mode::Static);
    let spoiled =
        clean.satellites.iter().find(|own| own.epoch.len() == 120 && own.elevation_deg[60] > 30.0).unwrap().satellite;
    let shift = |_, own: &mut Measurement| {
        let phase = own.phase().filter(|_| own.satellite == spoiled);
        phase.into_iter().for_each(|(signal, phase)| own.set_phase(signal.mode, phase + Cycles(0.4)));
    };
    let solution = Occupation::new(60.0).spoil(shift).solve(Mode::Static);
    assert_fixed_on_the_mark(&solution);
    let named = solution.warnings.iter().find(|notice| notice.code == "satellite-misfits").unwrap();
    assert!(named.message.contains(&spoiled.to_string()) && !says(&solution, "biases-do-not-fit"));
}

#[test]
fn phase_biases_leave_a_float_solution_as_it_is() {
    let float =
        |inputs| solve(&Session::from_inputs(inputs), &Options { ar: crate::Fixing::Off, ..Options::default() });
    let with = Occupation::new(30.0).inputs;
    let mut without = with.clone();
    without.products.biases[0].rows.retain(|row| matches!(row.observable, Observable::Code(_)));
    assert!(without.products.biases[0].rows.len() < with.products.biases[0].rows.len());
    assert!(float(with).epochs == float(without).epochs);
}

#[test]
fn codes_that_drift_against_the_phases_are_named_and_cost_no_fix() {
    for (rate_m_s, from_minute) in [(-0.9, 0.0), (0.04, 20.0), (0.006, 0.0)] {
        let drift =
            |minute: f64, own: &mut Measurement| lengthen(own, rate_m_s * 60.0 * (minute - from_minute).max(0.0), 0.0);
        let solution = Occupation::new(60.0).spoil(drift).solve(Mode::Static);
        assert!(says(&solution, "codes-drift"), "{rate_m_s}");
        assert!(solution.epochs.iter().all(|epoch| !is_wrong(epoch, &mark_m())));
        assert_fixed_on_the_mark(&solution);
    }
    assert!(!says(&Occupation::new(5.0).solve(Mode::Static), "codes-drift"));
}

#[test]
fn codes_that_drift_do_not_pull_a_position_on_one_frequency() {
    let solved = |rate_m_s: f64| {
        let scenario = Scenario { duration_s: 600.0, interval_s: 5.0, ..Scenario::default() };
        let occupation = Occupation::at(scenario, &[(0.0, [0.0; 3])]);
        let inputs = occupation.spoil(|minute, own| lengthen(own, rate_m_s * 60.0 * minute, 0.0)).inputs;
        solve(&Session::from_inputs(inputs), &Options { bands: Some(1), ..Options::default() })
    };
    let (steady, drifting) = (solved(0.0), solved(-0.9));
    assert!(says(&drifting, "codes-drift") && !says(&steady, "codes-drift"));
    assert!(is_covered(drifting.epochs.last().unwrap()));
    assert!((Vec3::from(steady.position.xyz_m) - Vec3::from(drifting.position.xyz_m)).norm() < 2.0);
}

#[test]
fn the_codes_of_a_receiver_that_tracks_only_noise_give_no_position() {
    let run_away = |minute: f64, own: &mut Measurement| {
        if minute >= 20.0 {
            *own = own.without_phase();
            own.set_cn0(19.0);
            lengthen(own, 3.0 * (minute - 20.0) * f64::from(own.satellite.prn % 7), 0.0);
        }
    };
    let solution = Occupation::new(30.0).spoil(run_away).solve(Mode::Kinematic);
    assert!(solution.epochs.len() == 40 && says(&solution, "satellite-too-weak") && says(&solution, "epochs-unsolved"));
}

#[test]
fn a_code_that_goes_bad_just_before_it_is_no_longer_needed_costs_no_phase() {
    let occupation = Occupation::new(60.0);
    let spoiled =
        occupation.solve(Mode::Static).satellites.iter().find(|own| own.epoch.len() == 120).unwrap().satellite;
    let spoil = |minute: f64, own: &mut Measurement| {
        lengthen(own, if own.satellite == spoiled && minute > 19.0 { 40.0 } else { 0.0 }, 0.0);
    };
    let solution = occupation.spoil(spoil).solve(Mode::Static);
    let series = solution.satellites.iter().find(|own| own.satellite == spoiled).unwrap();
    assert!(series.fix[40..].iter().all(|&fix| fix == crate::ppp::LaneFix::Narrow), "{:?}", series.fix);
}
