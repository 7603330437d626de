//! The epochs of RINEX 2, 3 and 4 in their plain form.

use super::body::Body;
use super::epoch_line::EpochLine;
use super::header::Header;
use super::layout::Value;
use crate::formats::log::Log;
use crate::formats::records::SatelliteId;
use crate::formats::text::{Line, Lines};
use crate::gnss::Error;

/// A value of 14 columns, then the loss-of-lock and the signal-strength digit.
const FIELD_WIDTH: usize = 16;
const VALUE_WIDTH: usize = 14;
const RINEX2_LINE_WIDTH: usize = 80;
const RINEX2_SATELLITES_PER_LINE: usize = 12;

/// Reads up to the end of the file or the next header.
pub fn read(body: &mut Body, lines: &mut Lines, log: &mut Log) -> Result<(), Error> {
    let mut rinex2 = Rinex2Buffers::default();
    while let Some(line) = lines.next() {
        let Some(epoch) = EpochLine::parse(line, body.is_rinex2()).filter(|_| !Header::is_line(line)) else {
            if Header::starts_at(line) {
                lines.unread();
                break;
            } else if !line.is_blank() && line.labelled("COMMENT").is_none() {
                log.skip(line);
            }
            continue;
        };
        if epoch.is_event() {
            body.event(epoch, lines, log);
            continue;
        }
        body.begin_epoch(epoch, log);
        let whole = if body.is_rinex2() {
            lines.unread();
            rinex2.read(epoch, body, lines, log)
        } else {
            read_rinex3(epoch, body, lines, log)
        };
        match whole {
            None => log.cut_off(),
            // Flag 6 lists slips that the receiver has already repaired.
            Some(true) if epoch.flag != 6 => body.end_epoch(log)?,
            Some(_) => {}
        }
    }
    Ok(())
}

/// Whether the epoch can be used; `None` if the file ends within it.
fn read_rinex3(epoch: EpochLine, body: &mut Body, lines: &mut Lines, log: &mut Log) -> Option<bool> {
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
            add(line.columns(0, 3), line, 3, body, log);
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
    fn read(&mut self, epoch: EpochLine, body: &mut Body, lines: &mut Lines, log: &mut Log) -> Option<bool> {
        self.satellites.clear();
        for row in 1..=epoch.count.div_ceil(RINEX2_SATELLITES_PER_LINE).max(1) {
            let line = lines.next()?;
            // A list that goes on in another line may or may not follow a misplaced first one.
            let first_letter = line.bytes.iter().position(u8::is_ascii_uppercase).filter(|_| line.byte(32) != b' ');
            let start = if row == 1 { epoch.end } else { first_letter.filter(|&at| at < 35).unwrap_or(epoch.end) };
            self.satellites.extend_from_slice(line.columns(start, start + 3 * RINEX2_SATELLITES_PER_LINE));
            self.satellites.resize(3 * RINEX2_SATELLITES_PER_LINE * row, b' ');
        }
        let rows = (body.header.rinex2_types.len() * FIELD_WIDTH).div_ceil(RINEX2_LINE_WIDTH);
        let mut number = 0;
        for (id, place) in self.satellites.chunks(3).zip(1..=epoch.count) {
            self.values.clear();
            for row in 1..=rows {
                let line = match lines.next() {
                    // Editors trim the blank lines at a file's end.
                    None if place == epoch.count && row > 1 => break,
                    line => line.filter(|&line| !is_cut(line, 0))?,
                };
                number = line.number;
                // Lines do not name their satellite, so one missing line spoils the epoch.
                if EpochLine::parse(line, true).is_some_and(|next| next.date.is_some()) {
                    log.skip_number(number - 1);
                    lines.unread();
                    return Some(false);
                }
                self.values.extend_from_slice(line.columns(0, RINEX2_LINE_WIDTH));
                self.values.resize(row * RINEX2_LINE_WIDTH, b' ');
            }
            add(id, Line { bytes: &self.values, number, terminated: true }, 0, body, log);
        }
        // So does one line too many.
        while let Some(line) = lines.next() {
            if !line.is_blank() {
                let is_surplus = line.terminated && line.bytes.iter().all(|byte| b" -.,0123456789".contains(byte));
                let is_surplus = is_surplus && EpochLine::parse(line, true).is_none();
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

fn add(id: &[u8], line: Line, first_column: usize, body: &mut Body, log: &mut Log) {
    let Some(satellite) = SatelliteId::from_bytes(id).filter(|_| id[0] != b' ' || body.is_rinex2()) else {
        return log.skip(line);
    };
    let mut damaged = false;
    body.add(satellite, |index| -> Value {
        let start = first_column + index * FIELD_WIDTH;
        let field = line.columns(start, start + VALUE_WIDTH);
        let digits = field.trim_ascii_start();
        if digits.is_empty() {
            return None;
        }
        // A decimal point out of place means shifted columns, and so lost digits.
        let is_in_place = matches!(field.get(10), Some(b'.' | b','));
        let value = thousandths(digits).filter(|_| is_in_place).or_else(|| {
            let value = line.number(start, start + VALUE_WIDTH)?;
            (value.abs() < 1e10 && (is_in_place || value == 0.0)).then_some(value)
        });
        damaged |= value.is_none();
        Some((value?, line.byte(start + VALUE_WIDTH)))
    });
    if damaged {
        log.skip(line);
    }
}

/// A value with three decimals, as nearly all are, without the work of a general number.
fn thousandths(field: &[u8]) -> Option<f64> {
    let (sign, field) = field.strip_prefix(b"-").map_or((1e3, field), |digits| (-1e3, digits));
    let (whole, &[b'.', a, b, c]) = field.split_last_chunk()? else { return None };
    let append = |value: i64, digit: &u8| digit.is_ascii_digit().then(|| 10 * value + (digit - b'0') as i64);
    Some([a, b, c].iter().try_fold(whole.iter().try_fold(0, append)?, append)? as f64 / sign)
}
