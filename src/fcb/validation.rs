//! Judges an estimate by what did not enter it: other FCBs, or another station.

use std::collections::BTreeMap;

use super::circular::{self, wrap};
use super::estimate::{Estimate, LaneEstimate, Residuals};
use super::lanes::Lane;
use super::station::{INTERVAL_S, StationAmbiguities};
use crate::gnss::{Band, Cycles, GpsTime, Satellite, Signal};
use crate::products::Products;

/// An arc is long when it reaches into so many intervals.
const LONG_ARC_INTERVALS: usize = 4;

impl Estimate {
    /// For each lane, how the differences between satellites miss those of other phase biases, over all pairs and
    /// intervals. Both must assume the same clocks, code biases and antenna offsets.
    pub fn agreement(&self, phase_bias: impl Fn(Satellite, Band, GpsTime) -> Option<Cycles>) -> Vec<(Lane, Residuals)> {
        let misses = |lane: &LaneEstimate| {
            let mut misses = Vec::new();
            for (interval, &start) in self.times.iter().enumerate() {
                let offsets = lane.series.iter().filter_map(|series| {
                    let other = |band| Some(phase_bias(series.satellite, band, start + INTERVAL_S / 2.0)?.0);
                    Some((series.datum, series.values[interval]?.cycles - lane.lane.combine(other)?))
                });
                let offsets: Vec<(Satellite, f64)> = offsets.collect();
                for (index, (datum, offset)) in offsets.iter().enumerate() {
                    let others = offsets[..index].iter().filter(|other| other.0 == *datum);
                    misses.extend(others.map(|other| wrap(offset - other.1)));
                }
            }
            (lane.lane, Residuals::of(misses.into_iter()))
        };
        self.lanes.iter().map(misses).filter(|(_, misses)| misses.count > 0).collect()
    }

    /// The same against the phase biases among the products that the stations were solved with, if there are any.
    pub fn agreement_with(&self, products: &Products) -> Vec<(Lane, Residuals)> {
        self.agreement(|satellite, band, time| {
            let published = products.biases_of(satellite, time).phase(Signal { band, mode: band.modes()[0] });
            published.filter(|bias| self.basis.is_some() && bias.per_code_bias.is_none()).map(|bias| bias.value)
        })
    }

    /// For each lane, how far the long arcs of a station outside the network lie from integers, once the FCBs and
    /// the station's own bias in each interval are removed.
    pub fn try_on(&self, station: &StationAmbiguities) -> Vec<(Lane, Residuals)> {
        let misses = |lane: &LaneEstimate| {
            let mut views: BTreeMap<(GpsTime, Satellite), Vec<_>> = BTreeMap::new();
            for record in &station.records {
                let Some(series) = lane.of(record.satellite) else { continue };
                let offset = || {
                    let fcb = series.values[self.times.binary_search(&record.time).ok()?]?;
                    let [cycles, sigma] = record.lanes[lane.lane.index()]?.map(f64::from);
                    Some(((record.satellite, record.arc), cycles - fcb.cycles, 1.0 / (sigma * sigma + 0.05 * 0.05)))
                };
                views.entry((record.time, series.datum)).or_default().extend(offset());
            }
            let mut arcs: BTreeMap<_, Vec<(f64, f64)>> = BTreeMap::new();
            for view in views.values().filter(|view| view.len() > 1) {
                for &(arc, offset, _) in view {
                    // The receiver's bias comes from the other satellites, so that no arc vouches for itself.
                    let others = view.iter().filter(|other| other.0 != arc).map(|other| (other.1, other.2));
                    arcs.entry(arc).or_default().push((offset - circular::mean(others), 1.0));
                }
            }
            let long = arcs.into_values().filter(|arc| arc.len() >= LONG_ARC_INTERVALS);
            (lane.lane, Residuals::of(long.map(circular::mean)))
        };
        self.lanes.iter().map(misses).filter(|(_, misses)| misses.count > 0).collect()
    }
}
