//! A whole file: the passes over it, the smoother, the rows of the solution, and what the user is told.

mod between;
mod diagnosis;
mod float_ambiguities;
mod notices;
mod pass;
mod phrases;
mod position;
mod recorder;
mod router;
mod smoother;
mod solve;
mod tally;
mod verdict;

pub use float_ambiguities::{AmbiguitySample, float_ambiguities};
pub use solve::solve;
