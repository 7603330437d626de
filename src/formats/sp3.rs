//! Precise orbits in SP3, versions a to d.

use super::log::Log;
use super::records::{OrbitFile, OrbitSample};
use super::series::put_in_order;
use super::text::{Line, Lines, TimeScale, Words, is_other_system, text};
use crate::gnss::{Error, GpsTime, Satellite, Vec3};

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
                (file.frame, file.agency, ended) = (text(line.field(46, 51)), text(line.field(56, 60)), false);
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
            [b'P', ..] if is_other_system(line.columns(1, 4)) => {}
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
        return Err(log.nothing_usable("orbits of Galileo, GPS, BeiDou or QZSS"));
    }
    // The samples know their spacing better than a header does, once a file has been thinned out.
    let steps = file.satellites.values().flat_map(|samples| samples.windows(2).map(|pair| pair[1].time - pair[0].time));
    file.interval_s = steps.min_by(f64::total_cmp).unwrap_or(file.interval_s.clamp(1.0, 86_400.0));
    Ok(file)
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
    Some((satellite, OrbitSample { time, position_m, clock_s, manoeuvre: line.byte(78) == b'M' }))
}
