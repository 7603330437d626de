//! Receivers' logs through `trilane convert` and `solve`, against RTKLIB's `convbin` and the phone app's own RINEX.

use std::collections::BTreeMap;
use std::fs;
use std::io::Read;
use std::path::Path;
use std::process::Command;

use serde_json::Value;
use tempfile::{TempDir, tempdir};

use crate::test_data::field_data;
use crate::{Run, trilane};

/// By time, satellite and observation type.
type Values = BTreeMap<(trilane::GpsTime, String, String), f64>;

/// A folder with these files of the raw logs, unpacked.
fn unpacked(names: &[&str]) -> Option<TempDir> {
    let folder = tempdir().unwrap();
    for name in names {
        let mut bytes = fs::read(field_data(&format!("raw-logs/{name}"))?).unwrap();
        if name.ends_with(".gz") {
            flate2::read::GzDecoder::new(&std::mem::take(&mut bytes)[..]).read_to_end(&mut bytes).unwrap();
        }
        fs::write(folder.path().join(name.trim_end_matches(".gz")), bytes).unwrap();
    }
    Some(folder)
}

/// The codes and phases of a RINEX 3 file.
fn values(path: &Path) -> Values {
    let text = fs::read_to_string(path).unwrap();
    let (header, body) = text.split_once("END OF HEADER").unwrap();
    let mut types: Vec<(char, Vec<&str>)> = vec![];
    for line in header.lines().filter(|line| line.contains("OBS TYPES")) {
        types.extend(line.chars().next().filter(|&letter| letter != ' ').map(|letter| (letter, vec![])));
        types.last_mut().unwrap().1.extend(line[7..60].split_whitespace());
    }
    let mut values = Values::new();
    for mut lines in body.split('>').skip(1).map(str::lines) {
        let words: Vec<_> = lines.next().unwrap().split_whitespace().collect();
        let time = format!("{}T{}", words[..3].join("-"), words[3..6].join(":")).parse().unwrap();
        for line in lines {
            let names = &types.iter().find(|(letter, _)| line.starts_with(*letter)).unwrap().1;
            for (index, name) in names.iter().enumerate().filter(|(_, name)| name.starts_with(['C', 'L'])) {
                let value =
                    line.get(3 + 16 * index..17 + 16 * index).and_then(|field| field.trim().parse::<f64>().ok());
                values.extend(value.map(|value| ((time, line[..3].into(), name.to_string()), value)));
            }
        }
    }
    values
}

fn convbin(folder: &Path, line: &str) -> Values {
    let mut command = Command::new("convbin");
    Run::of(command.current_dir(folder).args("-v 3.04 -f 6 -o theirs.obs".split(' ')).args(line.split(' ')));
    values(&folder.join("theirs.obs"))
}

/// All of `theirs` but for `spared` values must be among ours, to RINEX's rounding.
#[track_caller]
fn assert_has(
    ours: &Values,
    theirs: impl IntoIterator<Item = ((trilane::GpsTime, String, String), f64)>,
    spared: usize,
) {
    let (same, other): (Vec<_>, Vec<_>) =
        theirs.into_iter().partition(|(key, value)| ours.get(key).is_some_and(|ours| (ours - value).abs() < 0.0016));
    assert!(
        same.len() > 1000 && other.len() <= spared,
        "{} are the same, {} not: {:?}",
        same.len(),
        other.len(),
        other.first()
    );
}

fn distance_m(solution: &Value, xyz_m: &Value) -> f64 {
    let along = |axis: usize| solution["position"]["xyz_m"][axis].as_f64().unwrap() - xyz_m[axis].as_f64().unwrap();
    (0..3).map(|axis| along(axis).powi(2)).sum::<f64>().sqrt()
}

/// Solves a log and its conversion, which must agree.
fn solved_both_ways(folder: &Path, log: &str) -> Value {
    let [direct, converted] =
        [log, "ours.rnx ours.nav"].map(|inputs| trilane(folder, &format!("solve {inputs} --format json"), &[]).json());
    assert!(
        distance_m(&direct, &converted["position"]["xyz_m"]) < 0.01,
        "{} {}",
        direct["position"],
        converted["position"]
    );
    direct
}

#[test]
fn ubx_logs_give_convbins_values_and_a_labelled_position() {
    let Some(folder) = unpacked(&["16dBatt_no_interference_coldstart.ubx.gz", "F9T-L2-5min.ubx.gz"]) else { return };
    let (here, log) = (folder.path(), "16dBatt_no_interference_coldstart.ubx");
    trilane(here, &format!("convert {log} --out ours.rnx --nav ours.nav"), &[]).succeeded();
    let (ours, theirs) = (values(&here.join("ours.rnx")), convbin(here, log));
    assert_eq!(ours.len(), theirs.len());
    assert_has(&ours, theirs, 0);
    assert_has(&convbin(here, "-r rinex ours.rnx"), ours, 0);
    let solution = solved_both_ways(here, log);
    // The receiver's own position. Nine minutes on one band, with no model of the ionosphere, give no better.
    assert!(distance_m(&solution, &[4313748.06, 452889.02, 4661043.45].into()) < 10.0);
    assert_ne!(solution["position"]["status"], "float");

    trilane(here, "convert F9T-L2-5min.ubx --out f9t.crx --interval 5", &[]).succeeded();
    Run::of(Command::new("crx2rnx").arg(here.join("f9t.crx"))).succeeded();
    let theirs = convbin(here, "-ti 5 F9T-L2-5min.ubx");
    assert_has(&values(&here.join("f9t.rnx")), theirs, 0);
}

#[test]
fn an_sbf_log_alone_gives_its_position_within_the_stated_uncertainty() {
    let Some(folder) = unpacked(&["G5P3162a_15m.sbf.gz"]) else { return };
    let (here, log) = (folder.path(), "G5P3162a_15m.sbf");
    trilane(here, &format!("convert {log} --out ours.rnx --nav ours.nav"), &[]).succeeded();
    // convbin makes up phases for 86 signals whose phase the log marks as not to be used.
    assert_has(&values(&here.join("ours.rnx")), convbin(here, log), 86);
    let (solution, known) = (solved_both_ways(here, log), [-3961905.205, 3348992.802, 3698212.479]);
    assert!(distance_m(&solution, &known.into()) < 2.0 && solution["position"]["status"] == "broadcast");
    for (axis, known) in known.into_iter().enumerate() {
        let [found, allowed] =
            ["xyz_m", "uncertainty_95_xyz_m"].map(|name| solution["answer"][name][axis].as_f64().unwrap());
        assert!((found - known).abs() < allowed, "{found} ± {allowed}");
    }
}

#[test]
fn an_rtcm_log_across_the_turn_of_a_week_gives_convbins_values() {
    let Some(folder) = unpacked(&["GMSD7_20121014.rtcm3"]) else { return };
    let here = folder.path();
    fs::rename(here.join("GMSD7_20121014.rtcm3"), here.join("log.rtcm3")).unwrap();
    trilane(here, "convert log.rtcm3 --out ours.rnx --nav ours.nav", &[]).succeeded();
    let ours = values(&here.join("ours.rnx"));
    // This receiver tags BeiDou in GPS time. convbin puts it 14 s late, and then drops the other systems.
    let beidou = convbin(here, "-tr 2012/10/14 0:0:0 log.rtcm3");
    assert_has(
        &ours,
        beidou.into_iter().map(|((time, satellite, name), value)| ((time - 14.0, satellite, name), value)),
        0,
    );
    let (log, mut others) = (fs::read(here.join("log.rtcm3")).unwrap(), vec![]);
    for frame in &mut rtcm_rs::MsgFrameIter::new(&log) {
        let mut bytes = frame.frame_data().to_vec();
        match frame.message_number() {
            Some(1127) => continue,
            // Now the epoch's last message.
            Some(1117) => {
                bytes[9] &= !2;
                let end = bytes.len() - 3;
                let checksum = crc::Crc::<u32>::new(&crc::CRC_24_LTE_A).checksum(&bytes[..end]);
                bytes[end..].copy_from_slice(&checksum.to_be_bytes()[1..]);
            }
            _ => {}
        }
        others.extend(bytes);
    }
    fs::write(here.join("others.rtcm3"), others).unwrap();
    assert_has(&ours, convbin(here, "-tr 2012/10/14 0:0:0 others.rtcm3"), 0);
    solved_both_ways(here, "log.rtcm3");
}

#[test]
fn a_phones_log_gives_the_apps_own_rinex() {
    let Some(folder) = unpacked(&["pixel6.txt.gz", "pixel6.23o.gz"]) else { return };
    trilane(folder.path(), "convert pixel6.txt --out ours.rnx", &[]).succeeded();
    let [ours, mut theirs] = ["ours.rnx", "pixel6.23o"].map(|name| values(&folder.path().join(name)));
    // The log has been thinned.
    let times: Vec<_> = ours.keys().map(|key| key.0).collect();
    theirs.retain(|key, _| times.binary_search(&key.0).is_ok());
    assert_eq!(ours.len(), theirs.len());
    assert_has(&ours, theirs, 0);
}

#[test]
fn a_drive_has_a_position_at_each_event_mark() {
    let folder = tempdir().unwrap();
    let run = |line: &str| trilane(folder.path(), line, &[]);
    run("simulate --out drive --speed 10 --interval 0.5 --hours 0.02").succeeded();
    let path = fs::read_dir(folder.path().join("drive")).unwrap().map(|entry| entry.unwrap().path());
    let path = path.into_iter().find(|path| path.extension().is_some_and(|ending| ending == "rnx")).unwrap();
    run("solve drive --mode kinematic --format marks").failed(1, "no event marks");
    let track = run("solve drive --mode kinematic --smooth --format json").json();
    // The mark is at the time of an epoch that the thinned file lacks.
    let epoch = &track["epochs"][61];
    let time = epoch["time"].as_str().unwrap().parse::<trilane::GpsTime>().unwrap()
        - epoch["clock_m"].as_f64().unwrap() / 299_792_458.0;
    let marks =
        format!("> 2024 03 01 10 00 {:.10}  5  0\n> 2024 03 01 11 00  0.0000000  5  0\n", &time.to_string()[17..]);
    let text = fs::read_to_string(&path).unwrap() + &marks;
    fs::remove_file(&path).unwrap();
    fs::write(folder.path().join("marked.rnx"), text).unwrap();
    run("convert marked.rnx --interval 1s --out drive/thinned.crx.gz").succeeded();

    let solved = run("solve drive --mode KINEMATIC --smooth --format marks --crs EPSG:32632").succeeded();
    let rows: Vec<Vec<_>> = solved.stdout.lines().map(|line| line.split(',').collect()).collect();
    let xyz_m: Vec<f64> = rows[1][6..9].iter().map(|cell| cell.parse().unwrap()).collect();
    let thinned = run("solve drive --mode kinematic --smooth --format json").json();
    // The two runs differ by an offset, which their shared epoch shows.
    let along = |record: &Value, axis: usize| record["xyz_m"][axis].as_f64().unwrap();
    for (axis, found) in xyz_m.into_iter().enumerate() {
        let expected = along(epoch, axis) + along(&thinned["epochs"][30], axis) - along(&track["epochs"][60], axis);
        assert!((found - expected).abs() < 0.05, "{found} against {expected}");
    }
    assert!(rows[0][15] == "easting" && rows[1][15].parse::<f64>().is_ok(), "{rows:?}");
    assert!(rows.len() == 3 && rows[2][2] == "none" && rows.iter().all(|row| row.len() == rows[0].len()), "{rows:?}");
    assert!(solved.stderr.contains("1 of 2 event marks have no position"), "{}", solved.stderr);
}

#[test]
fn options_are_taken_as_people_type_them() {
    let folder = tempdir().unwrap();
    trilane(folder.path(), "simulate --out in --hours 0.1 --systems Galileo+GPS", &[]).succeeded();
    let solve = |options: &[&str]| Run::of(crate::command(folder.path(), "solve in --format JSON").args(options));
    let plain = "--start 2024-03-01T10:01:00 --end 2024-03-01T10:04:00 --systems EG --antenna-height 1.25 --ar off \
                 --frame nad83 --epoch 2010.0 --velocity 20.5,15,0 --known 48,11,600";
    let typed = [
        ["--start", "2024/03/01 10:01Z"],
        ["--end", "10:04"],
        ["--systems", "galileo, gps"],
        ["--antenna-height", "125 cm"],
        ["--ar", "Off"],
        ["--frame", "NAD83(2011)"],
        ["--epoch", "2010-01-01"],
        ["--velocity", "20,5 15 0"],
        ["--known", "48°N 11°E 600 m"],
    ];
    assert_eq!(solve(typed.as_flattened()).json(), solve(&plain.split_whitespace().collect::<Vec<_>>()).json());
    let converted = trilane(folder.path(), "convert in --start 10:01 --end 10h03 --out part.rnx", &[]).succeeded();
    assert!(converted.stdout.contains("4 epochs from 2024-03-01T10:01:00"), "{}", converted.stdout);
    let stderr = solve(&["--epoch", "2020", "--velocity", "0.02,0.015,0"]).succeeded().stderr;
    assert!(stderr.contains("If it is in metres a year"), "{stderr}");
}
