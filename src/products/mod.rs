//! Orbit, clock, bias, attitude and antenna of a satellite at a time.

mod antenna_releases;
mod antennas;
mod assembly;
mod attitude;
mod bias_sources;
mod biases;
mod broadcast;
mod centre;
mod clocks;
mod constellations;
mod earth_rotation;
mod ionosphere;
mod mode_sets;
mod orbits;
mod receiver_antennas;
#[cfg(test)]
mod tests;

pub use antennas::Calibration;
pub use assembly::{Products, antenna_generation};
pub use attitude::Attitudes;
pub use biases::{CodeBias, CodeBiasOrigin, PhaseBias};
pub use broadcast::{Broadcast, broadcast_state};
pub use clocks::ClockSegment;
pub use constellations::Group;
pub use earth_rotation::PoleSeries;
pub use ionosphere::IonosphereMaps;
