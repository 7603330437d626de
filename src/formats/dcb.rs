//! GPS code biases in the DCB files of CODE's Bernese software: P1-C1, P1-P2 and P2-C2.

use super::log::Log;
use super::records::{BiasFile, BiasRow, Observable};
use super::text::{Line, Lines, integer};
use crate::gnss::{Error, GpsTime, Metres, Satellite, Signal, Span, System};

pub fn read(lines: &mut Lines, log: &mut Log) -> Result<BiasFile, Error> {
    log.format = "Bernese DCB".into();
    let mut file = BiasFile { name: log.name.clone(), ..BiasFile::default() };
    let (mut month, mut pairs) = (None, vec![]);
    while let Some(line) = lines.next() {
        if line.starts_with("DIFFERENTIAL (") {
            pairs = signal_pairs(line.columns(14, 19));
        } else if let Some(satellite) =
            Satellite::from_bytes(line.columns(0, 3)).filter(|satellite| satellite.system == System::Gps)
        {
            let mut words = line.words_from(3);
            let Some([value, sigma]) = words.numbers().map(|values| values.map(Metres::from_nanoseconds)) else {
                log.skip(line);
                continue;
            };
            let span = words.time().zip(words.time()).map(|(start, end)| Span { start, end }).or(month);
            if span.is_none() {
                log.note("biases-undated", "the file has no date, so it is taken to be of the observations' day.");
            }
            file.rows.extend(pairs.iter().map(|&(first, second)| BiasRow {
                satellite,
                observable: Observable::Code(first),
                relative_to: Some(second),
                span: span.unwrap_or(Span::ALWAYS),
                value,
                slope_m_s: 0.0,
                sigma: Some(sigma),
            }));
        } else if pairs.is_empty() {
            month = month.or(month_of_title(line));
            if line.starts_with("CODE") {
                file.agency = "COD".into();
            }
        }
    }
    if file.rows.is_empty() { Err(log.nothing_usable("GPS code biases")) } else { Ok(file) }
}

/// The RINEX 3 signals of a pair of RINEX 2 names. C2 stands for each of L2C's tracking modes.
fn signal_pairs(name: &[u8]) -> Vec<(Signal, Signal)> {
    let [l1, l2] = System::Gps.clock_pair();
    let (first, band, modes) = match name {
        b"P1-C1" => (l1, l1, "C"),
        b"P1-P2" => (l1, l2, "W"),
        b"P2-C2" => (l2, l2, "LSX"),
        _ => return vec![],
    };
    modes.bytes().map(|mode| (Signal { band: first, mode: b'W' }, Signal { band, mode })).collect()
}

/// From `YEAR 2020, MONTH 06`.
fn month_of_title(line: Line) -> Option<Span> {
    let after = |key: &[u8]| {
        let word = line.words_from(0).skip_while(|&word| word != key).nth(1)?;
        integer(word.strip_suffix(b",").unwrap_or(word))
    };
    let start = GpsTime::from_civil(after(b"YEAR")? as i32, after(b"MONTH")?, 1, 0, 0, 0.0)?;
    let next = (start + 32.0 * 86_400.0).civil();
    Some(Span { start, end: GpsTime::from_civil(next.year, next.month, 1, 0, 0, 0.0)? })
}
