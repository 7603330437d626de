//! The answer in words and rounded figures, the same on the page, in the terminal and in print.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;

use super::campaign::grade_name;
use super::point::time_of_day;
use super::{Report, printable};
use crate::gnss::System;
use crate::ppp::{Figure, Fixing, Mode, Status};

/// One line of a summary, as plain text.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Row {
    pub label: &'static str,
    pub value: String,
    /// At 95 %, as in `± 0.004 m`; or empty.
    pub uncertainty: String,
}

fn row(label: &'static str, value: impl AsRef<str>) -> Row {
    Row { label, value: printable(value.as_ref()), uncertainty: String::new() }
}

impl Row {
    /// Rounds up, so that no uncertainty reads as zero.
    fn within(self, uncertainty_m: f64) -> Self {
        Self { uncertainty: format!("± {:.3} m", (uncertainty_m * 1000.0).ceil() / 1000.0), ..self }
    }
}

/// The verdict on the data, as plain text.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Verdict {
    /// `good`, `fair` or `poor`.
    pub grade: &'static str,
    pub text: String,
    /// Labels and values, as in `Phase residuals` and `4.1 mm`.
    pub figures: Vec<(String, String)>,
}

/// To two or three digits, and a count as it is.
fn figure_text(Figure { value, unit, .. }: &Figure) -> String {
    let decimals = match value.abs() {
        size if size >= 10.0 || size == 0.0 || (unit.is_empty() && size.fract() == 0.0) => 0,
        size if size >= 1.0 => 1,
        size => (1.0 - size.log10().floor()).min(4.0) as usize,
    };
    // The figures come rounded, so a last zero would claim a digit that they lack.
    let digits = format!("{value:.decimals$}");
    let digits = if decimals > 0 { digits.trim_end_matches('0').trim_end_matches('.') } else { &digits };
    printable(format!("{digits} {unit}").trim_end())
}

impl Report<'_> {
    /// How good the data are. A document of an earlier release does not say.
    pub fn quality(&self) -> Option<Verdict> {
        let quality = self.solution.quality.as_ref()?;
        let figures = quality.figures.iter().map(|figure| (printable(&figure.label), figure_text(figure)));
        Some(Verdict {
            grade: grade_name(quality.grade),
            text: printable(&quality.verdict),
            figures: figures.collect(),
        })
    }

    /// Which of several stays the position is of, in a sentence.
    pub fn reported_stay(&self) -> Option<String> {
        let (number, stay) = (1..).zip(&self.stays).find(|(_, stay)| stay.reported && self.stays.len() > 1)?;
        let [from, to] = [stay.point.first_epoch, stay.point.last_epoch].map(time_of_day);
        Some(format!("The position is that of stay {number} of {}, from {from} to {to} GPS time.", self.stays.len()))
    }

    /// What determines the position, in a sentence.
    pub fn verdict(&self) -> &'static str {
        match self.answer.status {
            Status::Fixed => "Fixed: validated integer ambiguities determine the position.",
            Status::Float => "Float: the ambiguities are not fixed to integers.",
            Status::SingleFrequency => "Single frequency: expect decimetres.",
            Status::Broadcast => "Broadcast ephemerides: expect decimetres to metres.",
            Status::Code => "Code only: expect metres.",
        }
    }

    /// The frame and epoch, as in `IGS20, epoch 2024.094`.
    pub fn datum(&self) -> String {
        printable(&format!("{}, epoch {:.3}", self.answer.frame, self.answer.epoch_year))
    }

    /// The coordinates.
    pub fn position_rows(&self) -> Vec<Row> {
        let answer = &self.answer;
        let [east, north, up] = answer.uncertainty_95_enu_m;
        let metres = |value: f64| format!("{value:.4} m");
        let mut rows = vec![
            row("Latitude", angle(answer.latitude_deg, ['N', 'S'])).within(north),
            row("Longitude", angle(answer.longitude_deg, ['E', 'W'])).within(east),
            row("Ellipsoidal height", metres(answer.height_m)).within(up),
        ];
        if let Some(above) = &answer.orthometric {
            let in_feet = answer.projected.as_ref().filter(|grid| grid.unit_m != 1.0);
            let in_feet = in_feet.map(|grid| format!(" ({:.4} {})", above.height_m / grid.unit_m, grid.unit));
            let height = row("Orthometric height", metres(above.height_m) + &in_feet.unwrap_or_default()).within(up);
            rows.push(Row { uncertainty: format!("{} and the geoid's error", height.uncertainty), ..height });
            rows.push(row("Geoid", above.title.unwrap_or(&above.geoid)));
            rows.push(row("Geoid undulation", metres(above.undulation_m)));
        }
        let axes = ["X", "Y", "Z"].into_iter().zip(answer.xyz_m).zip(answer.uncertainty_95_xyz_m);
        rows.extend(axes.map(|((label, value), uncertainty)| row(label, metres(value)).within(uncertainty)));
        if let Some(grid) = &answer.projected {
            let scale = match grid.scale_factor_en.map(|factor| format!("{factor:.8}")) {
                [east, north] if (grid.scale_factor_en[0] - grid.scale_factor_en[1]).abs() > 2e-8 => {
                    format!("{east} east, {north} north")
                }
                [_, both] => both,
            };
            rows.extend([
                row("Grid", format!("{}, {}", grid.crs, grid.name)),
                row("Grid easting", format!("{:.4} {}", grid.easting, grid.unit)).within(east),
                row("Grid northing", format!("{:.4} {}", grid.northing, grid.unit)).within(north),
                row("Grid scale factor", scale),
                row("Grid convergence", format!("{:+.6}°", grid.convergence_deg)),
            ]);
        } else if let Some(utm) = &answer.utm {
            rows.extend([
                row("UTM zone", format!("{} {}, scale factor {:.8}", utm.zone, utm.hemisphere, utm.scale_factor)),
                row("UTM easting", metres(utm.easting_m)).within(east),
                row("UTM northing", metres(utm.northing_m)).within(north),
            ]);
        }
        let ellipse = &answer.ellipse_95;
        let (major, minor, azimuth) = (ellipse.semi_major_m, ellipse.semi_minor_m, ellipse.azimuth_deg);
        rows.push(row("Error ellipse", format!("{major:.4} m by {minor:.4} m, azimuth {azimuth:.0}°")));
        if let Some([east, north, up]) = answer.velocity_enu_mm_year {
            rows.push(row("Velocity applied", format!("E {east}, N {north}, U {up} mm a year")));
        }
        if let Some(plate) = answer.plate {
            rows.push(row("Velocity from", format!("the {} plate, by the ITRF2020 model", plate.name())));
        }
        if let Some([east, north, up]) = answer.known.as_ref().map(|known| known.error_enu_m) {
            rows.push(row("Minus known position", format!("E {east:+.4}, N {north:+.4}, U {up:+.4} m")));
        }
        rows
    }

    /// What was observed, and how it was processed.
    pub fn session_rows(&self) -> Vec<Row> {
        let (answer, station, options) = (&self.answer, &self.solution.station, &self.solution.options);
        let mode = match options.mode {
            Mode::Static if self.never_stood_still() => "static, but never still (the position is the last epoch's)",
            Mode::Static => "static",
            Mode::Kinematic => "kinematic (the position is the last epoch's)",
        };
        let direction = if options.smooth { "smoothed" } else { "forward" };
        let fixing = match options.ar {
            Fixing::On => "fixing on",
            Fixing::Cascade => "fixing by cascade",
            Fixing::Off => "fixing off",
        };
        let mut epochs = format!("{}, of which {} fixed", answer.epochs, answer.fixed_epochs);
        if let Some(first_fix) = answer.first_fix.filter(|_| !options.smooth) {
            epochs += &format!("; first fix after {:.1} min", (first_fix - answer.first_epoch) / 60.0);
        }
        let [east, north, up] = station.antenna_offset_enu_m;
        let mut offset = format!("{up:.4} m, marker to antenna reference point");
        if east != 0.0 || north != 0.0 {
            offset += &format!("; {east:.4} m east, {north:.4} m north");
        }
        let solved = match (answer.first_epoch, answer.last_epoch) {
            (first, last) if first == last => first.to_string(),
            (first, last) if first.start_of_day() == last.start_of_day() => format!("{first} to {}", time_of_day(last)),
            (first, last) => format!("{first} to {last}"),
        };
        let mut rows = vec![
            row("Solved", format!("{} GPS time", solved.replace('T', " "))),
            row("Epochs", epochs),
            row("Signals", self.signals()),
            row("Processing", format!("{mode}, {direction}, {fixing}, cutoff {}°", options.cutoff_deg)),
            row("Marker number", &station.marker_number),
            row("Receiver", &station.receiver_type),
            row("Antenna", station.antenna.as_deref().unwrap_or("no calibration")),
            row("Antenna height", offset),
        ];
        if answer.frame != self.solution.position.frame {
            rows.push(row("Transformed from", &self.solution.position.frame));
        }
        rows.extend(
            answer
                .orthometric
                .iter()
                .filter(|above| above.title.is_some())
                .map(|above| row("Geoid file", &above.geoid)),
        );
        rows.retain(|row| !row.value.is_empty());
        rows
    }

    /// As in `Galileo E1 E5a (24 satellites), GPS L1 L2 (31 satellites)`.
    fn signals(&self) -> String {
        let mut systems = BTreeMap::<System, Vec<_>>::new();
        for series in &self.solution.satellites {
            systems.entry(series.satellite.system).or_default().push(series);
        }
        let described = systems.into_iter().map(|(system, satellites)| {
            let used = |name: &&str| satellites.iter().flat_map(|series| &series.bands).any(|band| band.band == *name);
            let bands: Vec<_> = system.bands().map(|band| band.name()).filter(used).collect();
            let plural = if satellites.len() == 1 { "" } else { "s" };
            format!("{system} {} ({} satellite{plural})", bands.join(" "), satellites.len())
        });
        described.collect::<Vec<_>>().join(", ")
    }
}

/// Degrees, minutes and seconds to 0.3 mm, then decimal degrees.
fn angle(degrees: f64, [positive, negative]: [char; 2]) -> String {
    let [whole, minutes, units] = sexagesimal(degrees, 100_000);
    let side = if degrees < 0.0 { negative } else { positive };
    format!("{whole}° {minutes:02}′ {:08.5}″ {side} ({degrees:.9}°)", units as f64 / 1e5)
}

/// Unsigned degrees, minutes and fractions of a second, rounded first so that no part reads 60.
pub(super) fn sexagesimal(degrees: f64, per_second: u64) -> [u64; 3] {
    let units = (degrees.abs() * 3600.0 * per_second as f64).round() as u64;
    [units / (3600 * per_second), units / (60 * per_second) % 60, units % (60 * per_second)]
}

pub(super) fn write_text(report: &Report, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{} in {}", printable(&report.answer.marker_name), report.datum())?;
    if let Some(Verdict { text, figures, .. }) = report.quality() {
        writeln!(out, "{text}")?;
        let width = figures.iter().map(|(label, _)| label.chars().count() + 2).fold(20, usize::max);
        figures.iter().try_for_each(|(label, value)| writeln!(out, "  {label:width$}{value}"))?;
        writeln!(out)?;
    }
    writeln!(out, "{} Uncertainties are at 95 %.", report.verdict())?;
    report.reported_stay().map_or(Ok(()), |sentence| writeln!(out, "{sentence}"))?;
    writeln!(out)?;
    write_rows(&report.position_rows(), out)?;
    report.stays_table().map_or(Ok(()), |table| table.write_text(out))?;
    write_rows(&report.session_rows(), out)
}

fn write_rows(rows: &[Row], out: &mut impl Write) -> io::Result<()> {
    for Row { label, value, uncertainty } in rows {
        writeln!(out, "{}", format!("{label:22}{value:42}{uncertainty}").trim_end())?;
    }
    writeln!(out)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_keep_two_digits_and_counts_none() {
        let text = |(value, unit): (f64, &str)| {
            figure_text(&Figure { name: String::new(), label: String::new(), value, unit: unit.into() })
        };
        let figures = [(4.06, "mm"), (0.347, "m"), (0.012, "%"), (37.2, "dB-Hz"), (7.0, ""), (0.9, "%")];
        assert_eq!(figures.map(text), ["4.1 mm", "0.35 m", "0.012 %", "37 dB-Hz", "7", "0.9 %"]);
    }

    #[test]
    fn seconds_carry_into_minutes_and_degrees() {
        assert_eq!(angle(-12.999_999_999_9, ['N', 'S']), "13° 00′ 00.00000″ S (-13.000000000°)");
        assert_eq!(angle(-0.5025, ['E', 'W']), "0° 30′ 09.00000″ W (-0.502500000°)");
    }
}
