//! The backward pass in bounded memory: the forward pass leaves a log and checkpoints, and each stretch between two
//! checkpoints is replayed on tape and then rewound.

use std::collections::BTreeSet;

use super::recorder::{Entry, Estimate, Recorder, local_covariance};
use crate::gnss::Vec3;
use crate::kalman::{Adjoint, Equation, Smoothed};
use crate::ppp::engine::{Decisions, Engine, FilterEpoch, Updated};
use crate::ppp::fixing::{FEWEST_NARROW_LANES, constrain, status, widening};
use crate::ppp::options::Mode;
use crate::ppp::plan::Plan;
use crate::ppp::solution::LaneFix;
use crate::ppp::states::ArcId;

/// The tape of a stretch and the checkpoints of a day then take about equal memory.
const STRETCH: usize = 64;

#[derive(Debug)]
pub struct Logged<'a> {
    pub entry: Entry,
    pub epoch: FilterEpoch<'a>,
    pub decisions: Decisions,
    /// What the phases gave for the displacement since the epoch before.
    pub displacement_m: Option<Vec3>,
}

#[derive(Debug, Default)]
pub struct Log<'a> {
    pub epochs: Vec<Logged<'a>>,
    /// The engine as it was before each stretch.
    checkpoints: Vec<Engine>,
}

impl<'a> Log<'a> {
    /// Call before each of the filter's epochs.
    pub fn offer(&mut self, engine: &Engine) {
        if self.epochs.len().is_multiple_of(STRETCH) {
            self.checkpoints.push(engine.clone());
        }
    }

    /// Replays every epoch, and at the end enters the `last_integers`. `mark` may mark the filter once and return a
    /// note; `smoothed` gets each note with its smoothed states, last epoch first.
    pub fn rewind<T>(
        &self,
        plan: &Plan,
        last_integers: &[Equation],
        mut mark: impl FnMut(&mut Engine, usize, Vec<Updated>) -> Option<T>,
        mut smoothed: impl FnMut(T, Smoothed),
        progress: &mut dyn FnMut(f64),
    ) {
        let mut adjoint = Adjoint::default();
        let stretches = self.checkpoints.iter().zip(self.epochs.chunks(STRETCH)).enumerate();
        for (done, (stretch, (checkpoint, epochs))) in stretches.rev().enumerate() {
            let (mut engine, mut notes) = (checkpoint.clone(), Vec::new());
            engine.filter.start_tape();
            for (logged, index) in epochs.iter().zip(stretch * STRETCH..) {
                let satellites = engine.replay(plan, &logged.epoch, &logged.decisions);
                notes.extend(mark(&mut engine, index, satellites));
            }
            if done == 0 {
                constrain(&mut engine.filter, last_integers);
            }
            let marks = adjoint.rewind(engine.filter);
            notes.into_iter().rev().zip(marks).for_each(|(note, states)| smoothed(note, states));
            progress((done + 1) as f64 / self.checkpoints.len() as f64);
        }
    }

    /// Every epoch given all the data. `engine` is the forward pass's at its end.
    pub fn smooth(&self, plan: &Plan, engine: &Engine, progress: &mut dyn FnMut(f64)) -> Recorder {
        let (mut recorder, mut holding) = (Recorder::new(plan), engine.fixer.holding.clone());
        let (last_integers, states) = (holding.release_all(), engine.states.reported());
        let wanted: Vec<_> = states.with_covariance().into_iter().chain([states.clock]).collect();
        let mark = |engine: &mut Engine, index: usize, satellites| {
            engine.filter.mark(&wanted, self.epochs[index].entry.is_detailed);
            Some((&self.epochs[index], satellites))
        };
        let is_committed = |own: &Updated| is_among(own.arc, &holding.committed);
        let record = |(logged, satellites): (&Logged, Vec<Updated>), smoothed: Smoothed| {
            let reduced = &logged.epoch.reduced;
            let committed = reduced.satellites.iter().zip(&satellites).filter(|(_, own)| is_committed(own));
            let groups: BTreeSet<_> = committed.clone().map(|(own, _)| own.group).collect();
            let suffice = committed.count() >= FEWEST_NARROW_LANES + groups.len();
            let factor = engine.variance_factor(plan.options.mode == Mode::Static);
            let covariance = smoothed.covariance.fixed_view::<6, 6>(0, 0) * widening(factor, suffice);
            let estimate = Estimate {
                states,
                value: &|id| smoothed.value(id),
                covariance,
                status: status(plan.unfixed_status(), suffice, &local_covariance(reduced, &covariance)),
                lane_of: &|own| if is_committed(own) { LaneFix::Narrow } else { LaneFix::Float },
            };
            recorder.record(logged.entry, reduced, &satellites, &estimate);
        };
        self.rewind(plan, &last_integers, mark, record, progress);
        recorder
    }
}

fn is_among(arc: Option<ArcId>, arcs: &BTreeSet<ArcId>) -> bool {
    arc.is_some_and(|arc| arcs.contains(&arc))
}
