//! Integer combinations between bands and satellites: extra-wide, wide and narrow lanes.

use arrayvec::ArrayVec;
use nalgebra::{DMatrix, DVector};

use super::LaneFix;
use crate::ambiguity::Floats;
use crate::gnss::{Band, MAX_BANDS, SPEED_OF_LIGHT_M_S, Satellite};
use crate::kalman::{Equation, Kalman, Row};

/// row · state - offset is an integer, but for a part that all of a group's satellites share.
#[derive(Clone, Debug)]
pub struct Variable {
    pub band: Band,
    pub row: Row<2>,
    pub offset_cycles: f64,
}

/// How far a satellite's true variables may lie from their integers, in cycles.
#[derive(Clone, Copy, Debug)]
pub struct Slack {
    /// Alike on all of a satellite's bands, so it shows only in the narrow lane.
    pub common: f64,
    pub per_band: f64,
}

/// A satellite's variables, in band order.
#[derive(Clone, Debug)]
pub struct Member {
    pub satellite: Satellite,
    pub variables: ArrayVec<Variable, MAX_BANDS>,
    /// Whether the narrow lane is an integer too.
    pub narrow: bool,
    pub slack: Slack,
}

#[derive(Clone, Debug)]
pub struct Lane {
    pub satellite: Satellite,
    pub reference: Satellite,
    pub kind: LaneFix,
    /// Indices into the variables, with signs.
    terms: ArrayVec<(usize, f64), 4>,
}

/// All lanes of an epoch.
#[derive(Clone, Debug, Default)]
pub struct Lanes {
    /// With the member that each belongs to.
    variables: Vec<(usize, Variable)>,
    /// Of each member.
    slacks: Vec<Slack>,
    pub lanes: Vec<Lane>,
}

impl Lanes {
    fn enter(&mut self, member: &Member) -> usize {
        self.variables.extend(member.variables.iter().map(|variable| (self.slacks.len(), variable.clone())));
        self.slacks.push(member.slack);
        self.variables.len() - member.variables.len()
    }

    /// Adds each member's lanes against the reference, on the bands that both have: the first band, the first minus
    /// the second, and the second minus each further one. The transformation has a determinant of ±1.
    pub fn add_group(&mut self, reference: &Member, members: &[Member]) {
        let reference_start = self.enter(reference);
        for member in members {
            let start = self.enter(member);
            let pair = |(i, own): (usize, &Variable)| {
                let j = reference.variables.iter().position(|other| other.band == own.band)?;
                Some((own.band, start + i, reference_start + j))
            };
            let shared: ArrayVec<_, MAX_BANDS> = member.variables.iter().enumerate().filter_map(pair).collect();
            let lane = |kind, terms: &[(usize, f64)]| Lane {
                satellite: member.satellite,
                reference: reference.satellite,
                kind,
                terms: terms.iter().copied().collect(),
            };
            for k in 1..shared.len() {
                let (a, b) = (shared[(k - 1).min(1)], shared[k]);
                let wavelength_m = SPEED_OF_LIGHT_M_S / (a.0.frequency_hz() - b.0.frequency_hz()).abs();
                let kind = if wavelength_m > 2.0 { LaneFix::ExtraWide } else { LaneFix::Wide };
                self.lanes.push(lane(kind, &[(a.1, 1.0), (a.2, -1.0), (b.1, -1.0), (b.2, 1.0)]));
            }
            if shared.len() >= 2 && member.narrow && reference.narrow {
                self.lanes.push(lane(LaneFix::Narrow, &[(shared[0].1, 1.0), (shared[0].2, -1.0)]));
            }
        }
    }

    pub fn floats(&self, filter: &Kalman) -> Floats {
        let (n, m) = (self.variables.len(), self.lanes.len());
        let mut variables = DMatrix::zeros(n, n);
        for (j, (owner, b)) in self.variables.iter().enumerate() {
            for (i, (other, a)) in self.variables[..=j].iter().enumerate() {
                let common = if owner == other { self.slacks[*owner].common.powi(2) } else { 0.0 };
                let own = if i == j { self.slacks[*owner].per_band.powi(2) } else { 0.0 };
                let covariance = filter.covariance_of(&a.row, &b.row) + common + own;
                (variables[(i, j)], variables[(j, i)]) = (covariance, covariance);
            }
        }
        let combine = |matrix: &DMatrix<f64>| {
            let mut combined = DMatrix::zeros(matrix.nrows(), m);
            for (mut column, lane) in combined.column_iter_mut().zip(&self.lanes) {
                lane.terms.iter().for_each(|&(i, sign)| column.axpy(sign, &matrix.column(i), 1.0));
            }
            combined
        };
        let value = |&(i, sign): &(usize, f64)| {
            let variable = &self.variables[i].1;
            sign * (filter.evaluate(&variable.row) - variable.offset_cycles)
        };
        Floats {
            values: DVector::from_iterator(m, self.lanes.iter().map(|lane| lane.terms.iter().map(value).sum())),
            covariance: combine(&combine(&variables).transpose()),
        }
    }

    /// The statement that a lane equals an integer.
    pub fn equation(&self, lane: &Lane, integer: f64) -> Equation {
        let mut equation = Equation { own: Row::new(), value: integer, variance: 0.0 };
        for &(i, sign) in &lane.terms {
            let (owner, variable) = &self.variables[i];
            let Slack { common, per_band } = self.slacks[*owner];
            equation.variance += per_band.powi(2) + if lane.kind == LaneFix::Narrow { common.powi(2) } else { 0.0 };
            equation.own.extend(variable.row.iter().map(|&(id, factor)| (id, sign * factor)));
            equation.value += sign * variable.offset_cycles;
        }
        equation
    }
}
