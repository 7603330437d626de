//! An estimate as observable-specific biases, the form that solvers read.

use std::collections::{BTreeMap, BTreeSet};

use super::estimate::Estimate;
use super::lanes::Lane;
use super::station::{AppliedCodeBias, INTERVAL_S};
use crate::formats::bias_sinex;
use crate::formats::records::{BiasFile, BiasRow, Observable};
use crate::gnss::{Cycles, Error, Metres, Satellite, Signal, Span, System};

/// The agency code of Trilane's products.
const AGENCY: &str = "TRL";

fn row(satellite: Satellite, observable: Observable, span: Span, value: Metres, sigma: Option<Metres>) -> BiasRow {
    BiasRow { satellite, observable, relative_to: None, span, value, slope_m_s: 0.0, sigma }
}

impl Estimate {
    /// Phase rows for each interval, with the code rows that they assume.
    pub fn bias_file(&self, name: &str) -> Result<BiasFile, Error> {
        let (Some(basis), Some(_)) = (&self.basis, self.bands().next()) else {
            let message = "Only wide lanes were estimated, and phase biases also need the ionosphere-reduced lane. Add \
                           orbits and clocks, and at least half an hour of observations.";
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
            clock_pairs: System::FIXABLE
                .into_iter()
                .filter(|&system| rows.iter().any(|row| row.satellite.system == system))
                .map(|system| self.clock_pairs.of(system))
                .collect(),
            vehicles: Vec::new(),
            rows,
        })
    }

    /// The product as a Bias-SINEX file.
    pub fn bias_sinex(&self, comments: &[&str]) -> Result<String, Error> {
        let names: Vec<&str> = self.stations.iter().map(|fit| &*fit.station).collect();
        let stations = format!("Fractional cycle biases from float PPP at these stations: {}", names.join(" "));
        let scope = "The phase biases hold only with the code biases of this file, the clocks named below and the \
                     antenna model of APC_MODEL.";
        Ok(bias_sinex::write(&self.bias_file("")?, &[comments, &[&stations, scope]].concat()))
    }

    /// The code biases that were applied. Beyond the clock's pair, the estimate improves those that no product gave.
    fn code_rows(&self) -> Vec<BiasRow> {
        let code_row = |applied: &AppliedCodeBias| {
            let (satellite, signal) = (applied.satellite, applied.signal.0);
            self.lane(Lane::wide(self.clock_pairs.of(satellite.system)))?.of(satellite)?;
            let (mut value, mut sigma) = (Metres(applied.bias_m), None);
            if !applied.published && !self.clock_pairs.contains(signal.band) {
                let rest =
                    self.code_biases.iter().find(|bias| (bias.satellite, bias.band) == (satellite, signal.band))?;
                (value, sigma) = (value + rest.value, Some(rest.sigma));
            }
            Some(row(satellite, Observable::Code(signal), applied.span, value, sigma))
        };
        self.applied_code_biases.iter().filter_map(code_row).collect()
    }
}
