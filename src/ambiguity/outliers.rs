//! Doubt from ambiguities that are no integers, such as those of a satellite whose bias is wrong.
//!
//! One of them can make a wrong vector the best, and the w-test then blames another. So each ambiguity is left out in
//! turn, and the integers that the rest then prefer count with the probability of that explanation.

use std::f64::consts::TAU;

use nalgebra::DVector;

use super::{Candidate, Decorrelated, Floats};

/// Baarda's w-test: the ambiguity whose bias best explains the residuals, with its squared statistic.
pub fn most_biased(floats: &Floats, integers: &DVector<f64>) -> (usize, f64) {
    let Some(weight) = floats.covariance.clone().cholesky().map(|factor| factor.inverse()) else { return (0, 0.0) };
    let weighted = &weight * (&floats.values - integers);
    let statistics = weighted.iter().enumerate().map(|(i, w)| (i, w * w / weight[(i, i)]));
    statistics.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, 0.0))
}

/// The best integers for some of the ambiguities, given that the others are outliers.
struct Explanation {
    kept: Vec<usize>,
    best: Candidate,
    /// Up to a constant. An outlier's fraction has a uniform density.
    log_probability: f64,
}

impl Explanation {
    fn new(floats: &Floats, kept: Vec<usize>, odds: f64) -> Option<Self> {
        let problem = Decorrelated::new(&floats.subset(&kept))?;
        let best = problem.nearest(1)?.pop()?;
        let log_norm: f64 = problem.conditional_variances.iter().map(|variance| (TAU * variance).ln()).sum();
        let log_probability = -0.5 * (best.squared_norm + log_norm) - kept.len() as f64 * odds.ln();
        Some(Self { kept, best, log_probability })
    }
}

fn without(all: &[usize], outlier: usize) -> Vec<usize> {
    all.iter().copied().filter(|&i| i != outlier).collect()
}

/// For each of the `kept` ambiguities among those `searched`: the probability, relative to that of their best
/// integers, of the explanations that give it another value. Each ambiguity has the `odds` of being an outlier.
pub fn dissent_of_outliers(floats: &Floats, searched: &[usize], kept: &[usize], odds: f64) -> DVector<f64> {
    let mut dissent = DVector::zeros(kept.len());
    let Some(own) = Explanation::new(floats, kept.to_vec(), odds).filter(|_| searched.len() > 2) else {
        return dissent;
    };
    for &outlier in searched {
        let Some(mut rival) = Explanation::new(floats, without(searched, outlier), odds) else { continue };
        // Outliers seldom come alone.
        let (second, squared_sigmas) = most_biased(&floats.subset(&rival.kept), &rival.best.integers);
        if squared_sigmas > 4.0 {
            let further = Explanation::new(floats, without(&rival.kept, rival.kept[second]), odds);
            rival = further.filter(|further| further.log_probability > rival.log_probability).unwrap_or(rival);
        }
        for (i, integer) in rival.kept.iter().zip(&rival.best.integers) {
            if let Some(k) = kept.iter().position(|other| other == i).filter(|&k| own.best.integers[k] != *integer) {
                dissent[k] += (rival.log_probability - own.log_probability).exp();
            }
        }
    }
    dissent
}
