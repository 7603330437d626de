//! The harder real sets: a forest, and clocks that are sampled every 15 minutes.

use super::*;
use crate::Mode;
use crate::ppp::Grade;

/// The phase centre by a short baseline, and the IGS cumulative solution carried to the day.
const FOREST_M: Vec3 = Vec3::new(4_127_444.071, 1_206_913.845, 4_695_539.923);
const TLSE_M: Vec3 = Vec3::new(4_627_851.692_8, 119_640.226_2, 4_372_993.677_4);
const HERS_M: Vec3 = Vec3::new(4_033_469.927_6, 23_673.103_1, 4_924_301.435_9);
const SUTH_M: Vec3 = Vec3::new(5_041_274.884_5, 1_916_054.366_3, -3_397_075.759_9);
const CORD_M: Vec3 = Vec3::new(2_345_503.855_2, -4_910_842.895, -3_316_365.257_1);

fn field_session(folder: &str) -> Option<Session> {
    let mut intake = Intake::default();
    for entry in field_data(folder)?.read_dir().unwrap() {
        let file = entry.unwrap().path();
        intake.add(&file.file_name().unwrap().to_string_lossy(), File::open(&file).unwrap()).unwrap();
    }
    Some(Session::new(intake))
}

fn sigmas_off(xyz_m: [f64; 3], sigma_enu_m: [f64; 3]) -> Vec3 {
    error_enu_m(xyz_m, &FOREST_M).component_div(&Vec3::from(sigma_enu_m)).abs()
}

fn coverage(sigmas_off: &[Vec3]) -> f64 {
    sigmas_off.iter().flatten().filter(|&&sigmas| sigmas <= 1.96).count() as f64 / (3 * sigmas_off.len()) as f64
}

#[test]
fn under_trees_the_uncertainty_is_honest_and_the_cause_is_named() {
    let Some(session) = field_session("forest-2025-001") else { return };
    let run = |hour| solve(&session, &hours(&session, hour..hour + 2, &Options::default()));
    let runs: Vec<_> = (0..12).step_by(2).map(run).collect();
    let off: Vec<_> = runs.iter().map(|run| sigmas_off(run.position.xyz_m, run.position.sigma_enu_m)).collect();
    assert!(coverage(&off) >= 0.85, "{off:?}");
    assert_within_mm(rms(runs.iter().map(|run| error_enu_m(run.position.xyz_m, &FOREST_M))), [250.0, 180.0, 450.0]);
    for run in runs {
        assert!(says(&run, "site-obstructed") && !says(&run, "antenna-moved") && !says(&run, "time-tags-offset"));
        assert_eq!(run.quality.unwrap().grade, Grade::Poor);
    }

    let whole = solve(&session, &Options::default()).position;
    assert!(sigmas_off(whole.xyz_m, whole.sigma_enu_m).max() < 3.0);
    let track = solve(&session, &Options { mode: Mode::Kinematic, ..Options::default() }).epochs;
    let off: Vec<_> = track.iter().map(|epoch| sigmas_off(epoch.xyz_m, epoch.sigma_enu_m.map(f64::from))).collect();
    assert!(coverage(&off) >= 0.8, "{}", coverage(&off));
}

#[test]
fn under_trees_even_two_minutes_have_an_honest_uncertainty() {
    let Some(session) = field_session("forest-2025-001") else { return };
    let off = |step: u32| {
        let start = session.stations[0].epochs[0].time + 600.0 * f64::from(step);
        let options = Options { start: Some(start), end: Some(start + 120.0), ..Options::default() };
        let position = solve(&session, &options).position;
        sigmas_off(position.xyz_m, position.sigma_enu_m)
    };
    let share = coverage(&(0..72).map(off).collect::<Vec<_>>());
    assert!(share >= 0.85, "{share}");
}

#[test]
fn sparse_clocks_give_no_wrong_fix_and_are_named() {
    let Some(session) = field_session("global-2016-044") else { return };
    for (marker, known_m) in [("TLSE", TLSE_M), ("SUTH", SUTH_M)] {
        let solution = session.solve(Some(marker), &hours(&session, 0..23, &Options::default()), &mut |_| {}).unwrap();
        assert!(solution.epochs.iter().all(|epoch| !is_wrong(epoch, &known_m)), "{marker}");
        assert_within_mm(error_enu_m(solution.position.xyz_m, &known_m), [15.0, 15.0, 30.0]);
        let is_named = solution.warnings.iter().any(|notice| notice.message.contains("clocks are sampled too seldom"));
        assert!((solution.position.status == Status::Fixed || is_named) && !says(&solution, "biases-do-not-fit"));
    }
}

#[test]
fn glonass_alone_finds_the_mark_and_beside_gps_converges_sooner() {
    let Some(session) = field_session("global-2016-044") else { return };
    for (marker, known_m) in [("TLSE", TLSE_M), ("CORD", CORD_M)] {
        let run = |systems: &str, range| {
            let options = Options { systems: Some(systems.into()), ..Options::default() };
            session.solve(Some(marker), &hours(&session, range, &options), &mut |_| {}).unwrap()
        };
        let day = run("R", 0..23);
        assert_within_mm(error_enu_m(day.position.xyz_m, &known_m), [20.0, 20.0, 40.0]);
        assert!(says(&day, "channels-inferred") && says(&day, "glonass-stays-float"));
        assert!(!says(&day, "antenna-moved"), "{marker}");
        let [alone_m, both_m] = ["G", "GR"].map(|systems| {
            let errors = (0..23).step_by(2).map(|hour| run(systems, hour..hour + 1).epochs[40].xyz_m);
            rms(errors.map(|xyz_m| error_enu_m(xyz_m, &known_m))).norm()
        });
        assert!(both_m < 0.8 * alone_m, "{marker}: {both_m} and {alone_m}");
    }
}

/// Some of GRG's satellites are biased on this day, which draws a short occupation toward wrong integers.
#[test]
fn five_minutes_mostly_end_fixed_and_hardly_ever_wrongly() {
    for (session, known_m, least_fixed) in
        [(field_session("bor1-grg-2024-035"), BOR1_M, 180), (session(&["esbc-2020-177"]), ESBC_M, 80)]
    {
        let Some(session) = session else { return };
        let at = |step: u32| Some(session.stations[0].epochs[0].time + 300.0 * f64::from(step));
        let run = |step| solve(&session, &Options { start: at(step), end: at(step + 1), ..Options::default() });
        let runs: Vec<_> = (0..276).map(run).collect();
        let epochs = || runs.iter().flat_map(|run| &run.epochs);
        let wrong = epochs().filter(|epoch| is_wrong(epoch, &known_m)).count();
        assert!(500 * wrong <= epochs().filter(|epoch| is_fixed(epoch)).count(), "{wrong}");
        assert!(runs.iter().filter(|run| run.position.status == Status::Fixed).count() >= least_fixed);
    }
}

#[test]
fn ten_minutes_that_end_float_are_still_within_centimetres_and_smoothing_keeps_that() {
    let Some(session) = session(&["esbc-2020-177"]) else { return };
    let at = |step: u32| Some(session.stations[0].epochs[0].time + 600.0 * f64::from(step));
    for smooth in [false, true] {
        let run = |step| solve(&session, &Options { start: at(step), end: at(step + 1), smooth, ..Options::default() });
        let runs: Vec<_> = (0..138).map(run).collect();
        assert!(runs.iter().flat_map(|run| &run.epochs).all(|epoch| !is_wrong(epoch, &ESBC_M)));
        let floats = runs.iter().filter(|run| run.position.status != Status::Fixed);
        let mut errors_m: Vec<_> = floats.map(|run| error_enu_m(run.position.xyz_m, &ESBC_M).xy().norm()).collect();
        // The plain floats are 6 cm off.
        assert!(errors_m.len() <= 40 && crate::gnss::median(&mut errors_m) < Some(0.025), "{errors_m:?}");
    }
}

/// The station has no coefficients of ocean loading, which moves it by 8 mm twice a day.
#[test]
fn ocean_loading_that_is_left_out_is_in_the_uncertainty() {
    let Some(session) = field_session("hers-2018-001") else { return };
    let off = |hour| {
        let position = solve(&session, &hours(&session, hour..hour + 1, &Options::default())).position;
        error_enu_m(position.xyz_m, &HERS_M).component_div(&Vec3::from(position.sigma_enu_m)).abs()
    };
    let share = coverage(&(0..23).map(off).collect::<Vec<_>>());
    assert!((90.0..=99.0).contains(&(100.0 * share).round()), "{share}");
}
