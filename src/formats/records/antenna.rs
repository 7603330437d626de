//! Antenna calibrations.

use serde::{Deserialize, Serialize};

use crate::gnss::{Satellite, Span, Vec3};

/// An ANTEX file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct AntennaFile {
    pub name: String,
    pub antennas: Vec<Antenna>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Antenna {
    /// `TRM59800.00`, or a satellite's block: `GALILEO-2`, `BLOCK IIF`.
    pub model: String,
    /// `NONE` where the file leaves it blank; empty for a satellite.
    pub radome: String,
    pub satellite: Option<Satellite>,
    /// A satellite's vehicle number: `G063`.
    pub svn: String,
    pub valid: Span,
    /// `IGS20_2405`.
    pub sinex_code: String,
    pub patterns: Vec<AntennaPattern>,
}

/// Offset and variations on one frequency.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct AntennaPattern {
    /// The system's letter and the band's digit as ASCII characters: `E5` for `E05`.
    pub frequency: [u8; 2],
    /// North, east, up for a receiver; x, y, z for a satellite.
    #[serde(with = "super::vector")]
    pub offset_m: Vec3,
    /// Zenith or nadir angle of the first column.
    pub first_angle_deg: f64,
    /// Positive.
    pub angle_step_deg: f64,
    /// The `NOAZI` row; never empty.
    pub variation_m: Vec<f32>,
    /// Rows as long as `variation_m`, evenly from azimuth 0° to 360° inclusive; or none.
    pub variation_by_azimuth_m: Vec<Vec<f32>>,
}
