//! One satellite's families of states, from its rising to its setting.

use super::ambiguities::Ambiguities;
use super::code_errors::{CodeErrors, Need};
use super::ionosphere::Ionosphere;
use super::range_error::RangeError;
use super::satellite_biases::SatelliteBiases;
use crate::gnss::GpsTime;
use crate::kalman::Kalman;
use crate::ppp::model::{ReducedEpoch, ReducedSatellite, SPARSE_CLOCK_S};
use crate::ppp::noise::SatelliteNoise;
use crate::ppp::options::Fixing;
use crate::ppp::plan::Plan;

/// After this long an ambiguity gains little from each further code.
const SETTLING_S: f64 = 1200.0;

#[derive(Clone, Debug)]
pub struct SatelliteStates {
    pub ionosphere: Ionosphere,
    pub range_error: RangeError,
    pub biases: SatelliteBiases,
    pub code_errors: CodeErrors,
    pub ambiguities: Ambiguities,
    first_seen: GpsTime,
    last_seen: GpsTime,
    /// Since when some code has been rejected at every epoch.
    codes_rejected_since: Option<GpsTime>,
}

impl SatelliteStates {
    pub(super) fn new(
        filter: &mut Kalman,
        plan: &Plan,
        epoch: &ReducedEpoch,
        satellite: &ReducedSatellite,
        noise: &SatelliteNoise,
    ) -> Self {
        Self {
            ionosphere: Ionosphere::new(filter, plan, epoch, satellite),
            range_error: RangeError::new(filter, satellite, noise),
            biases: SatelliteBiases::default(),
            code_errors: CodeErrors::new(plan.estimates_code_biases),
            ambiguities: Ambiguities::default(),
            first_seen: epoch.time,
            last_seen: epoch.time,
            codes_rejected_since: None,
        }
    }

    /// Carries the states to the epoch. `phases_suffice` says that the epoch's position needs no codes.
    pub(super) fn predict(
        &mut self,
        filter: &mut Kalman,
        plan: &Plan,
        epoch: &ReducedEpoch,
        (satellite, noise): (&ReducedSatellite, &SatelliteNoise),
        phases_suffice: bool,
    ) {
        let (time, before) = (epoch.time, std::mem::replace(&mut self.last_seen, epoch.time));
        let continues = satellite.clock_origin.continues(&self.range_error.clock_origin, plan.products);
        // A new broadcast message moves the range by no more than its error, which has a state.
        let broken = !continues && satellite.clock_origin.segment().is_some();
        self.range_error.predict(filter, satellite, noise, [before, time], continues);
        if time > before {
            self.ionosphere.predict(filter, satellite, time - before);
            self.ambiguities.propagate(filter, satellite, noise, time - before);
        }
        let step_m = self.biases.predict(filter, plan, satellite, time);
        self.ionosphere.allow_for_bias_step(filter, step_m);
        self.ambiguities.follow(filter, epoch, satellite, &self.biases, broken);

        let may_settle = phases_suffice && !plan.estimates_code_biases;
        let needs_none = may_settle && self.phases_stand_alone(plan, satellite, noise);
        if needs_none {
            self.codes_rejected_since = None;
        }
        for (signal, noise) in satellite.signals.iter().zip(&noise.signals) {
            let band = signal.carrier.band;
            if signal.code.is_some() && self.biases.of(band).is_some_and(|biases| biases.code_is_useful) {
                let arc = self.ambiguities.arc(band).filter(|arc| arc.last_seen == time);
                let need = match arc.map_or(0.0, |arc| time - arc.started) {
                    _ if needs_none => Need::None,
                    0.0 => Need::EveryEpoch,
                    age_s if age_s > SETTLING_S && may_settle => Need::Settled,
                    _ => Need::Converging,
                };
                self.code_errors.predict(filter, band, noise, time, need);
            }
        }
    }

    /// Whether all phases have settled, and are good enough that the codes would add nothing.
    fn phases_stand_alone(&self, plan: &Plan, satellite: &ReducedSatellite, noise: &SatelliteNoise) -> bool {
        let time = self.last_seen;
        let settled = self.ambiguities.seen_at(time).filter(|arc| time - arc.started > SETTLING_S).count();
        settled >= satellite.signals.len().max(2)
            && noise.signals.iter().all(|signal| signal.attenuation_db == 0.0)
            && satellite.clock_origin.segment().is_some_and(|clock| clock.length_s() <= SPARSE_CLOCK_S)
            // The cascade rounds each wide lane by itself, for which it needs the codes throughout.
            && plan.options.ar != Fixing::Cascade
    }

    pub fn last_seen(&self) -> GpsTime {
        self.last_seen
    }

    /// Notes whether the screening rejected any of the codes that were used at the latest epoch.
    pub fn note_codes(&mut self, rejected: bool) {
        self.codes_rejected_since = rejected.then(|| self.codes_rejected_since.unwrap_or(self.last_seen));
    }

    /// Codes that have been rejected for longer than they were ever accepted mean that the states began on an
    /// outlier. Later bad codes cost nothing but themselves.
    pub(super) fn began_on_outlier(&self) -> bool {
        self.codes_rejected_since.is_some_and(|since| self.last_seen - since >= (since - self.first_seen).max(150.0))
    }

    pub(super) fn retire(&self, filter: &mut Kalman) {
        filter.retire([self.ionosphere.state].into_iter().chain(self.code_errors.offset));
        filter.retire(self.range_error.states().chain(self.code_errors.multipath_states()));
        filter.retire(self.biases.all().filter_map(|biases| biases.code_error).chain(self.ambiguities.states()));
    }
}
