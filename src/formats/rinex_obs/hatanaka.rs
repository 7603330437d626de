//! The epochs of compact RINEX 1.0 and 3.0 (Hatanaka 2008, Bulletin of the GSI 55, 21-30).
//!
//! The `rinex` crate's kernels undo the differences. Only the columns in use go through them,
//! and no plain text is made on the way.

use rinex::hatanaka::{NumDiff, TextDiff};

use super::collector::{Collector, EpochLine, SATELLITE_SLOTS, slot};
use super::header::Header;
use super::starts_header;
use crate::formats::log::Log;
use crate::formats::text::{Line, Lines};
use crate::gnss::{Error, Satellite};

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
pub fn read(header: &mut Header, collector: &mut Collector, lines: &mut Lines, log: &mut Log) -> Result<(), Error> {
    let tracks = std::iter::repeat_with(Track::default).take(SATELLITE_SLOTS).collect();
    let mut decoder = Decoder { epoch_line: TextDiff::default(), satellites: vec![], tracks, epoch: 0 };
    let (mut previous, mut blank_lines, mut lost) = (None, 0, false);
    while let Some(line) = lines.next() {
        let number = line.number;
        if starts_header(line) {
            lines.unread();
            break;
        }
        if line.is_blank() {
            blank_lines += 1;
            continue;
        }
        let restarts = line.byte(0) == if header.is_rinex2() { b'&' } else { b'>' };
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
            decoder.read_epoch_line(line, restarts, header)
        };
        previous = epoch.as_ref().ok().copied();
        let outcome = match epoch {
            Ok(event) if event.flag > 1 => {
                collector.event(event, header, lines, log);
                continue;
            }
            Ok(_) if has_clock_line && lines.next().is_none() => Err(Failure::CutOff),
            Ok(epoch) => decoder.read_satellites(epoch, header, collector, lines),
            Err(failure) => Err(failure),
        };
        match outcome {
            Ok(()) => collector.end_epoch(header, log)?,
            Err(Failure::CutOff) => log.cut_off(),
            Err(Failure::Damaged(number)) => {
                lost = true;
                collector.interrupt();
                let consequence = "The epochs that build on it are lost; get a whole copy.";
                log.warn("hatanaka-damaged", format!("the compact data are damaged near line {number}. {consequence}"));
                log.skip_number(number);
            }
        }
    }
    Ok(())
}

impl Decoder {
    fn read_epoch_line(&mut self, line: Line, restarts: bool, header: &Header) -> Result<EpochLine, Failure> {
        if !line.terminated {
            return Err(Failure::CutOff);
        }
        if restarts {
            self.epoch_line.force_init("");
            self.epoch += 1;
        }
        let difference = ascii(line.bytes).ok_or(Failure::Damaged(line.number))?;
        let line = Line { bytes: self.epoch_line.decompress(difference).as_bytes(), ..line };
        let epoch = EpochLine::parse(line, header).ok_or(Failure::Damaged(line.number))?;
        let start = if header.is_rinex2() { 32 } else { 41 };
        self.satellites.clear();
        self.satellites.extend_from_slice(line.columns(start, start + 3 * epoch.count));
        let is_whole = epoch.flag > 1 || self.satellites.len() == 3 * epoch.count;
        if is_whole { Ok(epoch) } else { Err(Failure::Damaged(line.number)) }
    }

    fn read_satellites(
        &mut self,
        epoch: EpochLine,
        header: &Header,
        collector: &mut Collector,
        lines: &mut Lines,
    ) -> Result<(), Failure> {
        self.epoch += 1;
        collector.begin_epoch(epoch, header);
        for id in self.satellites.chunks(3) {
            let line = lines.next().ok_or(Failure::CutOff)?;
            let Some(satellite) = Satellite::from_bytes(id) else {
                collector.pass_over(id);
                continue;
            };
            let used = &header.layouts[satellite.system as usize].used;
            let last_field = || line.bytes.iter().filter(|&&byte| byte == b' ').count();
            if !line.terminated && used.iter().skip(last_field()).any(|&used| used) {
                return Err(Failure::CutOff);
            }
            let track = &mut self.tracks[slot(satellite)];
            if track.epoch + 1 != self.epoch || track.arcs.len() != used.len() {
                track.arcs.clear();
                track.arcs.resize(used.len(), None);
                track.flags.force_init("");
            }
            track.epoch = self.epoch;
            track.advance(line.bytes, used, header.is_rinex2()).ok_or(Failure::Damaged(line.number))?;
            let flags = Line { bytes: track.flags.decompress("").as_bytes(), ..line };
            collector.add(satellite, header, |index| {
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
            let length = rest.iter().position(|&byte| byte == b' ').unwrap_or(rest.len());
            let field = &rest[..length];
            rest = rest.get(length + 1..).unwrap_or_default();
            match field {
                _ if !used => {}
                [] => *arc = None,
                [order @ b'0'..=b'5', b'&', digits @ ..] => {
                    let value = signed(digits)?;
                    *arc = Some((NumDiff::new(value, (order - b'0') as usize), value));
                }
                _ => {
                    let (kernel, value) = arc.as_mut()?;
                    *value =
                        kernel.decompress(signed(field)?).ok().filter(|value| value.unsigned_abs() < 10u64.pow(13))?;
                }
            }
        }
        self.flags.decompress(ascii(rest)?);
        if blanks_clear_flags {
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

fn signed(field: &[u8]) -> Option<i64> {
    let (sign, digits) = field.strip_prefix(b"-").map_or((1, field), |digits| (-1, digits));
    if !(1..=15).contains(&digits.len()) {
        return None;
    }
    let append = |value: i64, digit: &u8| digit.is_ascii_digit().then(|| 10 * value + (digit - b'0') as i64);
    Some(sign * digits.iter().try_fold(0, append)?)
}
