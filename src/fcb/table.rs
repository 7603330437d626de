//! An estimate and its checks as tables of text, for the command line and the page alike.

use serde::Serialize;

use super::estimate::{Estimate, Residuals, Series};
use super::lanes::Lane;

/// A title and equally long rows, of which the first is the heading.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Table {
    pub title: String,
    pub rows: Vec<Vec<String>>,
}

fn percent(share: f64) -> String {
    format!("{:.1} %", 100.0 * share)
}

impl Table {
    pub fn new(title: impl Into<String>, heading: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> Self {
        let heading = heading.iter().map(|cell| cell.to_string()).collect();
        Self { title: title.into(), rows: [heading].into_iter().chain(rows).collect() }
    }

    /// A row for each lane, of what was compared with something outside the adjustment. `counted` names the things.
    pub fn of_misses(title: &str, counted: &str, misses: Vec<(Lane, Residuals)>) -> Self {
        let row = |(lane, Residuals { count, rms_cycles, within, .. }): (Lane, Residuals)| {
            vec![
                lane.to_string(),
                count.to_string(),
                format!("{rms_cycles:.3}"),
                percent(within[0]),
                percent(within[1]),
            ]
        };
        Self::new(title, &["Lane", counted, "RMS, cycles", "Within 0.15", "Within 0.25"], misses.into_iter().map(row))
    }
}

impl Estimate {
    /// How stable each lane and band is, and how well the stations fit.
    pub fn table(&self) -> Table {
        let row = |name: String, series: &[Series], fit: [String; 3]| {
            let stability = Series::stability_cycles(series).map(|[mean, most]| format!("{mean:.3} / {most:.3}"));
            [name, series.len().to_string(), stability.unwrap_or_default()].into_iter().chain(fit).collect()
        };
        let lanes = self.lanes.iter().map(|lane| {
            let datums = lane.datums.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ");
            let fit = [datums, format!("{:.3}", lane.residuals.rms_cycles), percent(lane.residuals.within[0])];
            row(lane.lane.to_string(), &lane.series, fit)
        });
        let bands = self.bands().map(|band| row(band.to_string(), &self.band_series(band), Default::default()));
        let (count, held) = (self.stations.len(), self.stations.iter().filter(|station| station.held).count());
        let title = format!(
            "FCBs in cycles. Stations: {count}, of which {held} held at a known position. Sets: {}",
            self.times.len()
        );
        let heading =
            ["Lane or band", "Satellites", "Std of a series, mean / largest", "Datum", "Residual RMS", "Within 0.15"];
        Table::new(title, &heading, lanes.chain(bands))
    }
}
