//! Carrier phase wind-up (Wu et al. 1993).

use std::f64::consts::TAU;

use nalgebra::Matrix3;

use super::BodyAxes;
use crate::gnss::{Cycles, Vec3};

/// The cycles to subtract from the observed phase on every band, for a level antenna that points north.
///
/// The result lies within half a cycle of `previous`, or of zero.
pub fn wind_up(
    axes: &BodyAxes,
    satellite_to_receiver_unit: &Vec3,
    enu_rotation: &Matrix3<f64>,
    previous: Option<Cycles>,
) -> Cycles {
    let k = satellite_to_receiver_unit;
    let (north, west) = (enu_rotation.row(1).transpose(), -enu_rotation.row(0).transpose());
    let satellite_dipole = axes.x - k * k.dot(&axes.x) - k.cross(&axes.y);
    let receiver_dipole = north - k * k.dot(&north) + k.cross(&west);
    let angle_rad = k.dot(&satellite_dipole.cross(&receiver_dipole)).atan2(satellite_dipole.dot(&receiver_dipole));
    let previous = previous.unwrap_or_default();
    previous + (Cycles(angle_rad / TAU) - previous).fraction()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_turn_of_a_satellite_overhead_is_one_cycle() {
        let down = -Vec3::z();
        let mut cycles = None;
        for step in 0..=20 {
            let turns = f64::from(step) / 10.0;
            // From north towards east: a right-handed turn about the signal's direction.
            let x = Vec3::new((turns * TAU).sin(), (turns * TAU).cos(), 0.0);
            let now = wind_up(&BodyAxes { x, y: down.cross(&x), z: down }, &down, &Matrix3::identity(), cycles);
            assert!((now.0 + turns).abs() < 1e-12);
            cycles = Some(now);
        }
    }
}
