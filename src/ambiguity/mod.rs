//! Integer search, and separately its acceptance. Knows matrices, not satellites.

mod acceptance;
mod floats;
mod lambda;
mod outliers;
mod posterior;
mod search;

pub use acceptance::{Verdicts, fits, fix_by_ratio, fix_by_rounding};
pub use floats::Floats;
pub use lambda::{Decorrelated, rounding_success_rate};
pub use posterior::Posterior;
pub use search::Candidate;

#[cfg(test)]
mod tests;
