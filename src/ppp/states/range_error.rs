//! What all of a satellite's observations share and no model removes, and the error of its interpolated clock.

use super::process::Markov;
use crate::gnss::GpsTime;
use crate::kalman::{Kalman, StateId};
use crate::ppp::model::{ClockOrigin, ReducedSatellite};
use crate::ppp::noise::SatelliteNoise;

#[derive(Clone, Debug)]
pub struct RangeError {
    pub state: StateId,
    /// `None` while it is negligible.
    pub clock_error: Option<StateId>,
    process: Markov,
    /// The variance that the latest prediction added to the clock error, per second.
    clock_walk_m2_s: f64,
    pub clock_origin: ClockOrigin,
}

fn process(satellite: &ReducedSatellite, noise: &SatelliteNoise) -> Markov {
    let lasting = |sigma_m| Markov { sigma_m, correlation_time_s: 14_400.0 };
    let mut process = match satellite.clock_origin {
        ClockOrigin::Broadcast(_) => lasting(0.7),
        _ if satellite.clock_is_predicted() => lasting(0.7),
        _ if satellite.calibration.is_none() => lasting(0.1),
        _ if satellite.orbit_is_predicted => lasting(0.05),
        _ => Markov { sigma_m: noise.range_sigma_m, correlation_time_s: 600.0 },
    };
    if let Some(calibration) = satellite.calibration.filter(|_| satellite.attitude_uncertain) {
        // A wrong yaw swings the antenna around the centre of mass; the Earth subtends a quarter of a radian.
        process.sigma_m = process.sigma_m.hypot(0.25 * calibration.antenna.patterns[0].offset_m.xy().norm());
    }
    process
}

impl RangeError {
    pub fn new(filter: &mut Kalman, satellite: &ReducedSatellite, noise: &SatelliteNoise) -> Self {
        let process = process(satellite, noise);
        Self {
            state: filter.add(0.0, process.sigma_m),
            clock_error: None,
            process,
            clock_walk_m2_s: 0.0,
            clock_origin: satellite.clock_origin,
        }
    }

    /// `continues` says that orbit and clock are of the same solution as at the first of the two `times`.
    pub fn predict(
        &mut self,
        filter: &mut Kalman,
        satellite: &ReducedSatellite,
        noise: &SatelliteNoise,
        [before, now]: [GpsTime; 2],
        continues: bool,
    ) {
        (self.process, self.clock_origin) = (process(satellite, noise), satellite.clock_origin);
        if continues {
            self.process.propagate(filter, self.state, now - before);
        } else {
            filter.reset(self.state, 0.0, self.process.sigma_m);
        }
        let Some(segment) = satellite.clock_origin.segment() else { return };
        let from = if self.clock_error.is_some() { before } else { GpsTime::MIN };
        let (factor, added_m2) = segment.error_transition(from, now);
        let added_m2 = noise.clock_factor * added_m2;
        self.clock_walk_m2_s = if now > before { added_m2 / (now - before) } else { 0.0 };
        match self.clock_error {
            Some(id) => filter.propagate(id, factor, added_m2),
            None if added_m2 > 0.0005f64.powi(2) => self.clock_error = Some(filter.add(0.0, added_m2.sqrt())),
            None => {}
        }
    }

    pub fn walk_m2_s(&self) -> f64 {
        self.process.walk_m2_s()
    }

    /// Whichever of the two states was expected to change more. One epoch cannot tell them apart, so a surprise is
    /// put down to that one.
    pub fn fastest_state(&self) -> StateId {
        self.clock_error.filter(|_| self.clock_walk_m2_s > self.walk_m2_s()).unwrap_or(self.state)
    }

    pub fn states(&self) -> impl Iterator<Item = StateId> + use<> {
        [Some(self.state), self.clock_error].into_iter().flatten()
    }
}
