//! One epoch of the forward filter. It looks at no later epoch.

use arrayvec::ArrayVec;
use nalgebra::Matrix3;

use super::equations::{SatelliteEquations, observation_equations};
use super::fixing::{Fixer, Judged, Repair, constrain, find_repairs};
use super::model::ReducedEpoch;
use super::noise::{ObservationNoise, SatelliteNoise};
use super::plan::Plan;
use super::quality::{Consistency, Obstruction, Persistence, Screening};
use super::states::{ArcId, SatelliteStates, States};
use crate::gnss::{Band, GpsTime, MAX_BANDS, Satellite};
use crate::kalman::{Equation, Kalman, StateId, rows};

/// An epoch for the filter, with what the phases before it showed.
#[derive(Clone, Debug)]
pub struct FilterEpoch<'a> {
    pub reduced: ReducedEpoch<'a>,
    /// The antenna is not known to stand where it stood at the filter's last epoch.
    pub position_restarts: bool,
    /// Enough phases ran on to give the position without codes.
    pub phases_suffice: bool,
    /// Of the code fix that a new position starts from; zero without one.
    pub pdop: f64,
}

/// The integers that an epoch put into the filter. With them the epoch can be replayed without a search.
#[derive(Clone, Debug, Default)]
pub struct Decisions {
    held: Vec<Equation>,
    repairs: Vec<Repair>,
}

/// What became of one satellite at an epoch.
#[derive(Clone, Debug)]
pub struct Updated {
    pub equations: SatelliteEquations,
    /// The bands on which a new arc follows an older one.
    pub slipped: ArrayVec<Band, MAX_BANDS>,
    /// Of the first band, which carries the narrow lane.
    pub arc: Option<ArcId>,
}

#[derive(Clone, Debug)]
pub struct Step {
    pub satellites: Vec<Updated>,
    pub noise: Vec<SatelliteNoise>,
    pub decisions: Decisions,
    /// The satellites whose slips were repaired.
    pub repaired: usize,
    pub estimate: Judged,
}

#[derive(Clone, Debug)]
pub struct Engine {
    pub filter: Kalman,
    pub states: States,
    pub noise: ObservationNoise,
    pub fixer: Fixer,
    consistency: Consistency,
    persistence: Persistence,
    obstruction: Obstruction,
    screening: Screening,
    last_time: Option<GpsTime>,
}

impl Engine {
    pub fn new(plan: &Plan) -> Self {
        let mut filter = Kalman::default();
        Self {
            states: States::new(&mut filter, plan),
            filter,
            noise: ObservationNoise::default(),
            fixer: Fixer::default(),
            consistency: Consistency::default(),
            persistence: Persistence::default(),
            obstruction: Obstruction::default(),
            screening: Screening::default(),
            last_time: None,
        }
    }

    /// Predicts, models, screens, updates and fixes.
    pub fn step(&mut self, plan: &Plan, epoch: &FilterEpoch) -> Step {
        let (noise, elapsed_s) = self.predict(plan, epoch);
        let mut equations = self.model(&epoch.reduced, &noise);
        let predicted = self.shared_states();
        self.screen_and_update(&epoch.reduced, &mut equations);
        self.check_fit(epoch, predicted, elapsed_s);
        self.obstruction.add(&noise, elapsed_s);

        let held = self.fixer.holding.release(|satellite| is_ending(&self.states, &epoch.reduced, satellite));
        constrain(&mut self.filter, &held);
        let repairs = find_repairs(&self.filter, &self.states, &epoch.reduced);
        let (satellites, repaired) = self.close(plan, &epoch.reduced, equations, &repairs);

        let variance_factor = self.variance_factor(!epoch.position_restarts);
        let estimate = self.fixer.fix(plan, (&self.filter, &self.states), &epoch.reduced, elapsed_s, variance_factor);
        Step { satellites, noise, decisions: Decisions { held, repairs }, repaired, estimate }
    }

    /// Does to the filter what [`Self::step`] did.
    pub fn replay(&mut self, plan: &Plan, epoch: &FilterEpoch, decisions: &Decisions) -> Vec<Updated> {
        let (noise, _) = self.predict(plan, epoch);
        let mut equations = self.model(&epoch.reduced, &noise);
        self.screen_and_update(&epoch.reduced, &mut equations);
        constrain(&mut self.filter, &decisions.held);
        self.close(plan, &epoch.reduced, equations, &decisions.repairs).0
    }

    /// The time update. Returns the observations' noise and the time since the last epoch.
    fn predict(&mut self, plan: &Plan, epoch: &FilterEpoch) -> (Vec<SatelliteNoise>, f64) {
        let FilterEpoch { reduced, position_restarts, phases_suffice, pdop } = epoch;
        let elapsed_s = self.last_time.replace(reduced.time).map(|last| reduced.time - last);
        let noise = self.noise.at(reduced, elapsed_s.unwrap_or(f64::INFINITY));
        if *position_restarts {
            self.states.position.restart(&mut self.filter, &reduced.marker_m, plan.known_m.is_some(), *pdop);
        }
        self.states.predict(&mut self.filter, plan, reduced, &noise, elapsed_s.unwrap_or(0.0), *phases_suffice);
        (noise, elapsed_s.unwrap_or(0.0))
    }

    fn model(&self, epoch: &ReducedEpoch, noise: &[SatelliteNoise]) -> Vec<SatelliteEquations> {
        let satellites = epoch.satellites.iter().zip(noise);
        satellites.map(|(satellite, noise)| observation_equations(epoch, satellite, noise, &self.states)).collect()
    }

    /// The measurement update. A rejected phase starts a new arc, and the innovations teach the noise model.
    fn screen_and_update(&mut self, epoch: &ReducedEpoch, equations: &mut [SatelliteEquations]) {
        let Self { filter, states, noise, screening, .. } = self;
        let own = |satellite: &SatelliteEquations| &states.satellites[&satellite.satellite];
        let is_steady = |satellite: &SatelliteEquations| {
            satellite.phases != 0 && own(satellite).ambiguities.seen_at(epoch.time).all(|arc| arc.started < epoch.time)
        };
        let mut order: Vec<usize> = (0..equations.len()).collect();
        order.sort_by_cached_key(|&i| (!is_steady(&equations[i]), (-1e6 * equations[i].look.elevation_rad) as i64));
        let watch = |state| (state, filter.mean_and_variance(state));
        let range_errors: Vec<_> =
            equations.iter().map(|satellite| watch(own(satellite).range_error.fastest_state())).collect();
        let multipaths: Vec<_> =
            equations.iter().flat_map(|satellite| own(satellite).code_errors.multipath_states()).map(watch).collect();

        let chi_squares = screening.update(filter, equations, order);

        for ((satellite, chi_square), (state, before)) in equations.iter().zip(chi_squares).zip(range_errors) {
            if is_steady(satellite) {
                noise.phase[satellite.satellite.system as usize]
                    .learn(chi_square, satellite.phases.count_ones().into());
                let is_clock = state != own(satellite).range_error.state;
                let factor = if is_clock { noise.clock(satellite.satellite) } else { &mut noise.range };
                factor.learn_from_update(before, filter.mean_and_variance(state));
            }
        }
        for (state, before) in multipaths {
            noise.multipath.learn_from_update(before, filter.mean_and_variance(state));
        }
        for satellite in equations {
            let Some(own) = states.satellites.get_mut(&satellite.satellite) else { continue };
            if satellite.codes != 0 {
                own.note_codes(satellite.rejected & satellite.codes != 0);
            }
            let slips = satellite.rejected & satellite.phases;
            if let Some(jump_m) = satellite.ionosphere_jump_m(|id| filter.value(id)) {
                own.ionosphere.allow_for_jump(filter, jump_m);
            }
            for row in rows(slips) {
                let guess = satellite.implied_ambiguity(row, |id| filter.value(id));
                satellite
                    .replace_ambiguity(row, own.ambiguities.start(filter, satellite.carriers[row], epoch.time, guess));
            }
            if slips != 0 {
                satellite.rejected &= !slips;
                screening.absorb(filter, satellite, slips);
            }
        }
    }

    /// Repairs slips and removes the states that have served. Returns the satellites and how many were repaired.
    fn close(
        &mut self,
        plan: &Plan,
        epoch: &ReducedEpoch,
        equations: Vec<SatelliteEquations>,
        repairs: &[Repair],
    ) -> (Vec<Updated>, usize) {
        let Self { filter, states, .. } = self;
        let repaired = repairs.iter().map(|repair| repair.apply(filter, states, epoch.time)).sum();
        states.retire(filter, epoch.time, &epoch.below_cutoff, plan.selection.interval_s);
        let updated = |equations: SatelliteEquations| {
            let ambiguities = &states.satellites[&equations.satellite].ambiguities;
            Updated {
                slipped: ambiguities.slipped().iter().copied().collect(),
                arc: ambiguities.first_arc(),
                equations,
            }
        };
        (equations.into_iter().map(updated).collect(), repaired)
    }

    /// The states that all satellites share and that outlast an epoch, each with its mean and variance.
    fn shared_states(&self) -> [(StateId, (f64, f64)); 4] {
        let States { troposphere, time_tag, .. } = &self.states;
        let [east, north] = troposphere.gradients;
        [troposphere.wet_delay, east, north, time_tag.error].map(|state| (state, self.filter.mean_and_variance(state)))
    }

    /// Judges the update against the covariance. `predicted` has the shared states as they were before it.
    fn check_fit(&mut self, epoch: &FilterEpoch, predicted: [(StateId, (f64, f64)); 4], elapsed_s: f64) {
        let (ReducedEpoch { time, enu_rotation, .. }, xyz) = (&epoch.reduced, self.states.position.xyz);
        if epoch.position_restarts {
            self.consistency.restart(*time);
        }
        let covariance = Matrix3::from_fn(|i, j| self.filter.covariance(xyz[i], xyz[j]));
        let variances = (enu_rotation * covariance * enu_rotation.transpose()).diagonal();
        self.consistency.add(*time, xyz.map(|id| self.filter.value(id)).into(), variances, enu_rotation);
        self.persistence.add(&self.filter, predicted, elapsed_s);
    }

    /// What a float position's covariance must be multiplied by, as the run so far has shown; never under one.
    pub fn variance_factor(&self, is_standing: bool) -> f64 {
        // The slowest errors hardly move an estimate within the run, so what is seen is only part of the excess.
        const UNSEEN: f64 = 1.5;
        let mean_square = if is_standing { self.consistency.mean_square() } else { self.persistence.mean_square() };
        1.0 + UNSEEN * (mean_square.max(self.obstruction.mean_square()) - 1.0).max(0.0)
    }
}

/// Whether a satellite's integers are about to be lost: it is gone, has slipped, or has begun an uncertain turn.
fn is_ending(states: &States, epoch: &ReducedEpoch, satellite: Satellite) -> bool {
    let runs_on = |own: &SatelliteStates| {
        own.ambiguities.slipped().is_empty() && own.ambiguities.seen_at(epoch.time).count() >= 2
    };
    epoch.satellites.iter().all(|own| own.satellite != satellite || own.attitude_uncertain)
        || !states.satellites.get(&satellite).is_some_and(runs_on)
}
