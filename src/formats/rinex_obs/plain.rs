//! The epochs of RINEX 2, 3 and 4 in their plain form.

use super::collector::{Collector, EpochLine, Value};
use super::header::Header;
use super::starts_header;
use crate::formats::log::Log;
use crate::formats::text::{Line, Lines};
use crate::gnss::{Error, Satellite};

/// A value of 14 columns, then the loss-of-lock and the signal-strength digit.
const FIELD_WIDTH: usize = 16;
const VALUE_WIDTH: usize = 14;
const RINEX2_LINE_WIDTH: usize = 80;
const RINEX2_SATELLITES_PER_LINE: usize = 12;

/// Reads up to the end of the file or the next header.
pub fn read(header: &mut Header, collector: &mut Collector, lines: &mut Lines, log: &mut Log) -> Result<(), Error> {
    let mut rinex2 = Rinex2Buffers::default();
    while let Some(line) = lines.next() {
        let Some(epoch) = EpochLine::parse(line, header) else {
            if starts_header(line) {
                lines.unread();
                break;
            } else if !line.is_blank() && line.labelled("COMMENT").is_none() {
                log.skip(line);
            }
            continue;
        };
        if epoch.is_event() {
            collector.event(epoch, header, lines, log);
            continue;
        }
        collector.begin_epoch(epoch, header);
        let whole = if header.is_rinex2() {
            lines.unread();
            rinex2.read(epoch, header, collector, lines, log)
        } else {
            read_rinex3(epoch, header, collector, lines, log)
        };
        match whole {
            None => log.cut_off(),
            // Flag 6 lists slips that the receiver has already repaired.
            Some(true) if epoch.flag != 6 => collector.end_epoch(header, log)?,
            Some(_) => {}
        }
    }
    Ok(())
}

/// Whether the epoch can be used; `None` if the file ends within it.
fn read_rinex3(
    epoch: EpochLine,
    header: &Header,
    collector: &mut Collector,
    lines: &mut Lines,
    log: &mut Log,
) -> Option<bool> {
    let mut remaining = epoch.count;
    while remaining > 0 {
        let line = lines.next().filter(|&line| !is_cut(line, 3))?;
        if line.starts_with(">") {
            log.skip_number(line.number - 1);
            lines.unread();
            break;
        }
        if !line.is_blank() {
            remaining -= 1;
            add(line.columns(0, 3), line, 3, header, collector, log);
        }
    }
    Some(true)
}

#[derive(Default)]
struct Rinex2Buffers {
    satellites: Vec<u8>,
    /// A satellite's lines, joined.
    values: Vec<u8>,
}

impl Rinex2Buffers {
    /// Whether the epoch can be used; `None` if the file ends within it.
    fn read(
        &mut self,
        epoch: EpochLine,
        header: &Header,
        collector: &mut Collector,
        lines: &mut Lines,
        log: &mut Log,
    ) -> Option<bool> {
        self.satellites.clear();
        for row in 1..=epoch.count.div_ceil(RINEX2_SATELLITES_PER_LINE).max(1) {
            self.satellites.extend_from_slice(lines.next()?.columns(32, 68));
            self.satellites.resize(3 * RINEX2_SATELLITES_PER_LINE * row, b' ');
        }
        let rows = (header.rinex2_types.len() * FIELD_WIDTH).div_ceil(RINEX2_LINE_WIDTH);
        let mut number = 0;
        for id in self.satellites.chunks(3).take(epoch.count) {
            self.values.clear();
            for row in 1..=rows {
                let line = lines.next().filter(|&line| !is_cut(line, 0))?;
                number = line.number;
                // Lines do not name their satellite, so one missing line spoils the epoch.
                if EpochLine::parse(line, header).is_some_and(|next| next.date.is_some()) {
                    log.skip_number(number - 1);
                    lines.unread();
                    return Some(false);
                }
                self.values.extend_from_slice(line.columns(0, RINEX2_LINE_WIDTH));
                self.values.resize(row * RINEX2_LINE_WIDTH, b' ');
            }
            add(id, Line { bytes: &self.values, number, terminated: true }, 0, header, collector, log);
        }
        // So does one line too many.
        while let Some(line) = lines.next() {
            if !line.is_blank() {
                let is_surplus = line.terminated && line.bytes.iter().all(|byte| b" -.0123456789".contains(byte));
                let is_surplus = is_surplus && EpochLine::parse(line, header).is_none();
                lines.unread();
                return Some(!is_surplus);
            }
        }
        Some(true)
    }
}

/// Whether the file ends within a value of this line.
fn is_cut(line: Line, first_column: usize) -> bool {
    let in_value = |length: usize| (1..VALUE_WIDTH).contains(&(length % FIELD_WIDTH));
    !line.terminated && line.bytes.len().checked_sub(first_column).is_none_or(in_value)
}

fn add(id: &[u8], line: Line, first_column: usize, header: &Header, collector: &mut Collector, log: &mut Log) {
    let Some(satellite) = Satellite::from_bytes(id).filter(|_| id[0] != b' ' || header.is_rinex2()) else {
        if !collector.pass_over(id) {
            log.skip(line);
        }
        return;
    };
    let mut damaged = false;
    collector.add(satellite, header, |index| -> Value {
        let start = first_column + index * FIELD_WIDTH;
        if line.field(start, start + VALUE_WIDTH).is_empty() {
            return None;
        }
        // A decimal point out of place means shifted columns, and so lost digits.
        let value =
            line.number(start, start + VALUE_WIDTH).filter(|&value| line.byte(start + 10) == b'.' || value == 0.0);
        let value = value.filter(|value| value.abs() < 1e10);
        damaged |= value.is_none();
        Some((value?, line.byte(start + VALUE_WIDTH)))
    });
    if damaged {
        log.skip(line);
    }
}
