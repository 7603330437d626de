//! How much too small the covariance is at an obstructed site, before a run is long enough to show that.
//!
//! A signal that comes around an obstacle is metres long for minutes on end. That hardly shows in how the codes change,
//! from which their noise is learned, but it does show in the signals' strengths.

use crate::ppp::noise::SatelliteNoise;

#[derive(Clone, Copy, Debug, Default)]
pub struct Obstruction {
    signals: usize,
    weakened: usize,
    age_s: f64,
}

impl Obstruction {
    pub fn add(&mut self, noise: &[SatelliteNoise], elapsed_s: f64) {
        let signals = noise.iter().flat_map(|own| &own.signals);
        self.signals += signals.clone().count();
        self.weakened += signals.filter(|signal| signal.attenuation_db > 0.0).count();
        // A gap teaches nothing.
        self.age_s += elapsed_s.min(60.0);
    }

    /// What to expect of the normalised squared error. It fades as the measured one takes over.
    pub fn mean_square(&self) -> f64 {
        // An open site has up to this share of weak signals. The slope is that of a forest.
        const USUAL_SHARE: f64 = 0.1;
        const PER_SHARE: f64 = 200.0;
        const FADING_S: f64 = 600.0;
        let share = self.weakened as f64 / self.signals.max(1) as f64;
        PER_SHARE * (share - USUAL_SHARE).max(0.0) * (-self.age_s / FADING_S).exp()
    }
}
