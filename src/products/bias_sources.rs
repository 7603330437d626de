//! Every kind of published bias, turned into absolute biases per signal.

use std::collections::{BTreeMap, BTreeSet};

use super::mode_sets::unite_mode_sets;
use crate::formats::records::{
    BiasFile, BiasRow, Ephemeris, LaneBiasFile, LaneBiasRow, Observable, PublishedLane, Vehicle,
};
use crate::gnss::{Band, Cycles, GpsTime, Metres, SPEED_OF_LIGHT_M_S, Satellite, Signal, Span, System};

/// One product's absolute biases.
#[derive(Clone, Debug, Default)]
pub struct BiasSource {
    pub name: String,
    /// The centre whose clocks its phase biases belong to.
    pub clock_agency: String,
    /// The model whose per-band antenna offsets it was made with, if any.
    pub antenna_model: Option<String>,
    /// Made of broadcast group delays, which are coarse.
    pub broadcast: bool,
    /// The clock file that a product of Trilane's was made with.
    pub clock_file: Option<String>,
    /// The pairs of bands that it says the clocks refer to.
    pub clock_pairs: Vec<[Band; 2]>,
    pub vehicles: Vec<Vehicle>,
    /// Sorted by observable, then by time.
    rows: BTreeMap<Satellite, Vec<BiasRow>>,
}

/// The signal that clocks refer to on a band.
fn reference(band: Band) -> Signal {
    Signal { band, mode: band.modes()[0] }
}

fn row(satellite: Satellite, observable: Observable, span: Span, value: Metres) -> BiasRow {
    BiasRow { satellite, observable, relative_to: None, span, value, slope_m_s: 0.0, sigma: None }
}

impl BiasSource {
    fn new(name: String, all: impl IntoIterator<Item = BiasRow>) -> Self {
        let mut rows: BTreeMap<Satellite, Vec<BiasRow>> = BTreeMap::new();
        for row in all {
            rows.entry(row.satellite).or_default().push(row);
        }
        rows.values_mut().for_each(|rows| rows.sort_by_key(|row| (row.observable, row.span.start)));
        unite_mode_sets(&mut rows);
        Self { name, rows, ..Self::default() }
    }

    /// The absolute rows of a Bias-SINEX file.
    pub fn absolute(file: &BiasFile) -> Self {
        Self {
            clock_agency: file.clock_product.as_ref().map_or(&file.agency, |(agency, _)| agency).clone(),
            antenna_model: file.antenna_model.clone(),
            clock_pairs: file.clock_pairs.clone(),
            vehicles: file.vehicles.clone(),
            clock_file: file.clock_product.as_ref().map(|(_, name)| name.clone()),
            ..Self::new(file.name.clone(), file.rows.iter().filter(|row| row.relative_to.is_none()).copied())
        }
    }

    /// The relative rows of all files together, since CODE spreads one set over several files.
    pub fn relative(files: &[BiasFile]) -> Self {
        let files: Vec<_> = files.iter().filter(|file| file.rows.iter().any(|row| row.relative_to.is_some())).collect();
        let mut links: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for row in files.iter().flat_map(|file| &file.rows) {
            if let (Observable::Code(signal), Some(other)) = (row.observable, row.relative_to) {
                let own = links.entry((row.satellite, row.span.start, row.span.end)).or_default();
                own.extend([(signal, other, row.value.0), (other, signal, -row.value.0)]);
            }
        }
        let rows = links.into_iter().flat_map(|((satellite, start, end), links)| {
            let absolute = absolute_from_links(satellite.system, &links).into_iter();
            absolute.map(move |(signal, m)| row(satellite, Observable::Code(signal), Span { start, end }, Metres(m)))
        });
        Self {
            antenna_model: files.iter().find_map(|file| file.antenna_model.clone()),
            ..Self::new(files.iter().map(|file| file.name.as_str()).collect::<Vec<_>>().join(", "), rows)
        }
    }

    /// Lane products, with the code biases of the clock pair set to zero.
    pub fn lanes(files: &[&LaneBiasFile]) -> Self {
        let mut by_satellite: BTreeMap<Satellite, Vec<LaneBiasRow>> = BTreeMap::new();
        for row in files.iter().flat_map(|file| &file.rows).filter(|row| row.satellite.system != System::BeiDou) {
            by_satellite.entry(row.satellite).or_default().push(*row);
        }
        let integer_clocks = files.iter().all(|file| file.integer_clocks);
        let rows = by_satellite.values().flat_map(|lanes| bands_from_lanes(lanes, integer_clocks));
        Self {
            clock_agency: files.iter().find_map(|file| file.clock_agency.clone()).unwrap_or_default(),
            ..Self::new(files.iter().map(|file| file.name.as_str()).collect::<Vec<_>>().join(", "), rows)
        }
    }

    /// Broadcast group delays, averaged over each day to lessen their rounding.
    pub fn group_delays<'a>(ephemerides: impl Iterator<Item = &'a Ephemeris>) -> Self {
        let mut sums: BTreeMap<_, [f64; 3]> = BTreeMap::new();
        for ephemeris in ephemerides.filter(|e| e.inav || e.satellite.system != System::Galileo) {
            let sum = sums.entry((ephemeris.satellite, ephemeris.toe.start_of_day())).or_default();
            let [a, b] = ephemeris.group_delays_s.map(|delay| delay * SPEED_OF_LIGHT_M_S);
            *sum = [sum[0] + a, sum[1] + b, sum[2] + 1.0];
        }
        let rows = sums.into_iter().flat_map(|((satellite, start), [a, b, count])| {
            let (a, b) = (a / count, b / count);
            let factor = |index| satellite.system.band(index).map_or(0.0, Band::ionosphere_factor);
            let values = match satellite.system {
                System::Galileo => vec![a, factor(1) * a, a + (factor(2) - 1.0) * b],
                System::Gps | System::Qzss => vec![a, factor(1) * a],
                System::Glonass => Vec::new(),
                // TGD1 and TGD2 are relative to B3I.
                System::BeiDou => [a, 0.0, b].map(|delay| delay - a * factor(1) / (factor(1) - 1.0)).into(),
            };
            let span = Span { start, end: start + 86_400.0 };
            let code = move |(band, m)| row(satellite, Observable::Code(reference(band)), span, Metres(m));
            satellite.system.bands().zip(values).map(code)
        });
        Self { broadcast: true, ..Self::new("broadcast group delays".into(), rows) }
    }

    /// Whether any satellite has a phase bias on a band.
    pub fn has_phases_on(&self, band: Band) -> bool {
        let mut own =
            self.rows.iter().filter(|(satellite, _)| satellite.system == band.system()).flat_map(|entry| entry.1);
        own.any(|row| matches!(row.observable, Observable::Phase(signal) if signal.band == band))
    }

    /// The satellites of a system that have any bias.
    pub fn satellites(&self, system: System) -> impl Iterator<Item = Satellite> {
        self.rows.keys().copied().filter(move |own| own.system == system)
    }

    pub fn has_phases(&self) -> bool {
        self.rows.values().flatten().any(|row| matches!(row.observable, Observable::Phase(_)))
    }

    pub fn drop_phases(&mut self) {
        self.rows.values_mut().for_each(|rows| rows.retain(|row| matches!(row.observable, Observable::Code(_))));
    }

    /// From the first row's start to the last one's end; `None` without rows.
    pub fn span(&self) -> Option<Span> {
        let spans = self.rows.values().flatten().map(|row| row.span);
        spans.reduce(|a, b| Span { start: a.start.min(b.start), end: a.end.max(b.end) })
    }

    pub fn row(&self, satellite: Satellite, observable: Observable, time: GpsTime) -> Option<&BiasRow> {
        let rows = self.rows.get(&satellite)?;
        let after = rows.partition_point(|row| (row.observable, row.span.start) <= (observable, time));
        rows[..after].last().filter(|row| row.observable == observable && row.span.contains(time))
    }

    pub fn value_m(&self, satellite: Satellite, observable: Observable, time: GpsTime) -> Option<f64> {
        let row = self.row(satellite, observable, time)?;
        let reference = match (row.span.start > GpsTime::MIN, row.span.end < GpsTime::MAX) {
            (true, true) => row.span.start + 0.5 * (row.span.end - row.span.start),
            (true, false) => row.span.start,
            (false, true) => row.span.end,
            (false, false) => time,
        };
        Some(row.value.0 + row.slope_m_s * (time - reference))
    }

    /// The first time after `time` at which one of the satellite's biases may differ.
    pub fn next_change(&self, satellite: Satellite, time: GpsTime) -> GpsTime {
        let change = |row: &BiasRow| match row.span {
            span if span.start > time => span.start,
            span if span.end <= time => GpsTime::MAX,
            _ if row.slope_m_s != 0.0 => time,
            span => span.end,
        };
        self.rows.get(&satellite).into_iter().flatten().map(change).min().unwrap_or(GpsTime::MAX)
    }
}

/// Solves `bias(a) - bias(b) = value` for each set of linked signals, with the ionosphere-free combination of the
/// clock pair at zero.
fn absolute_from_links(system: System, links: &[(Signal, Signal, f64)]) -> BTreeMap<Signal, f64> {
    let [first, second] = system.clock_pair();
    let signals = |band: Band| band.modes().iter().map(move |&mode| Signal { band, mode });
    let linked: BTreeSet<Signal> = links.iter().map(|link| link.0).collect();
    let mut all = BTreeMap::new();
    for root in signals(first).filter(|root| linked.contains(root)) {
        if all.contains_key(&root) {
            continue;
        }
        let mut found = vec![(root, 0.0)];
        let mut next = 0;
        while let Some(&(known, value)) = found.get(next) {
            for &(signal, _, difference) in links.iter().filter(|link| link.1 == known) {
                if found.iter().all(|entry| entry.0 != signal) {
                    found.push((signal, value + difference));
                }
            }
            next += 1;
        }
        let partner = signals(second).find_map(|signal| found.iter().find(|entry| entry.0 == signal));
        let shift = partner.map_or(0.0, |entry| entry.1) / (second.ionosphere_factor() - 1.0);
        if partner.is_none() {
            all.entry(reference(second)).or_insert(0.0);
        }
        all.extend(found.into_iter().map(|(signal, value)| (signal, value + shift)));
    }
    all
}

/// With wide lane w and narrow lane n in cycles: u1 = n - f2 / (f1 - f2) w, u2 = u1 - w, u3 = u2 - extra-wide lane.
fn bands_from_lanes(lanes: &[LaneBiasRow], integer_clocks: bool) -> Vec<BiasRow> {
    let during = |lane, span: Span| lanes.iter().find(|row| row.lane == lane && row.span.contains(span.start));
    let leading = if integer_clocks { PublishedLane::Wide } else { PublishedLane::Narrow };
    let mut rows = Vec::new();
    for &LaneBiasRow { satellite, span, value, .. } in lanes.iter().filter(|row| row.lane == leading) {
        let Some(wide) = during(PublishedLane::Wide, span) else { continue };
        let pair = satellite.system.clock_pair();
        let [f1, f2] = pair.map(Band::frequency_hz);
        let first = (if integer_clocks { Cycles(0.0) } else { value }) - wide.value * (f2 / (f1 - f2));
        let second = first - wide.value;
        let third = during(PublishedLane::ExtraWide, span).map(|extra_wide| second - extra_wide.value);
        for (band, phase) in satellite.system.bands().zip([first, second].into_iter().chain(third)) {
            rows.push(row(satellite, Observable::Phase(reference(band)), span, band.metres(phase)));
        }
        rows.extend(pair.map(|band| row(satellite, Observable::Code(reference(band)), span, Metres(0.0))));
    }
    rows
}
