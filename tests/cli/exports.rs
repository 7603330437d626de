//! Frames and exports, read back by programs that others wrote. The comparisons are in `check_exports.py`.

use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::tempdir;

use crate::test_data::real_data;
use crate::{Run, names_in, trilane};

const AWKWARD_MARKER: &str = "<b>R&D \"7\"</b> \u{1b}é";

fn check(folder: &Path, what: &str) {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/check_exports.py");
    Run::of(Command::new("python3").args([script, what]).current_dir(folder)).succeeded();
}

/// A GTX grid around Jiufeng whose values differ at every node.
fn geoid_grid() -> Vec<u8> {
    let header = [29.0_f64, 113.0, 0.5, 0.75].into_iter().flat_map(f64::to_be_bytes);
    let values = (0..6 * 5).map(|node| -15.0 + (node as f32).sin()).flat_map(f32::to_be_bytes);
    header.chain([6_i32, 5].into_iter().flat_map(i32::to_be_bytes)).chain(values).collect()
}

#[test]
fn frames_epochs_utm_and_geoid_agree_with_proj_to_a_millimetre() {
    let (Some(china), Some(poland)) = (real_data("jfng-2019-045"), real_data("bor1-2024-035")) else { return };
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("geoid.gtx"), geoid_grid()).unwrap();
    let solve = |name: &str, options: &str, set: &Path| {
        trilane(folder.path(), &format!("solve geoid.gtx --out {name}.json {options}"), &[set]).succeeded()
    };
    for frame in ["itrf2020", "itrf2014", "itrf2008", "etrf2000", "nad83", "gda2020"] {
        let run = solve(frame, &format!("--end 2019-02-14T07:05 --frame {frame}"), &china);
        assert_eq!(run.stderr.contains("the station is elsewhere"), !frame.starts_with("itrf"), "{}", run.stderr);
    }
    let run = solve("moved", "--end 2024-02-04T00:05 --frame ETRF2000 --epoch 2010.5 --velocity -20,15,3", &poland);
    assert!(run.stderr.contains("geoid.gtx does not cover") && !run.stderr.contains("elsewhere"), "{}", run.stderr);
    check(folder.path(), "frames");
}

#[test]
fn other_programs_read_every_export() {
    let Some(set) = real_data("jfng-2019-045") else { return };
    let folder = tempdir().unwrap();
    let (observations, products): (Vec<_>, Vec<_>) =
        names_in(&set).into_iter().partition(|name| name.ends_with(".rnx"));
    let renamed = fs::read_to_string(set.join(&observations[0]))
        .unwrap()
        .split_inclusive('\n')
        .map(|line| {
            let padding = " ".repeat(60 - AWKWARD_MARKER.len());
            if line.contains("MARKER NAME") { format!("{AWKWARD_MARKER}{padding}MARKER NAME\n") } else { line.into() }
        })
        .collect::<String>();
    fs::write(folder.path().join("a&b.rnx"), renamed).unwrap();
    let products: Vec<_> = products.iter().map(|name| set.join(name)).collect();
    let outputs =
        ["json", "csv", "pos", "kml", "gpx", "snx", "tro", "html"].map(|ending| format!("--out result.{ending}"));
    let line = format!("solve a&b.rnx --mode kinematic {}", outputs.join(" "));
    let run =
        trilane(folder.path(), &line, &products.iter().map(|path| path.as_path()).collect::<Vec<_>>()).succeeded();
    assert!(run.stdout.starts_with("<b>R&D") && !run.stdout.contains('\u{1b}'), "{}", run.stdout);
    check(folder.path(), "exports");
}

#[test]
fn a_projected_system_brings_its_frame_and_an_epoch_brings_the_plates_motion() {
    let Some(poland) = real_data("bor1-2024-035") else { return };
    let folder = tempdir().unwrap();
    let line = "solve --end 2024-02-04T00:05 --crs epsg:2180 --epoch 2011 --out track.csv";
    let run = trilane(folder.path(), line, &[&poland]).succeeded();
    for words in ["ETRF2000, epoch 2011.000", "EPSG:2180", "Grid easting          368", "the Eurasian plate"] {
        assert!(run.stdout.contains(words), "{}", run.stdout);
    }
    let track = fs::read_to_string(folder.path().join("track.csv")).unwrap();
    assert!(track.lines().skip(1).all(|row| row.contains(",EPSG:2180,368") && row.ends_with(",m")), "{track}");
}
