//! `--geoid`, with Debian's EGM96 in the layout of PROJ's server, on a mock of that server.

use std::fs;
use std::process::Command;

use tempfile::tempdir;

use crate::archive::{Archive, ERROR_PAGE, Reply};
use crate::{Run, names_in, trilane};

const EGM96: &str = "https://cdn.proj.org/us_nga_egm96_15.tif";

#[test]
fn a_geoid_is_fetched_only_when_asked_and_kept_only_when_whole() {
    let (folder, archive) = (tempdir().unwrap(), Archive::start());
    let (folder, via) = (folder.path(), archive.via());
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/check_proj.py");
    Run::of(Command::new("python3").args([script, "write-tiffs"]).current_dir(folder)).succeeded();
    let grid = fs::read(folder.join("geoid-as-published.tif")).unwrap();
    trilane(folder, "simulate --out site --hours 0.1", &[]).succeeded();
    let solve = |options: &str| trilane(folder, &format!("solve site --cache kept --format json {via} {options}"), &[]);

    solve("--geoid egm96").failed(1, "--download gets it");
    assert_eq!(archive.asked("cdn.proj.org"), 0);
    for wrong in [ERROR_PAGE, &grid[..grid.len() - 9]] {
        archive.put(EGM96, [Reply::File(wrong.into())]);
        solve("--geoid egm96 --download").failed(1, EGM96);
        assert!(names_in(&folder.join("kept")).is_empty());
    }

    archive.put(EGM96, [Reply::File(grid)]);
    trilane(folder, &format!("fetch --geoid EGM96 --out kept {via}"), &[]).succeeded();
    let asked = archive.asked("cdn.proj.org");
    // The choice goes before a grid among the inputs, which is the same EGM96 as GTX.
    let [chosen, given] =
        ["--geoid egm96", ""].map(|option| solve(&format!("{option} /usr/share/proj/egm96_15.gtx")).json());
    let [chosen, given] = [&chosen, &given].map(|document| &document["answer"]["orthometric"]);
    assert!(chosen["title"] == "EGM96 (world)" && given["geoid"].as_str().unwrap().ends_with(".gtx"));
    assert!((chosen["height_m"].as_f64().unwrap() - given["height_m"].as_f64().unwrap()).abs() < 1e-4);
    assert_eq!(archive.asked("cdn.proj.org"), asked);

    let both = solve("geoid-as-published.tif geoid-integers.tif").succeeded();
    assert!(both.stderr.contains("only geoid-integers.tif is used"), "{}", both.stderr);
    let table = trilane(folder, "solve site --days each --geoid egm96 --cache kept", &[]).succeeded();
    assert!(table.stdout.contains(&format!("{:.4}", chosen["height_m"].as_f64().unwrap())), "{}", table.stdout);
}
