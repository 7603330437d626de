//! How each range has changed since the filter's last epoch, from the phases that ran on.
//!
//! Ambiguities and biases cancel in the change, so it gives the antenna's displacement without the filter.

use arrayvec::ArrayVec;
use nalgebra::{Matrix2, Matrix3, Matrix6, Vector2};

use crate::gnss::{Carrier, GpsTime, MAX_BANDS, Satellite, Vec3};
use crate::kalman::StateId;
use crate::ppp::model::{ClockOrigin, ReducedEpoch, ReducedSatellite};
use crate::ppp::noise::{RangeChange, SatelliteNoise};
use crate::ppp::states::{IonosphereTrend, States};
use crate::products::Products;

#[derive(Clone, Copy, Debug)]
struct Phase {
    carrier: Carrier,
    /// Less the estimated range.
    value_m: f64,
    variance_m2: f64,
}

#[derive(Clone, Debug)]
struct AnchorSatellite {
    satellite: Satellite,
    phases: ArrayVec<Phase, MAX_BANDS>,
    position_partial: Vec3,
    wet_mapping: f64,
    ionosphere: IonosphereTrend,
    range_walk_m2_s: f64,
    clock_factor: f64,
    clock_origin: ClockOrigin,
}

/// An epoch that the filter has solved.
#[derive(Clone, Debug)]
pub struct Anchor {
    pub time: GpsTime,
    pub position_m: Vec3,
    /// The receiver clock as the codes gave it.
    pub code_clock_m: f64,
    pub position_covariance: Matrix3<f64>,
    wet_delay_m: f64,
    wet_delay_variance_m2: f64,
    gradients_m: [f64; 2],
    time_tag_error_s: f64,
    satellites: Vec<AnchorSatellite>,
}

impl Anchor {
    /// `value` gives the estimate of each state, and `covariance` is that of position, wet delay and gradients.
    pub fn new(
        epoch: &ReducedEpoch,
        noise: &[SatelliteNoise],
        states: &States,
        value: impl Fn(StateId) -> f64,
        covariance: &Matrix6<f64>,
    ) -> Self {
        let mut anchor = Self {
            time: epoch.time,
            position_m: states.position.xyz.map(&value).into(),
            code_clock_m: epoch.clock_m,
            position_covariance: covariance.fixed_view::<3, 3>(0, 0).into(),
            wet_delay_m: value(states.troposphere.wet_delay),
            wet_delay_variance_m2: covariance[(3, 3)],
            gradients_m: states.troposphere.gradients.map(&value),
            time_tag_error_s: value(states.time_tag.error),
            satellites: Vec::with_capacity(epoch.satellites.len()),
        };
        for (satellite, noise) in epoch.satellites.iter().zip(noise) {
            let (own, range_m) = (&states.satellites[&satellite.satellite], anchor.range_m(epoch, satellite));
            let phases = satellite.signals.iter().zip(&noise.signals).filter_map(|(signal, noise)| {
                let (value_m, variance_m2) = (signal.phase?.1.0 - range_m, noise.phase_variance_m2);
                Some(Phase { carrier: signal.carrier, value_m, variance_m2 })
            });
            anchor.satellites.push(AnchorSatellite {
                satellite: satellite.satellite,
                phases: phases.collect(),
                position_partial: satellite.position_partial,
                wet_mapping: satellite.mapping.wet,
                ionosphere: own.ionosphere.trend,
                range_walk_m2_s: own.range_error.walk_m2_s(),
                clock_factor: noise.clock_factor,
                clock_origin: satellite.clock_origin,
            });
        }
        anchor
    }

    /// What the anchor's estimate adds to the range model at an epoch.
    fn range_m(&self, epoch: &ReducedEpoch, satellite: &ReducedSatellite) -> f64 {
        let [east, north] = satellite.gradient_partial();
        satellite.position_partial.dot(&(self.position_m - epoch.marker_m))
            + satellite.mapping.wet * self.wet_delay_m
            + (east * self.gradients_m[0] + north * self.gradients_m[1])
            + satellite.range_rate_m_s * self.time_tag_error_s
    }

    /// The change of each range whose phases have not broken.
    pub fn range_changes(&self, epoch: &ReducedEpoch, products: &Products) -> Vec<RangeChange> {
        let change = |now: &ReducedSatellite| {
            let then =
                &self.satellites[self.satellites.binary_search_by_key(&now.satellite, |own| own.satellite).ok()?];
            now.clock_origin.continues(&then.clock_origin, products).then(|| self.range_change(epoch, now, then))?
        };
        epoch.satellites.iter().filter_map(change).collect()
    }

    fn range_change(
        &self,
        epoch: &ReducedEpoch,
        now: &ReducedSatellite,
        then: &AnchorSatellite,
    ) -> Option<RangeChange> {
        let (elapsed_s, range_m) = (epoch.time - self.time, self.range_m(epoch, now));
        let changes = now.signals.iter().filter(|signal| !signal.lock_lost).filter_map(|signal| {
            let then = then.phases.iter().find(|phase| phase.carrier == signal.carrier)?;
            let value_m = signal.phase?.1.0 - range_m - then.value_m;
            Some(Phase { carrier: signal.carrier, value_m, variance_m2: 2.0 * then.variance_m2 })
        });
        let changes: ArrayVec<Phase, MAX_BANDS> = changes.collect();
        let (expected_m, variance_m2) = then.ionosphere.predict(elapsed_s);
        // A storm outruns the trend, and then the bands alone must tell the ionosphere.
        let (change_m, variance_m2) = without_ionosphere(&changes, expected_m, variance_m2)
            .or_else(|| without_ionosphere(&changes, expected_m, 1.0))?;

        let turn = now.position_partial - then.position_partial;
        let of_estimate_m2 = turn.dot(&(self.position_covariance * turn))
            + (now.mapping.wet - then.wet_mapping).powi(2) * self.wet_delay_variance_m2;
        // An interpolated clock's error is a Brownian bridge.
        let of_clock_m2 = now.clock_origin.segment().map_or(0.0, |clock| {
            clock.walk_m2_s() * elapsed_s.min(clock.length_s()) * (1.0 - elapsed_s / clock.length_s()).max(0.1)
        });
        Some(RangeChange {
            position_partial: now.position_partial,
            change_m,
            variance_m2: variance_m2
                + then.range_walk_m2_s * elapsed_s
                + then.clock_factor * of_clock_m2
                + of_estimate_m2,
        })
    }
}

/// The range in phase = range - g I, with its variance, given the mean and variance of I.
/// `None` if the phases contradict each other or that prior.
fn without_ionosphere(phases: &[Phase], ionosphere_m: f64, variance_m2: f64) -> Option<(f64, f64)> {
    // Counting from the first phase keeps a large clock change out of the sums of squares.
    let origin_m = phases.first()?.value_m;
    let (mut normal, mut right) = (Matrix2::new(0.0, 0.0, 0.0, 1.0 / variance_m2), Vector2::zeros());
    let mut squares = 0.0;
    for phase in phases {
        let g = phase.carrier.ionosphere_factor();
        let (row, misfit_m) = (Vector2::new(1.0, -g), phase.value_m - origin_m + g * ionosphere_m);
        normal += row * row.transpose() / phase.variance_m2;
        right += row * (misfit_m / phase.variance_m2);
        squares += misfit_m * misfit_m / phase.variance_m2;
    }
    let covariance = normal.try_inverse()?;
    let unknowns = covariance * right;
    (squares - unknowns.dot(&right) < 16.0 + 3.0 * phases.len() as f64)
        .then(|| (origin_m + unknowns.x, covariance[(0, 0)]))
}
