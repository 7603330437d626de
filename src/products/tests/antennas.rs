//! Real antenna files against the names that people give, and against the products.

use super::{ANTENNAS, files, products};
use crate::gnss::{GpsTime, Satellite, Span, System};
use crate::products::Products;

const ANTENNAS_2026: &str = "f9p-2026-121/igs20_iflc_trim.atx";
const ORBITS_2026: &str = "f9p-2026-121/COD0MGXFIN_20261210000_01D_05M_ORB.SP3";
const BIASES_2026: &str = "f9p-2026-121/COD0MGXFIN_20261210000_01D_01D_OSB.BIA";

fn first_hour(date: &str) -> Span {
    let start: GpsTime = date.parse().unwrap();
    Span { start, end: start + 3600.0 }
}

fn satellite(name: &str) -> Satellite {
    name.parse().unwrap()
}

#[test]
fn a_calibration_that_declares_azimuths_but_gives_none_is_read() {
    let Some(products) = products(&["field/formats/gnssant_ext.atx"]) else { return };
    let (Some(antenna), None) = products.antennas.find_receiver("ANN_MB_00_C", "NONE") else { panic!() };
    let l2 = System::Gps.clock_pair()[1];
    assert!((antenna.pattern(l2).offset_m.z - 0.09).abs() < 1e-9);
    assert!((antenna.variation_m(l2, 90.0, 123.0) - 0.015).abs() < 1e-6);
}

#[test]
fn a_missing_antenna_is_told_apart_from_a_missing_radome_and_a_slip_of_the_pen() {
    let Some(products) = products(&["field/formats/gnssant_ext.atx", "formats/antennas.atx.gz"]) else { return };
    for (model, radome, is_found, part) in [
        ("HXCCGX601A", "NONE", false, "only with HXCS."),
        ("TRM59800.00", "ABCD", true, "SCIS"),
        ("ANN-MB", "", false, "Names like it: ANN_MB_00_C."),
        ("TRM5980.00", "NONE", false, "Names like it: TRM59800.00"),
        ("HOMEMADE", "NONE", false, "too high. Add an ANTEX file"),
    ] {
        let (calibration, notice) = products.antennas.find_receiver(model, radome);
        let message = notice.unwrap().message;
        assert!(calibration.is_some() == is_found && message.contains(part), "{message}");
    }
}

#[test]
fn of_two_releases_the_one_nearest_to_the_products_gives_the_satellites() {
    for (orbits, release) in
        [("bor1-2024-035/COD0OPSFIN_20240350000_01D_05M_ORB.SP3", "IGS20_2405"), (ORBITS_2026, "IGS20_2417")]
    {
        let Some(products) = products(&[orbits, ANTENNAS, ANTENNAS_2026]) else { return };
        assert_eq!(products.antenna_model.as_deref(), Some(release));
    }
}

#[test]
fn releases_of_one_frame_are_warned_of_only_where_offsets_changed() {
    let used = ["E02", "G03", "G28", "C23", "J02"].map(satellite);
    let notice = |names: &[&str], used: &[Satellite], date| {
        Some(products(names)?.antenna_release_notice(used.iter().copied(), first_hour(date)))
    };
    let grg = "field/bor1-grg-2024-035/GRG0MGXFIN_20240350000_01D_05M_ORB.SP3";
    let code = "bor1-2024-035/COD0OPSFIN_20240350000_01D_05M_ORB.SP3";
    for (names, used, parts) in [
        ([grg, ANTENNAS_2026], &used[..], ["of C23, J02 changed", "Use igs20_2290.atx"]),
        // CODE's series has neither BeiDou nor QZSS, though a whole antenna file does.
        ([code, ANTENNAS], &used[..3], ["of G28 changed", "up to igs20_2300.atx"]),
    ] {
        let Some(notice) = notice(&names, used, "2024-02-04") else { return };
        let message = notice.unwrap().message;
        assert!(parts.iter().all(|part| message.contains(part)), "{message}");
    }
    assert_eq!(notice(&[ORBITS_2026, ANTENNAS_2026], &used, "2026-05-01").flatten(), None);
}

#[test]
fn an_antenna_file_from_before_a_change_of_numbers_gives_no_satellite_another_vehicles_offsets() {
    let Some(mut files) = files(&[ORBITS_2026, BIASES_2026, ANTENNAS_2026]) else { return };
    assert_eq!(Products::new(files.clone()).notices, []);
    // C224 still has its old number, and C07 and C08 are vehicles of the second generation.
    let antennas = &mut files.antennas[0].antennas;
    let mut earlier = antennas.iter().find(|antenna| antenna.svn == "C224").unwrap().clone();
    earlier.satellite = Some(satellite("C40"));
    for (now, before) in [("C221", "C007"), ("C224", "C008")] {
        let antenna = antennas.iter_mut().find(|antenna| antenna.svn == now).unwrap();
        (antenna.svn, antenna.model) = (before.into(), "BEIDOU-2I".into());
    }
    antennas.push(earlier);

    let (products, time) = (Products::new(files), first_hour("2026-05-01").start);
    let vehicle = |name| products.antennas.satellite(satellite(name), time).map(|own| own.antenna.svn.as_str());
    assert_eq!(["C07", "C08"].map(vehicle), [None, Some("C224")]);
    let message = &products.notices[0].message;
    assert!(message.contains("earlier number: C08.") && message.contains("left out: C07."), "{message}");
}
