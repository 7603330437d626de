//! Satellite clocks in RINEX clock 2.00 to 3.04, with the wide-lane biases of GRG's header.

use super::log::Log;
use super::output::{Output, PROGRAM, exponential, joined, put, rounded};
use super::records::{ClockFile, LaneBiasFile, LaneBiasRow, PublishedLane};
use super::series::put_in_order;
use super::text::{Line, Lines, TimeScale, Words, agency, is_other_system, number, text};
use crate::gnss::{Civil, Cycles, Error, GpsTime, Satellite, Span};

pub fn read(lines: &mut Lines, log: &mut Log) -> Result<(ClockFile, Option<LaneBiasFile>), Error> {
    let mut file = ClockFile { name: log.name.clone(), ..ClockFile::default() };
    let mut wide_lanes = vec![];
    let mut dates = DateCache::default();
    let mut in_header = true;
    while let Some(line) = lines.next() {
        if let Some(content) = line.labelled("RINEX VERSION / TYPE") {
            log.format = format!("RINEX clock {:.2}", content.words_from(0).number().unwrap_or(0.0));
            in_header = true;
        } else if in_header {
            in_header = line.labelled("END OF HEADER").is_none();
            if line.starts_with("WL ") {
                wide_lanes.extend(wide_lane(line));
            } else if line.labelled("ANALYSIS CENTER").is_some() {
                file.agency = agency(line.field(0, 3));
            } else if let Some(content) = line.labelled("SYS / PCVS APPLIED") {
                let source = content.words_from(19).last().and_then(|path| path.rsplit(|&byte| byte == b'/').next());
                let named = content.words_from(2).find(|word| word.to_ascii_lowercase().starts_with(b"igs"));
                file.antenna_model = file.antenna_model.or(named.or(source).map(text));
            } else if let Some(content) = line.labelled("TIME SYSTEM ID") {
                dates.scale = TimeScale::from_name(content.field(0, 60)).unwrap_or_default();
            }
        } else if line.starts_with("AS ") && is_other_system(line.columns(3, 6)) {
            log.pass_over(line.byte(3));
        } else if line.starts_with("AS ") {
            match sample(line, &mut dates) {
                Some((satellite, sample)) => file.satellites.entry(satellite).or_default().push(sample),
                None => log.skip(line),
            }
        } else if !line.terminated && !ends_with_exponent(line.bytes) {
            log.cut_off();
        }
    }
    if in_header {
        log.cut_off();
    }
    if file.satellites.is_empty() {
        return Err(log.no_usable_satellite("clocks"));
    }
    put_in_order(&mut file.satellites, |sample| sample.0);
    let lanes = (!wide_lanes.is_empty()).then(|| LaneBiasFile {
        name: file.name.clone(),
        clock_agency: Some(file.agency.clone()).filter(|agency| !agency.is_empty()),
        integer_clocks: true,
        rows: wide_lanes,
    });
    Ok((file, lanes))
}

/// A hundred lines in a row have the same date, and reading it is most of a line's work.
#[derive(Default)]
struct DateCache {
    scale: TimeScale,
    text: Vec<u8>,
    time: GpsTime,
}

impl DateCache {
    /// The time at the start of `bytes`, and the words after it.
    fn read<'a>(&mut self, bytes: &'a [u8]) -> Option<(GpsTime, Words<'a>)> {
        if self.text.is_empty() || !bytes.starts_with(&self.text) {
            let mut words = Words(bytes);
            self.time = self.scale.to_gps(words.time()?);
            self.text.clear();
            self.text.extend_from_slice(bytes.get(..=bytes.len() - words.0.len())?);
        }
        Some((self.time, Words(&bytes[self.text.len()..])))
    }
}

fn sample(line: Line, dates: &mut DateCache) -> Option<(Satellite, (GpsTime, f64))> {
    let satellite = Satellite::from_bytes(line.columns(3, 6))?;
    let (time, mut words) = dates.read(line.columns(6, usize::MAX))?;
    let offset = words.nth(1).filter(|_| line.terminated || ends_with_exponent(line.bytes))?;
    Some((satellite, (time, number(offset).filter(|seconds| seconds.abs() < 1.0)?)))
}

fn ends_with_exponent(bytes: &[u8]) -> bool {
    matches!(bytes, [.., b'+' | b'-', b'0'..=b'9', b'0'..=b'9'])
}

/// GRG adds its value to the Melbourne-Wübbena combination, and dates it at noon of its day.
fn wide_lane(line: Line) -> Option<LaneBiasRow> {
    let mut words = line.words_from(3);
    let satellite = Satellite::from_bytes(words.next()?)?;
    let start = words.time()?.start_of_day();
    let [_count, value] = words.numbers()?;
    let span = Span { start, end: start + 86_400.0 };
    Some(LaneBiasRow { satellite, lane: PublishedLane::Wide, span, value: Cycles(-value) })
}

/// RINEX clock 3.00.
pub fn write(file: &ClockFile, comments: &[&str]) -> String {
    let satellites: Vec<_> = file.satellites.keys().copied().collect();
    let of_satellite =
        |satellite| file.satellites[satellite].iter().map(move |&(time, offset)| (time, satellite, offset));
    let mut rows: Vec<_> = satellites.iter().flat_map(of_satellite).collect();
    rows.sort_by_key(|row| row.0);
    let mut output = Output::default();
    output.rinex_opening("3.00", "CLOCK DATA", rows.first().map_or(GpsTime::default(), |row| row.0), comments);
    output.labelled("   GPS", "TIME SYSTEM ID");
    for system in satellites.chunk_by(|a, b| a.system == b.system).map(|group| group[0].system) {
        if let Some(model) = &file.antenna_model {
            output.labelled(&format!("{} {PROGRAM:<17} {model}", system.letter()), "SYS / PCVS APPLIED");
        }
    }
    output.labelled("     1    AS", "# / TYPES OF DATA");
    output.labelled(&format!("{:.3}", file.agency), "ANALYSIS CENTER");
    output.labelled(&format!("{:6}", satellites.len()), "# OF SOLN SATS");
    satellites.chunks(15).for_each(|some| output.labelled(&joined(some, " "), "PRN LIST"));
    output.labelled("", "END OF HEADER");
    for epoch in rows.chunk_by(|a, b| a.0 == b.0) {
        let Civil { year, month, day, hour, minute, second } = rounded(epoch[0].0, 6);
        let date = format!("{year} {month:02} {day:02} {hour:02} {minute:02}{second:10.6}");
        for &(_, satellite, offset_s) in epoch {
            put!(output, "AS {satellite}  {date}  1   {}", exponential(offset_s));
        }
    }
    output.0
}
