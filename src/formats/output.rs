//! What the writers share: header lines, dates and Fortran's numbers.

use std::fmt;
use std::io::{self, BufWriter};

use rinex::prelude::{Constellation, FormattingError, Header, RinexType, Version};

use crate::gnss::{Civil, GpsTime, Satellite};

pub const PROGRAM: &str = concat!("trilane ", env!("CARGO_PKG_VERSION"));

/// A text file being written.
#[derive(Default)]
pub struct Output(pub String);

/// Adds a line to an [`Output`], with the arguments of `format!`.
macro_rules! put {
    ($output:expr, $($format:tt)*) => {
        $output.line(format_args!($($format)*))
    };
}
pub(super) use put;

impl Output {
    pub fn line(&mut self, line: impl fmt::Display) {
        // Writing to a string cannot fail.
        let _ = fmt::Write::write_fmt(&mut self.0, format_args!("{line}\n"));
    }

    /// A header line of RINEX or ANTEX.
    pub fn labelled(&mut self, content: &str, label: &str) {
        put!(self, "{:<60.60}{label}", ascii(content));
    }

    pub fn comments(&mut self, comments: &[&str]) {
        wrapped(comments, 60).iter().for_each(|line| self.labelled(line, "COMMENT"));
    }

    /// The first lines of a RINEX file. It is dated by its data, so that equal data give equal bytes.
    pub fn rinex_opening(&mut self, version: &str, kind: &str, date: GpsTime, comments: &[&str]) {
        self.labelled(&format!("{version:>9}{:11}{kind:<20}M", ""), "RINEX VERSION / TYPE");
        let date = date.date().replace('-', "");
        self.labelled(&format!("{PROGRAM:<40}{date} 000000 UTC"), "PGM / RUN BY / DATE");
        self.comments(comments);
    }
}

/// What the `rinex` crate's headers share. A file is dated by its data, so that equal data give equal bytes.
pub fn rinex_header(rinex_type: RinexType, date: GpsTime, comments: &[&str]) -> Header {
    Header {
        version: Version::new(3, 5),
        rinex_type,
        constellation: Some(Constellation::Mixed),
        program: Some(PROGRAM.into()),
        date: Some(format!("{} 000000 UTC", date.date().replace('-', ""))),
        comments: wrapped(comments, 60),
        ..Header::default()
    }
}

/// What the `rinex` crate writes, as text.
pub fn formatted(format: impl FnOnce(&mut BufWriter<Vec<u8>>) -> Result<(), FormattingError>) -> io::Result<String> {
    let mut out = BufWriter::new(vec![]);
    format(&mut out).map_err(io::Error::other)?;
    String::from_utf8(out.into_inner()?).map_err(io::Error::other)
}

/// These formats count columns in bytes, and know no line break within a field.
pub fn ascii(text: &str) -> String {
    text.replace(|character| !(' '..='~').contains(&character), "?")
}

/// Comments broken at blanks into lines of at most `width` bytes.
pub fn wrapped(comments: &[&str], width: usize) -> Vec<String> {
    let mut lines = vec![];
    for comment in comments.iter().map(|comment| ascii(comment)) {
        let mut rest = comment.as_str();
        while rest.len() > width {
            let (line, after) = rest.split_at(rest[..=width].rfind(' ').filter(|&blank| blank > 0).unwrap_or(width));
            lines.push(line.into());
            rest = after.trim_start();
        }
        lines.push(rest.into());
    }
    lines
}

/// The date with its seconds rounded to so many decimals, so that they never print as 60.
pub fn rounded(time: GpsTime, decimals: i32) -> Civil {
    let scale = 10f64.powi(decimals);
    (time.start_of_day() + (time.seconds_of_day() * scale).round() / scale).civil()
}

/// As in `-1.234500000000E-04`, 19 columns wide.
pub fn exponential(value: f64) -> String {
    let text = format!("{:.12E}", if value.abs() < 1e-99 { 0.0 } else { value });
    let (mantissa, exponent) = text.split_once('E').unwrap_or((&text, "0"));
    format!("{mantissa:>15}E{:+03}", exponent.parse().unwrap_or(0))
}

/// `YYYY:DDD:SSSSS`, with zeros for an open end.
pub fn sinex_time(time: GpsTime) -> String {
    if time == GpsTime::MIN || time == GpsTime::MAX {
        return "0000:000:00000".into();
    }
    format!("{:04}:{:03}:{:05}", time.civil().year, time.day_of_year(), time.seconds_of_day() as u32)
}

pub fn joined(satellites: &[Satellite], separator: &str) -> String {
    satellites.iter().map(Satellite::to_string).collect::<Vec<_>>().join(separator)
}
