//! Integers: lanes, their search, how long they have held, slip repair, and the status that they earn.

mod candidates;
mod fix;
mod fixer;
mod holding;
mod lanes;
mod misfits;
mod outlook;
mod repair;
mod search;
mod status;

pub use fixer::{Fixer, Judged};
pub use holding::constrain;
pub use repair::{Repair, find_repairs};
pub use status::{FEWEST_NARROW_LANES, status, widening};

#[cfg(test)]
mod tests;
