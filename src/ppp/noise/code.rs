//! Each band's code noise, learned from how the codes change between epochs, since receivers differ a hundredfold.

use std::collections::BTreeMap;

use super::differences::{RangeChange, fit_displacement};
use crate::gnss::{Band, GpsTime, MAX_BANDS, Satellite, System};
use crate::ppp::model::{ReducedEpoch, ReducedSignal};

/// Codes closer together than this share much of their noise.
const SPACING_S: f64 = 10.0;
const LONGEST_GAP_S: f64 = 100.0;

/// A mean square at the zenith, and how many samples it is worth.
#[derive(Clone, Copy, Debug)]
struct MeanSquare {
    variance_m2: f64,
    samples: f64,
}

impl MeanSquare {
    /// A sample is bounded, so that an outlier teaches little.
    fn learn(&mut self, change_m: f64) {
        self.samples = (self.samples + 1.0).min(1000.0);
        self.variance_m2 +=
            ((0.5 * change_m * change_m).min(12.0 * self.variance_m2) - self.variance_m2) / self.samples;
    }
}

#[derive(Clone, Copy, Debug)]
struct Sample {
    time: GpsTime,
    has_phase: bool,
    /// Less the phase, or else less the clock.
    code_m: f64,
}

/// Codes that come without a phase are learned apart: they are a phone's, or too weak to hold a phase.
#[derive(Clone, Debug)]
pub struct CodeNoise {
    with_phase: [[MeanSquare; MAX_BANDS]; System::ALL.len()],
    alone: [[MeanSquare; MAX_BANDS]; System::ALL.len()],
    last: BTreeMap<(Satellite, Band), Sample>,
    last_time: Option<GpsTime>,
}

impl Default for CodeNoise {
    fn default() -> Self {
        let table = |sigma_m: f64, samples| {
            [[MeanSquare { variance_m2: sigma_m * sigma_m, samples }; MAX_BANDS]; System::ALL.len()]
        };
        Self { with_phase: table(0.3, 4.0), alone: table(4.0, 0.2), last: BTreeMap::new(), last_time: None }
    }
}

impl CodeNoise {
    /// `scale` gives a signal's noise over that at the zenith under an open sky, by its places in the epoch.
    pub fn learn(&mut self, epoch: &ReducedEpoch, scale: impl Fn(usize, usize) -> f64) {
        if self.last_time.is_some_and(|last| epoch.time - last < SPACING_S - 0.01) {
            return;
        }
        let before = self.last_time.replace(epoch.time);
        let mut alone = Vec::new();
        for (i, satellite) in epoch.satellites.iter().enumerate() {
            for (j, signal) in satellite.signals.iter().enumerate() {
                let (band, Some((_, code))) = (signal.carrier.band, signal.code) else { continue };
                let code_m = code.0 - signal.phase.map_or(epoch.clock_m, |(_, phase)| phase.0);
                let now = Sample { time: epoch.time, has_phase: signal.phase.is_some(), code_m };
                let Some(last) = self.last.insert((satellite.satellite, band), now) else { continue };
                let change_m = now.code_m - last.code_m;
                match (last.has_phase, now.has_phase) {
                    (true, true)
                        if change_m.abs() < 30.0 && !signal.lock_lost && now.time - last.time < LONGEST_GAP_S =>
                    {
                        self.with_phase[band.system() as usize][band.index()].learn(change_m / scale(i, j));
                    }
                    (false, false) if Some(last.time) == before => {
                        let position_partial = satellite.position_partial;
                        let variance_m2 = (30.0 * scale(i, j)).powi(2);
                        alone.push((band, scale(i, j), RangeChange { position_partial, change_m, variance_m2 }));
                    }
                    _ => {}
                }
            }
        }
        // With no phase to compare with, what the position and the clock can explain is taken out first.
        let changes: Vec<_> = alone.iter().map(|own| own.2).collect();
        let fit = fit_displacement(&changes).filter(|fit| fit.ranges >= 7);
        let redundancy = fit.map_or(1.0, |fit| 1.0 - 4.0 / fit.ranges as f64);
        for (band, scale, change) in alone {
            let change_m = fit.map_or(change.change_m, |fit| change.residual_m(&fit.xyz_m, fit.clock_m));
            self.alone[band.system() as usize][band.index()].learn(change_m / scale / redundancy.sqrt());
        }
    }

    /// At the zenith. The floor guards against receivers that smooth their codes.
    pub fn sigma_m(&self, signal: &ReducedSignal) -> f64 {
        let (table, band) = (if signal.phase.is_some() { &self.with_phase } else { &self.alone }, signal.carrier.band);
        (1.1 * table[band.system() as usize][band.index()].variance_m2.sqrt()).max(0.06)
    }
}
