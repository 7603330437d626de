//! Synthetic satellites, products and stations, as records and as files in the real formats.

mod antennas;
mod atmosphere;
mod broadcast;
mod files;
mod orbit;
mod products;
mod random;
mod receiver;
mod scenario;
mod simulation;
mod spacecraft;

#[cfg(test)]
mod tests;

pub use files::{LABEL, example, example_xyz_m};
pub use random::Random;
pub use scenario::{Marker, Region, Scenario, Slip};
pub use simulation::Simulation;
