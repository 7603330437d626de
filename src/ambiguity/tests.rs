use nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::*;

fn floats(values: &[f64], covariance: &[f64]) -> Floats {
    let n = values.len();
    Floats { values: DVector::from_column_slice(values), covariance: DMatrix::from_row_slice(n, n, covariance) }
}

/// Correlated floats drawn about the integer vector zero.
fn draw(random: &mut ChaCha8Rng, n: usize, shared_sigma: f64, own_sigma: f64) -> Floats {
    let mut normal = || random.sample::<f64, _>(StandardNormal);
    let design = DMatrix::from_fn(n, 2, |_, _| shared_sigma * normal());
    let covariance = &design * design.transpose() + DMatrix::identity(n, n) * own_sigma.powi(2);
    let values = covariance.clone().cholesky().unwrap().l() * DVector::from_fn(n, |_, _| normal());
    Floats { values, covariance }
}

/// De Jonge and Tiberius (1996).
#[test]
fn reproduces_the_delft_example() {
    let example = floats(&[5.45, 3.10, 2.97], &[6.290, 5.978, 0.544, 5.978, 6.292, 2.340, 0.544, 2.340, 6.288]);
    let found = Decorrelated::new(&example).unwrap().nearest(2).unwrap();
    assert_eq!(found[0].integers.as_slice(), [5.0, 3.0, 4.0]);
    assert!((found[0].squared_norm - 0.218331).abs() < 1e-6);
    assert!((found[1].squared_norm - 0.307273).abs() < 1e-6);
}

#[test]
fn agrees_with_brute_force() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..60 {
        let floats = draw(&mut random, 4, 0.6, 0.15);
        let weight = floats.covariance.clone().try_inverse().unwrap();
        let mut norms: Vec<f64> = (0..13i32.pow(4))
            .map(|code| {
                let offset = |i: usize| (code / 13i32.pow(i as u32) % 13 - 6) as f64;
                let residual = DVector::from_fn(4, |i, _| floats.values[i] - floats.values[i].round() - offset(i));
                residual.dot(&(&weight * &residual))
            })
            .collect();
        norms.sort_by(f64::total_cmp);
        for (found, norm) in Decorrelated::new(&floats).unwrap().nearest(3).unwrap().iter().zip(norms) {
            let residual = &floats.values - &found.integers;
            assert!((found.squared_norm - norm).abs() < 1e-8);
            assert!((residual.dot(&(&weight * &residual)) - norm).abs() < 1e-8);
        }
    }
}

#[test]
fn posterior_acceptance_keeps_its_risk_and_still_fixes() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    let verdicts: Vec<f64> =
        (0..2000).flat_map(|_| Posterior::new(draw(&mut random, 8, 0.8, 0.12), 1e-2, 0.0).verdicts).flatten().collect();
    let wrong = verdicts.iter().filter(|&&integer| integer != 0.0).count();
    assert!(verdicts.len() > 2000, "{} accepted", verdicts.len());
    assert!(wrong * 100 < verdicts.len(), "{wrong} of {} wrong", verdicts.len());
}

#[test]
fn a_biased_or_vague_ambiguity_is_left_out_and_the_rest_fixed() {
    let variances = DVector::from_column_slice(&[1e-3, 1e-3, 1e-3, 4.0]);
    let floats =
        Floats { covariance: DMatrix::from_diagonal(&variances), ..floats(&[1.02, 2.4, -3.01, 7.0], &[0.0; 16]) };
    assert_eq!(Posterior::new(floats, 1e-3, 0.0).verdicts, [Some(1.0), None, Some(-3.0), None]);
}

#[test]
fn the_ratio_test_refuses_a_tie_and_fixes_a_subset() {
    let tied = floats(&[1.01, 2.02, 3.5], &[1e-3, 0.0, 0.0, 0.0, 2e-3, 0.0, 0.0, 0.0, 2e-2]);
    let mut verdicts = vec![None; 3];
    fix_by_ratio(&tied, vec![0, 1, 2], 3, &mut verdicts);
    assert_eq!(verdicts, [None; 3]);
    fix_by_ratio(&tied, vec![0, 1, 2], 2, &mut verdicts);
    assert_eq!(verdicts, [Some(1.0), Some(2.0), None]);
}

#[test]
fn allowing_for_outliers_averts_the_wrong_fixes_that_one_causes() {
    let [trusting, wary] = [0.0, 0.03].map(|odds| {
        let mut random = ChaCha8Rng::seed_from_u64(3);
        let is_wrong = |_: &usize| {
            let mut floats = draw(&mut random, 8, 0.8, 0.07);
            floats.values[0] += 0.4;

            Posterior::new(floats, 5e-3, odds).verdicts[1..].iter().flatten().any(|&integer| integer != 0.0)
        };
        (0..400).filter(is_wrong).count()
    });
    assert!(trusting >= 10 && 2 * wary < trusting, "{trusting} and {wary}");
}

#[test]
fn the_mean_is_closer_to_the_truth_than_the_float_and_the_best_integers() {
    let (mut random, mut squares) = (ChaCha8Rng::seed_from_u64(4), [0.0; 3]);
    for _ in 0..500 {
        let floats = draw(&mut random, 6, 0.8, 0.13);
        let means = Posterior::new(floats.clone(), 5e-3, 0.0).mean();
        let mean = |i: usize| means.as_ref().and_then(|means| means[i]).unwrap_or(floats.values[i]);
        squares[0] += (0..6).map(|i| mean(i).powi(2)).sum::<f64>();
        squares[1] += floats.values.norm_squared();
        squares[2] += Decorrelated::new(&floats).unwrap().nearest(1).unwrap()[0].integers.norm_squared();
    }
    assert!(squares[0] < 0.9 * squares[1].min(squares[2]), "{squares:?}");
}
