//! Turns each epoch's estimate into the rows of a solution.

use std::collections::BTreeMap;

use nalgebra::{Matrix3, Matrix6, Vector3};

use super::engine::Scene;
use super::equations::SatelliteEquations;
use super::plan::Plan;
use super::{BandSeries, EpochSolution, LaneFix, SatelliteSeries, Status};
use crate::gnss::{GpsTime, Satellite};
use crate::kalman::StateId;

/// Satellites are recorded at most this often, which keeps the result of a day at 1 Hz small.
const DETAIL_SPACING_S: f64 = 30.0;

/// Whether an epoch is the first in its half minute.
pub fn is_detailed(time: GpsTime, before: Option<GpsTime>) -> bool {
    let slot = |time: GpsTime| ((time - GpsTime::default() + 0.25) / DETAIL_SPACING_S).floor();
    before.is_none_or(|before| slot(before) != slot(time))
}

/// An estimate of a scene's states: float, fixed or smoothed.
pub struct Estimate<'a> {
    pub value: &'a dyn Fn(StateId) -> f64,
    /// Of the position, the wet delay and the gradients.
    pub covariance: Matrix6<f64>,
    pub status: Status,
    pub lane_of: &'a dyn Fn(&SatelliteEquations) -> LaneFix,
}

/// Takes the epochs first to last, or last to first.
#[derive(Debug)]
pub struct Recorder<'a> {
    plan: &'a Plan<'a>,
    /// Errors that last for a whole run, so that the filter cannot see them; east, north and up.
    lasting_sigma_m: Vector3<f64>,
    epochs: Vec<(u32, EpochSolution)>,
    satellites: BTreeMap<Satellite, SatelliteSeries>,
}

fn rounded(value: f64, per_unit: f64) -> f32 {
    ((value * per_unit).round() / per_unit) as f32
}

/// Sigmas east, north and up, and the correlations east-north, east-up and north-up.
fn sigmas_and_correlations(local: &Matrix3<f64>) -> ([f64; 3], [f64; 3]) {
    let sigmas = [0, 1, 2].map(|i| local[(i, i)].max(1e-12).sqrt());
    (sigmas, [(0, 1), (0, 2), (1, 2)].map(|(i, j)| (local[(i, j)] / (sigmas[i] * sigmas[j])).clamp(-1.0, 1.0)))
}

impl<'a> Recorder<'a> {
    pub fn new(plan: &'a Plan<'a>) -> Self {
        // The frame of the products, the antenna calibration and unmodelled loading.
        let mut lasting_sigma_m = Vector3::new(0.002, 0.002, 0.005);
        if plan.model.mounts.iter().any(|mount| mount.calibration.is_none()) {
            lasting_sigma_m = Vector3::new(0.004, 0.004, 0.07);
        }
        Self {
            plan,
            lasting_sigma_m,
            epochs: Vec::with_capacity(plan.selection.epochs.len()),
            satellites: BTreeMap::new(),
        }
    }

    /// `index` counts the solved epochs.
    pub fn record(&mut self, index: u32, scene: &Scene, estimate: &Estimate, detailed: bool) {
        let Estimate { value, covariance, status, lane_of } = estimate;
        let local = scene.enu_rotation * covariance.fixed_view::<3, 3>(0, 0) * scene.enu_rotation.transpose();
        let (sigmas, correlations) =
            sigmas_and_correlations(&(local + Matrix3::from_diagonal(&self.lasting_sigma_m.map(|s| s * s))));
        let wet_m = scene.zenith_m[1] + value(scene.core.wet_delay);
        let mut fixed_satellites = 0;
        for satellite in &scene.satellites {
            let lane = lane_of(satellite);
            fixed_satellites += (lane == LaneFix::Narrow) as usize;
            let series = self
                .satellites
                .entry(satellite.satellite)
                .or_insert_with(|| new_series(self.plan, satellite.satellite));
            for band in series
                .bands
                .iter_mut()
                .filter(|band| satellite.slipped.iter().any(|slipped| slipped.name() == band.band))
            {
                band.slips.push(index);
            }
            if detailed {
                push_detail(series, index, satellite, lane, value);
            }
        }
        let epoch = EpochSolution {
            time: scene.time,
            xyz_m: scene.core.position.map(|id| (value(id) * 1e5).round() / 1e5),
            status: *status,
            sigma_enu_m: sigmas.map(|sigma| rounded(sigma, 1e5)),
            correlation_enu: correlations.map(|correlation| rounded(correlation, 1e3)),
            satellites: scene.satellites.len().min(255) as u8,
            fixed_satellites: fixed_satellites.min(255) as u8,
            zenith_delay_m: rounded(scene.zenith_m[0] + wet_m, 1e4),
            zenith_delay_sigma_m: rounded(covariance[(3, 3)].max(0.0).sqrt(), 1e4),
            zenith_wet_delay_m: rounded(wet_m, 1e4),
            gradient_en_m: scene.core.gradients.map(|id| rounded(value(id), 1e5)),
            gradient_sigma_en_m: [4, 5].map(|i| rounded(covariance[(i, i)].max(0.0).sqrt(), 1e5)),
            clock_m: (value(scene.core.clock) * 1e4).round() / 1e4,
        };
        self.epochs.push((index, epoch));
    }

    pub fn finish(mut self) -> (Vec<EpochSolution>, Vec<SatelliteSeries>) {
        if self.epochs.first().is_some_and(|first| first.0 > 0) {
            self.epochs.reverse();
            self.satellites.values_mut().for_each(reverse);
        }
        for series in self.satellites.values_mut() {
            series.bands.retain(|band| band.code_residual_m.iter().chain(&band.phase_residual_m).any(Option::is_some));
        }
        (self.epochs.into_iter().map(|(_, epoch)| epoch).collect(), self.satellites.into_values().collect())
    }
}

fn new_series(plan: &Plan, satellite: Satellite) -> SatelliteSeries {
    let band = |band: crate::gnss::Band| BandSeries {
        band: band.name().into(),
        code_residual_m: Vec::new(),
        phase_residual_m: Vec::new(),
        slips: Vec::new(),
    };
    let (epoch, azimuth_deg, elevation_deg, ionosphere_m, fix) = Default::default();
    let bands = plan.selection.bands_of(satellite.system).map(band).collect();
    SatelliteSeries { satellite, epoch, azimuth_deg, elevation_deg, ionosphere_m, fix, bands }
}

fn push_detail(
    series: &mut SatelliteSeries,
    index: u32,
    satellite: &SatelliteEquations,
    lane: LaneFix,
    value: &impl Fn(StateId) -> f64,
) {
    series.epoch.push(index);
    series.azimuth_deg.push(rounded(satellite.look.azimuth_rad.to_degrees(), 10.0));
    series.elevation_deg.push(rounded(satellite.look.elevation_rad.to_degrees(), 10.0));
    series.ionosphere_m.push(rounded(value(satellite.ionosphere), 1e3));
    series.fix.push(lane);
    let residuals: arrayvec::ArrayVec<_, { crate::kalman::MAX_EQUATIONS }> = satellite.residuals(value).collect();
    for band in &mut series.bands {
        let of = |phase: bool| residuals.iter().find(|r| r.1 == phase && r.0.name() == band.band).map(|r| r.2);
        let (code_m, phase_m) = (of(false), of(true));
        band.code_residual_m.push(code_m.map(|m| rounded(m, 1e3)));
        band.phase_residual_m.push(phase_m.map(|m| rounded(m, 1e4)));
    }
}

fn reverse(series: &mut SatelliteSeries) {
    series.epoch.reverse();
    series.fix.reverse();
    [&mut series.azimuth_deg, &mut series.elevation_deg, &mut series.ionosphere_m]
        .into_iter()
        .for_each(|values| values.reverse());
    for band in &mut series.bands {
        band.code_residual_m.reverse();
        band.phase_residual_m.reverse();
        band.slips.reverse();
    }
}
