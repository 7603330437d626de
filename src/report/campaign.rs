//! Several stations or days in one table, with the repeatability of each marker's days.

use std::io::{self, Write};

use serde::{Deserialize, Serialize};

use super::point::{Point, Table, csv_text, duration, millimetres_up, time_of_day};
use super::printable;
use super::repeatability::Repeatability;
use crate::gnss::{GpsTime, Notice, counted};
use crate::ppp::{Grade, Mode};

const SCHEMA: u32 = 1;

/// One solution's row.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    #[serde(flatten)]
    pub point: Point,
    /// Kinematic also where a static run never stood still.
    pub mode: Mode,
    pub quality: Option<Grade>,
    /// More than one if the antenna moved; the row is then the longest's.
    pub stays: usize,
    /// Without the routine notes.
    pub warnings: Vec<Notice>,
}

/// A station or day that has no position.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Unsolved {
    pub marker_name: String,
    pub first_epoch: GpsTime,
    pub message: String,
}

/// Serialising it gives the JSON document of many positions.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Campaign {
    schema: u32,
    pub(super) version: &'static str,
    pub positions: Vec<Entry>,
    pub repeatability: Vec<Repeatability>,
    pub unsolved: Vec<Unsolved>,
    /// About the table as a whole.
    pub warnings: Vec<Notice>,
}

impl Campaign {
    /// A marker's entries follow each other, in time order.
    pub fn new(positions: Vec<Entry>, unsolved: Vec<Unsolved>) -> Self {
        let (mut repeatability, mut warnings) = (Vec::new(), Vec::new());
        let still = positions.iter().filter(|entry| entry.mode == Mode::Static).map(|entry| &entry.point);
        for days in still.collect::<Vec<_>>().chunk_by(|a, b| a.marker_name == b.marker_name) {
            let mut days = days.to_vec();
            days.sort_by(|a, b| a.frame.cmp(&b.frame));
            let by_frame: Vec<_> = days.chunk_by(|a, b| a.frame == b.frame).collect();
            if by_frame.len() > 1 {
                let frames: Vec<_> = by_frame.iter().map(|days| days[0].frame.as_str()).collect();
                let message = format!(
                    "The days of {} are in the frames {}, which are not averaged together. Choose one frame for all.",
                    days[0].marker_name,
                    frames.join(" and ")
                );
                warnings.push(Notice::warning("days-frames-differ", message));
            }
            repeatability.extend(by_frame.into_iter().filter_map(Repeatability::of));
        }
        warnings.extend(repeatability.iter().flat_map(|marker| marker.warnings.clone()));
        if positions.iter().any(|entry| entry.mode == Mode::Kinematic) {
            warnings.push(Notice::warning(
                "positions-kinematic",
                "The row of a receiver that kept moving is its last epoch.",
            ));
        }
        Self { schema: SCHEMA, version: env!("CARGO_PKG_VERSION"), positions, repeatability, unsolved, warnings }
    }

    /// As in `3 positions of 2 markers`.
    pub fn title(&self) -> String {
        let markers = self.positions.chunk_by(|a, b| a.point.marker_name == b.point.marker_name).count();
        format!("{} of {}", counted(self.positions.len(), "position"), counted(markers, "marker"))
    }

    pub fn positions_table(&self) -> Table {
        let points: Vec<_> = self.positions.iter().map(|entry| &entry.point).collect();
        let mut table = Table::default();
        table.column("Marker", &points, |point| point.marker_name.clone());
        table.column("From (GPS time)", &points, |point| {
            format!("{} {}", point.first_epoch.date(), &time_of_day(point.first_epoch)[..5])
        });
        table.column("Duration", &points, |point| duration(point.duration_s()));
        table.coordinates(&points);
        table.column("Data", &self.positions, |entry| entry.quality.map_or("", grade_name).into());
        let above = |count: usize, usual: usize| if count > usual { count.to_string() } else { String::new() };
        table.column("Stays", &self.positions, |entry| above(entry.stays, 1));
        table.column("Warnings", &self.positions, |entry| above(entry.warnings.len(), 0));
        table.column("Frame and epoch", &points, |point| format!("{} {:.3}", point.frame, point.epoch_year));
        table
    }

    /// `None` unless a marker has several days.
    pub fn means_table(&self) -> Option<Table> {
        let (markers, mut table) = (&self.repeatability[..], Table::default());
        table.column("Marker", markers, |marker| marker.marker_name.clone());
        table.column("Days", markers, |marker| marker.days.len().to_string());
        table.column("Repeatability E / N / U (mm)", markers, |marker| {
            marker.repeatability_enu_m.map(|metres| format!("{:.1}", 1e3 * metres)).join(" / ")
        });
        if !table.chosen_grid(["Mean easting", "Mean northing"], markers.iter().map(|marker| marker.grid.as_ref())) {
            table.column("Mean latitude (°)", markers, |marker| format!("{:.9}", marker.latitude_deg));
            table.column("Mean longitude (°)", markers, |marker| format!("{:.9}", marker.longitude_deg));
        }
        table.column("Mean ellipsoidal height (m)", markers, |marker| format!("{:.4}", marker.height_m));
        table.column("Mean orthometric height (m)", markers, |marker| {
            marker.orthometric_height_m.map(|height_m| format!("{height_m:.4}")).unwrap_or_default()
        });
        table.column("95 % E / N / U (mm)", markers, |marker| millimetres_up(marker.uncertainty_95_enu_m));
        table.column("Frame and epoch", markers, |marker| format!("{} {:.3}", marker.frame, marker.epoch_year));
        (!markers.is_empty()).then_some(table)
    }

    /// Every warning, with the station and day that it is about. One that several share is given once.
    pub fn all_warnings(&self) -> Vec<Notice> {
        let unsolved = self.unsolved.iter().map(|Unsolved { marker_name, first_epoch, message }| {
            Notice::warning("unsolved", format!("{marker_name} {} has no position. {message}", first_epoch.date()))
        });
        let mut shared: Vec<(&Notice, Vec<&Point>)> = Vec::new();
        for entry in &self.positions {
            for warning in &entry.warnings {
                match shared.iter_mut().find(|(other, _)| *other == warning) {
                    Some((_, points)) => points.push(&entry.point),
                    None => shared.push((warning, vec![&entry.point])),
                }
            }
        }
        let own = shared.into_iter().map(|(warning, points)| {
            let names = points.iter().map(|point| format!("{} {}", point.marker_name, point.first_epoch.date()));
            let subject = match points.len() {
                count if count > 1 && count == self.positions.len() => "All positions".into(),
                ..=3 => names.collect::<Vec<_>>().join(", "),
                count => format!("{} and {} more", names.take(2).collect::<Vec<_>>().join(", "), count - 2),
            };
            Notice::warning(&warning.code, format!("{subject}: {}", warning.message))
        });
        unsolved.chain(self.warnings.iter().cloned()).chain(own).collect()
    }

    pub(super) fn write_text(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "{}\n", self.title())?;
        self.positions_table().write_text(out)?;
        for Unsolved { marker_name, first_epoch, .. } in &self.unsolved {
            writeln!(out, "{} {} has no position.\n", printable(marker_name), first_epoch.date())?;
        }
        self.means_table().map_or(Ok(()), |table| table.write_text(out))
    }

    /// A row without a position has its marker, its time and the reason.
    pub(super) fn write_csv(&self, out: &mut impl Write) -> io::Result<()> {
        let header = format!("{},mode,quality,stays,warnings", Point::CSV_HEADER);
        writeln!(out, "{header}")?;
        for Entry { point, mode, quality, stays, warnings } in &self.positions {
            let mode = if *mode == Mode::Static { "static" } else { "kinematic" };
            let warnings: Vec<_> = warnings.iter().map(|warning| warning.message.as_str()).collect();
            let (quality, warnings) = (quality.map_or("", grade_name), csv_text(&warnings.join(" ")));
            writeln!(out, "{},{mode},{quality},{stays},{warnings}", point.csv())?;
        }
        for Unsolved { marker_name, first_epoch, message } in &self.unsolved {
            let cell = |column| match column {
                "marker" => csv_text(marker_name),
                "first_gps_time" => first_epoch.to_string(),
                "status" => "unsolved".into(),
                "warnings" => csv_text(message),
                _ => String::new(),
            };
            writeln!(out, "{}", header.split(',').map(cell).collect::<Vec<_>>().join(","))?;
        }
        Ok(())
    }
}

pub(super) fn grade_name(grade: Grade) -> &'static str {
    ["good", "fair", "poor"][grade as usize]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ppp::Status;
    use crate::report::point::Grid;

    /// On the equator at Greenwich, where east is Y, north is Z and up is X.
    fn entry(day: u32, up_m: f64, uncertainty_m: f64) -> Entry {
        let first_epoch = "2024-03-01".parse::<GpsTime>().unwrap() + 86_400.0 * f64::from(day);
        let point = Point {
            marker_name: "MARK".into(),
            first_epoch,
            last_epoch: first_epoch + 86_370.0,
            epochs: 2880,
            status: Status::Fixed,
            frame: "IGS20".into(),
            epoch_year: first_epoch.decimal_year(),
            latitude_deg: 0.0,
            longitude_deg: 0.0,
            height_m: up_m,
            xyz_m: [6_378_137.0 + up_m, 0.0, 0.0],
            uncertainty_95_enu_m: [uncertainty_m; 3],
            orthometric_height_m: None,
            grid: None,
        };
        Entry { point, mode: Mode::Static, quality: None, stays: 1, warnings: vec![] }
    }

    fn codes(entries: Vec<Entry>) -> Vec<String> {
        Campaign::new(entries, vec![]).warnings.into_iter().map(|warning| warning.code).collect()
    }

    #[test]
    fn equal_days_give_the_textbook_mean_deviation_and_confidence_interval() {
        let days = [0.002, 0.004, 0.006, 0.012].into_iter().zip(0..).map(|(up_m, day)| entry(day, up_m, 0.004));
        let campaign = Campaign::new(days.collect(), vec![]);
        let [marker] = &campaign.repeatability[..] else { panic!("one marker") };
        let deviation_m = (56e-6_f64 / 3.0).sqrt();
        assert!((marker.height_m - 0.006).abs() < 1e-7 && (marker.repeatability_enu_m[2] - deviation_m).abs() < 1e-7);
        // Up scatters by more than the days claim, and east not at all.
        let [east_m, _, up_m] = marker.uncertainty_95_enu_m;
        assert!((up_m - 3.182 * deviation_m / 2.0).abs() < 2e-5 && (east_m - 0.002).abs() < 1e-9);
        assert_eq!(campaign.warnings, []);
    }

    #[test]
    fn a_poor_day_hardly_moves_the_mean() {
        let campaign = Campaign::new(vec![entry(0, 0.0, 0.005), entry(1, 0.0, 0.005), entry(2, 0.4, 0.5)], vec![]);
        assert!(campaign.repeatability[0].height_m.abs() < 1e-4 && campaign.warnings.is_empty());
    }

    #[test]
    fn a_chosen_grid_and_geoid_reach_both_tables_in_the_systems_own_unit() {
        let day = |(day, easting, height_m)| {
            let mut entry = entry(day, 0.0, 0.005);
            entry.point.grid = Some(Grid { system: "EPSG:6420".into(), easting, northing: 2.0, unit: "US ft".into() });
            entry.point.orthometric_height_m = Some(height_m);
            entry
        };
        let campaign = Campaign::new([(0, 1.0, 30.0), (1, 1.02, 30.01)].map(day).into(), vec![]);
        assert_eq!(campaign.positions_table().headings[4], "Easting, EPSG:6420 (US ft)");
        assert_eq!(campaign.means_table().unwrap().rows[0][3..7], ["1.0100", "2.0000", "0.0000", "30.0050"]);
    }

    #[test]
    fn days_that_do_not_belong_together_are_said_not_to() {
        assert_eq!(codes(vec![entry(0, 0.0, 0.005), entry(1, 1.5, 0.005)]), ["days-disagree"]);
        assert_eq!(codes(vec![entry(0, 0.0, 0.005), entry(300, 0.0, 0.005)]), ["days-span-motion"]);
        let mut entries = vec![entry(0, 0.0, 0.005), entry(1, 0.0, 0.005)];
        entries[1].point.frame = "IGb14".into();
        assert_eq!(Campaign::new(entries.clone(), vec![]).repeatability, []);
        assert_eq!(codes(entries), ["days-frames-differ"]);
    }

    #[test]
    fn every_csv_row_fills_the_header() {
        let unsolved = Unsolved { marker_name: "LOST".into(), first_epoch: GpsTime::default(), message: "Why.".into() };
        let mut csv = Vec::new();
        Campaign::new(vec![entry(0, 0.0, 0.005)], vec![unsolved]).write_csv(&mut csv).unwrap();
        let widths: Vec<_> = String::from_utf8(csv).unwrap().lines().map(|line| line.split(',').count()).collect();
        assert_eq!(widths, [26; 3]);
    }
}
