//! The geoid's height over the ellipsoid.

use super::frames::ReferenceFrame;
use crate::formats::records::GeoidGrid;
use crate::gnss::{Geodetic, Notice};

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

/// A national geoid converts only the heights of its own frame: NAD83's differ from the ITRF's by over a metre.
/// `frame` is that of the heights, where it is known.
pub(super) fn frame_warning(grid: &GeoidGrid, frame: Option<ReferenceFrame>) -> Option<Notice> {
    let (name, epsg) = (&grid.name, grid.datum_epsg?);
    let message = match ReferenceFrame::of_datum(epsg) {
        Some(frames) if frame.map_or(frames[0].is_global(), |frame| frames.contains(&frame)) => return None,
        Some(frames) => format!(
            "{name} is made for heights in {}, so the orthometric height may be off by centimetres to two metres. \
             Choose that frame, or a geoid of the chosen one.",
            frames[0].name()
        ),
        None => format!(
            "{name} is made for heights in the system EPSG:{epsg}, which Trilane does not have. The orthometric \
             height holds only as far as the chosen frame agrees with that system."
        ),
    };
    Some(Notice::warning("geoid-other-frame", message))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::records::GridAxis;

    #[test]
    fn a_geoid_warns_in_any_frame_but_its_own() {
        let axis = GridAxis { first: 0.0, step: 1.0, count: 2 };
        let warns = |(datum_epsg, frame)| {
            let (name, undulation_m) = (String::new(), vec![0.0; 4]);
            let grid = GeoidGrid { name, latitudes_deg: axis, longitudes_deg: axis, undulation_m, datum_epsg };
            frame_warning(&grid, Some(frame)).is_some()
        };
        use ReferenceFrame::{Itrf2014, Nad83};
        assert_eq!([(Some(6318), Nad83), (Some(4326), Itrf2014), (None, Nad83)].map(warns), [false; 3]);
        assert_eq!([(Some(6318), Itrf2014), (Some(4326), Nad83), (Some(4283), Itrf2014)].map(warns), [true; 3]);
    }
}
