//! A position from one epoch's codes, with no prior knowledge: the point that the ranges are linearised at.

use nalgebra::{SMatrix, SVector};

use super::ephemerides::earth_rotation_m;
use super::sky::{Sky, Transmitter};
use crate::gnss::{Geodetic, SPEED_OF_LIGHT_M_S, System, Vec3, median};
use crate::models::relativity_m;

/// Position, clock, the error of the time tag, and each system's offset from the clock.
const UNKNOWNS: usize = 5 + System::ALL.len();
const TIME_TAG: usize = 4;
type Unknowns = SVector<f64, UNKNOWNS>;

/// Beyond what the atmosphere and multipath can explain.
const GROSS_ERROR_M: f64 = 60.0;
/// In a worse geometry a few metres of code error give hundreds in the position, too many to linearise at.
const LARGEST_PDOP: f64 = 50.0;

#[derive(Clone, Copy, Debug)]
pub struct CodeFix {
    pub position_m: Vec3,
    /// More than four satellites agree, so one wild code would have shown.
    pub is_redundant: bool,
    /// The position dilution of precision.
    pub pdop: f64,
}

/// A satellite with a range to it that is free of the satellite's clock.
#[derive(Clone, Copy, Debug)]
struct CodeRange {
    system: System,
    satellite_m: Vec3,
    velocity_m_s: Vec3,
    range_m: f64,
}

impl CodeRange {
    fn new(Transmitter { observed, pseudorange, state }: &Transmitter) -> Option<Self> {
        let clock_m = SPEED_OF_LIGHT_M_S * state.clock_s - relativity_m(&state.position_m, &state.velocity_m_s);
        Some(Self {
            system: observed.satellite.system,
            satellite_m: state.position_m - state.velocity_m_s * state.clock_s,
            velocity_m_s: state.velocity_m_s,
            range_m: pseudorange.as_ref()?.0 + clock_m,
        })
    }

    /// The design row, the misfit and the weight.
    fn linearise(&self, unknowns: &Unknowns) -> (Unknowns, f64, f64) {
        const ZENITH_DELAY_M: f64 = 2.4;
        let (position_m, offset) = (unknowns.xyz(), 5 + self.system as usize);
        let satellite_m = self.satellite_m + self.velocity_m_s * unknowns[TIME_TAG];
        let distance_m = (satellite_m - position_m).norm();
        let direction = (satellite_m - position_m) / distance_m;
        let near_ground = (position_m.norm() - Geodetic::SEMI_MAJOR_AXIS_M).abs() < 30e3;
        let sine = if near_ground { direction.dot(&position_m.normalize()).max(0.05) } else { 1.0 };
        let modelled_m = distance_m + earth_rotation_m(&satellite_m, &position_m) + ZENITH_DELAY_M / sine;
        let mut row = Unknowns::zeros();
        row.fixed_rows_mut::<3>(0).copy_from(&-direction);
        (row[3], row[TIME_TAG], row[offset]) = (1.0, direction.dot(&self.velocity_m_s), 1.0);
        (row, self.range_m - modelled_m - unknowns[3] - unknowns[offset], sine)
    }
}

fn ranges(sky: &Sky) -> Vec<CodeRange> {
    sky.satellites.iter().filter_map(CodeRange::new).collect()
}

impl Sky {
    /// The receiver clock at a position, by the median so that wild codes do no harm.
    pub(super) fn clock_m(&self, marker_m: &Vec3) -> Option<f64> {
        let mut unknowns = Unknowns::zeros();
        unknowns.fixed_rows_mut::<3>(0).copy_from(marker_m);
        median(&mut ranges(self).iter().map(|range| range.linearise(&unknowns).1).collect::<Vec<_>>())
    }
}

/// Gauss-Newton from `start_m` or the centre of the Earth, leaving out gross errors one by one.
pub fn code_fix(sky: &Sky, start_m: Option<Vec3>) -> Option<CodeFix> {
    const TRUSTED_TAG_WEIGHT: f64 = 1e18;
    let mut ranges = ranges(sky);
    while ranges.len() >= 4 {
        let (unknowns, covariance) = adjust(&ranges, start_m.unwrap_or_default(), TRUSTED_TAG_WEIGHT)?;
        let standardised = ranges.iter().map(|range| {
            let (row, misfit_m, weight) = range.linearise(&unknowns);
            misfit_m.abs() * (weight / (1.0 - weight * row.dot(&(covariance * row))).max(1e-3)).sqrt()
        });
        let (worst, misfit_m) = standardised.enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
        if misfit_m < GROSS_ERROR_M {
            let plausible = (6.2e6..9e6).contains(&unknowns.xyz().norm());
            let pdop = covariance.fixed_view::<3, 3>(0, 0).trace().sqrt();
            return (plausible && pdop < LARGEST_PDOP).then(|| CodeFix {
                position_m: unknowns.xyz(),
                is_redundant: ranges.len() > 4,
                pdop,
            });
        }
        // With one spare satellite an error shows, but not whose it is.
        (ranges.len() > 5).then(|| ranges.swap_remove(worst))?;
    }
    None
}

/// What must be added to the time tag, if that explains nearly all of the codes' misfit, and otherwise zero.
/// `None` where there are too few codes to tell.
pub fn time_tag_offset_s(sky: &Sky) -> Option<f64> {
    let ranges = ranges(sky);
    let fit = |tag_weight| {
        let (unknowns, _) = adjust(&ranges, Vec3::zeros(), tag_weight)?;
        let squares = ranges.iter().map(|range| range.linearise(&unknowns)).map(|(_, m, weight)| weight * m * m);
        Some((unknowns[TIME_TAG], squares.sum::<f64>()))
    };
    let ((_, trusting_m2), (offset_s, free_m2)) = (ranges.len() >= 7).then(|| fit(1e18).zip(fit(1e-9)))??;
    Some(if trusting_m2 > 30.0 * free_m2 && trusting_m2 > 100.0 { offset_s } else { 0.0 })
}

fn adjust(
    ranges: &[CodeRange],
    start_m: Vec3,
    tag_weight: f64,
) -> Option<(Unknowns, SMatrix<f64, UNKNOWNS, UNKNOWNS>)> {
    const OFFSET_WEIGHT: f64 = 0.01;
    let mut unknowns = Unknowns::zeros();
    unknowns.fixed_rows_mut::<3>(0).copy_from(&start_m);
    for _ in 0..15 {
        let (mut normal, mut right) = (SMatrix::<f64, UNKNOWNS, UNKNOWNS>::zeros(), Unknowns::zeros());
        for i in TIME_TAG..UNKNOWNS {
            let weight = if i == TIME_TAG { tag_weight } else { OFFSET_WEIGHT };
            (normal[(i, i)], right[i]) = (weight, -weight * unknowns[i]);
        }
        for (row, misfit_m, weight) in ranges.iter().map(|range| range.linearise(&unknowns)) {
            normal += row * (weight * row.transpose());
            right += row * (weight * misfit_m);
        }
        let factor = normal.cholesky()?;
        let step = factor.solve(&right);
        unknowns += step;
        // The next step would be this one's square over twice the range.
        if step.xyz().norm() < 1000.0 {
            return Some((unknowns, factor.inverse()));
        }
    }
    None
}
