//! One epoch of the forward filter.

use super::clock_jumps::ClockJumps;
use super::code_fix::{CodeFix, CodeRange, code_fix};
use super::commitments::{Commitments, lineage};
use super::constellation::Constellation;
use super::equations::SatelliteEquations;
use super::fixing::{FEWEST_NARROW_LANES, Fix};
use super::noise::UNKNOWN_SIGMA_M;
use super::plan::Plan;
use super::range_model::{RangeModel, Sight};
use super::receiver::{Core, Receiver};
use super::repair::repair_slips;
use super::screening::Screening;
use super::selection::Observed;
use super::site::Site;
use super::tally::Tally;
use super::{LaneFix, Mode};
use crate::formats::records::Epoch;
use crate::gnss::{GpsTime, Metres, SPEED_OF_LIGHT_M_S, Vec3};
use crate::kalman::Kalman;

/// An epoch's equations with what is needed to report any estimate of its states.
#[derive(Clone, Debug)]
pub struct Scene {
    pub time: GpsTime,
    pub core: Core,
    pub enu_rotation: nalgebra::Matrix3<f64>,
    /// The a-priori dry and wet zenith delay.
    pub zenith_m: [f64; 2],
    pub satellites: Vec<SatelliteEquations>,
}

/// The whole state of a run. A clone can replay the epochs after it.
#[derive(Clone, Debug)]
pub struct Engine<'a> {
    plan: &'a Plan<'a>,
    pub model: RangeModel<'a>,
    pub filter: Kalman,
    receiver: Receiver,
    pub constellation: Constellation,
    jumps: ClockJumps,
    pub screening: Screening,
    pub commitments: Commitments,
    pub fix: Fix,
    /// Whether `fix` determines the position.
    pub is_fixed: bool,
    pub tally: Tally,
    last: Option<(GpsTime, CodeFix)>,
    /// An epoch that broke every phase was not solved, so the next one inherits that.
    interrupted: bool,
    /// Epochs in a row whose codes put a static receiver elsewhere.
    strays: u32,
}

impl<'a> Engine<'a> {
    pub fn new(plan: &'a Plan<'a>) -> Self {
        let mut filter = Kalman::default();
        Self {
            plan,
            model: plan.model.clone(),
            receiver: Receiver::new(&mut filter),
            filter,
            constellation: Constellation::default(),
            jumps: ClockJumps::default(),
            screening: Screening::default(),
            commitments: Commitments::default(),
            fix: Fix::default(),
            is_fixed: false,
            tally: Tally::default(),
            last: None,
            interrupted: false,
            strays: 0,
        }
    }

    /// A copy without the buffers and counts, which a replay does not need.
    pub fn checkpoint(&self) -> Self {
        Self { screening: Screening::default(), tally: Tally::default(), ..self.clone() }
    }

    pub fn last_solved(&self) -> Option<GpsTime> {
        self.last.map(|last| last.0)
    }

    /// Takes in an epoch; `None` if it cannot be solved.
    pub fn step(&mut self, epoch: &Epoch) -> Option<Scene> {
        let observed = self.plan.selection.observed(epoch);
        self.interrupted |= epoch.interrupted;
        let scene = match self.jumps.detect(&observed) {
            Some(jump) => self.step_over_jump(epoch.time, observed, jump),
            None => self.advance(epoch.time, observed),
        };
        self.tally.unsolved.push(epoch.time, scene.is_none());
        scene
    }

    /// Whether the code or the phase tells the true sampling time depends on the receiver, so both are tried.
    fn step_over_jump(&mut self, time: GpsTime, observed: Vec<Observed>, jump: Metres) -> Option<Scene> {
        self.tally.clock_jumps += 1;
        let mut other = self.clone();
        self.jumps.phase_offset = self.jumps.phase_offset + jump;
        other.jumps.code_offset = other.jumps.code_offset - jump;
        let (scene, other_scene) = (self.advance(time, observed.clone()), other.advance(time, observed));
        if other_scene.is_some() && other.tally.slips < self.tally.slips {
            *self = other;
            return other_scene;
        }
        scene
    }

    fn advance(&mut self, time: GpsTime, mut observed: Vec<Observed>) -> Option<Scene> {
        self.jumps.apply(&mut observed);
        let mut ranges = Vec::with_capacity(observed.len());
        observed.retain(|own| {
            let range = CodeRange::new(&self.model.ephemerides, own, time);
            range.map(|range| ranges.push(range)).map_err(|why| self.tally.unusable(own.satellite, why)).is_ok()
        });
        let code_fix = code_fix(ranges, self.last.map(|last| last.1))?;
        let (marker_m, is_new) = self.linearisation_point(time, &code_fix);
        let site = self.model.site(time, marker_m);
        let sights = self.sights(&site, observed, time - code_fix.clock_m / SPEED_OF_LIGHT_M_S);
        if sights.len() < if is_new { 4 } else { 1 } {
            return None;
        }

        let before = self.last.replace((time, code_fix)).map_or(time, |last| last.0);
        if is_new {
            let sigma_m = if self.plan.known_m.is_some() { 1e-3 } else { UNKNOWN_SIGMA_M };
            self.receiver.place(&mut self.filter, &marker_m, sigma_m);
        }
        self.receiver.predict(&mut self.filter, &code_fix, time - before);
        self.interrupted |= self.model.mount_index(time) != self.model.mount_index(before);
        let satellites = self.update(&site, sights);
        self.fix_ambiguities(&site, time - before);
        let zenith_m = [site.troposphere.zenith_dry_m, site.troposphere.zenith_wet_m];
        Some(Scene { time, core: self.receiver.core, enu_rotation: site.enu_rotation, zenith_m, satellites })
    }

    /// The position to model ranges from, and whether the filter's position starts anew there.
    fn linearisation_point(&mut self, time: GpsTime, code_fix: &CodeFix) -> (Vec3, bool) {
        if self.last.is_none() || self.plan.options.mode == Mode::Kinematic {
            return (self.plan.known_m.unwrap_or(code_fix.position_m), true);
        }
        let position_m = self.receiver.core.position_m(|id| self.filter.value(id));
        self.strays = if (code_fix.position_m - position_m).norm() > 100.0 { self.strays + 1 } else { 0 };
        if self.strays >= 5 && self.plan.known_m.is_none() {
            self.tally.moved.get_or_insert(time);
            (self.strays, self.interrupted) = (0, true);
            return (code_fix.position_m, true);
        }
        (position_m, false)
    }

    fn sights(&mut self, site: &Site<'a>, observed: Vec<Observed>, reception: GpsTime) -> Vec<(Observed, Sight<'a>)> {
        let mut sights = Vec::with_capacity(observed.len());
        for own in observed {
            match self.model.sight(site, own.satellite, reception) {
                Ok(sight) if sight.look.elevation_rad.to_degrees() >= self.plan.options.cutoff_deg => {
                    sights.push((own, sight))
                }
                Ok(_) => {
                    self.tally.below_cutoff += 1;
                    self.constellation.set(own.satellite);
                }
                Err(why) => self.tally.unusable(own.satellite, why),
            }
        }
        sights
    }

    fn update(&mut self, site: &Site, sights: Vec<(Observed, Sight)>) -> Vec<SatelliteEquations> {
        let Self { plan, filter, constellation, commitments, receiver, tally, screening, .. } = self;
        commitments.commit_ending(filter, |satellite| {
            sights.iter().all(|(own, sight)| own.satellite != satellite || sight.attitude_uncertain)
        });
        let interrupted = std::mem::take(&mut self.interrupted);
        let mut satellites = constellation.equations(plan, filter, receiver, site, sights, interrupted, tally);
        let predicted: Vec<_> = satellites.iter().map(|own| filter.mean_and_variance(own.range_error)).collect();
        screening.update(filter, &mut satellites);
        for (own, predicted) in satellites.iter().zip(predicted) {
            constellation.learned.learn(own, predicted, filter.mean_and_variance(own.range_error));
        }
        for satellite in &mut satellites {
            let restarted = constellation.react(filter, satellite, site.time, tally);
            if restarted != 0 {
                screening.absorb(filter, satellite, restarted);
            }
        }
        commitments
            .commit_ending(filter, |id| satellites.iter().any(|own| own.satellite == id && !own.slipped.is_empty()));
        tally.repairs += repair_slips(filter, &mut constellation.tracks, site.time, &mut constellation.retired);
        constellation.retire(filter, site.time, plan.selection.interval_s);
        for satellite in &mut satellites {
            let track = constellation.tracks.iter().find(|track| track.satellite == satellite.satellite);
            satellite.lineage = track.and_then(lineage);
        }
        satellites
    }

    fn fix_ambiguities(&mut self, site: &Site, elapsed_s: f64) {
        let (core, tracks) = (&self.receiver.core, &self.constellation.tracks);
        self.fix = Fix::new(&self.filter, core, tracks, site.time, self.plan, &self.fix);
        let narrow_misfits = self.fix.misfits.iter().filter(|misfit| misfit.1 == LaneFix::Narrow).count();
        self.is_fixed = self.fix.narrow_lanes() >= FEWEST_NARROW_LANES.max(4 * narrow_misfits)
            && is_centimetre_level(&site.enu_rotation, &self.fix.covariance);
        self.tally.fix(&self.fix);
        self.commitments.remember(&self.fix, self.is_fixed, tracks, elapsed_s);
    }
}

/// Integers determine a position only if they leave it this precise; a few in poor geometry do not.
pub fn is_centimetre_level(enu_rotation: &nalgebra::Matrix3<f64>, covariance: &nalgebra::Matrix6<f64>) -> bool {
    let local = enu_rotation * covariance.fixed_view::<3, 3>(0, 0) * enu_rotation.transpose();
    const HORIZONTAL_SIGMA_M: f64 = 0.025;
    const VERTICAL_SIGMA_M: f64 = 0.05;
    local[(0, 0)] + local[(1, 1)] < HORIZONTAL_SIGMA_M.powi(2) && local[(2, 2)] < VERTICAL_SIGMA_M.powi(2)
}
