//! Samples in time, gathered by satellite.

use std::collections::BTreeMap;

use super::records::{LaneBiasRow, PublishedLane};
use crate::gnss::{GpsTime, Satellite, Span};

/// Puts each satellite's samples in time order, keeping the first of any with the same time.
pub fn put_in_order<T>(satellites: &mut BTreeMap<Satellite, Vec<T>>, time: impl Fn(&T) -> GpsTime) {
    for samples in satellites.values_mut() {
        samples.sort_by_key(&time);
        samples.dedup_by_key(|sample| time(sample));
        samples.shrink_to_fit();
    }
}

/// Lets narrow-lane rows, which have a start but no end, hold for their file's shortest step.
pub fn end_at_next_epoch(rows: &mut [LaneBiasRow]) {
    let is_narrow = |row: &LaneBiasRow| row.lane == PublishedLane::Narrow && row.span != Span::ALWAYS;
    let starts = || rows.iter().filter(|row| is_narrow(row)).map(|row| row.span.start);
    let steps = starts().zip(starts().skip(1)).map(|(earlier, later)| later - earlier);
    if let Some(step_s) = steps.filter(|&step| step > 0.0).min_by(f64::total_cmp) {
        rows.iter_mut().filter(|row| is_narrow(row)).for_each(|row| row.span.end = row.span.start + step_s);
    }
}
