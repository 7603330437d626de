//! An estimate as observable-specific biases, the form that solvers read.

use std::collections::{BTreeMap, BTreeSet};

use super::estimate::Estimate;
use super::station::INTERVAL_S;
use crate::formats::records::{BiasFile, BiasRow, Observable};
use crate::gnss::{Cycles, Error, Metres, Satellite, Signal, Span};

/// The agency code of Trilane's products.
const AGENCY: &str = "TRL";

fn row(satellite: Satellite, observable: Observable, span: Span, value: Metres, sigma: Option<Metres>) -> BiasRow {
    BiasRow { satellite, observable, relative_to: None, span, value, slope_m_s: 0.0, sigma }
}

impl Estimate {
    /// Phase rows for each interval, with the code rows that they assume.
    pub fn bias_file(&self, name: &str) -> Result<BiasFile, Error> {
        let (Some(basis), Some(_)) = (&self.basis, self.bands().next()) else {
            let message = "Only wide lanes were estimated, and phase biases also need the narrow lane. Add orbits and \
                           clocks, and at least half an hour of observations.";
            return Err(Error::new("fcb-no-narrow-lane", message));
        };
        let mut rows = self.code_rows();
        let mut modes: BTreeMap<_, BTreeSet<Signal>> = BTreeMap::new();
        for row in &rows {
            if let Observable::Code(signal) = row.observable {
                modes.entry((row.satellite, signal.band)).or_default().insert(signal);
            }
        }
        // Tracking modes share a phase bias, but other programs look it up by the exact signal.
        for band in self.bands() {
            for series in self.band_series(band) {
                let tracked = self.signals.iter().filter(|signal| signal.band == band).copied().collect();
                for &signal in modes.get(&(series.satellite, band)).unwrap_or(&tracked) {
                    rows.extend(self.times.iter().zip(&series.values).filter_map(|(&start, value)| {
                        let [value, sigma] = value.map(|v| [v.cycles, v.sigma_cycles])?.map(|v| band.metres(Cycles(v)));
                        let span = Span { start, end: start + INTERVAL_S };
                        Some(row(series.satellite, Observable::Phase(signal), span, value, Some(sigma)))
                    }));
                }
            }
        }
        rows.sort_by_key(|row| (row.satellite, row.observable, row.span.start));
        Ok(BiasFile {
            name: name.into(),
            agency: AGENCY.into(),
            antenna_model: basis.antenna_model.clone(),
            clock_product: Some((basis.clock_agency.clone(), basis.clock_files.join(" "))),
            rows,
        })
    }

    /// The products' code biases; where they have none, zero on the clock's pair and the estimate beyond it.
    fn code_rows(&self) -> Vec<BiasRow> {
        let (Some(&first), Some(&last)) = (self.times.first(), self.times.last()) else { return Vec::new() };
        let days = Span { start: first.start_of_day(), end: last.start_of_day() + 86_400.0 };
        let satellites: BTreeSet<Satellite> =
            self.lanes.iter().flat_map(|lane| &lane.series).map(|s| s.satellite).collect();
        let mut rows = Vec::new();
        for satellite in satellites {
            let applied: Vec<_> = self.applied_code_biases.iter().filter(|bias| bias.satellite == satellite).collect();
            rows.extend(
                applied.iter().map(|b| row(satellite, Observable::Code(b.signal.0), b.span, Metres(b.bias_m), None)),
            );
            for &signal in self.signals.iter().filter(|signal| signal.band.system() == satellite.system) {
                let band = signal.band;
                if applied.iter().any(|bias| bias.signal.0.band == band) {
                    continue;
                }
                let estimated = self.code_biases.iter().find(|bias| (bias.satellite, bias.band) == (satellite, band));
                let bias = estimated
                    .map(|bias| (bias.value, Some(bias.sigma)))
                    .or((band.index() < 2).then_some((Metres(0.0), None)));
                rows.extend(bias.map(|(value, sigma)| row(satellite, Observable::Code(signal), days, value, sigma)));
            }
        }
        rows
    }
}
