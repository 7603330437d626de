//! An error of the time tags that the receiver clock does not explain. It adds the range rate times the error.

use crate::kalman::{Kalman, StateId};

/// Trusted tags get a prior that is too tight to move any range by 0.1 mm.
const TRUSTED_SIGMA_S: f64 = 1e-7;
const DOUBTED_SIGMA_S: f64 = 0.02;

#[derive(Clone, Copy, Debug)]
pub struct TimeTag {
    /// In seconds.
    pub error: StateId,
    prior_variance_s2: f64,
}

impl TimeTag {
    pub fn new(filter: &mut Kalman, is_doubted: bool) -> Self {
        let sigma_s = if is_doubted { DOUBTED_SIGMA_S } else { TRUSTED_SIGMA_S };
        Self { error: filter.add(0.0, sigma_s), prior_variance_s2: sigma_s * sigma_s }
    }

    /// The error and its sigma by the observations alone. However tight the prior, how far the state gave way
    /// against how much its variance shrank tells where they would put it.
    pub fn observed_error_s(&self, filter: &Kalman) -> Option<(f64, f64)> {
        let (mean_s, variance_s2) = filter.mean_and_variance(self.error);
        let gain = 1.0 - variance_s2 / self.prior_variance_s2;
        (gain > 1e-13).then(|| (mean_s / gain, (variance_s2 / gain).max(0.0).sqrt()))
    }
}
