//! The one place that decides whether a position is fixed.

use nalgebra::Matrix3;

use crate::ppp::solution::Status;

/// Fewer narrow lanes than unknowns of position and troposphere cannot check each other.
pub const FEWEST_NARROW_LANES: usize = 4;

/// What speaks for and against an epoch's integers.
#[derive(Clone, Copy, Debug)]
pub struct Evidence {
    pub narrow_lanes: usize,
    /// Those among them that have had the same integer for half a minute.
    pub steady_lanes: usize,
    /// Narrow lanes that are precise but far from an integer.
    pub misfits: usize,
    /// So many lanes have misfit in the last minutes that the others may fit by chance.
    pub is_bad_spell: bool,
}

impl Evidence {
    /// Whether the observations speak against the integers, as opposed to being too few.
    pub fn is_contradicted(&self) -> bool {
        self.is_bad_spell || self.narrow_lanes < 4 * self.misfits
    }

    /// With fewer than two lanes to spare, one bad lane can hide among wrong integers, so time must vouch for them.
    pub fn suffices(&self) -> bool {
        let is_redundant = self.narrow_lanes >= FEWEST_NARROW_LANES + 2 || self.steady_lanes >= FEWEST_NARROW_LANES;
        is_redundant && !self.is_contradicted()
    }
}

/// What a covariance is multiplied by where the float solution's must be by `variance_factor`. Integers take out
/// the slow errors that drive a float position, so only a gross misfit widens a fixed one.
pub fn widening(variance_factor: f64, is_fixed: bool) -> f64 {
    if is_fixed { (0.25 * variance_factor).max(1.0) } else { variance_factor }
}

/// Integers determine a position only if they leave it precise; a few in poor geometry do not.
pub fn status(unfixed: Status, integers_suffice: bool, covariance_enu: &Matrix3<f64>) -> Status {
    // An error of 6 cm, which would make the label wrong, is then nearly four sigmas.
    const HORIZONTAL_SIGMA_M: f64 = 0.016;
    const VERTICAL_SIGMA_M: f64 = 0.05;
    let is_precise = covariance_enu[(0, 0)] + covariance_enu[(1, 1)] < HORIZONTAL_SIGMA_M.powi(2)
        && covariance_enu[(2, 2)] < VERTICAL_SIGMA_M.powi(2);
    if integers_suffice && is_precise { Status::Fixed } else { unfixed }
}
