//! Real-valued ambiguities with their covariance.

use nalgebra::{DMatrix, DVector};

/// In cycles and square cycles.
#[derive(Clone, Debug)]
pub struct Floats {
    pub values: DVector<f64>,
    pub covariance: DMatrix<f64>,
}

impl Floats {
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// The marginal distribution of some of the ambiguities.
    pub fn subset(&self, indices: &[usize]) -> Self {
        let n = indices.len();
        Self {
            values: DVector::from_fn(n, |i, _| self.values[indices[i]]),
            covariance: DMatrix::from_fn(n, n, |i, j| self.covariance[(indices[i], indices[j])]),
        }
    }

    /// Leaves out of `indices` the ambiguities that would stay vague even with all the others known, as those of a
    /// satellite that has just risen. They would only multiply the candidates. Empty if the covariance is singular.
    pub fn without_vague(&self, indices: &[usize]) -> Vec<usize> {
        const VAGUE_CYCLES2: f64 = 0.25 * 0.25;
        let Some(factor) = self.subset(indices).covariance.cholesky() else { return Vec::new() };
        let weights = factor.inverse().diagonal();
        indices.iter().zip(&weights).filter(|(_, weight)| 1.0 / *weight < VAGUE_CYCLES2).map(|(&i, _)| i).collect()
    }

    /// Conditions the ambiguities listed in `others` on one whose value is known. The rest go stale.
    pub fn condition(&mut self, known: usize, value: f64, others: &[usize]) {
        let column = self.covariance.column(known).clone_owned();
        self.values.axpy((value - self.values[known]) / column[known], &column, 1.0);
        let n = self.len();
        for &j in others {
            let factor = column[j] / column[known];
            let target = &mut self.covariance.as_mut_slice()[j * n..][..n];
            target.iter_mut().zip(column.as_slice()).for_each(|(q, c)| *q -= factor * c);
        }
    }
}
