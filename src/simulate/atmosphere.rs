//! The ionosphere, and what the troposphere adds to its a-priori model.

use std::f64::consts::TAU;

use super::random::{Random, Wave};
use crate::gnss::{Band, GpsTime, Vec3};

/// A thin shell with a bulge under the afternoon Sun and travelling disturbances, shared by all stations.
pub struct Ionosphere {
    scale: f64,
    start: GpsTime,
    /// Each wave with its slowness vector in seconds per metre.
    disturbances: [(Wave, Vec3); 3],
}

impl Ionosphere {
    const SHELL_RADIUS_M: f64 = 6_371e3 + 450e3;
    const NIGHT_TECU: f64 = 6.0;
    const BULGE_TECU: f64 = 34.0;

    pub fn new(seed: u64, scale: f64, start: GpsTime) -> Self {
        let mut random = Random::new(seed, "ionosphere");
        let disturbances = [(0.004, 1100.0, 150.0), (0.008, 2300.0, 250.0), (0.02, 6100.0, 500.0)];
        let disturbances = disturbances.map(|(share, period_s, speed_m_s)| {
            let direction = Vec3::from_fn(|_, _| random.normal(1.0)).normalize();
            (Wave::new(share, period_s, &mut random), direction / speed_m_s)
        });
        Self { scale, start, disturbances }
    }

    /// The slant content along the ray from a receiver to a satellite.
    pub fn slant_tecu(&self, time: GpsTime, receiver_m: &Vec3, satellite_m: &Vec3) -> f64 {
        let ray = (satellite_m - receiver_m).normalize();
        let along = receiver_m.dot(&ray);
        let chord = (along * along + Self::SHELL_RADIUS_M.powi(2) - receiver_m.norm_squared()).sqrt();
        let pierce_point = receiver_m + ray * (chord - along);

        // The bulge stands over the equator at 14 h local time.
        let (sin, cos) = (TAU * (14.0 / 24.0 - time.seconds_of_day() / 86_400.0)).sin_cos();
        let nearness = 0.5 + 0.5 * (pierce_point.x * cos + pierce_point.y * sin) / Self::SHELL_RADIUS_M;
        let seconds = time - self.start;
        let ripple: f64 = self.disturbances.iter().map(|(wave, slow)| wave.at(seconds - slow.dot(&pierce_point))).sum();
        let vertical = (Self::NIGHT_TECU + Self::BULGE_TECU * nearness.powi(3)) * (1.0 + ripple);
        self.scale * vertical * Self::SHELL_RADIUS_M / chord
    }

    /// The first-order delay of a band's code, and advance of its phase.
    pub fn delay_m(slant_tecu: f64, band: Band) -> f64 {
        40.3e16 * slant_tecu / band.frequency_hz().powi(2)
    }
}

/// The wet delay over one station beyond its a-priori value, and its tilt.
pub struct Weather {
    offset_m: f64,
    /// Amplitudes grow with the root of the period, as in a random walk.
    zenith: [Wave; 5],
    gradient_east_north: [Wave; 2],
}

impl Weather {
    pub fn new(scale: f64, random: &mut Random) -> Self {
        let offset_m = random.uniform(-0.03, 0.06) * scale;
        let zenith = [1300.0, 3700.0, 11_000.0, 31_000.0, 97_000.0]
            .map(|period_s: f64| Wave::new(2.5e-5 * period_s.sqrt() * scale, period_s, random));
        let gradient_east_north = [53_000.0, 71_000.0].map(|period_s| Wave::new(3e-4 * scale, period_s, random));
        Self { offset_m, zenith, gradient_east_north }
    }

    /// The zenith delay and the gradients east and north.
    pub fn at(&self, seconds: f64) -> [f64; 3] {
        let [east, north] = self.gradient_east_north.map(|wave| wave.at(seconds));
        [self.offset_m + self.zenith.iter().map(|wave| wave.at(seconds)).sum::<f64>(), east, north]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gnss::{Geodetic, System};

    #[test]
    fn the_ionosphere_is_thickest_in_the_afternoon_and_at_the_horizon() {
        let midnight = GpsTime::from_week(2303, 0.0);
        let ionosphere = Ionosphere::new(1, 1.0, midnight);
        let receiver = Geodetic::default().xyz();
        let tecu = |hour: f64, ray: Vec3| ionosphere.slant_tecu(midnight + hour * 3600.0, &receiver, &(receiver + ray));
        assert!((tecu(14.0, Vec3::x()) - 40.0).abs() < 2.0 && (tecu(2.0, Vec3::x()) - 6.0).abs() < 0.5);
        assert!((2.4..3.0).contains(&(tecu(14.0, Vec3::z()) / tecu(14.0, Vec3::x()))));
        // One TECU delays L1 by 16.2 cm.
        assert!((Ionosphere::delay_m(1.0, System::Gps.clock_pair()[0]) - 0.162).abs() < 1e-3);
    }
}
