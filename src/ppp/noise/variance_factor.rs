//! Variance components from innovations.

/// A factor that is steered until normalised squared innovations average one.
#[derive(Clone, Copy, Debug)]
pub struct VarianceFactor {
    pub value: f64,
    floor: f64,
    samples: f64,
}

impl VarianceFactor {
    pub fn new(value: f64, floor: f64) -> Self {
        Self { value, floor, samples: 20.0 }
    }

    /// Takes a chi-square statistic. It is bounded, so that a slip moves the factor little and lasting noise much.
    pub fn learn(&mut self, chi_square: f64, freedom: f64) {
        const MEMORY: f64 = 200.0;
        self.samples = (self.samples + freedom).min(MEMORY * freedom);
        let excess = chi_square.min(freedom + 10.0) - freedom;
        self.value = (self.value * (1.0 + 2.0 * excess / self.samples)).clamp(self.floor, 200.0);
    }

    /// Takes a state's mean and variance before and after an update, which moves a state by as much, in the mean
    /// square, as it takes from its variance.
    pub fn learn_from_update(&mut self, before: (f64, f64), after: (f64, f64)) {
        if before.1 - after.1 > 1e-12 {
            self.learn((after.0 - before.0).powi(2) / (before.1 - after.1), 1.0);
        }
    }
}
