//! Integer search and its acceptance. Knows matrices, not satellites.
