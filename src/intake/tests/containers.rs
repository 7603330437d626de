use super::*;
use crate::test_data::real_data;

#[test]
fn every_format_reads_the_same_compressed() {
    for (name, text) in samples() {
        let (first, second) = text.as_bytes().split_at(text.len() / 2);
        let packed = filtered("compress", &["-cf"], &text);
        let members = [gzip(first), gzip(second)].concat();
        let padded = [gzip(&text), vec![0; 512]].concat();
        for bytes in [
            gzip(&text),
            gzip(gzip(&text)),
            members,
            padded,
            gzip(&packed),
            packed,
            [bzip2(first), bzip2(second)].concat(),
        ] {
            assert_eq!(format!("{:?}", content(bytes)), format!("{:?}", content(&text)), "{name}");
        }
    }
}

#[test]
fn unix_compress_follows_every_change_of_code_width_and_table() {
    let Some(path) = real_data("jfng-2019-045/JFNG00CHN_R_20190450700_01H_30S_MO.rnx") else { return };
    let text = std::fs::read(path).unwrap();
    for bits in ["-b10", "-b12", "-b16"] {
        assert!(station(filtered("compress", &["-c", bits], &text)) == station(&text), "{bits}");
    }
}

#[test]
fn archives_are_read_through_folders_and_litter() {
    let (observations, orbits) = (gzip(sample("observations-3.crx")), sample("orbits.sp3"));
    let files: &[(&str, &[u8])] = &[
        ("day 1/obs/site", &observations),
        ("day 1/orbits.txt", orbits.as_bytes()),
        ("day 1/.DS_Store", b"\0\0\0\x01Bud1"),
        ("__MACOSX/day 1/._orbits.txt", b"\0\x05\x16\x07\0\x02\0\0Mac OS X"),
        ("day 1/._site", b"\0\x05\x16\x07\0\x02\0\0Mac OS X"),
        ("notes.txt", b"Windy, tripod on the north pillar."),
    ];
    for archive in [zip(files), tar(files), gzip(tar(files)), zip(&[("inner.tgz", &gzip(tar(files)))])] {
        let inputs = read(&archive);
        assert_eq!(inputs.stations[0].epochs, station(rinex3()).epochs);
        assert_eq!(inputs.products.orbits[0].satellites, read(&orbits).products.orbits[0].satellites);
        assert_eq!(inputs.files.iter().filter(|file| file.kind == "ignored").count(), 4);
        assert!(inputs.files[0].name.ends_with("/day 1/obs/site"));
        assert_eq!(warnings(&inputs), [""; 0]);
    }
}

#[test]
fn a_bad_member_spoils_only_itself() {
    let inputs = read(zip(&[("a.rnx", rinex3().as_bytes()), ("b.sp3", b"<!DOCTYPE html><title>Log in</title>")]));
    assert_eq!((inputs.stations.len(), warnings(&inputs)), (1, vec!["web-page"]));
    assert_eq!(refusal(zip(&[("b.sp3", b"")])).code, "file-empty");
}

#[test]
fn a_file_is_recorded_as_it_was_given() {
    let file = &read("abc").files[0];
    // The example of FIPS 180-2.
    assert_eq!(file.sha256, "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
    assert_eq!((file.kind.as_str(), file.bytes), ("ignored", 3));
    assert_eq!(read(gzip(rinex3())).files[0].bytes, gzip(rinex3()).len() as u64);
}

#[test]
fn a_cut_off_container_gives_what_is_whole() {
    let text = rinex3();
    let files: &[(&str, &[u8])] = &[("site.rnx", text.as_bytes())];
    let (packed, zipped, unix) = (gzip(&text), zip(files), filtered("compress", &["-c"], &text));
    let zeros = [&text.as_bytes()[..4000], &[0; 40_000]].concat();
    for bytes in [
        &packed[..packed.len() - 80],
        &zipped[..zipped.len() - 160],
        &tar(files)[..4500],
        &unix[..unix.len() - 203],
        &zeros,
    ] {
        let inputs = read(bytes);
        let epochs = &inputs.stations[0].epochs;
        assert!(epochs.len() < 6 && station(&text).epochs.starts_with(epochs), "{:?}", &bytes[..4]);
        assert!(warnings(&inputs).contains(&"file-cut-off"));
    }
}

#[test]
fn a_wrong_checksum_is_refused() {
    let mut bytes = gzip(rinex3());
    let checksum = bytes.len() - 8;
    bytes[checksum] ^= 1;
    assert_eq!(refusal(bytes).code, "file-damaged");
}

#[test]
fn the_marker_shows_in_the_first_bytes() {
    let peek = |bytes: &[u8]| crate::intake::peek_marker(bytes);
    assert_eq!(peek(&gzip(sample("observations-3.crx"))).as_deref(), Some("TEST"));
    assert_eq!(peek(sample("orbits.sp3").as_bytes()), None);
}
