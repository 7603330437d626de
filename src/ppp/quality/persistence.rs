//! Whether the innovations are correlated in time, which the filter assumes they are not.
//!
//! A moving antenna has no position whose settling could be watched, but the other states that all satellites share
//! serve as well: their updates must add up like independent steps.

use crate::kalman::{Kalman, StateId};

/// The updates are summed over about this long.
const WINDOW_S: f64 = 1200.0;
const MEMORY_S: f64 = 3600.0;

#[derive(Clone, Debug, Default)]
pub struct Persistence {
    /// For each state: the fading sum of its updates, and the variance that this sum should have.
    sums: [(f64, f64); 4],
    /// Of the squared normalised sums and of time, both fading.
    totals: (f64, f64),
}

impl Persistence {
    /// Takes each state with its mean and variance before the update that the filter has just made.
    pub fn add(&mut self, filter: &Kalman, before: [(StateId, (f64, f64)); 4], elapsed_s: f64) {
        let (kept, mut square) = ((-elapsed_s / WINDOW_S).exp(), 0.0);
        for ((sum, expected), (state, (mean, variance))) in self.sums.iter_mut().zip(before) {
            let after = filter.mean_and_variance(state);
            *sum = kept * *sum + after.0 - mean;
            *expected = kept * kept * *expected + (variance - after.1).max(1e-12 * variance);
            square += *sum * *sum / *expected / before.len() as f64;
        }
        let (fading, weight_s) = ((-elapsed_s / MEMORY_S).exp(), elapsed_s.min(WINDOW_S));
        self.totals = (fading * self.totals.0 + square * weight_s, fading * self.totals.1 + weight_s);
    }

    /// One if the innovations are as the filter expects.
    pub fn mean_square(&self) -> f64 {
        self.totals.0 / self.totals.1.max(0.25 * WINDOW_S)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kalman::Equation;

    /// Four constants observed with errors of one sigma, whose sign changes every `run` epochs.
    fn mean_square(run: usize) -> f64 {
        let (mut filter, mut persistence) = (Kalman::default(), Persistence::default());
        let states = [(); 4].map(|()| filter.add(0.0, 0.01));
        for epoch in 0..240 {
            let before = states.map(|state| (state, filter.mean_and_variance(state)));
            for state in states {
                let value = if (epoch / run).is_multiple_of(2) { 1.0 } else { -1.0 };
                filter.constrain(Equation { own: [(state, 1.0)].into_iter().collect(), value, variance: 1.0 });
            }
            persistence.add(&filter, before, 30.0);
        }
        persistence.mean_square()
    }

    #[test]
    fn errors_of_the_right_size_show_if_they_last() {
        assert!(mean_square(1) < 1.0 && mean_square(60) > 9.0, "{} and {}", mean_square(1), mean_square(60));
    }
}
