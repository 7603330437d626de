//! Precise orbits in SP3, versions a to d.

use std::collections::BTreeSet;

use super::log::Log;
use super::output::{Output, ascii, put, rounded, wrapped};
use super::records::{OrbitFile, OrbitSample};
use super::series::put_in_order;
use super::text::{Line, Lines, TimeScale, Words, is_other_system, text};
use crate::gnss::{Civil, Error, GpsTime, Satellite, Vec3};

/// A missing clock is written as 999999.999999.
const MISSING_CLOCK_US: f64 = 999_999.0;

pub fn read(lines: &mut Lines, log: &mut Log) -> Result<OrbitFile, Error> {
    let mut file = OrbitFile { name: log.name.clone(), ..OrbitFile::default() };
    let (mut scale, mut time, mut ended) = (None, None, false);
    while let Some(line) = lines.next() {
        match line.bytes {
            [b'#', b'#', ..] => file.interval_s = line.number(24, 38).unwrap_or(0.0),
            [b'#', version, ..] => {
                log.format = format!("SP3-{}", *version as char);
                (file.frame, file.agency, ended) = (line.text(46, 51), line.text(56, 60), false);
            }
            [b'%', b'c', ..] => scale = scale.or(TimeScale::from_name(line.field(9, 12))),
            [b'/', b'*', comment @ ..] => {
                let model = Words(comment).find_map(|word| word.strip_prefix(b"PCV:")).filter(|name| !name.is_empty());
                file.antenna_model = model.map(text).or(file.antenna_model);
            }
            [b'*', date @ ..] => {
                time = Words(date).time().map(|date| scale.unwrap_or_default().to_gps(date));
                if time.is_none() {
                    log.skip(line);
                }
            }
            [b'P', ..] if is_other_system(line.columns(1, 4)) => log.pass_over(line.byte(1)),
            [b'P', ..] => match time.and_then(|time| sample(line, time)) {
                Some((satellite, sample)) => file.satellites.entry(satellite).or_default().push(sample),
                None => log.skip(line),
            },
            b"EOF" => ended = true,
            [] | [b'+' | b'%' | b'V', ..] | [b'E', b'P' | b'V', ..] => {}
            _ => log.skip(line),
        }
    }
    if !ended {
        log.cut_off();
    }
    put_in_order(&mut file.satellites, |sample| sample.time);
    if file.satellites.is_empty() {
        return Err(log.no_usable_satellite("orbits"));
    }
    complete_frame(&mut file, log);
    // The samples know their spacing better than a header does, once a file has been thinned out.
    let steps = file.satellites.values().flat_map(|samples| samples.windows(2).map(|pair| pair[1].time - pair[0].time));
    file.interval_s = steps.min_by(f64::total_cmp).unwrap_or(file.interval_s.clamp(1.0, 86_400.0));
    Ok(file)
}

/// SP3 has five columns for the frame, so `ITRF2020` comes as `ITRF2`. The antenna model names the realisation, and
/// otherwise it is the one that the IGS used at the file's date.
fn complete_frame(file: &mut OrbitFile, log: &mut Log) {
    /// The GPS week in which the IGS adopted each, and its year.
    const REALISATIONS: [(u32, u32); 4] = [(1400, 2005), (1632, 2008), (1934, 2014), (2238, 2020)];
    let label = file.frame.to_uppercase();
    let Some(digits) = ["ITRF", "ITR", "IGS"].iter().find_map(|name| label.strip_prefix(name)) else { return };
    if !matches!(digits.as_bytes(), [] | [b'0'..=b'2']) {
        return;
    }
    let years = || REALISATIONS.into_iter();
    let model = file.antenna_model.as_deref().unwrap_or_default();
    let of_model = years().find(|(_, year)| model.get(3..5) == Some(&year.to_string()[2..]));
    let week = file.satellites.values().flatten().next().map_or(0, |sample| sample.time.week());
    let Some((_, year)) = of_model.or(years().rfind(|&(first_week, _)| first_week <= week)) else { return };
    let evidence = if of_model.is_some() { "antenna model" } else { "date" };
    log.note(
        "frame-label-completed",
        format!("the frame \"{}\" is taken as ITRF{year}, by the file's {evidence}.", file.frame),
    );
    file.frame = format!("ITRF{year}");
}

fn sample(line: Line, time: GpsTime) -> Option<(Satellite, OrbitSample)> {
    let satellite = Satellite::from_bytes(line.columns(1, 4))?;
    if line.bytes.len() < if line.terminated { 46 } else { 60 } {
        return None;
    }
    let position_km = Vec3::new(line.number(4, 18)?, line.number(18, 32)?, line.number(32, 46)?);
    // Zeros and nines both stand for a missing position.
    let position_m = (6e3..1e5).contains(&position_km.norm()).then(|| position_km * 1e3);
    let clock_s = line.number(46, 60).filter(|us| us.abs() < MISSING_CLOCK_US).map(|us| us * 1e-6);
    let (clock_predicted, position_predicted) = (line.byte(75) == b'P', line.byte(79) == b'P');
    let manoeuvre = line.byte(78) == b'M';
    Some((satellite, OrbitSample { time, position_m, clock_s, manoeuvre, position_predicted, clock_predicted }))
}

/// SP3-d with positions and clocks.
pub fn write(file: &OrbitFile, comments: &[&str]) -> String {
    let times: BTreeSet<_> = file.satellites.values().flatten().map(|sample| sample.time).collect();
    let mut output = header(file, times.first().copied().unwrap_or_default(), times.len(), comments);
    for &time in &times {
        put!(output, "*  {}", date(time));
        for (satellite, samples) in &file.satellites {
            let sample = samples.binary_search_by_key(&time, |sample| sample.time).ok().map(|index| samples[index]);
            let km = sample.and_then(|sample| sample.position_m).unwrap_or_default() / 1e3;
            let clock_us = sample.and_then(|sample| sample.clock_s).map_or(999_999.999_999, |seconds| seconds * 1e6);
            let flags = sample.as_ref().map_or(String::new(), flags);
            put!(output, "P{satellite}{:14.6}{:14.6}{:14.6}{clock_us:14.6}{flags}", km.x, km.y, km.z);
        }
    }
    output.line("EOF");
    output.0
}

/// The columns after the clock.
fn flags(sample: &OrbitSample) -> String {
    let flag = |is_set, letter| if is_set { letter } else { ' ' };
    let [clock, position] = [sample.clock_predicted, sample.position_predicted].map(|is_set| flag(is_set, 'P'));
    format!("{clock:>16}  {}{position}", flag(sample.manoeuvre, 'M')).trim_end().into()
}

fn header(file: &OrbitFile, start: GpsTime, epochs: usize, comments: &[&str]) -> Output {
    const PER_LINE: usize = 17;
    let mut output = Output::default();
    put!(output, "#dP{} {epochs:7} ORBIT {:5.5} FIT {:4.4}", date(start), ascii(&file.frame), ascii(&file.agency));
    let (week, of_week, mjd, of_day) =
        (start.week(), start.seconds_of_week(), start.mjd() as u32, start.seconds_of_day() / 86_400.0);
    put!(output, "## {week:4} {of_week:15.8} {:14.8} {mjd:5} {of_day:15.13}", file.interval_s);
    let mut names: Vec<_> = file.satellites.keys().map(Satellite::to_string).collect();
    let rows = names.len().div_ceil(PER_LINE).max(5);
    names.resize(rows * PER_LINE, "  0".into());
    for (row, names) in names.chunks(PER_LINE).enumerate() {
        let count = if row == 0 { file.satellites.len().to_string() } else { String::new() };
        put!(output, "+  {count:>3}   {}", names.concat());
    }
    (0..rows).for_each(|_| put!(output, "++       {}", "  0".repeat(PER_LINE)));
    for (kind, scale) in [("M ", "GPS"), ("cc", "ccc")] {
        put!(output, "%c {kind} cc {scale} ccc{}{}", " cccc".repeat(4), " ccccc".repeat(4));
    }
    (0..2).for_each(|_| put!(output, "%f {:10.7} {:12.9} {:14.11} {:18.15}", 0.0, 0.0, 0.0, 0.0));
    (0..2).for_each(|_| put!(output, "%i{}{}{:10}", "    0".repeat(4), "      0".repeat(4), 0));
    let mut comments = wrapped(comments, 77);
    comments.extend(file.antenna_model.iter().map(|model| format!("PCV:{}", ascii(model))));
    comments.resize(comments.len().max(4), String::new());
    comments.iter().for_each(|comment| put!(output, "/* {comment}"));
    output
}

fn date(time: GpsTime) -> String {
    let Civil { year, month, day, hour, minute, second } = rounded(time, 8);
    format!("{year} {month:2} {day:2} {hour:2} {minute:2} {second:11.8}")
}
