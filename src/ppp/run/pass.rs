//! The forward passes over a run's epochs.

use super::between::Between;
use super::recorder::{Entry, Estimate, Recorder};
use super::router::{Motion, Placement, Route, Router, SPACING_S, is_new_slot};
use super::smoother::{Log, Logged};
use super::tally::Tally;
use crate::gnss::{GpsTime, Span};
use crate::ppp::engine::{Engine, FilterEpoch, Step};
use crate::ppp::options::Mode;
use crate::ppp::plan::Plan;
use crate::ppp::quality::{Anchor, Link, Segment, find_stays};
use crate::ppp::solution::Status;

/// What one of the filter's epochs says about the integers.
#[derive(Clone, Copy, Debug)]
pub struct Testimony {
    pub time: GpsTime,
    pub is_redundant: bool,
    pub is_contradicted: bool,
}

/// One pass and all that it leaves.
#[derive(Debug)]
pub struct Pass<'a> {
    pub engine: Engine,
    pub recorder: Recorder,
    /// Of each recorded epoch.
    pub testimonies: Vec<Testimony>,
    pub betweens: Vec<Between>,
    /// Where the motion was unknown.
    pub segments: Vec<Segment>,
    /// Empty unless asked for.
    pub log: Log<'a>,
    pub tally: Tally,
    last_detailed: Option<GpsTime>,
    /// The widest spacing of clock samples that all of an epoch's satellites had.
    clock_spacing_s: f64,
}

/// The pass that counts, with what the passes found of the antenna's movements.
#[derive(Debug)]
pub struct Passes<'a> {
    pub pass: Pass<'a>,
    /// Each from its first to its last epoch. Empty for a kinematic run.
    pub stays: Vec<Span>,
    /// The epochs at which the phases proved a move.
    pub moves: Vec<GpsTime>,
}

/// A kinematic run takes one pass, and so does a static one whose phases show it standing throughout. Otherwise the
/// first pass finds the stays and a second solves them. `progress` gets each pass's share done.
pub fn forward<'a>(plan: &'a Plan<'a>, keeps_log: bool, progress: &mut dyn FnMut(f64)) -> Passes<'a> {
    let whole = vec![Span { start: GpsTime::MIN, end: GpsTime::MAX }];
    let motion = match plan.options.mode {
        Mode::Kinematic => Motion::Kinematic,
        Mode::Static if plan.known_m.is_some() || plan.is_experiment() => Motion::Stays(whole),
        Mode::Static => Motion::Unknown,
    };
    let first = Pass::run(plan, &motion, keeps_log, progress);
    let stays = find_stays(&first.segments, first.clock_spacing_s);
    let moves = first.segments.iter().filter(|own| matches!(own.link, Link::Moved(_))).map(|own| own.start).collect();
    if first.segments.len() <= 1 || stays.is_empty() {
        return Passes { pass: first, stays, moves };
    }
    // Later integers help a stay that ends early only through the smoother.
    let ends_early = first.segments.last().is_some_and(|last| stays[0].end < last.end);
    drop(first);
    Passes { pass: Pass::run(plan, &Motion::Stays(stays.clone()), keeps_log || ends_early, progress), stays, moves }
}

impl<'a> Pass<'a> {
    fn run(plan: &'a Plan<'a>, motion: &Motion, keeps_log: bool, progress: &mut dyn FnMut(f64)) -> Self {
        let mut router = Router::new(plan, motion.clone());
        let mut pass = Self {
            engine: Engine::new(plan),
            recorder: Recorder::new(plan),
            testimonies: Vec::new(),
            betweens: Vec::new(),
            segments: Vec::new(),
            log: Log::default(),
            tally: Tally::default(),
            last_detailed: None,
            clock_spacing_s: 0.0,
        };
        for (index, raw) in plan.selection.epochs.iter().enumerate() {
            if index % 32 == 0 {
                progress(index as f64 / plan.selection.epochs.len() as f64);
            }
            let route = router.route(raw);
            pass.tally.add_epoch(plan, raw, &route);
            match route {
                Route::Unsolved(_) => {}
                Route::Between(epoch, placement) => {
                    pass.betweens.push(Between::new(raw.time, placement, &epoch.enu_rotation, epoch.satellites.len()));
                    if let (Placement::Standing { .. }, Some(segment)) = (placement, pass.segments.last_mut()) {
                        segment.end = epoch.time;
                    }
                }
                Route::Filter { epoch, link, displacement, is_redundant } => {
                    if keeps_log {
                        pass.log.offer(&pass.engine);
                    }
                    let new_product = pass.engine.states.product_changes(plan, &epoch.reduced);
                    let step = pass.engine.step(plan, &epoch);
                    pass.tally.add_step(plan, &epoch.reduced, &pass.engine.states, &step, new_product);
                    let (entry, anchor) = pass.record(raw.time, &epoch, &step, is_redundant);
                    if *motion != Motion::Kinematic {
                        pass.clock_spacing_s = pass.clock_spacing_s.max(epoch.reduced.clock_spacing_s());
                        pass.follow_segments(&anchor, link, is_redundant);
                    }
                    router.set_anchor(anchor, step.estimate.status == Status::Fixed);
                    if keeps_log {
                        let displacement_m = displacement.map(|own| own.xyz_m);
                        pass.log.epochs.push(Logged { entry, epoch, decisions: step.decisions, displacement_m });
                    }
                }
            }
        }
        pass.tally.clock_jumps = router.clock_jumps;
        pass
    }

    fn record(&mut self, time_tag: GpsTime, epoch: &FilterEpoch, step: &Step, is_redundant: bool) -> (Entry, Anchor) {
        let (Engine { filter, states, .. }, time, fix) = (&self.engine, epoch.reduced.time, &step.estimate.fix);
        let is_detailed = self.last_detailed.is_none_or(|before| is_new_slot(before, time, SPACING_S));
        self.last_detailed = Some(time);
        let entry = Entry { place: (self.testimonies.len() + self.betweens.len()) as u32, time_tag, is_detailed };
        let value = |id| fix.values.value(filter, id);
        let estimate = Estimate {
            states: states.reported(),
            value: &value,
            covariance: fix.covariance,
            status: step.estimate.status,
            lane_of: &|own| fix.lane_of(own.equations.satellite),
        };
        self.recorder.record(entry, &epoch.reduced, &step.satellites, &estimate);
        self.testimonies.push(Testimony { time, is_redundant, is_contradicted: step.estimate.is_contradicted });
        (entry, Anchor::new(&epoch.reduced, &step.noise, states, value, &fix.covariance))
    }

    fn follow_segments(&mut self, anchor: &Anchor, link: Link, is_redundant: bool) {
        let (time, position_m, covariance) = (anchor.time, anchor.position_m, anchor.position_covariance);
        let mut segment = Segment { start: time, end: time, link, position_m, covariance, is_redundant };
        if let Some(before) = self.segments.pop_if(|_| link == Link::Standing) {
            segment = Segment {
                start: before.start,
                link: before.link,
                is_redundant: is_redundant || before.is_redundant,
                ..segment
            };
        }
        self.segments.push(segment);
    }
}
