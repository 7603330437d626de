//! The stochastic model: one set of values for all stations.
//!
//! The phase, code and range values lie between the maximum-likelihood fits to the innovations of a quiet inland
//! day and a coastal one. `learned_noise` scales them to each run.

use crate::gnss::{Band, System};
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

/// What a satellite's codes keep for a whole pass, as receivers respond differently to each satellite's signal.
pub const CODE_OFFSET_SIGMA_M: f64 = 0.05;

/// The error of the a-priori zenith delay, and its random walk per root second.
pub const WET_DELAY_SIGMA_M: f64 = 0.1;
pub const WET_DELAY_WALK_M: f64 = 1e-4;

/// Twice a calm day's gradients, since a front brings 3 mm.
pub const GRADIENT: Markov = Markov { sigma_m: 0.0013, correlation_time_s: 10_800.0 };

/// How errors grow toward the horizon; 1 at the zenith.
pub fn slant(elevation_rad: f64) -> f64 {
    (0.2 + 0.8 / elevation_rad.sin().max(0.05).powi(2)).sqrt()
}

/// Slow errors grow faster than white noise.
fn slow_slant(slant: f64) -> f64 {
    slant * slant.sqrt()
}

/// Multipath is correlated over tens of seconds, so closer samples count for less.
pub fn phase_variance_m2(band: Band, slant: f64, interval_s: f64) -> f64 {
    const ZENITH_SIGMA_CYCLES: f64 = 0.0045;
    (ZENITH_SIGMA_CYCLES * band.wavelength_m() * slant).powi(2) * (30.0 / interval_s).clamp(1.0, 9.0).sqrt()
}

/// What is common to a satellite's bands and no model removes: orbit, clock, antenna and troposphere errors.
pub fn range_error(slant: f64, variance_factor: f64, broadcast: bool, calibrated: bool) -> Markov {
    let variance_m2 = variance_factor * (0.001f64.powi(2) + (0.0014 * slow_slant(slant)).powi(2));
    match (broadcast, calibrated) {
        (true, _) => Markov { sigma_m: 0.7, correlation_time_s: 14_400.0 },
        (false, false) => Markov { sigma_m: 0.1, correlation_time_s: 14_400.0 },
        (false, true) => Markov { sigma_m: variance_m2.sqrt(), correlation_time_s: 1200.0 },
    }
}

/// The slow part of a code's multipath.
pub fn code_error(white_sigma_m: f64, slant: f64) -> Markov {
    let variance_m2 = 0.05f64.powi(2) + (0.4 * white_sigma_m * slow_slant(slant)).powi(2);
    Markov { sigma_m: variance_m2.sqrt(), correlation_time_s: 350.0 }
}

/// The uncertainty of a satellite's code bias, where it needs a state.
pub fn code_bias_sigma_m(origin: CodeBiasOrigin, band: Band) -> Option<f64> {
    match origin {
        CodeBiasOrigin::Product | CodeBiasOrigin::Aligned => None,
        CodeBiasOrigin::GroupDelay => Some(if band.system() == System::Galileo { 0.08 } else { 0.5 }),
        CodeBiasOrigin::OtherMode => Some(if band.system() == System::Galileo { 0.15 } else { 0.5 }),
        // E5b shares its transmitter chain with E5a.
        CodeBiasOrigin::Unknown => Some(if band.name() == "E5b" { 0.3 } else { 3.0 }),
    }
}

/// The random walk of an ambiguity. GPS Block IIF's L5 phase moves by decimetres against the L1/L2 clock over an
/// orbit, and BeiDou-2's third band by centimetres; on the others it stands for slow multipath.
pub fn drift_m2_s(band: Band, block: &str) -> f64 {
    let walk_m: f64 = match (band.system(), band.index()) {
        (System::Gps, 2) if block != "BLOCK IIIA" => 4e-4,
        (System::BeiDou, 2) if block.starts_with("BEIDOU-2") => 2e-4,
        _ => 3e-5,
    };
    walk_m * walk_m
}
