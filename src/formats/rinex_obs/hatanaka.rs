//! The epochs of compact RINEX 1.0 and 3.0 (Hatanaka 2008, Bulletin of the GSI 55, 21-30).
//!
//! The `rinex` crate's kernels undo the differences. Only the columns in use go through them,
//! and no plain text is made on the way.

use rinex::hatanaka::{NumDiff, TextDiff};

use super::body::Body;
use super::epoch_line::EpochLine;
use super::header::Header;
use crate::formats::log::Log;
use crate::formats::records::SatelliteId;
use crate::formats::text::{Line, Lines};
use crate::gnss::Error;

const MAX_ORDER: usize = 5;

/// What a satellite's next line is a difference from.
#[derive(Default)]
struct Track {
    /// The count of the epoch that it was last seen in.
    epoch: u64,
    /// For each observation type in use that has a value: its kernel and that value in thousandths.
    arcs: Vec<Option<(NumDiff<MAX_ORDER>, i64)>>,
    flags: TextDiff,
}

enum Failure {
    CutOff,
    Damaged(usize),
}

struct Decoder {
    epoch_line: TextDiff,
    satellites: Vec<u8>,
    tracks: Vec<Track>,
    epoch: u64,
}

/// Reads up to the end of the file or the next header.
pub fn read(body: &mut Body, lines: &mut Lines, log: &mut Log) -> Result<(), Error> {
    let tracks = std::iter::repeat_with(Track::default).take(SatelliteId::SLOTS).collect();
    let mut decoder = Decoder { epoch_line: TextDiff::default(), satellites: vec![], tracks, epoch: 0 };
    let (mut previous, mut blank_lines, mut lost) = (None, 0, false);
    while let Some(line) = lines.next() {
        let number = line.number;
        if Header::starts_at(line) {
            lines.unread();
            break;
        }
        if line.is_blank() {
            blank_lines += 1;
            continue;
        }
        let restarts = line.byte(0) == if body.is_rinex2() { b'&' } else { b'>' };
        // Version 3 reserves lines that begin with an ampersand.
        if !restarts && (lost || line.byte(0) == b'&') {
            continue;
        }
        // A repeated epoch differs in nothing, so its line is blank and this one holds data.
        let is_repeat = blank_lines > 0 && !restarts && line.byte(0) != b' ';
        let has_clock_line = !is_repeat || blank_lines == 1;
        (blank_lines, lost) = (0, false);
        let epoch = if is_repeat {
            lines.unread();
            previous.ok_or(Failure::Damaged(number))
        } else {
            decoder.read_epoch_line(line, restarts, body.is_rinex2())
        };
        previous = epoch.as_ref().ok().copied();
        let outcome = match epoch {
            Ok(event) if event.flag > 1 => {
                body.event(event, lines, log);
                continue;
            }
            Ok(_) if has_clock_line && lines.next().is_none() => Err(Failure::CutOff),
            Ok(epoch) => decoder.read_satellites(epoch, body, lines, log),
            Err(failure) => Err(failure),
        };
        match outcome {
            Ok(()) => body.end_epoch(log)?,
            Err(Failure::CutOff) => log.cut_off(),
            Err(Failure::Damaged(number)) => {
                lost = true;
                body.interrupt(log);
                let consequence = "The epochs that build on it are lost; get a whole copy.";
                log.warn("hatanaka-damaged", format!("the compact data are damaged near line {number}. {consequence}"));
                log.skip_number(number);
            }
        }
    }
    Ok(())
}

impl Decoder {
    fn read_epoch_line(&mut self, line: Line, restarts: bool, is_rinex2: bool) -> Result<EpochLine, Failure> {
        if !line.terminated {
            return Err(Failure::CutOff);
        }
        if restarts {
            self.epoch_line.force_init("");
            self.epoch += 1;
        }
        let difference = ascii(line.bytes).ok_or(Failure::Damaged(line.number))?;
        let line = Line { bytes: self.epoch_line.decompress(difference).as_bytes(), ..line };
        let epoch = EpochLine::parse(line, is_rinex2).ok_or(Failure::Damaged(line.number))?;
        let start = if is_rinex2 { 32 } else { 41 };
        self.satellites.clear();
        self.satellites.extend_from_slice(line.columns(start, start + 3 * epoch.count));
        let is_whole = epoch.flag > 1 || self.satellites.len() == 3 * epoch.count;
        if is_whole { Ok(epoch) } else { Err(Failure::Damaged(line.number)) }
    }

    fn read_satellites(
        &mut self,
        epoch: EpochLine,
        body: &mut Body,
        lines: &mut Lines,
        log: &mut Log,
    ) -> Result<(), Failure> {
        self.epoch += 1;
        body.begin_epoch(epoch, log);
        let is_rinex2 = body.is_rinex2();
        for id in self.satellites.chunks(3) {
            let line = lines.next().ok_or(Failure::CutOff)?;
            let Some(satellite) = SatelliteId::from_bytes(id) else { continue };
            let layout = body.layout(satellite);
            let used = &layout.used;
            let track = &mut self.tracks[satellite.slot()];
            if !used.contains(&true) {
                body.add(satellite, |_| None);
                continue;
            }
            let last_field = || line.bytes.iter().filter(|&&byte| byte == b' ').count();
            if !line.terminated && layout.measures_from(last_field()) {
                return Err(Failure::CutOff);
            }
            if track.epoch + 1 != self.epoch || track.arcs.len() != used.len() {
                track.arcs.clear();
                track.arcs.resize(used.len(), None);
                track.flags.force_init("");
            }
            track.epoch = self.epoch;
            track.advance(line.bytes, used, is_rinex2).ok_or(Failure::Damaged(line.number))?;
            let flags = Line { bytes: track.flags.decompress("").as_bytes(), ..line };
            body.add(satellite, |index| {
                track.arcs[index].as_ref().map(|(_, thousandths)| (*thousandths as f64 / 1e3, flags.byte(2 * index)))
            });
        }
        Ok(())
    }
}

impl Track {
    /// Applies a line: a field for each observation type, each followed by one blank, then the flags.
    fn advance(&mut self, mut rest: &[u8], used: &[bool], blanks_clear_flags: bool) -> Option<()> {
        for (arc, &used) in self.arcs.iter_mut().zip(used) {
            match rest {
                _ if !used => rest = &rest[rest.iter().position(|&byte| byte == b' ').unwrap_or(rest.len())..],
                [] | [b' ', ..] => *arc = None,
                [order @ b'0'..=b'5', b'&', digits @ ..] => {
                    let (order, value) = ((order - b'0') as usize, take_signed(digits, &mut rest)?);
                    *arc = Some((NumDiff::new(value, order), value));
                }
                _ => {
                    let (kernel, value) = arc.as_mut()?;
                    let sum = kernel.decompress(take_signed(rest, &mut rest)?).ok();
                    *value = sum.filter(|value| value.unsigned_abs() < 10u64.pow(13))?;
                }
            }
            rest = rest.get(1..).unwrap_or_default();
        }
        if !rest.is_empty() {
            self.flags.decompress(ascii(rest)?);
        }
        if blanks_clear_flags && self.arcs.iter().zip(used).any(|(arc, &used)| used && arc.is_none()) {
            let cleared: String = self.arcs.iter().map(|arc| if arc.is_none() { "&&" } else { "  " }).collect();
            self.flags.decompress(&cleared);
        }
        Some(())
    }
}

/// The text kernel indexes strings by byte, so it must see nothing but ASCII.
fn ascii(bytes: &[u8]) -> Option<&str> {
    std::str::from_utf8(bytes).ok().filter(|text| text.is_ascii())
}

/// The integer that `field` begins with, up to a blank or the end. `rest` becomes what follows it.
fn take_signed<'a>(field: &'a [u8], rest: &mut &'a [u8]) -> Option<i64> {
    let is_negative = field.first() == Some(&b'-');
    let digits = &field[usize::from(is_negative)..];
    let (mut value, mut count) = (0i64, 0);
    while let Some(digit) = digits.get(count).filter(|digit| digit.is_ascii_digit()) {
        value = value.wrapping_mul(10).wrapping_add((digit - b'0') as i64);
        count += 1;
    }
    *rest = &digits[count..];
    let is_whole = (1..=15).contains(&count) && matches!(rest, [] | [b' ', ..]);
    is_whole.then(|| if is_negative { -value } else { value })
}
