//! Wrong usage that the argument parser cannot see.

use crate::gnss::Error;

pub const USAGE: &str = "usage";

/// Options that are each valid, but make no sense together.
pub fn usage_error(message: impl Into<String>) -> Error {
    Error::new(USAGE, message)
}
