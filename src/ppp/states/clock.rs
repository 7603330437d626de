//! The receiver clock, new at each epoch, and each further system's offset from it.

use super::process::UNKNOWN_SIGMA_M;
use crate::kalman::{Kalman, StateId};
use crate::ppp::model::ReducedEpoch;
use crate::products::Group;

/// Per root second.
const OFFSET_WALK_M: f64 = 1e-4;

#[derive(Clone, Debug)]
pub struct Clock {
    pub state: StateId,
    /// The first group defines the clock, and has no offset.
    offsets: Vec<(Group, Option<StateId>)>,
}

impl Clock {
    pub fn new(filter: &mut Kalman) -> Self {
        Self { state: filter.add(0.0, UNKNOWN_SIGMA_M), offsets: Vec::new() }
    }

    /// The systems' clocks jump differently where a new product begins.
    pub fn predict(&mut self, filter: &mut Kalman, epoch: &ReducedEpoch, elapsed_s: f64, new_product: bool) {
        filter.reset(self.state, epoch.clock_m, UNKNOWN_SIGMA_M);
        let added_m2 = if new_product { UNKNOWN_SIGMA_M.powi(2) } else { OFFSET_WALK_M.powi(2) * elapsed_s };
        self.offsets.iter().filter_map(|offset| offset.1).for_each(|id| filter.propagate(id, 1.0, added_m2));
        for satellite in &epoch.satellites {
            if self.offsets.iter().all(|offset| offset.0 != satellite.group) {
                let state = (!self.offsets.is_empty()).then(|| filter.add(0.0, UNKNOWN_SIGMA_M));
                self.offsets.push((satellite.group, state));
            }
        }
    }

    pub fn offset(&self, group: Group) -> Option<StateId> {
        self.offsets.iter().find(|offset| offset.0 == group)?.1
    }
}
