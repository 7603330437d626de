//! Bytes to records and back, a file per format.

pub mod records;
