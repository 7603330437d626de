//! A station's observations in figures: span, completeness, signals and slips.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::days::{Day, days};
use super::describe::usual_interval_s;
use crate::formats::records::{Measurement, Observations};
use crate::gnss::{Band, GpsTime, MAX_BANDS, Satellite, Vec3};

/// A longer silence of a signal ends its pass, so what follows is no slip.
const MAX_GAP_S: f64 = 300.0;
/// Less than the 5.4 cm of one cycle on both GPS L1 and L2.
const JUMP_M: f64 = 0.05;
/// How far the ionosphere may bend away from a straight line.
const JUMP_GROWTH_M_S: f64 = 0.0005;

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct StationSummary {
    pub marker: String,
    pub files: Vec<String>,
    pub receiver: String,
    /// At the start; empty where the header has none.
    pub antenna: String,
    pub radome: String,
    pub antenna_height_m: f64,
    pub approximate_xyz_m: Option<[f64; 3]>,
    pub first: GpsTime,
    pub last: GpsTime,
    pub interval_s: Option<f64>,
    pub epochs: usize,
    /// The epochs there are over those that span and interval allow, 0 to 1.
    pub completeness: f64,
    pub gaps: usize,
    pub slips: usize,
    pub signals: Vec<BandSummary>,
    /// One, unless the marker was observed on several days.
    pub days: Vec<Day>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct BandSummary {
    pub system: &'static str,
    pub band: &'static str,
    /// The observation types in use, as in `C5Q`.
    pub types: BTreeSet<String>,
    pub satellites: usize,
    /// Those with both code and phase.
    pub observations: usize,
    /// `observations` over the epochs in which the band's satellites were tracked at all, 0 to 1.
    pub completeness: f64,
    /// Losses of lock within a pass that the receiver flagged, and jumps against the first band's phase.
    pub slips: usize,
}

/// One band of one satellite.
#[derive(Default)]
struct Track {
    /// A bit for each tracking mode of the code and of the phase.
    modes: [u128; 2],
    whole: usize,
    slips: usize,
    last_phase: Option<GpsTime>,
    /// The last two geometry-free phases since a slip, latest first.
    geometry_free_m: [Option<(GpsTime, f64)>; 2],
}

impl StationSummary {
    pub(super) fn of(station: &Observations) -> Self {
        let times = || station.epochs.iter().map(|epoch| epoch.time);
        let (first, last) = (times().next().unwrap_or_default(), times().next_back().unwrap_or_default());
        let interval_s = usual_interval_s(times());
        let step_s = interval_s.unwrap_or(f64::INFINITY);
        let setup = station.setups.first().cloned().unwrap_or_default();
        let signals = bands(station);
        Self {
            marker: station.marker_name.clone(),
            files: station.files.clone(),
            receiver: station.receiver_type.clone(),
            antenna: setup.model,
            radome: setup.radome,
            antenna_height_m: setup.offset_enu_m.z,
            approximate_xyz_m: station.approximate_xyz_m.map(Vec3::into),
            first,
            last,
            interval_s,
            epochs: station.epochs.len(),
            completeness: (station.epochs.len() as f64 / (((last - first) / step_s).round() + 1.0)).min(1.0),
            gaps: times().zip(times().skip(1)).filter(|&(earlier, later)| later - earlier > 1.5 * step_s).count(),
            slips: signals.iter().map(|band| band.slips).sum(),
            signals,
            days: days(station),
        }
    }
}

fn bands(station: &Observations) -> Vec<BandSummary> {
    let mut satellites = BTreeMap::<Satellite, (usize, [Track; MAX_BANDS])>::new();
    for epoch in &station.epochs {
        for measurements in epoch.measurements.chunk_by(|a, b| a.satellite == b.satellite) {
            let (epochs, tracks) = satellites.entry(measurements[0].satellite).or_default();
            *epochs += 1;
            for measurement in measurements {
                tracks[measurement.band.index()].add(epoch.time, measurement, &measurements[0]);
            }
        }
    }
    let mut bands = BTreeMap::<Band, (usize, BandSummary)>::new();
    for (satellite, (epochs, tracks)) in &satellites {
        for (band, track) in satellite.system.bands().zip(tracks).filter(|(_, track)| track.modes != [0; 2]) {
            let (possible, summary) = bands.entry(band).or_default();
            *possible += epochs;
            (summary.system, summary.band) = (satellite.system.name(), band.name());
            for (kind, modes) in ['C', 'L'].into_iter().zip(track.modes) {
                let used = band.modes().iter().filter(|&&mode| modes >> mode & 1 == 1);
                summary.types.extend(used.map(|&mode| format!("{kind}{}{}", band.rinex_digit() as char, mode as char)));
            }
            summary.satellites += 1;
            summary.observations += track.whole;
            summary.completeness = summary.observations as f64 / *possible as f64;
            summary.slips += track.slips;
        }
    }
    bands.into_values().map(|(_, summary)| summary).collect()
}

impl Track {
    fn add(&mut self, time: GpsTime, measurement: &Measurement, first_band: &Measurement) {
        if let Some((signal, _)) = measurement.code() {
            self.modes[0] |= 1 << (signal.mode % 128);
        }
        let Some((signal, phase)) = measurement.phase() else { return };
        self.modes[1] |= 1 << (signal.mode % 128);
        self.whole += measurement.code().is_some() as usize;
        let continues = self.last_phase.replace(time).is_some_and(|last| time - last <= MAX_GAP_S);
        let reference = first_band.phase().filter(|(first, _)| first.band.index() == 0 && first.band != signal.band);
        let now = reference
            .map(|(first, first_phase)| (time, (first.band.metres(first_phase) - signal.band.metres(phase)).0));
        let jumps = match (now, self.geometry_free_m) {
            (Some((_, value)), [Some((t1, v1)), Some((t0, v0))]) if !first_band.lock_lost => {
                let predicted = v1 + (v1 - v0) * (time - t1) / (t1 - t0);
                (value - predicted).abs() > JUMP_M.max(JUMP_GROWTH_M_S * (time - t1))
            }
            _ => false,
        };
        self.slips += (continues && (measurement.lock_lost || jumps)) as usize;
        let is_unbroken = continues && !(measurement.lock_lost || first_band.lock_lost || jumps);
        self.geometry_free_m = [now, self.geometry_free_m[0].filter(|_| is_unbroken)];
    }
}
