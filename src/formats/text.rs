//! Lines and fields of text files, read from a stream in bounded memory.

use std::io::{self, Read};

use crate::gnss::{GpsTime, System};

/// The longest line that is read. A RINEX line with 100 observation types has 1,603 bytes.
pub const MAX_LINE_BYTES: usize = 16_384;
const BUFFER_BYTES: usize = 8 * MAX_LINE_BYTES;

/// Why the lines ended before the file did.
#[derive(Debug)]
pub enum Interruption {
    LongLine(usize),
    Io(io::Error),
}

/// The lines of a stream, whatever their line ends.
pub struct Lines<'a> {
    source: &'a mut dyn Read,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    previous_start: usize,
    number: usize,
    line_end: Option<u8>,
    /// A transfer has put a blank line after every line, which must not pass for one of the file's own.
    double_spaced: bool,
    spacer_is_due: bool,
    exhausted: bool,
    interruption: Option<Interruption>,
}

impl<'a> Lines<'a> {
    pub fn new(source: &'a mut dyn Read) -> Self {
        Self {
            source,
            buffer: vec![0; BUFFER_BYTES],
            start: 0,
            end: 0,
            previous_start: 0,
            number: 0,
            line_end: None,
            double_spaced: false,
            spacer_is_due: false,
            exhausted: false,
            interruption: None,
        }
    }

    /// The next line, without the blanks and control characters at its end.
    pub fn next(&mut self) -> Option<Line<'_>> {
        if std::mem::take(&mut self.spacer_is_due) && !self.next_in_file()?.is_blank() {
            self.unread();
        }
        if self.line_end.is_none() {
            self.fill();
        }
        self.spacer_is_due = self.double_spaced;
        self.next_in_file()
    }

    fn next_in_file(&mut self) -> Option<Line<'_>> {
        let (length, terminated) = loop {
            let pending = &self.buffer[self.start..self.end];
            match self.line_end.and_then(|end| memchr::memchr(end, pending)) {
                Some(length) => break (length, true),
                None if self.exhausted || pending.len() > MAX_LINE_BYTES => break (pending.len(), false),
                None => self.fill(),
            }
        };
        let bytes = &self.buffer[self.start..self.start + length];
        if length > MAX_LINE_BYTES {
            // Zeros are what a file holds where a download or a recording stopped.
            self.interruption = Some(match bytes.ends_with(&[0; 80]) {
                true => Interruption::Io(io::ErrorKind::UnexpectedEof.into()),
                false => Interruption::LongLine(self.number + 1),
            });
            (self.start, self.exhausted) = (self.end, true);
            return None;
        }
        let bytes = &bytes[..bytes.iter().rposition(|&byte| byte > b' ').map_or(0, |last| last + 1)];
        self.previous_start = self.start;
        self.start += length + terminated as usize;
        self.number += 1;
        // Where the source broke off, so did its last line.
        let is_line = terminated || !(bytes.is_empty() || self.interruption.is_some());
        is_line.then_some(Line { bytes, number: self.number, terminated })
    }

    /// Makes [`Self::next`] give the line that it just gave once more.
    pub fn unread(&mut self) {
        self.start = self.previous_start;
        self.number -= 1;
        self.spacer_is_due = false;
    }

    /// Reads to the end, where a container checks its sum.
    pub fn finish(mut self) -> Option<Interruption> {
        while self.next().is_some() {}
        self.interruption
    }

    fn fill(&mut self) {
        self.buffer.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        while self.end <= MAX_LINE_BYTES && !self.exhausted {
            match self.source.read(&mut self.buffer[self.end..]) {
                Ok(0) => self.exhausted = true,
                Ok(count) => self.end += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => (self.exhausted, self.interruption) = (true, Some(Interruption::Io(error))),
            }
        }
        self.end = with_plain_blanks(&mut self.buffer[..self.end]).len();
        if self.line_end.is_none() {
            let head = self.buffer[..self.end].trim_ascii_start();
            let line_end = if head.contains(&b'\n') { b'\n' } else { b'\r' };
            let blanks = head.split(|&byte| byte == line_end).map(|line| line.trim_ascii().is_empty());
            self.double_spaced = blanks.take(8).eq([false, true].repeat(4));
            self.line_end = Some(line_end);
        }
    }
}

/// Turns UTF-8's no-break spaces, which text from a mail or a web page has, into blanks of one column.
pub fn with_plain_blanks(bytes: &mut [u8]) -> &[u8] {
    let Some(first) = memchr::memmem::find(bytes, "\u{a0}".as_bytes()) else { return bytes };
    let (mut from, mut to) = (first, first);
    while from < bytes.len() {
        let is_space = bytes[from..].starts_with("\u{a0}".as_bytes());
        bytes[to] = if is_space { b' ' } else { bytes[from] };
        (from, to) = (from + 1 + usize::from(is_space), to + 1);
    }
    &bytes[..to]
}

/// One line of a file.
#[derive(Clone, Copy, Debug)]
pub struct Line<'a> {
    pub bytes: &'a [u8],
    /// Counted from 1.
    pub number: usize,
    /// A line end followed. Without one, the line may be cut off.
    pub terminated: bool,
}

impl<'a> Line<'a> {
    pub fn is_blank(self) -> bool {
        self.bytes.is_empty()
    }

    pub fn starts_with(self, prefix: &str) -> bool {
        self.bytes.starts_with(prefix.as_bytes())
    }

    /// A blank beyond the line's end.
    pub fn byte(self, column: usize) -> u8 {
        self.bytes.get(column).copied().unwrap_or(b' ')
    }

    /// Columns are counted from 0, and `end` is exclusive.
    pub fn columns(self, start: usize, end: usize) -> &'a [u8] {
        self.bytes.get(start..end.min(self.bytes.len())).unwrap_or_default()
    }

    pub fn field(self, start: usize, end: usize) -> &'a [u8] {
        self.columns(start, end).trim_ascii()
    }

    pub fn number(self, start: usize, end: usize) -> Option<f64> {
        number(self.field(start, end))
    }

    pub fn words_from(self, start: usize) -> Words<'a> {
        Words(self.columns(start, usize::MAX))
    }

    /// What stands before a RINEX header label, if the line has that label.
    ///
    /// The label is sought at the line's end, since text in UTF-8 and hand edits move it.
    pub fn labelled(self, label: &str) -> Option<Self> {
        let in_place = || self.columns(60, usize::MAX).starts_with(label.as_bytes()).then(|| self.columns(0, 60));
        Some(Self { bytes: self.bytes.strip_suffix(label.as_bytes()).or_else(in_place)?, ..self })
    }

    /// A text field of a line of 60 columns. Some programs count columns in characters, others in bytes.
    pub fn text(self, start: usize, end: usize) -> String {
        match std::str::from_utf8(self.bytes) {
            Ok(whole) if whole.chars().count() == 60 => {
                text(whole.chars().take(end).skip(start).collect::<String>().as_bytes())
            }
            _ => text(self.columns(start, end)),
        }
    }
}

/// The blank-separated words of a line.
#[derive(Clone, Copy, Debug)]
pub struct Words<'a>(pub &'a [u8]);

impl<'a> Iterator for Words<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        let rest = &self.0[self.0.iter().position(|&byte| byte > b' ')?..];
        let word;
        (word, self.0) = rest.split_at(rest.iter().position(|&byte| byte <= b' ').unwrap_or(rest.len()));
        Some(word)
    }
}

impl Words<'_> {
    pub fn number(&mut self) -> Option<f64> {
        number(self.next()?)
    }

    pub fn numbers<const N: usize>(&mut self) -> Option<[f64; N]> {
        let mut values = [0.0; N];
        for value in &mut values {
            *value = self.number()?;
        }
        Some(values)
    }

    /// Year, month, day, hour, minute and second.
    pub fn time(&mut self) -> Option<GpsTime> {
        let mut next = || integer(self.next()?);
        let (year, month, day, hour, minute) = (next()?, next()?, next()?, next()?, next()?);
        GpsTime::from_civil(full_year(year), month, day, hour, minute, self.number()?)
    }
}

/// A finite number, also with Fortran's `D` exponent or with the decimal comma of a converter's locale.
pub fn number(field: &[u8]) -> Option<f64> {
    let respelled = || {
        let mut copy = [0; 40];
        let copy = copy.get_mut(..field.len())?;
        for (to, &byte) in copy.iter_mut().zip(field) {
            *to = match byte {
                b'D' | b'd' => b'E',
                b',' => b'.',
                other => other,
            };
        }
        fast_float2::parse(copy).ok()
    };
    fast_float2::parse::<f64, _>(field).ok().or_else(respelled).filter(|value| value.is_finite())
}

/// Up to nine digits with no sign.
pub fn integer(field: &[u8]) -> Option<u32> {
    let valid = (1..=9).contains(&field.len()) && field.iter().all(u8::is_ascii_digit);
    valid.then(|| field.iter().fold(0, |value, digit| 10 * value + (digit - b'0') as u32))
}

/// Trimmed text from UTF-8, or else Latin-1, with blanks for control characters.
pub fn text(bytes: &[u8]) -> String {
    let decoded: String = match std::str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => bytes.iter().map(|&byte| byte as char).collect(),
    };
    decoded.replace(char::is_control, " ").trim().into()
}

/// An analysis centre's three letters. Some files name one of its product series instead.
pub fn agency(name: &[u8]) -> String {
    match text(name).to_uppercase().as_str() {
        "COM" => "COD",
        "GBM" => "GFZ",
        "GRM" => "GRG",
        "WUM" => "WHU",
        other => other,
    }
    .into()
}

/// Two-digit years stand for 1980-2079.
pub fn full_year(year: u32) -> i32 {
    match year {
        0..80 => year as i32 + 2000,
        80..100 => year as i32 + 1900,
        _ => year as i32,
    }
}

/// A SINEX time, `YYYY:DDD:SSSSS` or `YY:DDD:SSSSS`.
pub fn sinex_time(field: &[u8]) -> Option<GpsTime> {
    let mut parts = field.split(|&byte| byte == b':').map(integer);
    GpsTime::from_year_day(full_year(parts.next()??), parts.next()??, parts.next()?? as f64)
}

/// Whether an identifier such as `R05` belongs to a system that the engine does not use.
pub fn is_other_system(id: &[u8]) -> bool {
    matches!(id, &[letter, _, b'0'..=b'9'] if letter.is_ascii_uppercase() && System::from_letter(letter as char).is_none())
}

/// The name of the system with a RINEX letter.
pub fn system_name(letter: u8) -> String {
    match (System::from_letter(letter as char), letter) {
        (Some(system), _) => system.name().into(),
        (None, b'S') => "SBAS".into(),
        (None, b'I') => "NavIC".into(),
        (None, b'L') => "low orbiters".into(),
        _ => format!("system {}", letter as char),
    }
}

/// As in `Galileo, GPS or BeiDou`.
pub fn usable_systems() -> String {
    let [others @ .., last] = System::ALL.map(System::name);
    format!("{} or {last}", others.join(", "))
}

/// The time scale of a file's dates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TimeScale {
    /// Also Galileo's, QZSS's and NavIC's, which are steered to it.
    #[default]
    Gps,
    BeiDou,
    Utc,
    Tai,
}

impl TimeScale {
    pub fn from_name(name: &[u8]) -> Option<Self> {
        match name {
            b"GPS" | b"GAL" | b"QZS" | b"IRN" => Some(Self::Gps),
            b"BDT" | b"BDS" => Some(Self::BeiDou),
            b"UTC" | b"GLO" => Some(Self::Utc),
            b"TAI" => Some(Self::Tai),
            _ => None,
        }
    }

    /// The GPS time of a date that was read as if it were GPS time.
    pub fn to_gps(self, date: GpsTime) -> GpsTime {
        match self {
            Self::Gps => date,
            Self::BeiDou => date + 14.0,
            Self::Utc => date + (date + date.leap_seconds()).leap_seconds(),
            Self::Tai => date - 19.0,
        }
    }
}
