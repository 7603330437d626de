//! Wide and extra-wide lanes from the observations alone, for stations with no orbits or clocks.

use std::collections::BTreeMap;

use super::circular;
use super::lanes::Lane;
use super::station::{Record, SignalName, StationAmbiguities, interval_start, lane_entry};
use super::station_step::clock_pairs;
use crate::formats::records::{Measurement, Observations};
use crate::gnss::{Error, GpsTime, MAX_BANDS, Metres, Satellite, Signal, melbourne_wubbena};
use crate::ppp::Options;
use crate::products::Products;

/// A longer gap ends an arc.
const LONGEST_GAP_S: f64 = 600.0;
/// Multipath makes values that lie closer in time than this count as one.
const CORRELATION_S: f64 = 180.0;
const FEWEST_VALUES: usize = 8;

/// The values of one lane between two losses of lock, within one interval.
#[derive(Default)]
struct Block {
    interval: GpsTime,
    first: GpsTime,
    last: GpsTime,
    values: Vec<f64>,
}

impl Block {
    /// The mean and its weight. Low satellites and unflagged slips scatter more, and so weigh less.
    fn mean_and_weight(&self) -> Option<(f64, f64)> {
        let count = self.values.len() as f64;
        let mean = self.values.iter().sum::<f64>() / count;
        let variance = self.values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
        let independent = count.min(1.0 + (self.last - self.first) / CORRELATION_S);
        (self.values.len() >= FEWEST_VALUES).then(|| (mean, independent / variance.max(1e-6)))
    }
}

/// The Melbourne-Wübbena combination in cycles, of codes less their biases.
fn combination(pair: [&Measurement; 2], code_bias: impl Fn(Signal) -> Metres) -> Option<f64> {
    let [code_a, code_b] = pair.map(|measurement| measurement.code().map(|(signal, code)| code - code_bias(signal)));
    let [phase_a, phase_b] = pair.map(|measurement| measurement.phase().filter(|_| !measurement.half_cycle));
    let carriers = pair.map(|measurement| measurement.band.into());
    Some(melbourne_wubbena(carriers, [code_a?, code_b?], [phase_a?.1, phase_b?.1]).0)
}

/// Averages each pass of each satellite. Of the products only code biases are used, if there are any.
///
/// Whole cycles do not matter to a fraction, so blocks are averaged on the circle and slips need no repair.
pub fn wide_lane_fractions(
    observations: &Observations,
    products: &Products,
    options: &Options,
) -> Result<StationAmbiguities, Error> {
    let mut station = StationAmbiguities::new(&observations.marker_name);
    station.xyz_m = observations.approximate_xyz_m.map(Into::into);
    station.clock_pairs =
        clock_pairs(products, observations.epochs.first().map(|epoch| epoch.time).unwrap_or_default());
    let mut blocks: BTreeMap<Satellite, [Vec<Block>; MAX_BANDS]> = BTreeMap::new();
    let wanted = |time| options.start.is_none_or(|start| time >= start) && options.end.is_none_or(|end| time < end);
    for epoch in observations.epochs.iter().filter(|epoch| wanted(epoch.time)) {
        let (time, interval) = (epoch.time, interval_start(epoch.time));
        for measurements in epoch.measurements.chunk_by(|a, b| a.satellite == b.satellite) {
            let satellite = measurements[0].satellite;
            if options.systems.as_ref().is_some_and(|letters| !letters.contains(satellite.system.letter())) {
                continue;
            }
            let biases = products.biases_of(satellite, time);
            for lane in
                Lane::on(station.clock_pairs.of(satellite.system)).take(options.bands.unwrap_or(MAX_BANDS)).skip(1)
            {
                let pair = lane.terms().map(|(band, _)| measurements.iter().find(|found| found.band == band));
                let [Some(a), Some(b)] = pair else { continue };
                let bias = |signal| biases.code(signal).value;
                let Some(value) = combination([a, b], bias) else { continue };
                station.signals.extend([a, b].iter().filter_map(|found| Some(SignalName(found.code()?.0))));
                let blocks = &mut blocks.entry(satellite).or_default()[lane.index()];
                let broken = epoch.interrupted || a.lock_lost || b.lock_lost;
                match blocks.last_mut().filter(|block| block.interval == interval && !broken) {
                    Some(block) => {
                        block.last = time;
                        block.values.push(value);
                    }
                    None => blocks.push(Block { interval, first: time, last: time, values: vec![value] }),
                }
            }
        }
    }
    station.records = blocks.iter().flat_map(|(&satellite, lanes)| records(satellite, lanes)).collect();
    if station.records.is_empty() {
        let message = format!(
            "{} has no satellite with code and phase on the two bands of its clock, within the chosen systems and \
             times. Leave the station out, or choose others.",
            observations.files.join(", ")
        );
        return Err(Error::new("fcb-no-ambiguities", message));
    }
    station.note_products(products);
    Ok(station)
}

fn records(satellite: Satellite, lanes: &[Vec<Block>; MAX_BANDS]) -> Vec<Record> {
    let mut records: BTreeMap<GpsTime, Record> = BTreeMap::new();
    for (index, blocks) in lanes.iter().enumerate() {
        for (arc, blocks) in (0..).zip(blocks.chunk_by(|a, b| b.first - a.last <= LONGEST_GAP_S)) {
            let weighted = || blocks.iter().filter_map(Block::mean_and_weight);
            let entry = lane_entry(circular::mean(weighted()), weighted().map(|(_, w)| w).sum::<f64>().powf(-0.5));
            for block in blocks.iter().filter(|block| block.mean_and_weight().is_some()) {
                let time = block.interval;
                let empty = Record { time, satellite, arc, elevation_deg: None, lanes: [None; MAX_BANDS] };
                records.entry(time).or_insert(empty).lanes[index] = Some(entry);
            }
        }
    }
    records.into_values().collect()
}
