//! Exports of a result.
