//! Receivers that step only their codes, or only their phases, by whole milliseconds.

use crate::gnss::{Band, Metres, SPEED_OF_LIGHT_M_S, Satellite, median};
use crate::ppp::selection::Observed;

const MILLISECOND_M: f64 = SPEED_OF_LIGHT_M_S * 1e-3;

/// Keeps code and phase on one clock. A step in both needs nothing: the clock is estimated anew at each epoch.
#[derive(Clone, Debug, Default)]
pub struct ClockJumps {
    code_minus_phase_m: Vec<(Satellite, Band, f64)>,
    code_offset: Metres,
    phase_offset: Metres,
}

impl ClockJumps {
    /// The step of code against phase since the epoch before, if most satellites show one.
    pub fn detect(&mut self, observed: &[Observed]) -> Option<Metres> {
        let first_band = |own: &Observed| {
            own.measurements
                .iter()
                .find_map(|m| Some((m.satellite, m.band, (m.code()?.1 - m.carrier().metres(m.phase()?.1)).0)))
        };
        let now: Vec<_> = observed.iter().filter_map(first_band).collect();
        let before = |satellite, band| self.code_minus_phase_m.iter().find(|old| (old.0, old.1) == (satellite, band));
        let mut steps_m: Vec<f64> =
            now.iter().filter_map(|&(satellite, band, m)| Some(m - before(satellite, band)?.2)).collect();
        if !now.is_empty() {
            self.code_minus_phase_m = now;
        }
        let jump_m = (median(&mut steps_m)? / MILLISECOND_M).round() * MILLISECOND_M;
        let agreeing = steps_m.iter().filter(|step_m| (*step_m - jump_m).abs() < 100.0).count();
        (jump_m != 0.0 && 2 * agreeing > steps_m.len()).then_some(Metres(jump_m))
    }

    /// The two ways to take a jump out: the phases follow the codes, or the codes the phases.
    pub fn repairs(&self, jump: Metres) -> [Self; 2] {
        [
            Self { phase_offset: self.phase_offset + jump, ..self.clone() },
            Self { code_offset: self.code_offset - jump, ..self.clone() },
        ]
    }

    pub fn apply(&self, observed: &mut [Observed]) {
        if self.code_offset.0 == 0.0 && self.phase_offset.0 == 0.0 {
            return;
        }
        for measurement in observed.iter_mut().flat_map(|own| &mut own.measurements) {
            if let Some((signal, code)) = measurement.code() {
                measurement.set_code(signal.mode, code + self.code_offset);
            }
            if let Some((signal, phase)) = measurement.phase() {
                measurement.set_phase(signal.mode, phase + measurement.carrier().cycles(self.phase_offset));
            }
        }
    }
}
