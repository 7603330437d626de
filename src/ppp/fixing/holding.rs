//! Integers enter the filter itself only as their arcs end, and only after they have long been the same.
//!
//! That keeps what a setting satellite knew, and lets the smoother carry its integers back.

use std::collections::{BTreeMap, BTreeSet};

use super::fix::{Fix, FixedLane};
use crate::gnss::Satellite;
use crate::kalman::{Equation, Kalman};
use crate::ppp::solution::LaneFix;
use crate::ppp::states::ArcId;

/// Wrong fixes come early and do not last this long.
const LONG_S: f64 = 600.0;
const STEADY_S: f64 = 30.0;

#[derive(Clone, Debug)]
struct Hold {
    arc: ArcId,
    /// The narrow lane as it was last accepted; `None` if the satellite was the reference.
    lane: Option<FixedLane>,
    /// At the last epoch.
    is_accepted: bool,
    /// For how long that integer has been accepted, and for how long in a fixed position.
    steady_s: f64,
    held_s: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Holding {
    /// The last epoch's lanes; the narrow ones only if they determined the position.
    lanes: Vec<FixedLane>,
    holds: BTreeMap<Satellite, Hold>,
    /// The arcs whose narrow lane is in the filter.
    pub committed: BTreeSet<ArcId>,
}

impl Holding {
    /// Compares an epoch's accepted integers with the earlier ones. `arcs` has each satellite's first arc.
    pub fn compare(&mut self, filter: &Kalman, fix: &Fix, arcs: &[(Satellite, ArcId)], elapsed_s: f64) {
        // An earlier lane is evaluated at the new fix, which works across a change of the reference satellite.
        let has_changed = |lane: &FixedLane| {
            let Equation { own, value, .. } = &lane.equation;
            let now = || own.iter().map(|&(id, h)| h * fix.values.value(filter, id)).sum::<f64>();
            own.iter().all(|&(id, _)| filter.contains(id)) && (now() - value).abs() > 0.5
        };
        let mut changed_references = Vec::new();
        for &(satellite, arc) in arcs {
            let fresh = Hold { arc, lane: None, is_accepted: false, steady_s: 0.0, held_s: 0.0 };
            let hold = self.holds.entry(satellite).or_insert(fresh.clone());
            if fix.lane_of(satellite) != LaneFix::Narrow {
                (hold.is_accepted, hold.steady_s) = (false, 0.0);
                continue;
            }
            let changed = hold.lane.as_ref().filter(|lane| hold.arc == arc && has_changed(lane));
            changed_references.extend(changed.map(|lane| lane.name.reference));
            if hold.arc != arc || changed.is_some() {
                *hold = fresh;
            } else if hold.is_accepted {
                hold.steady_s += elapsed_s;
            }
            hold.is_accepted = true;
            hold.lane = fix.narrow_lanes().find(|lane| lane.name.satellite == satellite).cloned();
        }
        // Where several lanes changed, it may have been their reference that did.
        for reference in changed_references.chunk_by(PartialEq::eq).filter(|same| same.len() > 1).map(|same| same[0]) {
            self.holds.entry(reference).and_modify(|hold| (hold.steady_s, hold.held_s) = (0.0, 0.0));
        }
    }

    /// How many of the fix's narrow lanes have been the same for a while.
    pub fn steady_lanes(&self, fix: &Fix) -> usize {
        fix.narrow_lanes()
            .filter(|lane| self.holds.get(&lane.name.satellite).is_some_and(|hold| hold.steady_s >= STEADY_S))
            .count()
    }

    /// Notes the lanes that the epoch's estimate rests on. Time without a fix wears a hold down.
    pub fn remember(&mut self, fix: &Fix, elapsed_s: f64) {
        self.lanes.clone_from(&fix.lanes);
        for (&satellite, hold) in &mut self.holds {
            let change_s =
                if fix.lane_of(satellite) == LaneFix::Narrow { elapsed_s.min(hold.steady_s) } else { -elapsed_s };
            hold.held_s = (hold.held_s + change_s).clamp(0.0, 2.0 * LONG_S);
        }
    }

    fn is_long_held(&self, satellite: Satellite) -> bool {
        self.holds.get(&satellite).is_some_and(|hold| hold.held_s >= LONG_S)
    }

    /// How many of the last epoch's narrow lanes have long held.
    pub fn long_held_lanes(&self) -> usize {
        self.lanes
            .iter()
            .filter(|lane| lane.name.kind == LaneFix::Narrow && self.is_long_held(lane.name.satellite))
            .count()
    }

    /// Hands over the long-held lanes of the satellites whose arcs are ending.
    pub fn release(&mut self, is_ending: impl Fn(Satellite) -> bool) -> Vec<Equation> {
        let (due, kept) = std::mem::take(&mut self.lanes).into_iter().partition(|lane| {
            let pair = [lane.name.satellite, lane.name.reference];
            pair.into_iter().any(&is_ending) && pair.into_iter().all(|satellite| self.is_long_held(satellite))
        });
        self.lanes = kept;
        self.commit(due)
    }

    /// Hands over the whole last fix, when the data end.
    pub fn release_all(&mut self) -> Vec<Equation> {
        let all = std::mem::take(&mut self.lanes);
        self.commit(all)
    }

    fn commit(&mut self, lanes: Vec<FixedLane>) -> Vec<Equation> {
        let narrow = lanes.iter().filter(|lane| lane.name.kind == LaneFix::Narrow);
        let satellites = narrow.flat_map(|lane| [lane.name.satellite, lane.name.reference]);
        self.committed.extend(satellites.filter_map(|satellite| Some(self.holds.get(&satellite)?.arc)));
        lanes.into_iter().map(|lane| lane.equation).collect()
    }
}

/// Puts released integers into the filter.
pub fn constrain(filter: &mut Kalman, integers: &[Equation]) {
    for equation in integers {
        let own = &equation.own;
        // A signal that flickers must not be committed over and over.
        if own.iter().all(|&(id, _)| filter.contains(id)) && filter.covariance_of(own, own) > 0.25 * equation.variance {
            filter.constrain(equation.clone());
        }
    }
}
