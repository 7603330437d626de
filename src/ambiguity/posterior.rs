//! Integer estimation over all ambiguities together, by the posterior probability of each integer vector. Those
//! probabilities are the weights of the best integer equivariant estimator (Teunissen 2003).

use nalgebra::DVector;

use super::acceptance::{Verdicts, fits, round_in_turn};
use super::outliers::{dissent_of_outliers, most_biased};
use super::{Candidate, Decorrelated, Floats};

/// A residual beyond this many squared sigmas means that the ambiguity is biased.
const BIASED_SQUARED_SIGMAS: f64 = 12.0;

/// The ambiguities that needed a search, given those that did not.
#[derive(Clone, Debug)]
struct Searched {
    indices: Vec<usize>,
    problem: Decorrelated,
    best: Candidate,
}

/// The distribution of the integers, given the floats.
#[derive(Clone, Debug)]
pub struct Posterior {
    pub verdicts: Verdicts,
    searched: Option<Searched>,
}

impl Posterior {
    /// Accepts an integer if the vectors that disagree on it hold less than `risk` of the probability. Each ambiguity
    /// has the `outlier_odds` of being no integer at all.
    pub fn new(mut floats: Floats, risk: f64, outlier_odds: f64) -> Self {
        // Below this success rate no integer would be accepted.
        const MIN_SUCCESS_RATE: f64 = 0.15;
        let mut verdicts = vec![None; floats.len()];
        let mut open: Vec<usize> = (0..floats.len()).collect();
        // What is beyond doubt needs no search; in a converged filter that is nearly everything.
        let certain = -2.0 * (risk * 1e-3).ln();
        round_in_turn(&mut floats, &mut open, (0..verdicts.len()).collect(), &mut verdicts, |fraction, variance| {
            (1.0 - 2.0 * fraction) / variance > certain && fraction * fraction < 0.5 * BIASED_SQUARED_SIGMAS * variance
        });
        let open = floats.without_vague(&open);
        let searched = Searched::new(&floats, open.clone());
        if let Some(searched) = searched.as_ref().filter(|own| own.problem.success_rate() > MIN_SUCCESS_RATE) {
            let Searched { indices, best, .. } = searched;
            if let Some(mut dissent) = searched.dissent(risk) {
                if outlier_odds > 0.0 {
                    dissent += dissent_of_outliers(&floats, &open, indices, outlier_odds);
                }
                for (k, &i) in indices.iter().enumerate().filter(|&(k, _)| dissent[k] < risk) {
                    verdicts[i] = Some(best.integers[k]);
                }
            }
        }
        Self { verdicts, searched }
    }

    /// The best integer equivariant estimate: each ambiguity's integers averaged by their probabilities. No estimate,
    /// float or fixed, has a smaller mean square error. `None` for a vague or biased ambiguity, and as a whole if
    /// there was no search or the candidates are too many.
    pub fn mean(&self) -> Option<Verdicts> {
        const LEAST_PROBABILITY: f64 = 1e-3;
        let searched = self.searched.as_ref()?;
        let (mut sum, mut total) = (DVector::zeros(searched.indices.len()), 0.0);
        let complete = searched.visit(LEAST_PROBABILITY, |integers, probability| {
            sum.axpy(probability, integers, 1.0);
            total += probability;
            true
        });
        let mut means = self.verdicts.clone();
        let restored = searched.problem.restore(&(sum / total));
        searched.indices.iter().zip(&restored).for_each(|(&i, &mean)| means[i] = Some(mean));
        complete.then_some(means)
    }
}

impl Searched {
    /// Leaves out biased ambiguities one by one, until the best vector fits. `None` if that fails.
    fn new(floats: &Floats, mut indices: Vec<usize>) -> Option<Self> {
        const TRIES: usize = 4;
        // Below this success rate the candidates are so many that their mean is the float.
        const HOPELESS: f64 = 0.01;
        for _ in 0..TRIES {
            let subset = floats.subset(&indices);
            let problem = Decorrelated::new(&subset).filter(|problem| problem.success_rate() > HOPELESS)?;
            let best = problem.nearest(1)?.pop()?;
            let (suspect, squared_sigmas) = most_biased(&subset, &best.integers);
            if squared_sigmas <= BIASED_SQUARED_SIGMAS && fits(best.squared_norm, indices.len()) {
                return Some(Self { indices, problem, best });
            }
            indices.remove(suspect);
        }
        None
    }

    /// Calls `each` with the decorrelated vectors and their probabilities relative to the best one's, down to `least`
    /// or until it returns false. Returns whether the search was not too large.
    fn visit(&self, least: f64, mut each: impl FnMut(&DVector<f64>, f64) -> bool) -> bool {
        // Residuals larger than the covariance predicts widen the distribution.
        let best = self.best.squared_norm;
        let variance_factor = (best / self.indices.len() as f64).max(1.0);
        let bound = best - 2.0 * variance_factor * least.ln();
        self.problem.enumerate(bound, |integers, squared_norm| {
            if each(integers, (0.5 * (best - squared_norm) / variance_factor).exp()) { bound } else { 0.0 }
        })
    }

    /// For each ambiguity, the probability, relative to the best vector's, of the vectors that give it another value.
    /// `None` once none of them can stay under the `risk`.
    fn dissent(&self, risk: f64) -> Option<DVector<f64>> {
        let (mut dissent, mut is_open) = (DVector::<f64>::zeros(self.indices.len()), true);
        let complete = self.visit(0.05 * risk, |integers, probability| {
            let restored = self.problem.restore(integers);
            for k in (0..self.indices.len()).filter(|&k| restored[k] != self.best.integers[k]) {
                dissent[k] += probability;
            }
            is_open = dissent.min() < risk;
            is_open
        });
        (complete && is_open).then_some(dissent)
    }
}
