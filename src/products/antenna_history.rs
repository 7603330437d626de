//! How a satellite's antenna offset differs between generations of the IGS model.
//!
//! Clocks absorb the z-offset that they were made with. With another one, each 11 cm of difference between two
//! satellites puts their narrow lane off by a cycle.

use super::antennas::Calibration;
use crate::gnss::{GpsTime, Satellite, System};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OffsetChange {
    /// By what all satellites of the system share, which does no harm.
    Common,
    /// By a centimetre or two.
    Reestimated,
    /// By an unknown amount.
    Replaced,
}

impl Calibration {
    /// For products of `time` that were made with another generation than this calibration's.
    pub fn offset_change(&self, satellite: Satellite, time: GpsTime) -> OffsetChange {
        let svn = self.antenna.svn.as_str();
        let [first, second] = satellite.system.clock_pair().map(|band| self.pattern(band).offset_m);
        match satellite.system {
            // The header of igs20.atx: one scale correction for all of Galileo, and another for E102.
            System::Galileo if svn == "E102" => OffsetChange::Replaced,
            // These flew with preliminary values until their chamber calibrations came out during 2019.
            System::Galileo if ("E215"..="E222").contains(&svn) && time.civil().year < 2020 => OffsetChange::Replaced,
            System::Galileo => OffsetChange::Common,
            // An offset per band is the maker's, which took the place of an estimate.
            _ if first != second => OffsetChange::Replaced,
            _ => OffsetChange::Reestimated,
        }
    }
}
