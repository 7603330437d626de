//! Which integers to believe.

use nalgebra::DVector;

use super::lambda::rounding_success_rate;
use super::outliers::{dissent_of_outliers, most_biased};
use super::{Decorrelated, Floats};

/// For each ambiguity, its integer if one was accepted.
pub type Verdicts = Vec<Option<f64>>;

/// A residual beyond this many squared sigmas means that the ambiguity is biased.
const BIASED_SQUARED_SIGMAS: f64 = 12.0;

/// Rounds the `eligible` ambiguities one by one, most precise first, where `accept(fraction, variance)` holds.
/// The `open` ones are conditioned on each, and accepted ones leave `open`.
fn round_in_turn(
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

/// Integer estimation over all ambiguities together. Each is accepted if the integer vectors that disagree on it
/// hold less than `risk` of the posterior probability, the weights of the best integer equivariant estimator
/// (Teunissen 2003).
pub fn fix_by_posterior(floats: Floats, risk: f64) -> Verdicts {
    fix_despite_outliers(floats, risk, 0.0)
}

/// As [`fix_by_posterior`], where each ambiguity has the `odds` of being no integer at all.
pub fn fix_despite_outliers(mut floats: Floats, risk: f64, odds: f64) -> Verdicts {
    let mut verdicts = vec![None; floats.len()];
    let mut open: Vec<usize> = (0..floats.len()).collect();
    // What is beyond doubt needs no search; in a converged filter that is nearly everything.
    let certain = -2.0 * (risk * 1e-3).ln();
    round_in_turn(&mut floats, &mut open, (0..verdicts.len()).collect(), &mut verdicts, |fraction, variance| {
        (1.0 - 2.0 * fraction) / variance > certain && fraction * fraction < 0.5 * BIASED_SQUARED_SIGMAS * variance
    });

    // An ambiguity that would stay vague even with all others known only multiplies the candidates.
    let Some(weight) = floats.subset(&open).covariance.cholesky().map(|factor| factor.inverse()) else {
        return verdicts;
    };
    const VAGUE_CYCLES2: f64 = 0.25 * 0.25;
    open = open.iter().enumerate().filter(|&(k, _)| 1.0 / weight[(k, k)] < VAGUE_CYCLES2).map(|(_, &i)| i).collect();

    // Each try leaves out one biased ambiguity. A weak problem is not worth a search.
    const TRIES: usize = 4;
    const MIN_SUCCESS_RATE: f64 = 0.15;
    let searched = open.clone();
    for _ in 0..TRIES {
        let subset = floats.subset(&open);
        let problem = Decorrelated::new(&subset).filter(|problem| problem.success_rate() > MIN_SUCCESS_RATE);
        let Some((problem, best)) = problem.and_then(|p| p.nearest(1)?.pop().map(|best| (p, best))) else { break };
        let (suspect, squared_sigmas) = most_biased(&subset, &best.integers);
        if squared_sigmas > BIASED_SQUARED_SIGMAS || !fits(best.squared_norm, open.len()) {
            open.remove(suspect);
            continue;
        }
        if let Some(mut dissent) = dissent(&problem, &best, risk) {
            if odds > 0.0 && dissent.min() < risk {
                dissent += dissent_of_outliers(&floats, &searched, &open, odds);
            }
            for (k, &i) in open.iter().enumerate().filter(|&(k, _)| dissent[k] < risk) {
                verdicts[i] = Some(best.integers[k]);
            }
        }
        break;
    }
    verdicts
}

/// For each ambiguity, the probability, relative to the best vector's, of the vectors that give it another value.
fn dissent(problem: &Decorrelated, best: &super::Candidate, risk: f64) -> Option<DVector<f64>> {
    // Residuals larger than the covariance predicts widen the distribution.
    let n = best.integers.len();
    let variance_factor = (best.squared_norm / n as f64).max(1.0);
    let bound = best.squared_norm - 2.0 * variance_factor * (0.05 * risk).ln();
    let mut dissent = DVector::<f64>::zeros(n);
    let complete = problem.enumerate(bound, |integers, squared_norm| {
        let probability = (0.5 * (best.squared_norm - squared_norm) / variance_factor).exp();
        for (k, _) in problem.restore(integers).iter().zip(&best.integers).enumerate().filter(|(_, (a, b))| a != b) {
            dissent[k] += probability;
        }
        if dissent.min() < risk { bound } else { 0.0 }
    });
    complete.then_some(dissent)
}
