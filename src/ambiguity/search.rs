//! Depth-first enumeration of the integer vectors inside a shrinking ellipsoid.

use nalgebra::DVector;

use super::Decorrelated;

/// Bounds the work on a hopeless problem.
const MAX_STEPS: usize = 50_000;

/// An integer vector and its squared distance from the floats, in the metric of their covariance.
#[derive(Clone, Debug, PartialEq)]
pub struct Candidate {
    pub integers: DVector<f64>,
    pub squared_norm: f64,
}

impl Decorrelated {
    /// Calls `visit` with each decorrelated integer vector and its squared norm below the bound; `visit` returns
    /// the new bound. The first vector is the bootstrapped one. Returns whether the search ran to its end.
    pub(super) fn enumerate(&self, mut bound: f64, mut visit: impl FnMut(&DVector<f64>, f64) -> f64) -> bool {
        let n = self.values.len();
        if n == 0 {
            return false;
        }
        let mut integers = DVector::zeros(n);
        let [mut centres, mut residuals, mut strides, mut norms] = [(); 4].map(|()| vec![0.0; n]);
        let (mut level, mut descended) = (0, true);
        for _ in 0..MAX_STEPS {
            if descended {
                let row = &self.lower_transposed.as_slice()[level * n..][..level];
                centres[level] = self.values[level] - row.iter().zip(&residuals).map(|(l, r)| l * r).sum::<f64>();
                integers[level] = centres[level].round();
                strides[level] = 1f64.copysign(centres[level] - integers[level]);
            } else {
                // Zigzag outward, so that each next integer is further from the centre.
                integers[level] += strides[level];
                strides[level] = -strides[level] - strides[level].signum();
            }
            residuals[level] = centres[level] - integers[level];
            let norm = norms[level] + residuals[level].powi(2) / self.conditional_variances[level];
            descended = norm < bound && level + 1 < n;
            if descended {
                level += 1;
                norms[level] = norm;
            } else if norm < bound {
                bound = visit(&integers, norm);
            } else if level == 0 {
                return true;
            } else {
                level -= 1;
            }
        }
        false
    }

    /// Integer least squares: the `count` nearest vectors in the original ambiguities, nearest first.
    /// `None` if the search is too large.
    pub fn nearest(&self, count: usize) -> Option<Vec<Candidate>> {
        let mut best: Vec<Candidate> = Vec::new();
        let complete = self.enumerate(f64::INFINITY, |integers, squared_norm| {
            let place = best.partition_point(|other| other.squared_norm <= squared_norm);
            best.insert(place, Candidate { integers: integers.clone(), squared_norm });
            best.truncate(count);
            best.get(count - 1).map_or(f64::INFINITY, |last| last.squared_norm)
        });
        let restore = |found: Candidate| Candidate { integers: self.restore(&found.integers), ..found };
        complete.then(|| best.into_iter().map(restore).collect())
    }
}
