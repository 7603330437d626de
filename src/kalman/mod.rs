//! A Kalman filter whose states come and go, and its smoother. Knows matrices, not satellites.

mod block;
mod filter;
mod kernel;
mod smoother;

pub use block::{Block, Equation, MAX_EQUATIONS, RowSet};
pub use filter::{Kalman, Row, Snapshot, StateId};
pub use smoother::{Adjoint, Smoothed};

#[cfg(test)]
mod tests;
