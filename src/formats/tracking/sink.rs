//! Where a reader of observations puts what it finds.

use crate::formats::log::Log;
use crate::formats::records::{Reading, SatelliteId, Site};
use crate::gnss::{Error, GpsTime};

pub const MAX_MARKS: usize = 1_000_000;

pub fn warn_of_too_many_marks(log: &mut Log) {
    log.warn("marks-too-many", format_args!("only the first {MAX_MARKS} event marks are kept."));
}

/// What happens between two epochs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// No phase continues into the next epoch.
    Interruption,
    StartOfMovement,
    NewOccupation,
    /// A pulse at the receiver's event input, such as a camera's.
    Mark(GpsTime),
}

pub trait Sink {
    /// Whether the system of a RINEX letter is of any use.
    fn wants_system(&self, letter: u8) -> bool;

    /// Whether one of its signals is. A reader may leave the others out.
    fn wants(&self, letter: u8, signal: [u8; 2]) -> bool;

    /// Holds from the next epoch on.
    fn describe(&mut self, site: &Site);

    /// Holds for all epochs, in place of what was said before.
    fn describe_all(&mut self, site: &Site);

    fn event(&mut self, event: Event, log: &mut Log);

    /// Forgets the satellites of an epoch that was begun and not ended.
    fn begin_epoch(&mut self, time: GpsTime);

    /// Takes all signals of a satellite.
    fn add(&mut self, satellite: SatelliteId, readings: &[Reading]);

    fn end_epoch(&mut self, log: &mut Log) -> Result<(), Error>;
}
