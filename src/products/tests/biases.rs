//! The centres' real bias files against each other.

use std::f64::consts::TAU;

use super::{ANTENNAS, products};
use crate::gnss::{Band, GpsTime, SPEED_OF_LIGHT_M_S, Satellite, Signal, System};
use crate::products::{CodeBiasOrigin, Products};

const CAS: &str = "bor1-2024-035/CAS0MGXRAP_20240350000_01D_01D_OSB.BIA";
const CAS_RELATIVE: &str = "formats/CAS0MGXRAP_20240350000_01D_01D_DCB.BSX";
const CODE: &str = "bor1-2024-035/COD0OPSFIN_20240350000_01D_01D_OSB.BIA";
const GFZ: &str = "formats/GFZ0MGXRAP_20240350000_01D_01D_OSB.BIA";
const GRG: &str = "field/bor1-grg-2024-035/GRG0MGXFIN_20240350000_01D_01D_OSB.BIA";

/// From `E1C`.
fn signal(name: &str) -> Signal {
    let &[letter, digit, mode] = name.as_bytes() else { panic!("{name}") };
    Signal { band: Band::from_rinex(System::from_letter(letter as char).unwrap(), digit).unwrap(), mode }
}

fn noon(date: &str) -> GpsTime {
    date.parse::<GpsTime>().unwrap() + 43_200.0
}

/// What a product's biases add to the Melbourne-Wübbena value of two signals, in cycles.
fn wide_lane(products: &Products, satellite: Satellite, time: GpsTime, pair: [Signal; 2]) -> Option<f64> {
    let biases = products.biases_of(satellite, time);
    let [fa, fb] = pair.map(|signal| signal.band.frequency_hz());
    let [a, b] = pair.map(|signal| Some(biases.code(signal)).filter(|code| code.origin <= CodeBiasOrigin::Aligned));
    let code_m = (fa * a?.value.0 + fb * b?.value.0) / (fa + fb);
    Some((biases.phase(pair[0])?.value - biases.phase(pair[1])?.value).0 - code_m * (fa - fb) / SPEED_OF_LIGHT_M_S)
}

/// The RMS by which two products' wide lanes differ, beyond whole cycles and what all satellites share.
fn disagreement_cycles(time: GpsTime, sides: [(&Products, [&str; 2]); 2]) -> f64 {
    let names = sides[0].1;
    let difference = |prn| {
        let satellite = Satellite::new(signal(names[0]).band.system(), prn);
        let [a, b] = sides.map(|(products, names)| wide_lane(products, satellite, time, names.map(signal)));
        Some(a? - b?)
    };
    // Only BeiDou-3's medium orbits: on the others, the values in GFZ's and GRG's files are up to 0.4 cycle apart.
    let is_compared = |prn: &u8| !names[0].starts_with('C') || matches!(prn, 19..=37 | 41..=46);
    let differences: Vec<f64> = (1..64).filter(is_compared).filter_map(difference).collect();
    assert!(differences.len() >= 15, "{names:?}: only {} satellites", differences.len());
    let [sin, cos] = [f64::sin, f64::cos].map(|part| differences.iter().map(|d| part(TAU * d)).sum::<f64>());
    let misses = differences.iter().map(|d| d - sin.atan2(cos) / TAU).map(|miss| miss - miss.round());
    (misses.map(|miss| miss * miss).sum::<f64>() / differences.len() as f64).sqrt()
}

/// Unrelated wide lanes would differ by 0.29 cycle. Centres see GPS and BeiDou through different receivers, which distort their
/// codes more than Galileo's.
fn limit_cycles(names: [&str; 2]) -> f64 {
    if names[0].starts_with('E') { 0.06 } else { 0.09 }
}

#[track_caller]
fn assert_agreement(label: &str, time: GpsTime, centres: [&Products; 2], all: &[[&str; 2]]) {
    for &names in all {
        let cycles = disagreement_cycles(time, centres.map(|centre| (centre, names)));
        println!("{label}, {names:?}: {cycles:.3}");
        assert!(cycles < limit_cycles(names), "{label}, {names:?}: {cycles:.3} cycle");
    }
}

const GALILEO_MODES: [[&str; 2]; 4] = [["E1C", "E5Q"], ["E1X", "E5X"], ["E1C", "E5X"], ["E1X", "E5Q"]];

/// The clock's own modes come first.
fn gps_modes() -> Vec<[&'static str; 2]> {
    ["G1W", "G1C"].into_iter().flat_map(|l1| ["G2W", "G2L", "G2X", "G2S", "G2C"].map(|l2| [l1, l2])).collect()
}

#[test]
fn the_wide_lanes_of_code_gfz_and_grg_agree_in_every_tracking_mode() {
    let time = noon("2024-02-04");
    for code_biases in [CAS, CAS_RELATIVE] {
        let [Some(code), Some(gfz), Some(grg)] = [CODE, GFZ, GRG].map(|own| products(&[own, code_biases, ANTENNAS]))
        else {
            return;
        };
        for (label, a, b) in [("CODE, GFZ", &code, &gfz), ("CODE, GRG", &code, &grg), ("GFZ, GRG", &gfz, &grg)] {
            assert_agreement(label, time, [a, b], &[GALILEO_MODES.into(), gps_modes()].concat());
        }
        assert_agreement("GFZ, GRG", time, [&gfz, &grg], &[["C2I", "C6I"]]);
    }
}

/// SGG's and GREAT's files have no code biases, and so hold for the clock's own modes alone.
#[test]
fn the_wide_lanes_of_code_sgg_and_great_agree() {
    let time = noon("2020-01-01");
    let Some(code) = products(&["formats/COD0MGXFIN_20200010000_01D_01D_OSB.BIA", ANTENNAS]) else { return };
    let Some(sgg) = products(&["formats/sgg20863_COD0MGXFIN.fcb", ANTENNAS]) else { return };
    let Some(great) = products(&["formats/upd_wl_2020001_E", "formats/upd_nl_2020001_E", ANTENNAS]) else { return };
    assert_agreement("CODE, SGG", time, [&code, &sgg], &[GALILEO_MODES[0], gps_modes()[0]]);
    assert_agreement("CODE, GREAT", time, [&code, &great], &GALILEO_MODES[..1]);
    assert_agreement("SGG, GREAT", time, [&sgg, &great], &GALILEO_MODES[..1]);
}

/// No second centre's X modes are at hand for these days, so each file's modes are compared with one another. In
/// CODE's files of 2020 and 2021 the published X codes themselves lie 0.09 cycle from the others.
#[test]
fn the_tracking_modes_within_each_other_file_agree() {
    for (name, date, limit) in [
        ("formats/WUM0MGXRAP_20230320000_01D_01D_OSB.BIA", "2023-02-01", 0.06),
        ("formats/COD0MGXFIN_20200010000_01D_01D_OSB.BIA", "2020-01-01", 0.1),
        ("mosaic-2021-265/COD0MGXFIN_20212650000_01D_01D_OSB.BIA", "2021-09-22", 0.1),
        ("f9p-2026-121/COD0MGXFIN_20261210000_01D_01D_OSB.BIA", "2026-05-01", 0.06),
    ] {
        let Some(own) = products(&[name, ANTENNAS]) else { return };
        for &names in &GALILEO_MODES[1..] {
            let cycles = disagreement_cycles(noon(date), [(&own, GALILEO_MODES[0]), (&own, names)]);
            println!("{name}, {names:?}: {cycles:.3}");
            assert!(cycles < limit, "{name}, {names:?}: {cycles:.3} cycle");
        }
    }
}

#[test]
fn grgs_right_aligned_keywords_are_read() {
    let Some(grg) = products(&[GRG]) else { return };
    let source = grg.biases.phase_sources().next().unwrap();
    assert_eq!((source.antenna_model.as_deref(), source.clock_pairs.len()), (Some("IGS20_2290.ATX"), 3));
}

#[test]
fn codes_products_of_2026_give_the_clock_pairs_and_beidous_generations() {
    let [orbits, biases, broadcast, antennas] = [
        "f9p-2026-121/COD0MGXFIN_20261210000_01D_05M_ORB.SP3",
        "f9p-2026-121/COD0MGXFIN_20261210000_01D_01D_OSB.BIA",
        "f9p-2026-121/BRDM00DLR_S_20261210000_01D_MN.rnx",
        "f9p-2026-121/igs20_iflc_trim.atx",
    ];
    let Some(products) = products(&[orbits, biases, broadcast, antennas]) else { return };
    let time = noon("2026-05-01") - 41_400.0;
    let satellite = |name: &str| name.parse::<Satellite>().unwrap();
    let pair = |name| products.clock_pair(products.group(satellite(name), time), time).map(Band::name);
    let expected = [["E1", "E5a"], ["B1C", "B2a"], ["B1C", "B2a"], ["B1I", "B3I"], ["L1", "L5"]];
    assert_eq!(["E02", "C08", "C23", "C10", "J03"].map(pair), expected);
    assert_eq!(["C01", "C07", "J07"].map(|name| products.is_geostationary(satellite(name), time)), [true, false, true]);
    let mut bands: Vec<Band> = System::BeiDou.bands().collect();
    bands.sort_by_key(|&band| products.band_rank(band, time));
    assert!(bands.iter().map(|band| band.name()).eq(["B2a", "B1C", "B1I", "B3I", "B2b"]));
    // The broadcast group delays know nothing of B1C and B2a, so they say nothing of B1I against these clocks.
    assert_eq!(products.biases_of(satellite("C23"), time).code(signal("C2I")).origin, CodeBiasOrigin::Unknown);
}
