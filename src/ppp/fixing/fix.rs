//! The estimate given some integers. It conditions a copy of the float one, so a wrong fix dies with its epoch.

use nalgebra::{DMatrix, DVector, Matrix6};

use super::lanes::{LaneName, Lanes};
use crate::ambiguity::{Floats, Verdicts};
use crate::gnss::Satellite;
use crate::kalman::{Equation, Kalman, Shifted, StateId};
use crate::ppp::solution::LaneFix;

#[derive(Clone, Debug)]
pub struct FixedLane {
    pub name: LaneName,
    pub equation: Equation,
}

#[derive(Clone, Debug, Default)]
pub struct Fix {
    pub lanes: Vec<FixedLane>,
    /// The lanes left open that are precise enough to fix, each with its distance from an integer in cycles.
    pub precise_open: Vec<(LaneName, f64)>,
    /// The squared distance of the floats from the integers, in the metric of their covariance.
    pub squared_norm: f64,
    pub values: Shifted,
    /// Of the position, the wet delay and the gradients.
    pub covariance: Matrix6<f64>,
}

impl Fix {
    pub fn float(filter: &Kalman, reported: &[StateId; 6]) -> Self {
        let covariance = Matrix6::from_fn(|i, j| filter.covariance(reported[i], reported[j]));
        Self { values: filter.shifted(std::iter::empty()), covariance, ..Self::default() }
    }

    /// `None` if the covariance of the fixed lanes is singular.
    pub fn new(
        filter: &Kalman,
        reported: &[StateId; 6],
        lanes: &Lanes,
        floats: &Floats,
        verdicts: &Verdicts,
    ) -> Option<Self> {
        const PRECISE_CYCLES2: f64 = 0.01;
        let (fixed, open): (Vec<usize>, Vec<usize>) = (0..verdicts.len()).partition(|&i| verdicts[i].is_some());
        let integers = DVector::from_iterator(fixed.len(), verdicts.iter().flatten().copied());
        let fixed_lane = |(&i, &integer): (&usize, &f64)| FixedLane {
            name: lanes.lanes[i].name,
            equation: lanes.equation(&lanes.lanes[i], integer),
        };
        let fixed_lanes: Vec<FixedLane> = fixed.iter().zip(&integers).map(fixed_lane).collect();
        let Floats { values, covariance } = floats.subset(&fixed);
        let (factor, residuals) = (covariance.cholesky()?, integers - values);
        let multipliers = factor.solve(&residuals);

        // Columns: the reported states, then the lanes left open.
        let mut cross = DMatrix::from_fn(fixed.len(), reported.len() + open.len(), |i, j| match reported.get(j) {
            Some(&id) => filter.covariance_of(&fixed_lanes[i].equation.own, &[(id, 1.0)]),
            None => floats.covariance[(fixed[i], open[j - reported.len()])],
        });
        let shifts = cross.tr_mul(&multipliers);
        factor.l_dirty().solve_lower_triangular_mut(&mut cross);
        let precise_open = open.iter().zip(reported.len()..).filter_map(|(&i, column)| {
            let value = floats.values[i] + shifts[column];
            let variance = floats.covariance[(i, i)] - cross.column(column).norm_squared();
            (variance < PRECISE_CYCLES2).then(|| (lanes.lanes[i].name, (value - value.round()).abs()))
        });
        let weights = fixed_lanes.iter().zip(&multipliers);
        let weights = weights.flat_map(|(lane, m)| lane.equation.own.iter().map(move |&(id, h)| (id, h * m)));
        Some(Self {
            precise_open: precise_open.collect(),
            squared_norm: residuals.dot(&multipliers),
            values: filter.shifted(weights),
            covariance: Matrix6::from_fn(|i, j| {
                filter.covariance(reported[i], reported[j]) - cross.column(i).dot(&cross.column(j))
            }),
            lanes: fixed_lanes,
        })
    }

    /// The lanes that are precise enough to fix but lie far from any integer.
    pub fn misfits(&self) -> impl Iterator<Item = LaneName> + Clone {
        self.precise_open.iter().filter(|(_, cycles)| *cycles > 0.25).map(|(name, _)| *name)
    }

    pub fn narrow_lanes(&self) -> impl Iterator<Item = &FixedLane> {
        self.lanes.iter().filter(|lane| lane.name.kind == LaneFix::Narrow)
    }

    /// The narrowest of a satellite's lanes that is fixed.
    pub fn lane_of(&self, satellite: Satellite) -> LaneFix {
        let own = self.lanes.iter().filter(|lane| lane.name.involves(satellite));
        own.map(|lane| lane.name.kind).max().unwrap_or_default()
    }
}
