//! The `.fcb` files of Wuhan University's School of Geodesy and Geomatics.

use super::log::Log;
use super::records::{LaneBiasFile, LaneBiasRow, PublishedLane};
use super::series::end_at_next_epoch;
use super::text::{Line, Lines, agency, is_other_system};
use crate::gnss::{Cycles, Error, Satellite, Span};

/// The narrow lanes' spacing, for a file with only one epoch.
const INTERVAL_S: f64 = 900.0;

pub fn read(lines: &mut Lines, log: &mut Log) -> Result<LaneBiasFile, Error> {
    log.format = "SGG FCB".into();
    let mut file = LaneBiasFile { name: log.name.clone(), ..LaneBiasFile::default() };
    let mut span = None;
    while let Some(line) = lines.next() {
        let mut add = |lane, id_column: usize, value_word| {
            if !is_other_system(line.columns(id_column, id_column + 3)) {
                match span.and_then(|span| row(line, lane, span, id_column, value_word)) {
                    Some(row) => file.rows.push(row),
                    None => log.skip(line),
                }
            }
        };
        if line.starts_with("WL ") {
            add(PublishedLane::Wide, 4, 1);
        } else if line.starts_with("P") && line.byte(3).is_ascii_digit() {
            add(PublishedLane::Narrow, 1, 0);
        } else if line.starts_with("* ") {
            let mut words = line.words_from(1);
            span = words.time().map(|start| Span { start, end: start + words.number().unwrap_or(INTERVAL_S) });
        } else if line.labelled("SYS/EXT PROD APPLIED").is_some() {
            file.clock_agency = line.words_from(0).nth(1).and_then(|product| product.get(..3)).map(agency);
        }
    }
    end_at_next_epoch(&mut file.rows);
    if file.rows.is_empty() { Err(log.nothing_usable("biases of Galileo, GPS, BeiDou or QZSS")) } else { Ok(file) }
}

fn row(line: Line, lane: PublishedLane, span: Span, id_column: usize, value_word: usize) -> Option<LaneBiasRow> {
    let satellite = Satellite::from_bytes(line.columns(id_column, id_column + 3))?;
    let mut words = line.words_from(id_column + 3);
    words.by_ref().take(value_word).for_each(drop);
    let [value, _sigma] = words.numbers().filter(|[value, _]| value.abs() < 1e3)?;
    Some(LaneBiasRow { satellite, lane, span, value: Cycles(value) })
}
