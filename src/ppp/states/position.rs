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

    /// Forgets where the marker was. It is now near `marker_m`, or just there if that `is_known`.
    pub fn restart(&self, filter: &mut Kalman, marker_m: &Vec3, is_known: bool) {
        let sigma_m = if is_known { KNOWN_SIGMA_M } else { UNKNOWN_SIGMA_M };
        self.xyz.into_iter().zip(marker_m).for_each(|(id, &value)| filter.reset(id, value, sigma_m));
    }
}
