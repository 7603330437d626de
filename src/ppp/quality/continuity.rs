//! Looks for breaks in the phases at every epoch, and remembers them until the filter has seen them.

use std::collections::BTreeMap;

use crate::gnss::{GpsTime, MAX_BANDS, Satellite};
use crate::ppp::selection::Observed;

/// Beyond this gap a slip of one cycle could go unseen.
const LONGEST_GAP_S: f64 = 100.0;
/// Over longer steps the filter's own test is the better one, since it knows the ionosphere's trend.
const LONGEST_STEP_S: f64 = 16.0;

#[derive(Clone, Copy, Debug, Default)]
struct Phase {
    /// When it was last seen, with its tracking mode and its value.
    last: Option<(GpsTime, u8, f64)>,
    is_broken: bool,
}

#[derive(Clone, Debug, Default)]
struct Phases {
    bands: [Phase; MAX_BANDS],
    /// The mean square of the geometry-free phase's steps.
    scatter_m2: f64,
}

#[derive(Clone, Debug)]
pub struct Continuity {
    satellites: BTreeMap<Satellite, Phases>,
    longest_gap_s: f64,
}

impl Continuity {
    pub fn new(interval_s: f64) -> Self {
        Self { satellites: BTreeMap::new(), longest_gap_s: LONGEST_GAP_S.max(1.5 * interval_s) }
    }

    /// Breaks every phase.
    pub fn interrupt(&mut self) {
        self.satellites.values_mut().flat_map(|own| &mut own.bands).for_each(|phase| phase.is_broken = true);
    }

    /// Sets the loss-of-lock flag of each phase that has broken since [`Self::acknowledge`] was last called for it.
    pub fn mark(&mut self, time: GpsTime, observed: &mut [Observed]) {
        for Observed { satellite, measurements } in observed {
            let own = self.satellites.entry(*satellite).or_default();
            // The least and the greatest step of the phases, with the time that they took.
            let mut steps: Option<(f64, f64, f64)> = None;
            for measurement in measurements.iter() {
                let phase = &mut own.bands[measurement.band.index()];
                phase.is_broken |= measurement.lock_lost;
                let Some((signal, cycles)) = measurement.phase() else { continue };
                let now_m = measurement.carrier().metres(cycles).0;
                match phase.last.replace((time, signal.mode, now_m)) {
                    Some((then, mode, _)) if mode != signal.mode || time - then > self.longest_gap_s => {
                        phase.is_broken = true
                    }
                    Some((then, _, then_m)) if time - then < LONGEST_STEP_S && !measurement.lock_lost => {
                        let step_m = now_m - then_m;
                        let (least_m, greatest_m, elapsed_s) = steps.get_or_insert((step_m, step_m, time - then));
                        if *elapsed_s == time - then {
                            (*least_m, *greatest_m) = (least_m.min(step_m), greatest_m.max(step_m));
                        }
                    }
                    _ => {}
                }
            }
            if steps.is_some_and(|(least_m, greatest_m, elapsed_s)| own.is_slip(greatest_m - least_m, elapsed_s)) {
                own.bands.iter_mut().for_each(|phase| phase.is_broken = true);
            }
            measurements.iter_mut().for_each(|m| m.lock_lost = own.bands[m.band.index()].is_broken);
        }
    }

    /// The filter has taken in the bands of a satellite that had a phase at `time`.
    pub fn acknowledge(&mut self, satellite: Satellite, time: GpsTime) {
        let phases = self.satellites.get_mut(&satellite).into_iter().flat_map(|own| &mut own.bands);
        phases.filter(|phase| phase.last.is_some_and(|last| last.0 == time)).for_each(|phase| phase.is_broken = false);
    }
}

impl Phases {
    /// Tests a step of the geometry-free phase. One cycle on every band makes it at least 5 cm.
    fn is_slip(&mut self, step_m: f64, elapsed_s: f64) -> bool {
        const MEMORY_S: f64 = 60.0;
        let limit_m = (0.04 + 0.002 * elapsed_s).max(6.0 * self.scatter_m2.sqrt());
        self.scatter_m2 += (elapsed_s / MEMORY_S) * (step_m.min(limit_m).powi(2) - self.scatter_m2);
        step_m > limit_m
    }
}
