//! Where the Sun and the Moon are, and the arguments of their tides.

use std::f64::consts::PI;

use nalgebra::{Matrix3, Rotation3};
use sofars::{eph, erst, fundargs, pnp};

use crate::gnss::{GpsTime, Vec3};

const ASTRONOMICAL_UNIT_M: f64 = 149_597_870_700.0;
const MJD_ZERO_JD: f64 = 2_400_000.5;
const J2000_MJD: f64 = 51_544.5;
const TT_MINUS_GPS_S: f64 = 51.184;

fn terrestrial_time_mjd(time: GpsTime) -> f64 {
    (time + TT_MINUS_GPS_S).mjd()
}

/// Greenwich mean sidereal time. UTC stands in for UT1, which turns the Earth by 14" at most.
fn sidereal_time_rad(time: GpsTime) -> f64 {
    erst::gmst06(MJD_ZERO_JD, (time - time.leap_seconds()).mjd(), MJD_ZERO_JD, terrestrial_time_mjd(time))
}

/// Earth-fixed positions, good to about an arcminute: 0.1 mm of tide.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SunMoon {
    pub sun_m: Vec3,
    pub moon_m: Vec3,
}

impl SunMoon {
    /// Nutation (under 20") and polar motion are left out.
    pub fn at(time: GpsTime) -> Self {
        const EARTH_MOON_BARYCENTRE: i32 = 3;
        let mjd = terrestrial_time_mjd(time);
        let precession = Matrix3::from(pnp::pmat06(MJD_ZERO_JD, mjd)).transpose();
        let to_earth_fixed = Rotation3::from_axis_angle(&Vec3::z_axis(), -sidereal_time_rad(time)) * precession;
        // The series fails only for a planet that does not exist.
        let earth_au = eph::plan94(MJD_ZERO_JD, mjd, EARTH_MOON_BARYCENTRE).map_or([1.0, 0.0, 0.0], |(pv, _)| pv[0]);
        Self {
            sun_m: to_earth_fixed * Vec3::from(earth_au) * -ASTRONOMICAL_UNIT_M,
            moon_m: to_earth_fixed * Vec3::from(eph::moon98(MJD_ZERO_JD, mjd)[0]) * ASTRONOMICAL_UNIT_M,
        }
    }
}

/// The multipliers of Doodson's arguments τ, s, h, p, N' and ps that define a tidal line.
pub(super) type Doodson = [i8; 6];

/// Doodson's arguments at one time.
pub(super) struct TidalArguments([f64; 6]);

impl TidalArguments {
    pub fn at(time: GpsTime) -> Self {
        let t = (terrestrial_time_mjd(time) - J2000_MJD) / 36_525.0;
        let node = fundargs::faom03(t);
        let s = fundargs::faf03(t) + node;
        let h = s - fundargs::fad03(t);
        Self([sidereal_time_rad(time) + PI - s, s, h, s - fundargs::fal03(t), -node, h - fundargs::falp03(t)])
    }

    pub fn phase_rad(&self, line: &Doodson) -> f64 {
        combine(line, &self.0)
    }
}

pub(super) fn tidal_frequency_deg_h(line: &Doodson) -> f64 {
    combine(line, &[14.492_052_1, 0.549_016_5, 0.041_068_6, 0.004_641_8, 0.002_206_4, 0.000_002])
}

fn combine(line: &Doodson, arguments: &[f64; 6]) -> f64 {
    line.iter().zip(arguments).map(|(&multiplier, argument)| f64::from(multiplier) * argument).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gnss::Geodetic;

    /// NASA's catalogue puts the greatest eclipse of 8 April 2024 at 18:17:20 UT, 25.29° N, 104.14° W.
    #[test]
    fn the_moon_covers_the_sun_where_the_eclipse_was_seen() {
        let SunMoon { sun_m, moon_m } = SunMoon::at("2024-04-08T18:17:38".parse().unwrap());
        let place = Geodetic::from_degrees(25.29, -104.138, 0.0).xyz();
        assert!((sun_m - place).angle(&(moon_m - place)).to_degrees() * 3600.0 < 60.0);
        assert!((sun_m.norm() / ASTRONOMICAL_UNIT_M - 1.0015).abs() < 1e-4);
    }
}
