//! Pure physical terms.
