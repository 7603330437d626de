//! The interface of `trilane solve` that scripts rely on.

use std::fs;
use std::process::Stdio;

use serde_json::json;
use tempfile::tempdir;

use crate::test_data::real_data;
use crate::{command, sample, trilane};

#[test]
fn wrong_usage_exits_with_2_and_unusable_input_with_1() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("site.snx"), sample("coordinates.snx")).unwrap();
    fs::write(folder.path().join("station.rnx"), sample("observations-3.rnx")).unwrap();
    let solve = |options: &str| trilane(folder.path(), &format!("solve {options}"), &[]);
    for (options, words) in [
        ("--systems EX", "Galileo"),
        ("--bands 9", "--bands"),
        ("--ar maybe", "cascade"),
        ("--cutoff -1", "degrees"),
        ("--cutoff NaN", "degrees"),
        ("--start yesterday", "GPS time"),
        ("--start 2024-02-04 --end 2024-02-04", "later"),
        ("--velocity 1,2,3", "needs the epoch"),
        ("--crs EPSG:27700", "OSGB36"),
        ("--crs EPSG:25832 --frame nad83", "Choose ETRF2000"),
        ("--epoch 10 --velocity -1,2,3", "decimal year"),
        ("--known 52.3,17.1", "X, Y and Z"),
        ("--out result.doc", ".html"),
        ("--out ./site.snx", "overwrite"),
    ] {
        solve(&format!("site.snx {options}")).failed(2, words);
    }
    solve("").failed(2, "INPUT");
    solve("absent.rnx").failed(1, "absent.rnx");
    solve("site.snx").failed(1, "observation");
    solve("station.rnx").failed(1, "--download");
}

#[test]
fn options_reach_the_solver_and_the_document_has_its_promised_shape() {
    let Some(set) = real_data("jfng-2019-045") else { return };
    let folder = tempdir().unwrap();
    let line = "solve --systems ge --bands 2 --ar off --mode kinematic --cutoff 10 --antenna-height 1.5 \
                --start 2019-02-14T07:10:00 --end 2019-02-14T07:20:00 --format json";
    let document = trilane(folder.path(), line, &[&set]).json();
    let (options, epochs) = (&document["options"], document["epochs"].as_array().unwrap());
    let given = ["systems", "bands", "ar", "mode", "cutoff_deg", "antenna_height_m"].map(|key| &options[key]);
    assert_eq!(json!(given), json!(["GE", 2, "off", "kinematic", 10.0, 1.5]));
    assert_eq!(json!([document["schema"], epochs.len(), epochs[0]["time"]]), json!([1, 20, "2019-02-14T07:10:00"]));
    assert_eq!(json!([document["position"]["status"], epochs[19]["status"]]), json!(["float", "float"]));
    assert_eq!(document["position"]["xyz_m"], epochs[19]["xyz_m"]);
    assert_eq!(document["position"]["xyz_m"], document["answer"]["xyz_m"]);
    assert!(document["position"]["sigma_enu_m"][2].is_f64() && document["warnings"].is_array());
}

#[test]
fn a_known_position_changes_nothing_but_the_comparison() {
    let Some(set) = real_data("jfng-2019-045") else { return };
    let folder = tempdir().unwrap();
    let solve = |options: &str| trilane(folder.path(), &format!("solve --end 2019-02-14T07:10 {options}"), &[&set]);
    let plain = solve("--format json").json();
    let xyz_m = plain["position"]["xyz_m"].to_string().replace(['[', ']'], "");
    assert_eq!(solve("--format json --known -2279829,5004706,3219777").json()["epochs"], plain["epochs"]);
    let text = solve(&format!("--known {xyz_m}")).succeeded().stdout;
    assert!(
        text.contains("E +0.0000, N +0.0000, U +0.0000 m") && text.contains("Latitude              30° 30′"),
        "{text}"
    );
}

#[test]
fn a_reader_that_stops_early_is_no_error() {
    let Some(set) = real_data("jfng-2019-045") else { return };
    let folder = tempdir().unwrap();
    let mut command = command(folder.path(), "solve --end 2019-02-14T07:05 --format json");
    let mut process = command.arg(set).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    drop(process.stdout.take());
    assert_eq!(process.wait().unwrap().code(), Some(0));
}
