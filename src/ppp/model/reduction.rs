//! Observed minus modelled. What is left is what the filter estimates, and it needs no orbit any more.

use std::collections::BTreeMap;

use arrayvec::ArrayVec;
use nalgebra::Matrix3;

use super::ephemerides::{ClockOrigin, Unusable};
use super::range::{LineOfSight, RangeModel};
use super::sky::{Sky, Transmitter};
use crate::formats::records::Measurement;
use crate::gnss::{
    Carrier, Cycles, Geodetic, GpsTime, LookAngles, MAX_BANDS, Metres, SPEED_OF_LIGHT_M_S, Satellite, Signal, Vec3,
};
use crate::models::Mapping;
use crate::products::{Calibration, Group};

/// One band's code and phase, less all that the range model knows. The satellite's biases are still in them.
#[derive(Clone, Copy, Debug)]
pub struct ReducedSignal {
    pub carrier: Carrier,
    pub code: Option<(Signal, Metres)>,
    pub phase: Option<(Signal, Metres)>,
    /// The phase does not continue the one that the filter saw last.
    pub lock_lost: bool,
    pub cn0_db_hz: Option<f32>,
}

#[derive(Clone, Debug)]
pub struct ReducedSatellite<'a> {
    pub satellite: Satellite,
    pub group: Group,
    pub look: LookAngles,
    pub mapping: Mapping,
    /// The change of the range with the marker's position.
    pub position_partial: Vec3,
    pub range_rate_m_s: f64,
    pub clock_origin: ClockOrigin,
    pub orbit_is_predicted: bool,
    /// The satellite is in a turn that its yaw law may not describe.
    pub attitude_uncertain: bool,
    pub calibration: Option<&'a Calibration>,
    /// In band order.
    pub signals: ArrayVec<ReducedSignal, MAX_BANDS>,
}

impl ReducedSatellite<'_> {
    pub fn clock_is_predicted(&self) -> bool {
        self.clock_origin.segment().is_some_and(|segment| segment.is_predicted())
    }

    /// The change of the range with the troposphere's east and north gradient.
    pub fn gradient_partial(&self) -> [f64; 2] {
        let (sin, cos) = self.look.azimuth_rad.sin_cos();
        [sin, cos].map(|part| part * self.mapping.gradient)
    }
}

#[derive(Clone, Debug)]
pub struct ReducedEpoch<'a> {
    pub time: GpsTime,
    /// The position that the ranges were modelled from.
    pub marker_m: Vec3,
    pub place: Geodetic,
    pub enu_rotation: Matrix3<f64>,
    /// The receiver clock as the codes give it.
    pub clock_m: f64,
    /// The a-priori dry and wet zenith delay.
    pub zenith_m: [f64; 2],
    pub has_ocean_loading: bool,
    /// Sorted by satellite.
    pub satellites: Vec<ReducedSatellite<'a>>,
    pub below_cutoff: Vec<Satellite>,
    pub unusable: Vec<(Satellite, Unusable)>,
}

/// Clocks that are sampled less often than this are too coarse for most fixes.
pub const SPARSE_CLOCK_S: f64 = 600.0;

impl ReducedEpoch<'_> {
    /// The spacing of the samples of the best satellite clock; zero for broadcast clocks.
    pub fn clock_spacing_s(&self) -> f64 {
        let clocks = self.satellites.iter().filter_map(|own| own.clock_origin.segment());
        clocks.map(|clock| clock.length_s()).reduce(f64::min).unwrap_or(0.0)
    }
}

/// Reduces one epoch after another.
#[derive(Clone, Debug)]
pub struct Reducer<'a> {
    model: RangeModel<'a>,
    cutoff_rad: f64,
    wind_ups: BTreeMap<Satellite, Cycles>,
}

impl<'a> Reducer<'a> {
    pub fn new(model: RangeModel<'a>, cutoff_deg: f64) -> Self {
        Self { model, cutoff_rad: cutoff_deg.to_radians(), wind_ups: BTreeMap::new() }
    }

    /// `marker_m` must be right to about 100 m. `None` where no code tells the time of reception.
    pub fn reduce(&mut self, sky: &Sky, marker_m: Vec3) -> Option<ReducedEpoch<'a>> {
        let (time, products, clock_m) = (sky.time, self.model.ephemerides.products, sky.clock_m(&marker_m)?);
        let (site, reception) = (self.model.site(time, marker_m), time - clock_m / SPEED_OF_LIGHT_M_S);
        let mut epoch = ReducedEpoch {
            time,
            marker_m,
            place: site.place,
            enu_rotation: site.enu_rotation,
            clock_m,
            zenith_m: [site.troposphere.zenith_dry_m, site.troposphere.zenith_wet_m],
            has_ocean_loading: self.model.grid.loading.is_some(),
            satellites: Vec::with_capacity(sky.satellites.len()),
            below_cutoff: Vec::new(),
            unusable: sky.unusable.clone(),
        };
        for Transmitter { observed, state, .. } in &sky.satellites {
            let satellite = observed.satellite;
            match self.model.line_of_sight_from(&site, satellite, *state, reception) {
                Err(why) => epoch.unusable.push((satellite, why)),
                Ok(line) if line.look.elevation_rad < self.cutoff_rad => epoch.below_cutoff.push(satellite),
                Ok(mut line) => {
                    let wind_up = self.wind_ups.entry(satellite).or_insert(line.wind_up);
                    line.unwrap_wind_up(*wind_up);
                    *wind_up = line.wind_up;
                    epoch.satellites.push(ReducedSatellite {
                        satellite,
                        group: products.group(satellite, time),
                        look: line.look,
                        mapping: line.mapping,
                        position_partial: line.position_partial,
                        range_rate_m_s: line.range_rate_m_s,
                        clock_origin: line.clock_origin,
                        orbit_is_predicted: line.clock_origin.segment().is_some()
                            && products.orbits.is_predicted(satellite, time),
                        attitude_uncertain: line.attitude_uncertain,
                        calibration: line.satellite_calibration,
                        signals: observed.measurements.iter().map(|own| reduce_signal(own, &line)).collect(),
                    });
                }
            }
        }
        Some(epoch)
    }
}

fn reduce_signal(measurement: &Measurement, line: &LineOfSight) -> ReducedSignal {
    let carrier = measurement.carrier();
    let [code_model, phase_model] = line.ledgers(carrier, Metres(0.0), Metres(0.0)).map(|ledger| ledger.total());
    ReducedSignal {
        carrier,
        code: measurement.code().map(|(signal, code)| (signal, code - code_model)),
        phase: measurement.phase().map(|(signal, phase)| (signal, carrier.metres(phase) - phase_model)),
        lock_lost: measurement.lock_lost,
        cn0_db_hz: measurement.cn0_db_hz().map(|db_hz| db_hz as f32),
    }
}
