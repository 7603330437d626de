//! One epoch's integer fix: search, judge, remember.

use nalgebra::Matrix3;

use super::candidates::candidate_lanes;
use super::fix::Fix;
use super::holding::Holding;
use super::lanes::{LaneName, Lanes};
use super::misfits::Misfits;
use super::outlook::Outlook;
use super::status::{Evidence, FEWEST_NARROW_LANES, status, widening};
use crate::ambiguity::{Floats, Verdicts, fits, fix_by_ratio, fix_by_rounding, fix_despite_outliers};
use crate::gnss::{GpsTime, Satellite, median};
use crate::kalman::Kalman;
use crate::ppp::model::{ReducedEpoch, SPARSE_CLOCK_S};
use crate::ppp::options::Fixing;
use crate::ppp::plan::Plan;
use crate::ppp::solution::{LaneFix, Status};
use crate::ppp::states::States;

/// The posterior probability of other integers at which a lane is still accepted.
const RISK: f64 = 5e-3;
/// That a lane is no integer, as where a satellite's antenna offset or bias is wrong.
const OUTLIER_ODDS: f64 = 0.03;
/// While the same arcs keep fitting their integers, the lanes left open are searched this often.
const SEARCH_SPACING_S: f64 = 120.0;
/// Where many integers have long held, a further one adds little and an outlier cannot overturn them.
const SETTLED_SEARCH_SPACING_S: f64 = 300.0;

/// An epoch's estimate with the status that it has earned.
#[derive(Clone, Debug)]
pub struct Judged {
    pub fix: Fix,
    pub status: Status,
    /// The observations speak against the integers.
    pub is_contradicted: bool,
}

#[derive(Clone, Debug)]
struct Search {
    time: GpsTime,
    lanes: Lanes,
    verdicts: Verdicts,
}

#[derive(Clone, Debug, Default)]
pub struct Fixer {
    pub holding: Holding,
    pub misfits: Misfits,
    /// Of the last epoch, unless it was fixed.
    pub outlook: Option<Outlook>,
    /// The last search, if the position has been fixed since.
    search: Option<Search>,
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

        let is_settled = self.search.is_some() && self.holding.long_held_lanes() >= 2 * FEWEST_NARROW_LANES;
        let spacing_s = if is_settled { SETTLED_SEARCH_SPACING_S } else { SEARCH_SPACING_S };
        let standing = self
            .search
            .take()
            .filter(|last| epoch.time - last.time < spacing_s - 0.01 && last.still_holds(&lanes, &floats));
        let standing = standing.map(|last| (given(&last.verdicts), last));
        let (mut fix, search) =
            standing.filter(|(fix, _)| fits(fix.squared_norm, fix.lanes.len())).unwrap_or_else(|| {
                let verdicts =
                    self.search(plan.options.ar, &lanes, &floats, if is_settled { 0.0 } else { OUTLIER_ODDS });
                (given(&verdicts), Search { time: epoch.time, lanes: lanes.clone(), verdicts })
            });

        let first_arc =
            |satellite: Satellite| Some((satellite, states.satellites[&satellite].ambiguities.first_arc()?));
        let arcs: Vec<_> = epoch.satellites.iter().filter_map(|own| first_arc(own.satellite)).collect();
        self.holding.compare(filter, &fix, &arcs, elapsed_s);
        self.misfits.add(&fix, elapsed_s);
        self.last = (fix.narrow_lanes().map(|lane| lane.name).collect(), fix.misfits().collect());
        let evidence = Evidence {
            narrow_lanes: self.last.0.len(),
            // The errors of sparse clocks last for minutes, so there a steady integer proves nothing.
            steady_lanes: if epoch.clock_spacing_s() > SPARSE_CLOCK_S { 0 } else { self.holding.steady_lanes(&fix) },
            misfits: self.misfits.unexcused(&fix),
            is_bad_spell: self.misfits.is_bad_spell(),
        };
        let position: Matrix3<f64> = fix.covariance.fixed_view::<3, 3>(0, 0).into();
        let covariance_enu =
            epoch.enu_rotation * position * epoch.enu_rotation.transpose() * widening(variance_factor, true);
        let status = status(plan.unfixed_status(), evidence.suffices(), &covariance_enu);

        if status == Status::Fixed {
            self.search = Some(search);
        } else if evidence.narrow_lanes > 0 || evidence.is_contradicted() {
            // Integers that were refused must not move a float position or shrink its sigma.
            let is_kept = |name: LaneName| name.kind != LaneFix::Narrow && !evidence.is_contradicted();
            fix = given(
                &search
                    .verdicts
                    .iter()
                    .zip(&lanes.lanes)
                    .map(|(own, lane)| own.filter(|_| is_kept(lane.name)))
                    .collect(),
            );
        }
        fix.covariance *= widening(variance_factor, status == Status::Fixed);
        self.holding.remember(&fix, elapsed_s);
        self.outlook = (status != Status::Fixed).then(|| {
            let arcs = states.satellites.values().flat_map(|own| own.ambiguities.seen_at(epoch.time));
            let age_s = median(&mut arcs.map(|arc| epoch.time - arc.started).collect::<Vec<_>>());
            Outlook { lanes, floats, observed_s: age_s.unwrap_or(0.0) + plan.selection.interval_s }
        });
        Judged { fix, status, is_contradicted: evidence.is_contradicted() }
    }

    fn search(&self, method: Fixing, lanes: &Lanes, floats: &Floats, outlier_odds: f64) -> Verdicts {
        // A suspect's wide lanes are still fixed, or its narrow lane would be too vague to be watched.
        let is_left_out = |name: LaneName| name.kind == LaneFix::Narrow && self.misfits.is_suspect(name.satellite);
        let is_eligible = |&i: &usize| !is_left_out(lanes.lanes[i].name);
        let eligible: Vec<usize> = (0..floats.len()).filter(is_eligible).collect();
        let found = match method {
            Fixing::Cascade => {
                cascade(&eligible.iter().map(|&i| lanes.lanes[i].name).collect::<Vec<_>>(), floats.subset(&eligible))
            }
            _ => fix_despite_outliers(floats.subset(&eligible), RISK, outlier_odds),
        };
        let mut verdicts = vec![None; floats.len()];
        eligible.into_iter().zip(found).for_each(|(i, verdict)| verdicts[i] = verdict);
        verdicts
    }

    /// Whether a satellite would make a poor reference: it misfits, or most of its system does against it.
    fn is_doubted(&self, satellite: Satellite) -> bool {
        let (accepted, misfits) = &self.last;
        let against = |names: &[LaneName]| names.iter().filter(|name| name.reference == satellite).count();
        let misfits_itself = misfits.iter().any(|name| name.satellite == satellite);
        self.misfits.is_suspect(satellite) || misfits_itself || against(misfits) > against(accepted)
    }
}

impl Search {
    fn still_holds(&self, lanes: &Lanes, floats: &Floats) -> bool {
        let is_near =
            |(verdict, value): (&Option<f64>, &f64)| verdict.is_none_or(|integer| (value - integer).abs() < 0.25);
        lanes.are_those_of(&self.lanes) && self.verdicts.iter().zip(&floats.values).all(is_near)
    }
}

/// Xiong et al. (2024): round the extra-wide lanes, then the wide lanes, then LAMBDA on the narrow lanes.
fn cascade(names: &[LaneName], mut floats: Floats) -> Verdicts {
    let of_kind = |kind| (0..names.len()).filter(move |&i| names[i].kind == kind);
    let mut verdicts = vec![None; floats.len()];
    fix_by_rounding(&mut floats, of_kind(LaneFix::ExtraWide).collect(), &mut verdicts);
    fix_by_rounding(&mut floats, of_kind(LaneFix::Wide).collect(), &mut verdicts);
    let wide_fixed =
        |&i: &usize| of_kind(LaneFix::Wide).any(|w| names[w].satellite == names[i].satellite && verdicts[w].is_some());
    let narrow = of_kind(LaneFix::Narrow).filter(wide_fixed).collect();
    fix_by_ratio(&floats, narrow, FEWEST_NARROW_LANES, &mut verdicts);
    verdicts
}
