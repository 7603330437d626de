//! The search for an epoch's integers, by either method.

use super::lanes::{LaneName, Lanes};
use super::status::FEWEST_NARROW_LANES;
use crate::ambiguity::{Floats, Posterior, Verdicts, fix_by_ratio, fix_by_rounding};
use crate::ppp::options::Fixing;
use crate::ppp::solution::LaneFix;

/// The posterior probability of other integers at which a lane is still accepted.
const RISK: f64 = 5e-3;
/// That a lane is no integer, as where a satellite's antenna offset or bias is wrong.
const OUTLIER_ODDS: f64 = 0.03;

#[derive(Clone, Debug)]
pub struct Search {
    /// Of every lane.
    pub verdicts: Verdicts,
    /// The lanes that took part, and what was found for them.
    eligible: Vec<usize>,
    posterior: Option<Posterior>,
}

impl Search {
    /// Where many integers have long held, the run `is_settled`, and no outlier can overturn them.
    pub fn new(
        method: Fixing,
        lanes: &Lanes,
        floats: &Floats,
        is_settled: bool,
        is_eligible: impl Fn(LaneName) -> bool,
    ) -> Self {
        let eligible: Vec<usize> = (0..floats.len()).filter(|&i| is_eligible(lanes.lanes[i].name)).collect();
        let mut search = Self { verdicts: vec![None; floats.len()], eligible, posterior: None };
        let (indices, floats) = (search.eligible.iter(), floats.subset(&search.eligible));
        let found = match method {
            Fixing::Cascade => cascade(&indices.map(|&i| lanes.lanes[i].name).collect::<Vec<_>>(), floats),
            _ => {
                let outlier_odds = if is_settled { 0.0 } else { OUTLIER_ODDS };
                search.posterior.insert(Posterior::new(floats, RISK, outlier_odds)).verdicts.clone()
            }
        };
        search.verdicts = search.of_all_lanes(found);
        search
    }

    /// Each lane's integers averaged by their probabilities, where the method gives those.
    pub fn means(&self) -> Option<Verdicts> {
        Some(self.of_all_lanes(self.posterior.as_ref()?.mean()?))
    }

    fn of_all_lanes(&self, found: Verdicts) -> Verdicts {
        let mut all = vec![None; self.verdicts.len()];
        self.eligible.iter().zip(found).for_each(|(&i, own)| all[i] = own);
        all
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
