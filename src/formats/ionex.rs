//! Maps of the ionosphere's vertical electron content in IONEX 1.

use super::log::Log;
use super::records::{GridAxis, IonosphereFile, IonosphereMap};
use super::text::{Line, Lines, number};
use crate::gnss::{Error, GpsTime};

const NO_VALUE: f64 = 9999.0;

pub fn read(lines: &mut Lines, log: &mut Log) -> Result<IonosphereFile, Error> {
    log.format = "IONEX".into();
    let (mut file, mut exponent, promised_maps) = read_header(lines, log)?;
    let points = file.latitudes_deg.count * file.longitudes_deg.count;
    let (mut time, mut values, mut ended) = (None, vec![], false);
    while let Some(line) = lines.next() {
        let label = |label| line.labelled(label).is_some();
        if line.bytes.last().is_some_and(u8::is_ascii_digit) {
            let tecu = |field: &[u8]| {
                number(field.trim_ascii())
                    .filter(|&value| value != NO_VALUE)
                    .map_or(f32::NAN, |value| (value * 10f64.powi(exponent)) as f32)
            };
            values.extend(line.bytes.chunks(5).map(tecu));
            values.truncate(points + 1);
        } else if label("EPOCH OF CURRENT MAP") {
            // UT is taken as GPS time: the maps are hours apart, and so they cover their day.
            time = line.words_from(0).time();
            values.clear();
        } else if label("EXPONENT") {
            exponent = read_exponent(line);
        } else if label("END OF TEC MAP") || label("END OF RMS MAP") {
            let values = std::mem::take(&mut values);
            match time.take().filter(|_| values.len() == points) {
                Some(time) if label("END OF TEC MAP") => {
                    file.maps.push(IonosphereMap { time, vertical_tecu: values, rms_tecu: vec![] })
                }
                Some(time) => add_rms(&mut file.maps, time, values),
                None => log.skip(line),
            }
        } else if label("END OF FILE") {
            ended = true;
        }
    }
    // Some centres leave the closing line out.
    let rms_maps = file.maps.iter().filter(|map| !map.rms_tecu.is_empty()).count();
    let has_all = promised_maps == Some(file.maps.len()) && time.is_none() && [0, file.maps.len()].contains(&rms_maps);
    if !ended && !has_all {
        log.cut_off();
    }
    file.maps.sort_by_key(|map| map.time);
    file.maps.dedup_by_key(|map| map.time);
    if file.maps.is_empty() { Err(log.nothing_usable("ionosphere maps")) } else { Ok(file) }
}

fn add_rms(maps: &mut [IonosphereMap], time: GpsTime, rms_tecu: Vec<f32>) {
    if let Some(map) = maps.iter_mut().rfind(|map| map.time == time) {
        map.rms_tecu = rms_tecu;
    }
}

/// The file without maps, the power of ten of its values, and how many maps it should have.
fn read_header(lines: &mut Lines, log: &mut Log) -> Result<(IonosphereFile, i32, Option<usize>), Error> {
    let mut maps = None;
    let (mut radius_km, mut height_km, mut latitudes, mut longitudes, mut exponent) = (None, None, None, None, -1);
    while let Some(line) = lines.next().filter(|line| line.labelled("END OF HEADER").is_none()) {
        let label = |label| line.labelled(label).is_some();
        if label("BASE RADIUS") {
            radius_km = line.words_from(0).number().filter(|km| (6e3..7e3).contains(km));
        } else if label("# OF MAPS IN FILE") {
            maps = line.words_from(0).number().map(|count| count as usize);
        } else if label("HGT1 / HGT2 / DHGT") {
            height_km = line.number(2, 8).filter(|km| (50.0..5e3).contains(km));
        } else if label("LAT1 / LAT2 / DLAT") {
            latitudes = axis(line);
        } else if label("LON1 / LON2 / DLON") {
            longitudes = axis(line);
        } else if label("EXPONENT") {
            exponent = read_exponent(line);
        } else if label("MAP DIMENSION") && line.field(0, 6) == b"3" {
            return Err(
                log.error("format-unsupported", "maps in three dimensions are not read. Use a single-layer map.")
            );
        }
    }
    let file = || {
        Some(IonosphereFile {
            name: log.name.clone(),
            earth_radius_m: radius_km? * 1e3,
            shell_height_m: height_km? * 1e3,
            latitudes_deg: latitudes?,
            longitudes_deg: longitudes?,
            maps: vec![],
        })
    };
    Ok((file().ok_or_else(|| log.nothing_usable("whole description of its grid"))?, exponent, maps))
}

fn read_exponent(line: Line) -> i32 {
    line.words_from(0).number().map_or(-1, |exponent| exponent.clamp(-9.0, 9.0) as i32)
}

fn axis(line: Line) -> Option<GridAxis> {
    let (first, last, step) = (line.number(2, 8)?, line.number(8, 14)?, line.number(14, 20)?);
    let steps = ((last - first) / step).round();
    (1.0..=3600.0).contains(&steps).then(|| GridAxis { first, step, count: steps as usize + 1 })
}
