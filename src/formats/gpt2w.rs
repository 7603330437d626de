//! The grids of the GPT2w troposphere model (Böhm et al. 2015), and the same columns of GPT3's.

use super::log::Log;
use super::records::{WeatherCell, WeatherGrid};
use super::text::{Lines, Words};
use crate::gnss::Error;

pub fn read(lines: &mut Lines, log: &mut Log) -> Result<WeatherGrid, Error> {
    log.format = "GPT2w".into();
    let mut grid = WeatherGrid { step_deg: 0.0, is_gpt3: false, cells: vec![] };
    let damaged = |log: &Log| {
        log.error("file-damaged", format!("this {} grid is not whole. Download it again, or leave it out.", log.format))
    };
    while let Some(line) = lines.next() {
        if line.is_blank() || line.field(0, 80).starts_with(b"%") {
            // Only GPT3 has columns for gradients.
            if line.words_from(0).any(|word| word.starts_with(b"Gn_h")) {
                (grid.is_gpt3, log.format) = (true, "GPT3".into());
            }
            continue;
        }
        let mut words = line.words_from(0);
        let (Some([latitude, longitude]), Some(cell)) = (words.numbers(), cell(words)) else {
            return Err(damaged(log));
        };
        if grid.cells.is_empty() {
            grid.step_deg = (2.0 * longitude).clamp(0.5, 90.0);
        }
        let columns = (360.0 / grid.step_deg).round() as usize;
        let [row, column] =
            [grid.cells.len() / columns, grid.cells.len() % columns].map(|index| (index as f64 + 0.5) * grid.step_deg);
        if (90.0 - row - latitude).abs() + (column - longitude.rem_euclid(360.0)).abs() > 1e-3 || row > 180.0 {
            return Err(damaged(log));
        }
        grid.cells.push(cell);
    }
    let is_whole = (grid.cells.len() as f64 * grid.step_deg.powi(2) - 360.0 * 180.0).abs() < 1e-3;
    if is_whole { Ok(grid) } else { Err(damaged(log)) }
}

fn cell(mut words: Words) -> Option<WeatherCell> {
    let thousandths = |terms: [f64; 5]| terms.map(|term| term / 1e3);
    Some(WeatherCell {
        pressure_pa: words.numbers()?,
        temperature_k: words.numbers()?,
        specific_humidity_kg_kg: thousandths(words.numbers()?),
        lapse_rate_k_m: thousandths(words.numbers()?),
        undulation_m: words.number()?,
        orthometric_height_m: words.number()?,
        a_hydrostatic: thousandths(words.numbers()?),
        a_wet: thousandths(words.numbers()?),
        vapour_decrease_factor: words.numbers()?,
        mean_temperature_k: words.numbers()?,
    })
}
