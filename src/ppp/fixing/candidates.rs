//! Which of an epoch's ambiguities can be integers, and against which reference satellites.

use super::lanes::{Ambiguity, BiasSigma, Lanes, SatelliteAmbiguities};
use crate::gnss::{GpsTime, Satellite, System};
use crate::kalman::Row;
use crate::ppp::model::{ReducedEpoch, ReducedSatellite};
use crate::ppp::plan::Plan;
use crate::ppp::states::{Arc, SatelliteStates, States};

/// The epoch's satellites, group by group.
pub fn groups<'e, 'a>(epoch: &'e ReducedEpoch<'a>) -> Vec<Vec<&'e ReducedSatellite<'a>>> {
    let mut satellites: Vec<_> = epoch.satellites.iter().collect();
    satellites.sort_by_key(|own| own.group);
    satellites.chunk_by(|a, b| a.group == b.group).map(<[_]>::to_vec).collect()
}

/// The lanes of all satellites that have phase biases. A satellite that `is_doubted` makes a poor reference.
pub fn candidate_lanes(
    plan: &Plan,
    epoch: &ReducedEpoch,
    states: &States,
    is_doubted: impl Fn(Satellite) -> bool,
) -> Lanes {
    let mut lanes = Lanes::default();
    for group in groups(epoch) {
        let candidate = |satellite: &&ReducedSatellite| {
            let own = &states.satellites[&satellite.satellite];
            let ambiguities = ambiguities(plan, satellite, own, epoch.time)?;
            let age_s = own.ambiguities.seen_at(epoch.time).map(|arc| epoch.time - arc.started).fold(600.0, f64::min);
            let height = (age_s / 10.0 + satellite.look.elevation_rad.to_degrees()) as u32;
            let merit =
                (ambiguities.has_narrow_lane, !is_doubted(satellite.satellite), ambiguities.bands.len(), height);
            Some((ambiguities, merit))
        };
        let (mut others, merits): (Vec<_>, Vec<_>) = group.iter().filter_map(candidate).unzip();
        if let Some(best) = (0..others.len()).max_by_key(|&i| merits[i]) {
            let reference = others.remove(best);
            lanes.add_group(&reference, &others);
        }
    }
    lanes
}

fn ambiguities(
    plan: &Plan,
    satellite: &ReducedSatellite,
    own: &SatelliteStates,
    time: GpsTime,
) -> Option<SatelliteAmbiguities> {
    let ambiguity = |arc: &Arc| {
        let (band, biases) = (arc.carrier.band, own.biases.of(arc.carrier.band)?);
        let mut row = Row::from_iter([(arc.ambiguity, 1.0)]);
        row.extend(biases.code_error.zip(biases.phase?.per_code_bias).map(|(id, factor)| (id, -factor)));
        Some(Ambiguity { band, row, bias_cycles: arc.bias?.0 })
    };
    let candidate = SatelliteAmbiguities {
        satellite: satellite.satellite,
        bands: own.ambiguities.seen_at(time).filter_map(ambiguity).collect(),
        has_narrow_lane: !satellite.attitude_uncertain
            && !satellite.clock_is_predicted()
            && !plan.of_other_offsets.contains(&satellite.satellite),
        bias_sigma: bias_sigma(plan, satellite, own, time),
    };
    (candidate.bands.len() >= 2).then_some(candidate)
}

/// What the products and the antennas leave in a satellite's ambiguities.
fn bias_sigma(plan: &Plan, satellite: &ReducedSatellite, own: &SatelliteStates, time: GpsTime) -> BiasSigma {
    // Clocks absorb the antenna offsets that they were made with, and each 11 cm of difference is a cycle. Estimated
    // offsets change by about 14 mm between generations of the IGS model; Galileo's are the maker's, and mostly alike.
    let antenna: f64 = match satellite.satellite.system {
        _ if !plan.biases_of_other_antennas => 0.015,
        System::Galileo => 0.035,
        _ => 0.13,
    };
    // Beyond the clock's pair, biases are often derived and antennas uncalibrated: over a millimetre, against 0.4 mm.
    let pair = plan.products.clock_pair(satellite.group, time);
    let of_band = |index| if pair.iter().any(|band| band.index() == index) { 0.002f64 } else { 0.0054 };
    // A small network's biases are less sure. Most of a band's sigma is ionosphere-like, and harmless.
    let stated = own.biases.all().find_map(|biases| biases.phase).map_or(0.0, |bias| bias.sigma.0);
    BiasSigma {
        common: antenna.hypot(0.3 * stated).hypot(clock_sigma_cycles(satellite)),
        per_band: std::array::from_fn(|index| of_band(index).hypot(0.05 * stated)),
    }
}

/// What an interpolated clock leaves in an ambiguity, in narrow-lane cycles. An arc spans only a few samples of a
/// 15-minute clock, so the error midway between two does not average out as it does with denser ones.
fn clock_sigma_cycles(satellite: &ReducedSatellite) -> f64 {
    const NARROW_LANE_M: f64 = 0.107;
    const SPARSE_S: f64 = 900.0;
    satellite.clock_origin.segment().map_or(0.0, |clock| {
        let midway_sigma_m = (0.25 * clock.walk_m2_s() * clock.length_s()).sqrt();
        (clock.length_s() / SPARSE_S).min(1.0).powi(3) * midway_sigma_m / NARROW_LANE_M
    })
}
