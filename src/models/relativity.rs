//! Relativistic terms, after chapters 10 and 11 of the IERS Conventions (2010).

use crate::gnss::{EARTH_GM_M3_S2, SPEED_OF_LIGHT_M_S, Vec3};

/// What the eccentricity of an orbit does to its clock, as a length to add to the range.
pub fn relativity_m(position_m: &Vec3, velocity_m_s: &Vec3) -> f64 {
    2.0 * position_m.dot(velocity_m_s) / SPEED_OF_LIGHT_M_S
}

/// The delay of the signal in the Earth's gravity field.
pub fn shapiro_m(satellite_m: &Vec3, receiver_m: &Vec3) -> f64 {
    let (radii_m, range_m) = (satellite_m.norm() + receiver_m.norm(), (satellite_m - receiver_m).norm());
    // The floor keeps it finite for a cold start at the geocentre.
    2.0 * EARTH_GM_M3_S2 / SPEED_OF_LIGHT_M_S.powi(2) * ((radii_m + range_m) / (radii_m - range_m).max(1.0)).ln()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// IS-GPS-200 gives the clock term as F e √a sin E, with F = -4.442807633e-10 s/√m.
    #[test]
    fn the_clock_term_equals_its_keplerian_form() {
        let (a, e, anomaly) = (26_560e3_f64, 0.02_f64, 1.0_f64);
        let b = a * (1.0 - e * e).sqrt();
        let rate = (EARTH_GM_M3_S2 / a.powi(3)).sqrt() / (1.0 - e * anomaly.cos());
        let position = Vec3::new(a * (anomaly.cos() - e), b * anomaly.sin(), 0.0);
        let velocity = Vec3::new(-a * anomaly.sin(), b * anomaly.cos(), 0.0) * rate;
        let clock_s = -4.442_807_633e-10 * e * a.sqrt() * anomaly.sin();
        assert!((relativity_m(&position, &velocity) + clock_s * SPEED_OF_LIGHT_M_S).abs() < 1e-5);
    }

    /// Zhu and Groten (1988): 12.7 mm for a GPS satellite at the zenith and 18.7 mm at the horizon.
    #[test]
    fn shapiro_delay_has_its_published_range() {
        let receiver = Vec3::new(6_378e3, 0.0, 0.0);
        assert!((shapiro_m(&Vec3::new(26_560e3, 0.0, 0.0), &receiver) - 0.0127).abs() < 1e-4);
        assert!((shapiro_m(&Vec3::new(6_378e3, 25_783e3, 0.0), &receiver) - 0.0187).abs() < 1e-4);
    }
}
