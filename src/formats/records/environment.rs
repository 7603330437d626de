//! Tables about the Earth and its atmosphere.

use serde::{Deserialize, Serialize};

use crate::gnss::{GpsTime, Vec3};

/// One station of a BLQ file. Rows are up, west, south; columns M2 S2 N2 K2 K1 O1 P1 Q1 Mf Mm Ssa.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OceanLoadingSite {
    pub station: String,
    /// From the `lon/lat:` comment.
    pub longitude_latitude_deg: Option<[f64; 2]>,
    pub amplitude_m: [[f64; 11]; 3],
    pub phase_lag_deg: [[f64; 11]; 3],
}

/// One row of an ERP file.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct EarthRotation {
    pub time: GpsTime,
    pub pole_arcsec: [f64; 2],
}

/// An IONEX file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct IonosphereFile {
    pub name: String,
    pub earth_radius_m: f64,
    pub shell_height_m: f64,
    pub latitudes_deg: GridAxis,
    pub longitudes_deg: GridAxis,
    /// In time order.
    pub maps: Vec<IonosphereMap>,
}

/// Evenly spaced values; `step` may be negative but not zero, and `count` is at least 2.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct GridAxis {
    pub first: f64,
    pub step: f64,
    pub count: usize,
}

/// A row of longitudes for each latitude; NaN where the file has no value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct IonosphereMap {
    pub time: GpsTime,
    pub vertical_tecu: Vec<f32>,
    /// Empty where the file has no RMS map.
    pub rms_tecu: Vec<f32>,
}

/// A GPT2w grid: rows from north to south, each eastward from half a step east of Greenwich.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct WeatherGrid {
    pub step_deg: f64,
    /// GPT3's mapping coefficients are those of VMF3, and GPT2w's those of VMF1.
    pub is_gpt3: bool,
    pub cells: Vec<WeatherCell>,
}

/// Each array is the mean, then the annual and the semi-annual cosine and sine amplitudes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct WeatherCell {
    pub pressure_pa: [f64; 5],
    pub temperature_k: [f64; 5],
    pub specific_humidity_kg_kg: [f64; 5],
    pub lapse_rate_k_m: [f64; 5],
    pub undulation_m: f64,
    pub orthometric_height_m: f64,
    /// The VMF1 coefficients themselves, not the file's thousandfold.
    pub a_hydrostatic: [f64; 5],
    pub a_wet: [f64; 5],
    pub vapour_decrease_factor: [f64; 5],
    pub mean_temperature_k: [f64; 5],
}

/// A station of a SINEX file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StationCoordinates {
    /// Four letters in upper case.
    pub station: String,
    pub epoch: GpsTime,
    #[serde(with = "super::vector")]
    pub xyz_m: Vec3,
    #[serde(with = "super::vector")]
    pub velocity_m_year: Option<Vec3>,
}

/// A geoid grid: rows from south to north; NaN where the file has no value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct GeoidGrid {
    pub name: String,
    pub latitudes_deg: GridAxis,
    pub longitudes_deg: GridAxis,
    pub undulation_m: Vec<f32>,
    /// The EPSG code of the geographic system whose heights it converts, where the file says.
    pub datum_epsg: Option<u16>,
}
