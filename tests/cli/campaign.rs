//! `trilane solve` on several stations or days.

use std::fs;
use std::path::Path;

use serde_json::Value;
use tempfile::tempdir;

use crate::{names_in, trilane};

/// Short and float, since the table is tested here and not the engine.
const QUICK: &str = "--systems E --bands 2 --ar off";

fn xyz_m(row: &Value) -> [f64; 3] {
    serde_json::from_value(row["xyz_m"].clone()).unwrap()
}

/// Half an hour of the marker SYNT on each of these days of March 2024, in the folder `days`.
fn visit(folder: &Path, days: &[u32]) {
    for day in days {
        let line = format!("simulate --out days/{day} --start 2024-03-0{day}T10:00 --hours 0.5 --systems E");
        trilane(folder, &line, &[]).succeeded();
    }
}

#[test]
fn several_stations_give_one_table_with_the_positions_that_each_gives_alone() {
    let folder = tempdir().unwrap();
    trilane(folder.path(), "simulate --out net --stations 3 --radius 500 --hours 0.25 --systems E", &[]).succeeded();
    let solve = |options: &str| trilane(folder.path(), &format!("solve net {QUICK} {options}"), &[]);
    let text = solve("--frame etrf2000 --out all.csv --out all.json --out all.html").succeeded().stdout;
    assert!(text.starts_with("3 positions of 3 markers") && text.matches("ETRF2000").count() == 3, "{text}");

    let read = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
    let table: Value = serde_json::from_str(&read("all.json")).unwrap();
    let alone = solve("--frame etrf2000 --marker R002 --format json").json();
    assert_eq!(xyz_m(&table["positions"][1]), xyz_m(&alone["answer"]));
    let latitude = format!("{:.9}", alone["answer"]["latitude_deg"].as_f64().unwrap());
    let csv = read("all.csv");
    assert!(csv.lines().count() == 4 && csv.lines().any(|row| row.starts_with("R002,") && row.contains(&latitude)));
    assert!(text.contains(&latitude) && read("all.html").contains(&latitude));

    solve("--format kml").failed(1, "--marker");
    solve("--known 4177000,812000,4717000").failed(2, "--marker");
    solve("--start 2030-01-01").failed(1, "No station or day could be solved");
}

#[test]
fn days_of_a_marker_give_their_mean_and_one_without_products_stops_no_other() {
    let folder = tempdir().unwrap();
    visit(folder.path(), &[1, 2, 5]);
    let lost = folder.path().join("days/5");
    for name in names_in(&lost).iter().filter(|name| !name.starts_with("SYNT")) {
        fs::remove_file(lost.join(name)).unwrap();
    }
    let solve = |options: &str| trilane(folder.path(), &format!("solve days {QUICK} {options}"), &[]);
    let run = solve("").succeeded();
    assert!(run.stdout.starts_with("2 positions of 1 marker") && run.stdout.contains("Repeatability"), "{run:?}");
    assert!(run.stderr.contains("SYNT 2024-03-05 has no position"), "{run:?}");

    let table = solve("--days each --format json --out days.html").json();
    let (days, mean) = (&table["positions"], &table["repeatability"][0]);
    let [first_m, second_m, mean_m] = [&days[0], &days[1], mean].map(|row| row["height_m"].as_f64().unwrap());
    assert!(first_m.min(second_m) < mean_m && mean_m < first_m.max(second_m));
    assert_eq!(table["unsolved"][0]["first_epoch"], "2024-03-05T10:00:00");
    assert_eq!(fs::read_to_string(folder.path().join("days.html")).unwrap().matches("<svg").count(), 3);

    // A program that reads one marker's JSON still gets one solution.
    let joined = solve("--end 2024-03-03 --format json").succeeded();
    assert!(joined.stderr.contains("--days each"), "{}", joined.stderr);
    assert_eq!(joined.json()["epochs"].as_array().unwrap().len(), 120);
    solve("--days each --format pos").failed(2, "one solution");
}

#[test]
fn each_date_gets_its_own_products_from_a_mirror() {
    let sets = ["wettzell-2020-177", "esbc-2020-177", "jfng-2019-045"].map(crate::test_data::real_data);
    let [Some(wettzell), Some(mirror), Some(jiufeng)] = sets else { return };
    let folder = tempdir().unwrap();
    let other_date = jiufeng.join("JFNG00CHN_R_20190450700_01H_30S_MO.rnx");
    let line = format!("solve {QUICK} --format json --mirror");
    let table = trilane(folder.path(), &line, &[&mirror, &wettzell, &other_date]).json();
    let markers = |rows: &Value| -> Vec<String> {
        rows.as_array().unwrap().iter().map(|row| row["marker_name"].as_str().unwrap()[..4].into()).collect()
    };
    assert_eq!(markers(&table["positions"]), ["WTZR", "WTZZ"]);
    assert_eq!(markers(&table["unsolved"]), ["JFNG"]);
}
