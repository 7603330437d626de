//! Other receivers, optional products and mishaps, on real data.

use super::*;
use crate::Mode;
use crate::gnss::{Cycles, Metres, System};
use crate::ppp::LaneFix;
use crate::simulate::Random;

const GFZ_BIASES: &str = "formats/GFZ0MGXRAP_20240350000_01D_01D_OSB.BIA";

fn kinematic() -> Options {
    Options { mode: Mode::Kinematic, ..Options::default() }
}

#[test]
fn a_low_cost_receiver_fixes_on_e1_and_e5b_and_uses_four_systems() {
    let Some(session) = session(&["f9p-2026-121"]) else { return };
    let known_m = Geodetic::from_degrees(35.666_334_193, 139.792_201_653, 59.854).xyz();
    for (options, systems) in [(Options::default(), &System::FIXABLE[..]), (galileo(2), &[System::Galileo])] {
        let solution = solve(&session, &options);
        assert_eq!(solution.position.status, Status::Fixed);
        assert_within_mm(error_enu_m(solution.position.xyz_m, &known_m), [50.0, 50.0, 100.0]);
        assert!(systems.iter().all(|&system| solution.satellites.iter().any(|own| own.satellite.system == system)));
        assert!(solution.satellites[0].bands.iter().map(|band| &band.band).eq(["E1", "E5b"]));
        assert!(says(&solution, "receiver-antenna-missing"));
    }
}

#[test]
fn jfng_has_no_wrong_fix_with_its_lane_biases() {
    let Some(session) = session(&["jfng-2019-045"]) else { return };
    let solution = solve(&session, &Options::default());
    assert_eq!(solution.position.status, Status::Fixed);
    assert!(solution.epochs.iter().all(|epoch| !is_wrong(epoch, &JFNG_M)));
    assert!(says(&solution, "antenna-model-mismatch"));
}

#[test]
fn a_drive_at_one_hertz_is_a_continuous_track() {
    let Some(session) = session(&["mosaic-2021-265"]) else { return };
    let track = solve(&session, &Options { smooth: true, ..kinematic() }).epochs;
    assert_eq!(track.len(), 360);
    let position_m = |epoch: &EpochSolution| Vec3::from(epoch.xyz_m);
    let acceleration =
        |three: &[EpochSolution]| (position_m(&three[0]) + position_m(&three[2]) - 2.0 * position_m(&three[1])).norm();
    assert!(track.windows(3).map(acceleration).all(|m_s2| m_s2 < 3.0));
    assert!(track.iter().any(|epoch| (position_m(epoch) - position_m(&track[0])).norm() > 50.0));
}

#[test]
fn another_centres_biases_give_float_and_a_warning_even_under_a_false_name() {
    let Some(honest) = intake(&["bor1-2024-035", GFZ_BIASES], &["FIN_20240350000_01D_01D"]) else { return };
    let inputs = honest.finish();
    let mut renamed = inputs.clone();
    renamed.products.biases.iter_mut().for_each(|file| file.agency = "COD".into());
    for (inputs, code) in [(inputs, "biases-other-clocks"), (renamed, "biases-do-not-fit")] {
        let session = Session::from_inputs(inputs);
        let solution = solve(&session, &hours(&session, 8..12, &Options::default()));
        assert!(says(&solution, code), "{code}");
        assert!(solution.position.status == Status::Float && !solution.epochs.iter().any(is_fixed));
        assert_within_mm(error_enu_m(solution.position.xyz_m, &BOR1_M), [20.0, 20.0, 30.0]);
    }
}

#[test]
fn the_third_band_is_fixed_without_its_own_phase_bias() {
    let Some(session) = session(&["bor1-2024-035"]) else { return };
    let extra_wide =
        |solution: &Solution| solution.satellites.iter().flat_map(|own| &own.fix).any(|&fix| fix == LaneFix::ExtraWide);
    let [dual, triple] = [2, 3].map(|bands| solve(&session, &hours(&session, 6..7, &galileo(bands))));
    assert!(extra_wide(&triple) && says(&triple, "phase-bias-derived") && !extra_wide(&dual));
}

#[test]
fn an_outage_that_slips_every_signal_does_not_restart_convergence() {
    let Some(mut session) = session(&["esbc-2020-177"]) else { return };
    let epochs = &mut session.stations[0].epochs;
    epochs.drain(90..93);
    for measurement in epochs[90..].iter_mut().flat_map(|epoch| &mut epoch.measurements) {
        let slip = Cycles(measurement.satellite.prn as f64 * 7.0 - measurement.band.index() as f64 * 40.0);
        measurement.phase().into_iter().for_each(|(signal, phase)| measurement.set_phase(signal.mode, phase + slip));
    }
    let track = solve(&session, &hours(&session, 0..1, &kinematic())).epochs;
    assert!(track[91..].iter().all(|epoch| is_fixed(epoch) && !is_wrong(epoch, &ESBC_M)));
}

#[test]
fn an_ionosphere_map_and_a_weather_grid_are_used_and_keep_the_answer() {
    let extras = ["bor1-2024-035", "formats/COD0OPSFIN_20240350000_01D_01H_GIM.INX", "formats/gpt2_5w.grd"];
    let Some((plain, helped)) = session(&extras[..1]).zip(session(&extras)) else { return };
    let single = Options { bands: Some(1), ..Options::default() };
    let first_errors = |session: &Session| {
        let first = |hour| solve(session, &hours(session, hour..hour + 1, &single)).epochs[4].xyz_m;
        rms((8..16).map(|hour| error_enu_m(first(hour), &BOR1_M))).norm()
    };
    assert!(
        first_errors(&helped) < 0.7 * first_errors(&plain),
        "{} and {}",
        first_errors(&helped),
        first_errors(&plain)
    );

    let solution = solve(&helped, &hours(&helped, 12..13, &Options::default()));
    assert!(solution.position.status == Status::Fixed && !says(&solution, "troposphere-climatology"));
    assert_within_mm(error_enu_m(solution.position.xyz_m, &BOR1_M), [10.0, 10.0, 20.0]);
}

#[test]
fn the_forward_solution_uses_neither_later_data_nor_the_approximate_position() {
    let Some(mut session) = session(&["bor1-2024-035"]) else { return };
    let longer = solve(&session, &hours(&session, 3..5, &Options::default()));
    session.stations[0].approximate_xyz_m = Some(-BOR1_M);
    assert_eq!(solve(&session, &hours(&session, 3..4, &Options::default())).epochs, longer.epochs[..120]);
}

#[test]
fn products_of_another_series_or_day_are_named() {
    let paths = ["bor1-2024-035", "formats/COM21684.OBX"];
    let Some(mut inputs) = intake(&paths, &[]).map(Intake::finish) else { return };
    inputs.products.biases.iter_mut().for_each(|file| file.name = file.name.replace("OPSFIN", "MGXFIN"));
    let session = Session::from_inputs(inputs);
    let solution = solve(&session, &hours(&session, 6..7, &galileo(3)));
    assert!(says(&solution, "biases-other-series") && says(&solution, "product-other-day"));
}

#[test]
fn wild_observations_and_products_never_panic_or_give_a_wrong_fix() {
    let Some(mut clean) = intake(&["bor1-2024-035"], &["_2024034", "_2024036", "BLQ"]).map(Intake::finish) else {
        return;
    };
    clean.stations[0].epochs = clean.stations[0].epochs[600..660].to_vec();
    for seed in 0..24 {
        let (mut inputs, mut random) = (clean.clone(), Random::new(seed, "damage"));
        let share = [0.002, 0.02, 0.5][seed as usize % 3];
        let mut wild =
            || if random.chance(share) { random.normal(1.0) * 10f64.powf(random.uniform(-1.0, 10.0)) } else { 0.0 };
        for measurement in inputs.stations[0].epochs.iter_mut().flat_map(|epoch| &mut epoch.measurements) {
            measurement
                .code()
                .into_iter()
                .for_each(|(signal, code)| measurement.set_code(signal.mode, code + Metres(wild())));
            measurement
                .phase()
                .into_iter()
                .for_each(|(signal, phase)| measurement.set_phase(signal.mode, phase + Cycles(wild())));
        }
        for sample in inputs.products.orbits[0].satellites.values_mut().flatten().filter(|_| seed % 4 == 0) {
            sample.position_m.iter_mut().for_each(|position_m| position_m.x += wild());
            sample.clock_s.iter_mut().for_each(|clock_s| *clock_s += 1e-9 * wild());
        }
        let options = Options { smooth: seed % 5 == 0, ..if seed % 2 == 0 { Options::default() } else { kinematic() } };
        match Session::from_inputs(inputs).solve(None, &options, &mut |_| {}) {
            Ok(solution) => {
                let is_bad = |e: &&EpochSolution| e.xyz_m.iter().any(|m| !m.is_finite()) || is_wrong(e, &BOR1_M);
                let bad: Vec<_> = solution.epochs.iter().filter(is_bad).collect();
                assert!(bad.is_empty(), "seed {seed}, {} epochs: {:?}", bad.len(), bad.first());
                assert!(share > 0.01 || solution.position.status == Status::Fixed, "seed {seed}");
            }
            Err(error) => assert!(share > 0.1 && error.code == "no-usable-satellite", "seed {seed}: {error}"),
        }
    }
}
