//! Keeps every signal of the epochs that are to be converted.

use std::collections::BTreeSet;

use super::sink::{Event, MAX_MARKS, Sink, warn_of_too_many_marks};
use crate::formats::log::Log;
use crate::formats::records::{AntennaSetup, Reading, SatelliteId, Site};
use crate::gnss::{Error, GpsTime, Span};

/// Two days of all systems at 1 Hz would be more, and 1.3 GB.
pub const MAX_SIGNALS: usize = 40_000_000;

/// Which epochs to keep.
#[derive(Clone, Copy, Debug)]
pub struct Sampling {
    pub span: Span,
    /// Keeps the first epoch at each whole multiple of it within a day.
    pub interval_s: Option<f64>,
}

/// A [`Reading`] in under half its size. Zero stands for a missing value, as in RINEX.
#[derive(Clone, Copy, Debug)]
pub struct TapedSignal {
    pub satellite: SatelliteId,
    pub signal: [u8; 2],
    pub lock_lost: bool,
    half_cycle: bool,
    strength: f32,
    doppler_hz: f32,
    pub code_m: f64,
    phase_cycles: f64,
}

impl TapedSignal {
    pub fn reading(&self) -> (SatelliteId, Reading) {
        let Self { satellite, signal, lock_lost, half_cycle, .. } = *self;
        let [code_m, phase_cycles, doppler_hz, strength] =
            [self.code_m, self.phase_cycles, self.doppler_hz.into(), self.strength.into()]
                .map(|value| (value != 0.0).then_some(value));
        (satellite, Reading { signal, code_m, phase_cycles, doppler_hz, strength, lock_lost, half_cycle })
    }
}

#[derive(Debug)]
pub struct TapedEpoch {
    pub time: GpsTime,
    pub interrupted: bool,
    pub signals: Vec<TapedSignal>,
}

/// One file's observations.
#[derive(Debug)]
pub struct Tape {
    pub name: String,
    /// Each holds from the time of its antenna's setup.
    pub sites: Vec<Site>,
    pub epochs: Vec<TapedEpoch>,
    pub marks: Vec<GpsTime>,
    pub signal_count: usize,
    sampling: Sampling,
    next_site: Option<Site>,
    time: GpsTime,
    gathered: Vec<TapedSignal>,
    /// What the epochs that are not kept say about the phases passes on to the next that is.
    interrupted: bool,
    lost: BTreeSet<(SatelliteId, [u8; 2])>,
    last_multiple: Option<GpsTime>,
}

impl Tape {
    pub fn new(name: &str, sampling: Sampling) -> Self {
        Self {
            name: name.into(),
            sites: vec![],
            epochs: vec![],
            marks: vec![],
            signal_count: 0,
            sampling,
            next_site: Some(Site::default()),
            time: GpsTime::MIN,
            gathered: vec![],
            interrupted: false,
            lost: BTreeSet::new(),
            last_multiple: None,
        }
    }

    fn keeps_epoch(&mut self) -> bool {
        /// Receivers that do not steer their clocks tag an epoch some milliseconds early.
        const EARLY_S: f64 = 0.025;
        /// Phones measure at any fraction of a second.
        const LATE_S: f64 = 1.0;
        let aimed = self.time + EARLY_S;
        let Some(interval_s) = self.sampling.interval_s else { return self.sampling.span.contains(aimed) };
        let multiple = aimed.start_of_day() + (aimed.seconds_of_day() / interval_s).floor() * interval_s;
        self.sampling.span.contains(aimed)
            && aimed - multiple < LATE_S
            && self.last_multiple.replace(multiple) != Some(multiple)
    }
}

impl Sink for Tape {
    fn wants_system(&self, letter: u8) -> bool {
        b"GRECJIS".contains(&letter)
    }

    fn wants(&self, letter: u8, _: [u8; 2]) -> bool {
        self.wants_system(letter)
    }

    fn describe(&mut self, site: &Site) {
        self.next_site = Some(site.clone());
    }

    fn describe_all(&mut self, site: &Site) {
        self.sites.truncate(1);
        for first in &mut self.sites {
            *first = Site { setup: AntennaSetup { from: first.setup.from, ..site.setup.clone() }, ..site.clone() };
        }
    }

    fn event(&mut self, event: Event, log: &mut Log) {
        match event {
            Event::Interruption | Event::NewOccupation => self.interrupted = true,
            Event::Mark(time) if !self.sampling.span.contains(time) => {}
            Event::Mark(time) if self.marks.len() < MAX_MARKS => self.marks.push(time),
            Event::Mark(_) => warn_of_too_many_marks(log),
            Event::StartOfMovement => {
                log.warn("antenna-moved", "the file says that the antenna moves; the converted one does not.")
            }
        }
    }

    fn begin_epoch(&mut self, time: GpsTime) {
        self.time = time;
        self.gathered.clear();
    }

    fn add(&mut self, satellite: SatelliteId, readings: &[Reading]) {
        self.gathered.extend(readings.iter().map(|reading| TapedSignal {
            satellite,
            signal: reading.signal,
            lock_lost: reading.lock_lost,
            half_cycle: reading.half_cycle,
            strength: reading.strength.unwrap_or(0.0) as f32,
            doppler_hz: reading.doppler_hz.unwrap_or(0.0) as f32,
            code_m: reading.code_m.unwrap_or(0.0),
            phase_cycles: reading.phase_cycles.unwrap_or(0.0),
        }));
    }

    fn end_epoch(&mut self, log: &mut Log) -> Result<(), Error> {
        if self.gathered.is_empty() || !self.keeps_epoch() {
            let flagged = self.gathered.iter().filter(|taped| taped.lock_lost);
            self.lost.extend(flagged.map(|taped| (taped.satellite, taped.signal)));
            return Ok(());
        }
        self.signal_count += self.gathered.len();
        if self.signal_count > MAX_SIGNALS {
            let message =
                format!("the file has over {MAX_SIGNALS} signals. Convert a shorter time, or at a longer interval.");
            return Err(log.error("input-too-large", message));
        }
        for taped in self.gathered.iter_mut().filter(|taped| taped.phase_cycles != 0.0) {
            taped.lock_lost |= self.lost.remove(&(taped.satellite, taped.signal));
        }
        if let Some(mut site) = self.next_site.take() {
            site.setup.from = self.time;
            self.sites.push(site);
        }
        let interrupted = std::mem::take(&mut self.interrupted);
        self.epochs.push(TapedEpoch { time: self.time, interrupted, signals: self.gathered.clone() });
        Ok(())
    }
}
