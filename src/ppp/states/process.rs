//! What the families' noise models have in common.

use crate::kalman::{Kalman, StateId};

/// For states that the first observations determine.
pub const UNKNOWN_SIGMA_M: f64 = 60.0;

/// How long the states of a lost signal are kept for a slip repair.
pub const PATIENCE_S: f64 = 600.0;

/// A first-order Gauss-Markov process.
#[derive(Clone, Copy, Debug)]
pub struct Markov {
    pub sigma_m: f64,
    pub correlation_time_s: f64,
}

impl Markov {
    pub fn propagate(self, filter: &mut Kalman, id: StateId, elapsed_s: f64) {
        let factor = (-elapsed_s / self.correlation_time_s).exp();
        filter.propagate(id, factor, self.sigma_m.powi(2) * (1.0 - factor * factor));
    }

    /// The random walk that it resembles over short times.
    pub fn walk_m2_s(self) -> f64 {
        2.0 * self.sigma_m.powi(2) / self.correlation_time_s
    }
}
