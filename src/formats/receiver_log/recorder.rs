//! What the decoders of all logs share: the epoch being gathered, the site and the ephemerides.

use std::collections::{BTreeMap, BTreeSet};

use super::ephemerides::Ephemerides;
use super::lock::{Lock, LockWatch};
use crate::formats::log::Log;
use crate::formats::records::{NavigationFile, Reading, SatelliteId, Site, StrengthUnit};
use crate::formats::rinex_obs::antenna_parts;
use crate::formats::text::system_name;
use crate::formats::tracking::{Event, Sink};
use crate::gnss::{Error, GpsTime, Vec3};

pub struct Recorder<'a> {
    sink: &'a mut dyn Sink,
    /// Logs name their equipment now and then, so what they say first holds from their start.
    pub site: Site,
    pub ephemerides: Ephemerides,
    /// How many were left out for the sigma that the receiver gives them.
    pub noisy_phases: usize,
    locks: LockWatch,
    time: Option<GpsTime>,
    gathered: Vec<(SatelliteId, Reading)>,
    readings: Vec<Reading>,
    epochs: usize,
    /// By the system's letter.
    unused: BTreeMap<u8, BTreeSet<[u8; 2]>>,
    unknown_signals: usize,
}

impl<'a> Recorder<'a> {
    pub fn new(sink: &'a mut dyn Sink) -> Self {
        Self {
            sink,
            site: Site { strength_unit: StrengthUnit::DbHz, ..Site::default() },
            ephemerides: Ephemerides::default(),
            noisy_phases: 0,
            locks: LockWatch::default(),
            time: None,
            gathered: vec![],
            readings: vec![],
            epochs: 0,
            unused: BTreeMap::new(),
            unknown_signals: 0,
        }
    }

    pub fn has_epochs(&self) -> bool {
        self.epochs > 0 || !self.gathered.is_empty()
    }

    /// What is added from now on belongs to this time. Several messages may share one.
    pub fn move_to(&mut self, time: GpsTime, log: &mut Log) -> Result<(), Error> {
        /// No receiver tracks more signals, so a log that stays at one time is not gathered without end.
        const MAX_SIGNALS: usize = 4096;
        if self.time != Some(time) || self.gathered.len() > MAX_SIGNALS {
            self.end_epoch(log)?;
            self.time = Some(time);
            self.ephemerides.date(time);
        }
        Ok(())
    }

    /// Takes a signal, leaving out the values that no receiver can have measured.
    pub fn add(&mut self, satellite: SatelliteId, mut reading: Reading, lock: Option<Lock>) {
        let is_value = |value: &f64| (1e-3..1e9).contains(&value.abs());
        for value in [&mut reading.code_m, &mut reading.phase_cycles, &mut reading.doppler_hz, &mut reading.strength] {
            *value = value.filter(is_value);
        }
        if let Some((time, lock)) = self.time.zip(lock).filter(|_| reading.phase_cycles.is_some()) {
            reading.lock_lost |= self.locks.is_lost(satellite, reading.signal, time, lock);
        }
        if !self.sink.wants(satellite.letter(), reading.signal) {
            self.unused.entry(satellite.letter()).or_default().insert(reading.signal);
        }
        if reading.code_m.or(reading.phase_cycles).is_some() {
            self.gathered.push((satellite, reading));
        }
    }

    /// Counts a measurement whose satellite or signal has no name in RINEX.
    pub fn pass_over(&mut self) {
        self.unknown_signals += 1;
    }

    /// Takes a GLONASS satellite's frequency channel, if it is one that exists.
    pub fn set_channel(&mut self, satellite: SatelliteId, channel: i32) {
        let is_channel = satellite.letter() == b'R' && (-7..=6).contains(&channel);
        if is_channel && self.site.channels.insert(satellite, channel as i8) != Some(channel as i8) {
            self.sink.describe(&Site { channels: self.site.channels.clone(), ..Site::default() });
        }
    }

    /// The carrier of a RINEX band digit; `None` for GLONASS's first two while the channel is unknown.
    pub fn frequency_hz(&self, satellite: SatelliteId, digit: u8) -> Option<f64> {
        let channel = || self.site.channels.get(&satellite).map(|&channel| channel as f64);
        let megahertz = match (satellite.letter(), digit) {
            (b'R', b'1') => 1602.0 + 0.5625 * channel()?,
            (b'R', b'2') => 1246.0 + 0.4375 * channel()?,
            (b'R', b'3') => 1202.025,
            (b'R', b'4') => 1600.995,
            (b'R', b'6') => 1248.06,
            (b'C', b'2') => 1561.098,
            (b'C', b'6') => 1268.52,
            (_, b'1') => 1575.42,
            (_, b'2') => 1227.60,
            (_, b'5') => 1176.45,
            (_, b'6') => 1278.75,
            (_, b'7') => 1207.14,
            (_, b'8') => 1191.795,
            (_, b'9') => 2492.028,
            _ => return None,
        };
        Some(megahertz * 1e6)
    }

    pub fn set_antenna(&mut self, name: &str, log: &mut Log) {
        let (model, radome) = antenna_parts(name);
        let setup = &mut self.site.setup;
        if setup.model.is_empty() && model != "UNKNOWN" {
            (setup.model, setup.radome) = (model, radome);
        } else if !["", "UNKNOWN", &setup.model].contains(&&*model) {
            self.warn_of_change(log);
        }
    }

    pub fn set_antenna_offset(&mut self, offset_enu_m: Vec3, log: &mut Log) {
        if !self.site.has_antenna_height {
            (self.site.setup.offset_enu_m, self.site.has_antenna_height) = (offset_enu_m, true);
        } else if offset_enu_m != self.site.setup.offset_enu_m {
            self.warn_of_change(log);
        }
    }

    fn warn_of_change(&self, log: &mut Log) {
        let when = self.time.map_or(String::new(), |time| format!(" at {time}"));
        let advice = "The first holds throughout; solve the later part apart, and give its antenna and height.";
        log.warn("antenna-changed", format!("the log names another antenna or antenna height{when}. {advice}"));
    }

    /// No phase continues into the epoch that is being gathered.
    pub fn interrupt(&mut self, log: &mut Log) {
        if self.epochs > 0 {
            self.sink.event(Event::Interruption, log);
        }
    }

    pub fn mark(&mut self, time: GpsTime, log: &mut Log) {
        self.sink.event(Event::Mark(time), log);
    }

    fn end_epoch(&mut self, log: &mut Log) -> Result<(), Error> {
        let Some(time) = self.time.filter(|_| !self.gathered.is_empty()) else { return Ok(()) };
        self.epochs += 1;
        self.gathered.sort_by_key(|&(satellite, reading)| (satellite, reading.signal));
        self.gathered.dedup_by_key(|&mut (satellite, reading)| (satellite, reading.signal));
        self.sink.begin_epoch(time);
        for signals in self.gathered.chunk_by(|a, b| a.0 == b.0) {
            self.readings.clear();
            self.readings.extend(signals.iter().map(|&(_, reading)| reading));
            self.sink.add(signals[0].0, &self.readings);
        }
        self.gathered.clear();
        self.sink.end_epoch(log)
    }

    /// Gives the ephemerides. `advice` says how to get measurements, should there be none.
    pub fn finish(mut self, advice: &str, log: &mut Log) -> Result<NavigationFile, Error> {
        self.end_epoch(log)?;
        let Some(time) = self.time.filter(|_| self.epochs > 0) else {
            let message = format!("this {} log has no raw measurements. {advice}", log.format);
            return Err(log.error("raw-measurements-missing", message));
        };
        self.sink.describe_all(&self.site);
        let name = |(&letter, signals): (&u8, &BTreeSet<[u8; 2]>)| {
            let named = signals.iter().filter(|_| self.sink.wants_system(letter));
            named.fold(system_name(letter), |name, signal| format!("{name} {}", signal.escape_ascii()))
        };
        let mut names: Vec<_> = self.unused.iter().map(name).collect();
        names.extend(
            (self.unknown_signals > 0).then(|| format!("{} measurements of unknown signals", self.unknown_signals)),
        );
        log.left_out(&names);
        if self.noisy_phases > 0 {
            let count = self.noisy_phases;
            log.note(
                "phases-noisy",
                format!("{count} phases are left out, as the receiver itself rates them as poor."),
            );
        }
        Ok(self.ephemerides.finish(time, &log.name))
    }
}
