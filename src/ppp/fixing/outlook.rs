//! How much longer a float solution would need to fix, from the covariance of its lanes.

use super::lanes::Lanes;
use super::status::FEWEST_NARROW_LANES;
use crate::ambiguity::{Decorrelated, Floats};
use crate::ppp::solution::LaneFix;

/// On real days the first fix comes at about this ADOP, and the time to reach it goes with this power of the ADOP.
const FIXING_ADOP_CYCLES: f64 = 0.16;
const TIME_EXPONENT: f64 = 4.0 / 3.0;

/// An epoch that did not fix.
#[derive(Clone, Debug)]
pub struct Outlook {
    pub lanes: Lanes,
    pub floats: Floats,
    /// The median age of the arcs.
    pub observed_s: f64,
}

impl Outlook {
    /// `None` where there are too few lanes, or where their precision is not what is missing.
    pub fn further_s(&self) -> Option<f64> {
        let factor = (self.adop_cycles()? / FIXING_ADOP_CYCLES).powf(TIME_EXPONENT);
        (factor > 0.7).then(|| self.observed_s * (factor - 1.0).max(0.2))
    }

    /// The ambiguity dilution of precision of the narrow lanes given the wide ones: the geometric mean of their
    /// conditional sigmas. Lanes of satellites that have only just risen are left out.
    fn adop_cycles(&self) -> Option<f64> {
        let usable = self.floats.without_vague(&(0..self.floats.len()).collect::<Vec<_>>()).into_iter();
        let (narrow, wide): (Vec<_>, Vec<_>) = usable.partition(|&i| self.lanes.lanes[i].name.kind == LaneFix::Narrow);
        let factors = Decorrelated::unreduced(&self.floats.subset(&[&wide[..], &narrow].concat()))?;
        let logarithms = factors.conditional_variances.iter().skip(wide.len()).map(|variance| 0.5 * variance.ln());
        (narrow.len() >= FEWEST_NARROW_LANES).then(|| (logarithms.sum::<f64>() / narrow.len() as f64).exp())
    }
}
