//! Finds the messages with a right checksum in a stream, and counts what lies between them.

use std::io::{self, Read};

use crc::{CRC_16_XMODEM, CRC_24_LTE_A, Crc};

use super::bits::Fields;
use crate::formats::log::Log;
use crate::gnss::Error;

/// No message that is read is longer; a MeasEpoch of all systems has about 4,000 bytes.
const MAX_FRAME_BYTES: usize = 16_384;
const BUFFER_BYTES: usize = 8 * MAX_FRAME_BYTES;
/// RTCM's and Galileo's checksum, CRC-24Q.
pub static CRC_24: Crc<u32> = Crc::<u32>::new(&CRC_24_LTE_A);
static CRC_16: Crc<u16> = Crc::<u16>::new(&CRC_16_XMODEM);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Protocol {
    Ubx,
    Sbf,
    Rtcm,
}

impl Protocol {
    pub fn name(self) -> &'static str {
        ["u-blox UBX", "Septentrio SBF", "RTCM 3"][self as usize]
    }

    /// The protocol and the length of the frame that these bytes would begin.
    fn opening(bytes: &[u8]) -> Option<(Self, usize)> {
        let (protocol, length) = match *bytes {
            [0xb5, 0x62, ..] => (Self::Ubx, Fields(bytes).u16(4) as usize + 8),
            [b'$', b'@', ..] => (Self::Sbf, Some(Fields(bytes).u16(6) as usize).filter(|&length| length >= 8)?),
            [0xd3, high @ 0..4, low, ..] => (Self::Rtcm, u16::from_be_bytes([high, low]) as usize + 6),
            _ => return None,
        };
        (length <= MAX_FRAME_BYTES).then_some((protocol, length))
    }

    fn has_right_checksum(self, frame: &[u8]) -> bool {
        match self {
            Self::Ubx => {
                let (body, sums) = frame[2..].split_at(frame.len() - 4);
                let add = |[a, b]: [u8; 2], &byte| [a.wrapping_add(byte), b.wrapping_add(a).wrapping_add(byte)];
                body.iter().fold([0; 2], add) == sums
            }
            Self::Sbf => CRC_16.checksum(&frame[4..]) == Fields(frame).u16(2),
            Self::Rtcm => CRC_24.checksum(frame) == 0,
        }
    }
}

fn starts(bytes: &[u8]) -> impl Iterator<Item = usize> {
    memchr::memchr3_iter(0xb5, b'$', 0xd3, bytes)
}

/// Whether there is a whole message among these bytes. Chance gives one in about 4 billion bytes.
pub fn has_frame(bytes: &[u8]) -> bool {
    let is_frame = |rest: &[u8]| {
        let frame = Protocol::opening(rest).and_then(|(protocol, length)| Some((protocol, rest.get(..length)?)));
        frame.is_some_and(|(protocol, frame)| protocol.has_right_checksum(frame))
    };
    starts(bytes).any(|start| is_frame(&bytes[start..]))
}

pub struct Frames<'a> {
    source: &'a mut dyn Read,
    buffer: Vec<u8>,
    start: usize,
    exhausted: bool,
    interruption: Option<io::Error>,
    /// For each protocol.
    good: [usize; 3],
    /// Of the messages that failed, up to the last good one and since.
    damaged: usize,
    failed_since: usize,
    /// How many bytes the last failed message still claims; a false start within it is not another failure.
    claimed: usize,
    sentences: usize,
    skipped_bytes: u64,
    read_bytes: u64,
    failed_bytes: u64,
}

impl<'a> Frames<'a> {
    pub fn new(source: &'a mut dyn Read) -> Self {
        Self {
            source,
            buffer: Vec::with_capacity(BUFFER_BYTES),
            start: 0,
            exhausted: false,
            interruption: None,
            good: [0; 3],
            damaged: 0,
            failed_since: 0,
            claimed: 0,
            sentences: 0,
            skipped_bytes: 0,
            read_bytes: 0,
            failed_bytes: 0,
        }
    }

    /// The next whole message, from its first byte to its checksum.
    pub fn next(&mut self, log: &Log) -> Result<Option<(Protocol, &[u8])>, Error> {
        loop {
            if self.buffer.len() - self.start < MAX_FRAME_BYTES && !self.exhausted {
                self.fill();
            }
            let rest = &self.buffer[self.start..];
            if rest.is_empty() {
                return Ok(None);
            }
            match Protocol::opening(rest).filter(|&(_, length)| length <= rest.len()) {
                Some((protocol, length)) if protocol.has_right_checksum(&rest[..length]) => {
                    self.good[protocol as usize] += 1;
                    self.damaged += std::mem::take(&mut self.failed_since);
                    (self.start, self.claimed) = (self.start + length, 0);
                    return Ok(Some((protocol, &self.buffer[self.start - length..self.start])));
                }
                Some((protocol, length)) => {
                    if self.good[protocol as usize] > 0 && self.claimed == 0 {
                        (self.failed_since, self.claimed) = (self.failed_since + 1, length);
                    }
                    self.failed_bytes += length as u64;
                }
                None => self.sentences += usize::from(is_nmea(rest)),
            }
            // False starts that each claim a long message would take hours to check.
            if self.failed_bytes > 32 * self.read_bytes + (1 << 24) {
                return Err(log.error("file-damaged", "nearly every message has a wrong checksum. Get a new copy."));
            }
            let skipped = 1 + starts(&rest[1..]).next().unwrap_or(rest.len() - 1);
            self.start += skipped;
            self.claimed = self.claimed.saturating_sub(skipped);
            self.skipped_bytes += skipped as u64;
        }
    }

    fn fill(&mut self) {
        self.buffer.drain(..std::mem::take(&mut self.start));
        let before = self.buffer.len();
        let outcome = self.source.take((BUFFER_BYTES - before) as u64).read_to_end(&mut self.buffer);
        self.read_bytes += (self.buffer.len() - before) as u64;
        (self.exhausted, self.interruption) = (self.buffer.len() < BUFFER_BYTES, outcome.err());
    }

    pub fn commonest(&self) -> Option<Protocol> {
        let seen = [Protocol::Ubx, Protocol::Sbf, Protocol::Rtcm].into_iter().filter(|&of| self.good[of as usize] > 0);
        seen.max_by_key(|&protocol| self.good[protocol as usize])
    }

    /// Says what was skipped, and gives the error that ended the stream early.
    pub fn finish(self, log: &mut Log) -> Option<io::Error> {
        let Self { sentences, skipped_bytes, .. } = self;
        let (damaged, good) = (self.damaged + self.failed_since, self.good.iter().sum::<usize>());
        if damaged > 0 {
            let all = good + damaged;
            log.warn("messages-damaged", format!("{damaged} of {all} messages were skipped for a wrong checksum."));
        }
        if skipped_bytes > 0 {
            let among = if sentences > 0 { format!(", among them {sentences} NMEA sentences") } else { String::new() };
            log.note("log-bytes-skipped", format!("{skipped_bytes} bytes outside whole messages were skipped{among}."));
        }
        self.interruption
    }
}

fn is_nmea(bytes: &[u8]) -> bool {
    matches!(bytes, [b'$', name @ ..] if name.len() > 4 && name[..4].iter().all(u8::is_ascii_uppercase))
}
