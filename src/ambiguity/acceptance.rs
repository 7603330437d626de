//! The classical tests of which integers to believe: rounding, the ratio test and the overall fit.

use super::lambda::rounding_success_rate;
use super::{Decorrelated, Floats};

/// For each ambiguity, its integer if one was accepted.
pub type Verdicts = Vec<Option<f64>>;

/// Rounds the `eligible` ambiguities one by one, most precise first, where `accept(fraction, variance)` holds.
/// The `open` ones are conditioned on each, and accepted ones leave `open`.
pub(super) fn round_in_turn(
    floats: &mut Floats,
    open: &mut Vec<usize>,
    mut eligible: Vec<usize>,
    verdicts: &mut Verdicts,
    accept: impl Fn(f64, f64) -> bool,
) {
    let variance = |floats: &Floats, i: usize| floats.covariance[(i, i)];
    while let Some(place) =
        (0..eligible.len()).min_by(|&a, &b| variance(floats, eligible[a]).total_cmp(&variance(floats, eligible[b])))
    {
        let i = eligible.swap_remove(place);
        let integer = floats.values[i].round();
        if variance(floats, i) > 0.0 && accept((floats.values[i] - integer).abs(), variance(floats, i)) {
            open.retain(|&other| other != i);
            floats.condition(i, integer, open);
            verdicts[i] = Some(integer);
        }
    }
}

/// One step of the cascade: rounds the `eligible` ambiguities that lie within a quarter of a cycle of an integer
/// and have a success rate of 99.9 %, and conditions the others on them.
pub fn fix_by_rounding(floats: &mut Floats, eligible: Vec<usize>, verdicts: &mut Verdicts) {
    let mut open = (0..floats.len()).filter(|&i| verdicts[i].is_none()).collect();
    round_in_turn(floats, &mut open, eligible, verdicts, |fraction, variance| {
        fraction < 0.25 && rounding_success_rate(variance) > 0.999
    });
}

/// Partial fixing after Li and Zhang (2015): LAMBDA with a success-rate and a ratio test, leaving out the least
/// precise of the `eligible` ambiguities until a set of at least `fewest` passes.
pub fn fix_by_ratio(floats: &Floats, mut eligible: Vec<usize>, fewest: usize, verdicts: &mut Verdicts) {
    const MIN_SUCCESS_RATE: f64 = 0.99;
    const MIN_RATIO: f64 = 3.0;
    eligible.sort_by(|&a, &b| floats.covariance[(a, a)].total_cmp(&floats.covariance[(b, b)]));
    for count in (fewest..=eligible.len()).rev() {
        let problem = Decorrelated::new(&floats.subset(&eligible[..count]));
        let found = problem.filter(|problem| problem.success_rate() >= MIN_SUCCESS_RATE).and_then(|p| p.nearest(2));
        if let Some([best, second]) = found.as_deref()
            && second.squared_norm >= MIN_RATIO * best.squared_norm
            && fits(best.squared_norm, count)
        {
            eligible.iter().zip(&best.integers).for_each(|(&i, &integer)| verdicts[i] = Some(integer));
            return;
        }
    }
}

/// A chi-square test at about 0.1 %.
pub fn fits(squared_norm: f64, count: usize) -> bool {
    squared_norm < count as f64 + 4.5 * (count as f64).sqrt() + 5.0
}
