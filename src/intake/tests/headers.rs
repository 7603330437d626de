//! Header lines as converters and people leave them.

use super::*;
use crate::gnss::Vec3;

const HEIGHT: &str = "ANTENNA: DELTA H/E/N";

#[test]
fn an_antenna_height_is_read_however_it_was_typed() {
    let typed = [
        "        1,5000        0,0000        0,0000",
        "1.5 0 0",
        "1.5",
        "        1.5000",
        "1,5 m",
        "150cm",
        "1.5m; 0; 0",
    ];
    for content in typed.into_iter().chain(["1.500, 0.000, 0.000", "1500 MM"]) {
        assert_eq!(
            station(with_header(&rinex3(), content, HEIGHT)).setups[0].offset_enu_m,
            Vec3::z() * 1.5,
            "{content}"
        );
    }
    assert_eq!(station(with_header(&rinex3(), "        0.0000", HEIGHT)).setups[0].offset_enu_m, Vec3::zeros());
}

#[test]
fn a_missing_or_unreadable_antenna_height_is_a_warning() {
    let without_line: String = rinex3().split_inclusive('\n').filter(|line| !line.contains(HEIGHT)).collect();
    let unreadable = [
        "",
        "unknown",
        "**************        0.0000        0.0000",
        "1.5.0",
        "1 500",
        "                      0.0000        0.0000",
    ];
    for text in unreadable.map(|content| with_header(&rinex3(), content, HEIGHT)).into_iter().chain([without_line]) {
        let inputs = read(&text);
        assert_eq!(warnings(&inputs), ["antenna-height-missing"], "{text}");
        assert!(inputs.notices.iter().any(|notice| notice.message.contains("antenna height")));
        assert_eq!(inputs.stations[0].setups[0].offset_enu_m, Vec3::zeros());
    }
    assert_eq!(warnings(&read(with_header(&rinex3(), "1500", HEIGHT))), ["antenna-height-unusual"]);
}

#[test]
fn what_many_files_say_alike_is_said_once() {
    let (header, epochs) = split_epochs(&with_header(&rinex3(), "", HEIGHT));
    let mut intake = Intake::default();
    for (index, epoch) in epochs.iter().enumerate() {
        intake.add(&format!("{index}.rnx"), format!("{header}{epoch}").as_bytes()).unwrap();
    }
    let inputs = intake.finish();
    assert_eq!(warnings(&inputs), ["antenna-height-missing"]);
    assert!(
        inputs.notices.iter().any(|notice| notice.message.starts_with("0.rnx and 5 other files: the file gives no")),
        "{:?}",
        inputs.notices
    );
}

#[test]
fn a_frame_label_that_was_cut_short_is_completed() {
    let frame = |label: &str, model: &str, year: &str| {
        let text = edit(&sample("orbits.sp3"), "IGS20 FIT", &format!("{label:5} FIT"));
        read(edit(&edit(&text, "PCV:IGS20", model), "2024", year)).products.orbits.remove(0).frame
    };
    assert_eq!(frame("ITRF2", "PCV:IGS20", "2019"), "ITRF2020");
    assert_eq!(frame("ITRF2", "PCV:igs14", "2024"), "ITRF2014");
    assert_eq!(
        [frame("ITRF2", "", "2024"), frame("ITRF", "", "2019"), frame("ITRF0", "", "2016")],
        ["ITRF2020", "ITRF2014", "ITRF2008"]
    );
    assert_eq!([frame("IGb14", "", "2024"), frame("WGS84", "", "2024")], ["IGb14", "WGS84"]);
}

#[test]
fn rinex_2_navigation_may_be_galileos() {
    let text =
        edit(&sample("navigation-2.rnx"), "2.11           N: GPS NAV DATA    ", "2.12           E: Galileo NAV DATA");
    let file = read(text).products.navigation.remove(0);
    assert_eq!((file.ephemerides[0].satellite.to_string(), file.klobuchar), ("E05".into(), None));
}

#[test]
fn ionex_with_all_its_maps_needs_no_closing_line() {
    let unclosed = edit(&sample("ionosphere.inx"), &header_line("", "END OF FILE"), "");
    let promising = |maps| read(with_header(&unclosed, maps, "# OF MAPS IN FILE"));
    assert_eq!([warnings(&promising("     1")), warnings(&promising("     2"))], [vec![], vec!["file-cut-off"]]);
}
