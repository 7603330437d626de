//! The measurement update for a few equations that share most of their row, with tests on their innovations.

use super::filter::{Kalman, Row, StateId};
use super::kernel::{add_scaled, downdate, padded, vectorised};
use super::smoother::Step;

pub const MAX_EQUATIONS: usize = 10;

/// Equations of a block, one bit each.
pub type RowSet = u16;

type Square = [[f64; MAX_EQUATIONS]; MAX_EQUATIONS];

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
    gains: Vec<f64>,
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
        block.gains.clear();
        block.gains.resize(width, 0.0);
        vectorised(
            #[inline(always)]
            || {
                self.add_columns(shared, &mut block.gains);
                (1..equations.len()).for_each(|_| block.gains.extend_from_within(..width));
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
        let Whitened { rows, factor, innovations } = block.whiten(rows);
        let (n, width) = (self.len(), padded(self.len()));
        vectorised(
            #[inline(always)]
            || {
                for (i, &row) in rows.iter().enumerate() {
                    block.gains.copy_within(row * width..(row + 1) * width, i * width);
                    let (earlier, gain) = block.gains[..(i + 1) * width].split_at_mut(i * width);
                    for (other, l) in earlier.chunks_exact(width).zip(factor[i]) {
                        add_scaled(gain, -l, other);
                    }
                    let scale = 1.0 / factor[i][i];
                    gain.iter_mut().for_each(|g| *g *= scale);
                    add_scaled(&mut self.values, innovations[i], gain);
                }
            },
        );
        downdate(&mut self.covariance, self.stride, n, &block.gains[..rows.len() * width]);
        if self.tape.is_some() {
            for (i, &row) in rows.iter().enumerate() {
                let terms = shared.iter().chain(&equations[row].own);
                let design = terms.map(|&(id, h)| (self.place(id), h / factor[i][i])).collect();
                self.record(Step::Update {
                    design,
                    gain: block.gains[i * width..][..n].into(),
                    innovation: innovations[i],
                });
            }
        }
    }

    /// Updates the state with one equation.
    pub fn constrain(&mut self, equation: Equation) {
        let (equations, mut block) = ([equation], Block::default());
        self.project(&[], &equations, &mut block);
        self.absorb(&[], &equations, &mut block, 1);
    }
}
