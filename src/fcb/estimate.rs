//! The result of a network adjustment.

use std::collections::BTreeSet;

use super::adjustment::Value;
use super::code_biases::CodeBias;
use super::lanes::Lane;
use super::station::{AppliedCodeBias, Basis, ClockPairs};
use crate::gnss::{Band, GpsTime, Notice, Satellite, Signal, System};

/// Satellite FCBs. An ambiguity less its FCB is an integer plus the receiver's bias.
#[derive(Clone, Debug, PartialEq)]
pub struct Estimate {
    /// The start of each interval.
    pub times: Vec<GpsTime>,
    /// For each system: the wide lane, the ionosphere-reduced lane, then the extra-wide lanes.
    pub lanes: Vec<LaneEstimate>,
    pub code_biases: Vec<CodeBias>,
    pub stations: Vec<StationFit>,
    /// From the adjustment. Each station keeps its own.
    pub notices: Vec<Notice>,
    /// `None` for Melbourne-Wubbena fractions.
    pub basis: Option<Basis>,
    pub(super) clock_pairs: ClockPairs,
    pub(super) signals: BTreeSet<Signal>,
    pub(super) applied_code_biases: Vec<AppliedCodeBias>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct LaneEstimate {
    pub lane: Lane,
    /// The satellite held at zero; more than one where the network falls apart, and for BeiDou's generations.
    pub datums: Vec<Satellite>,
    pub series: Vec<Series>,
    pub residuals: Residuals,
}

/// One satellite's FCB through the run.
#[derive(Clone, Debug, PartialEq)]
pub struct Series {
    pub satellite: Satellite,
    /// Only series of one datum can be compared.
    pub datum: Satellite,
    /// For each of the estimate's times; `None` while no station sees the satellite.
    pub values: Vec<Option<Value>>,
}

/// How a station fits the network.
#[derive(Clone, Debug, PartialEq)]
pub struct StationFit {
    pub station: String,
    pub xyz_m: Option<[f64; 3]>,
    pub held: bool,
    pub rms_cycles: Vec<(Lane, f64)>,
    /// The lanes that it was left out of. Without its wide lane, a system's other lanes go too.
    pub outlying: Vec<Lane>,
}

/// The distribution of some fractions.
#[derive(Clone, Debug, PartialEq)]
pub struct Residuals {
    pub count: usize,
    pub rms_cycles: f64,
    /// The shares within 0.15 and within 0.25 cycle.
    pub within: [f64; 2],
    /// The share in each of [`Self::BINS`] equal bins from -0.5 to 0.5 cycle.
    pub histogram: Vec<f64>,
}

impl Residuals {
    /// Odd, so that one bin is centred on zero.
    pub const BINS: usize = 51;

    pub fn of(cycles: impl Iterator<Item = f64>) -> Self {
        let (mut count, mut squares, mut within, mut bins) = (0, 0.0, [0u32; 2], [0u32; Self::BINS]);
        for value in cycles {
            count += 1;
            squares += value * value;
            within = [(within[0], 0.15), (within[1], 0.25)].map(|(sum, limit)| sum + u32::from(value.abs() <= limit));
            bins[(((value + 0.5) * Self::BINS as f64) as usize).min(Self::BINS - 1)] += 1;
        }
        let total = usize::max(count, 1) as f64;
        let share = |part: u32| f64::from(part) / total;
        Self {
            count,
            rms_cycles: (squares / total).sqrt(),
            within: within.map(share),
            histogram: bins.map(share).to_vec(),
        }
    }
}

impl Series {
    /// Takes out the whole cycles of the mean, the same from every value. `None` if there is no value.
    pub(super) fn centred(satellite: Satellite, datum: Satellite, values: Vec<Option<Value>>) -> Option<Self> {
        let mut series = Self { satellite, datum, values };
        let whole = series.mean_cycles()?.round();
        series.values.iter_mut().flatten().for_each(|value| value.cycles -= whole);
        Some(series)
    }

    fn cycles(&self) -> impl Iterator<Item = f64> {
        self.values.iter().flatten().map(|value| value.cycles)
    }

    pub fn mean_cycles(&self) -> Option<f64> {
        let count = self.cycles().count();
        (count > 0).then(|| self.cycles().sum::<f64>() / count as f64)
    }

    /// The standard deviation over the run; `None` with fewer than two values.
    pub fn std_cycles(&self) -> Option<f64> {
        let (mean, count) = (self.mean_cycles()?, self.cycles().count());
        (count > 1)
            .then(|| (self.cycles().map(|cycles| (cycles - mean).powi(2)).sum::<f64>() / (count - 1) as f64).sqrt())
    }

    /// The mean and the largest standard deviation of several series, without the datum's zero.
    pub fn stability_cycles(all: &[Self]) -> Option<[f64; 2]> {
        let stds: Vec<f64> = all.iter().filter_map(Self::std_cycles).filter(|&std| std > 0.0).collect();
        let largest = stds.iter().copied().reduce(f64::max)?;
        Some([stds.iter().sum::<f64>() / stds.len() as f64, largest])
    }
}

impl LaneEstimate {
    pub fn of(&self, satellite: Satellite) -> Option<&Series> {
        self.series.iter().find(|series| series.satellite == satellite)
    }
}

impl Estimate {
    pub fn lane(&self, lane: Lane) -> Option<&LaneEstimate> {
        self.lanes.iter().find(|found| found.lane == lane)
    }

    /// The lanes that make up a band, the ionosphere-reduced one first.
    fn lanes_of(&self, band: Band) -> Vec<(Lane, f64)> {
        Lane::of_band(self.clock_pairs.of(band.system()), band)
    }

    /// The bands whose lanes were all estimated.
    pub fn bands(&self) -> impl Iterator<Item = Band> {
        let complete = |band: &Band| self.lanes_of(*band).iter().all(|(lane, _)| self.lane(*lane).is_some());
        System::FIXABLE.into_iter().flat_map(System::bands).filter(complete)
    }

    /// The FCBs of one band, by equation 7 of Xiong et al. (2024).
    pub fn band_series(&self, band: Band) -> Vec<Series> {
        let terms = self.lanes_of(band);
        let series = |satellite: Satellite| {
            let parts = terms.iter().map(|&(lane, factor)| Some((self.lane(lane)?.of(satellite)?, factor)));
            let parts: Vec<(&Series, f64)> = parts.collect::<Option<_>>()?;
            let value = |interval: usize| {
                parts.iter().try_fold(Value { stations: u32::MAX, ..Value::default() }, |sum, (series, factor)| {
                    let part = series.values[interval]?;
                    Some(Value {
                        cycles: sum.cycles + factor * part.cycles,
                        sigma_cycles: sum.sigma_cycles.hypot(factor * part.sigma_cycles),
                        stations: sum.stations.min(part.stations),
                    })
                })
            };
            Series::centred(satellite, parts[0].0.datum, (0..self.times.len()).map(value).collect())
        };
        let reduced = self.lane(terms[0].0);
        reduced.into_iter().flat_map(|lane| &lane.series).filter_map(|own| series(own.satellite)).collect()
    }

    /// Every value of every lane and band, a row each.
    pub fn to_csv(&self) -> String {
        let lanes = self.lanes.iter().map(|lane| (lane.lane.key(), lane.series.clone()));
        let bands = self.bands().map(|band| (band.to_string(), self.band_series(band)));
        let mut csv = String::from("time,satellite,series,fcb_cycles,sigma_cycles,stations\n");
        for (name, all) in lanes.chain(bands) {
            for Series { satellite, values, .. } in all {
                for (time, value) in self.times.iter().zip(values) {
                    if let Some(Value { cycles, sigma_cycles, stations }) = value {
                        csv += &format!("{time},{satellite},{name},{cycles:.4},{sigma_cycles:.4},{stations}\n");
                    }
                }
            }
        }
        csv
    }
}
