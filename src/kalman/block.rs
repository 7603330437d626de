//! The measurement update for a few equations that share most of their row, with tests on their innovations.

use super::filter::Kalman;
use super::kernel::{Aligned, add_scaled, downdate, padded, vectorised};
use super::row::{MAX_EQUATIONS, Row, Square, StateId};
use super::tape::{Step, Update};

/// Equations of a block, one bit each.
pub type RowSet = u16;

/// The members of a set.
pub fn rows(set: RowSet) -> impl Iterator<Item = usize> {
    (0..MAX_EQUATIONS).filter(move |row| set >> row & 1 == 1)
}

/// value = (shared row + own row) · state + noise
#[derive(Clone, Debug)]
pub struct Equation {
    pub own: Row<8>,
    pub value: f64,
    pub variance: f64,
}

/// Innovations and gains of a block; reused so that an update allocates nothing.
#[derive(Clone, Debug, Default)]
pub struct Block {
    count: usize,
    /// P h for each equation, padded.
    gains: Aligned,
    innovations: [f64; MAX_EQUATIONS],
    /// Lower triangle of H P Hᵀ + R.
    covariance: Square,
}

/// The Cholesky factor of some equations' innovation covariance, and their whitened innovations.
struct Whitened {
    rows: arrayvec::ArrayVec<usize, MAX_EQUATIONS>,
    factor: Square,
    innovations: [f64; MAX_EQUATIONS],
}

impl Block {
    /// The squared norm of the innovations of some equations; chi-square distributed if the model holds.
    pub fn chi_square(&self, rows: RowSet) -> f64 {
        self.whiten(rows).innovations.iter().map(|e| e * e).sum()
    }

    fn whiten(&self, set: RowSet) -> Whitened {
        let rows: arrayvec::ArrayVec<usize, MAX_EQUATIONS> = (0..self.count).filter(|i| set >> i & 1 == 1).collect();
        let (mut factor, mut innovations) = (Square::default(), [0.0; MAX_EQUATIONS]);
        for (i, &row) in rows.iter().enumerate() {
            for (j, &column) in rows[..=i].iter().enumerate() {
                let rest = self.covariance[row][column] - (0..j).map(|k| factor[i][k] * factor[j][k]).sum::<f64>();
                factor[i][j] = if i == j { rest.max(1e-12).sqrt() } else { rest / factor[j][j] };
            }
            let explained: f64 = (0..i).map(|k| factor[i][k] * innovations[k]).sum();
            innovations[i] = (self.innovations[row] - explained) / factor[i][i];
        }
        Whitened { rows, factor, innovations }
    }
}

impl Kalman {
    /// Forms the innovations of a block, to be tested and then passed to [`Self::absorb`].
    pub fn project(&self, shared: &[(StateId, f64)], equations: &[Equation], block: &mut Block) {
        let width = padded(self.len());
        block.count = equations.len();
        block.gains.reserve(equations.len().max(1) * width);
        block.gains[..width].fill(0.0);
        vectorised(
            #[inline(always)]
            || {
                self.add_columns(shared, &mut block.gains);
                (1..equations.len()).for_each(|i| block.gains.copy_within(..width, i * width));
                for (equation, gain) in equations.iter().zip(block.gains.chunks_exact_mut(width)) {
                    self.add_columns(&equation.own, gain);
                }
            },
        );
        let shared_value = self.evaluate(shared);
        for (j, gain) in block.gains.chunks_exact(width).take(equations.len()).enumerate() {
            let along = |row: &[(StateId, f64)]| row.iter().map(|&(id, h)| h * gain[self.place(id)]).sum::<f64>();
            let shared_part = along(shared);
            for (i, equation) in equations.iter().enumerate().skip(j) {
                block.covariance[i][j] = shared_part + along(&equation.own);
            }
            block.covariance[j][j] += equations[j].variance;
            block.innovations[j] = equations[j].value - shared_value - self.evaluate(&equations[j].own);
        }
    }

    /// Updates the state with some equations of the block that was projected last.
    pub fn absorb(&mut self, shared: &[(StateId, f64)], equations: &[Equation], block: &mut Block, rows: RowSet) {
        let whitened = block.whiten(rows);
        let Whitened { rows, factor, innovations } = &whitened;
        let (n, width) = (self.len(), padded(self.len()));
        vectorised(
            #[inline(always)]
            || {
                for (i, &row) in rows.iter().enumerate() {
                    if row != i {
                        block.gains.copy_within(row * width..(row + 1) * width, i * width);
                    }
                    let (earlier, gain) = block.gains[..(i + 1) * width].split_at_mut(i * width);
                    for (other, l) in earlier.chunks_exact(width).zip(&factor[i]) {
                        add_scaled(gain, -l, other);
                    }
                    let scale = 1.0 / factor[i][i];
                    gain.iter_mut().for_each(|g| *g *= scale);
                    add_scaled(&mut self.values, innovations[i], gain);
                }
            },
        );
        downdate(&mut self.covariance, self.stride, n, &block.gains[..rows.len() * width]);
        if self.tape.is_some() && !rows.is_empty() {
            let update = Update {
                design: self.whitened_design(shared, equations, &whitened),
                gains: block.gains[..rows.len() * width].into(),
                innovations: innovations[..rows.len()].iter().copied().collect(),
            };
            self.record(Step::Update(Box::new(update)));
        }
    }

    /// The columns of L⁻¹ H that are not zero.
    fn whitened_design(
        &self,
        shared: &[(StateId, f64)],
        equations: &[Equation],
        Whitened { rows, factor, .. }: &Whitened,
    ) -> Vec<(usize, [f64; MAX_EQUATIONS])> {
        let mut design = Vec::with_capacity(shared.len() + 3 * rows.len());
        design.extend(shared.iter().map(|&(id, h)| (self.place(id), [h; MAX_EQUATIONS])));
        for (i, &row) in rows.iter().enumerate() {
            for &(id, h) in &equations[row].own {
                let place = self.place(id);
                let column = design.iter().position(|column| column.0 == place).unwrap_or_else(|| {
                    design.push((place, [0.0; MAX_EQUATIONS]));
                    design.len() - 1
                });
                design[column].1[i] += h;
            }
        }
        for (_, column) in &mut design {
            for i in 0..rows.len() {
                column[i] = (column[i] - (0..i).map(|k| factor[i][k] * column[k]).sum::<f64>()) / factor[i][i];
            }
        }
        design
    }

    /// Updates the state with one equation.
    pub fn constrain(&mut self, equation: Equation) {
        let (equations, mut block) = ([equation], Block::default());
        self.project(&[], &equations, &mut block);
        self.absorb(&[], &equations, &mut block, 1);
    }
}
