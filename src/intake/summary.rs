//! What has been read and what is still missing, for `trilane inspect` and the page.

use std::collections::BTreeSet;

use serde::Serialize;

use super::describe::FileSummary;
use super::entry::{Entry, notices_of};
use super::quality::StationSummary;
use crate::formats::records::{Antenna, Content, Observable, Observations};
use crate::gnss::{GpsTime, Notice};

const SCHEMA: u32 = 1;

/// The inputs at a glance.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Summary {
    pub schema: u32,
    pub files: Vec<FileSummary>,
    pub stations: Vec<StationSummary>,
    /// Most important first.
    pub missing: Vec<Missing>,
    /// The calibrated receiver antennas, as in `TRM59800.00 NONE`.
    pub receiver_antennas: Vec<String>,
    pub warnings: Vec<Notice>,
}

/// A kind of input that a centimetre solution still needs.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Missing {
    /// `observations`, `orbits`, `clocks`, `biases` or `antennas`.
    pub kind: &'static str,
    /// Without it there is no solution at all.
    pub required: bool,
    pub message: String,
}

impl Summary {
    pub(super) fn new(entries: &[Entry], stations: &[Observations], notices: &[Notice]) -> Self {
        let receivers = antennas(entries).filter(|antenna| antenna.satellite.is_none());
        let receivers: BTreeSet<_> = receivers.map(|antenna| format!("{} {}", antenna.model, antenna.radome)).collect();
        Self {
            schema: SCHEMA,
            files: entries.iter().map(|entry| entry.summary.clone()).collect(),
            stations: stations.iter().map(StationSummary::of).collect(),
            missing: missing(entries, stations),
            receiver_antennas: receivers.into_iter().collect(),
            warnings: [&notices_of(entries), notices].concat(),
        }
    }
}

fn antennas(entries: &[Entry]) -> impl Iterator<Item = &Antenna> {
    entries.iter().flat_map(|entry| match &entry.content {
        Some(Content::Antennas(file)) => file.antennas.as_slice(),
        _ => &[],
    })
}

fn missing(entries: &[Entry], stations: &[Observations]) -> Vec<Missing> {
    let ends = stations
        .iter()
        .flat_map(|station| [station.epochs.first(), station.epochs.last()])
        .flatten()
        .map(|epoch| epoch.time);
    let observed = ends.clone().min().zip(ends.max());
    let is_of_the_time = |file: &FileSummary| match (observed, file.first.zip(file.last)) {
        // An ephemeris holds for some hours around its time.
        (Some((start, end)), Some((first, last))) if file.kind == "navigation" => {
            first - 14_400.0 <= end && start < last + 14_400.0
        }
        (Some((start, end)), Some((first, last))) => first <= end && start < last,
        _ => true,
    };
    let has = |test: &dyn Fn(&Content) -> bool| {
        entries.iter().any(|entry| is_of_the_time(&entry.summary) && entry.content.as_ref().is_some_and(test))
    };
    let day = observed.map_or(String::new(), |(start, _)| format!(" for {}", GpsTime::date(start)));
    let mut missing = vec![];
    let mut add = |kind, required, message: String| missing.push(Missing { kind, required, message });
    if stations.is_empty() {
        add("observations", true, "Your receiver's observations: a RINEX file or a raw log.".into());
    }
    if !has(&|content| matches!(content, Content::Orbits(_))) {
        let has_broadcast =
            has(&|content| matches!(content, Content::Navigation(file) if !file.ephemerides.is_empty()));
        let otherwise = if has_broadcast { " Broadcast ephemerides alone give decimetres to metres." } else { "" };
        add("orbits", !has_broadcast, format!("Precise orbits (SP3){day}.{otherwise}"));
    }
    if !has(&|content| matches!(content, Content::Clocks(..))) {
        add(
            "clocks",
            false,
            format!("Precise clocks (CLK){day}. The orbit file's sparser clocks converge more slowly."),
        );
    }
    if !has(&has_phase_biases) {
        add(
            "biases",
            false,
            format!("Phase biases (BIA){day}, from the centre of the clocks. Without them no ambiguity is fixed."),
        );
    }
    let is_calibrated = |model: &str| model.is_empty() || antennas(entries).any(|antenna| antenna.model == model);
    let unknown = stations.iter().flat_map(|station| &station.setups).find(|setup| !is_calibrated(&setup.model));
    let without = "Without it the height may be 10 cm off.";
    if antennas(entries).all(|antenna| antenna.satellite.is_none()) {
        add("antennas", false, format!("An antenna model (ANTEX, such as igs20.atx). {without}"));
    } else if let Some(setup) = unknown {
        add("antennas", false, format!("A calibration (ANTEX) of the antenna {}. {without}", setup.model));
    }
    missing
}

fn has_phase_biases(content: &Content) -> bool {
    match content {
        Content::Biases(file) => file.rows.iter().any(|row| matches!(row.observable, Observable::Phase(_))),
        Content::Clocks(_, lanes) => lanes.is_some(),
        content => matches!(content, Content::LaneBiases(_)),
    }
}
