//! Integers enter the filter itself only as their arcs end, and only after they have long held.
//!
//! That keeps what a setting satellite knew, and lets the smoother carry its integers back.

use std::collections::{BTreeMap, BTreeSet};

use super::LaneFix;
use super::fixing::{Fix, FixedLane};
use super::track::Track;
use crate::gnss::Satellite;
use crate::kalman::{Kalman, StateId};

/// Wrong fixes come early and do not last this long.
const LONG_S: f64 = 600.0;

#[derive(Clone, Debug, Default)]
pub struct Commitments {
    /// The last epoch's lanes; the narrow ones only if they determined the position.
    lanes: Vec<FixedLane>,
    /// For how long each satellite's narrow lane has been part of such a fix, with its lineage.
    held: BTreeMap<Satellite, (StateId, f64)>,
    /// The lineages whose narrow lane is in the filter.
    pub committed: BTreeSet<StateId>,
}

pub fn lineage(track: &Track) -> Option<StateId> {
    track.arcs.iter().find_map(|arcs| Some(arcs.current?.lineage))
}

impl Commitments {
    /// Notes an epoch's fix, and whether it determined the position.
    pub fn remember(&mut self, fix: &Fix, is_fixed: bool, tracks: &[Track], elapsed_s: f64) {
        self.lanes = fix.lanes.iter().filter(|lane| is_fixed || lane.kind != LaneFix::Narrow).cloned().collect();
        for track in tracks {
            let Some(lineage) = lineage(track) else { continue };
            let (known, held_s) = self.held.entry(track.satellite).or_insert((lineage, 0.0));
            let fixed = is_fixed && fix.lane_of(track.satellite) == LaneFix::Narrow;
            if fixed && *known != lineage {
                (*known, *held_s) = (lineage, 0.0);
            }
            *held_s = (*held_s + if fixed { elapsed_s } else { -elapsed_s }).clamp(0.0, 2.0 * LONG_S);
        }
    }

    /// Commits the long-held lanes of the satellites whose arcs are `ending`.
    pub fn commit_ending(&mut self, filter: &mut Kalman, ending: impl Fn(Satellite) -> bool) {
        let held = |satellite| self.held.get(&satellite).is_some_and(|held| held.1 >= LONG_S);
        let due = |lane: &mut FixedLane| {
            (ending(lane.satellite) || ending(lane.reference)) && held(lane.satellite) && held(lane.reference)
        };
        let lanes = self.lanes.extract_if(.., due).collect();
        self.commit(filter, lanes);
    }

    /// Commits the whole last fix, when the data end.
    pub fn commit_all(&mut self, filter: &mut Kalman) {
        let lanes = std::mem::take(&mut self.lanes);
        self.commit(filter, lanes);
    }

    fn commit(&mut self, filter: &mut Kalman, lanes: Vec<FixedLane>) {
        for lane in lanes {
            let own = &lane.equation.own;
            if !own.iter().all(|&(id, _)| filter.contains(id)) {
                continue;
            }
            if lane.kind == LaneFix::Narrow {
                self.committed
                    .extend([lane.satellite, lane.reference].iter().filter_map(|s| Some(self.held.get(s)?.0)));
            }
            // A signal that flickers must not be committed over and over.
            if filter.covariance_of(own, own) > 0.25 * lane.equation.variance {
                filter.constrain(lane.equation);
            }
        }
    }
}
