//! The modelled range, term by term.

use serde::{Deserialize, Serialize};

use crate::gnss::Metres;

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

impl Term {
    /// In the order of the discriminants. The terms from the satellite antenna on depend on the band.
    pub const ALL: [Self; 14] = [
        Self::Geometry,
        Self::EarthRotation,
        Self::SatelliteClock,
        Self::Relativity,
        Self::Shapiro,
        Self::SolidTide,
        Self::OceanLoading,
        Self::PoleTide,
        Self::AntennaHeight,
        Self::Troposphere,
        Self::SatelliteAntenna,
        Self::ReceiverAntenna,
        Self::WindUp,
        Self::SatelliteBias,
    ];
}

/// What each term adds to one observation.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Ledger([f64; Term::ALL.len()]);

impl Ledger {
    pub fn term(&self, term: Term) -> Metres {
        Metres(self.0[term as usize])
    }

    pub(super) fn set(&mut self, term: Term, metres: f64) {
        self.0[term as usize] = metres;
    }

    /// The modelled observation.
    pub fn total(&self) -> Metres {
        Metres(self.0.iter().rev().sum())
    }
}
