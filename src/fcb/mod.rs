//! Satellite fractional cycle biases from a network of stations (Xiong et al. 2024).
//!
//! Each station is solved on its own and leaves a small [`StationAmbiguities`]. [`adjust`] turns any number of
//! those into an [`Estimate`], which gives series, statistics and a bias product.

mod adjustment;
mod circular;
mod code_biases;
mod comparison;
mod estimate;
mod known;
mod lanes;
mod melbourne_wubbena;
mod network;
mod product;
mod station;
mod station_step;
mod table;
mod typed;
mod validation;

#[cfg(test)]
mod tests;

pub use adjustment::Value;
pub use comparison::{CONVERGED_M, Comparison, STEP_S, Scheme, Session};
pub use estimate::{Estimate, LaneEstimate, Residuals, Series};
pub use known::KnownPositions;
pub use lanes::Lane;
pub use melbourne_wubbena::wide_lane_fractions;
pub use network::adjust;
pub use station::{INTERVAL_S, StationAmbiguities};
pub use station_step::{solve_station, station_notices};
pub use table::Table;
pub use typed::typed_position;
