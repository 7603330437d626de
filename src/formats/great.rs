//! The uncalibrated phase delays of the GREAT software, one file for each lane.

use super::log::Log;
use super::records::{LaneBiasFile, LaneBiasRow, PublishedLane};
use super::series::end_at_next_epoch;
use super::text::{Line, Lines, is_other_system};
use crate::gnss::{Cycles, Error, GpsTime, Satellite, Span};

/// The narrow lanes' spacing, for a file with only one epoch.
const INTERVAL_S: f64 = 30.0;

/// The lane that a file's first line names.
pub fn lane(line: Line) -> Option<PublishedLane> {
    match line.words_from(0).last().filter(|_| line.starts_with("% UPD generated"))?.to_ascii_uppercase().as_slice() {
        b"UPD_EWL" => Some(PublishedLane::ExtraWide),
        b"UPD_WL" => Some(PublishedLane::Wide),
        b"UPD_NL" => Some(PublishedLane::Narrow),
        _ => None,
    }
}

pub fn read(lines: &mut Lines, log: &mut Log) -> Result<LaneBiasFile, Error> {
    log.format = "GREAT UPD".into();
    let mut file = LaneBiasFile { name: log.name.clone(), ..LaneBiasFile::default() };
    let (mut current_lane, mut span, mut ended, mut rejected) = (None, Some(Span::ALWAYS), false, 0);
    while let Some(line) = lines.next() {
        if line.starts_with("%") {
            current_lane = lane(line).or(current_lane);
        } else if line.field(0, 11) == b"EPOCH-TIME" {
            let start = line.words_from(11).numbers().filter(|[mjd, _]| (44_000.0..90_000.0).contains(mjd));
            span = start
                .map(|[mjd, seconds]| GpsTime::from_mjd(mjd) + seconds)
                .map(|start| Span { start, end: start + INTERVAL_S });
        } else if line.starts_with("EOF") {
            ended = true;
        } else if line.starts_with("x") {
            rejected += 1;
        } else if !line.is_blank() && !is_other_system(line.columns(1, 4)) {
            let row = || {
                let [value, _sigma] = line.words_from(4).numbers().filter(|[value, _]| value.abs() < 1e3)?;
                let satellite = Satellite::from_bytes(line.columns(1, 4))?;
                Some(LaneBiasRow { satellite, lane: current_lane?, span: span?, value: Cycles(value) })
            };
            match row() {
                Some(row) => file.rows.push(row),
                None => log.skip(line),
            }
        }
    }
    if !ended {
        log.cut_off();
    }
    if rejected > 0 {
        log.note("biases-rejected", format!("rows left out because the file marks them as rejected: {rejected}."));
    }
    if span == Some(Span::ALWAYS) {
        log.note("biases-undated", "the file has no date, so it is taken to be of the observations' day.");
    }
    end_at_next_epoch(&mut file.rows);
    if file.rows.is_empty() { Err(log.nothing_usable("biases of Galileo, GPS, BeiDou or QZSS")) } else { Ok(file) }
}
