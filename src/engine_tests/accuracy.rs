//! The accuracy targets on the two real days; docs/accuracy.md defines the measures.

use super::*;
use crate::gnss::median;
use crate::{Fixing, Mode};

const HOURS: u32 = 23;

/// Every hour solved from a cold start.
struct Score {
    convergence_min: Vec3,
    final_rms_m: Vec3,
    hours_fixed: usize,
    first_fix_min: f64,
    wrong_percent: f64,
    coverage_percent: f64,
}

fn score(session: &Session, known_m: &Vec3, options: &Options) -> Score {
    let runs: Vec<_> = (0..HOURS).map(|hour| solve(session, &hours(session, hour..hour + 1, options))).collect();
    assert!(runs.iter().all(|run| run.epochs.len() == 120));
    let rms_at = |step: usize| rms(runs.iter().map(|run| error_enu_m(run.epochs[step].xyz_m, known_m)));
    let unconverged =
        |axis| (0..120).rfind(|&step| rms_at(step)[axis] > 0.1).map_or(0.0, |step| (step + 1) as f64 / 2.0);
    let first_fix =
        |run: &Solution| run.epochs.iter().position(|e| is_fixed(e) && !is_wrong(e, known_m)).unwrap_or(120);
    let epochs = || runs.iter().flat_map(|run| &run.epochs);
    let covered = |run: &Solution| {
        let error_m = error_enu_m(run.position.xyz_m, known_m);
        (0..3).filter(|&i| error_m[i].abs() <= 1.96 * run.position.sigma_enu_m[i]).count()
    };
    Score {
        convergence_min: Vec3::from_fn(|axis, _| unconverged(axis)),
        final_rms_m: rms(runs.iter().map(|run| error_enu_m(run.position.xyz_m, known_m))),
        hours_fixed: runs.iter().filter(|run| run.position.status == Status::Fixed).count(),
        first_fix_min: median(&mut runs.iter().map(|run| first_fix(run) as f64 / 2.0).collect::<Vec<_>>()).unwrap(),
        wrong_percent: 100.0 * epochs().filter(|e| is_wrong(e, known_m)).count() as f64
            / epochs().filter(|e| is_fixed(e)).count() as f64,
        coverage_percent: (100.0 * runs.iter().map(covered).sum::<usize>() as f64 / (3 * HOURS) as f64).round(),
    }
}

fn check_galileo(session: &Session, known_m: &Vec3, hours_fixed: usize) {
    let (triple, dual) = (score(session, known_m, &galileo(3)), score(session, known_m, &galileo(2)));
    // The results of Xiong et al. (2024).
    assert!(triple.convergence_min <= Vec3::new(16.5, 8.0, 32.0), "{:?}", triple.convergence_min);
    assert_within_mm(triple.final_rms_m, [54.0, 33.0, 77.0]);
    assert!(triple.hours_fixed >= hours_fixed, "{}", triple.hours_fixed);
    assert!(
        triple.first_fix_min <= dual.first_fix_min.min(15.0),
        "{} and {}",
        triple.first_fix_min,
        dual.first_fix_min
    );
    for score in [&triple, &dual] {
        assert!(score.wrong_percent <= 0.3, "{}", score.wrong_percent);
    }
    assert_within_mm(
        error_enu_m(solve(session, &hours(session, 0..HOURS, &galileo(3))).position.xyz_m, known_m),
        [10.0, 10.0, 20.0],
    );

    let cascade = score(session, known_m, &Options { ar: Fixing::Cascade, ..galileo(3) });
    assert!(
        cascade.hours_fixed >= hours_fixed && cascade.wrong_percent <= 1.0,
        "{}, {}",
        cascade.hours_fixed,
        cascade.wrong_percent
    );
}

fn check_defaults(session: &Session, known_m: &Vec3, rms_mm: [f64; 3], first_fix_min: f64) {
    let score = score(session, known_m, &Options::default());
    assert_within_mm(score.final_rms_m, rms_mm);
    assert!(
        score.first_fix_min <= first_fix_min && score.hours_fixed >= 22,
        "{}, {}",
        score.first_fix_min,
        score.hours_fixed
    );
    assert!(score.wrong_percent <= 0.1, "{}", score.wrong_percent);
    assert!((85.0..=99.0).contains(&score.coverage_percent), "{}", score.coverage_percent);

    for (smooth, limits_mm) in [(false, [12.0, 13.0, 30.0]), (true, [9.0, 10.0, 25.0])] {
        let track =
            solve(session, &hours(session, 0..HOURS, &Options { mode: Mode::Kinematic, smooth, ..Options::default() }))
                .epochs;
        assert_within_mm(rms(track[120..].iter().map(|epoch| error_enu_m(epoch.xyz_m, known_m))), limits_mm);
        assert_eq!(is_fixed(&track[0]), smooth);
        assert!(!is_wrong(&track[0], known_m));
    }
}

#[test]
fn bor1_with_galileo() {
    let Some(session) = session(&["bor1-2024-035"]) else { return };
    check_galileo(&session, &BOR1_M, 21);
}

#[test]
fn esbc_with_galileo() {
    let Some(session) = session(&["esbc-2020-177"]) else { return };
    check_galileo(&session, &ESBC_M, 16);
}

#[test]
fn bor1_with_defaults() {
    let Some(session) = session(&["bor1-2024-035"]) else { return };
    check_defaults(&session, &BOR1_M, [4.0, 6.0, 16.0], 12.0);
}

#[test]
fn esbc_with_defaults() {
    let Some(session) = session(&["esbc-2020-177"]) else { return };
    check_defaults(&session, &ESBC_M, [8.0, 8.0, 25.0], 10.0);
}

#[test]
fn a_short_occupation_is_told_how_much_longer_it_needed() {
    for (set, options, minutes) in [("bor1-2024-035", galileo(3), 5.0), ("esbc-2020-177", Options::default(), 3.0)] {
        let Some(session) = session(&[set]) else { return };
        let ratio = |hour| {
            let whole = hours(&session, hour..hour + 1, &options);
            let short = solve(&session, &Options { end: Some(whole.start? + 60.0 * minutes), ..whole.clone() });
            let advice = short.warnings.iter().find_map(|notice| notice.message.split_once("Roughly "))?.1;
            let needed_min = 0.5 * (solve(&session, &whole).epochs.iter().position(is_fixed)? + 1) as f64;
            Some((minutes + advice.split(' ').next()?.parse::<f64>().ok()?) / needed_min)
        };
        let ratios: Vec<f64> = (0..HOURS).filter_map(ratio).collect();
        let near = ratios.iter().filter(|ratio| (0.5..=2.0).contains(*ratio)).count();
        eprintln!("{set}: {near} of {} within a factor of two", ratios.len());
        assert!(ratios.len() >= 15 && 4 * near >= 3 * ratios.len(), "{set}: {ratios:.1?}");
    }
}
