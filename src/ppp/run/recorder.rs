//! Turns the estimate at each of the filter's epochs into the rows of a solution.

use std::collections::BTreeMap;

use nalgebra::{Matrix3, Matrix6};

use crate::gnss::{Band, GpsTime, MAX_BANDS, Satellite, Vec3};
use crate::kalman::StateId;
use crate::ppp::engine::Updated;
use crate::ppp::equations::SatelliteEquations;
use crate::ppp::model::ReducedEpoch;
use crate::ppp::options::Mode;
use crate::ppp::plan::Plan;
use crate::ppp::solution::{BandSeries, EpochSolution, LaneFix, SatelliteSeries, Status};
use crate::ppp::states::Reported;

/// Where one of the filter's epochs goes in the solution.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    /// Among all solved epochs.
    pub place: u32,
    pub time_tag: GpsTime,
    /// Satellites are recorded at most every half minute, which keeps the result of a day at 1 Hz small.
    pub is_detailed: bool,
}

/// An estimate of an epoch's states: float, fixed or smoothed.
pub struct Estimate<'a> {
    pub states: Reported,
    pub value: &'a dyn Fn(StateId) -> f64,
    /// Of the position, the wet delay and the gradients.
    pub covariance: Matrix6<f64>,
    pub status: Status,
    pub lane_of: &'a dyn Fn(&Updated) -> LaneFix,
}

/// Takes the epochs first to last, or last to first.
#[derive(Debug)]
pub struct Recorder {
    bands: Vec<Band>,
    /// Errors that last for a whole run, so that the filter cannot see them; east, north and up.
    lasting_sigma_m: Vec3,
    /// From when the position is an average; `None` in a kinematic run.
    averaged_since: Option<GpsTime>,
    epochs: Vec<(u32, EpochSolution)>,
    satellites: BTreeMap<Satellite, SatelliteSeries>,
}

fn rounded(value: f64, per_unit: f64) -> f32 {
    ((value * per_unit).round() / per_unit) as f32
}

pub fn rounded_position(xyz_m: Vec3) -> [f64; 3] {
    xyz_m.map(|m| (m * 1e5).round() / 1e5).into()
}

const CORRELATED: [(usize, usize); 3] = [(0, 1), (0, 2), (1, 2)];

pub fn set_covariance(epoch: &mut EpochSolution, covariance_enu: &Matrix3<f64>) {
    let sigmas = [0, 1, 2].map(|i| covariance_enu[(i, i)].max(1e-12).sqrt());
    epoch.sigma_enu_m = sigmas.map(|sigma| rounded(sigma, 1e5));
    epoch.correlation_enu =
        CORRELATED.map(|(i, j)| rounded((covariance_enu[(i, j)] / (sigmas[i] * sigmas[j])).clamp(-1.0, 1.0), 1e3));
}

pub fn covariance_enu(epoch: &EpochSolution) -> Matrix3<f64> {
    let mut correlations = Matrix3::identity();
    for ((i, j), correlation) in CORRELATED.into_iter().zip(epoch.correlation_enu) {
        (correlations[(i, j)], correlations[(j, i)]) = (correlation, correlation);
    }
    Matrix3::from_fn(|i, j| f64::from(correlations[(i, j)] * epoch.sigma_enu_m[i] * epoch.sigma_enu_m[j]))
}

/// The position's part of an estimate's covariance, in the local frame.
pub fn local_covariance(epoch: &ReducedEpoch, covariance: &Matrix6<f64>) -> Matrix3<f64> {
    epoch.enu_rotation * covariance.fixed_view::<3, 3>(0, 0) * epoch.enu_rotation.transpose()
}

impl Recorder {
    pub fn new(plan: &Plan) -> Self {
        // The frame of the products, the antenna calibration and loading by the atmosphere.
        let mut lasting_sigma_m = Vec3::new(0.002, 0.002, 0.005);
        if plan.model.mounts.iter().any(|mount| mount.calibration.is_none()) {
            lasting_sigma_m = Vec3::new(0.004, 0.004, 0.07);
        } else if plan.other_antenna_model.is_some() {
            lasting_sigma_m = Vec3::new(0.003, 0.003, 0.01);
        }
        Self {
            bands: plan.selection.bands.clone(),
            lasting_sigma_m,
            averaged_since: (plan.options.mode == Mode::Static).then(|| plan.selection.span().start),
            epochs: Vec::new(),
            satellites: BTreeMap::new(),
        }
    }

    pub fn record(&mut self, entry: Entry, epoch: &ReducedEpoch, satellites: &[Updated], estimate: &Estimate) {
        let Estimate { states, value, covariance, status, lane_of } = estimate;
        let mut fixed_satellites = 0;
        for own in satellites {
            let (satellite, lane) = (own.equations.satellite, lane_of(own));
            fixed_satellites += usize::from(lane == LaneFix::Narrow);
            let series = self.satellites.entry(satellite).or_insert_with(|| new_series(&self.bands, satellite));
            for band in series.bands.iter_mut().filter(|band| own.slipped.iter().any(|own| own.name() == band.band)) {
                band.slips.push(entry.place);
            }
            if entry.is_detailed {
                push_detail(series, &self.bands, entry.place, &own.equations, lane, value);
            }
        }
        let wet_m = epoch.zenith_m[1] + value(states.wet_delay);
        let mut row = EpochSolution {
            time: entry.time_tag,
            xyz_m: rounded_position(states.position.map(value).into()),
            status: *status,
            sigma_enu_m: [0.0; 3],
            correlation_enu: [0.0; 3],
            satellites: satellites.len().min(255) as u8,
            fixed_satellites: fixed_satellites.min(255) as u8,
            zenith_delay_m: rounded(epoch.zenith_m[0] + wet_m, 1e4),
            zenith_delay_sigma_m: rounded(covariance[(3, 3)].max(0.0).sqrt(), 1e4),
            zenith_wet_delay_m: rounded(wet_m, 1e4),
            gradient_en_m: states.gradients.map(|id| rounded(value(id), 1e5)),
            gradient_sigma_en_m: [4, 5].map(|i| rounded(covariance[(i, i)].max(0.0).sqrt(), 1e5)),
            clock_m: (value(states.clock) * 1e4).round() / 1e4,
        };
        let lasting_m2 = self.lasting_sigma_m.zip_map(&self.loading_sigma_m(epoch), |a, b| a * a + b * b);
        set_covariance(&mut row, &(local_covariance(epoch, covariance) + Matrix3::from_diagonal(&lasting_m2)));
        self.epochs.push((entry.place, row));
    }

    /// The ocean loading that is left out, away from the coasts with the largest tides. Its period is half a day, so
    /// it averages out of a static position once that spans more than the period over π.
    fn loading_sigma_m(&self, epoch: &ReducedEpoch) -> Vec3 {
        const AVERAGING_S: f64 = 4.0 * 3600.0;
        let share = self.averaged_since.map_or(1.0, |since| AVERAGING_S / (epoch.time - since).max(AVERAGING_S));
        Vec3::new(0.0015, 0.0015, 0.005) * if epoch.has_ocean_loading { 0.0 } else { share }
    }

    /// In time order, each epoch with its place among all solved ones.
    pub fn finish(mut self) -> (Vec<(u32, EpochSolution)>, Vec<SatelliteSeries>) {
        if self.epochs.first().is_some_and(|first| first.0 > 0) {
            self.epochs.reverse();
            self.satellites.values_mut().for_each(reverse);
        }
        for series in self.satellites.values_mut() {
            series.bands.retain(|band| band.code_residual_m.iter().chain(&band.phase_residual_m).any(Option::is_some));
        }
        (self.epochs, self.satellites.into_values().filter(|series| !series.epoch.is_empty()).collect())
    }
}

fn of_system(bands: &[Band], satellite: Satellite) -> impl Iterator<Item = &Band> {
    bands.iter().filter(move |band| band.system() == satellite.system)
}

fn new_series(bands: &[Band], satellite: Satellite) -> SatelliteSeries {
    let band = |band: &Band| BandSeries {
        band: band.name().into(),
        code_residual_m: Vec::new(),
        phase_residual_m: Vec::new(),
        slips: Vec::new(),
    };
    let (epoch, azimuth_deg, elevation_deg, ionosphere_m, fix) = Default::default();
    let bands = of_system(bands, satellite).map(band).collect();
    SatelliteSeries { satellite, epoch, azimuth_deg, elevation_deg, ionosphere_m, fix, bands }
}

fn push_detail(
    series: &mut SatelliteSeries,
    bands: &[Band],
    place: u32,
    satellite: &SatelliteEquations,
    lane: LaneFix,
    value: &impl Fn(StateId) -> f64,
) {
    series.epoch.push(place);
    series.azimuth_deg.push(rounded(satellite.look.azimuth_rad.to_degrees(), 10.0));
    series.elevation_deg.push(rounded(satellite.look.elevation_rad.to_degrees(), 10.0));
    series.ionosphere_m.push(rounded(value(satellite.ionosphere), 1e3));
    series.fix.push(lane);
    let mut residuals_m = [[None; 2]; MAX_BANDS];
    for own in satellite.residuals(value) {
        residuals_m[own.carrier.band.index()][usize::from(own.is_phase)] = Some(own.value.0);
    }
    for (band, series) in of_system(bands, series.satellite).zip(&mut series.bands) {
        let [code_m, phase_m] = residuals_m[band.index()];
        series.code_residual_m.push(code_m.map(|m| rounded(m, 1e3)));
        series.phase_residual_m.push(phase_m.map(|m| rounded(m, 1e4)));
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
