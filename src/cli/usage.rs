//! Wrong usage that the argument parser cannot see.

use crate::gnss::typed::{self, TypedTime};
use crate::gnss::{Error, GpsTime};

pub const USAGE: &str = "usage";

/// Options that are each valid, but make no sense together.
pub fn usage_error(message: impl Into<String>) -> Error {
    Error::new(USAGE, message)
}

/// `--start` and `--end`; see [`typed::window`].
pub fn window(
    typed: [Option<TypedTime>; 2],
    observed: impl FnOnce() -> Result<Option<[GpsTime; 2]>, Error>,
) -> Result<[Option<GpsTime>; 2], Error> {
    match typed::window(typed, observed)? {
        [Some(start), Some(end)] if start >= end => Err(usage_error("--end must be later than --start.")),
        times => Ok(times),
    }
}
