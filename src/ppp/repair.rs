//! Slip repair: the jump between two arcs is an integer on every band, and needs no bias product.

use super::arc::Arcs;
use super::lanes::{Lanes, Member, Slack, Variable};
use super::receiver::Group;
use super::track::{Track, bias_drifts};
use crate::ambiguity::fix_by_posterior;
use crate::gnss::{Band, GpsTime};
use crate::kalman::{Kalman, Row, StateId};

/// A wrong repair would stay in the filter, so the risk is far below that of an epoch's fix.
const RISK: f64 = 1e-5;
const SLACK: Slack = Slack { common: 0.02, per_band: 0.01 };

fn jump(band: Band, arcs: &Arcs, time: GpsTime) -> Option<Variable> {
    let current = arcs.current.filter(|arc| arc.last_seen == time)?;
    let Some(previous) = arcs.previous else { return Some(Variable { band, row: Row::new(), offset_cycles: 0.0 }) };
    let bias_step =
        current.bias.zip(previous.bias).filter(|_| !bias_drifts(band)).map_or(0.0, |(now, before)| (now - before).0);
    Some(Variable {
        band,
        row: [(current.ambiguity, 1.0), (previous.ambiguity, -1.0)].into(),
        offset_cycles: bias_step,
    })
}

fn slipped(member: &Member) -> bool {
    member.variables.iter().any(|variable| !variable.row.is_empty())
}

/// Joins the arcs whose jumps are certain, and returns how many satellites that mended.
pub fn repair_slips(filter: &mut Kalman, tracks: &mut [Track], time: GpsTime, retired: &mut Vec<StateId>) -> usize {
    if tracks.iter().flat_map(|track| &track.arcs).all(|arcs| arcs.previous.is_none()) {
        return 0;
    }
    let mut lanes = Lanes::default();
    for group in tracks.chunk_by(|a, b| Group::of(a.satellite) == Group::of(b.satellite)) {
        let member = |track: &Track| {
            let variables =
                track.satellite.system.bands().zip(&track.arcs).filter_map(|(band, arcs)| jump(band, arcs, time));
            Member { satellite: track.satellite, variables: variables.collect(), narrow: true, slack: SLACK }
        };
        let steady = |track: &Track| {
            track.arcs.iter().any(|arcs| arcs.current.is_some_and(|arc| arc.started < time) || arcs.previous.is_some())
        };
        let mut members: Vec<_> =
            group.iter().filter(|t| !t.turning && steady(t)).map(|t| (member(t), t.elevation_rad)).collect();
        members.retain(|(member, _)| member.variables.len() >= 2);
        // A satellite that did not slip is the best reference. Without one, a slip common to all hides in the clock.
        let rank = |(member, _): &(Member, f64)| (!slipped(member), member.variables.len());
        members.sort_by(|a, b| rank(b).cmp(&rank(a)).then(b.1.total_cmp(&a.1)));
        let mut members = members.into_iter().map(|(member, _)| member);
        if let Some(reference) = members.next() {
            lanes.add_group(&reference, &members.filter(slipped).collect::<Vec<_>>());
        }
    }
    let verdicts = fix_by_posterior(lanes.floats(filter), RISK);

    let decided: Vec<_> = lanes.lanes.iter().zip(verdicts).collect();
    let mut mended = 0;
    for own in decided.chunk_by(|a, b| a.0.satellite == b.0.satellite) {
        let equations: Option<Vec<_>> =
            own.iter().map(|&(lane, integer)| Some(lanes.equation(lane, integer?))).collect();
        let Some(equations) = equations else { continue };
        for equation in equations.into_iter().filter(|equation| !equation.own.is_empty()) {
            filter.constrain(equation);
        }
        for track in
            tracks.iter_mut().filter(|track| [own[0].0.satellite, own[0].0.reference].contains(&track.satellite))
        {
            let mut joined = false;
            for arcs in &mut track.arcs {
                if let Some(current) = arcs.current.as_mut().filter(|arc| arc.last_seen == time)
                    && let Some(previous) = arcs.previous.take()
                {
                    (current.lineage, current.started, joined) = (previous.lineage, previous.started, true);
                    retired.push(previous.ambiguity);
                }
            }
            mended += joined as usize;
        }
    }
    mended
}
