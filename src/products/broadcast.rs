//! Broadcast orbits, clocks and ionosphere.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

use nalgebra::Rotation3;

use crate::formats::records::{Ephemeris, NavigationFile};
use crate::gnss::{
    EARTH_GM_M3_S2, EARTH_ROTATION_RAD_S, Geodetic, GpsTime, LookAngles, Metres, Satellite, System, Vec3,
};

const GPS_MINUS_BEIDOU_TIME_S: f64 = 14.0;

/// The contents of navigation files.
#[derive(Clone, Debug, Default)]
pub struct Broadcast {
    /// In the order of their reference times.
    ephemerides: BTreeMap<Satellite, Vec<Ephemeris>>,
    /// Each file's coefficients, with the median time of its ephemerides.
    klobuchar: Vec<(GpsTime, [[f64; 4]; 2])>,
    channels: Vec<(Satellite, GpsTime, i8)>,
}

impl Broadcast {
    pub fn new(files: Vec<NavigationFile>) -> Self {
        let mut broadcast = Self::default();
        for mut file in files {
            broadcast.channels.append(&mut file.channels);
            file.ephemerides.sort_by_key(|ephemeris| ephemeris.toe);
            let time = file.ephemerides.get(file.ephemerides.len() / 2).map(|ephemeris| ephemeris.toe);
            broadcast.klobuchar.extend(file.klobuchar.map(|coefficients| (time.unwrap_or_default(), coefficients)));
            for ephemeris in file.ephemerides.into_iter().filter(is_an_orbit) {
                broadcast.ephemerides.entry(ephemeris.satellite).or_default().push(ephemeris);
            }
        }
        broadcast.ephemerides.values_mut().for_each(|series| series.sort_by_key(|ephemeris| ephemeris.toe));
        broadcast
    }

    pub fn ephemerides(&self) -> impl Iterator<Item = &Ephemeris> {
        self.ephemerides.values().flatten()
    }

    /// A GLONASS satellite's frequency channel, from the nearest record within a day.
    pub fn channel(&self, satellite: Satellite, time: GpsTime) -> Option<i8> {
        let near = self.channels.iter().filter(|own| own.0 == satellite && (own.1 - time).abs() < 86_400.0);
        Some(near.min_by_key(|own| (own.1 - time).abs() as u64)?.2)
    }

    /// The nearest healthy ephemeris that is valid at a time. Galileo's F/NAV goes before its I/NAV, since its clock
    /// refers to the same bands as precise clocks do.
    pub fn ephemeris(&self, satellite: Satellite, time: GpsTime) -> Option<&Ephemeris> {
        // Galileo's elements are fitted to the hours after their reference time, and decay quickly before it.
        let (before_s, after_s) = match satellite.system {
            System::Galileo => (1_800.0, 14_400.0),
            _ => (7_201.0, 7_201.0),
        };
        let series = self.ephemerides.get(&satellite)?;
        let first = series.partition_point(|ephemeris| time - ephemeris.toe > after_s);
        let valid = series[first..].iter().take_while(|ephemeris| ephemeris.toe - time <= before_s);
        let cost_s = |ephemeris: &&Ephemeris| (time - ephemeris.toe).abs() + if ephemeris.inav { 7_200.0 } else { 0.0 };
        valid.filter(|ephemeris| ephemeris.healthy).min_by(|a, b| cost_s(a).total_cmp(&cost_s(b)))
    }

    /// The slant delay on L1 by IS-GPS-200, section 20.3.3.5.2.5, whose angles are in semicircles.
    pub fn klobuchar_m(&self, time: GpsTime, place: &Geodetic, look: LookAngles) -> Option<Metres> {
        let (_, [alpha, beta]) = self.klobuchar.iter().min_by_key(|(of, _)| (time - *of).abs() as u64)?;
        let elevation = look.elevation_rad.max(0.0) / PI;
        let earth_angle = 0.0137 / (elevation + 0.11) - 0.022;
        let latitude = (place.latitude_rad / PI + earth_angle * look.azimuth_rad.cos()).clamp(-0.416, 0.416);
        let longitude = place.longitude_rad / PI + earth_angle * look.azimuth_rad.sin() / (latitude * PI).cos();
        let geomagnetic_latitude = latitude + 0.064 * ((longitude - 1.617) * PI).cos();
        let cubic = |terms: &[f64; 4]| terms.iter().rfold(0.0, |sum, term| sum * geomagnetic_latitude + term);
        let local_time_s = (43_200.0 * longitude + time.seconds_of_day()).rem_euclid(86_400.0);
        let x = TAU * (local_time_s - 50_400.0) / cubic(beta).max(72_000.0);
        let daylight = if x.abs() < 1.57 { 1.0 - x * x / 2.0 + x.powi(4) / 24.0 } else { 0.0 };
        let obliquity = 1.0 + 16.0 * (0.53 - elevation).powi(3);
        Some(Metres::from_nanoseconds(obliquity * (5.0 + 1e9 * cubic(alpha).max(0.0) * daylight)))
    }
}

/// Receivers log empty and garbled messages too.
fn is_an_orbit(ephemeris: &Ephemeris) -> bool {
    (4_000.0..7_000.0).contains(&ephemeris.sqrt_a) && (0.0..0.5).contains(&ephemeris.e)
}

/// Earth-fixed position and velocity of the antenna, and the clock offset in seconds without the relativistic term.
pub fn broadcast_state(ephemeris: &Ephemeris, time: GpsTime) -> (Vec3, Vec3, f64) {
    let since_toe_s = time - ephemeris.toe;
    let velocity_m_s = position_m(ephemeris, since_toe_s + 0.5) - position_m(ephemeris, since_toe_s - 0.5);
    let clock_s = ephemeris.clock.iter().rfold(0.0, |sum, term| sum * (time - ephemeris.toc) + term);
    (position_m(ephemeris, since_toe_s), velocity_m_s, clock_s)
}

/// IS-GPS-200, table 20-IV, with each system's own constants.
fn position_m(elements: &Ephemeris, since_toe_s: f64) -> Vec3 {
    let Satellite { system, prn } = elements.satellite;
    let (gm, earth_rate, toe) = match system {
        System::Galileo => (EARTH_GM_M3_S2, EARTH_ROTATION_RAD_S, elements.toe),
        System::BeiDou => (EARTH_GM_M3_S2, 7.292_115e-5, elements.toe - GPS_MINUS_BEIDOU_TIME_S),
        _ => (3.986_005e14, EARTH_ROTATION_RAD_S, elements.toe),
    };
    let (a, e) = (elements.sqrt_a.powi(2), elements.e);
    let mean_anomaly = elements.m0 + ((gm / a.powi(3)).sqrt() + elements.delta_n) * since_toe_s;
    let newton = |anomaly: f64, _| anomaly - (anomaly - e * anomaly.sin() - mean_anomaly) / (1.0 - e * anomaly.cos());
    let (sin_e, cos_e) = (0..4).fold(mean_anomaly, newton).sin_cos();
    let latitude = ((1.0 - e * e).sqrt() * sin_e).atan2(cos_e - e) + elements.omega;
    let (sin2, cos2) = (2.0 * latitude).sin_cos();
    let latitude = latitude + elements.cus * sin2 + elements.cuc * cos2;
    let radius_m = a * (1.0 - e * cos_e) + elements.crs * sin2 + elements.crc * cos2;
    let inclination = elements.i0 + elements.i_dot * since_toe_s + elements.cis * sin2 + elements.cic * cos2;
    let node = elements.omega0 + elements.omega_dot * since_toe_s - earth_rate * toe.seconds_of_week();

    let about_x = |angle| Rotation3::from_axis_angle(&Vec3::x_axis(), angle);
    let about_z = |angle| Rotation3::from_axis_angle(&Vec3::z_axis(), angle);
    let in_plane_m = Vec3::new(latitude.cos(), latitude.sin(), 0.0) * radius_m;
    let mut at_toe_m = about_z(node) * (about_x(inclination) * in_plane_m);
    // BeiDou's geostationary elements refer to a plane tilted by 5°, where their node is well defined.
    if system == System::BeiDou && !(6..59).contains(&prn) {
        at_toe_m = about_x(5_f64.to_radians()) * at_toe_m;
    }
    about_z(-earth_rate * since_toe_s) * at_toe_m
}
