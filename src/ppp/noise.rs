//! The stochastic model: one set of values for all stations.

use crate::gnss::{Band, MAX_BANDS, System, tune};
use crate::products::CodeBiasOrigin;

/// A first-order Gauss-Markov process.
#[derive(Clone, Copy, Debug)]
pub struct Markov {
    pub sigma_m: f64,
    pub correlation_time_s: f64,
}

impl Markov {
    /// The factor and the added variance over a time step.
    pub fn transition(self, elapsed_s: f64) -> (f64, f64) {
        let factor = (-elapsed_s / self.correlation_time_s).exp();
        (factor, self.sigma_m.powi(2) * (1.0 - factor * factor))
    }
}

/// For states that the first observations determine.
pub const UNKNOWN_SIGMA_M: f64 = 60.0;

/// Codes closer together than this add little, since their errors are correlated.
pub const CODE_SPACING_S: f64 = 10.0;

/// How errors grow toward the horizon; 1 at the zenith.
pub fn slant(elevation_rad: f64) -> f64 {
    let share = tune!("SLANT", 0.5);
    (1.0 - share + share / elevation_rad.sin().max(0.05).powi(2)).sqrt()
}

/// Multipath is correlated over tens of seconds, so closer samples count for less.
pub fn phase_variance_m2(band: Band, slant: f64, interval_s: f64) -> f64 {
    let band_factor = (band.wavelength_m() / 0.19).powf(tune!("PHB", 0.0));
    (tune!("PH", 0.002) * band_factor * slant).powi(2) * (30.0 / interval_s).clamp(1.0, 9.0).sqrt()
}

/// What is common to a satellite's bands and no model removes: orbit, clock, antenna and troposphere errors.
pub fn range_error(slant: f64, broadcast: bool, calibrated: bool) -> Markov {
    match (broadcast, calibrated) {
        (true, _) => Markov { sigma_m: 0.7, correlation_time_s: 14_400.0 },
        (false, false) => Markov { sigma_m: 0.1, correlation_time_s: 14_400.0 },
        (false, true) => Markov {
            sigma_m: tune!("RE0", 0.004).hypot(tune!("RE1", 0.003) * slant.powf(tune!("REP", 1.0))),
            correlation_time_s: tune!("RET", 1200.0),
        },
    }
}

/// The slow part of a code's error: multipath, and the receiver's own response to each satellite's signal.
pub fn code_error(white_sigma_m: f64, slant: f64) -> Markov {
    let sigma_m = tune!("CE0", 0.08).hypot(tune!("CE1", 0.3) * white_sigma_m * slant.powf(tune!("CEP", 1.0)));
    Markov { sigma_m, correlation_time_s: tune!("CET", 900.0) }
}

/// The uncertainty of a satellite's code bias, where it needs a state.
pub fn code_bias_sigma_m(origin: CodeBiasOrigin, band: Band) -> Option<f64> {
    match origin {
        CodeBiasOrigin::Product | CodeBiasOrigin::Aligned => None,
        CodeBiasOrigin::GroupDelay => Some(tune!("BGD", 0.08)),
        CodeBiasOrigin::OtherMode => Some(if band.system() == System::Galileo { 0.15 } else { 0.5 }),
        // E5b shares its transmitter chain with E5a.
        CodeBiasOrigin::Unknown => Some(if band.name() == "E5b" { 0.3 } else { 3.0 }),
    }
}

/// GPS Block IIF's L5 phase moves by decimetres against the L1/L2 clock over an orbit.
pub fn drift_m2_s(band: Band, block: &str) -> f64 {
    match (band.system(), band.index()) {
        (System::Gps, 2) if block != "BLOCK IIIA" => tune!("L5", 0.0004).powi(2),
        (System::BeiDou, 2) if block.starts_with("BEIDOU-2") => 0.0002f64.powi(2),
        _ => tune!("DRIFT", 0.0).powi(2),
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
        (tune!("CW", 1.1) * self.bands[band.system() as usize][band.index()].0.sqrt()).max(tune!("CMIN", 0.06))
    }
}

/// Learns how fast one satellite's ionosphere changes, from its geometry-free phase.
#[derive(Clone, Copy, Debug)]
pub struct IonosphereWalk {
    rate_m2_s: f64,
}

impl Default for IonosphereWalk {
    fn default() -> Self {
        Self { rate_m2_s: tune!("ION0", 0.002).powi(2) }
    }
}

impl IonosphereWalk {
    /// A slip is far larger than the bound, so it raises the rate only a little; a storm raises it at every epoch.
    pub fn learn(&mut self, change_m: f64, elapsed_s: f64) {
        let sample = (change_m * change_m / elapsed_s).min(4.0 * self.variance_m2(1.0));
        self.rate_m2_s += (sample - self.rate_m2_s) * (elapsed_s / 200.0).clamp(0.02, 0.3);
    }

    /// Over a gap, a steady trend outgrows a random walk.
    pub fn variance_m2(&self, elapsed_s: f64) -> f64 {
        (tune!("IONF", 4.0) * self.rate_m2_s + tune!("IONM", 0.001).powi(2)) * elapsed_s * (elapsed_s / 60.0).max(1.0)
    }
}
