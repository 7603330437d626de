//! What is known of an observation before anything is estimated.

mod code_fix;
mod ephemerides;
mod mount;
mod range;
mod reduction;
mod site;
mod sky;

pub use code_fix::{CodeFix, code_fix, time_tag_offset_s};
pub use ephemerides::{ClockOrigin, Unusable};
pub use range::{LineOfSight, RangeModel};
pub use reduction::{ReducedEpoch, ReducedSatellite, ReducedSignal, Reducer, SPARSE_CLOCK_S};
pub use sky::Sky;
