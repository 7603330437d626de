//! The uncombined observation equations of one satellite (Xiong et al. 2024, equations 1-5):
//!
//! ```text
//! code  = shared + g I + receiver code bias + satellite code bias + multipath
//! phase = shared - g I + wavelength N
//! shared = position + clock + troposphere + range error
//! ```

use arrayvec::ArrayVec;

use super::range_model::Sight;
use super::receiver::Core;
use super::site::Site;
use super::track::Track;
use crate::gnss::{Band, LookAngles, MAX_BANDS, Satellite};
use crate::kalman::{Equation, MAX_EQUATIONS, Row, RowSet, StateId};

#[derive(Clone, Debug)]
pub struct SatelliteEquations {
    pub satellite: Satellite,
    pub look: LookAngles,
    pub shared: Row<12>,
    pub equations: ArrayVec<Equation, MAX_EQUATIONS>,
    pub bands: ArrayVec<Band, MAX_EQUATIONS>,
    pub phases: RowSet,
    /// What the screening threw out.
    pub rejected: RowSet,
    /// Of the phases, given the codes and the satellites before.
    pub phase_chi_square: f64,
    /// The bands on which a new arc follows an older one at this epoch.
    pub slipped: ArrayVec<Band, MAX_BANDS>,
    pub ionosphere: StateId,
    pub range_error: StateId,
    /// No ambiguity of it is new at this epoch.
    pub steady: bool,
    /// Names the satellite's narrow-lane integer: its first band's lineage.
    pub lineage: Option<StateId>,
    /// States that model errors, and so count as residual.
    pub errors: ArrayVec<StateId, { MAX_BANDS + 2 }>,
    /// The position's part of the row at the linearisation point.
    linearised_m: f64,
}

impl SatelliteEquations {
    pub fn new(core: &Core, system_delay: Option<StateId>, site: &Site, sight: &Sight, track: &Track) -> Self {
        let (sin, cos) = sight.look.azimuth_rad.sin_cos();
        let mut shared: Row<12> = core.position.into_iter().zip(sight.position_partial.iter().copied()).collect();
        shared.extend([(core.wet_delay, sight.mapping.wet), (core.clock, 1.0), (track.range_error, 1.0)]);
        shared.extend(core.gradients.into_iter().zip([sin, cos].map(|part| part * sight.mapping.gradient)));
        shared.extend([system_delay, track.clock_error].into_iter().flatten().map(|id| (id, 1.0)));
        Self {
            satellite: track.satellite,
            look: sight.look,
            shared,
            equations: ArrayVec::new(),
            bands: ArrayVec::new(),
            phases: 0,
            rejected: 0,
            phase_chi_square: 0.0,
            slipped: ArrayVec::new(),
            ionosphere: track.ionosphere,
            range_error: track.range_error,
            steady: true,
            lineage: None,
            errors: [track.range_error, track.code_offset].into_iter().collect(),
            linearised_m: sight.position_partial.dot(&site.marker_m),
        }
    }

    fn push(&mut self, band: Band, misfit_m: f64, variance: f64, own: Row<8>) {
        self.equations.push(Equation { own, value: misfit_m + self.linearised_m, variance });
        self.bands.push(band);
    }

    /// `misfit_m` is observed minus modelled; `biases` each enter with a factor of one.
    pub fn push_code(&mut self, band: Band, misfit_m: f64, variance: f64, biases: [Option<StateId>; 4]) {
        let own = biases.into_iter().flatten().map(|id| (id, 1.0)).chain([(self.ionosphere, band.ionosphere_factor())]);
        self.push(band, misfit_m, variance, own.collect());
    }

    pub fn push_phase(&mut self, band: Band, misfit_m: f64, variance: f64, ambiguity: StateId, drift: Option<StateId>) {
        self.phases |= 1 << self.equations.len();
        let own = [(ambiguity, band.wavelength_m()), (self.ionosphere, -band.ionosphere_factor())];
        self.push(band, misfit_m, variance, own.into_iter().chain(drift.map(|id| (id, 1.0))).collect());
    }

    pub fn replace_ambiguity(&mut self, row: usize, ambiguity: StateId) {
        self.equations[row].own[0].0 = ambiguity;
    }

    pub fn all(&self) -> RowSet {
        (1 << self.equations.len()) - 1
    }

    /// The band, whether it is a phase, and the residual of each accepted equation.
    pub fn residuals(&self, value: &impl Fn(StateId) -> f64) -> impl Iterator<Item = (Band, bool, f64)> {
        let explained = move |row: &[(StateId, f64)]| {
            row.iter().filter(|(id, _)| !self.errors.contains(id)).map(|&(id, h)| h * value(id)).sum::<f64>()
        };
        let shared_m = explained(&self.shared);
        rows(self.all() & !self.rejected).map(move |row| {
            let equation = &self.equations[row];
            (self.bands[row], self.phases >> row & 1 == 1, equation.value - shared_m - explained(&equation.own))
        })
    }
}

pub fn rows(set: RowSet) -> impl Iterator<Item = usize> {
    (0..MAX_EQUATIONS).filter(move |row| set >> row & 1 == 1)
}
