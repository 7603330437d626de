//! Gathers the chosen signals of each epoch into one record for each marker.

use std::collections::BTreeSet;

use super::choice::SignalChoice;
use super::sink::{Event, MAX_MARKS, Sink, warn_of_too_many_marks};
use super::strength::StrengthCensus;
use crate::formats::log::Log;
use crate::formats::records::{AntennaSetup, Epoch, Measurement, Observations, Reading, SatelliteId, Site};
use crate::formats::text::{system_name, usable_systems};
use crate::gnss::{Carrier, Error, GpsTime, System};

/// The most measurements (satellites x bands x epochs) in one file: twice a day of four systems at 1 Hz.
const MAX_MEASUREMENTS: usize = 30_000_000;
/// The most epochs in one file: a day at 20 Hz.
const MAX_EPOCHS: usize = 2_000_000;
/// The most markers that one file may visit.
const MAX_OCCUPATIONS: usize = 1000;
/// Masts are rarely higher above their marker; heights in millimetres and altitudes usually are.
const USUAL_HEIGHT_M: f64 = 30.0;

pub struct Collector {
    stations: Vec<Observations>,
    site: Site,
    site_changed: bool,
    /// The antenna height of each site that has had epochs.
    heights_m: Vec<Option<f64>>,
    /// Each with the number of stations that had begun by then.
    marks: Vec<(usize, GpsTime)>,
    choice: SignalChoice,
    strengths: StrengthCensus,
    time: GpsTime,
    measurements: Vec<Measurement>,
    interrupted: bool,
    has_moved: bool,
    measurement_count: usize,
    epoch_count: usize,
    other_systems: BTreeSet<u8>,
    has_usable_system: bool,
}

impl Sink for Collector {
    fn wants_system(&self, letter: u8) -> bool {
        System::from_letter(letter as char).is_some()
    }

    fn wants(&self, letter: u8, signal: [u8; 2]) -> bool {
        System::from_letter(letter as char).is_some_and(|system| self.choice.rank(system, signal).is_some())
    }

    fn describe(&mut self, site: &Site) {
        (self.site, self.site_changed) = (site.clone(), true);
    }

    fn describe_all(&mut self, site: &Site) {
        self.site = site.clone();
        self.heights_m = vec![height_m(site)];
        for station in &mut self.stations {
            let named = new_station(site, station.setups[0].from, std::mem::take(&mut station.files));
            *station = Observations { epochs: std::mem::take(&mut station.epochs), ..named };
        }
    }

    fn event(&mut self, event: Event, log: &mut Log) {
        match event {
            Event::Interruption => self.interrupted = true,
            Event::NewOccupation => self.interrupted |= !self.has_moved,
            Event::Mark(time) if self.marks.len() < MAX_MARKS => self.marks.push((self.stations.len(), time)),
            Event::Mark(_) => warn_of_too_many_marks(log),
            Event::StartOfMovement => {
                self.has_moved = true;
                log.warn("antenna-moved", "the file says that the antenna moves. Solve it in kinematic mode.");
            }
        }
    }

    fn begin_epoch(&mut self, time: GpsTime) {
        self.time = time;
        self.measurements.clear();
        self.choice.begin_epoch(time);
    }

    fn add(&mut self, id: SatelliteId, readings: &[Reading]) {
        let Some(satellite) = id.satellite() else {
            self.other_systems.insert(id.letter());
            return;
        };
        self.has_usable_system = true;
        let channel = if id.letter() == b'R' { self.site.channels.get(&id).copied() } else { Some(0) };
        self.choice.choose(satellite, readings, |mut measurement, strength| {
            if let Some(db_hz) = strength.and_then(|strength| self.strengths.count(strength)) {
                measurement.set_cn0(db_hz);
            }
            measurement.channel = channel.unwrap_or(Carrier::UNSTATED_CHANNEL);
            self.measurements.push(measurement);
        });
    }

    fn end_epoch(&mut self, log: &mut Log) -> Result<(), Error> {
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
        if std::mem::take(&mut self.site_changed) {
            self.follow_site(log);
        }
        self.measurements.sort_by_key(|measurement| (measurement.satellite, measurement.band));
        self.measurements.dedup_by_key(|measurement| (measurement.satellite, measurement.band));
        let interrupted = std::mem::take(&mut self.interrupted);
        if let Some(station) = self.stations.last_mut() {
            station.epochs.push(Epoch { time: self.time, interrupted, measurements: self.measurements.clone() });
        }
        Ok(())
    }
}

impl Collector {
    pub fn new() -> Self {
        Self {
            stations: vec![],
            site: Site::default(),
            site_changed: true,
            heights_m: vec![],
            marks: vec![],
            choice: SignalChoice::new(),
            strengths: StrengthCensus::default(),
            time: GpsTime::MIN,
            measurements: vec![],
            interrupted: false,
            has_moved: false,
            measurement_count: 0,
            epoch_count: 0,
            other_systems: BTreeSet::new(),
            has_usable_system: false,
        }
    }

    /// One record for each marker that the file visits, with the epochs in the file's order.
    pub fn finish(mut self, log: &mut Log) -> Result<Vec<Observations>, Error> {
        if self.stations.is_empty() && !self.other_systems.is_empty() && !self.has_usable_system {
            let found: Vec<_> = self.other_systems.iter().map(|&letter| system_name(letter)).collect();
            let cause = format!("the file has only {}, and no satellite of {}", found.join(" and "), usable_systems());
            return Err(log.error("no-usable-satellite", format!("{cause}. Record one of these systems.")));
        }
        if self.stations.is_empty() {
            if log.has("observation-types-missing") {
                let cause = format!("the header lists no observation types of {}.", usable_systems());
                return Err(log.error("no-usable-satellite", format!("{cause} Convert the receiver's log again.")));
            }
            return Err(log.nothing_usable("observations"));
        }
        self.heights_m.iter().for_each(|&height_m| check_height(height_m, log));
        for (stations, time) in self.marks {
            self.stations[stations.saturating_sub(1)].marks.push(time);
        }
        self.choice.alignment.apply(&mut self.stations, log);
        if !self.strengths.is_db_hz(self.site.strength_unit) {
            let epochs = self.stations.iter_mut().flat_map(|station| &mut station.epochs);
            epochs.flat_map(|epoch| &mut epoch.measurements).for_each(|measurement| measurement.set_cn0(0.0));
            log.note("signal-strengths-unused", "the signal strengths are left out, as they are not C/N0 in dB-Hz.");
        }
        Ok(self.stations)
    }

    fn follow_site(&mut self, log: &Log) {
        let site = &self.site;
        self.heights_m.push(height_m(site));
        let setup = AntennaSetup { from: self.time, ..site.setup.clone() };
        // The points of a stop-and-go survey are one trajectory.
        match self.stations.last_mut().filter(|station| station.marker_name == site.marker_name || self.has_moved) {
            Some(station) if station.setups.last().is_some_and(|last| last.is_like(&setup)) => {}
            Some(station) => station.setups.push(setup),
            None => self.stations.push(new_station(site, self.time, vec![log.name.clone()])),
        }
    }
}

fn new_station(site: &Site, from: GpsTime, files: Vec<String>) -> Observations {
    Observations {
        files,
        marker_name: site.marker_name.clone(),
        marker_number: site.marker_number.clone(),
        receiver_type: site.receiver_type.clone(),
        approximate_xyz_m: site.approximate_xyz_m,
        setups: vec![AntennaSetup { from, ..site.setup.clone() }],
        ..Observations::default()
    }
}

fn height_m(site: &Site) -> Option<f64> {
    site.has_antenna_height.then_some(site.setup.offset_enu_m.z)
}

fn check_height(height_m: Option<f64>, log: &mut Log) {
    match height_m {
        None => {
            let message = "the file gives no readable antenna height, so zero is used and the position is the \
                           antenna's. Give the antenna height to get the marker's.";
            log.warn("antenna-height-missing", message);
        }
        Some(height_m) if height_m.abs() > USUAL_HEIGHT_M => {
            let advice = "If that is in another unit, or an altitude, give the height above the marker in metres.";
            log.warn("antenna-height-unusual", format!("the file's antenna height is {height_m} m. {advice}"));
        }
        Some(_) => {}
    }
}
