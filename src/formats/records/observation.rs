//! A station's observations.

use serde::{Deserialize, Serialize};

use super::measurement::Measurement;
use crate::gnss::{GpsTime, Vec3};

/// Everything observed at one marker, in time order and with no repeated epoch.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Observations {
    /// The files that were merged.
    pub files: Vec<String>,
    pub marker_name: String,
    pub marker_number: String,
    pub receiver_type: String,
    /// For maps only: it never reaches the solver.
    #[serde(with = "super::vector")]
    pub approximate_xyz_m: Option<Vec3>,
    /// In time order. The first also holds before its `from`.
    pub setups: Vec<AntennaSetup>,
    pub epochs: Vec<Epoch>,
    /// The GPS times of external events, such as a camera's exposures, in order.
    pub marks: Vec<GpsTime>,
}

/// The antenna on the marker from some time on.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct AntennaSetup {
    pub from: GpsTime,
    /// Upper case and trimmed; empty when the header has none.
    pub model: String,
    /// Upper case; empty when the header has none.
    pub radome: String,
    /// From the marker to the antenna reference point.
    #[serde(with = "super::vector")]
    pub offset_enu_m: Vec3,
}

impl AntennaSetup {
    /// The same antenna in the same place, from whatever time.
    pub fn is_like(&self, other: &Self) -> bool {
        (&self.model, &self.radome, self.offset_enu_m) == (&other.model, &other.radome, other.offset_enu_m)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Epoch {
    /// By the receiver's clock.
    pub time: GpsTime,
    /// A power failure or a new occupation: no phase continues from the epoch before.
    pub interrupted: bool,
    /// Sorted by satellite, then band, with one entry for each.
    pub measurements: Vec<Measurement>,
}
