//! The whole engine, on real stations with known positions and on simulated ones.

mod accuracy;
mod field;
mod mishaps;
mod products;
mod rates;
mod real;
mod simulated;

use std::fs::File;

use crate::gnss::{Geodetic, Vec3};
use crate::test_data::{field_data, real_data};
use crate::{EpochSolution, Intake, Options, Session, Solution, Status};

/// Known positions: the IGS solution of the day, an ITRF2014 interpolation, and an IGS position carried back.
const BOR1_M: Vec3 = Vec3::new(3_738_358.133_2, 1_148_174.008_8, 5_021_815.933_8);
const ESBC_M: Vec3 = Vec3::new(3_582_104.765_7, 532_590.178_5, 5_232_755.139_0);
const JFNG_M: Vec3 = Vec3::new(-2_279_829.058, 5_004_706.464, 3_219_777.396);

/// Reads real files and folders, but for the files whose names contain one of `without`.
fn intake(paths: &[&str], without: &[&str]) -> Option<Intake> {
    let mut intake = Intake::default();
    for path in paths {
        let path = real_data(path)?;
        let listed = path.read_dir().map(|entries| entries.map(|entry| entry.unwrap().path()).collect());
        for file in listed.unwrap_or(vec![path]) {
            let name = file.file_name().unwrap().to_string_lossy();
            if !without.iter().any(|part| name.contains(part)) {
                intake.add(&name, File::open(&file).unwrap()).unwrap();
            }
        }
    }
    Some(intake)
}

fn session(paths: &[&str]) -> Option<Session> {
    intake(paths, &[]).map(Session::new)
}

fn solve(session: &Session, options: &Options) -> Solution {
    session.solve(None, options, &mut |_| {}).unwrap()
}

/// Some hours of the session's first day.
fn hours(session: &Session, range: std::ops::Range<u32>, options: &Options) -> Options {
    let at = |hour: u32| Some(session.stations[0].epochs[0].time.start_of_day() + 3600.0 * hour as f64);
    Options { start: at(range.start), end: at(range.end), ..options.clone() }
}

fn galileo(bands: usize) -> Options {
    Options { systems: Some("E".into()), bands: Some(bands), ..Options::default() }
}

fn error_enu_m(xyz_m: [f64; 3], known_m: &Vec3) -> Vec3 {
    Geodetic::from_xyz(known_m).enu_rotation() * (Vec3::from(xyz_m) - known_m)
}

fn rms(errors: impl IntoIterator<Item = Vec3>) -> Vec3 {
    let squares: Vec<Vec3> = errors.into_iter().map(|error| error.component_mul(&error)).collect();
    (squares.iter().sum::<Vec3>() / squares.len() as f64).map(f64::sqrt)
}

#[track_caller]
fn assert_within_mm(error_m: Vec3, limits_mm: [f64; 3]) {
    let error_mm = error_m * 1e3;
    assert!((0..3).all(|i| error_mm[i].abs() <= limits_mm[i]), "{:.1?} mm exceeds {limits_mm:?}", error_mm.as_slice());
}

fn is_fixed(epoch: &EpochSolution) -> bool {
    epoch.status == Status::Fixed
}

fn is_wrong(epoch: &EpochSolution, known_m: &Vec3) -> bool {
    let error_m = error_enu_m(epoch.xyz_m, known_m);
    is_fixed(epoch) && (error_m.xy().norm() > 0.06 || error_m.z.abs() > 0.15)
}

fn says(solution: &Solution, code: &str) -> bool {
    solution.warnings.iter().any(|notice| notice.code == code)
}
