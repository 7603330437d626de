//! Geoid grids in NOAA's GTX format: a big-endian header and 32-bit values, with no signature.

use std::io::{self, Read};

use super::log::Log;
use super::records::{GeoidGrid, GridAxis};
use crate::gnss::Error;

const HEADER_BYTES: usize = 40;
/// EGM2008 at 2.5 minutes of arc has 37 million.
const MAX_POINTS: usize = 60_000_000;
const NO_VALUE: f32 = -88.8888;

/// The latitudes and longitudes, if these bytes make sense as a header.
pub fn axes(head: &[u8]) -> Option<[GridAxis; 2]> {
    let axis = |index: usize, first_deg: f64, width_deg: f64| {
        let [first, step] =
            [0, 16].map(|offset| head.get(offset + 8 * index..)?.first_chunk().map(|&bytes| f64::from_be_bytes(bytes)));
        let count = u32::from_be_bytes(*head.get(32 + 4 * index..)?.first_chunk()?) as usize;
        let axis = GridAxis { first: first?, step: step?, count };
        let fits = count >= 2 && axis.step > 1e-5 && (count - 1) as f64 * axis.step <= width_deg;
        (fits && axis.first.abs() <= first_deg).then_some(axis)
    };
    Some([axis(0, 91.0, 182.0)?, axis(1, 360.0, 362.0)?])
}

pub fn read(source: &mut dyn Read, log: &mut Log) -> Result<GeoidGrid, Error> {
    log.format = "GTX".into();
    let damaged = || log.error("file-damaged", "this geoid grid is not whole. Download it again, or leave it out.");
    let mut source = io::BufReader::new(source);
    let mut header = [0; HEADER_BYTES];
    source.read_exact(&mut header).map_err(|_| damaged())?;
    let [latitudes_deg, longitudes_deg] = axes(&header).ok_or_else(damaged)?;
    let points = latitudes_deg.count.saturating_mul(longitudes_deg.count);
    if points > MAX_POINTS {
        return Err(
            log.error("input-too-large", format!("the grid has over {MAX_POINTS} points. Cut out your region."))
        );
    }
    let mut undulation_m = vec![];
    for _ in 0..points {
        let mut bytes = [0; 4];
        source.read_exact(&mut bytes).map_err(|_| damaged())?;
        let value = f32::from_be_bytes(bytes);
        undulation_m.push(if value.abs() < 1e3 && value != NO_VALUE { value } else { f32::NAN });
    }
    io::copy(&mut source, &mut io::sink()).map_err(|_| damaged())?;
    undulation_m.shrink_to_fit();
    Ok(GeoidGrid { name: log.name.clone(), latitudes_deg, longitudes_deg, undulation_m, datum_epsg: None })
}
