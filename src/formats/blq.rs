//! Ocean loading coefficients in the BLQ format of the Onsala loading service.

use super::log::Log;
use super::records::OceanLoadingSite;
use super::text::{Lines, text};
use crate::gnss::Error;

pub fn read(lines: &mut Lines, log: &mut Log) -> Result<Vec<OceanLoadingSite>, Error> {
    log.format = "BLQ".into();
    let mut sites = vec![];
    let (mut station, mut place) = (None, None);
    let mut rows: Vec<[f64; 11]> = vec![];
    while let Some(line) = lines.next() {
        if line.field(0, 80).starts_with(b"$$") {
            if let Some(start) = memchr::memmem::find(line.bytes, b"lon/lat:") {
                place = line.words_from(start + 8).numbers();
            }
        } else if let Some(row) = line.words_from(0).numbers() {
            rows.push(row);
        } else if !line.is_blank() {
            if !rows.is_empty() {
                log.skip(line);
            }
            (station, place) = (line.words_from(0).next().map(text), None);
            rows.clear();
        }
        if let [a, b, c, d, e, f] = rows[..] {
            match station.take().filter(|_| [a, b, c].as_flattened().iter().all(|metres| metres.abs() < 1.0)) {
                Some(station) => sites.push(OceanLoadingSite {
                    station,
                    longitude_latitude_deg: place,
                    amplitude_m: [a, b, c],
                    phase_lag_deg: [d, e, f],
                }),
                None => log.skip(line),
            }
            rows.clear();
        }
    }
    if !rows.is_empty() {
        log.cut_off();
    }
    if sites.is_empty() { Err(log.nothing_usable("ocean loading coefficients")) } else { Ok(sites) }
}
