//! One epoch's integer fix: search, judge, remember.

use nalgebra::{DVector, Matrix3};

use super::candidates::candidate_lanes;
use super::fix::Fix;
use super::holding::Holding;
use super::lanes::{Lane, LaneName, Lanes};
use super::misfits::Misfits;
use super::outlook::Outlook;
use super::search::Search;
use super::status::{Evidence, FEWEST_NARROW_LANES, status, widening};
use crate::ambiguity::{Floats, Verdicts, fits};
use crate::gnss::{GpsTime, Satellite, median};
use crate::kalman::Kalman;
use crate::ppp::model::{ReducedEpoch, SPARSE_CLOCK_S};
use crate::ppp::plan::Plan;
use crate::ppp::solution::{LaneFix, Status};
use crate::ppp::states::States;

/// While the same arcs keep fitting their integers, the lanes left open are searched this often.
const SEARCH_SPACING_S: f64 = 120.0;
/// Where many integers have long held, a further one adds little.
const SETTLED_SEARCH_SPACING_S: f64 = 300.0;

/// An epoch's estimate with the status that it has earned.
#[derive(Clone, Debug)]
pub struct Judged {
    pub fix: Fix,
    pub status: Status,
    /// The observations speak against the integers.
    pub is_contradicted: bool,
}

/// The integers of the last search, if they have fixed the position since.
#[derive(Clone, Debug)]
struct Standing {
    since: GpsTime,
    lanes: Lanes,
    verdicts: Verdicts,
    /// The floats as they were searched.
    values: DVector<f64>,
}

#[derive(Clone, Debug, Default)]
pub struct Fixer {
    pub holding: Holding,
    pub misfits: Misfits,
    /// Of the last epoch, unless it was fixed.
    pub outlook: Option<Outlook>,
    standing: Option<Standing>,
    /// The last epoch's accepted narrow lanes and its misfits.
    last: (Vec<LaneName>, Vec<LaneName>),
}

impl Fixer {
    /// `variance_factor` widens the covariance of the estimate.
    pub fn fix(
        &mut self,
        plan: &Plan,
        (filter, states): (&Kalman, &States),
        epoch: &ReducedEpoch,
        elapsed_s: f64,
        variance_factor: f64,
    ) -> Judged {
        let reported = states.reported().with_covariance();
        let lanes = candidate_lanes(plan, epoch, states, |satellite| self.is_doubted(satellite));
        let floats = lanes.floats(filter);
        let given = |verdicts: &Verdicts| {
            Fix::new(filter, &reported, &lanes, &floats, verdicts).unwrap_or_else(|| Fix::float(filter, &reported))
        };

        let is_settled = self.standing.is_some() && self.holding.long_held_lanes() >= 2 * FEWEST_NARROW_LANES;
        let spacing_s = if is_settled { SETTLED_SEARCH_SPACING_S } else { SEARCH_SPACING_S };
        let standing = self.standing.take().filter(|last| epoch.time - last.since < spacing_s - 0.01);
        let standing = standing.filter(|last| last.still_holds(&lanes, &floats, is_settled));
        let standing = standing.map(|last| (given(&last.verdicts), last));
        let mut search = None;
        let (mut fix, standing) =
            standing.filter(|(fix, _)| fits(fix.squared_norm, fix.lanes.len())).unwrap_or_else(|| {
                let Search { verdicts, .. } = search.insert(self.search(plan, &lanes, &floats, is_settled));
                let (lanes, values) = (lanes.clone(), floats.values.clone());
                (given(verdicts), Standing { since: epoch.time, lanes, verdicts: verdicts.clone(), values })
            });
        let evidence = self.weigh(&fix, (filter, states), epoch, elapsed_s);
        let position: Matrix3<f64> = fix.covariance.fixed_view::<3, 3>(0, 0).into();
        let covariance_enu =
            epoch.enu_rotation * position * epoch.enu_rotation.transpose() * widening(variance_factor, true);
        let status = status(plan.unfixed_status(), evidence.suffices(), &covariance_enu);
        let is_contradicted = evidence.is_contradicted();

        if status == Status::Fixed {
            (self.standing, self.outlook) = (Some(standing), None);
        } else {
            if is_contradicted {
                fix = Fix::float(filter, &reported);
            } else if evidence.narrow_lanes > 0 {
                // Narrow lanes that were refused must not shrink a float position's sigma.
                let wide =
                    |(verdict, lane): (&Option<f64>, &Lane)| verdict.filter(|_| lane.name.kind != LaneFix::Narrow);
                fix = given(&standing.verdicts.iter().zip(&lanes.lanes).map(wide).collect());
            }
            // The mean's error is smaller than the float's on average but has longer tails, so the sigma stays.
            // With sparse clocks the probabilities are too unsure for it.
            let is_sound = !is_contradicted && epoch.clock_spacing_s() <= SPARSE_CLOCK_S;
            if let Some(means) = search.filter(|_| is_sound).and_then(|search| search.means()) {
                fix.values = given(&means).values;
            }
            let arcs = states.satellites.values().flat_map(|own| own.ambiguities.seen_at(epoch.time));
            let age_s = median(&mut arcs.map(|arc| epoch.time - arc.started).collect::<Vec<_>>());
            self.outlook =
                Some(Outlook { lanes, floats, observed_s: age_s.unwrap_or(0.0) + plan.selection.interval_s });
        }
        fix.covariance *= widening(variance_factor, status == Status::Fixed);
        self.holding.remember(&fix, elapsed_s);
        Judged { fix, status, is_contradicted }
    }

    fn search(&self, plan: &Plan, lanes: &Lanes, floats: &Floats, is_settled: bool) -> Search {
        // A suspect's wide lanes are still fixed, or its narrow lane would be too vague to be watched.
        let is_eligible = |name: LaneName| name.kind != LaneFix::Narrow || !self.misfits.is_suspect(name.satellite);
        Search::new(plan.options.ar, lanes, floats, is_settled, is_eligible)
    }

    /// Compares the accepted integers with the earlier epochs', and notes the lanes that misfit.
    fn weigh(
        &mut self,
        fix: &Fix,
        (filter, states): (&Kalman, &States),
        epoch: &ReducedEpoch,
        elapsed_s: f64,
    ) -> Evidence {
        let first_arc =
            |satellite: Satellite| Some((satellite, states.satellites[&satellite].ambiguities.first_arc()?));
        let arcs: Vec<_> = epoch.satellites.iter().filter_map(|own| first_arc(own.satellite)).collect();
        self.holding.compare(filter, fix, &arcs, elapsed_s);
        self.misfits.add(fix, elapsed_s);
        self.last = (fix.narrow_lanes().map(|lane| lane.name).collect(), fix.misfits().collect());
        Evidence {
            narrow_lanes: self.last.0.len(),
            // The errors of sparse clocks last for minutes, so there a steady integer proves nothing.
            steady_lanes: if epoch.clock_spacing_s() > SPARSE_CLOCK_S { 0 } else { self.holding.steady_lanes(fix) },
            misfits: self.misfits.unexcused(fix),
            is_bad_spell: self.misfits.is_bad_spell(),
        }
    }

    /// Whether a satellite would make a poor reference: it misfits, or most of its system does against it.
    fn is_doubted(&self, satellite: Satellite) -> bool {
        let (accepted, misfits) = &self.last;
        let against = |names: &[LaneName]| names.iter().filter(|name| name.reference == satellite).count();
        let misfits_itself = misfits.iter().any(|name| name.satellite == satellite);
        self.misfits.is_suspect(satellite) || misfits_itself || against(misfits) > against(accepted)
    }
}

impl Standing {
    /// A settled float may lie well off its integer, as with a vague bias. Then it counts that it has not moved.
    fn still_holds(&self, lanes: &Lanes, floats: &Floats, is_settled: bool) -> bool {
        let holds = |i: usize| {
            let (value, has_moved) = (floats.values[i], (floats.values[i] - self.values[i]).abs() > 0.1);
            self.verdicts[i].is_none_or(|integer| (value - integer).abs() < 0.25 || is_settled && !has_moved)
        };
        lanes.are_those_of(&self.lanes) && (0..floats.len()).all(holds)
    }
}
