//! A position as one row of a table: a stay of one run, or a station or day among many.

use std::io::{self, Write};

use serde::{Deserialize, Serialize};

use super::{Answer, printable};
use crate::gnss::GpsTime;
use crate::ppp::Status;

/// The part of an [`Answer`] that a table holds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Point {
    pub marker_name: String,
    pub first_epoch: GpsTime,
    pub last_epoch: GpsTime,
    pub epochs: usize,
    pub status: Status,
    pub frame: String,
    pub epoch_year: f64,
    pub latitude_deg: f64,
    pub longitude_deg: f64,
    pub height_m: f64,
    pub xyz_m: [f64; 3],
    pub uncertainty_95_enu_m: [f64; 3],
    pub orthometric_height_m: Option<f64>,
    pub grid: Option<Grid>,
}

/// Coordinates in a map projection.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Grid {
    /// As in `UTM 32N` or `EPSG:25832`.
    pub system: String,
    pub easting: f64,
    pub northing: f64,
    /// `m`, `ft` or `US ft`.
    pub unit: String,
}

impl Point {
    pub fn of(answer: &Answer) -> Self {
        let utm = answer.utm.as_ref().map(|utm| Grid {
            system: format!("UTM {}{}", utm.zone, utm.hemisphere),
            easting: utm.easting_m,
            northing: utm.northing_m,
            unit: "m".into(),
        });
        let chosen = answer.projected.as_ref().map(|grid| Grid {
            system: grid.crs.clone(),
            easting: grid.easting,
            northing: grid.northing,
            unit: grid.unit.into(),
        });
        Self {
            marker_name: answer.marker_name.clone(),
            first_epoch: answer.first_epoch,
            last_epoch: answer.last_epoch,
            epochs: answer.epochs,
            status: answer.status,
            frame: answer.frame.clone(),
            epoch_year: answer.epoch_year,
            latitude_deg: answer.latitude_deg,
            longitude_deg: answer.longitude_deg,
            height_m: answer.height_m,
            xyz_m: answer.xyz_m,
            uncertainty_95_enu_m: answer.uncertainty_95_enu_m,
            orthometric_height_m: answer.orthometric.as_ref().map(|above| above.height_m),
            grid: chosen.or(utm),
        }
    }

    pub fn duration_s(&self) -> f64 {
        self.last_epoch - self.first_epoch
    }

    pub(super) const CSV_HEADER: &str = "marker,first_gps_time,last_gps_time,duration_s,epochs,status,\
        latitude_deg,longitude_deg,height_m,orthometric_height_m,grid,easting,northing,unit,x_m,y_m,z_m,\
        uncertainty_95_east_m,uncertainty_95_north_m,uncertainty_95_up_m,frame,epoch_year";

    /// The cells under [`Self::CSV_HEADER`].
    pub(super) fn csv(&self) -> String {
        let metres = |value: f64| format!("{value:.4}");
        let grid = self
            .grid
            .as_ref()
            .map(|grid| [csv_text(&grid.system), metres(grid.easting), metres(grid.northing), csv_text(&grid.unit)]);
        let mut cells = vec![
            csv_text(&self.marker_name),
            format!("{},{},{},{}", self.first_epoch, self.last_epoch, self.duration_s(), self.epochs),
            self.status.name().into(),
            format!("{:.9},{:.9},{:.4}", self.latitude_deg, self.longitude_deg, self.height_m),
            self.orthometric_height_m.map(metres).unwrap_or_default(),
        ];
        cells.extend(grid.unwrap_or_default());
        cells.extend(self.xyz_m.into_iter().chain(self.uncertainty_95_enu_m).map(metres));
        cells.extend([csv_text(&self.frame), format!("{:.3}", self.epoch_year)]);
        cells.join(",")
    }
}

/// Quoted where it needs to be. A spreadsheet would run text that starts like a formula, so an apostrophe goes first.
pub(super) fn csv_text(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    let text = format!("{guard}{}", printable(text));
    if text.contains([',', ';', '"']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

/// A table in words and rounded figures, the same on the page, in the terminal and in print.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Table {
    pub headings: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    /// Adds a column, unless all its cells are empty.
    pub(super) fn column<T>(&mut self, heading: &str, items: &[T], cell: impl Fn(&T) -> String) {
        let cells: Vec<_> = items.iter().map(|item| printable(&cell(item))).collect();
        if cells.iter().any(|cell| !cell.is_empty()) {
            self.headings.push(printable(heading));
            self.rows.resize(items.len(), Vec::new());
            self.rows.iter_mut().zip(cells).for_each(|(row, cell)| row.push(cell));
        }
    }

    /// Adds the columns of easting and northing if all rows are in one system that the user chose, and says whether.
    pub(super) fn chosen_grid<'a>(&mut self, names: [&str; 2], grids: impl Iterator<Item = Option<&'a Grid>>) -> bool {
        let grids: Vec<_> = grids.collect::<Option<_>>().unwrap_or_default();
        let is_common = |first: &&&Grid| grids.iter().all(|grid| grid.system == first.system);
        let Some(Grid { system, unit, .. }) =
            grids.first().filter(is_common).filter(|grid| grid.system.starts_with("EPSG"))
        else {
            return false;
        };
        self.column(&format!("{}, {system} ({unit})", names[0]), &grids, |grid| format!("{:.4}", grid.easting));
        self.column(&format!("{} ({unit})", names[1]), &grids, |grid| format!("{:.4}", grid.northing));
        true
    }

    /// The columns of status, coordinates and uncertainty.
    pub(super) fn coordinates(&mut self, points: &[&Point]) {
        self.column("Status", points, |point| point.status.name().into());
        if !self.chosen_grid(["Easting", "Northing"], points.iter().map(|point| point.grid.as_ref())) {
            self.column("Latitude (°)", points, |point| format!("{:.9}", point.latitude_deg));
            self.column("Longitude (°)", points, |point| format!("{:.9}", point.longitude_deg));
        }
        self.column("Ellipsoidal height (m)", points, |point| format!("{:.4}", point.height_m));
        self.column("Orthometric height (m)", points, |point| {
            point.orthometric_height_m.map(|height_m| format!("{height_m:.4}")).unwrap_or_default()
        });
        self.column("95 % E / N / U (mm)", points, |point| millimetres_up(point.uncertainty_95_enu_m));
    }

    pub(super) fn write_text(&self, out: &mut impl Write) -> io::Result<()> {
        let lines = || std::iter::once(&self.headings).chain(&self.rows);
        let width = |column: usize| lines().map(|line| line[column].chars().count()).max().unwrap_or(0);
        let widths: Vec<_> = (0..self.headings.len()).map(width).collect();
        for line in lines() {
            let cells = line.iter().zip(&widths).enumerate();
            let cells = cells.map(|(column, (cell, &width))| match column {
                0 => format!("{cell:width$}"),
                _ => format!("{cell:>width$}"),
            });
            writeln!(out, "{}", cells.collect::<Vec<_>>().join("  ").trim_end())?;
        }
        writeln!(out)
    }
}

/// Rounded up, so that no uncertainty reads as zero.
pub(super) fn millimetres_up(values_m: [f64; 3]) -> String {
    values_m.map(|metres| format!("{:.0}", (metres * 1000.0).ceil())).join(" / ")
}

/// As in `45 s`, `12 min` or `3 h 05 min`.
pub(super) fn duration(seconds: f64) -> String {
    match (seconds / 60.0).round() as u64 {
        _ if seconds < 119.5 => format!("{seconds:.0} s"),
        minutes @ ..60 => format!("{minutes} min"),
        minutes => format!("{} h {:02} min", minutes / 60, minutes % 60),
    }
}

/// As in `03:00:00`.
pub(super) fn time_of_day(time: GpsTime) -> String {
    let civil = time.civil();
    format!("{:02}:{:02}:{:02}", civil.hour, civil.minute, civil.second as u32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_stays_text_in_a_spreadsheet() {
        assert_eq!(["BOR1", "a,\"b\"", "=1+1", "x\ny"].map(csv_text), ["BOR1", "\"a,\"\"b\"\"\"", "'=1+1", "x y"]);
    }

    #[test]
    fn durations_round_without_reading_sixty() {
        assert_eq!([90.0, 750.0, 3590.0, 11_100.0].map(duration), ["90 s", "13 min", "1 h 00 min", "3 h 05 min"]);
    }
}
