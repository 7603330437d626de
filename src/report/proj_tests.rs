//! Frames, plate motion, projections and geoids around the world, against PROJ. `tests/check_proj.py` compares.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use clap::ValueEnum;
use serde_json::{Value, json};

use super::crs::Crs;
use super::geoid::undulation_m;
use super::presentation::Conversion;
use super::{Plate, Presentation, ReferenceFrame};
use crate::formats::geotiff;
use crate::gnss::{Area, Geodetic, GpsTime};
use crate::intake::Intake;
use crate::ppp::{Position, Status};

/// Six continents, both sides of the date line, and the seam of a global grid.
const PLACES_DEG: [[f64; 2]; 9] = [
    [52.28, 17.07],
    [39.02, -76.83],
    [-15.95, -47.88],
    [-25.89, 27.69],
    [13.02, 77.57],
    [-35.40, 148.98],
    [-17.60, 179.93],
    [21.30, -179.91],
    [51.50, -0.06],
];

fn script(folder: &Path, task: &str, cases: Vec<Value>) {
    fs::write(folder.join("cases.json"), Value::from(cases).to_string()).unwrap();
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/check_proj.py");
    let run = Command::new("python3").args([script, task]).current_dir(folder).output().unwrap();
    assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
    print!("{}", String::from_utf8_lossy(&run.stdout));
}

fn position([latitude, longitude]: [f64; 2]) -> Position {
    Position {
        xyz_m: Geodetic::from_degrees(latitude, longitude, 300.0).xyz().into(),
        sigma_enu_m: [0.003, 0.003, 0.008],
        correlation_enu: [0.5, 0.0, 0.0],
        status: Status::Fixed,
        frame: "IGS20".into(),
        epoch: "2025-01-01".parse::<GpsTime>().unwrap(),
    }
}

#[test]
fn every_frame_and_plate_agrees_with_proj() {
    let mut cases = Vec::new();
    for position in PLACES_DEG.map(position) {
        for &frame in ReferenceFrame::value_variants() {
            let plates = Plate::value_variants().iter().map(|&plate| (Some(2010.0), Some(plate)));
            let at_once = frame.defining_year().map_or((None, None), |_| (None, Some(Plate::SouthAmerican)));
            for (epoch_year, plate) in plates.chain([at_once]) {
                let presentation = Presentation { frame: Some(frame), epoch_year, plate, ..Presentation::default() };
                let conversion = Conversion::new(&position, &presentation).unwrap();
                cases.push(json!({
                    "from": position.xyz_m, "observed": position.epoch.decimal_year(), "frame": frame.name(),
                    "plate": plate, "epoch": conversion.epoch_year, "to": <[f64; 3]>::from(conversion.apply(position.xyz_m)),
                }));
            }
        }
    }
    script(tempfile::tempdir().unwrap().path(), "frames", cases);
}

#[test]
fn the_plate_model_widens_the_uncertainty_and_says_where_it_does_not_hold() {
    let moved =
        |place| Conversion::new(&position(place), &Presentation { epoch_year: Some(2005.0), ..Default::default() });
    let (poland, california) = (moved(PLACES_DEG[0]).unwrap(), moved([34.0, -118.3]).unwrap());
    let widened = poland.widen(&position(PLACES_DEG[0]));
    assert!((widened.sigma_enu_m[0] - 0.003_f64.hypot(0.005)).abs() < 1e-5 && widened.correlation_enu[0] < 0.14);
    assert!(poland.warning().is_none() && california.warning().unwrap().message.contains("near a plate boundary"));
    assert_eq!(moved([13.8, 100.5]).err().unwrap().code, "plate-unknown");
}

#[test]
fn every_projected_system_agrees_with_proj() {
    let case = |crs: Crs| {
        // Off the middle of the area, where the convergence would be zero.
        let Area { west, south, width, height } = crs.area;
        let (latitude, longitude) = (south + 0.6 * height, (west + 0.3 * width + 180.0).rem_euclid(360.0) - 180.0);
        let place = Geodetic::from_degrees(latitude, longitude, 0.0);
        assert!(crs.area.holds(&place), "{}", crs.name);
        json!({"place": [longitude, latitude], "projected": crs.project(&place).expect(crs.name)})
    };
    script(tempfile::tempdir().unwrap().path(), "projections", Crs::all().map(case).collect());
}

#[test]
fn egm96_in_every_kind_of_tiff_agrees_with_proj_and_other_tiffs_are_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    script(folder.path(), "write-tiffs", Vec::new());
    let mut cases = Vec::new();
    for path in folder.path().read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_name().unwrap().to_string_lossy().into_owned();
        let mut intake = Intake::default();
        let outcome = intake.add(&name, File::open(&path).unwrap());
        if name.starts_with("cut") {
            assert_eq!(outcome.unwrap_err().code, "file-damaged");
            // Also where the rows that are asked for did arrive.
            let band = geotiff::read_between(&mut File::open(&path).unwrap(), &name, [80.0; 2]);
            assert_eq!(band.unwrap_err().code, "file-damaged");
            continue;
        }
        outcome.unwrap();
        let geoid = intake.finish().products.geoid;
        assert_eq!(geoid.is_some(), name.starts_with("geoid"), "{name}");
        for (grid, [latitude, longitude]) in geoid.iter().flat_map(|grid| PLACES_DEG.map(|place| (grid, place))) {
            assert_eq!(grid.datum_epsg, (!name.contains("unnamed")).then_some(4326), "{name}");
            let undulation_m = undulation_m(grid, &Geodetic::from_degrees(latitude, longitude, 0.0));
            let band = geotiff::read_between(&mut File::open(&path).unwrap(), &name, [latitude; 2]).unwrap();
            let in_band_m = super::geoid::undulation_m(&band, &Geodetic::from_degrees(latitude, longitude, 0.0));
            let to_micrometres = |metres: Option<f64>| metres.map(|metres| (metres * 1e6).round());
            assert!(
                band.latitudes_deg.count <= 4 && to_micrometres(in_band_m) == to_micrometres(undulation_m),
                "{name}"
            );
            cases.push(json!({"file": name, "place": [longitude, latitude], "undulation_m": undulation_m}));
        }
    }
    assert_eq!(cases.len(), 5 * PLACES_DEG.len());
    script(folder.path(), "geoids", cases);
}
