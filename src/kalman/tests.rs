use nalgebra::{DMatrix, DVector};

use super::*;

/// A Markov state, a constant and a bias that is replaced at every epoch, against batch least squares.
#[test]
fn filter_and_smoother_equal_batch_least_squares() {
    const EPOCHS: usize = 12;
    let (factor, walk): (f64, f64) = (0.8, 0.3);
    // Unknowns: the constant, then the Markov state and the bias of each epoch.
    let size = 1 + 2 * EPOCHS;
    let (mut normal, mut right) = (DMatrix::zeros(size, size), DVector::zeros(size));
    let mut observe = |terms: &[(usize, f64)], value: f64, variance: f64| {
        let mut row = DVector::<f64>::zeros(size);
        terms.iter().for_each(|&(i, h)| row[i] = h);
        normal += &row * row.transpose() / variance;
        right += row * value / variance;
    };

    let mut filter = Kalman::default();
    // More idle states than the first allocation holds.
    let idle: Vec<_> = (0..30).map(|_| filter.add(1.0, 1.0)).collect();
    let (constant, markov) = (filter.add(0.0, 3.0), filter.add(0.0, 2.0));
    observe(&[(0, 1.0)], 0.0, 9.0);
    observe(&[(1, 1.0)], 0.0, 4.0);
    filter.start_tape();
    for (epoch, &idle) in idle[..EPOCHS].iter().enumerate() {
        let (m, b, t) = (1 + 2 * epoch, 2 + 2 * epoch, epoch as f64);
        if epoch > 0 {
            filter.propagate(markov, factor, walk);
            observe(&[(m, 1.0), (m - 2, -factor)], 0.0, walk);
        }
        let bias = filter.add(0.0, 0.5);
        observe(&[(b, 1.0)], 0.0, 0.25);
        filter.remove(idle);
        let equation =
            |h: f64, value| Equation { own: [(markov, h), (bias, 1.0)].into_iter().collect(), value, variance: 0.1 };
        let equations = [equation(1.0, t.sin()), equation(5.0, 99.0), equation(-0.3 * t, t.cos())];
        let mut block = Block::default();
        filter.project(&[(constant, 1.0)], &equations, &mut block);
        filter.absorb(&[(constant, 1.0)], &equations, &mut block, 0b101);
        observe(&[(0, 1.0), (m, 1.0), (b, 1.0)], t.sin(), 0.1);
        observe(&[(0, 1.0), (m, -0.3 * t), (b, 1.0)], t.cos(), 0.1);
        filter.mark(&[markov, constant], epoch % 2 == 0);
        filter.remove(bias);
    }

    let covariance = normal.try_inverse().unwrap();
    let batch = &covariance * right;
    assert!((filter.value(constant) - batch[0]).abs() < 1e-10);
    let marks = Adjoint::default().rewind(filter);
    assert_eq!(marks.len(), EPOCHS);
    for (epoch, smoothed) in marks.iter().rev().enumerate() {
        let m = 1 + 2 * epoch;
        assert!((smoothed.value(markov) - batch[m]).abs() < 1e-10);
        assert!((smoothed.covariance[(0, 0)] - covariance[(m, m)]).abs() < 1e-10);
        assert!((smoothed.covariance[(0, 1)] - covariance[(m, 0)]).abs() < 1e-10);
    }
}
