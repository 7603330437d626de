//! Receivers whose codes keep another clock than their phases.

use std::collections::BTreeMap;

use crate::formats::records::Epoch;
use crate::gnss::{Band, MILLISECOND_M, Metres, SPEED_OF_LIGHT_M_S, Satellite, median, melbourne_wubbena};
use crate::ppp::selection::{Observed, Selection};

/// A drift is judged over this long. Over less it must be faster to stand out from the noise.
const WINDOW_S: f64 = 300.0;

/// Takes out of the codes what all of them have gained on their phases.
#[derive(Clone, Debug, Default)]
pub struct CodeDrift {
    /// Each signal's code minus phase as it would be without the drift.
    levels_m: BTreeMap<(Satellite, Band), f64>,
    drift_m: f64,
}

impl CodeDrift {
    /// Each signal is compared with the start of its arc and not with the last epoch, so noise does not add up.
    pub fn remove(&mut self, observed: &mut [Observed]) {
        // More than noise and the ionosphere give, so the phase has slipped.
        const SLIP_M: f64 = 50.0;
        let now: Vec<_> = observed.iter().filter_map(Observed::code_minus_phase).collect();
        let gains_m: Vec<f64> = now.iter().filter_map(|(key, m)| Some(m - self.levels_m.get(key)?)).collect();
        let is_common =
            |gain_m: &f64| 2 * gains_m.iter().filter(|own| (*own - gain_m).abs() < SLIP_M).count() > gains_m.len();
        self.drift_m = median(&mut gains_m.clone()).filter(is_common).unwrap_or(self.drift_m);
        for (key, metres) in now {
            let level_m = self.levels_m.entry(key).or_insert(f64::INFINITY);
            if (metres - self.drift_m - *level_m).abs() > SLIP_M {
                *level_m = metres - self.drift_m;
            }
        }
        observed.iter_mut().for_each(|own| own.shift(Metres(-self.drift_m), Metres(0.0)));
    }
}

/// How fast the codes gain on the phases, if they do so in a third of the run or more.
pub fn code_drift_m_s(selection: &Selection) -> Option<f64> {
    const WINDOWS: usize = 24;
    // The ionosphere parts code and phase by up to 5 mm/s, but leaves the Melbourne-Wübbena combination alone.
    let measures: [(Measure, f64); 2] = [(code_minus_wide_lane, 0.002), (Observed::code_minus_phase, 0.01)];
    let (epochs, span) = (selection.epochs, selection.span());
    let length_s = (span.end - span.start - selection.interval_s).clamp(60.0, WINDOW_S);
    let window = |first: &Epoch| {
        let last = epochs.get(epochs.partition_point(|epoch| epoch.time - first.time < length_s - 0.01))?;
        let ends = [first, last].map(|epoch| selection.observed(epoch));
        let of = |&(measure, least_m_s)| common_rate_m_s(&ends, last.time - first.time, measure, least_m_s);
        Some(measures.iter().find_map(of))
    };
    let windows: Vec<_> = epochs.iter().step_by(epochs.len().div_ceil(WINDOWS)).filter_map(window).collect();
    let mut rates_m_s: Vec<f64> = windows.iter().flatten().copied().collect();
    median(&mut rates_m_s).filter(|_| 3 * rates_m_s.len() >= windows.len())
}

/// A satellite's codes less its phases, in metres.
type Measure = fn(&Observed) -> Option<((Satellite, Band), f64)>;

fn code_minus_wide_lane(observed: &Observed) -> Option<((Satellite, Band), f64)> {
    let [a, b] = observed.measurements.first_chunk()?;
    let wavelength_m = SPEED_OF_LIGHT_M_S / (a.carrier().frequency_hz() - b.carrier().frequency_hz());
    let cycles =
        melbourne_wubbena([a.carrier(), b.carrier()], [a.code()?.1, b.code()?.1], [a.phase()?.1, b.phase()?.1]);
    Some(((observed.satellite, b.band), -wavelength_m * cycles.0))
}

/// The rate that most satellites show between two epochs, if it exceeds `least_m_s`.
fn common_rate_m_s(ends: &[Vec<Observed>; 2], elapsed_s: f64, measure: Measure, least_m_s: f64) -> Option<f64> {
    let before: BTreeMap<_, _> = ends[0].iter().filter_map(measure).collect();
    let changes_m = ends[1].iter().filter_map(measure).filter_map(|(key, m)| Some(m - before.get(&key)?));
    // Whole milliseconds are a jump of the clock, which is repaired by itself.
    let mut rates_m_s: Vec<f64> =
        changes_m.map(|m| (m - (m / MILLISECOND_M).round() * MILLISECOND_M) / elapsed_s).collect();
    let least_m_s = least_m_s * (WINDOW_S / elapsed_s).max(1.0);
    let common_m_s = median(&mut rates_m_s).filter(|rate_m_s| rate_m_s.abs() > least_m_s)?;
    let agreeing = rates_m_s.iter().filter(|&&rate_m_s| (rate_m_s / common_m_s - 1.0).abs() < 0.5).count();
    (agreeing >= 4 && 3 * agreeing > 2 * rates_m_s.len()).then_some(common_m_s)
}
