//! From what a receiver tracked to a station's observations, whatever syntax it came in.

mod alignment;
mod choice;
mod collector;
mod sink;
mod strength;
mod tape;

pub use collector::Collector;
pub use sink::{Event, Sink};
pub use tape::{MAX_SIGNALS, Sampling, Tape, TapedEpoch};
