//! Reproducible random numbers, in streams that do not disturb each other.

use std::f64::consts::TAU;
use std::fmt::Display;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use sha2::{Digest, Sha256};

/// The random numbers for one purpose.
///
/// Each satellite and station draws from streams of its own, so adding one leaves the others as they were.
pub struct Random(ChaCha8Rng);

impl Random {
    pub fn new(seed: u64, purpose: impl Display) -> Self {
        Self(ChaCha8Rng::from_seed(Sha256::digest(format!("{seed} {purpose}")).into()))
    }

    pub fn normal(&mut self, sigma: f64) -> f64 {
        sigma * self.0.sample::<f64, _>(StandardNormal)
    }

    pub fn uniform(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.random::<f64>()
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.uniform(0.0, 1.0) < probability
    }
}

/// A first-order Gauss-Markov process of unit variance.
pub struct Markov(f64);

impl Markov {
    pub fn new(random: &mut Random) -> Self {
        Self(random.normal(1.0))
    }

    /// `correlation` is exp(-step / correlation time).
    pub fn step(&mut self, correlation: f64, random: &mut Random) -> f64 {
        self.0 = correlation * self.0 + random.normal((1.0 - correlation * correlation).sqrt());
        self.0
    }
}

/// A sinusoid of random phase: smooth, and the same at any sampling rate.
#[derive(Clone, Copy)]
pub struct Wave {
    amplitude: f64,
    period_s: f64,
    phase_rad: f64,
}

impl Wave {
    pub fn new(rms: f64, period_s: f64, random: &mut Random) -> Self {
        Self { amplitude: rms * 2f64.sqrt(), period_s, phase_rad: random.uniform(0.0, TAU) }
    }

    pub fn at(self, seconds: f64) -> f64 {
        self.amplitude * (TAU * seconds / self.period_s + self.phase_rad).sin()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_markov_process_has_unit_variance_and_its_correlation() {
        let mut random = Random::new(1, "test");
        let mut process = Markov::new(&mut random);
        let values: Vec<f64> = (0..50_000).map(|_| process.step(0.8, &mut random)).collect();
        let moment = |lag: usize| values.iter().zip(&values[lag..]).map(|(a, b)| a * b).sum::<f64>() / 50_000.0;
        assert!((moment(0) - 1.0).abs() < 0.05 && (moment(1) - 0.8).abs() < 0.05);
    }
}
