//! Receivers that step only their codes, or only their phases, by whole milliseconds.

use crate::gnss::{Band, MILLISECOND_M, Metres, Satellite, median};
use crate::ppp::selection::Observed;

/// Keeps code and phase on one clock. A step in both needs nothing: the clock is estimated anew at each epoch.
#[derive(Clone, Debug, Default)]
pub struct ClockJumps {
    code_minus_phase_m: Vec<((Satellite, Band), f64)>,
    code_offset: Metres,
    phase_offset: Metres,
}

impl ClockJumps {
    /// The step of code against phase since the epoch before, if most satellites show one.
    pub fn detect(&mut self, observed: &[Observed]) -> Option<Metres> {
        let now: Vec<_> = observed.iter().filter_map(Observed::code_minus_phase).collect();
        let before = |key| self.code_minus_phase_m.iter().find(|old| old.0 == key);
        let mut steps_m: Vec<f64> = now.iter().filter_map(|&(key, m)| Some(m - before(key)?.1)).collect();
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
        if self.code_offset.0 != 0.0 || self.phase_offset.0 != 0.0 {
            observed.iter_mut().for_each(|own| own.shift(self.code_offset, self.phase_offset));
        }
    }
}
