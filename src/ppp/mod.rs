//! Precise point positioning: from a station's observations and the products to a solution.
//!
//! Each module uses only those listed before it.

mod ledger;
mod options;
mod solution;

mod channels;

mod selection;

mod model;

mod plan;

mod noise;

mod states;

mod equations;

mod quality;

mod fixing;

mod engine;

mod run;

pub use ledger::{Ledger, Term};
pub use model::{LineOfSight, RangeModel};
pub use options::*;
pub use run::{AmbiguitySample, float_ambiguities, solve};
pub use solution::*;
