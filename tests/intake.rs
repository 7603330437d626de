//! What receivers and users do to real files, through the command line: the clean file's answer, or a message.
#![cfg(not(target_arch = "wasm32"))]

#[path = "../src/test_data.rs"]
mod test_data;

use std::collections::HashMap;
use std::fs;
use std::io::{Read, Write};
use std::path::Path;
use std::process::{Command, Output};
use std::sync::OnceLock;

use serde_json::Value;
use test_data::real_data;

const OBSERVATIONS: &str = "BOR100POL_R_20240350000_01D_30S_MO.crx.gz";
const ORBITS: &str = "COD0OPSFIN_20240350000_01D_05M_ORB.SP3";
const BIASES: &str = "COD0OPSFIN_20240350000_01D_01D_OSB.BIA";
const ANTENNAS: &str = "antennas.atx.gz";

/// The files of a run, by name.
#[derive(Clone)]
struct Inputs(HashMap<&'static str, Vec<u8>>);

/// Hours 4 and 5 of BOR1 as plain text, with their products.
fn bor1() -> Option<Inputs> {
    static INPUTS: OnceLock<Inputs> = OnceLock::new();
    let folder = real_data("bor1-2024-035")?;
    let inputs = INPUTS.get_or_init(|| {
        let mut inputs =
            Inputs([OBSERVATIONS, ORBITS, BIASES, ANTENNAS].map(|name| (name, unzipped(&folder.join(name)))).into());
        let mut compact = tempfile::NamedTempFile::new().unwrap();
        compact.write_all(&inputs.0[OBSERVATIONS]).unwrap();
        let plain =
            Command::new("crx2rnx").stdin(compact.reopen().unwrap()).output().expect("scripts/test installs crx2rnx");
        inputs.0.insert(OBSERVATIONS, plain.stdout);
        inputs.without_lines(OBSERVATIONS, "TIME OF LAST OBS").keeping_epochs(|epoch| (480..720).contains(&epoch))
    });
    Some(inputs.clone())
}

fn unzipped(path: &Path) -> Vec<u8> {
    let (bytes, mut text) = (fs::read(path).unwrap(), vec![]);
    flate2::read::GzDecoder::new(&bytes[..]).read_to_end(&mut text).map_or(bytes.clone(), |_| text)
}

impl Inputs {
    fn with(mut self, name: &'static str, bytes: impl Into<Vec<u8>>) -> Self {
        self.0.insert(name, bytes.into());
        self
    }

    fn text(&self, name: &str) -> String {
        String::from_utf8_lossy(&self.0[name]).into()
    }

    fn edited(self, name: &'static str, edit: impl FnOnce(&str) -> String) -> Self {
        let (before, after) = (self.text(name), edit(&self.text(name)));
        assert!(before != after, "the edit of {name} changed nothing");
        self.with(name, after)
    }

    fn without_lines(self, name: &'static str, label: &str) -> Self {
        let text: String = self.text(name).split_inclusive('\n').filter(|line| !line.contains(label)).collect();
        self.with(name, text)
    }

    fn with_header(self, content: &str, label: &str) -> Self {
        self.edited(OBSERVATIONS, |text| {
            let line = text.lines().find(|line| line.contains(label)).unwrap();
            text.replacen(line, &format!("{content:<60}{label}"), 1)
        })
    }

    fn keeping_epochs(self, keep: impl Fn(usize) -> bool) -> Self {
        self.edited(OBSERVATIONS, |text| {
            let parts = text.split("\n> ").enumerate().filter(|&(index, _)| index == 0 || keep(index - 1));
            parts.map(|(_, part)| part.trim_end_matches('\n')).collect::<Vec<_>>().join("\n> ") + "\n"
        })
    }

    /// Passes each code and phase through `change(epoch, satellite, type, value)`, leaving the flags alone.
    fn with_values(self, change: impl Fn(usize, &str, &str, f64) -> Option<f64>) -> Self {
        self.edited(OBSERVATIONS, |text| {
            let (mut types, mut system, mut epochs) = (HashMap::<&str, Vec<&str>>::new(), "", 0);
            let mut lines = vec![];
            for line in text.lines() {
                let mut changed = line.to_string();
                if line.contains("SYS / # / OBS TYPES") {
                    system = if line.starts_with(' ') { system } else { &line[..1] };
                    types.entry(system).or_default().extend(line[6..60].split_whitespace());
                } else if line.starts_with('>') {
                    epochs += 1;
                } else if epochs > 0 && line.starts_with(['E', 'G']) {
                    for (index, name) in
                        types[&line[..1]].iter().enumerate().filter(|(_, name)| name.starts_with(['C', 'L']))
                    {
                        let columns = 3 + 16 * index..17 + 16 * index;
                        let Some(Ok(value)) = line.get(columns.clone()).map(|field| field.trim().parse()) else {
                            continue;
                        };
                        let value = change(epochs - 1, &line[..3], name, value);
                        changed.replace_range(columns, &value.map_or(" ".repeat(14), |value| format!("{value:14.3}")));
                    }
                }
                lines.push(changed + "\n");
            }
            lines.concat()
        })
    }

    fn run(&self, command: &str, options: &[&str]) -> Output {
        let folder = tempfile::tempdir().unwrap();
        self.0.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
        Command::new(env!("CARGO_BIN_EXE_trilane")).arg(command).arg(folder.path()).args(options).output().unwrap()
    }

    fn print(&self, command: &str, options: &[&str]) -> String {
        let output = self.run(command, options);
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    fn solve(&self, options: &[&str]) -> Solution {
        Solution(serde_json::from_str(&self.print("solve", &[options, &["--format", "json"]].concat())).unwrap())
    }

    #[track_caller]
    fn assert_refused(&self, words: &[&str]) {
        let output = self.run("solve", &[]);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && output.stdout.is_empty(), "{message}");
        assert!(words.iter().all(|word| message.contains(word)), "{words:?} in {message}");
    }
}

struct Solution(Value);

impl Solution {
    /// Of the unchanged files.
    fn clean() -> &'static Self {
        static CLEAN: OnceLock<Solution> = OnceLock::new();
        CLEAN.get_or_init(|| bor1().unwrap().solve(&[]))
    }

    fn distance_m(&self, other: &Self) -> f64 {
        let xyz = |solution: &Self, axis: usize| solution.0["position"]["xyz_m"][axis].as_f64().unwrap();
        (0..3).map(|axis| (xyz(self, axis) - xyz(other, axis)).powi(2)).sum::<f64>().sqrt()
    }

    fn status(&self) -> &str {
        self.0["position"]["status"].as_str().unwrap()
    }

    #[track_caller]
    fn assert_like_clean(&self, tolerance_m: f64) {
        let distance_m = self.distance_m(Self::clean());
        assert!(self.status() == "fixed" && distance_m <= tolerance_m, "{}, {distance_m} m off", self.status());
    }

    /// A warning, not a mere note, must have all these words.
    #[track_caller]
    fn assert_warns(&self, words: &[&str]) {
        let warnings = self.0["warnings"].as_array().unwrap().iter().filter(|notice| notice["severity"] == "warning");
        let warnings: Vec<_> = warnings.map(|notice| format!("{} {}", notice["code"], notice["message"])).collect();
        assert!(
            warnings.iter().any(|warning| words.iter().all(|word| warning.contains(word))),
            "{words:?} in {warnings:#?}"
        );
    }
}

fn frequency_hz(observation_type: &str) -> f64 {
    let megahertz = [('1', 1575.42), ('2', 1227.6), ('5', 1176.45), ('6', 1278.75), ('7', 1207.14), ('8', 1191.795)];
    1e6 * megahertz.iter().find(|(band, _)| observation_type[1..].starts_with(*band)).unwrap().1
}

fn prn(satellite: &str) -> usize {
    satellite[1..].parse().unwrap()
}

#[test]
fn parts_in_an_archive_beside_a_stray_file_give_the_same_position() {
    let Some(inputs) = bor1() else { return };
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(vec![]));
    for (name, epochs) in [("hours/a", 100..240), ("hours/b", 0..120)] {
        let part = inputs.clone().keeping_epochs(|epoch| epochs.contains(&epoch)).text(OBSERVATIONS);
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(part.replace('\n', "\r\n").as_bytes()).unwrap();
    }
    let solution =
        inputs.with(OBSERVATIONS, archive.finish().unwrap().into_inner()).with("notes.txt", "Windy.").solve(&[]);
    solution.assert_like_clean(0.0);
    assert!(
        solution.0["inputs"]
            .as_array()
            .unwrap()
            .iter()
            .any(|file| file["name"] == "notes.txt" && file["kind"] == "ignored")
    );
}

#[test]
fn a_careless_header_gives_the_same_position() {
    let Some(inputs) = bor1() else { return };
    for position in ["        0.0000        0.0000        0.0000", " -3961912.0000  3349002.0000 -3698221.0000"] {
        let inputs =
            inputs.clone().with_header(position, "APPROX POSITION XYZ").without_lines(OBSERVATIONS, "INTERVAL");
        inputs.with_header(&format!("{:21}trm59800.00 none", ""), "ANT # / TYPE").solve(&[]).assert_like_clean(0.0);
    }
}

/// Such a jump leaves the time of measurement alone, so only the values step.
#[test]
fn millisecond_jumps_in_code_or_phase_alone_change_nothing() {
    let Some(inputs) = bor1() else { return };
    for (kind, per_second) in [('C', (|_| 299_792_458.0) as fn(&str) -> f64), ('L', frequency_hz)] {
        let jumps = |epoch: usize| 1e-3 * [0.0, 1.0, 2.0, 1.0][epoch / 60];
        let jumping = inputs.clone().with_values(|epoch, _, name, value| {
            Some(value + if name.starts_with(kind) { jumps(epoch) * per_second(name) } else { 0.0 })
        });
        jumping.solve(&[]).assert_like_clean(0.002);
    }
}

/// The clock itself steps here: code, phase and time tag all move with it.
#[test]
fn millisecond_jumps_in_both_change_nothing() {
    let Some(inputs) = bor1() else { return };
    let jumping = inputs.with_values(|epoch, _, name, value| {
        let per_second = if name.starts_with('C') { 299_792_458.0 } else { frequency_hz(name) };
        Some(value + (epoch / 120) as f64 * 1e-3 * per_second)
    });
    let retagged = jumping.edited(OBSERVATIONS, |text| {
        let retag = |line: &str| match line.starts_with("> 2024 02 04 05") {
            true => line.replace(".0000000", ".0010000"),
            false => line.into(),
        };
        text.split_inclusive('\n').map(retag).collect()
    });
    retagged.solve(&[]).assert_like_clean(0.002);
}

#[test]
fn unflagged_slips_change_little() {
    let Some(inputs) = bor1() else { return };
    // Bands 1, 2 or 5, and 7: one band alone, one cycle on each, and a set that hardly shows between bands.
    for cycles in [[1.0, 0.0, 0.0], [0.0, 0.0, 1.0], [1.0, 1.0, 1.0], [4.0, 3.0, 3.0], [-1000.0, 77.0, 5.0]] {
        let slipped = inputs.clone().with_values(|epoch, satellite, name, value| {
            let band = ["L1", "L2 L5", "L7"].iter().position(|bands| bands.contains(&name[..2]));
            Some(value + band.filter(|_| epoch > 40 + 5 * prn(satellite)).map_or(0.0, |band| cycles[band]))
        });
        println!("{cycles:?}");
        slipped.solve(&[]).assert_like_clean(0.01);
    }
}

#[test]
fn signals_that_come_and_go_and_long_gaps_change_little() {
    let Some(inputs) = bor1() else { return };
    let flickering = inputs.clone().with_values(|epoch, satellite, name, value| {
        let band = (name.as_bytes()[1] - b'0') as usize;
        (!(epoch / 3 + prn(satellite) + 3 * band).is_multiple_of(17)).then_some(value)
    });
    flickering.solve(&[]).assert_like_clean(0.015);
    let after_gap = inputs.with_values(|epoch, satellite, name, value| {
        Some(value + if name.starts_with('L') && epoch > 100 { prn(satellite) as f64 } else { 0.0 })
    });
    after_gap.keeping_epochs(|epoch| !(80..140).contains(&epoch)).solve(&[]).assert_like_clean(0.015);
}

#[test]
fn five_minute_data_change_little() {
    let Some(inputs) = bor1() else { return };
    inputs.keeping_epochs(|epoch| epoch % 10 == 0).solve(&[]).assert_like_clean(0.015);
}

#[test]
fn holes_and_manoeuvres_in_the_orbits_change_little() {
    let Some(inputs) = bor1() else { return };
    let holed = inputs.edited(ORBITS, |text| {
        let mut epochs = 0;
        let spoil = |line: &str| {
            epochs += line.starts_with('*') as usize;
            match (line.starts_with('P') && epochs == 60).then(|| prn(&line[1..4]) % 8) {
                Some(0) => format!("{}{}{}\n", &line[..4], "      0.000000".repeat(3), &line[46..60]),
                Some(1) => format!("{} 999999.999999\n", &line[..46]),
                Some(2) => format!("{:78}M\n", &line[..60]),
                _ => format!("{line}\n"),
            }
        };
        text.lines().map(spoil).collect()
    });
    holed.solve(&[]).assert_like_clean(0.01);
}

#[test]
fn a_cut_off_file_gives_what_is_whole_and_says_so() {
    let Some(inputs) = bor1() else { return };
    let whole_epochs = inputs.clone().keeping_epochs(|epoch| epoch < 239).solve(&[]);
    let solution = inputs.edited(OBSERVATIONS, |text| text[..text.rfind('>').unwrap() + 100].into()).solve(&[]);
    solution.assert_warns(&["file-cut-off", OBSERVATIONS]);
    assert_eq!(solution.distance_m(&whole_epochs), 0.0);
    assert_eq!(solution.0["epochs"].as_array().unwrap().len(), 239);
}

#[test]
fn an_unknown_antenna_is_named_and_can_be_replaced() {
    let Some(inputs) = bor1() else { return };
    let named = |name: &str| inputs.clone().with_header(&format!("{:20}{name}", ""), "ANT # / TYPE");
    let unknown = named("HOMEMADE1       NONE");
    unknown.solve(&[]).assert_warns(&["receiver-antenna-missing", "HOMEMADE1", "height", "cm"]);
    unknown.solve(&["--antenna", "TRM59800.00 NONE"]).assert_like_clean(0.0);
    named("TRM59800.00     ODDS").solve(&[]).assert_warns(&["ODDS", "height"]);
    named("TRM59800.00").solve(&[]).assert_like_clean(0.0);
    let [low, high] = ["0", "1.5"].map(|height| inputs.solve(&["--antenna-height", height]));
    assert!((low.distance_m(&high) - 1.5).abs() < 1e-3);
}

#[test]
fn orbits_for_part_of_the_span_say_which_hours() {
    let Some(inputs) = bor1() else { return };
    let until_five = |text: &str| text[..text.find("*  2024  2  4  5  5").unwrap()].to_string() + "EOF\n";
    inputs.edited(ORBITS, until_five).solve(&[]).assert_warns(&["05:00", "05:59"]);
}

#[test]
fn biases_for_part_of_the_span_say_which_hours() {
    let Some(inputs) = bor1() else { return };
    let early = |text: &str| text.replace("2024:036:00000", "2024:035:18000");
    inputs.edited(BIASES, early).solve(&[]).assert_warns(&["bias", "05:00"]);
}

#[test]
fn clocks_for_part_of_the_span_say_which_hours() {
    let Some(folder) = real_data("f9p-2026-121") else { return };
    let names =
        ["ECJ02_26050100_01H.obs", "COD0MGXFIN_20261210000_01D_05M_ORB.SP3", "COD0MGXFIN_20261210000_01D_30S_CLK.CLK"];
    let inputs = Inputs(names.map(|name| (name, fs::read(folder.join(name)).unwrap())).into());
    let half = |text: &str| text[..text.find("AS G01       2026 05 01 00 30 30").unwrap()].to_string();
    // Galileo comes first in each epoch, so its clocks of 00:30:30 are still there.
    inputs.edited(names[2], half).solve(&[]).assert_warns(&["clocks-partial", "00:31:00", "00:59:30"]);
}

#[test]
fn an_antenna_model_of_another_frame_is_named() {
    let Some(inputs) = bor1() else { return };
    inputs.edited(ANTENNAS, |text| text.replace("IGS20_", "IGS14_")).solve(&[]).assert_warns(&["IGS14", "IGS20"]);
}

#[test]
fn one_frequency_gives_a_labelled_rough_solution() {
    let Some(inputs) = bor1() else { return };
    let solution = inputs.with_values(|_, _, name, value| name[1..].starts_with('1').then_some(value)).solve(&[]);
    solution.assert_warns(&["single-frequency"]);
    assert!(solution.status() != "fixed" && solution.distance_m(Solution::clean()) < 1.0);
}

#[test]
fn broadcast_ephemerides_give_a_labelled_rough_solution() {
    let Some(folder) = real_data("esbc-2020-177") else { return };
    let files = |names: &[&'static str]| {
        Inputs(names.iter().map(|&name| (name, fs::read(folder.join(name)).unwrap())).collect())
    };
    let observations = "ESBC00DNK_R_20201770000_01D_30S_MO.crx.gz";
    let hours = ["--start", "2020-06-25T04:00", "--end", "2020-06-25T06:00"];
    let rough = files(&[observations, "ESBC00DNK_R_20201770000_01D_MN.rnx.gz"]).solve(&hours);
    let precise = files(&[observations, ANTENNAS, "GRG0MGXFIN_20201770000_01D_15M_ORB.SP3.gz"]).solve(&hours);
    rough.assert_warns(&["broadcast-only", "SP3"]);
    assert!(rough.status() != "fixed" && rough.distance_m(&precise) < 1.0);
}

#[test]
fn refusals_name_the_file_and_what_to_do() {
    let Some(inputs) = bor1() else { return };
    let day_before = real_data("bor1-2024-035/COD0OPSFIN_20240340000_01D_05M_ORB.SP3").unwrap();
    inputs.clone().with(ORBITS, fs::read(day_before).unwrap()).assert_refused(&["2024-02-03", "2024-02-04"]);
    inputs.clone().with(ORBITS, "<html>Log in</html>").assert_refused(&[ORBITS, "web page"]);
    inputs.clone().with(OBSERVATIONS, "").assert_refused(&[OBSERVATIONS, "empty"]);
    inputs
        .clone()
        .with(OBSERVATIONS, b"\xb5\x62\x01\x07\x00\x00\x08\x19".repeat(9))
        .assert_refused(&[OBSERVATIONS, "RAWX"]);
    inputs.with_values(|_, _, _, _| None).assert_refused(&[OBSERVATIONS, "satellite"]);
}

#[test]
fn a_refused_file_that_the_others_can_do_without_is_a_warning() {
    let Some(inputs) = bor1() else { return };
    let solution = inputs.with(BIASES, "<html>Log in</html>").solve(&[]);
    solution.assert_warns(&["web-page", BIASES]);
    assert_eq!(solution.status(), "float");
}

#[test]
fn a_marker_name_stays_text_in_every_export() {
    let Some(inputs) = bor1() else { return };
    let marker = "=1,\"<script>x</script>&]]>";
    let inputs = inputs.keeping_epochs(|epoch| epoch < 10).with_header(marker, "MARKER NAME");
    for format in ["html", "kml", "gpx"] {
        let text = inputs.print("solve", &["--format", format]);
        assert!(text.contains("&lt;script&gt;x") && !text.contains("<script>x"), "{format}");
    }
    let table = inputs.print("solve", &["--format", "csv"]);
    assert!(table.lines().all(|line| !line.contains(marker) || line.starts_with('#')));
}

#[test]
fn inspect_gives_the_same_figures_as_text_and_json() {
    let Some(inputs) = bor1() else { return };
    let inputs = inputs.keeping_epochs(|epoch| !(10..22).contains(&epoch)).with("empty", "");
    let summary: Value = serde_json::from_str(&inputs.print("inspect", &["--format", "json"])).unwrap();
    let kinds: Vec<_> = summary["files"].as_array().unwrap().iter().map(|file| &file["kind"]).collect();
    assert_eq!(kinds, ["observations", "antennas", "biases", "orbits", "ignored"]);
    let station = &summary["stations"][0];
    assert_eq!((&station["completeness"], &summary["missing"][0]["kind"]), (&0.95.into(), &"clocks".into()));
    let text = inputs.print("inspect", &[]);
    for words in
        ["TRM59800.00 NONE", "every 30 s", "228, 95.0 % complete, gaps: 1", "Galileo E5b", "C7X L7X", "Precise clocks"]
    {
        assert!(text.contains(words), "{words} in {text}");
    }
}
