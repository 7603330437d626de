//! Satellite attitude in ORBEX 0.09.

use super::log::Log;
use super::records::AttitudeFile;
use super::series::put_in_order;
use super::text::{Line, Lines, TimeScale, is_other_system};
use crate::gnss::{Error, Satellite};

pub fn read(lines: &mut Lines, log: &mut Log) -> Result<AttitudeFile, Error> {
    log.format = "ORBEX".into();
    let mut file = AttitudeFile { name: log.name.clone(), ..AttitudeFile::default() };
    let (mut scale, mut time, mut ended) = (TimeScale::Gps, None, false);
    while let Some(line) = lines.next() {
        if line.starts_with(" ATT ") && !is_other_system(line.columns(5, 8)) {
            match time.zip(attitude(line)) {
                Some((time, (satellite, quaternion))) => {
                    file.satellites.entry(satellite).or_default().push((time, quaternion))
                }
                None => log.skip(line),
            }
        } else if line.starts_with("## ") {
            time = line.words_from(2).time().map(|date| scale.to_gps(date));
        } else if line.starts_with(" TIME_SYSTEM") {
            scale = line.words_from(12).next().and_then(TimeScale::from_name).unwrap_or_default();
        } else if line.starts_with(" FRAME_TYPE") && line.words_from(11).next() == Some(b"ECI") {
            let message = "the attitude is given in an inertial frame. Use a file with FRAME_TYPE ECEF, or none.";
            return Err(log.error("format-unsupported", message));
        } else if line.starts_with("-EPHEMERIS/DATA") {
            ended = true;
        }
    }
    if !ended {
        log.cut_off();
    }
    put_in_order(&mut file.satellites, |sample| sample.0);
    if file.satellites.is_empty() { Err(log.nothing_usable("attitude records")) } else { Ok(file) }
}

fn attitude(line: Line) -> Option<(Satellite, [f64; 4])> {
    // Flags and the count of values stand between the satellite and column 23.
    let quaternion: [f64; 4] = line.words_from(23).numbers().filter(|_| line.terminated)?;
    let is_unit = (quaternion.iter().map(|part| part * part).sum::<f64>() - 1.0).abs() < 1e-3;
    Some((Satellite::from_bytes(line.columns(5, 8)).filter(|_| is_unit)?, quaternion))
}
