//! The marker's position: constant while the antenna stands, and otherwise new at each epoch.

use super::process::UNKNOWN_SIGMA_M;
use crate::gnss::Vec3;
use crate::kalman::{Kalman, StateId};

/// For a position that is given.
pub const KNOWN_SIGMA_M: f64 = 1e-3;

#[derive(Clone, Copy, Debug)]
pub struct Position {
    pub xyz: [StateId; 3],
}

impl Position {
    pub fn new(filter: &mut Kalman) -> Self {
        Self { xyz: [(); 3].map(|()| filter.add(0.0, UNKNOWN_SIGMA_M)) }
    }

    /// Forgets where the marker was. It is now just at `marker_m` if that `is_known`, and otherwise near it.
    ///
    /// The point comes from the same codes that follow, with this `pdop`. So the sigma must be far wider than what they
    /// give, or in poor geometry the point would be reported with the sigma that was only assumed for it.
    pub fn restart(&self, filter: &mut Kalman, marker_m: &Vec3, is_known: bool, pdop: f64) {
        const CODE_ERROR_M: f64 = 20.0;
        let sigma_m = if is_known { KNOWN_SIGMA_M } else { UNKNOWN_SIGMA_M.max(CODE_ERROR_M * pdop) };
        self.xyz.into_iter().zip(marker_m).for_each(|(id, &value)| filter.reset(id, value, sigma_m));
    }
}
