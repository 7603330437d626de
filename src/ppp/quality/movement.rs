//! Whether the antenna stood still between two epochs, by the changes of the ranges.

use nalgebra::Matrix3;

use crate::gnss::{Vec3, median};
use crate::ppp::noise::{Displacement, RangeChange};

/// Less than this is left to the wind and the tripod.
pub const LEAST_MOVE_M: f64 = 0.04;
/// What one range can add to a misfit, so that slips and outliers prove nothing.
const OUTLIER: f64 = 16.0;

/// What ties an epoch to the filter's last one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Link {
    Standing,
    /// By this much, Earth-fixed.
    Moved(Vec3),
    /// Too few phases ran on to tell.
    Unknown,
}

fn bounded_misfit(changes: &[RangeChange], displacement_m: &Vec3, clock_m: f64) -> impl Iterator<Item = f64> {
    changes.iter().map(move |own| (own.residual_m(displacement_m, clock_m).powi(2) / own.variance_m2).min(OUTLIER))
}

/// The clock's change if the antenna stood: the weighted mean of the changes near their median.
pub fn standing_clock_m(changes: &[RangeChange]) -> Option<f64> {
    let median_m = median(&mut changes.iter().map(|own| own.change_m).collect::<Vec<_>>())?;
    let near = changes.iter().filter(|own| (own.change_m - median_m).powi(2) < 2.0 * OUTLIER * own.variance_m2);
    let weight: f64 = near.clone().map(|own| 1.0 / own.variance_m2).sum();
    Some(median_m + near.map(|own| (own.change_m - median_m) / own.variance_m2).sum::<f64>() / weight)
}

fn significance(displacement_m: &Vec3, covariance: &Matrix3<f64>) -> f64 {
    covariance.cholesky().map_or(0.0, |factor| displacement_m.dot(&factor.solve(displacement_m)))
}

/// `displacement` is the fit to the same `changes`.
pub fn link(changes: &[RangeChange], displacement: Option<&Displacement>) -> Link {
    let Some(clock_m) = standing_clock_m(changes) else { return Link::Unknown };
    let standing: Vec<f64> = bounded_misfit(changes, &Vec3::zeros(), clock_m).collect();
    // Under trees the ranges jitter by centimetres, and not as their variances say.
    let exceeds_jitter = |fit: &&Displacement| {
        let mut residuals_m: Vec<f64> =
            changes.iter().map(|own| own.residual_m(&fit.xyz_m, fit.clock_m).abs()).collect();
        fit.xyz_m.norm() > LEAST_MOVE_M.max(10.0 * median(&mut residuals_m).unwrap_or(0.0))
    };
    if let Some(fit) = displacement.filter(|fit| fit.xyz_m.norm() > LEAST_MOVE_M) {
        // A move is proved only if it explains at least three ranges that standing does not, with some to spare.
        let explained = standing.iter().sum::<f64>() - bounded_misfit(changes, &fit.xyz_m, fit.clock_m).sum::<f64>();
        match significance(&fit.xyz_m, &fit.covariance) {
            50.0.. if explained > 3.0 * OUTLIER && fit.ranges >= 6 && exceeds_jitter(&fit) => {
                return Link::Moved(fit.xyz_m);
            }
            25.0.. => return Link::Unknown,
            _ => {}
        }
    }
    let agreeing = standing.iter().filter(|&&misfit| misfit < OUTLIER).count();
    if agreeing >= 4 && 3 * agreeing >= 2 * changes.len() { Link::Standing } else { Link::Unknown }
}

/// Adds up displacements that are each too small to show, as when a tripod sinks.
#[derive(Clone, Debug, Default)]
pub struct Creep {
    sum_m: Vec3,
    covariance: Matrix3<f64>,
}

impl Creep {
    /// Whether the last ten minutes or so amount to a move.
    pub fn add(&mut self, displacement: &Displacement, elapsed_s: f64) -> bool {
        const MEMORY_S: f64 = 600.0;
        let kept = (-elapsed_s / MEMORY_S).exp();
        self.sum_m = kept * self.sum_m + displacement.xyz_m;
        self.covariance = kept * kept * self.covariance + displacement.covariance;
        self.sum_m.norm() > 1.5 * LEAST_MOVE_M && significance(&self.sum_m, &self.covariance) > 25.0
    }
}
