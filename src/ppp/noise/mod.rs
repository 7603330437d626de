//! The noise of the observations: one model for all stations, scaled to each run by what its data show.
//!
//! Process noise is with each family of states.

mod code;
mod differences;
mod observation;
mod strength;
mod variance_factor;

pub use differences::{Displacement, RangeChange, fit_displacement};
pub use observation::{ObservationNoise, SatelliteNoise, SignalNoise};
