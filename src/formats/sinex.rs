//! Station coordinates and velocities in SINEX 2.

use std::collections::BTreeMap;

use super::log::Log;
use super::output::{self, Output, ascii, put, wrapped};
use super::records::StationCoordinates;
use super::text::{Line, Lines, sinex_time, text};
use crate::gnss::{Error, GpsTime, Vec3};

const PARAMETERS: [&str; 6] = ["STAX", "STAY", "STAZ", "VELX", "VELY", "VELZ"];

/// Of a station with several solutions, as after an earthquake or a new antenna, the last is kept.
pub fn read(lines: &mut Lines, log: &mut Log) -> Result<Vec<StationCoordinates>, Error> {
    log.format = "SINEX".into();
    let mut solutions = BTreeMap::<String, (Vec<u8>, GpsTime, [Option<f64>; 6])>::new();
    let (mut inside, mut ended, mut has_several) = (false, false, false);
    while let Some(line) = lines.next() {
        if line.starts_with("+SOLUTION/ESTIMATE") || line.starts_with("-SOLUTION/ESTIMATE") {
            inside = line.starts_with("+");
            ended = !inside;
        }
        let parameter = PARAMETERS.iter().position(|name| name.as_bytes() == line.field(7, 13));
        let Some(index) = parameter.filter(|_| inside && line.starts_with(" ")) else { continue };
        let Some((epoch, value)) = estimate(line) else {
            log.skip(line);
            continue;
        };
        let solution = solutions.entry(text(line.field(14, 18)).to_uppercase()).or_default();
        if solution.0 != line.columns(19, 26) {
            has_several |= !solution.0.is_empty();
            *solution = (line.columns(19, 26).into(), epoch, [None; 6]);
        }
        solution.2[index] = Some(value);
    }
    if !ended {
        log.cut_off();
    }
    if has_several {
        log.note("coordinates-last-solution", "of stations with several solutions, only the last is used.");
    }
    let station = |(station, (_, epoch, [x, y, z, vx, vy, vz])): (_, (_, _, [Option<f64>; 6]))| {
        let velocity_m_year = vx.zip(vy).zip(vz).map(|((x, y), z)| Vec3::new(x, y, z));
        Some(StationCoordinates { station, epoch, xyz_m: Vec3::new(x?, y?, z?), velocity_m_year })
    };
    let stations: Vec<_> = solutions.into_iter().filter_map(station).collect();
    if stations.is_empty() { Err(log.nothing_usable("station coordinates")) } else { Ok(stations) }
}

fn estimate(line: Line) -> Option<(GpsTime, f64)> {
    let value = line.number(47, 68).filter(|value| value.abs() < 1e7 && line.bytes.len() >= 68)?;
    Some((sinex_time(line.field(27, 39))?, value))
}

/// A SINEX file with nothing but estimates.
pub fn write(stations: &[StationCoordinates], comments: &[&str]) -> String {
    let short = |time| output::sinex_time(time)[2..].to_string();
    let mut rows = vec![];
    for station in stations {
        let values = station.xyz_m.iter().chain(station.velocity_m_year.iter().flatten());
        for (name, value) in PARAMETERS.iter().zip(values) {
            let (code, epoch) = (ascii(&station.station), short(station.epoch));
            let unit = if name.starts_with('V') { "m/y" } else { "m" };
            rows.push(format!("{name:6} {code:4.4}  A    1 {epoch} {unit:4} 2 {value:21.14E} 0.00000E+00"));
        }
    }
    let date = short(stations.first().map_or(GpsTime::MIN, |station| station.epoch));
    let mut output = Output::default();
    put!(output, "%=SNX 2.02 TRI {date} TRI {date} {date} P {:05} 2 S\n+FILE/COMMENT", rows.len());
    wrapped(comments, 79).iter().for_each(|comment| put!(output, " {comment}"));
    output.line("-FILE/COMMENT\n+SOLUTION/ESTIMATE");
    rows.iter().zip(1..).for_each(|(row, index)| put!(output, " {index:5} {row}"));
    output.line("-SOLUTION/ESTIMATE\n%ENDSNX");
    output.0
}
