//! What the a-priori troposphere misses: wet delay at the zenith, and gradients.

use super::process::Markov;
use crate::kalman::{Kalman, StateId};

/// The error of the a-priori zenith delay, and its random walk per root second.
const WET_DELAY_SIGMA_M: f64 = 0.1;
const WET_DELAY_WALK_M: f64 = 1e-4;

/// Twice a calm day's gradients, since a front brings 3 mm.
const GRADIENT: Markov = Markov { sigma_m: 0.0013, correlation_time_s: 10_800.0 };

#[derive(Clone, Copy, Debug)]
pub struct Troposphere {
    pub wet_delay: StateId,
    /// East and north.
    pub gradients: [StateId; 2],
}

impl Troposphere {
    pub fn new(filter: &mut Kalman) -> Self {
        let wet_delay = filter.add(0.0, WET_DELAY_SIGMA_M);
        Self { wet_delay, gradients: [(); 2].map(|()| filter.add(0.0, GRADIENT.sigma_m)) }
    }

    pub fn predict(&self, filter: &mut Kalman, elapsed_s: f64) {
        filter.propagate(self.wet_delay, 1.0, WET_DELAY_WALK_M.powi(2) * elapsed_s);
        self.gradients.into_iter().for_each(|id| GRADIENT.propagate(filter, id, elapsed_s));
    }
}
