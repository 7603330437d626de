//! The size of each error of a satellite's observations at an epoch.
//!
//! The values were chosen on a quiet inland day and a coastal one, and confirmed on the other real sets.

use std::collections::BTreeMap;

use arrayvec::ArrayVec;

use super::code::CodeNoise;
use super::strength::OpenSky;
use super::variance_factor::VarianceFactor;
use crate::gnss::{MAX_BANDS, Satellite, System};
use crate::ppp::model::{ReducedEpoch, ReducedSatellite, ReducedSignal};

#[derive(Clone, Copy, Debug)]
pub struct SignalNoise {
    pub phase_variance_m2: f64,
    /// The white part.
    pub code_variance_m2: f64,
    /// The slow part of the code's error.
    pub multipath_sigma_m: f64,
    /// How much weaker the signal is than under an open sky.
    pub attenuation_db: f64,
}

#[derive(Clone, Debug)]
pub struct SatelliteNoise {
    /// Of what is common to the bands and no model removes: orbit, clock, antenna and troposphere errors.
    pub range_sigma_m: f64,
    /// What the variance of the interpolated clock is multiplied by.
    pub clock_factor: f64,
    /// In the order of the satellite's signals.
    pub signals: ArrayVec<SignalNoise, MAX_BANDS>,
}

/// The parts of the model that a run learns, since receivers, sites and weather differ.
#[derive(Clone, Debug)]
pub struct ObservationNoise {
    open_sky: OpenSky,
    code: CodeNoise,
    /// For each system.
    pub phase: [VarianceFactor; System::ALL.len()],
    /// A weather front raises it severalfold.
    pub range: VarianceFactor,
    pub multipath: VarianceFactor,
    /// Many clocks are rougher between their samples than the samples suggest.
    clocks: BTreeMap<Satellite, VarianceFactor>,
}

impl Default for ObservationNoise {
    fn default() -> Self {
        Self {
            open_sky: OpenSky::default(),
            code: CodeNoise::default(),
            phase: [VarianceFactor::new(2.0, 0.7); System::ALL.len()],
            range: VarianceFactor::new(1.3, 0.7),
            multipath: VarianceFactor::new(1.0, 1.0),
            clocks: BTreeMap::new(),
        }
    }
}

/// How white noise grows toward the horizon; 1 at the zenith.
fn slant(satellite: &ReducedSatellite) -> f64 {
    (0.2 + 0.8 / satellite.look.elevation_rad.sin().max(0.05).powi(2)).sqrt()
}

/// Codes without a phase come from small antennas or poor sites, where high satellites are little better than low ones.
fn code_slant(slant: f64, signal: &ReducedSignal) -> f64 {
    if signal.phase.is_some() { slant } else { slant.sqrt() }
}

/// Tracking noise grows with the root of the loss of power.
fn amplitude(attenuation_db: f64) -> f64 {
    if attenuation_db > 0.0 { 10f64.powf(attenuation_db / 20.0) } else { 1.0 }
}

impl ObservationNoise {
    /// The noise of each of an epoch's satellites, after learning from its codes and signal strengths.
    /// `elapsed_s` is the time since the filter's last epoch.
    pub fn at(&mut self, epoch: &ReducedEpoch, elapsed_s: f64) -> Vec<SatelliteNoise> {
        self.open_sky.learn(epoch, elapsed_s);
        let conditions: Vec<_> =
            epoch.satellites.iter().map(|own| (slant(own), self.open_sky.attenuations_db(own))).collect();
        self.code.learn(epoch, |i, j| {
            code_slant(conditions[i].0, &epoch.satellites[i].signals[j]) * amplitude(conditions[i].1[j])
        });
        let of = |(satellite, (slant, attenuations_db))| self.of(satellite, slant, attenuations_db, elapsed_s);
        epoch.satellites.iter().zip(conditions).map(of).collect()
    }

    pub fn clock(&mut self, satellite: Satellite) -> &mut VarianceFactor {
        self.clocks.entry(satellite).or_insert(VarianceFactor::new(1.0, 1.0))
    }

    fn of(
        &self,
        satellite: &ReducedSatellite,
        slant: f64,
        attenuations_db: [f64; MAX_BANDS],
        elapsed_s: f64,
    ) -> SatelliteNoise {
        const PHASE_SIGMA_CYCLES: f64 = 0.0045;
        // Slow errors grow faster toward the horizon than white noise.
        let slow_slant = slant * slant.sqrt();
        // Multipath is correlated over tens of seconds, so closer samples count for less.
        let crowding = (30.0 / elapsed_s).clamp(1.0, 9.0).sqrt();
        let phase_factor = self.phase[satellite.satellite.system as usize].value * crowding;
        let signals = satellite.signals.iter().zip(attenuations_db).map(|(signal, attenuation_db)| {
            // What weakens a signal also bends it, so those errors grow with the square of the tracking noise.
            let weakness = amplitude(attenuation_db);
            let phase_sigma_m = PHASE_SIGMA_CYCLES * signal.carrier.wavelength_m() * slant * weakness * weakness;
            let code_sigma_m = self.code.sigma_m(signal) * weakness;
            SignalNoise {
                phase_variance_m2: phase_factor * phase_sigma_m.powi(2),
                code_variance_m2: (code_sigma_m * code_slant(slant, signal)).powi(2),
                multipath_sigma_m: (self.multipath.value
                    * (0.08f64.powi(2) + (0.2 * code_sigma_m * slow_slant * weakness).powi(2)))
                .sqrt(),
                attenuation_db,
            }
        });
        let range_variance_m2 = self.range.value * (0.001f64.powi(2) + (0.0011 * slow_slant).powi(2));
        SatelliteNoise {
            range_sigma_m: range_variance_m2.sqrt(),
            clock_factor: self.clocks.get(&satellite.satellite).map_or(1.0, |factor| factor.value),
            signals: signals.collect(),
        }
    }
}
