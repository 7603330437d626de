//! A displacement and a clock change from the changes of the ranges, by least squares with data snooping.

use nalgebra::{Matrix3, Matrix4, Vector4};

use crate::gnss::{Vec3, median};

/// A squared normalised residual beyond this is an outlier.
const OUTLIER: f64 = 16.0;

/// change = partial · displacement + clock change
#[derive(Clone, Copy, Debug)]
pub struct RangeChange {
    pub position_partial: Vec3,
    pub change_m: f64,
    pub variance_m2: f64,
}

impl RangeChange {
    fn row(&self) -> Vector4<f64> {
        self.position_partial.push(1.0)
    }

    pub fn residual_m(&self, displacement_m: &Vec3, clock_m: f64) -> f64 {
        self.change_m - self.position_partial.dot(displacement_m) - clock_m
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Displacement {
    /// Earth-fixed.
    pub xyz_m: Vec3,
    pub clock_m: f64,
    /// Widened where the residuals are larger than the variances allow.
    pub covariance: Matrix3<f64>,
    /// How many ranges agree on it.
    pub ranges: usize,
}

/// `None` unless at least five ranges, and two in three, agree.
pub fn fit_displacement(changes: &[RangeChange]) -> Option<Displacement> {
    // The clock may have jumped by 300 km, which would cost the normal equations their precision.
    let common_m = median(&mut changes.iter().map(|own| own.change_m).collect::<Vec<_>>())?;
    let mut kept = changes.to_vec();
    while kept.len() >= 5 && 3 * kept.len() >= 2 * changes.len() {
        let (mut normal, mut right) = (Matrix4::zeros(), Vector4::zeros());
        for own in &kept {
            let weighted = own.row() / own.variance_m2;
            normal += weighted * own.row().transpose();
            right += weighted * (own.change_m - common_m);
        }
        let covariance = normal.cholesky()?.inverse();
        let unknowns = covariance * right;
        let (xyz_m, clock_m) = (unknowns.xyz(), common_m + unknowns.w);
        let square = |own: &RangeChange| own.residual_m(&xyz_m, clock_m).powi(2);
        let w_test = |own: &RangeChange| {
            square(own) / (own.variance_m2 - own.row().dot(&(covariance * own.row()))).max(1e-3 * own.variance_m2)
        };
        let (worst, statistic) = kept.iter().map(w_test).enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
        if statistic < OUTLIER {
            let chi_square: f64 = kept.iter().map(|own| square(own) / own.variance_m2).sum();
            let factor = (chi_square / (kept.len() - 4) as f64).max(1.0);
            let covariance = covariance.fixed_view::<3, 3>(0, 0) * factor;
            return Some(Displacement { xyz_m, clock_m, covariance, ranges: kept.len() });
        }
        kept.swap_remove(worst);
    }
    None
}
