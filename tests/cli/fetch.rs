//! `trilane fetch`, `solve --download` and `scripts/get-data`.

use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::tempdir;

use crate::archive::{Archive, ERROR_PAGE, Reply, gzip};
use crate::test_data::real_data;
use crate::{Run, names_in, sample, trilane};

const CODE: &str = "https://www.aiub.unibe.ch/download/CODE_MGEX/CODE/2024";
const BKG: &str = "https://igs.bkg.bund.de/root_ftp/IGS/products/2300";
const WUHAN: &str = "ftp://igs.gnsswhu.cn/pub/whu/phasebias/2024";
const ANTENNAS: &str = "https://files.igs.org/pub/station/general";
const FETCH: &str = "fetch --start 2024-02-04T10:00 --end 2024-02-04T11:00 --out products";

/// The names and contents of a series' biases, clocks and orbits.
fn products(series: &str) -> [(String, Vec<u8>); 3] {
    [("01D_OSB.BIA", "biases.bia"), ("30S_CLK.CLK", "clocks-304.clk"), ("05M_ORB.SP3", "orbits.sp3")]
        .map(|(ending, content)| (format!("{series}_20240350000_01D_{ending}.gz"), gzip(&sample(content))))
}

#[track_caller]
fn assert_holds(folder: &Path, files: &[(String, Vec<u8>)]) {
    assert_eq!(names_in(folder).len(), files.len(), "{:?}", names_in(folder));
    for (name, content) in files {
        assert_eq!(&fs::read(folder.join(name)).unwrap(), content, "{name}");
    }
}

#[test]
fn follows_codes_redirects_and_then_uses_what_it_has() {
    let (archive, folder, files) = (Archive::start(), tempdir().unwrap(), products("COD0MGXFIN"));
    for (name, content) in &files {
        let [moved, stored] = ["download.aiub.unibe.ch", "zhw-b.s3.cloud.switch.ch/aiub"]
            .map(|host| format!("https://{host}/CODE_MGEX/CODE/2024/{name}"));
        archive.put(&format!("{CODE}/{name}"), [Reply::Redirect(moved.clone())]);
        archive.put(&moved, [Reply::Redirect(stored.clone())]);
        archive.put(&stored, [Reply::File(content.clone())]);
    }
    for _ in 0..2 {
        let run = trilane(folder.path(), &format!("{FETCH} {}", archive.via()), &[]).succeeded();
        assert_eq!(run.stdout.lines().count(), 3);
        assert!(run.stderr.contains("warning: Going on without igs20.atx"), "{}", run.stderr);
        assert_holds(&folder.path().join("products"), &files);
        assert_eq!(archive.asked("ORB.SP3"), 3);
    }
    // A copy that was damaged on disk is replaced.
    fs::write(folder.path().join("products").join(&files[2].0), &files[2].1[..200]).unwrap();
    let run = trilane(folder.path(), &format!("{FETCH} {}", archive.via()), &[]).succeeded();
    assert!(run.stderr.contains("A local copy is passed over"), "{}", run.stderr);
    assert_holds(&folder.path().join("products"), &files);
}

#[test]
fn retries_what_broke_and_takes_the_next_archive_after_an_error_page() {
    let (archive, folder, files) = (Archive::start(), tempdir().unwrap(), products("COD0MGXFIN"));
    let [(biases, bias_bytes), (clocks, clock_bytes), (orbits, orbit_bytes)] = files.clone();
    archive.put(&format!("{CODE}/{biases}"), [Reply::File(ERROR_PAGE.into())]);
    archive.put(&format!("{BKG}/{biases}"), [Reply::File(bias_bytes)]);
    archive.put(
        &format!("{CODE}/{clocks}"),
        [Reply::Status(503), Reply::CutOff(clock_bytes.clone()), Reply::File(clock_bytes)],
    );
    // Cut off on the server itself, so that the transfer looks whole.
    archive.put(&format!("{CODE}/{orbits}"), [Reply::File(orbit_bytes[..orbit_bytes.len() - 20].into())]);
    archive.put(&format!("{BKG}/{orbits}"), [Reply::File(orbit_bytes)]);
    trilane(folder.path(), &format!("{FETCH} {}", archive.via()), &[]).succeeded();
    assert_holds(&folder.path().join("products"), &files);
    assert_eq!(archive.asked(&clocks), 3);
}

#[test]
fn an_incomplete_final_set_gives_way_to_a_whole_rapid_one_over_ftp() {
    let (archive, folder, files) = (Archive::start(), tempdir().unwrap(), products("WUM0MGXRAP"));
    for (name, content) in &products("COD0MGXFIN")[1..] {
        archive.put(&format!("{CODE}/{name}"), [Reply::File(content.clone())]);
    }
    for ((name, content), kind) in files.iter().zip(["bias", "clock", "orbit"]) {
        archive.put(&format!("{WUHAN}/{kind}/{name}"), [Reply::CutOff(content.clone()), Reply::File(content.clone())]);
    }
    let run = trilane(folder.path(), &format!("{FETCH} {}", archive.via()), &[]).succeeded();
    assert!(run.stderr.contains("The products are Wuhan rapid"), "{}", run.stderr);
    assert_holds(&folder.path().join("products"), &files);
}

#[test]
fn without_products_it_keeps_nothing_and_lists_the_links() {
    let (archive, folder, files) = (Archive::start(), tempdir().unwrap(), products("COD0MGXFIN"));
    archive.put(&format!("{CODE}/{}", files[0].0), [Reply::File(ERROR_PAGE.into())]);
    archive.put(&format!("{BKG}/{}", files[0].0), [Reply::Redirect(format!("{}/elsewhere", archive.http))]);
    let run = trilane(folder.path(), &format!("{FETCH} {}", archive.via()), &[]);
    assert!(run.stderr.contains("not one of the known archives"), "{}", run.stderr);
    run.failed(1, &format!("{CODE}/{}\n", files[2].0));
    assert_holds(&folder.path().join("products"), &[]);
    assert_eq!((archive.asked("elsewhere"), archive.asked("cddis")), (0, 0));

    let before = archive.asked("");
    let listed = trilane(folder.path(), &format!("{FETCH} --list {}", archive.via()), &[]).succeeded().stdout;
    assert!(listed.contains(&format!("{WUHAN}/bias/WUM0MGXRAP_20240350000_01D_01D_OSB.BIA.gz\n")), "{listed}");
    assert_eq!(archive.asked(""), before);
}

#[test]
fn observations_alone_are_solved_from_an_archive_the_cache_or_a_mirror() {
    let Some(set) = real_data("esbc-2020-177") else { return };
    let (archive, folder) = (Archive::start(), tempdir().unwrap());
    let read = |name: &str| [Reply::File(fs::read(set.join(name)).unwrap())];
    for name in names_in(&set).iter().filter(|name| name.starts_with("GRG")) {
        archive.put(&format!("https://igs.bkg.bund.de/root_ftp/IGS/products/mgex/2111/{name}"), read(name));
    }
    archive.put(&format!("{ANTENNAS}/igs14.atx.gz"), read("antennas.atx.gz"));
    let navigation = "https://igs.bkg.bund.de/root_ftp/IGS/BRDC/2020/177/BRDC00IGS_R_20201770000_01D_MN.rnx.gz";
    archive.put(navigation, read("ESBC00DNK_R_20201770000_01D_MN.rnx.gz"));

    let observations = set.join("ESBC00DNK_R_20201770000_01D_30S_MO.crx.gz");
    let solve = |options: &str, paths: &[&Path]| {
        let line = format!("solve --end 2020-06-25T00:20 --format json {} {options}", archive.via());
        trilane(folder.path(), &line, paths).json()["position"].take()
    };
    let expected = solve("", &[&set]);
    assert_eq!(solve("--mirror", &[&set, &observations]), expected);
    assert_eq!(archive.asked(""), 0);
    for _ in 0..2 {
        assert_eq!(solve("--download", &[&observations]), expected);
        assert_eq!(archive.asked("GRG0MGXFIN_20201770000_01D_30S_CLK"), 1);
    }
    assert_eq!(names_in(&folder.path().join("cache/trilane/products-v1")).len(), 5);
    fs::write(folder.path().join("blocked"), "").unwrap();
    assert_eq!(solve("--download --cache blocked", &[&observations]), expected);
}

#[test]
fn examples_and_test_data_must_have_their_published_checksums() {
    let Some(data) = real_data("") else { return };
    let (archive, folder) = (Archive::start(), tempdir().unwrap());
    let rows = include_str!("../../src/catalogue/public_files.tsv").lines().filter(|row| row.starts_with("jfng"));
    for fields in rows.map(|row| row.split('\t').collect::<Vec<_>>()) {
        let content = fs::read(data.join(fields[0])).unwrap();
        let altered = [&content[..], b"\n"].concat();
        let first = vec![Reply::File(altered); if fields[0].ends_with(".fcb") { 2 } else { 0 }];
        archive.put(fields[2], first.into_iter().chain([Reply::File(content)]));
    }
    archive.put(&format!("{ANTENNAS}/igs20.atx"), [Reply::File(sample("antennas.atx"))]);
    let fetch =
        || trilane(folder.path(), &format!("fetch --example jfng-2019-045 --out example {}", archive.via()), &[]);
    let get_data = || {
        let mut script = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/get-data"));
        script.args(["jfng-2019-045", "--via", &archive.http, "--out"]).arg(folder.path());
        Run::of(script.env("no_proxy", "127.0.0.1"))
    };
    fetch().failed(1, "checksum");
    get_data().failed(1, "checksum");
    assert_eq!(fetch().succeeded().stdout.lines().count(), 3);
    get_data().succeeded();
    assert_eq!(names_in(&folder.path().join("jfng-2019-045")), names_in(&data.join("jfng-2019-045")));
}
