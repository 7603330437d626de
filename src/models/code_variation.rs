//! The codes of BeiDou-2 satellites vary with the elevation, through reflections on the satellite itself.
//!
//! Wanninger and Beer (2015), "BeiDou satellite-induced code pseudorange variations: diagnosis and therapy", GPS
//! Solutions 19, 639-648.

use crate::gnss::Band;

const STEP_DEG: f64 = 10.0;
/// The corrections to add to a code, in metres, at 0° to 90° of elevation: on B1I, B2I and B3I.
const INCLINED_M: [[f64; 10]; 3] = [
    [-0.55, -0.40, -0.34, -0.23, -0.15, -0.04, 0.09, 0.19, 0.27, 0.35],
    [-0.71, -0.36, -0.33, -0.19, -0.14, -0.03, 0.08, 0.17, 0.24, 0.33],
    [-0.27, -0.23, -0.21, -0.15, -0.11, -0.04, 0.05, 0.14, 0.19, 0.32],
];
const MEDIUM_M: [[f64; 10]; 3] = [
    [-0.47, -0.38, -0.32, -0.23, -0.11, 0.06, 0.34, 0.69, 0.97, 1.05],
    [-0.40, -0.31, -0.26, -0.18, -0.06, 0.09, 0.28, 0.48, 0.64, 0.69],
    [-0.22, -0.15, -0.13, -0.10, -0.04, 0.05, 0.14, 0.27, 0.36, 0.47],
];

/// What the variation adds to a code. `block` is the satellite antenna's name in an ANTEX file; only BeiDou-2's
/// inclined geosynchronous and medium orbits have a model.
pub fn code_variation_m(block: &str, band: Band, elevation_rad: f64) -> f64 {
    let table = match block {
        "BEIDOU-2I" => &INCLINED_M,
        "BEIDOU-2M" => &MEDIUM_M,
        _ => return 0.0,
    };
    let Some(row) = b"276".iter().position(|&digit| digit == band.rinex_digit()).map(|index| &table[index]) else {
        return 0.0;
    };
    let place = elevation_rad.to_degrees().clamp(0.0, 90.0) / STEP_DEG;
    let below = (place as usize).min(row.len() - 2);
    -(row[below] + (row[below + 1] - row[below]) * (place - below as f64))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gnss::System;

    #[test]
    fn a_code_is_short_at_the_zenith_and_only_on_beidou_2() {
        let at = |block, digit, degrees: f64| {
            let metres =
                code_variation_m(block, Band::from_rinex(System::BeiDou, digit).unwrap(), degrees.to_radians());
            (1e3 * metres).round()
        };
        assert_eq!([at("BEIDOU-2M", b'2', 90.0), at("BEIDOU-2M", b'6', 65.0)], [-1050.0, -205.0]);
        assert_eq!([at("BEIDOU-2I", b'7', -1.0), at("BEIDOU-3I", b'2', 90.0)], [710.0, 0.0]);
    }
}
