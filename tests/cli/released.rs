//! What the first release promised. That release wrote the files of `tests/released`, and ran each of its commands.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use serde_json::Value;
use tempfile::{TempDir, tempdir};

use crate::archive::{Archive, gzip};
use crate::{command, names_in, trilane};

/// Of the synthetic station R001.
const TRUE_XYZ_M: [f64; 3] = [4235149.4237, 970133.8226, 4654319.1052];

fn released(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released").join(name)
}

fn text_of(name: &str) -> String {
    let (bytes, mut text) = (fs::read(released(name)).unwrap(), String::new());
    match name.ends_with(".gz") {
        true => flate2::read::GzDecoder::new(&bytes[..]).read_to_string(&mut text).map(|_| text).unwrap(),
        false => String::from_utf8(bytes).unwrap(),
    }
}

/// A working folder with the released network and its biases.
fn workplace() -> TempDir {
    let folder = tempdir().unwrap();
    fs::create_dir(folder.path().join("network")).unwrap();
    let network = names_in(&released("network")).into_iter().map(|name| format!("network/{name}"));
    for name in network.chain(["biases.bia".into()]) {
        fs::copy(released(&name), folder.path().join(name)).unwrap();
    }
    folder
}

#[track_caller]
fn assert_at_the_marker(solution: &Value, status: &str) {
    let xyz_m = &solution["position"]["xyz_m"];
    let error_m = (0..3).map(|axis| (xyz_m[axis].as_f64().unwrap() - TRUE_XYZ_M[axis]).powi(2)).sum::<f64>().sqrt();
    assert!(error_m < 0.06 && solution["position"]["status"] == status, "{error_m} m: {}", solution["position"]);
}

/// The fields of `old` that `new` lacks or gives another type; with `same_values`, also another value.
fn broken_fields(old: &Value, new: Option<&Value>, same_values: bool, path: &str) -> Vec<String> {
    let within = |old, new, key: &str| broken_fields(old, new, same_values, &format!("{path}/{key}"));
    match (old, new) {
        (Value::Object(old), Some(Value::Object(new))) => {
            old.iter().flat_map(|(key, value)| within(value, new.get(key), key)).collect()
        }
        (Value::Array(old), Some(Value::Array(new))) if same_values && old.len() == new.len() => {
            old.iter().zip(new).flat_map(|(old, new)| within(old, Some(new), "*")).collect()
        }
        (Value::Array(old), Some(Value::Array(new))) if !same_values => {
            // What is worth a warning may change; every other list must still have something in it.
            let first = old.first().filter(|_| !(new.is_empty() && path.ends_with("/warnings")));
            first.map_or(vec![], |old| within(old, new.first(), "*"))
        }
        (_, Some(new)) if old == new => vec![],
        (Value::Null, Some(_)) if !same_values => vec![],
        (_, Some(new)) if !same_values && std::mem::discriminant(old) == std::mem::discriminant(new) => vec![],
        _ => vec![path.into()],
    }
}

#[test]
fn every_flag_and_value_is_still_taken() {
    let (folder, archive) = (workplace(), Archive::start());
    for line in text_of("commands.txt").lines() {
        let run = trilane(folder.path(), &line.replace("--via VIA", &archive.via()), &[]);
        assert_eq!(run.status, Some(0), "{line}\n{}", run.stderr);
    }
}

/// The released routes that a server with these options does not answer.
fn lost_routes(options: &str) -> Vec<String> {
    let folder = workplace();
    let mut serve = command(folder.path(), &format!("serve --port 0 --mirror network {options} --site"));
    let mut server = serve.arg(released("../../www")).stdout(Stdio::piped()).spawn().unwrap();
    let url = BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let status = |route: &str| -> std::io::Result<String> {
        let mut stream = TcpStream::connect(url.trim_start_matches("http://").trim_end_matches('/'))?;
        write!(stream, "GET {route} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n")?;
        BufReader::new(stream).lines().next().unwrap_or(Ok(String::new()))
    };
    let mut routes: Vec<_> = text_of("routes.txt").lines().map(String::from).collect();
    routes.retain(|route| !status(route).is_ok_and(|line| line.contains(" 200")));
    server.kill().and_then(|()| server.wait()).unwrap();
    routes
}

#[test]
fn every_route_is_still_served() {
    assert_eq!(lost_routes(&Archive::start().via()), [""; 0]);
    assert_eq!(lost_routes("--no-relay"), ["/relay/"]);
}

#[test]
fn every_json_field_and_csv_column_is_still_written() {
    let folder = workplace();
    let solve = "solve network biases.bia --marker R001 --end 2024-03-01T10:05:00 --frame etrf2000 --epoch 2020 \
                 --velocity 1,2,3 --known 4235149.4237,970133.8226,4654319.1052";
    for (name, line) in [("solution.json.gz", solve), ("inspection.json", "inspect network")] {
        let now = trilane(folder.path(), &format!("{line} --format json"), &[]).json();
        assert_eq!(broken_fields(&text_of(name).parse().unwrap(), Some(&now), false, ""), [""; 0], "{name}");
        assert_eq!(now["schema"], 1);
    }
    let table = trilane(folder.path(), &format!("{solve} --format csv"), &[]).succeeded().stdout;
    assert!(table.starts_with(text_of("solution.csv").lines().next().unwrap()), "{table}");
}

#[test]
fn a_stored_solution_opens_whole() {
    let text = text_of("solution.json.gz");
    let opened: trilane::Solution = serde_json::from_str(&text).unwrap();
    let mut stored: Value = text.parse().unwrap();
    // The answer is worked out from the solution each time.
    stored.as_object_mut().unwrap().remove("answer");
    let again = serde_json::to_string(&opened).unwrap().parse().unwrap();
    assert_eq!(broken_fields(&stored, Some(&again), true, ""), [""; 0]);
}

#[test]
fn stored_biases_and_station_files_still_fix_a_station() {
    let folder = workplace();
    trilane(folder.path(), "fcb --out adjusted.bia", &[&released("stations")]).succeeded();
    for biases in ["biases.bia", "adjusted.bia"] {
        let solution =
            trilane(folder.path(), &format!("solve network {biases} --marker R001 --format json"), &[]).json();
        assert_at_the_marker(&solution, "fixed");
    }
}

#[test]
fn cached_downloads_still_serve_without_an_archive() {
    let (folder, archive) = (workplace(), Archive::start());
    let cache = folder.path().join("cache/trilane/products-v1");
    fs::create_dir_all(&cache).unwrap();
    let product = |ending| cache.join(format!("COD0MGXFIN_20240610000_01D_{ending}.gz"));
    for (name, ending) in [("orbits.sp3", "05M_ORB.SP3"), ("clocks.clk", "30S_CLK.CLK")] {
        fs::copy(released(&format!("network/SIM_synthetic_2024-03-01_{name}.gz")), product(ending)).unwrap();
    }
    fs::write(product("01D_OSB.BIA"), gzip(text_of("biases.bia").as_bytes())).unwrap();
    fs::copy(released("network/SIM_synthetic_antennas.atx.gz"), cache.join("igs20.atx.gz")).unwrap();
    let line = format!("solve network/R001_synthetic_2024-03-01.rnx.gz --format json --download {}", archive.via());
    assert_at_the_marker(&trilane(folder.path(), &line, &[]).json(), "fixed");
}

#[test]
fn every_rust_name_keeps_its_type() -> Result<(), trilane::Error> {
    use trilane::{EpochSolution, Fixing, GpsTime, Intake, Mode, Notice, Options, Position, Session, Severity, Status};

    fn is_plain_data<T: Clone + std::fmt::Debug + PartialEq + serde::Serialize + serde::de::DeserializeOwned>(_: &T) {}
    let mut intake = Intake::default();
    for name in names_in(&released("network")) {
        intake.add(&name, fs::File::open(released("network").join(&name)).unwrap())?;
    }
    let session = Session::new(intake.clone());
    let stations: Vec<String> = session.stations();
    assert_eq!(stations, ["R001", "R002", "R003"]);

    let start: GpsTime = "2024-03-01T10:00:00".parse().map_err(|error: String| error).unwrap();
    let mut options = Options::default();
    (options.systems, options.bands) = (Some(String::from("EG")), Some(2usize));
    (options.ar, options.mode, options.smooth, options.cutoff_deg) = (Fixing::Off, Mode::Static, false, 10f64);
    (options.start, options.end) = (Some(start - 1.0), Some(start + 300.0));
    (options.antenna, options.antenna_height_m) = (None::<String>, None::<f64>);
    let solution: trilane::Solution = session.solve(Some("R001"), &options, &mut |_: f64| {})?;

    let Position { xyz_m, sigma_enu_m, correlation_enu, status, frame, epoch, .. } = solution.position.clone();
    let _: ([[f64; 3]; 3], String, GpsTime) = ([xyz_m, sigma_enu_m, correlation_enu], frame, epoch);
    let last: EpochSolution = solution.epochs.last().unwrap().clone();
    let _: ([f64; 3], Status, f64) = (last.xyz_m, last.status, last.clock_m);
    let _: ([[f32; 3]; 2], [u8; 2]) =
        ([last.sigma_enu_m, last.correlation_enu], [last.satellites, last.fixed_satellites]);
    let _: [f32; 3] = [last.zenith_delay_m, last.zenith_delay_sigma_m, last.zenith_wet_delay_m];
    let _: [[f32; 2]; 2] = [last.gradient_en_m, last.gradient_sigma_en_m];
    assert_eq!(
        (status, last.time - start, last.time.to_string()),
        (Status::Float, 240.0, "2024-03-01T10:04:00".into())
    );
    let Notice { code, message, severity, .. } = solution.warnings[0].clone();
    let _: ([String; 2], Severity) = ([code, message], severity);

    let error: trilane::Error = session.solve(None, &options, &mut |_| {}).unwrap_err();
    assert_eq!(
        (&*error.code, (&error as &dyn std::error::Error).to_string()),
        ("several-markers", error.message.clone())
    );
    let statuses = [Status::Fixed, Status::Float, Status::SingleFrequency, Status::Broadcast, Status::Code];
    assert_eq!(statuses.map(Status::name), ["fixed", "float", "single-frequency", "broadcast", "code"]);
    let words = (
        [Fixing::On, Fixing::Cascade, Fixing::Off],
        [Mode::Static, Mode::Kinematic],
        [Severity::Warning, Severity::Note],
    );
    assert_eq!(
        serde_json::to_string(&words).unwrap(),
        r#"[["on","cascade","off"],["static","kinematic"],["warning","note"]]"#
    );
    is_plain_data(&(solution, options, error, last, statuses, words, start));
    Ok(())
}
