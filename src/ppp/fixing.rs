//! One epoch's integer fix. It conditions a copy of the float estimate, so a wrong fix dies with its epoch.

use nalgebra::{DMatrix, DVector, Matrix6};

use super::lanes::{Lanes, Member, Slack, Variable};
use super::plan::Plan;
use super::receiver::{Core, Group};
use super::track::{Track, bias_drifts};
use super::{Fixing, LaneFix};
use crate::ambiguity::{Floats, Verdicts, fix_by_posterior, fix_by_ratio, fix_by_rounding};
use crate::gnss::{GpsTime, Satellite};
use crate::kalman::{Equation, Kalman, Row, StateId};
use crate::products::OffsetChange;

/// The posterior probability of other integers at which a lane is still accepted.
const RISK: f64 = 5e-3;
/// What good phase biases leave: 3 mm in the narrow lane, and under a millimetre between bands.
const SLACK: Slack = Slack { common: 0.025, per_band: 0.003 };
/// With 14 mm of antenna offset unaccounted for.
const REESTIMATED_SLACK: Slack = Slack { common: 0.13, ..SLACK };

/// The core states whose covariance is reported.
const REPORTED: usize = 6;

/// Fewer narrow lanes than unknowns of position and troposphere cannot check each other.
pub const FEWEST_NARROW_LANES: usize = 4;

#[derive(Clone, Debug)]
pub struct FixedLane {
    pub satellite: Satellite,
    pub reference: Satellite,
    pub kind: LaneFix,
    pub equation: Equation,
}

#[derive(Clone, Debug, Default)]
pub struct Fix {
    pub lanes: Vec<FixedLane>,
    /// Lanes that are precise enough to fix but lie far from any integer.
    pub misfits: Vec<(Satellite, LaneFix)>,
    /// The fixed state is x + P g for these weights g.
    pub weights: Vec<(StateId, f64)>,
    /// Of the position, the wet delay and the gradients.
    pub covariance: Matrix6<f64>,
}

impl Fix {
    /// Fixes what can be fixed among the tracks; `last` is the fix of the epoch before.
    pub fn new(filter: &Kalman, core: &Core, tracks: &[Track], time: GpsTime, plan: &Plan, last: &Self) -> Self {
        let mut lanes = Lanes::default();
        for group in tracks.chunk_by(|a, b| Group::of(a.satellite) == Group::of(b.satellite)) {
            let usable = group.iter().filter(|track| plan.fixable.contains(&track.satellite.system));
            let mut members: Vec<_> = usable.filter_map(|track| Some((member(plan, track, time)?, track))).collect();
            let merit = |(member, track): &(Member, &Track)| {
                let age_s =
                    track.arcs.iter().filter_map(|arcs| Some(time - arcs.current?.started)).fold(600.0, f64::min);
                let doubted = last.doubts(track.satellite);
                (
                    member.narrow,
                    !doubted,
                    member.variables.len(),
                    (age_s / 10.0 + track.elevation_rad.to_degrees()) as u32,
                )
            };
            if let Some(best) = (0..members.len()).max_by_key(|&i| merit(&members[i])) {
                let (reference, _) = members.remove(best);
                lanes.add_group(&reference, &members.into_iter().map(|(member, _)| member).collect::<Vec<_>>());
            }
        }
        let floats = lanes.floats(filter);
        let verdicts = match plan.options.ar {
            Fixing::Cascade => cascade(&lanes, floats.clone()),
            _ => fix_by_posterior(floats.clone(), RISK),
        };
        let reported = &core.all()[..REPORTED];
        let float = Self {
            covariance: Matrix6::from_fn(|i, j| filter.covariance(reported[i], reported[j])),
            ..Self::default()
        };
        float.conditioned(filter, reported, &lanes, &floats, &verdicts).unwrap_or(float)
    }

    fn conditioned(
        &self,
        filter: &Kalman,
        reported: &[StateId],
        lanes: &Lanes,
        floats: &Floats,
        verdicts: &Verdicts,
    ) -> Option<Self> {
        let (fixed, open): (Vec<usize>, Vec<usize>) = (0..verdicts.len()).partition(|&i| verdicts[i].is_some());
        let integers = DVector::from_iterator(fixed.len(), verdicts.iter().flatten().copied());
        let fixed_lane = |(&i, &integer): (&usize, &f64)| {
            let lane = &lanes.lanes[i];
            FixedLane {
                satellite: lane.satellite,
                reference: lane.reference,
                kind: lane.kind,
                equation: lanes.equation(lane, integer),
            }
        };
        let fixed_lanes: Vec<FixedLane> = fixed.iter().zip(&integers).map(fixed_lane).collect();
        let Floats { values, covariance } = floats.subset(&fixed);
        let factor = covariance.cholesky()?;
        let multipliers = factor.solve(&(integers - values));

        // Columns: the reported states, then the lanes left open.
        let mut cross = DMatrix::from_fn(fixed.len(), REPORTED + open.len(), |i, j| match reported.get(j) {
            Some(&id) => filter.covariance_of(&fixed_lanes[i].equation.own, &[(id, 1.0)]),
            None => floats.covariance[(fixed[i], open[j - REPORTED])],
        });
        let shifts = cross.tr_mul(&multipliers);
        factor.l_dirty().solve_lower_triangular_mut(&mut cross);
        let misfit = |&(k, &i): &(usize, &usize)| {
            let (value, variance) = (
                floats.values[i] + shifts[REPORTED + k],
                floats.covariance[(i, i)] - cross.column(REPORTED + k).norm_squared(),
            );
            variance < 0.01 && (value - value.round()).abs() > 0.25
        };
        let weights = fixed_lanes
            .iter()
            .zip(&multipliers)
            .flat_map(|(lane, m)| lane.equation.own.iter().map(move |&(id, h)| (id, h * m)));
        Some(Self {
            misfits: open
                .iter()
                .enumerate()
                .filter(misfit)
                .map(|(_, &i)| (lanes.lanes[i].satellite, lanes.lanes[i].kind))
                .collect(),
            weights: weights.collect(),
            covariance: self.covariance - Matrix6::from_fn(|i, j| cross.column(i).dot(&cross.column(j))),
            lanes: fixed_lanes,
        })
    }

    pub fn narrow_lanes(&self) -> usize {
        self.lanes.iter().filter(|lane| lane.kind == LaneFix::Narrow).count()
    }

    pub fn lane_of(&self, satellite: Satellite) -> LaneFix {
        let own = self.lanes.iter().filter(|lane| lane.satellite == satellite || lane.reference == satellite);
        own.map(|lane| lane.kind).max().unwrap_or_default()
    }

    /// Whether a satellite would make a poor reference: it misfits, or most of its system does against it.
    fn doubts(&self, satellite: Satellite) -> bool {
        let of_system = self.misfits.iter().filter(|misfit| misfit.0.system == satellite.system);
        let agreeing =
            self.lanes.iter().filter(|lane| lane.reference == satellite && lane.kind == LaneFix::Narrow).count();
        let was_reference = self.lanes.iter().any(|lane| lane.reference == satellite);
        of_system.clone().any(|misfit| misfit.0 == satellite) != (of_system.count() > agreeing.max(2) && was_reference)
    }
}

fn member(plan: &Plan, track: &Track, time: GpsTime) -> Option<Member> {
    let variable = |index: usize| {
        let (channel, arc) = (track.channels[index]?, track.arcs[index].current.filter(|arc| arc.last_seen == time)?);
        let (band, bias) = (channel.signal.band, channel.phase_bias?);
        let mut row = Row::from_iter([(arc.ambiguity, 1.0)]);
        row.extend(channel.bias_error.zip(bias.per_code_bias).map(|(id, factor)| (id, -factor)));
        Some(Variable { band, row, offset_cycles: if bias_drifts(band) { 0.0 } else { bias.value.0 } })
    };
    let calibration = plan.products.antennas.satellite(track.satellite, time).filter(|_| plan.biases_of_other_antennas);
    let change = calibration.map(|calibration| calibration.offset_change(track.satellite, time));
    let mut slack = if change == Some(OffsetChange::Reestimated) { REESTIMATED_SLACK } else { SLACK };
    // A small network's biases are less sure. Most of a band's sigma is ionosphere-like, and harmless.
    let stated =
        track.channels.iter().flatten().find_map(|channel| channel.phase_bias).map_or(0.0, |bias| bias.sigma.0);
    slack.common = slack.common.hypot(0.3 * stated);
    slack.per_band = slack.per_band.hypot(0.05 * stated);
    let member = Member {
        slack,
        satellite: track.satellite,
        variables: (0..track.arcs.len()).filter_map(variable).collect(),
        narrow: !track.turning && change != Some(OffsetChange::Replaced),
    };
    (member.variables.len() >= 2).then_some(member)
}

/// Xiong et al. (2024): round the extra-wide lanes, then the wide lanes, then LAMBDA on the narrow lanes.
fn cascade(lanes: &Lanes, mut floats: Floats) -> Verdicts {
    let of_kind = |kind| (0..lanes.lanes.len()).filter(move |&i| lanes.lanes[i].kind == kind);
    let mut verdicts = vec![None; floats.len()];
    fix_by_rounding(&mut floats, of_kind(LaneFix::ExtraWide).collect(), &mut verdicts);
    fix_by_rounding(&mut floats, of_kind(LaneFix::Wide).collect(), &mut verdicts);
    let wide_fixed = |&i: &usize| {
        of_kind(LaneFix::Wide).any(|w| lanes.lanes[w].satellite == lanes.lanes[i].satellite && verdicts[w].is_some())
    };
    let narrow = of_kind(LaneFix::Narrow).filter(wide_fixed).collect();
    fix_by_ratio(&floats, narrow, FEWEST_NARROW_LANES, &mut verdicts);
    verdicts
}
