//! `trilane fetch`, `solve --download` and `scripts/get-data`.

use std::fs;
use std::net::TcpListener;
use std::path::Path;
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, SystemTime};

use tempfile::tempdir;

use crate::archive::{Archive, ERROR_PAGE, Reply, gzip};
use crate::test_data::{field_data, real_data};
use crate::{Run, names_in, sample, trilane};

const CODE: &str = "https://www.aiub.unibe.ch/download/CODE_MGEX/CODE/2024";
const ESA: &str = "ftp://gssc.esa.int/gnss/products/2300";
const WUHAN: &str = "ftp://igs.gnsswhu.cn/pub/whu/phasebias/2024";
const ANTENNAS: &str = "https://files.igs.org/pub/station/general";
const FETCH: &str = "fetch --start 2024-02-04T10:00 --end 2024-02-04T11:00 --out products";

/// The names and contents of a series' biases, clocks and orbits.
fn products(series: &str) -> [(String, Vec<u8>); 3] {
    [("01D_OSB.BIA", "biases.bia"), ("30S_CLK.CLK", "clocks-304.clk"), ("05M_ORB.SP3", "orbits.sp3")]
        .map(|(ending, content)| (format!("{series}_20240350000_01D_{ending}.gz"), gzip(&sample(content))))
}

/// The sample ANTEX file as a release.
fn antenna_model(release: &str) -> Vec<u8> {
    let comment = format!("{release:<60}COMMENT\n");
    let text = String::from_utf8(sample("antennas.atx")).unwrap();
    text.replacen('\n', &format!("\n{comment}"), 1).into_bytes()
}

fn get_data(archive: &Archive, options: &[&str], folder: &Path) -> Run {
    let mut script = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/get-data"));
    Run::of(script.args(["--via", &archive.http]).args(options).arg(folder).env("no_proxy", "127.0.0.1"))
}

/// The start of a day so many days ago, as a date and as long names have it.
fn days_ago(days: i64) -> (String, String) {
    let time = hifitime::Epoch::now().unwrap() - hifitime::Unit::Day * days;
    let (year, month, day, ..) = time.to_gregorian_utc();
    let of_year = time.to_time_scale(hifitime::TimeScale::UTC).day_of_year() as u32;
    (format!("{year}-{month:02}-{day:02}"), format!("{year}{of_year:03}"))
}

fn make_older(path: &Path, seconds: u64) {
    let earlier = SystemTime::now() - Duration::from_secs(seconds);
    fs::File::options().write(true).open(path).unwrap().set_modified(earlier).unwrap();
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
        assert!(run.stderr.contains("warning: Going on without an antenna model: no igs20_2290.atx"), "{}", run.stderr);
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
    archive.put(&format!("{ESA}/{biases}"), [Reply::File(bias_bytes)]);
    archive.put(
        &format!("{CODE}/{clocks}"),
        [Reply::Status(503), Reply::CutOff(clock_bytes.clone()), Reply::File(clock_bytes)],
    );
    // Cut off on the server itself, so that the transfer looks whole.
    archive.put(&format!("{CODE}/{orbits}"), [Reply::File(orbit_bytes[..orbit_bytes.len() - 20].into())]);
    archive.put(&format!("{ESA}/{orbits}"), [Reply::File(orbit_bytes)]);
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
    let other = format!("{}/{}", CODE.replace("CODE_MGEX/", ""), products("COD0OPSFIN")[0].0);
    archive.put(&other, [Reply::Redirect(format!("{}/elsewhere", archive.http))]);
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
fn todays_observations_get_the_same_day_series_which_is_renewed_as_it_grows() {
    let (archive, folder, (date, stamp)) = (Archive::start(), tempdir().unwrap(), days_ago(0));
    let endings = [("bias", "05M_OSB.BIA"), ("clock", "05S_CLK.CLK"), ("orbit", "05M_ORB.SP3")];
    for ((kind, ending), (_, content)) in endings.into_iter().zip(products("")) {
        let folder = WUHAN.replace("2024", &stamp[..4]);
        archive.put(&format!("{folder}/{kind}/WUM0MGXRTS_{stamp}0000_01D_{ending}.gz"), [Reply::File(content)]);
    }
    let line = format!("fetch --start {date}T08:00 --end {date}T09:00 --out products {}", archive.via());
    let run = trilane(folder.path(), &line, &[]).succeeded();
    assert!(run.stderr.contains("warning: The products are same-day ones"), "{}", run.stderr);
    assert!(run.stderr.contains(&format!("Rapid products are due on {}", days_ago(-1).0)), "{}", run.stderr);
    assert_eq!((archive.asked("FIN_"), archive.asked("WUM0MGXRAP")), (0, 0));

    trilane(folder.path(), &line, &[]).succeeded();
    assert_eq!(archive.asked("05S_CLK"), 1);
    make_older(&folder.path().join(format!("products/WUM0MGXRTS_{stamp}0000_01D_05S_CLK.CLK.gz")), 3_600);
    trilane(folder.path(), &line, &[]).succeeded();
    assert_eq!((archive.asked("05S_CLK"), archive.asked("05M_ORB")), (2, 1));
}

#[test]
fn the_named_antenna_release_and_the_weather_grid_are_fetched_once() {
    let (archive, folder) = (Archive::start(), tempdir().unwrap());
    for (name, content) in products("COD0OPSFIN") {
        // Not the release of the observations' week, which is what a guess would give.
        let text = std::io::read_to_string(flate2::read::GzDecoder::new(&content[..])).unwrap();
        let content = gzip(text.replace("IGS20_2290", "IGS20_2283").as_bytes());
        archive.put(&format!("{}/{name}", CODE.replace("CODE_MGEX/", "")), [Reply::File(content)]);
    }
    archive.put(&format!("{ANTENNAS}/igs20.atx"), [Reply::File(antenna_model("IGS20_2423"))]);
    archive.put("https://vmf.geo.tuwien.ac.at/codes/gpt3_5.grd", [Reply::File(sample("weather.grd"))]);
    let fetch = || trilane(folder.path(), &format!("{FETCH} {}", archive.via()), &[]).succeeded();
    let run = fetch();
    assert!(run.stderr.contains("igs20.atx stands in for the products' own antenna model, igs20_2283"), "{run:?}");

    // The stand-in in the cache does not keep the release out, and a release never grows old.
    let release = format!("{ANTENNAS}/pcv_archive/igs20_2283.atx");
    archive.put(&release, [Reply::File(antenna_model("IGS20_2283"))]);
    let run = fetch();
    assert!(run.stdout.contains("igs20_2283.atx\n") && !run.stdout.contains("igs20.atx"), "{}", run.stdout);
    let asked = archive.asked(".atx");
    make_older(&folder.path().join("products/igs20_2283.atx"), 400 * 86_400);
    assert!(fetch().stdout.contains("igs20_2283.atx\n"));
    assert_eq!((archive.asked(".atx"), archive.asked("gpt3_5.grd")), (asked, 1));

    // The current model is added for a receiver antenna that the release does not know.
    fs::write(folder.path().join("station.rnx"), sample("observations-3.rnx")).unwrap();
    let unknown = String::from_utf8(antenna_model("IGS20_2283")).unwrap().replace("TRM59800.00", "ELSE9800.00");
    fs::write(folder.path().join("products/igs20_2283.atx"), unknown).unwrap();
    let run = trilane(folder.path(), &format!("fetch station.rnx --out products {}", archive.via()), &[]).succeeded();
    assert!(run.stdout.contains("igs20_2283.atx\n") && run.stdout.contains("igs20.atx\n"), "{}", run.stdout);
}

#[test]
fn the_check_tells_what_each_archive_answers() {
    let (archive, folder, (_, stamp)) = (Archive::start(), tempdir().unwrap(), days_ago(3));
    let name = format!("COD0OPSRAP_{stamp}0000_01D_01D_OSB.BIA");
    let check = |options: &str| trilane(folder.path(), &format!("fetch --check {options} {}", archive.via()), &[]);
    let results = |run: &Run| -> Vec<String> {
        let rows = run.stdout.lines().skip(1).map(|row| row.split_whitespace().collect::<Vec<_>>());
        rows.map(|cells| format!("{} {}", cells[1], cells[3..].join(" "))).collect()
    };
    let biases = sample("biases.bia");
    let replies = [ERROR_PAGE.into(), sample("orbits.sp3"), biases.clone()].map(Reply::File);
    archive.put(&format!("https://www.aiub.unibe.ch/download/CODE/{name}"), replies);
    for cause in ["CODE this is a web page", "holds no biases"] {
        let run = check("--series COD0OPSRAP");
        assert!(run.status == Some(1) && run.stderr.contains("No archive gave: COD0OPSRAP."), "{run:?}");
        assert!(results(&run)[0].contains(cause), "{run:?}");
    }
    let run = check("--series COD0OPSRAP").succeeded();
    assert_eq!(results(&run), [&format!("CODE ok, {} bytes", biases.len()), "ESA not there", "Wuhan not there"]);

    let run = check("");
    assert!(run.status == Some(1) && !run.stderr.contains("COD0OPSRAP"), "{run:?}");
    for words in ["COD0MGXFIN", "COD0OPSFIN", "GRG0MGXFIN", "WUM0MGXRAP", "GFZ0MGXRAP", "WUM0MGXRTS", "COM21114.EPH"]
        .into_iter()
        .chain(["sgg20863", "CAS0", "BRDC00", "igs20_2290.atx", "I20.ATX", "igs20.atx", "gpt3_5.grd", "egm96"])
    {
        assert!(run.stdout.contains(words) && archive.asked(words) > 0, "{words}: {}", run.stdout);
    }
    assert_eq!((archive.asked("cddis"), names_in(folder.path()).len()), (0, 0));
}

#[test]
fn observations_alone_are_solved_from_an_archive_the_cache_or_a_mirror() {
    let Some(set) = real_data("esbc-2020-177") else { return };
    let (archive, folder) = (Archive::start(), tempdir().unwrap());
    let read = |name: &str| [Reply::File(fs::read(set.join(name)).unwrap())];
    for name in names_in(&set).iter().filter(|name| name.starts_with("GRG")) {
        archive.put(&format!("ftp://igs.gnsswhu.cn/pub/gps/products/mgex/2111/{name}"), read(name));
    }
    archive.put(&format!("{ANTENNAS}/pcv_archive/igs14_2108.atx.gz"), read("antennas.atx.gz"));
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
        assert_eq!(archive.asked("mgex/2111/GRG0MGXFIN_20201770000_01D_30S_CLK"), 1);
    }
    assert_eq!(names_in(&folder.path().join("cache/trilane/products-v1")).len(), 5);
    fs::write(folder.path().join("blocked"), "").unwrap();
    assert_eq!(solve("--download --cache blocked", &[&observations]), expected);
}

#[test]
fn examples_and_test_data_must_have_their_published_checksums() {
    let Some(set) = real_data("jfng-2019-045") else { return };
    let data = set.parent().unwrap();
    let (archive, folder) = (Archive::start(), tempdir().unwrap());
    let rows = include_str!("../../src/catalogue/public_files.tsv").lines().filter(|row| row.starts_with("jfng"));
    for fields in rows.map(|row| row.split('\t').collect::<Vec<_>>()) {
        let content = fs::read(data.join(fields[0])).unwrap();
        let altered = [&content[..], b"\n"].concat();
        let first = vec![Reply::File(altered); if fields[0].ends_with(".fcb") { 2 } else { 0 }];
        archive.put(fields[2], first.into_iter().chain([Reply::File(content)]));
    }
    archive
        .put(&format!("{ANTENNAS}/pcv_archive/igs20_2405.atx.gz"), [Reply::File(gzip(&antenna_model("IGS20_2405")))]);
    let fetch =
        || trilane(folder.path(), &format!("fetch --example jfng-2019-045 --out example {}", archive.via()), &[]);
    let get_data = || get_data(&archive, &["jfng-2019-045", "--out"], &folder.path().join("data"));
    fetch().failed(1, "checksum");
    get_data().failed(1, "checksum");
    assert_eq!(fetch().succeeded().stdout.lines().count(), 3);
    get_data().succeeded();
    assert_eq!(names_in(&folder.path().join("data/jfng-2019-045")), names_in(&set));
}

#[test]
fn get_data_covers_the_field_data_and_pins_its_antenna_releases() {
    let Some(hers) = field_data("hers-2018-001") else { return };
    let field = hers.parent().unwrap();
    let rows = include_str!("../../scripts/field_files.tsv").lines().skip(1);
    let rows: Vec<Vec<_>> = rows.map(|row| row.split('\t').collect()).collect();
    for set in names_in(field).iter().filter(|set| !set.starts_with('.') && field.join(set).is_dir()) {
        for name in names_in(&field.join(set)).iter().filter(|name| !name.ends_with(".atx.gz")) {
            assert!(rows.iter().any(|row| row[0] == format!("{set}/{name}")), "{set}/{name}");
        }
    }

    let (archive, folder, set) = (Archive::start(), tempdir().unwrap(), "hers-2018-001");
    for row in rows.iter().filter(|row| row[0].starts_with(set)) {
        let mut content = fs::read(field.join(row[0])).unwrap();
        if row[0].ends_with(".gz") {
            let packed = std::mem::take(&mut content);
            std::io::copy(&mut flate2::read::GzDecoder::new(&packed[..]), &mut content).unwrap();
        }
        archive.put(row[2], [Reply::File(content)]);
    }
    let releases = ["IGS14_2247", "IGS14_1958"].map(|release| Reply::File(antenna_model(release)));
    archive.put(&format!("{ANTENNAS}/pcv_archive/igs14_1958.atx"), releases);
    let out = folder.path().join("field");
    let get_data = || get_data(&archive, &["field/hers-2018-001", "--field-out"], &out);
    get_data().failed(1, "another release");
    // Half a set would make its tests fail, where none makes them say that they did not run.
    assert!(!out.join(set).exists());
    get_data().succeeded();
    assert_eq!(names_in(&out.join(set)), names_in(&hers));
    assert_eq!(names_in(&out), [set]);
    assert_eq!(archive.asked("hers0010"), 1);
    trilane(folder.path(), &format!("inspect field/{set}/gbm19821.sp3.gz"), &[]).succeeded();
}

#[test]
fn get_data_gives_up_at_once_on_a_host_that_does_not_answer() {
    let folder = tempdir().unwrap();
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let via = format!("http://{}", listener.local_addr().unwrap());
    let connections = Arc::new(AtomicUsize::new(0));
    let count = Arc::clone(&connections);
    std::thread::spawn(move || listener.incoming().for_each(|_hung_up| _ = count.fetch_add(1, Ordering::SeqCst)));
    let mut script = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/get-data"));
    script.env("TRILANE_VIA", via).env("no_proxy", "127.0.0.1").env_remove("TRILANE_FIELD");
    let run = Run::of(script.env("TRILANE_DATA", folder.path().join("data")));
    assert_eq!(run.stderr.matches("does not answer").count(), 2, "{run:?}");
    run.failed(1, "files are missing");
    assert!(connections.load(Ordering::SeqCst) == 6 && names_in(folder.path()).is_empty());
}

#[test]
fn the_test_script_asks_for_the_data_only_where_the_user_has_none() {
    let (archive, folder) = (Archive::start(), tempdir().unwrap());
    let checkout = folder.path().join("checkout");
    for path in ["scripts/lib.sh", "scripts/get-data", "scripts/field_files.tsv", "src/catalogue/public_files.tsv"] {
        fs::create_dir_all(checkout.join(path).parent().unwrap()).unwrap();
        fs::copy(Path::new(env!("CARGO_MANIFEST_DIR")).join(path), checkout.join(path)).unwrap();
    }
    let chosen_folder = |settings: &[(&str, &str)]| {
        let mut shell = Command::new("bash");
        shell.args(["-c", "source scripts/lib.sh; want_data; echo ${TRILANE_DATA:-}"]).current_dir(&checkout);
        shell.env_clear().env("PATH", std::env::var_os("PATH").unwrap()).env("HOME", folder.path());
        Run::of(shell.env("TRILANE_VIA", &archive.http).envs(settings.iter().copied())).succeeded().stdout
    };
    let cached = format!("{}/.cache/trilane/data\n", folder.path().display());
    assert_eq!(chosen_folder(&[("TRILANE_DATA", "own")]), "own\n");
    assert_eq!(chosen_folder(&[("TRILANE_REQUIRE_DATA", "1")]), "\n");
    assert_eq!(chosen_folder(&[("TRILANE_OFFLINE", "1")]), cached);
    assert_eq!(archive.asked(""), 0);
    // The archive has none of the files, and the tests go on without them.
    assert_eq!(chosen_folder(&[]), cached);
    assert!(archive.asked("ESBC00DNK") > 0 && archive.asked("hers0010") > 0);
}
