//! The decorrelating transformation of LAMBDA (Teunissen 1995), and bootstrapping.

use nalgebra::{DMatrix, DVector};

use super::Floats;

/// Ambiguities z = Zᵀ (a - shift) with covariance L D Lᵀ, ordered so that the most precise comes first.
#[derive(Clone, Debug)]
pub struct Decorrelated {
    /// Unit lower triangular, stored transposed so that a row of L is contiguous.
    pub(super) lower_transposed: DMatrix<f64>,
    /// The variance of each ambiguity given those before it.
    pub conditional_variances: DVector<f64>,
    pub values: DVector<f64>,
    /// Z⁻ᵀ: turns an integer z back into a - shift.
    pub inverse: DMatrix<f64>,
    pub shift: DVector<f64>,
}

impl Decorrelated {
    /// The factorisation alone, with Z the identity. `None` unless the covariance is positive definite.
    pub fn unreduced(floats: &Floats) -> Option<Self> {
        let mut lower_transposed = floats.covariance.clone().cholesky()?.unpack().transpose();
        let sigmas = lower_transposed.diagonal();
        for (mut row, sigma) in lower_transposed.row_iter_mut().zip(&sigmas) {
            row /= *sigma;
        }
        let shift = floats.values.map(f64::round);
        let values = &floats.values - &shift;
        let finite = values.iter().chain(&lower_transposed).all(|value| value.is_finite());
        let inverse = DMatrix::identity(floats.len(), floats.len());
        finite.then(|| Self { lower_transposed, conditional_variances: sigmas.map(|s| s * s), values, inverse, shift })
    }

    /// Integer Gauss transformations and swaps until no swap lowers an earlier conditional variance.
    pub fn new(floats: &Floats) -> Option<Self> {
        let mut this = Self::unreduced(floats)?;
        let mut i = 1;
        while i < floats.len() {
            this.reduce(i, i - 1);
            let (l, d) = (this.lower_transposed[(i - 1, i)], &this.conditional_variances);
            let swapped_variance = d[i] + l * l * d[i - 1];
            if swapped_variance < 0.999 * d[i - 1] {
                this.swap(i, swapped_variance);
                i = (i - 1).max(1);
            } else {
                (0..i - 1).rev().for_each(|j| this.reduce(i, j));
                i += 1;
            }
        }
        Some(this)
    }

    /// Subtracts a whole multiple of ambiguity `j` from the later ambiguity `i`.
    fn reduce(&mut self, i: usize, j: usize) {
        let l = self.lower_transposed[(j, i)];
        if l.abs() <= 0.5 {
            return;
        }
        let (multiple, n) = (l.round(), self.values.len());
        let (head, tail) = self.lower_transposed.as_mut_slice().split_at_mut(i * n);
        tail[..=j].iter_mut().zip(&head[j * n..]).for_each(|(own, other)| *own -= multiple * other);
        let (head, tail) = self.inverse.as_mut_slice().split_at_mut(i * n);
        head[j * n..][..n].iter_mut().zip(&tail[..n]).for_each(|(own, other)| *own += multiple * other);
        self.values[i] -= multiple * self.values[j];
    }

    /// Exchanges ambiguities `i - 1` and `i`; `variance` is that of `i` given those before `i - 1`.
    fn swap(&mut self, i: usize, variance: f64) {
        let (lt, d) = (&mut self.lower_transposed, &mut self.conditional_variances);
        let l = lt[(i - 1, i)];
        let (swapped_l, share) = (l * d[i - 1] / variance, d[i] / variance);
        (d[i - 1], d[i]) = (variance, d[i - 1] * share);
        for k in 0..i - 1 {
            lt.swap((k, i - 1), (k, i));
        }
        lt[(i - 1, i)] = swapped_l;
        for k in i + 1..d.len() {
            let (first, second) = (lt[(i - 1, k)], lt[(i, k)]);
            (lt[(i - 1, k)], lt[(i, k)]) = (swapped_l * first + share * second, first - l * second);
        }
        self.values.swap_rows(i - 1, i);
        self.inverse.swap_columns(i - 1, i);
    }

    /// The original ambiguities of a decorrelated integer vector.
    pub fn restore(&self, integers: &DVector<f64>) -> DVector<f64> {
        &self.inverse * integers + &self.shift
    }

    /// The chance that bootstrapping is right, a lower bound for integer least squares (Teunissen 1998).
    pub fn success_rate(&self) -> f64 {
        self.conditional_variances.iter().map(|&variance| rounding_success_rate(variance)).product()
    }
}

/// The chance that rounding an unbiased ambiguity of this variance is right.
pub fn rounding_success_rate(variance: f64) -> f64 {
    libm::erf(0.5 / (2.0 * variance).sqrt())
}
