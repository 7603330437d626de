//! Broadcast ephemerides: the true orbits and clocks, with errors of the size that each system shows.

use std::f64::consts::{PI, TAU};

use super::antennas::satellite_offset_m;
use super::random::Random;
use super::spacecraft::Spacecraft;
use crate::formats::records::Ephemeris;
use crate::gnss::{EARTH_GM_M3_S2, EARTH_ROTATION_RAD_S, GpsTime, SPEED_OF_LIGHT_M_S, Span, System};

/// One ephemeris for each full hour in `span`.
pub fn ephemerides(seed: u64, spacecraft: &Spacecraft, span: Span) -> impl Iterator<Item = Ephemeris> {
    let first = span.start.start_of_day() + (span.start.seconds_of_day() / 3600.0).ceil() * 3600.0;
    let hours = (0..).map(move |hour| first + f64::from(hour) * 3600.0).take_while(move |&hour| hour < span.end);
    hours.map(move |hour| ephemeris(seed, spacecraft, hour))
}

fn ephemeris(seed: u64, spacecraft: &Spacecraft, hour: GpsTime) -> Ephemeris {
    let satellite = spacecraft.satellite;
    let system = satellite.system;
    // Each interface document has constants of its own, and BeiDou time runs 14 s behind.
    let (gm, earth_rotation, lag_s) = match system {
        System::Galileo => (EARTH_GM_M3_S2, EARTH_ROTATION_RAD_S, 0.0),
        System::Gps | System::Qzss | System::Glonass => (3.986_005e14, EARTH_ROTATION_RAD_S, 0.0),
        System::BeiDou => (EARTH_GM_M3_S2, 7.292_115e-5, 14.0),
    };
    let toe = hour + lag_s;
    let orbit = spacecraft.orbit.at(toe);

    // The range error is about 0.25 m for Galileo and twice that for the others. Most of it outlasts an upload.
    let size_m = if system == System::Galileo { 0.2 } else { 0.4 };
    let mut lasting = Random::new(seed, format_args!("{satellite} broadcast"));
    let mut fresh = Random::new(seed, format_args!("{satellite} broadcast {hour}"));
    let mut error_m = |scale: f64| lasting.normal(0.9 * scale * size_m) + fresh.normal(0.4 * scale * size_m);

    // Broadcast orbits are those of the antenna, not of the centre of mass.
    let a = orbit.semi_major_axis - satellite_offset_m(system) + error_m(0.5);
    let signed = |angle: f64| (angle + PI).rem_euclid(TAU) - PI;
    let code_bias_s = |index| system.band(index).map_or(0.0, |band| spacecraft.code_bias(band).0 / SPEED_OF_LIGHT_M_S);
    let group_delay_s = |index| {
        let factor = system.band(index).map_or(0.0, |band| band.ionosphere_factor());
        (code_bias_s(0) - code_bias_s(index)) / (1.0 - factor)
    };
    // What the broadcast clock's own signals lag by: B3I alone for BeiDou, E1/E5b for Galileo's I/NAV.
    let (clock_signal_bias_s, group_delays_s) = match system {
        System::Galileo => (code_bias_s(0) - group_delay_s(2), [group_delay_s(1), group_delay_s(2)]),
        System::Gps | System::Qzss | System::Glonass => (0.0, [group_delay_s(1), 0.0]),
        System::BeiDou => (code_bias_s(1), [0, 2].map(|index| code_bias_s(index) - code_bias_s(1))),
    };
    let offset_s = spacecraft.clock_s(toe) - clock_signal_bias_s + error_m(1.0) / SPEED_OF_LIGHT_M_S;
    let drift = (spacecraft.clock_s(toe + 900.0) - spacecraft.clock_s(toe - 900.0)) / 1800.0;
    Ephemeris {
        satellite,
        toc: toe,
        toe,
        clock: [offset_s, drift, 0.0],
        sqrt_a: a.sqrt(),
        e: orbit.eccentricity,
        m0: signed(orbit.mean_anomaly + error_m(2.0) / a),
        delta_n: orbit.mean_motion_rad_s() - (gm / a.powi(3)).sqrt(),
        omega0: signed(orbit.node + earth_rotation * hour.seconds_of_week() + error_m(1.0) / a),
        omega_dot: orbit.node_rate_rad_s() + earth_rotation - EARTH_ROTATION_RAD_S,
        omega: signed(orbit.perigee),
        i0: orbit.inclination + error_m(1.0) / a,
        i_dot: 0.0,
        cuc: 0.0,
        cus: 0.0,
        crc: error_m(0.3),
        crs: error_m(0.3),
        cic: 0.0,
        cis: 0.0,
        healthy: true,
        group_delays_s,
        inav: system == System::Galileo,
    }
}
