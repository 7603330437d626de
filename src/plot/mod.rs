//! Charts, for any plotters backend.
