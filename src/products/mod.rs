//! Orbit, clock, bias, attitude and antenna of a satellite at a time.
