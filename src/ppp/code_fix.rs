//! A position and clock from one epoch's codes, with no prior knowledge: the filter's linearisation point.

use nalgebra::{SMatrix, SVector};

use super::ephemerides::{Ephemerides, Unusable, earth_rotation_m};
use super::selection::Observed;
use crate::gnss::{Geodetic, GpsTime, SPEED_OF_LIGHT_M_S, System, Vec3};
use crate::models::relativity_m;

/// Position, clock, and each system's offset from that clock.
const UNKNOWNS: usize = 4 + System::ALL.len();
type Unknowns = SVector<f64, UNKNOWNS>;

/// Beyond what the atmosphere and multipath can explain.
const GROSS_ERROR_M: f64 = 60.0;

#[derive(Clone, Copy, Debug)]
pub struct CodeFix {
    pub position_m: Vec3,
    pub clock_m: f64,
}

/// A satellite's position with a range to it that is free of the satellite's clock.
#[derive(Clone, Copy, Debug)]
pub struct CodeRange {
    system: System,
    satellite_m: Vec3,
    range_m: f64,
}

impl CodeRange {
    pub fn new(ephemerides: &Ephemerides, observed: &Observed, time: GpsTime) -> Result<Self, Unusable> {
        let code_m = observed.pseudorange().filter(|code| code.0.abs() < 3e8).ok_or(Unusable::NoCode)?.0;
        let state = ephemerides.state(observed.satellite, time, time - code_m / SPEED_OF_LIGHT_M_S)?;
        Ok(Self {
            system: observed.satellite.system,
            satellite_m: state.position_m - state.velocity_m_s * state.clock_s,
            range_m: code_m + SPEED_OF_LIGHT_M_S * state.clock_s - relativity_m(&state.position_m, &state.velocity_m_s),
        })
    }

    /// The design row, the misfit and the weight.
    fn linearise(&self, unknowns: &Unknowns) -> (Unknowns, f64, f64) {
        let (position_m, offset) = (unknowns.xyz(), 4 + self.system as usize);
        let distance_m = (self.satellite_m - position_m).norm();
        let direction = (self.satellite_m - position_m) / distance_m;
        let near_ground = (position_m.norm() - Geodetic::SEMI_MAJOR_AXIS_M).abs() < 30e3;
        let sine = if near_ground { direction.dot(&position_m.normalize()).max(0.05) } else { 1.0 };
        let modelled_m = distance_m + earth_rotation_m(&self.satellite_m, &position_m) + 2.4 / sine;
        let mut row = Unknowns::zeros();
        row.fixed_rows_mut::<3>(0).copy_from(&-direction);
        (row[3], row[offset]) = (1.0, 1.0);
        (row, self.range_m - modelled_m - unknowns[3] - unknowns[offset], sine)
    }
}

/// Gauss-Newton from the last fix or the centre of the Earth, leaving out gross errors one by one.
pub fn code_fix(mut ranges: Vec<CodeRange>, last: Option<CodeFix>) -> Option<CodeFix> {
    while ranges.len() >= 4 {
        let (unknowns, covariance) = adjust(&ranges, last)?;
        let standardised = ranges.iter().map(|range| {
            let (row, misfit_m, weight) = range.linearise(&unknowns);
            misfit_m.abs() * (weight / (1.0 - weight * row.dot(&(covariance * row))).max(1e-3)).sqrt()
        });
        let (worst, misfit_m) = standardised.enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
        if misfit_m < GROSS_ERROR_M {
            let plausible = (6.2e6..9e6).contains(&unknowns.xyz().norm());
            return plausible.then(|| CodeFix { position_m: unknowns.xyz(), clock_m: unknowns[3] });
        }
        // With one spare satellite an error shows, but not whose it is.
        (ranges.len() > 5).then(|| ranges.swap_remove(worst))?;
    }
    None
}

fn adjust(ranges: &[CodeRange], last: Option<CodeFix>) -> Option<(Unknowns, SMatrix<f64, UNKNOWNS, UNKNOWNS>)> {
    const OFFSET_WEIGHT: f64 = 0.01;
    let mut unknowns = Unknowns::zeros();
    unknowns.fixed_rows_mut::<3>(0).copy_from(&last.map_or(Vec3::zeros(), |fix| fix.position_m));
    for _ in 0..15 {
        let (mut normal, mut right) = (SMatrix::<f64, UNKNOWNS, UNKNOWNS>::zeros(), Unknowns::zeros());
        for offset in 4..UNKNOWNS {
            (normal[(offset, offset)], right[offset]) = (OFFSET_WEIGHT, -OFFSET_WEIGHT * unknowns[offset]);
        }
        for (row, misfit_m, weight) in ranges.iter().map(|range| range.linearise(&unknowns)) {
            normal += row * (weight * row.transpose());
            right += row * (weight * misfit_m);
        }
        let factor = normal.cholesky()?;
        let step = factor.solve(&right);
        unknowns += step;
        if step.xyz().norm() < 30.0 {
            return Some((unknowns, factor.inverse()));
        }
    }
    None
}
