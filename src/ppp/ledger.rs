//! The modelled range, term by term.

use serde::{Deserialize, Serialize};

/// One term of a modelled observation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Term {
    /// From the marker to the satellite's centre of mass at transmission.
    Geometry,
    EarthRotation,
    SatelliteClock,
    Relativity,
    Shapiro,
    SolidTide,
    OceanLoading,
    PoleTide,
    AntennaHeight,
    /// The a-priori dry and wet delay.
    Troposphere,
    SatelliteAntenna,
    ReceiverAntenna,
    WindUp,
    SatelliteBias,
}
