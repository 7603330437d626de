//! What the products say about a satellite's place in its constellation.

use super::Products;
use crate::gnss::{Band, GpsTime, Satellite, System};

/// Satellites whose signals a receiver delays alike, so that their ambiguities differ by integers. That is a whole
/// system, but for BeiDou's second and third generation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Group {
    pub system: System,
    pub is_beidou_3: bool,
}

impl Products {
    pub fn group(&self, satellite: Satellite, _time: GpsTime) -> Group {
        Group { system: satellite.system, is_beidou_3: satellite.system == System::BeiDou && satellite.prn > 18 }
    }

    pub fn is_geostationary(&self, satellite: Satellite, _time: GpsTime) -> bool {
        satellite.system == System::BeiDou && !(6..59).contains(&satellite.prn)
    }

    /// The two bands whose ionosphere-free combination the group's precise clocks refer to.
    pub fn clock_pair(&self, group: Group, _time: GpsTime) -> [Band; 2] {
        group.system.clock_pair()
    }
}
