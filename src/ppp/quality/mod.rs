//! What is wrong with the observations: outliers, slips, clock jumps, movement, and the overall fit.

mod anchor;
mod clock_jumps;
mod code_drift;
mod consistency;
mod continuity;
mod movement;
mod obstruction;
mod persistence;
mod screening;
mod stays;

pub use anchor::Anchor;
pub use clock_jumps::ClockJumps;
pub use code_drift::{CodeDrift, code_drift_m_s};
pub use consistency::Consistency;
pub use continuity::Continuity;
pub use movement::{Creep, LEAST_MOVE_M, Link, link, standing_clock_m};
pub use obstruction::Obstruction;
pub use persistence::Persistence;
pub use screening::Screening;
pub use stays::{Segment, find_stays};

#[cfg(test)]
mod tests;
