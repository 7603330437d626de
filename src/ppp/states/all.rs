//! All families together.

use std::collections::BTreeMap;

use super::clock::Clock;
use super::position::Position;
use super::process::PATIENCE_S;
use super::receiver_biases::ReceiverBiases;
use super::satellite::SatelliteStates;
use super::time_tag::TimeTag;
use super::troposphere::Troposphere;
use crate::gnss::{GpsTime, Satellite};
use crate::kalman::{Kalman, StateId};
use crate::ppp::model::{ReducedEpoch, ReducedSatellite};
use crate::ppp::noise::SatelliteNoise;
use crate::ppp::plan::Plan;

/// The states that every epoch of a solution reports.
#[derive(Clone, Copy, Debug)]
pub struct Reported {
    pub position: [StateId; 3],
    pub wet_delay: StateId,
    pub gradients: [StateId; 2],
    pub clock: StateId,
}

impl Reported {
    /// Those whose covariance is reported too.
    pub fn with_covariance(&self) -> [StateId; 6] {
        let ([x, y, z], [east, north]) = (self.position, self.gradients);
        [x, y, z, self.wet_delay, east, north]
    }
}

#[derive(Clone, Debug)]
pub struct States {
    pub position: Position,
    pub clock: Clock,
    pub troposphere: Troposphere,
    pub time_tag: TimeTag,
    pub receiver_biases: ReceiverBiases,
    pub satellites: BTreeMap<Satellite, SatelliteStates>,
}

impl States {
    pub fn new(filter: &mut Kalman, plan: &Plan) -> Self {
        Self {
            position: Position::new(filter),
            clock: Clock::new(filter),
            troposphere: Troposphere::new(filter),
            time_tag: TimeTag::new(filter, plan.time_tag_offset_s.is_some()),
            receiver_biases: ReceiverBiases::default(),
            satellites: BTreeMap::new(),
        }
    }

    pub fn reported(&self) -> Reported {
        let Troposphere { wet_delay, gradients } = self.troposphere;
        Reported { position: self.position.xyz, wet_delay, gradients, clock: self.clock.state }
    }

    /// Whether most satellites' clocks come from another product than at the epoch before.
    pub fn product_changes(&self, plan: &Plan, epoch: &ReducedEpoch) -> bool {
        let changes = |own: &&ReducedSatellite| {
            let before = self.satellites.get(&own.satellite).filter(|_| own.clock_origin.segment().is_some());
            before.is_some_and(|before| !own.clock_origin.continues(&before.range_error.clock_origin, plan.products))
        };
        2 * epoch.satellites.iter().filter(changes).count() > epoch.satellites.len()
    }

    /// The time update. It also starts the states that the epoch's observations need.
    pub fn predict(
        &mut self,
        filter: &mut Kalman,
        plan: &Plan,
        epoch: &ReducedEpoch,
        noise: &[SatelliteNoise],
        elapsed_s: f64,
        phases_suffice: bool,
    ) {
        let new_product = self.product_changes(plan, epoch);
        self.clock.predict(filter, epoch, elapsed_s, new_product);
        self.troposphere.predict(filter, elapsed_s);
        self.receiver_biases.predict(filter, plan.products, epoch, elapsed_s);
        if plan.codes_drift {
            self.receiver_biases.loosen_codes(filter);
        }
        self.retire_satellites(filter, |_, own| {
            own.began_on_outlier() || epoch.time - own.last_seen() > 2.0 * PATIENCE_S
        });
        for (satellite, noise) in epoch.satellites.iter().zip(noise) {
            let own = self.satellites.entry(satellite.satellite);
            let own = own.or_insert_with(|| SatelliteStates::new(filter, plan, epoch, satellite, noise));
            own.predict(filter, plan, epoch, (satellite, noise), phases_suffice);
            for biases in own.biases.all().filter(|biases| biases.code_is_useful) {
                self.receiver_biases.start_code(filter, satellite.group, biases.signal);
            }
        }
    }

    /// Removes the states of satellites that have set, and of signals that have long been lost.
    pub fn retire(&mut self, filter: &mut Kalman, time: GpsTime, set: &[Satellite], interval_s: f64) {
        let patience_s = PATIENCE_S.max(1.5 * interval_s);
        self.retire_satellites(filter, |satellite, own| {
            set.contains(&satellite) || time - own.last_seen() > patience_s
        });
        self.satellites.values_mut().for_each(|own| own.ambiguities.retire_stale(filter, time, patience_s));
        filter.remove_retired();
    }

    fn retire_satellites(&mut self, filter: &mut Kalman, is_over: impl Fn(Satellite, &SatelliteStates) -> bool) {
        self.satellites.retain(|&satellite, own| {
            let is_over = is_over(satellite, own);
            if is_over {
                own.retire(filter);
            }
            !is_over
        });
    }
}
