//! The parts of the stochastic model that a run learns from its own data, since receivers and weather differ.

use super::equations::SatelliteEquations;
use crate::gnss::{Band, MAX_BANDS, System};

#[derive(Clone, Debug, Default)]
pub struct LearnedNoise {
    pub code: CodeNoise,
    /// Scales each system's phase variance.
    pub phase: [VarianceFactor; System::ALL.len()],
    /// Scales the variance of the range errors, which a weather front raises severalfold.
    pub range: VarianceFactor,
}

impl LearnedNoise {
    /// Learns from a satellite's update, given the mean and variance of its range error before and after.
    pub fn learn(&mut self, satellite: &SatelliteEquations, before: (f64, f64), after: (f64, f64)) {
        if !satellite.steady || satellite.phases == 0 {
            return;
        }
        self.phase[satellite.satellite.system as usize]
            .learn(satellite.phase_chi_square, satellite.phases.count_ones() as f64);
        // An update moves a state by as much, in the mean square, as it takes from its variance.
        if before.1 - after.1 > 1e-12 {
            self.range.learn((after.0 - before.0).powi(2) / (before.1 - after.1), 1.0);
        }
    }
}

/// A factor that is steered until normalised squared innovations average one.
#[derive(Clone, Copy, Debug)]
pub struct VarianceFactor {
    pub value: f64,
    samples: f64,
}

impl Default for VarianceFactor {
    fn default() -> Self {
        // It starts on the cautious side.
        Self { value: 2.0, samples: 20.0 }
    }
}

impl VarianceFactor {
    /// Takes a chi-square statistic. It is bounded, so that a slip moves the factor little and lasting noise much.
    pub fn learn(&mut self, chi_square: f64, freedom: f64) {
        const MEMORY: f64 = 200.0;
        self.samples = (self.samples + freedom).min(MEMORY * freedom);
        let excess = chi_square.min(freedom + 10.0) - freedom;
        self.value = (self.value * (1.0 + 2.0 * excess / self.samples)).clamp(0.7, 200.0);
    }
}

/// Learns each band's code noise from the change of code minus phase, since receivers differ tenfold.
#[derive(Clone, Debug)]
pub struct CodeNoise {
    /// The mean square at the zenith, and how many samples it is worth.
    bands: [[(f64, f64); MAX_BANDS]; System::ALL.len()],
}

impl Default for CodeNoise {
    fn default() -> Self {
        Self { bands: [[(0.3 * 0.3, 4.0); MAX_BANDS]; System::ALL.len()] }
    }
}

impl CodeNoise {
    pub fn learn(&mut self, band: Band, change_m: f64, slant: f64) {
        let (variance, weight) = &mut self.bands[band.system() as usize][band.index()];
        *weight = (*weight + 1.0).min(1000.0);
        *variance += ((0.5 * (change_m / slant).powi(2)).min(12.0 * *variance) - *variance) / *weight;
    }

    /// At the zenith. The floor guards against receivers that smooth their codes.
    pub fn sigma_m(&self, band: Band) -> f64 {
        (1.1 * self.bands[band.system() as usize][band.index()].0.sqrt()).max(0.06)
    }
}

/// Predicts one satellite's ionosphere from its geometry-free phase.
///
/// The delay follows a trend for minutes. A plain random walk that is tight enough to show a slip would lag behind
/// that trend, and the lag would pull the position by decimetres under a strong ionosphere.
#[derive(Clone, Copy, Debug, Default)]
pub struct IonosphereTrend {
    rate_m_s: f64,
    /// The mean square of the departures from the trend, per second.
    scatter_m2_s: f64,
    samples: f64,
}

impl IonosphereTrend {
    /// The random walk that covers any trend, where none is known.
    pub const UNKNOWN_M2_S: f64 = 0.02 * 0.02;

    /// The expected change and its variance.
    pub fn predict(&self, elapsed_s: f64) -> (f64, f64) {
        let change_m = self.rate_m_s * elapsed_s;
        let walk_m2_s = 4.0 * self.scatter_m2_s + 0.0005f64.powi(2) + Self::UNKNOWN_M2_S / (1.0 + self.samples).powi(4);
        // Over a gap the trend itself changes.
        (change_m, walk_m2_s * elapsed_s * (elapsed_s / 60.0).max(1.0) + (0.3 * change_m).powi(2))
    }

    /// A departure is bounded, so that a slip teaches little; a storm teaches at every epoch.
    pub fn learn(&mut self, change_m: f64, elapsed_s: f64) {
        let (expected_m, variance_m2) = self.predict(elapsed_s);
        let bound_m = 2.0 * variance_m2.sqrt();
        let departure_m = (change_m - expected_m).max(-bound_m).min(bound_m);
        self.samples += 1.0;
        let gain = (1.0 / self.samples).max((elapsed_s / 150.0).min(0.5));
        self.rate_m_s += gain * departure_m / elapsed_s;
        self.scatter_m2_s += gain * (departure_m * departure_m / elapsed_s - self.scatter_m2_s);
    }
}
