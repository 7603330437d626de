//! Where a reader of observations puts what it finds.

use crate::formats::log::Log;
use crate::formats::records::{Reading, SatelliteId, Site};
use crate::gnss::{Error, GpsTime};

/// What happens between two epochs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// No phase continues into the next epoch.
    Interruption,
    StartOfMovement,
    NewOccupation,
}

pub trait Sink {
    /// Whether the system of a RINEX letter is of any use.
    fn wants_system(&self, letter: u8) -> bool;

    /// Whether one of its signals is. A reader may leave the others out.
    fn wants(&self, letter: u8, signal: [u8; 2]) -> bool;

    /// Holds from the next epoch on.
    fn describe(&mut self, site: &Site);

    fn event(&mut self, event: Event, log: &mut Log);

    /// Forgets the satellites of an epoch that was begun and not ended.
    fn begin_epoch(&mut self, time: GpsTime);

    /// Takes all signals of a satellite.
    fn add(&mut self, satellite: SatelliteId, readings: &[Reading]);

    fn end_epoch(&mut self, log: &mut Log) -> Result<(), Error>;
}
