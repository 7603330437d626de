//! Ocean tide loading, by the admittance method of the IERS Conventions (2010), section 7.1.2.

use std::f64::consts::{FRAC_PI_2, PI};

use nalgebra::Complex;

use super::astronomy::{Doodson, TidalArguments, tidal_frequency_deg_h};
use crate::formats::records::OceanLoadingSite;
use crate::gnss::{GpsTime, Vec3};

/// Lines of the tidal potential with their Cartwright-Tayler amplitudes in metres. The first eleven are the columns
/// of a BLQ file; the rest are their nodal side lines and the largest minor tides.
const LINES: [(Doodson, f64); 46] = [
    ([2, 0, 0, 0, 0, 0], 0.6322),
    ([2, 2, -2, 0, 0, 0], 0.2941),
    ([2, -1, 0, 1, 0, 0], 0.1210),
    ([2, 2, 0, 0, 0, 0], 0.0799),
    ([1, 1, 0, 0, 0, 0], 0.3686),
    ([1, -1, 0, 0, 0, 0], -0.2622),
    ([1, 1, -2, 0, 0, 0], -0.1220),
    ([1, -2, 0, 1, 0, 0], -0.0502),
    ([0, 2, 0, 0, 0, 0], -0.0666),
    ([0, 1, 0, -1, 0, 0], -0.0352),
    ([0, 0, 2, 0, 0, 0], -0.0310),
    ([2, 2, 0, 0, 1, 0], 0.0238),
    ([2, 0, 0, 0, -1, 0], -0.0236),
    ([2, -1, 2, -1, 0, 0], 0.0230),
    ([2, -2, 2, 0, 0, 0], 0.0193),
    ([2, 1, 0, -1, 0, 0], -0.0179),
    ([2, 2, -3, 0, 0, 1], 0.0172),
    ([2, -2, 0, 2, 0, 0], 0.0160),
    ([2, -3, 2, 1, 0, 0], 0.0047),
    ([2, 1, -2, 1, 0, 0], -0.0047),
    ([2, -1, 0, 1, -1, 0], -0.0045),
    ([2, 3, 0, -1, 0, 0], 0.0045),
    ([2, 1, 0, 1, 0, 0], 0.0045),
    ([1, 1, 0, 0, 1, 0], 0.0500),
    ([1, -1, 0, 0, -1, 0], -0.0495),
    ([1, 2, 0, -1, 0, 0], 0.0206),
    ([1, 0, 0, 1, 0, 0], 0.0206),
    ([1, 3, 0, 0, 0, 0], 0.0113),
    ([1, -2, 2, -1, 0, 0], -0.0095),
    ([1, -2, 0, 1, -1, 0], -0.0095),
    ([1, -3, 2, 0, 0, 0], -0.0080),
    ([1, 0, 0, -1, 0, 0], 0.0074),
    ([1, 1, 0, 0, -1, 0], -0.0073),
    ([1, 3, 0, 0, 1, 0], 0.0072),
    ([1, 1, -3, 0, 0, 1], -0.0071),
    ([1, -3, 0, 2, 0, 0], -0.0066),
    ([1, 1, 2, 0, 0, 0], 0.0052),
    ([1, 0, 0, 1, 1, 0], 0.0041),
    ([1, 2, 0, -1, 1, 0], 0.0041),
    ([0, 0, 0, 0, 1, 0], 0.0279),
    ([0, 2, 0, 0, 1, 0], -0.0276),
    ([0, 3, 0, -1, 0, 0], -0.0128),
    ([0, 1, -2, 1, 0, 0], -0.0067),
    ([0, 2, -2, 0, 0, 0], -0.0058),
    ([0, 3, 0, -1, 1, 0], -0.0053),
    ([0, 0, 1, 0, 0, -1], -0.0049),
];

/// For the long-period, diurnal and semidiurnal species: the phase of a positive line, and the BLQ columns by
/// rising frequency.
const SPECIES: [(f64, &[usize]); 3] = [(PI, &[10, 9, 8]), (FRAC_PI_2, &[7, 5, 6, 4]), (0.0, &[2, 0, 1, 3])];

/// The displacement of a site, east, north and up.
pub fn ocean_loading_enu_m(time: GpsTime, site: &OceanLoadingSite) -> Vec3 {
    let arguments = TidalArguments::at(time);
    // The response varies smoothly with frequency, so each line is shared between the columns on either side of it.
    let mut forcing = [Complex::new(0.0, 0.0); 11];
    for (line, amplitude_m) in &LINES {
        let (phase_rad, columns) = SPECIES[line[0] as usize];
        let potential = Complex::from_polar(*amplitude_m, arguments.phase_rad(line) + phase_rad);
        let frequency = tidal_frequency_deg_h(line);
        let frequency_of = |column: usize| tidal_frequency_deg_h(&LINES[column].0);
        let upper = columns.partition_point(|&column| frequency_of(column) < frequency).clamp(1, columns.len() - 1);
        let (below, above) = (columns[upper - 1], columns[upper]);
        let share = ((frequency - frequency_of(below)) / (frequency_of(above) - frequency_of(below))).clamp(0.0, 1.0);
        forcing[below] += potential * (1.0 - share) / LINES[below].1.abs();
        forcing[above] += potential * share / LINES[above].1.abs();
    }
    let [up, west, south] = [0, 1, 2].map(|row| {
        let response = |column: usize| {
            Complex::from_polar(site.amplitude_m[row][column], -site.phase_lag_deg[row][column].to_radians())
        };
        forcing.iter().enumerate().map(|(column, forcing)| (forcing * response(column)).re).sum::<f64>()
    });
    Vec3::new(-west, -south, up)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The Reykjavik test case of the IERS program HARDISP, whose 342 lines add 2 % to this 38 mm tide.
    #[test]
    fn matches_the_iers_test_case() {
        let amplitude_mm = [
            [23.59, 14.81, 4.48, 4.19, 2.73, 0.33, 0.88, 0.05, 0.81, 0.34, 0.34],
            [5.14, 2.80, 0.89, 0.78, 1.06, 0.74, 0.35, 0.18, 0.04, 0.01, 0.03],
            [2.09, 0.77, 0.51, 0.21, 1.51, 0.66, 0.47, 0.19, 0.14, 0.08, 0.06],
        ];
        let site = OceanLoadingSite {
            station: "REYK".into(),
            longitude_latitude_deg: None,
            amplitude_m: amplitude_mm.map(|row| row.map(|millimetres| millimetres / 1000.0)),
            phase_lag_deg: [
                [78.5, 102.3, 76.3, 104.1, -52.0, -160.4, -52.6, -128.0, -174.8, -175.7, -178.1],
                [54.2, 93.8, 38.9, 96.9, 2.3, -12.5, 3.1, -31.6, -144.4, -122.6, -173.5],
                [156.2, -167.1, 141.9, -164.9, 155.9, 178.7, 155.6, -168.5, 177.7, 178.7, 179.7],
            ],
        };
        let midnight_utc: GpsTime = "2009-06-25T00:00:15".parse().unwrap();
        for (hour, [up, south, west]) in [
            (0.0, [-26.799, -0.581, -4.764]),
            (4.0, [37.534, 0.503, 6.044]),
            (8.0, [-1.916, 1.833, -3.916]),
            (13.0, [-13.621, -4.767, 1.911]),
            (23.0, [-37.657, 1.315, -8.472]),
        ] {
            let enu_mm = ocean_loading_enu_m(midnight_utc + hour * 3600.0, &site) * 1000.0;
            assert!((enu_mm - Vec3::new(-west, -south, up)).norm() < 0.8, "hour {hour}: {enu_mm}");
        }
    }
}
