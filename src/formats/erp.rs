//! Polar motion in the IGS's ERP format, version 2.

use super::log::Log;
use super::records::EarthRotation;
use super::text::Lines;
use crate::gnss::{Error, GpsTime};

pub fn read(lines: &mut Lines, log: &mut Log) -> Result<Vec<EarthRotation>, Error> {
    log.format = "ERP 2".into();
    let mut rows = vec![];
    while let Some(line) = lines.next() {
        let mut words = line.words_from(0);
        let Some(mjd) = words.number().filter(|mjd| (44_000.0..90_000.0).contains(mjd)) else { continue };
        // The pole is in microarcseconds. A third number shows that the second is whole.
        match words.numbers().filter(|[x, y, _]| x.hypot(*y) < 2e6) {
            Some([x, y, _]) => {
                rows.push(EarthRotation { time: GpsTime::from_mjd(mjd), pole_arcsec: [x / 1e6, y / 1e6] })
            }
            None => log.skip(line),
        }
    }
    if rows.is_empty() { Err(log.nothing_usable("Earth rotation parameters")) } else { Ok(rows) }
}
