//! Solid Earth tide and pole tide, after chapter 7 of the IERS Conventions (2010).

use super::astronomy::{Doodson, SunMoon, TidalArguments};
use crate::gnss::{Geodetic, GpsTime, Vec3};

const EARTH_RADIUS_M: f64 = 6_378_136.6;
const SUN_EARTH_MASS_RATIO: f64 = 332_946.048_2;
const MOON_EARTH_MASS_RATIO: f64 = 0.012_300_037_1;

/// Table 7.3a: radial in and out of phase, then transverse in and out of phase, in millimetres.
const DIURNAL_MM: [(Doodson, [f64; 4]); 11] = [
    ([1, -2, 0, 1, 0, 0], [-0.08, 0.0, -0.01, 0.01]),
    ([1, -1, 0, 0, -1, 0], [-0.10, 0.0, 0.0, 0.0]),
    ([1, -1, 0, 0, 0, 0], [-0.51, 0.0, -0.02, 0.03]),
    ([1, 0, 0, 1, 0, 0], [0.06, 0.0, 0.0, 0.0]),
    ([1, 1, -3, 0, 0, 1], [-0.06, 0.0, 0.0, 0.0]),
    ([1, 1, -2, 0, 0, 0], [-1.23, -0.07, 0.06, 0.01]),
    ([1, 1, 0, 0, -1, 0], [-0.22, 0.01, 0.01, 0.0]),
    ([1, 1, 0, 0, 0, 0], [12.0, -0.78, -0.67, -0.03]),
    ([1, 1, 0, 0, 1, 0], [1.73, -0.12, -0.10, 0.0]),
    ([1, 1, 1, 0, 0, -1], [-0.50, -0.01, 0.03, 0.0]),
    ([1, 1, 2, 0, 0, 0], [-0.11, 0.01, 0.01, 0.0]),
];

/// Table 7.3b, in the same order.
const LONG_PERIOD_MM: [(Doodson, [f64; 4]); 5] = [
    ([0, 0, 0, 0, 1, 0], [0.47, 0.16, 0.23, 0.07]),
    ([0, 0, 2, 0, 0, 0], [-0.20, -0.11, -0.12, -0.05]),
    ([0, 1, 0, -1, 0, 0], [-0.11, -0.09, -0.08, -0.04]),
    ([0, 2, 0, 0, 0, 0], [-0.13, -0.15, -0.11, -0.07]),
    ([0, 2, 0, 0, 1, 0], [-0.05, -0.06, -0.05, -0.03]),
];

/// The Earth-fixed displacement of a station. The permanent tide is kept in, as the ITRF requires.
pub fn solid_tide_m(time: GpsTime, bodies: &SunMoon, station_m: &Vec3) -> Vec3 {
    let Some(up) = station_m.try_normalize(1.0) else { return Vec3::zeros() };
    let place = geocentric(&up);
    let mut xyz_m = Vec3::zeros();
    let mut enu_m = frequency_dependence_enu_m(time, &place);
    for (body_m, mass_ratio) in [(bodies.sun_m, SUN_EARTH_MASS_RATIO), (bodies.moon_m, MOON_EARTH_MASS_RATIO)] {
        let parallax = EARTH_RADIUS_M / body_m.norm();
        let scale_m = mass_ratio * EARTH_RADIUS_M * parallax.powi(3);
        let direction = body_m.normalize();
        xyz_m += in_phase(&up, &direction, parallax) * scale_m;
        enu_m += anelastic_enu(&place, &geocentric(&direction)) * scale_m;
    }
    xyz_m + place.enu_rotation().tr_mul(&enu_m)
}

/// The tide formulas take latitudes on a sphere.
fn geocentric(unit: &Vec3) -> Geodetic {
    Geodetic { latitude_rad: unit.z.atan2(unit.xy().norm()), longitude_rad: unit.y.atan2(unit.x), height_m: 0.0 }
}

/// Equations 7.5 and 7.6: degrees 2 and 3.
fn in_phase(up: &Vec3, body: &Vec3, parallax: f64) -> Vec3 {
    let legendre = 1.5 * up.z * up.z - 0.5;
    let (h2, l2, h3, l3) = (0.6078 - 0.0006 * legendre, 0.0847 + 0.0002 * legendre, 0.292, 0.015);
    let cos = body.dot(up);
    let radial = h2 * (1.5 * cos * cos - 0.5) + parallax * h3 * (2.5 * cos * cos - 1.5) * cos;
    let transverse = 3.0 * l2 * cos + parallax * l3 * (7.5 * cos * cos - 1.5);
    up * radial + (body - up * cos) * transverse
}

/// Equations 7.8 to 7.11: the l⁽¹⁾ terms, and the lag of the diurnal and semidiurnal tides.
fn anelastic_enu(place: &Geodetic, body: &Geodetic) -> Vec3 {
    let (sin, cos) = place.latitude_rad.sin_cos();
    let (sin2, cos2) = (2.0 * place.latitude_rad).sin_cos();
    let hour_angle = place.longitude_rad - body.longitude_rad;
    let ((sin_h, cos_h), (sin_2h, cos_2h)) = (hour_angle.sin_cos(), (2.0 * hour_angle).sin_cos());
    let l_lag = -0.0007;

    let (h_lag, l1) = (-0.0025, 0.0012);
    let diurnal = Vec3::new(
        -1.5 * sin * (l_lag * cos_h - l1 * cos2 * sin_h),
        -1.5 * (l_lag * cos2 * sin_h + l1 * sin * sin * cos_h),
        -0.75 * h_lag * sin2 * sin_h,
    );
    let (h_lag, l1) = (-0.0022, 0.0024);
    let semidiurnal = Vec3::new(
        -1.5 * cos * (l_lag * cos_2h + l1 * sin * sin * sin_2h),
        0.75 * sin2 * (l_lag * sin_2h - l1 * cos_2h),
        -0.75 * h_lag * cos * cos * sin_2h,
    );
    diurnal * (2.0 * body.latitude_rad).sin() + semidiurnal * body.latitude_rad.cos().powi(2)
}

/// Equations 7.12 and 7.13: step 2.
fn frequency_dependence_enu_m(time: GpsTime, place: &Geodetic) -> Vec3 {
    let arguments = TidalArguments::at(time);
    let sin_lat = place.latitude_rad.sin();
    let (sin2, cos2) = (2.0 * place.latitude_rad).sin_cos();
    let diurnal = DIURNAL_MM.iter().map(|(line, [r_in, r_out, t_in, t_out])| {
        let (sin, cos) = (arguments.phase_rad(line) + place.longitude_rad).sin_cos();
        let east = (t_in * cos - t_out * sin) * sin_lat;
        Vec3::new(east, (t_in * sin + t_out * cos) * cos2, (r_in * sin + r_out * cos) * sin2)
    });
    let long_period = LONG_PERIOD_MM.iter().map(|(line, [r_in, r_out, t_in, t_out])| {
        let (sin, cos) = arguments.phase_rad(line).sin_cos();
        Vec3::new(0.0, (t_in * cos + t_out * sin) * sin2, (r_in * cos + r_out * sin) * (1.5 * sin_lat * sin_lat - 0.5))
    });
    diurnal.chain(long_period).sum::<Vec3>() * 1e-3
}

/// Equation 7.26, about the secular pole of the 2018 update.
pub fn pole_tide_enu_m(time: GpsTime, pole_arcsec: [f64; 2], place: &Geodetic) -> Vec3 {
    let years = time.decimal_year() - 2000.0;
    let m1 = pole_arcsec[0] - (0.0550 + 0.001_677 * years);
    let m2 = (0.3205 + 0.003_460 * years) - pole_arcsec[1];
    let (sin_lon, cos_lon) = place.longitude_rad.sin_cos();
    let (sin2, cos2) = (2.0 * place.latitude_rad).sin_cos();
    let towards_station = m1 * cos_lon + m2 * sin_lon;
    let east = 0.009 * place.latitude_rad.sin() * (m1 * sin_lon - m2 * cos_lon);
    Vec3::new(east, -0.009 * cos2 * towards_station, -0.033 * sin2 * towards_station)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The test cases of the IERS routine DEHANTTIDEINEL, which also has the lines under 0.05 mm.
    #[test]
    fn solid_tide_matches_the_iers_test_cases() {
        let cases = [
            (
                "2009-04-13T00:00:15",
                [4_075_578.385, 931_852.890, 4_801_570.154],
                [137_859_926_952.015, 54_228_127_881.435, 23_509_422_341.696],
                [-179_996_231.920, -312_468_450.132, -169_288_918.592],
                [0.077_004_2, 0.063_040_6, 0.055_165_7],
            ),
            (
                "2012-07-13T00:00:16",
                [1_112_189.660, -4_842_955.026, 3_985_352.284],
                [-54_537_460_436.236, 130_244_288_385.279, 56_463_429_031.600],
                [300_396_716.912, 243_238_281.451, 120_548_075.939],
                [-0.020_368_3, 0.056_582_5, -0.075_976_8],
            ),
        ];
        for (time, station, sun, moon, expected) in cases {
            let bodies = SunMoon { sun_m: sun.into(), moon_m: moon.into() };
            let error_m = solid_tide_m(time.parse().unwrap(), &bodies, &station.into()) - Vec3::from(expected);
            assert!(error_m.norm() < 1.5e-4, "{time}: {error_m}");
        }
    }

    /// A pole that moves towards a station lowers its centrifugal potential: 33 mm per arcsecond at 45°.
    #[test]
    fn a_station_sinks_when_the_pole_comes_towards_it() {
        let time = "2000-01-01".parse().unwrap();
        let at = |longitude_deg, pole| pole_tide_enu_m(time, pole, &Geodetic::from_degrees(45.0, longitude_deg, 0.0));
        assert!(at(10.0, [0.055, 0.3205]).norm() < 1e-9);
        assert!((at(0.0, [1.055, 0.3205]) - Vec3::new(0.0, 0.0, -0.033)).norm() < 1e-9);
        assert!((at(-90.0, [0.055, 1.3205]) - Vec3::new(0.0, 0.0, -0.033)).norm() < 1e-9);
    }
}
