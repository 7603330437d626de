//! A Kalman filter whose states come and go, and its smoother. Knows matrices, not satellites.

mod block;
mod filter;
mod kernel;
mod row;
mod smoother;
mod tape;

pub use block::{Block, Equation, RowSet, rows};
pub use filter::{Kalman, Shifted, Snapshot};
pub use row::{MAX_EQUATIONS, Row, StateId};
pub use smoother::{Adjoint, Smoothed};

#[cfg(test)]
mod tests;
