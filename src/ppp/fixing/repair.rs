//! Slip repair: the jump between two arcs is an integer on every band, and needs no bias product.

use arrayvec::ArrayVec;

use super::candidates::groups;
use super::lanes::{Ambiguity, BiasSigma, Lane, Lanes, SatelliteAmbiguities};
use crate::ambiguity::Posterior;
use crate::gnss::{GpsTime, MAX_BANDS, Satellite};
use crate::kalman::{Equation, Kalman, Row};
use crate::ppp::model::{ReducedEpoch, ReducedSatellite};
use crate::ppp::states::{Arc, SatelliteStates, States};

/// A wrong repair would stay in the filter, so the risk is far below that of an epoch's fix.
const RISK: f64 = 1e-5;
const BIAS_SIGMA: BiasSigma = BiasSigma { common: 0.02, per_band: [0.01; MAX_BANDS] };

/// The jumps of one satellite's bands against a reference satellite's.
#[derive(Clone, Debug)]
pub struct Repair {
    pub(super) satellites: [Satellite; 2],
    pub(super) jumps: Vec<Equation>,
}

impl Repair {
    /// Joins the arcs, and returns how many satellites that mended.
    pub fn apply(&self, filter: &mut Kalman, states: &mut States, time: GpsTime) -> usize {
        self.jumps.iter().filter(|jump| !jump.own.is_empty()).for_each(|jump| filter.constrain(jump.clone()));
        let mut join =
            |satellite| states.satellites.get_mut(satellite).is_some_and(|own| own.ambiguities.join(filter, time));
        self.satellites.iter().filter(|satellite| join(*satellite)).count()
    }
}

/// A satellite's jump on each band, which is zero where it did not slip. `None` if it has nothing to compare.
fn jumps(satellite: &ReducedSatellite, own: &SatelliteStates, time: GpsTime) -> Option<SatelliteAmbiguities> {
    let jump = |arc: &Arc| {
        let band = arc.carrier.band;
        let Some(previous) = own.ambiguities.previous(band) else {
            return (arc.started < time).then(|| Ambiguity { band, row: Row::new(), bias_cycles: 0.0 });
        };
        let bias_cycles = arc.bias.zip(previous.bias).map_or(0.0, |(now, before)| (now - before).0);
        Some(Ambiguity { band, row: [(arc.ambiguity, 1.0), (previous.ambiguity, -1.0)].into(), bias_cycles })
    };
    let bands: ArrayVec<_, _> = own.ambiguities.seen_at(time).filter_map(jump).collect();
    (bands.len() >= 2 && !satellite.attitude_uncertain).then(|| SatelliteAmbiguities {
        satellite: satellite.satellite,
        bands,
        has_narrow_lane: true,
        bias_sigma: BIAS_SIGMA,
    })
}

fn has_slipped(satellite: &SatelliteAmbiguities) -> bool {
    satellite.bands.iter().any(|jump| !jump.row.is_empty())
}

/// The slips whose jumps are certain on all bands.
pub fn find_repairs(filter: &Kalman, states: &States, epoch: &ReducedEpoch) -> Vec<Repair> {
    if states.satellites.values().all(|own| !own.ambiguities.awaits_repair()) {
        return Vec::new();
    }
    let of_group = |mut group: Vec<&ReducedSatellite>| {
        group.sort_by(|a, b| b.look.elevation_rad.total_cmp(&a.look.elevation_rad));
        group.iter().filter_map(|own| jumps(own, &states.satellites[&own.satellite], epoch.time)).collect()
    };
    certain_jumps(filter, groups(epoch).into_iter().map(of_group))
}

/// Each of the `groups` has its highest satellite first.
pub(super) fn certain_jumps(filter: &Kalman, groups: impl Iterator<Item = Vec<SatelliteAmbiguities>>) -> Vec<Repair> {
    let mut lanes = Lanes::default();
    for mut all in groups {
        // A satellite that did not slip is the best reference. Without one, a slip common to all hides in the clock.
        all.sort_by_key(|own| (has_slipped(own), std::cmp::Reverse(own.bands.len())));
        let mut all = all.into_iter();
        if let Some(reference) = all.next() {
            lanes.add_group(&reference, &all.filter(has_slipped).collect::<Vec<_>>());
        }
    }
    let posterior = Posterior::new(lanes.floats(filter), RISK, 0.0);
    let decided: Vec<_> = lanes.lanes.iter().zip(posterior.verdicts).collect();
    let repair = |own: &[(&Lane, Option<f64>)]| {
        let jumps = own.iter().map(|&(lane, integer)| Some(lanes.equation(lane, integer?))).collect::<Option<_>>()?;
        Some(Repair { satellites: [own[0].0.name.satellite, own[0].0.name.reference], jumps })
    };
    decided.chunk_by(|a, b| a.0.name.satellite == b.0.name.satellite).filter_map(repair).collect()
}
