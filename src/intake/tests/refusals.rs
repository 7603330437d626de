use std::io::Read;

use super::*;

fn assert_refused(bytes: impl AsRef<[u8]>, code: &str, advice: &str) {
    let error = refusal(bytes);
    assert!(error.code == code && error.message.contains(advice), "{error:?}");
}

#[test]
fn empty_files_and_web_pages_say_what_happened() {
    for bytes in [vec![], b"\r\n".into(), gzip(""), vec![0; 100_000]] {
        assert_refused(bytes, "file-empty", "again");
    }
    assert_refused("\n<!DOCTYPE html>\n<html><title>Earthdata Login</title>", "web-page", "Log in");
    assert_refused(gzip("<HTML><BODY>404</BODY></HTML>"), "web-page", "Log in");
    assert_refused("version https://git-lfs.github.com/spec/v1\n", "file-empty", "git lfs pull");
    assert_refused("Rar!\x1a\x07", "format-unsupported", "Unpack");
}

#[test]
fn raw_logs_name_their_converter() {
    let log = |frame: &[u8]| [b"\x07\x21 end of a frame", &frame.repeat(5)[..]].concat();
    assert_refused(log(b"\xaa\x44\x12\x1c\x2b\x00"), "raw-receiver-log", "NovAtel");
    assert_refused(b"\0\0\0\x0d\x01\x02BZh", "raw-receiver-log", "Trimble");
    assert_refused("JP055RLOGF JPS", "raw-receiver-log", "jps2rin");
}

#[test]
fn unrelated_files_are_ignored_not_refused() {
    use rand::{Rng, SeedableRng};
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let mut files =
        vec![b"time,east,north\n0,1,2\n".to_vec(), b"{\"schema\": 1}".into(), b"<?xml version=\"1.0\"?><kml/>".into()];
    files.push(header_line("     3.04           METEOROLOGICAL DATA", "RINEX VERSION / TYPE").into());
    files.push(header_line("     2.11           H: GEO NAV MSG DATA", "RINEX VERSION / TYPE").into());
    // Photographs are as good as random, and must not pass for a receiver's frames.
    files.extend((0..300).map(|_| {
        let mut bytes = vec![0; 10_000];
        random.fill_bytes(&mut bytes);
        [b"\xff\xd8\xff\xe0", &bytes[..]].concat()
    }));
    for bytes in files {
        let inputs = read(bytes);
        assert_eq!((&*inputs.files[0].kind, &*inputs.notices[0].code), ("ignored", "file-ignored"));
    }
}

#[test]
fn observations_of_no_use_say_why() {
    let (header, epochs) = split_epochs(&rinex3());
    assert_refused(&header, "file-without-data", "has no observations");
    assert_refused(&header[..400], "file-without-data", "cut off");
    let navic = format!("{header}> 2024 02 04 00 00 00.0000000  0  1\n{}\n", epochs[0].lines().nth(2).unwrap());
    assert_refused(navic, "no-usable-satellite", "Galileo, GPS");
    assert_refused(with_header(&rinex3(), "", "SYS / # / OBS TYPES"), "no-usable-satellite", "Galileo, GPS");
    assert_refused(
        with_header(&rinex3(), "S    2 C1C L1C", "SYS / # / OBS TYPES"),
        "no-usable-satellite",
        "Galileo, GPS",
    );
    assert_refused(rinex3().split_once('\n').unwrap().1, "file-damaged", "first line");
}

#[test]
fn whole_products_of_other_systems_are_not_called_cut_off() {
    let of_navic = |name| sample(name).replace("E11", "I01").replace("G05", "I02");
    assert_refused(of_navic("orbits.sp3"), "no-usable-satellite", "orbits of NavIC only");
    assert_refused(of_navic("clocks-304.clk"), "no-usable-satellite", "clocks of NavIC only");
}

#[test]
fn a_refusal_loses_nothing_added_before() {
    let mut intake = try_read(rinex3()).unwrap();
    let before = intake.summary();
    assert!(intake.add("empty", &[][..]).is_err());
    assert_eq!(intake.summary(), before);
}

#[test]
fn an_endless_line_is_refused() {
    let error = Intake::default().add(NAME, rinex3().as_bytes().chain(std::io::repeat(b'7'))).unwrap_err();
    assert_eq!(error.code, "line-too-long");
}

#[test]
fn deep_nesting_and_countless_members_are_refused() {
    let nested = |depth| (0..depth).fold(rinex3().into_bytes(), |bytes, _| zip(&[("inner", &bytes)]));
    assert_eq!(read(nested(6)).stations.len(), 1);
    assert_refused(nested(7), "input-too-large", "6 times");
    assert_refused(tar(&vec![("note", &b"text"[..]); 10_001]), "input-too-large", "10000 files");
}

#[test]
fn a_file_that_unpacks_without_end_is_refused_early() {
    let comments = gzip(header_line("", "COMMENT").repeat(100_000));
    let bomb = gzip([gzip(split_epochs(&rinex3()).0), comments.repeat(200)].concat());
    assert!(bomb.len() < 100_000, "and 1.4 GB unpacked");
    assert_refused(bomb, "input-too-large", "200 times");
}

#[test]
fn a_day_at_1_hz_and_a_week_at_30_s_are_within_the_limits() {
    let (header, epochs) = split_epochs(&rinex3());
    let galileo = &epochs[0].lines().find(|line| line.starts_with("E11")).unwrap()[3..];
    let satellites: String = (1..=36).map(|prn| format!("E{prn:02}{galileo}\n")).collect();
    for (interval_s, count) in [(1, 86_400), (30, 20_160)] {
        let (reader, mut writer) = std::io::pipe().unwrap();
        let (header, satellites) = (header.clone(), satellites.clone());
        std::thread::spawn(move || {
            writer.write_all(header.as_bytes())?;
            (0..count).map(|step| step * interval_s).try_for_each(|seconds| {
                let (day, hour, minute) = (4 + seconds / 86_400, seconds / 3600 % 24, seconds / 60 % 60);
                let epoch =
                    format!("> 2024 02 {day:02} {hour:02} {minute:02} {:02}.0000000  0 36\n{satellites}", seconds % 60);
                writer.write_all(epoch.as_bytes())
            })
        });
        let mut intake = Intake::default();
        intake.add(NAME, reader).unwrap();
        let epochs = intake.finish().stations.remove(0).epochs;
        let bytes: usize = epochs
            .iter()
            .map(|epoch| size_of_val(epoch) + epoch.measurements.capacity() * size_of::<Measurement>())
            .sum();
        assert!(epochs.len() == count && bytes < 230_000_000, "{bytes} bytes for 108 signals");
    }
}
