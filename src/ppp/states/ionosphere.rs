//! A satellite's slant ionospheric delay on its system's first band.

use super::process::UNKNOWN_SIGMA_M;
use crate::gnss::Band;
use crate::kalman::{Kalman, StateId};
use crate::ppp::model::{ReducedEpoch, ReducedSatellite};
use crate::ppp::plan::Plan;

/// The random walk that covers any trend, where none is known.
const UNKNOWN_WALK_M2_S: f64 = 0.02 * 0.02;

/// Predicts the delay from the geometry-free phase.
///
/// The delay follows a trend for minutes. A plain random walk that is tight enough to show a slip would lag behind
/// that trend, and the lag would pull the position by decimetres under a strong ionosphere.
#[derive(Clone, Copy, Debug, Default)]
pub struct IonosphereTrend {
    rate_m_s: f64,
    /// The mean square of the departures from the trend, per second.
    scatter_m2_s: f64,
    samples: f64,
}

impl IonosphereTrend {
    /// The expected change and its variance.
    pub fn predict(&self, elapsed_s: f64) -> (f64, f64) {
        let change_m = self.rate_m_s * elapsed_s;
        let walk_m2_s = 4.0 * self.scatter_m2_s + 0.0005f64.powi(2) + UNKNOWN_WALK_M2_S / (1.0 + self.samples).powi(4);
        // Over a gap the trend itself changes.
        (change_m, walk_m2_s * elapsed_s * (elapsed_s / 60.0).max(1.0) + (0.3 * change_m).powi(2))
    }

    /// Whether the delay is rougher than 0.5 TEC units a minute, the usual threshold of the rate-of-TEC index.
    pub fn is_disturbed(&self) -> bool {
        const DISTURBED_M2_S: f64 = 0.04 * 0.04 / 30.0;
        // The first departures are those from a trend that is not yet known.
        self.samples > 20.0 && self.scatter_m2_s > DISTURBED_M2_S
    }

    /// A departure is bounded, so that a slip teaches little; a storm teaches at every epoch.
    fn learn(&mut self, change_m: f64, elapsed_s: f64) {
        let (expected_m, variance_m2) = self.predict(elapsed_s);
        // No storm is rougher than this, and without a limit wild phases would raise the scatter without end.
        const ROUGHEST_M2_S: f64 = 0.2 * 0.2;
        let bound_m = (4.0 * variance_m2).min(ROUGHEST_M2_S * elapsed_s).sqrt();
        let departure_m = (change_m - expected_m).max(-bound_m).min(bound_m);
        self.samples += 1.0;
        let gain = (1.0 / self.samples).max((elapsed_s / 150.0).min(0.5));
        self.rate_m_s += gain * departure_m / elapsed_s;
        self.scatter_m2_s += gain * (departure_m * departure_m / elapsed_s - self.scatter_m2_s);
    }
}

#[derive(Clone, Debug)]
pub struct Ionosphere {
    pub state: StateId,
    pub trend: IonosphereTrend,
    geometry_free: Option<([Band; 2], f64)>,
}

impl Ionosphere {
    pub fn new(filter: &mut Kalman, plan: &Plan, epoch: &ReducedEpoch, satellite: &ReducedSatellite) -> Self {
        let (delay_m, sigma_m) = prior(plan, epoch, satellite);
        Self { state: filter.add(delay_m, sigma_m), trend: IonosphereTrend::default(), geometry_free: None }
    }

    pub fn predict(&mut self, filter: &mut Kalman, satellite: &ReducedSatellite, elapsed_s: f64) {
        let now = geometry_free(satellite);
        let before = std::mem::replace(&mut self.geometry_free, now);
        let Some(((_, now_m), (_, before_m))) = now.zip(before).filter(|(now, before)| now.0 == before.0) else {
            return filter.propagate(self.state, 1.0, UNKNOWN_WALK_M2_S * elapsed_s);
        };
        let (change_m, variance_m2) = self.trend.predict(elapsed_s);
        filter.advance(self.state, change_m);
        filter.propagate(self.state, 1.0, variance_m2);
        self.trend.learn(now_m - before_m, elapsed_s);
    }

    /// Without this, new ambiguities would take up a sudden disturbance, and be precise and wrong for good.
    pub fn allow_for_jump(&mut self, filter: &mut Kalman, jump_m: f64) {
        const ONSET_S: f64 = 120.0;
        filter.propagate(self.state, 1.0, jump_m * jump_m);
        self.trend.scatter_m2_s = self.trend.scatter_m2_s.max(jump_m * jump_m / ONSET_S);
    }

    /// A step of a code bias looks like a step of the ionosphere about three times as large.
    pub fn allow_for_bias_step(&self, filter: &mut Kalman, step_m: f64) {
        filter.propagate(self.state, 1.0, (3.0 * step_m).powi(2));
    }
}

/// The delay up to a constant, from the first two phases that are far enough apart.
fn geometry_free(satellite: &ReducedSatellite) -> Option<([Band; 2], f64)> {
    let mut phases = satellite.signals.iter().filter_map(|signal| Some((signal.carrier, signal.phase?.1.0)));
    let (a, a_m) = phases.next()?;
    let (b, b_m) = phases.find(|(b, _)| (b.ionosphere_factor() - a.ionosphere_factor()).abs() > 0.3)?;
    Some(([a.band, b.band], (a_m - b_m) / (b.ionosphere_factor() - a.ionosphere_factor())))
}

/// A map's error lasts for a whole pass, so it enters once, as the first value and sigma of the state.
fn prior(plan: &Plan, epoch: &ReducedEpoch, satellite: &ReducedSatellite) -> (f64, f64) {
    const L1_HZ: f64 = 1575.42e6;
    let (products, look) = (plan.products, satellite.look);
    let (delay_m, sigma_m) = match products.ionosphere.slant_l1(epoch.time, &epoch.place, look) {
        Some((delay, sigma)) => (delay.0, (2.0 * sigma.0).hypot(0.3 + 0.1 * delay.0)),
        None if plan.single_frequency => {
            let klobuchar = products.broadcast.klobuchar_m(epoch.time, &epoch.place, look);
            let obliquity = 1.0 / (1.0 - (0.94 * look.elevation_rad.cos()).powi(2)).sqrt();
            klobuchar.map_or((3.0 * obliquity, 3.0 * obliquity), |delay| (delay.0, 0.5 * delay.0))
        }
        None => return (0.0, UNKNOWN_SIGMA_M),
    };
    let hidden_bias_m = if products.biases_of(satellite.satellite, epoch.time).are_physical() { 0.0 } else { 2.0 };
    let first_hz = satellite.satellite.system.first_band().frequency_hz();
    (delay_m * (L1_HZ / first_hz).powi(2), sigma_m.hypot(hidden_bias_m))
}
