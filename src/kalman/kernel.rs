//! The loops in which a run spends its time. No fused multiply-add, so that every processor gives the same bits.

/// Rows are padded with zeros to a multiple of this many columns.
pub const LANES: usize = 8;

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

/// Two rows at a time, so that each load of a vector serves twice.
fn downdate_rank<const K: usize>(matrix: &mut [f64], stride: usize, width: usize, vectors: &[f64]) {
    vectorised(
        #[inline(always)]
        || {
            for (pair, rows) in matrix.chunks_exact_mut(2 * stride).take(width / 2).enumerate() {
                let (i, first) = (2 * pair, 2 * pair / LANES * LANES);
                let (upper, lower) = rows.split_at_mut(stride);
                let (upper, lower) = (&mut upper[first..width], &mut lower[first..width]);
                let count = width - first;
                let tails: [&[f64]; K] = std::array::from_fn(|k| &vectors[k * width + first..][..count]);
                let a: [f64; K] = std::array::from_fn(|k| vectors[k * width + i]);
                let b: [f64; K] = std::array::from_fn(|k| vectors[k * width + i + 1]);
                for (chunk, (upper, lower)) in
                    upper.as_chunks_mut::<LANES>().0.iter_mut().zip(lower.as_chunks_mut::<LANES>().0).enumerate()
                {
                    let (mut u, mut v) = (*upper, *lower);
                    for k in 0..K {
                        let w = &tails[k].as_chunks::<LANES>().0[chunk];
                        for l in 0..LANES {
                            u[l] -= a[k] * w[l];
                            v[l] -= b[k] * w[l];
                        }
                    }
                    (*upper, *lower) = (u, v);
                }
            }
        },
    );
}
