//! Synthetic stations.
