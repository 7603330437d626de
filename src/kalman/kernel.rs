//! The loops in which a run spends its time. No fused multiply-add, so that every processor gives the same bits.

use std::array::from_fn;
use std::ops::{Deref, DerefMut};

use aligned_vec::{AVec, ConstAlign};

/// Rows are padded with zeros to a multiple of this many columns.
pub const LANES: usize = 8;

/// Numbers that start on a cache line. Half of the vector loads and stores would otherwise straddle two.
#[derive(Clone, Debug)]
pub struct Aligned(AVec<f64, ConstAlign<64>>);

impl Aligned {
    pub fn zeros(length: usize) -> Self {
        Self(AVec::from_iter(64, std::iter::repeat_n(0.0, length)))
    }

    /// Makes room for at least `length` numbers. Those that it held may be lost.
    pub fn reserve(&mut self, length: usize) {
        if self.len() < length {
            *self = Self::zeros(length);
        }
    }
}

impl Default for Aligned {
    fn default() -> Self {
        Self::zeros(0)
    }
}

impl Deref for Aligned {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.0
    }
}

impl DerefMut for Aligned {
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.0
    }
}

pub fn padded(n: usize) -> usize {
    n.next_multiple_of(LANES)
}

/// `target += factor * source`
#[inline(always)]
pub fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(t, s)| *t += factor * s);
}

#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<LANES>(), b[..a.len()].as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        (0..LANES).for_each(|l| sums[l] += a[l] * b[l]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// Runs `work` compiled for the widest vector instructions that the processor has.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx512f")]
        fn with_avx512<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        #[target_feature(enable = "avx2")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        if is_x86_feature_detected!("avx512f") {
            // SAFETY: the processor was just seen to have the feature.
            return unsafe { with_avx512(work) };
        }
        if is_x86_feature_detected!("avx2") {
            // SAFETY: as above.
            return unsafe { with_avx2(work) };
        }
    }
    work()
}

/// Subtracts w wᵀ for each padded vector w in `vectors` from the upper triangle of an `n` by `n` matrix.
pub fn downdate(matrix: &mut [f64], stride: usize, n: usize, vectors: &[f64]) {
    let width = padded(n);
    for group in vectors.chunks(8 * width) {
        match group.len() / width {
            1 => downdate_rank::<1>(matrix, stride, width, group),
            2 => downdate_rank::<2>(matrix, stride, width, group),
            3 => downdate_rank::<3>(matrix, stride, width, group),
            4 => downdate_rank::<4>(matrix, stride, width, group),
            5 => downdate_rank::<5>(matrix, stride, width, group),
            6 => downdate_rank::<6>(matrix, stride, width, group),
            7 => downdate_rank::<7>(matrix, stride, width, group),
            _ => downdate_rank::<8>(matrix, stride, width, group),
        }
    }
}

/// Works on tiles that fit the vector registers, so that each load of a vector serves several rows.
#[inline(never)]
fn downdate_rank<const K: usize>(matrix: &mut [f64], stride: usize, width: usize, vectors: &[f64]) {
    const ROWS: usize = 4;
    const COLUMNS: usize = if cfg!(target_arch = "x86_64") { LANES } else { 4 };
    vectorised(
        #[inline(always)]
        || {
            for (group, rows) in matrix.chunks_exact_mut(ROWS * stride).take(width / ROWS).enumerate() {
                let (top, left) = (ROWS * group, ROWS * group / COLUMNS * COLUMNS);
                let tiles = (width - left) / COLUMNS;
                let (upper, lower) = rows.split_at_mut(2 * stride);
                let ((first, second), (third, fourth)) = (upper.split_at_mut(stride), lower.split_at_mut(stride));
                let rows: [_; ROWS] = [
                    &mut first[left..].as_chunks_mut::<COLUMNS>().0[..tiles],
                    &mut second[left..].as_chunks_mut::<COLUMNS>().0[..tiles],
                    &mut third[left..].as_chunks_mut::<COLUMNS>().0[..tiles],
                    &mut fourth[left..].as_chunks_mut::<COLUMNS>().0[..tiles],
                ];
                let (mut tails, mut heads) = ([&[][..]; K], [[0.0; ROWS]; K]);
                for k in 0..K {
                    tails[k] = &vectors[k * width + left..].as_chunks::<COLUMNS>().0[..tiles];
                    heads[k].copy_from_slice(&vectors[k * width + top..][..ROWS]);
                }
                for place in 0..tiles {
                    // Without this barrier the compiler vectorises across tiles and runs out of registers.
                    let heads = std::hint::black_box(&heads);
                    let mut across = [[0.0; COLUMNS]; K];
                    (0..K).for_each(|k| across[k] = tails[k][place]);
                    for r in 0..ROWS {
                        let mut cells = rows[r][place];
                        for k in 0..K {
                            for c in 0..COLUMNS {
                                cells[c] -= heads[k][r] * across[k][c];
                            }
                        }
                        rows[r][place] = cells;
                    }
                }
            }
        },
    );
}

/// x + P g, from the rows of P's upper triangle.
pub fn shift<'a>(values: &[f64], triangle: impl Iterator<Item = &'a [f64]>, weights: &[f64]) -> Vec<f64> {
    let mut shifted = values.to_vec();
    vectorised(
        #[inline(always)]
        || {
            for (i, row) in triangle.enumerate() {
                shifted[i] += dot(row, &weights[i..]);
                if weights[i] != 0.0 {
                    add_scaled(&mut shifted[i + 1..], weights[i], &row[1..]);
                }
            }
        },
    );
    shifted
}

/// The product of a symmetric `n` by `n` matrix with each padded vector in `vectors`.
pub fn multiply(matrix: &[f64], stride: usize, n: usize, vectors: &[f64], products: &mut [f64]) {
    let width = padded(n);
    for (group, products) in vectors.chunks(4 * width).zip(products.chunks_mut(4 * width)) {
        match group.len() / width {
            1 => multiply_group::<1>(matrix, stride, n, group, products),
            2 => multiply_group::<2>(matrix, stride, n, group, products),
            3 => multiply_group::<3>(matrix, stride, n, group, products),
            _ => multiply_group::<4>(matrix, stride, n, group, products),
        }
    }
}

#[inline(never)]
fn multiply_group<const K: usize>(matrix: &[f64], stride: usize, n: usize, vectors: &[f64], products: &mut [f64]) {
    const COLUMNS: usize = if cfg!(target_arch = "x86_64") { LANES } else { 4 };
    let width = padded(n);
    vectorised(
        #[inline(always)]
        || {
            let vectors: [_; K] = from_fn(|k| &vectors[k * width..][..n]);
            for left in (0..width).step_by(COLUMNS) {
                let mut sums = [[0.0; COLUMNS]; K];
                for (i, row) in (0..n).zip(matrix.chunks_exact(stride)) {
                    let cells = &row[left..left + COLUMNS];
                    for k in 0..K {
                        for c in 0..COLUMNS {
                            sums[k][c] += vectors[k][i] * cells[c];
                        }
                    }
                }
                (0..K).for_each(|k| products[k * width + left..][..COLUMNS].copy_from_slice(&sums[k]));
            }
        },
    );
}
