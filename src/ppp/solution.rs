//! A result, in the shape of its JSON document.

use serde::{Deserialize, Serialize};

use super::options::Options;
use crate::gnss::{GpsTime, Notice, Satellite};
use crate::intake::InputFile;

/// The version of the JSON document.
pub const SCHEMA: u32 = 1;

/// The result of a run. Serialising it gives the JSON document.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    pub(crate) schema: u32,
    /// The version of Trilane that solved it.
    pub(crate) version: String,
    pub(crate) station: Station,
    /// The best static estimate of the longest stay, or the last epoch of a kinematic run.
    pub position: Position,
    /// How good the data are. A document of an earlier release has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) quality: Option<Quality>,
    /// Where the antenna stood in a static run, in time order: once if it never moved.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) stays: Vec<Stay>,
    /// What was dropped, substituted or assumed; warnings come before notes.
    pub warnings: Vec<Notice>,
    pub(crate) options: Options,
    pub(crate) inputs: Vec<InputFile>,
    /// The forward solution, or the smoothed one.
    pub epochs: Vec<EpochSolution>,
    pub(crate) satellites: Vec<SatelliteSeries>,
}

/// The station as it was modelled.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Station {
    pub marker_name: String,
    pub marker_number: String,
    pub receiver_type: String,
    /// Model and radome of the calibration used, or `None`.
    pub antenna: Option<String>,
    pub antenna_offset_enu_m: [f64; 3],
}

/// What determines a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// Validated narrow-lane integers.
    Fixed,
    /// Carrier phases with real-valued ambiguities; wide lanes may be fixed.
    Float,
    /// One frequency only: decimetres.
    SingleFrequency,
    /// Broadcast ephemerides: decimetres to metres.
    Broadcast,
    /// Codes only: metres.
    Code,
}

impl Status {
    /// The word in the JSON document.
    pub fn name(self) -> &'static str {
        ["fixed", "float", "single-frequency", "broadcast", "code"][self as usize]
    }
}

/// The marker's position.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Position {
    /// Earth-centred and Earth-fixed.
    pub xyz_m: [f64; 3],
    /// Standard deviations east, north and up.
    pub sigma_enu_m: [f64; 3],
    /// Correlations east-north, east-up and north-up.
    pub correlation_enu: [f64; 3],
    /// What determines it.
    pub status: Status,
    /// The products' reference frame, such as `IGS20`.
    pub frame: String,
    /// When the marker was there: the middle of a static run, or the end of a kinematic one.
    pub epoch: GpsTime,
}

/// A time for which the antenna stood still.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stay {
    /// The first epoch.
    pub start: GpsTime,
    /// The last epoch.
    pub end: GpsTime,
    pub position: Position,
    /// Whether this is the solution's position.
    pub reported: bool,
}

/// One plain verdict on the observations, with the figures behind it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Quality {
    pub grade: Grade,
    /// A sentence or two.
    pub verdict: String,
    pub figures: Vec<Figure>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Grade {
    Good,
    Fair,
    Poor,
}

/// A measure of the observations' quality.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Figure {
    /// For programs, such as `phase-residual-rms`.
    pub name: String,
    /// For people, such as `Phase residuals`.
    pub label: String,
    pub value: f64,
    /// Such as `mm`; empty for a count.
    pub unit: String,
}

/// The estimate at one epoch.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EpochSolution {
    /// The observations' time tag.
    pub time: GpsTime,
    /// The marker, Earth-centred and Earth-fixed.
    pub xyz_m: [f64; 3],
    /// What determines it.
    pub status: Status,
    /// Standard deviations east, north and up.
    pub sigma_enu_m: [f32; 3],
    /// Correlations east-north, east-up and north-up.
    pub correlation_enu: [f32; 3],
    /// Satellites used.
    pub satellites: u8,
    /// Satellites whose narrow lane is fixed.
    pub fixed_satellites: u8,
    /// Total zenith delay of the troposphere.
    pub zenith_delay_m: f32,
    /// Its standard deviation.
    pub zenith_delay_sigma_m: f32,
    /// Its wet part.
    pub zenith_wet_delay_m: f32,
    /// Troposphere gradients east and north.
    pub gradient_en_m: [f32; 2],
    /// Their standard deviations.
    pub gradient_sigma_en_m: [f32; 2],
    /// Receiver clock offset times the speed of light.
    pub clock_m: f64,
}

/// The narrowest lane that is fixed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum LaneFix {
    #[default]
    Float,
    ExtraWide,
    Wide,
    Narrow,
}

/// One satellite through the run, at most every 30 s. All its arrays are equally long.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SatelliteSeries {
    pub satellite: Satellite,
    /// Indices into the solution's epochs.
    pub epoch: Vec<u32>,
    pub azimuth_deg: Vec<f32>,
    pub elevation_deg: Vec<f32>,
    /// Slant delay on the system's first band, with any code bias that no product removed.
    pub ionosphere_m: Vec<f32>,
    pub fix: Vec<LaneFix>,
    pub bands: Vec<BandSeries>,
}

/// Post-fit residuals of one band; `None` where the observation was missing or rejected.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct BandSeries {
    /// `E1`, `L5`.
    pub band: String,
    pub code_residual_m: Vec<Option<f32>>,
    pub phase_residual_m: Vec<Option<f32>>,
    /// The epochs at which this band slipped.
    pub slips: Vec<u32>,
}
