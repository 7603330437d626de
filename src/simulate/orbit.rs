//! The nominal constellations, as Keplerian orbits whose nodes drift.

use std::f64::consts::TAU;

use nalgebra::Rotation3;

use super::random::Random;
use crate::gnss::{EARTH_GM_M3_S2, EARTH_ROTATION_RAD_S, Geodetic, GpsTime, System, Vec3};

const EARTH_J2: f64 = 1.082_63e-3;

/// A Walker constellation.
struct Layout {
    planes: u8,
    slots: u8,
    first_prn: u8,
    semi_major_axis_m: f64,
    inclination_deg: f64,
    eccentricity: f64,
}

fn layout(system: System) -> Layout {
    let (planes, slots, first_prn, semi_major_axis_km, inclination_deg, eccentricity) = match system {
        System::Galileo => (3, 8, 1, 29_599.8, 56.0, 0.0003),
        System::Gps => (6, 5, 1, 26_559.7, 55.0, 0.008),
        System::BeiDou => (3, 8, 19, 27_906.1, 55.0, 0.0007),
        System::Qzss => (3, 1, 2, 42_164.2, 41.0, 0.075),
        System::Glonass => (3, 8, 1, 25_508.0, 64.8, 0.001),
    };
    Layout { planes, slots, first_prn, semi_major_axis_m: semi_major_axis_km * 1e3, inclination_deg, eccentricity }
}

/// Elements at an epoch, in metres and radians.
#[derive(Clone, Copy, Debug)]
pub struct Orbit {
    pub epoch: GpsTime,
    pub semi_major_axis: f64,
    pub eccentricity: f64,
    pub inclination: f64,
    /// The Earth-fixed longitude of the ascending node.
    pub node: f64,
    pub perigee: f64,
    pub mean_anomaly: f64,
}

impl Orbit {
    /// PRNs and orbits of a system. They do not depend on the seed, so every scenario of a date has the same sky.
    pub fn constellation(system: System) -> Vec<(u8, Self)> {
        let layout = layout(system);
        let count = layout.planes * layout.slots;
        let mut random = Random::new(0, system);
        let first_node = random.uniform(0.0, TAU);
        let orbit = |index: u8| {
            let (plane, slot) = (f64::from(index / layout.slots), f64::from(index % layout.slots));
            let node = first_node + TAU * plane / f64::from(layout.planes);
            let (perigee, latitude_argument) = match system {
                // One figure of eight over 139° east, with the apogee in the north.
                System::Qzss => (0.75 * TAU, 139f64.to_radians() - node),
                _ => (random.uniform(0.0, TAU), TAU * (slot / f64::from(layout.slots) + plane / f64::from(count))),
            };
            let orbit = Self {
                epoch: GpsTime::from_week(2303, 0.0),
                semi_major_axis: layout.semi_major_axis_m,
                eccentricity: layout.eccentricity * random.uniform(0.9, 1.1),
                inclination: (layout.inclination_deg + random.normal(0.5)).to_radians(),
                node,
                perigee,
                mean_anomaly: latitude_argument - perigee + random.normal(0.02),
            };
            (layout.first_prn + index, orbit)
        };
        (0..count).map(orbit).collect()
    }

    pub fn mean_motion_rad_s(&self) -> f64 {
        (EARTH_GM_M3_S2 / self.semi_major_axis.powi(3)).sqrt()
    }

    pub fn period_s(&self) -> f64 {
        TAU / self.mean_motion_rad_s()
    }

    /// The regression of the node that the Earth's flattening causes.
    pub fn node_rate_rad_s(&self) -> f64 {
        let ratio = Geodetic::SEMI_MAJOR_AXIS_M / self.semi_major_axis;
        -1.5 * EARTH_J2 * ratio * ratio * self.mean_motion_rad_s() * self.inclination.cos()
    }

    /// The same orbit with its elements at another epoch.
    pub fn at(&self, epoch: GpsTime) -> Self {
        let elapsed_s = epoch - self.epoch;
        Self {
            epoch,
            node: (self.node + (self.node_rate_rad_s() - EARTH_ROTATION_RAD_S) * elapsed_s).rem_euclid(TAU),
            mean_anomaly: (self.mean_anomaly + self.mean_motion_rad_s() * elapsed_s).rem_euclid(TAU),
            ..*self
        }
    }

    /// The Earth-fixed position at the epoch.
    pub fn position_m(&self) -> Vec3 {
        let e = self.eccentricity;
        let newton =
            |anomaly: f64, _| anomaly - (anomaly - e * anomaly.sin() - self.mean_anomaly) / (1.0 - e * anomaly.cos());
        let (sin, cos) = (0..5).fold(self.mean_anomaly, newton).sin_cos();
        let in_plane = self.semi_major_axis * Vec3::new(cos - e, (1.0 - e * e).sqrt() * sin, 0.0);
        let about_z = |angle| Rotation3::from_axis_angle(&Vec3::z_axis(), angle);
        let tilt = Rotation3::from_axis_angle(&Vec3::x_axis(), self.inclination);
        about_z(self.node) * tilt * about_z(self.perigee) * in_plane
    }

    /// The Earth-fixed normal of the orbital plane at the epoch.
    pub fn normal(&self) -> Vec3 {
        let (sin, cos) = self.inclination.sin_cos();
        Vec3::new(sin * self.node.sin(), -sin * self.node.cos(), cos)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Galileo repeats its ground track after 17 revolutions in 10 sidereal days.
    #[test]
    fn galileo_has_its_published_period() {
        let constellation = Orbit::constellation(System::Galileo);
        let orbit = constellation[0].1;
        assert_eq!(constellation.len(), 24);
        assert!((17.0 * orbit.period_s() / 86_164.1 - 10.0).abs() < 0.002);
        assert!(orbit.position_m().dot(&orbit.normal()).abs() < 1e-6);
    }
}
