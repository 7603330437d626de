//! The geoid's height over the ellipsoid.

use crate::formats::records::GeoidGrid;
use crate::gnss::Geodetic;

/// Interpolated bilinearly, as PROJ does; `None` outside the grid or next to a cell without a value.
pub(super) fn undulation_m(grid: &GeoidGrid, place: &Geodetic) -> Option<f64> {
    let (rows, columns) = (grid.latitudes_deg, grid.longitudes_deg);
    let row = (place.latitude_rad.to_degrees() - rows.first) / rows.step;
    let column = (place.longitude_rad.to_degrees() - columns.first).rem_euclid(360.0) / columns.step;
    // A global grid need not repeat its first column.
    let wraps = (columns.count as f64 * columns.step - 360.0).abs() < 1e-6;
    if !(0.0..=(rows.count - 1) as f64).contains(&row) || (column > (columns.count - 1) as f64 && !wraps) {
        return None;
    }
    let (south, west) = ((row as usize).min(rows.count - 2), column as usize);
    let along = |row: usize| {
        let at = |column: usize| grid.undulation_m.get(row * columns.count + column % columns.count).copied();
        Some(f64::from(at(west)?) * (1.0 - column.fract()) + f64::from(at(west + 1)?) * column.fract())
    };
    let (lower, upper) = (along(south)?, along(south + 1)?);
    Some(lower + (upper - lower) * (row - south as f64)).filter(|value| value.is_finite())
}
