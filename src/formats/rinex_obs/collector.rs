//! Turns the values of each epoch into records, whatever syntax they came in.

use std::collections::BTreeSet;

use super::alignment::Alignment;
use super::header::{Column, Header};
use crate::formats::log::Log;
use crate::formats::records::{AntennaSetup, Epoch, Measurement, Observations};
use crate::formats::text::{Line, Lines, Words, integer, is_other_system};
use crate::gnss::{Cycles, Error, GpsTime, MAX_BANDS, Metres, Satellite, System};

/// The most measurements (satellites x bands x epochs) in one file: twice a day of four systems at 1 Hz.
pub const MAX_MEASUREMENTS: usize = 30_000_000;
/// The most epochs in one file: a day at 20 Hz.
pub const MAX_EPOCHS: usize = 2_000_000;
/// The most markers that one file may visit.
const MAX_OCCUPATIONS: usize = 1000;
/// Two-digit PRNs of four systems.
pub const SATELLITE_SLOTS: usize = 400;
/// A change of tracking mode costs the ambiguity, so a short dropout is not bridged by a lesser mode.
const PHASE_MODE_HOLD_S: f64 = 120.0;

pub fn slot(satellite: Satellite) -> usize {
    satellite.system as usize * 100 + satellite.prn as usize
}

/// The line that opens an epoch or an event.
#[derive(Clone, Copy, Debug)]
pub struct EpochLine {
    /// Events may have none.
    pub date: Option<GpsTime>,
    pub flag: u8,
    /// Of satellites, or of an event's lines.
    pub count: usize,
}

impl EpochLine {
    pub fn parse(line: Line, header: &Header) -> Option<Self> {
        let (lead, flag_column) = if header.is_rinex2() { (&b" &"[..], 28) } else { (&b">"[..], 31) };
        if !lead.contains(&line.byte(0)) || line.byte(flag_column - 1) != b' ' {
            return None;
        }
        let flag = integer(&[line.byte(flag_column)]).filter(|&flag| flag <= 6)? as u8;
        let count = line.field(flag_column + 1, flag_column + 4);
        let count = if count.is_empty() && flag > 1 { 0 } else { integer(count)? as usize };
        let date_field = line.field(1, flag_column);
        let date = Words(date_field).time();
        let is_undated_event = (2..=5).contains(&flag) && date_field.iter().all(|byte| b"0 .".contains(byte));
        (date.is_some() || is_undated_event).then_some(Self { date, flag, count })
    }

    pub fn is_event(self) -> bool {
        (2..=5).contains(&self.flag)
    }
}

/// An observation as the file has it, with its loss-of-lock character.
pub type Value = Option<(f64, u8)>;

pub struct Collector {
    stations: Vec<Observations>,
    measurements: Vec<Measurement>,
    /// For each satellite and band, the rank of the phase mode in use and when it was last seen.
    phase_modes: Vec<[Option<(usize, GpsTime)>; MAX_BANDS]>,
    alignment: Alignment,
    time: GpsTime,
    interrupted: bool,
    header_changed: bool,
    has_moved: bool,
    measurement_count: usize,
    epoch_count: usize,
    other_systems: BTreeSet<u8>,
    seen: [bool; 4],
}

impl Collector {
    pub fn new() -> Self {
        Self {
            stations: vec![],
            measurements: vec![],
            phase_modes: vec![[None; MAX_BANDS]; SATELLITE_SLOTS],
            alignment: Alignment::default(),
            time: GpsTime::MIN,
            interrupted: false,
            header_changed: true,
            has_moved: false,
            measurement_count: 0,
            epoch_count: 0,
            other_systems: BTreeSet::new(),
            seen: [false; 4],
        }
    }

    /// Reads the header lines that follow an event.
    pub fn event(&mut self, event: EpochLine, header: &mut Header, lines: &mut Lines, log: &mut Log) {
        for _ in 0..event.count {
            let Some(line) = lines.next() else { break };
            if EpochLine::parse(line, header).is_some_and(|epoch| epoch.date.is_some())
                && line.labelled("COMMENT").is_none()
            {
                lines.unread();
                break;
            }
            header.apply(line, log);
        }
        if event.count > 0 {
            header.lay_out();
            self.header_changed = true;
        }
        if event.flag == 2 {
            self.has_moved = true;
            log.warn("antenna-moved", "the file says that the antenna moves. Solve it in kinematic mode.");
        }
        self.interrupted |= event.flag == 3 && !self.has_moved;
    }

    pub fn begin_epoch(&mut self, epoch: EpochLine, header: &Header) {
        self.measurements.clear();
        self.time = header.time_scale.to_gps(epoch.date.unwrap_or_default());
        self.interrupted |= epoch.flag == 1;
    }

    /// No phase continues across epochs that were lost, since their flags are lost too.
    pub fn interrupt(&mut self) {
        self.interrupted = true;
    }

    /// Records a satellite that cannot be used; false if `id` is no satellite at all.
    pub fn pass_over(&mut self, id: &[u8]) -> bool {
        let is_other = is_other_system(id);
        if is_other {
            self.other_systems.insert(id[0]);
        }
        is_other
    }

    /// Takes the best code and phase of each band; `value` is asked only for the columns needed.
    pub fn add(&mut self, satellite: Satellite, header: &Header, mut value: impl FnMut(usize) -> Value) {
        self.seen[satellite.system as usize] = true;
        // A sample of the epochs is enough, and spares reading the lesser modes.
        let compares_modes = self.epoch_count < 10 || self.epoch_count.is_multiple_of(50);
        let mut best = |columns: &[Column]| {
            columns.iter().find_map(|&column| {
                let (value, flag) = value(column.index).filter(|&(value, _)| value != 0.0)?;
                Some((column, value / column.scale_factor, if flag.is_ascii_digit() { flag - b'0' } else { 0 }))
            })
        };
        for columns in &header.layouts[satellite.system as usize].bands {
            let mut measurement = Measurement::new(satellite, columns.band);
            if let Some((column, code, _)) = best(&columns.codes) {
                measurement.set_code(column.mode, Metres(code));
            }
            if let Some((column, phase, flags)) = best(&columns.phases) {
                for lesser in columns.phases.iter().filter(|lesser| compares_modes && lesser.rank > column.rank) {
                    if let Some((_, lesser_phase, _)) = best(&[*lesser]) {
                        self.alignment.compare(columns.band, (column.rank, phase), (lesser.rank, lesser_phase));
                    }
                }
                let in_use = &mut self.phase_modes[slot(satellite)][columns.band.index()];
                let recent = in_use.filter(|&(_, seen)| (self.time - seen).abs() <= PHASE_MODE_HOLD_S);
                if recent.is_none_or(|(rank, _)| column.rank <= rank) {
                    let squared =
                        satellite.system == System::Gps && header.squared.get(columns.band.index()) == Some(&true);
                    measurement.set_phase(column.mode, Cycles(phase));
                    measurement.lock_lost = flags & 1 != 0;
                    measurement.half_cycle = (flags & 2 != 0) != squared;
                    *in_use = Some((column.rank, self.time));
                }
            }
            if measurement.code().is_some() || measurement.phase().is_some() {
                self.measurements.push(measurement);
            }
        }
    }

    pub fn end_epoch(&mut self, header: &Header, log: &mut Log) -> Result<(), Error> {
        if self.measurements.is_empty() {
            return Ok(());
        }
        self.measurement_count += self.measurements.len();
        self.epoch_count += 1;
        if self.measurement_count > MAX_MEASUREMENTS
            || self.epoch_count > MAX_EPOCHS
            || self.stations.len() > MAX_OCCUPATIONS
        {
            let limits = format!("{MAX_EPOCHS} epochs, {MAX_MEASUREMENTS} measurements or {MAX_OCCUPATIONS} markers");
            return Err(log.error("input-too-large", format!("the file has over {limits}. Split it or thin it out.")));
        }
        if std::mem::take(&mut self.header_changed) {
            self.follow_header(header, log);
        }
        self.measurements.sort_by_key(|measurement| (measurement.satellite, measurement.band));
        self.measurements.dedup_by_key(|measurement| (measurement.satellite, measurement.band));
        let interrupted = std::mem::take(&mut self.interrupted);
        if let Some(station) = self.stations.last_mut() {
            station.epochs.push(Epoch { time: self.time, interrupted, measurements: self.measurements.clone() });
        }
        Ok(())
    }

    fn follow_header(&mut self, header: &Header, log: &Log) {
        let setup = AntennaSetup { from: self.time, ..header.setup.clone() };
        // The points of a stop-and-go survey are one trajectory.
        match self.stations.last_mut().filter(|station| station.marker_name == header.marker_name || self.has_moved) {
            Some(station) if station.setups.last().is_some_and(|last| last.is_like(&setup)) => {}
            Some(station) => station.setups.push(setup),
            None => self.stations.push(Observations {
                files: vec![log.name.clone()],
                marker_name: header.marker_name.clone(),
                marker_number: header.marker_number.clone(),
                receiver_type: header.receiver_type.clone(),
                approximate_xyz_m: header.approximate_xyz_m,
                setups: vec![setup],
                epochs: vec![],
            }),
        }
    }

    /// Closes the part of the file that one header describes.
    pub fn end_part(&mut self, header: &Header, log: &mut Log) {
        self.header_changed = true;
        let promised = header.last_date.map(|date| header.time_scale.to_gps(date));
        // Headers often round the end up to the hour or day, past the last five-minute epoch.
        if let Some(promised) = promised.filter(|&promised| self.epoch_count > 0 && promised - self.time > 300.0) {
            let message = format!("the observations end at {}, but the header says {promised}.", self.time);
            log.warn("observations-end-early", message);
        }
        let mut unused: Vec<String> = self.other_systems.iter().map(|&letter| other_system_name(letter)).collect();
        for system in System::ALL.into_iter().filter(|&system| self.seen[system as usize]) {
            let layout = &header.layouts[system as usize];
            if layout.used.is_empty() {
                log.warn(
                    "observation-types-missing",
                    format!("{system} is left out: the header lists no types for it."),
                );
            } else if !layout.unused.is_empty() {
                unused.push(format!("{system} {}", layout.unused.join(" ")));
            }
        }
        if !unused.is_empty() {
            log.note("signals-unused", format!("left out, as Trilane does not use them: {}.", unused.join(", ")));
        }
    }

    pub fn finish(mut self, log: &mut Log) -> Result<Vec<Observations>, Error> {
        self.alignment.apply(&mut self.stations, log);
        if self.stations.is_empty() && !self.other_systems.is_empty() && !self.seen.contains(&true) {
            let message = "the file has no satellite of Galileo, GPS, BeiDou or QZSS. Record one of these systems.";
            return Err(log.error("no-usable-satellite", message));
        }
        if self.stations.is_empty() { Err(log.nothing_usable("observations")) } else { Ok(self.stations) }
    }
}

fn other_system_name(letter: u8) -> String {
    match letter {
        b'R' => "GLONASS".into(),
        b'S' => "SBAS".into(),
        b'I' => "NavIC".into(),
        _ => format!("system {}", letter as char),
    }
}
