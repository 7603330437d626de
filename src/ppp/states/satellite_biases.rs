//! A satellite's code and phase biases from the products, with a state for each code bias that is in doubt.

use crate::gnss::{Band, Cycles, GpsTime, MAX_BANDS, Metres, Signal, System};
use crate::kalman::{Kalman, StateId};
use crate::ppp::ledger::Term;
use crate::ppp::model::{ReducedSatellite, ReducedSignal};
use crate::ppp::plan::Plan;
use crate::products::{CodeBias, CodeBiasOrigin, PhaseBias};

/// The biases of one band as it is tracked now.
#[derive(Clone, Copy, Debug)]
pub struct SignalBiases {
    pub signal: Signal,
    pub code: CodeBias,
    /// `None` also where nothing is to be fixed, so that a float solution never depends on it.
    pub phase: Option<PhaseBias>,
    /// A further code whose bias is unknown adds nothing to a position.
    pub code_is_useful: bool,
    /// What the code bias misses, where that may be much.
    pub code_error: Option<StateId>,
    /// When they were looked up.
    pub since: GpsTime,
    until: GpsTime,
}

impl SignalBiases {
    /// GPS L5's phase bias changes within an arc, so it is taken from the observations.
    pub fn phase_bias_in_observation(&self) -> Option<Cycles> {
        let band = self.signal.band;
        Some(self.phase.filter(|_| band.system() == System::Gps && band.index() == 2)?.value)
    }

    /// Other bands' biases wait until fixing, so that their steps and wraps do not disturb the filter.
    pub fn phase_bias_in_ambiguity(&self) -> Option<Cycles> {
        Some(self.phase?.value - self.phase_bias_in_observation().unwrap_or_default())
    }
}

#[derive(Clone, Debug, Default)]
pub struct SatelliteBiases {
    bands: [Option<SignalBiases>; MAX_BANDS],
}

/// The uncertainty of a code bias, where it needs a state.
fn code_sigma_m(origin: CodeBiasOrigin, band: Band) -> Option<f64> {
    match origin {
        CodeBiasOrigin::Product | CodeBiasOrigin::Aligned => None,
        CodeBiasOrigin::GroupDelay => Some(if band.system() == System::Galileo { 0.08 } else { 0.5 }),
        CodeBiasOrigin::OtherMode => Some(if band.system() == System::Galileo { 0.15 } else { 0.5 }),
        // E5b shares its transmitter chain with E5a.
        CodeBiasOrigin::Unknown => Some(if band.name() == "E5b" { 0.3 } else { 3.0 }),
    }
}

impl SatelliteBiases {
    pub fn of(&self, band: Band) -> Option<&SignalBiases> {
        self.bands[band.index()].as_ref()
    }

    /// Looks up the biases that are new or have changed, and returns the largest step of a code bias.
    pub fn predict(&mut self, filter: &mut Kalman, plan: &Plan, satellite: &ReducedSatellite, time: GpsTime) -> f64 {
        let mut largest_step_m: f64 = 0.0;
        for own in &satellite.signals {
            let Some((signal, _)) = own.code else { continue };
            let same = self.of(signal.band).copied().filter(|old| old.signal == signal);
            if same.is_some_and(|old| time < old.until) {
                continue;
            }
            let published = plan.products.biases_of(satellite.satellite, time);
            let mut code = published.code(signal);
            let mut phase = published.phase(signal).filter(|_| plan.fixable.contains(&signal.band.system()));
            if plan.options.experiment.omitted.contains(&Term::SatelliteBias) {
                code.value = Metres(0.0);
            }
            if let Some((new, old)) = phase.as_mut().zip(same.and_then(|old| old.phase)) {
                // A series that wraps by a whole cycle is no slip.
                new.value = old.value + (new.value - old.value).fraction();
            }
            let step_m = same.map_or(0.0, |old| (code.value - old.code.value).0.abs());
            let kept = same.filter(|old| step_m < 0.05 && old.code.origin == code.origin);
            if kept.is_none() {
                filter.retire(self.bands[signal.band.index()].take().and_then(|old| old.code_error));
                largest_step_m = largest_step_m.max(step_m);
            }
            let is_other_known = |other: &&ReducedSignal| {
                other.code.is_some_and(|(other, _)| {
                    other.band < signal.band || published.code(other).origin != CodeBiasOrigin::Unknown
                })
            };
            let code_is_useful = code.origin != CodeBiasOrigin::Unknown
                || phase.is_some()
                || plan.estimates_code_biases
                || satellite.signals.iter().filter(is_other_known).count() < 2;
            let new_error =
                || Some(filter.add(0.0, code_sigma_m(code.origin, signal.band).filter(|_| code_is_useful)?));
            self.bands[signal.band.index()] = Some(SignalBiases {
                signal,
                code,
                phase,
                code_is_useful,
                code_error: kept.and_then(|old| old.code_error).or_else(new_error),
                since: time,
                until: plan.products.biases.next_change(satellite.satellite, time),
            });
        }
        largest_step_m
    }

    pub fn all(&self) -> impl Iterator<Item = &SignalBiases> {
        self.bands.iter().flatten()
    }
}
