//! What the plain and the compact form share: the epochs and events under one header.

use super::epoch_line::EpochLine;
use super::header::Header;
use super::layout::{Layout, Value};
use crate::formats::log::Log;
use crate::formats::records::{Reading, SatelliteId};
use crate::formats::text::{Lines, system_name};
use crate::formats::tracking::{Event, Sink};
use crate::gnss::{Error, GpsTime};

pub struct Body<'a> {
    pub header: Header,
    sink: &'a mut dyn Sink,
    /// By the system's letter, from A on; made when its first satellite is seen.
    layouts: [Option<Layout>; 26],
    /// Likewise.
    seen: [bool; 26],
    readings: Vec<Reading>,
    time: GpsTime,
    last_time: Option<GpsTime>,
}

impl<'a> Body<'a> {
    pub fn new(header: Header, sink: &'a mut dyn Sink) -> Self {
        sink.describe(&header.site);
        let (layouts, time) = (Default::default(), GpsTime::MIN);
        Self { header, sink, layouts, seen: [false; 26], readings: vec![], time, last_time: None }
    }

    pub fn is_rinex2(&self) -> bool {
        self.header.is_rinex2()
    }

    /// Reads the header lines that follow an event.
    pub fn event(&mut self, event: EpochLine, lines: &mut Lines, log: &mut Log) {
        for _ in 0..event.count {
            let Some(line) = lines.next() else { break };
            let is_dated = EpochLine::parse(line, self.is_rinex2()).is_some_and(|epoch| epoch.date.is_some());
            if is_dated && !Header::is_line(line) {
                lines.unread();
                break;
            }
            self.header.apply(line, log);
        }
        if event.count > 0 {
            self.layouts = Default::default();
            self.sink.describe(&self.header.site);
        }
        match event.flag {
            2 => self.sink.event(Event::StartOfMovement, log),
            3 => self.sink.event(Event::NewOccupation, log),
            5 => {
                if let Some(date) = event.date {
                    self.sink.event(Event::Mark(self.header.time_scale.to_gps(date)), log);
                }
            }
            _ => {}
        }
    }

    pub fn begin_epoch(&mut self, epoch: EpochLine, log: &mut Log) {
        self.time = self.header.time_scale.to_gps(epoch.date.unwrap_or_default());
        self.sink.begin_epoch(self.time);
        if epoch.flag == 1 {
            self.interrupt(log);
        }
    }

    /// No phase continues across epochs that were lost, since their flags are lost too.
    pub fn interrupt(&mut self, log: &mut Log) {
        self.sink.event(Event::Interruption, log);
    }

    /// Of the satellite's system.
    pub fn layout(&mut self, satellite: SatelliteId) -> &Layout {
        layout(&mut self.layouts, &self.header, self.sink, satellite.letter())
    }

    pub fn add(&mut self, satellite: SatelliteId, value: impl FnMut(usize) -> Value) {
        self.seen[(satellite.letter() - b'A') as usize] = true;
        layout(&mut self.layouts, &self.header, self.sink, satellite.letter()).read(&mut self.readings, value);
        self.sink.add(satellite, &self.readings);
    }

    pub fn end_epoch(&mut self, log: &mut Log) -> Result<(), Error> {
        self.last_time = Some(self.time);
        self.sink.end_epoch(log)
    }

    /// Says what the header promised and the epochs did not keep, and what was left out.
    pub fn finish(mut self, log: &mut Log) {
        let promised = self.header.last_date.map(|date| self.header.time_scale.to_gps(date));
        // Headers often round the end up to the hour or day, past the last five-minute epoch.
        if let Some((promised, last)) = promised.zip(self.last_time).filter(|&(promised, last)| promised - last > 300.0)
        {
            let message = format!("the observations end at {last}, but the header says {promised}.");
            log.warn("observations-end-early", message);
        }
        let (mut systems, mut signals) = (vec![], vec![]);
        for letter in (b'A'..=b'Z').filter(|letter| self.seen[(letter - b'A') as usize]) {
            let (name, layout) = (system_name(letter), layout(&mut self.layouts, &self.header, self.sink, letter));
            if !self.sink.wants_system(letter) {
                systems.push(name);
            } else if layout.used.is_empty() {
                log.warn("observation-types-missing", format!("{name} is left out: the header lists no types for it."));
            } else if !layout.unused.is_empty() {
                signals.push(format!("{name} {}", layout.unused.join(" ")));
            }
        }
        log.left_out(&[systems, signals].concat());
    }
}

fn layout<'a>(layouts: &'a mut [Option<Layout>; 26], header: &Header, sink: &dyn Sink, letter: u8) -> &'a Layout {
    let made = &mut layouts[(letter - b'A') as usize];
    made.get_or_insert_with(|| Layout::new(header, letter, |signal| sink.wants(letter, signal)))
}
