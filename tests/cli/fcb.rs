//! `trilane fcb`, `compare`, `simulate` and `experiment`, on simulated and on real stations.

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::tempdir;

use crate::test_data::real_data;
use crate::{names_in, trilane};

const BOR1: &str = "3738358.1332,1148174.0088,5021815.9338";

/// The cells after `label` in the table whose title starts with `title`.
#[track_caller]
fn row<'a>(output: &'a str, title: &str, label: &str) -> Vec<&'a str> {
    let table = output.split("\n\n").find(|table| table.starts_with(title));
    let line = table.and_then(|table| table.lines().find_map(|line| line.trim_start().strip_prefix(label)));
    let line = line.unwrap_or_else(|| panic!("no {label} under {title} in\n{output}"));
    line.split("  ").map(str::trim).filter(|cell| !cell.is_empty()).collect()
}

fn numbers(cell: &str) -> Vec<f64> {
    cell.split([' ', ',']).filter_map(|word| word.parse().ok()).collect()
}

/// Of a table of `compare`: the error after an hour in cm, the hours that end fixed, and the percentage of wrong fixes.
fn triple_fixed(output: &str, title: &str) -> (Vec<f64>, f64, f64) {
    let cells = row(output, title, "Triple-frequency fixed");
    (numbers(cells[1]), numbers(cells[3])[0], numbers(cells[5])[0])
}

/// The files of a folder whose names hold one of some words.
fn files(folder: &Path, words: &[&str]) -> Vec<PathBuf> {
    let wanted = names_in(folder).into_iter().filter(|name| words.iter().any(|word| name.contains(word)));
    wanted.map(|name| folder.join(name)).collect()
}

fn run(folder: &Path, line: &str, paths: &[PathBuf]) -> crate::Run {
    trilane(folder, line, &paths.iter().map(PathBuf::as_path).collect::<Vec<_>>())
}

#[test]
fn stations_solved_apart_give_the_same_product_and_it_fixes_another_station() {
    let folder = tempdir().unwrap();
    let (here, network) = (folder.path(), folder.path().join("network"));
    let sky = "--hours 2 --no-phase-biases";
    run(here, &format!("simulate --out network --stations 4 --radius 500 {sky}"), &[]).succeeded();
    let whole = run(here, "fcb network --out whole.bia --series series.csv --figures figures", &[]).succeeded();
    assert!(whole.stdout.contains("Stations: 4, of which 4 held") && !whole.stderr.contains("warning"), "{whole:?}");
    assert!(fs::read_to_string(here.join("series.csv")).unwrap().contains(",Galileo E5b,"));
    assert_eq!(names_in(&here.join("figures")).len(), 20);

    for station in ["R001", "R002", "R003", "R004"] {
        run(here, "fcb --ambiguities parts", &files(&network, &["SIM_", station])).succeeded();
    }
    run(here, "fcb parts --out parts.bia", &[]).succeeded();
    let product = fs::read_to_string(here.join("whole.bia")).unwrap();
    assert_eq!(product, fs::read_to_string(here.join("parts.bia")).unwrap());
    assert!(
        ["APC_MODEL", "SIM_synthetic_2024-03-01_clocks.clk", " C7Q ", " L7Q "]
            .iter()
            .all(|part| product.contains(part))
    );

    let user = run(here, &format!("simulate --out user {sky}"), &[]).succeeded();
    let known = row(&user.stdout, "Synthetic", "SYNT")[0];
    let compared =
        run(here, &format!("compare user whole.bia --systems EG --ar on --station SYNT={known}"), &[]).succeeded();
    let (error_cm, fixed, wrong) = triple_fixed(&compared.stdout, "Errors");
    assert!(error_cm.iter().all(|&cm| cm < 3.0) && fixed == 2.0 && wrong == 0.0, "{}", compared.stdout);

    fs::write(here.join("other.bia"), product.replace("SIM SIM_synthetic", "GFZ GFZ0MGXRAP")).unwrap();
    let clocks = here.join("user/SIM_synthetic_2024-03-01_clocks.clk");
    fs::write(&clocks, fs::read_to_string(&clocks).unwrap().replace("\nSIM ", "\nCOD ")).unwrap();
    let mixed = run(here, "solve user other.bia --format json", &[]).json();
    assert!(mixed["position"]["status"] == "float" && mixed["warnings"].to_string().contains("biases-other-clocks"));
}

#[test]
fn mistakes_are_named() {
    let folder = tempdir().unwrap();
    let here = folder.path();
    let simulated = run(here, "simulate --out one --systems E --hours 3", &[]).succeeded();
    fs::write(here.join("cut.json"), r#"{"format":"trilane-ambiguities","version":1,"#).unwrap();
    for (line, status, words) in [
        ("simulate --out x --interval 0", 2, "interval"),
        ("fcb one", 2, "--out"),
        ("fcb one --out a.bia --station SYNT=4800,11,600", 2, "Earth-centred"),
        ("fcb one cut.json --out cut.json", 2, "overwrite"),
        ("fcb one --out missing/a.bia", 1, "folder"),
        ("fcb one cut.json --out a.bia", 1, "cut.json"),
        ("fcb one/SYNT_synthetic_2024-03-01.rnx --out a.bia", 1, "orbits"),
        ("fcb one/SIM_synthetic_antennas.atx --out a.bia", 1, "observations"),
        ("fcb one --wide-lanes --check NONE", 1, "NONE"),
        ("compare one", 1, "--station"),
    ] {
        run(here, line, &[]).failed(status, words);
    }
    assert!(!here.join("a.bia").exists());
    let xyz = numbers(row(&simulated.stdout, "Synthetic", "SYNT")[0]);
    let held_off =
        run(here, &format!("fcb one --out a.bia --station SYNT={},{},{}", xyz[0], xyz[1] + 0.3, xyz[2]), &[]);
    assert!(held_off.succeeded().stderr.contains("m from the position that it is held at"));
}

#[test]
fn the_experiment_runs_small_and_labels_all_as_simulated() {
    let folder = tempdir().unwrap();
    let output =
        run(folder.path(), "experiment --out run --references 8 --users 2 --hours 2 --radius 1000", &[]).succeeded();
    let reduced = row(&output.stdout, "SIMULATED. Differences", "Galileo ionosphere-reduced lane 4E1-3E5a");
    assert!(
        numbers(reduced[1])[0] < 0.08 && triple_fixed(&output.stdout, "SIMULATED. Errors").2 == 0.0,
        "{}",
        output.stdout
    );
    let figures = files(&folder.path().join("run"), &[".svg"]);
    assert_eq!(figures.len(), 20);
    assert!(figures.iter().all(|figure| fs::read_to_string(figure).unwrap().contains("Simulated")));
}

#[test]
fn bor1_alone_agrees_with_code_and_fixes_its_hours() {
    let Some(set) = real_data("bor1-2024-035") else { return };
    let folder = tempdir().unwrap();
    let line = format!("fcb --systems E --station BOR1={BOR1} --out own.bia");
    let crate::Run { stdout: output, stderr, .. } = trilane(folder.path(), &line, &[&set]).succeeded();
    assert!(!stderr.contains("held at"), "{stderr}");
    for (lane, limit) in [("Galileo wide lane E1-E5a", 0.07), ("Galileo ionosphere-reduced lane 4E1-3E5a", 0.15)] {
        assert!(numbers(row(&output, "Differences", lane)[1])[0] < limit, "{output}");
        // E05 turns against its yaw law, which must not leave its series a cycle off.
        assert!(numbers(row(&output, "FCBs", lane)[1])[1] < 0.15, "{output}");
    }
    let line = format!("compare own.bia --station BOR1={BOR1} --ar on --end 2024-02-04T23:00:00");
    let output = run(folder.path(), &line, &files(&set, &["crx", "SP3", "BLQ", "atx"])).succeeded().stdout;
    let (_, fixed, wrong) = triple_fixed(&output, "Errors");
    assert!(fixed >= 20.0 && wrong <= 1.0, "{output}");
}

#[test]
fn fcbs_of_wettzell_fix_esbjerg() {
    let [Some(wettzell), Some(esbc), Some(formats)] = ["wettzell-2020-177", "esbc-2020-177", "formats"].map(real_data)
    else {
        return;
    };
    let folder = tempdir().unwrap();
    let orbits = formats.join("COD0MGXFIN_20201770000_01D_05M_ORB.SP3");
    let line = "fcb --systems E --out wettzell.bia --station WTZR=4075580.296,931854.061,4801568.284 \
                --station WTZZ=4075579.178,931853.376,4801569.194";
    trilane(folder.path(), line, &[&wettzell, &orbits, &formats.join("antennas.atx.gz")]).succeeded();
    let line =
        "compare wettzell.bia --ar on --end 2020-06-25T01:00:00 --station ESBC=3582104.7657,532590.1785,5232755.1390";
    let output = run(folder.path(), line, &[files(&esbc, &["crx", "atx"]), vec![orbits]].concat()).succeeded().stdout;
    let (error_cm, fixed, wrong) = triple_fixed(&output, "Errors");
    assert!(error_cm.iter().all(|&cm| cm < 5.0) && fixed == 1.0 && wrong == 0.0, "{output}");
}

#[test]
fn wide_lanes_of_four_european_stations_serve_the_fifth() {
    let Some(set) = real_data("europe-2025-290") else { return };
    let folder = tempdir().unwrap();
    trilane(folder.path(), "fcb --wide-lanes --systems EG --bands 2 --ambiguities parts", &[&set]).succeeded();
    for station in ["IBIZ", "IGM2", "IGMI", "IJMU", "ISRN"] {
        let output = run(folder.path(), &format!("fcb parts --wide-lanes --check {station}"), &[]).succeeded().stdout;
        for lane in ["Galileo wide lane E1-E5a", "GPS wide lane L1-L2"] {
            let cells = row(&output, "Long arcs", lane);
            assert!(numbers(cells[0])[0] >= 30.0 && numbers(cells[3])[0] >= 90.0, "{output}");
        }
    }
}

#[test]
fn jfng_uses_its_sgg_file_without_a_wrong_fix() {
    let Some(set) = real_data("jfng-2019-045") else { return };
    let folder = tempdir().unwrap();
    let line = "compare --ar on --station JFNG=-2279829.058,5004706.464,3219777.396";
    let compared = trilane(folder.path(), line, &[&set]).succeeded();
    let (error_cm, _, wrong) = triple_fixed(&compared.stdout, "Errors");
    assert!(error_cm[0] < 5.0 && error_cm[1] < 5.0 && error_cm[2] < 10.0 && wrong == 0.0, "{}", compared.stdout);
    assert!(!compared.stderr.contains("No usable phase biases"), "{}", compared.stderr);
}
