//! Integer combinations between bands and satellites: extra-wide, wide and narrow lanes.

use arrayvec::ArrayVec;
use nalgebra::{DMatrix, DVector};

use crate::ambiguity::Floats;
use crate::gnss::{Band, MAX_BANDS, SPEED_OF_LIGHT_M_S, Satellite};
use crate::kalman::{Equation, Kalman, Row};
use crate::ppp::solution::LaneFix;

/// row · state - bias is an integer, but for a part that all of a group's satellites share.
#[derive(Clone, Debug)]
pub struct Ambiguity {
    pub band: Band,
    pub row: Row<2>,
    pub bias_cycles: f64,
}

/// The error of a satellite's phase biases, in cycles.
#[derive(Clone, Copy, Debug)]
pub struct BiasSigma {
    /// Alike on all of the bands, so it shows only in the narrow lane.
    pub common: f64,
    pub per_band: [f64; MAX_BANDS],
}

#[derive(Clone, Debug)]
pub struct SatelliteAmbiguities {
    pub satellite: Satellite,
    /// In band order.
    pub bands: ArrayVec<Ambiguity, MAX_BANDS>,
    /// Whether the narrow lane is an integer too.
    pub has_narrow_lane: bool,
    pub bias_sigma: BiasSigma,
}

/// Which lane of which satellite, against which reference satellite.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LaneName {
    pub satellite: Satellite,
    pub reference: Satellite,
    pub kind: LaneFix,
}

impl LaneName {
    pub fn involves(&self, satellite: Satellite) -> bool {
        self.satellite == satellite || self.reference == satellite
    }
}

#[derive(Clone, Debug)]
pub struct Lane {
    pub name: LaneName,
    /// Indices into the ambiguities, with signs.
    terms: ArrayVec<(usize, f64), 4>,
}

/// All lanes of an epoch.
#[derive(Clone, Debug, Default)]
pub struct Lanes {
    /// With the index of each one's satellite.
    ambiguities: Vec<(usize, Ambiguity)>,
    /// Of each satellite.
    bias_sigmas: Vec<BiasSigma>,
    pub lanes: Vec<Lane>,
}

impl Lanes {
    fn enter(&mut self, satellite: &SatelliteAmbiguities) -> usize {
        self.ambiguities.extend(satellite.bands.iter().map(|own| (self.bias_sigmas.len(), own.clone())));
        self.bias_sigmas.push(satellite.bias_sigma);
        self.ambiguities.len() - satellite.bands.len()
    }

    /// Adds each satellite's lanes against the reference, on the bands that both have: the first band, the first
    /// minus the second, and the second minus each further one. The transformation has a determinant of ±1.
    pub fn add_group(&mut self, reference: &SatelliteAmbiguities, others: &[SatelliteAmbiguities]) {
        let reference_start = self.enter(reference);
        for other in others {
            let start = self.enter(other);
            let pair = |(i, own): (usize, &Ambiguity)| {
                let j = reference.bands.iter().position(|theirs| theirs.band == own.band)?;
                Some((own.band, start + i, reference_start + j))
            };
            let shared: ArrayVec<_, MAX_BANDS> = other.bands.iter().enumerate().filter_map(pair).collect();
            let lane = |kind, terms: &[(usize, f64)]| Lane {
                name: LaneName { satellite: other.satellite, reference: reference.satellite, kind },
                terms: terms.iter().copied().collect(),
            };
            for k in 1..shared.len() {
                let (a, b) = (shared[(k - 1).min(1)], shared[k]);
                let wavelength_m = SPEED_OF_LIGHT_M_S / (a.0.frequency_hz() - b.0.frequency_hz()).abs();
                let kind = if wavelength_m > 2.0 { LaneFix::ExtraWide } else { LaneFix::Wide };
                self.lanes.push(lane(kind, &[(a.1, 1.0), (a.2, -1.0), (b.1, -1.0), (b.2, 1.0)]));
            }
            if shared.len() >= 2 && other.has_narrow_lane && reference.has_narrow_lane {
                self.lanes.push(lane(LaneFix::Narrow, &[(shared[0].1, 1.0), (shared[0].2, -1.0)]));
            }
        }
    }

    pub fn floats(&self, filter: &Kalman) -> Floats {
        let (n, m) = (self.ambiguities.len(), self.lanes.len());
        let mut undifferenced = vec![0.0; n * n];
        for (j, (owner, b)) in self.ambiguities.iter().enumerate() {
            let BiasSigma { common, per_band } = self.bias_sigmas[*owner];
            for (i, (other, a)) in self.ambiguities[..=j].iter().enumerate() {
                let covariance =
                    filter.covariance_of(&a.row, &b.row) + if owner == other { common * common } else { 0.0 };
                (undifferenced[i * n + j], undifferenced[j * n + i]) = (covariance, covariance);
            }
            undifferenced[j * n + j] += per_band[b.band.index()].powi(2);
        }
        let (mut covariance, mut with_lane) = (DMatrix::zeros(m, m), vec![0.0; n]);
        for (j, lane) in self.lanes.iter().enumerate() {
            with_lane.fill(0.0);
            for &(i, sign) in &lane.terms {
                with_lane.iter_mut().zip(&undifferenced[i * n..]).for_each(|(sum, own)| *sum += sign * own);
            }
            for (i, other) in self.lanes[..=j].iter().enumerate() {
                let own = other.terms.iter().map(|&(k, sign)| sign * with_lane[k]).sum();
                (covariance[(i, j)], covariance[(j, i)]) = (own, own);
            }
        }
        let value = |&(i, sign): &(usize, f64)| {
            let ambiguity = &self.ambiguities[i].1;
            sign * (filter.evaluate(&ambiguity.row) - ambiguity.bias_cycles)
        };
        Floats {
            values: DVector::from_iterator(m, self.lanes.iter().map(|lane| lane.terms.iter().map(value).sum())),
            covariance,
        }
    }

    /// The statement that a lane equals an integer.
    pub fn equation(&self, lane: &Lane, integer: f64) -> Equation {
        let mut equation = Equation { own: Row::new(), value: integer, variance: 0.0 };
        for &(i, sign) in &lane.terms {
            let (owner, ambiguity) = &self.ambiguities[i];
            let BiasSigma { common, per_band } = self.bias_sigmas[*owner];
            equation.variance += per_band[ambiguity.band.index()].powi(2)
                + if lane.name.kind == LaneFix::Narrow { common.powi(2) } else { 0.0 };
            equation.own.extend(ambiguity.row.iter().map(|&(id, factor)| (id, sign * factor)));
            equation.value += sign * ambiguity.bias_cycles;
        }
        equation
    }

    /// Whether both are the same combinations of the same states.
    pub fn are_those_of(&self, other: &Self) -> bool {
        self.lanes.iter().map(|lane| lane.name).eq(other.lanes.iter().map(|lane| lane.name))
            && self.ambiguities.iter().map(|own| &own.1.row).eq(other.ambiguities.iter().map(|own| &own.1.row))
    }
}
