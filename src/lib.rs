//! Precise point positioning with ambiguity resolution on three frequencies.
// What only the command line uses is dead in the wasm module; the native build finds what is really unused.
#![cfg_attr(target_arch = "wasm32", allow(dead_code, unused_imports))]

// A module imports only from those above it.
mod gnss;

mod formats;

mod intake;

mod products;

mod catalogue;

mod models;

mod kalman;

mod ambiguity;

mod ppp;

mod session;

mod fcb;

mod simulate;

mod plot;

mod report;

mod labs;

#[doc(hidden)]
pub mod wasm;

#[cfg(not(target_arch = "wasm32"))]
#[doc(hidden)]
pub mod cli;

#[cfg(test)]
mod test_data;

#[cfg(all(test, not(target_arch = "wasm32")))]
mod engine_tests;

pub use gnss::{Error, GpsTime, Notice, Severity};
pub use intake::Intake;
pub use ppp::{EpochSolution, Fixing, Mode, Options, Position, Solution, Status};
pub use session::Session;
