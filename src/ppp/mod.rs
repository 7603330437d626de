//! Screening, observation equations, filter, lane fixing and smoother.

mod ledger;
mod options;
mod solution;

pub use ledger::Term;
pub use options::*;
pub use solution::*;
