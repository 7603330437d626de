//! Samples in time, gathered by satellite.

use std::collections::BTreeMap;

use crate::gnss::{GpsTime, Satellite};

/// Puts each satellite's samples in time order, keeping the first of any with the same time.
pub fn put_in_order<T>(satellites: &mut BTreeMap<Satellite, Vec<T>>, time: impl Fn(&T) -> GpsTime) {
    for samples in satellites.values_mut() {
        samples.sort_by_key(&time);
        samples.dedup_by_key(|sample| time(sample));
        samples.shrink_to_fit();
    }
}
