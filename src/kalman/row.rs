//! How states are named and combined.

use arrayvec::ArrayVec;

/// Names a state for as long as it lives; never reused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct StateId(pub(super) u32);

/// A sparse linear combination of states.
pub type Row<const N: usize> = ArrayVec<(StateId, f64), N>;

/// The most equations that one update takes.
pub const MAX_EQUATIONS: usize = 10;

/// A matrix over the equations of one update.
pub(super) type Square = [[f64; MAX_EQUATIONS]; MAX_EQUATIONS];
