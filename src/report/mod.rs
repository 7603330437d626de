//! A result as people and other programs take it: in a chosen frame, as a summary, and in the export formats.

mod answer;
mod campaign;
mod crs;
mod frames;
mod geoid;
mod html;
mod maps;
mod plates;
mod point;
mod presentation;
#[cfg(all(test, not(target_arch = "wasm32")))]
mod proj_tests;
mod repeatability;
mod sinex;
mod stays;
mod summary;
mod tables;
mod utm;

use std::io::{self, Write};

use serde::{Deserialize, Serialize};

use crate::formats::records::GeoidGrid;
use crate::gnss::{Error, Severity};
use crate::ppp::{Mode, Solution};
pub use answer::Answer;
pub use campaign::{Campaign, Entry, Unsolved};
pub use crs::Crs;
pub use frames::ReferenceFrame;
pub use plates::Plate;
use point::Point;
pub use point::Table;
use presentation::Conversion;
pub use presentation::Presentation;
pub use stays::Stay;
pub use summary::{Row, Verdict};

/// What a result can be written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(not(target_arch = "wasm32"), derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum Format {
    /// A summary to read
    Text,
    /// Everything
    Json,
    /// A row for each epoch
    Csv,
    /// RTKLIB's solution file
    Pos,
    /// The position and track for Google Earth
    Kml,
    /// The position and track for GPS devices and maps
    Gpx,
    /// The position with its covariance
    Sinex,
    /// Zenith delays and gradients as troposphere SINEX
    Tro,
    /// A report to print
    Html,
    /// CSV with a row for each place where the antenna stood
    Stays,
}

impl Format {
    pub fn extension(self) -> &'static str {
        ["txt", "json", "csv", "pos", "kml", "gpx", "snx", "tro", "html", "stays.csv"][self as usize]
    }

    /// Whether a [`Campaign`] can be written so.
    pub fn holds_many(self) -> bool {
        matches!(self, Self::Text | Self::Json | Self::Csv | Self::Html)
    }

    pub fn media_type(self) -> &'static str {
        match self {
            Self::Json => "application/json",
            Self::Csv | Self::Stays => "text/csv",
            Self::Kml => "application/vnd.google-earth.kml+xml",
            Self::Gpx => "application/gpx+xml",
            Self::Html => "text/html",
            Self::Text | Self::Pos | Self::Sinex | Self::Tro => "text/plain",
        }
    }
}

/// A solution, ready to be shown or exported.
pub struct Report<'a> {
    pub answer: Answer,
    pub stays: Vec<Stay>,
    solution: &'a Solution,
    geoid: Option<&'a GeoidGrid>,
    presentation: Presentation,
    conversion: Conversion,
}

impl<'a> Report<'a> {
    pub fn new(
        solution: &'a Solution,
        presentation: &Presentation,
        geoid: Option<&'a GeoidGrid>,
    ) -> Result<Self, Error> {
        let conversion = Conversion::new(&solution.position, presentation)?;
        let answer = Answer::new(solution, &solution.position, presentation, &conversion, geoid);
        Ok(Self {
            answer,
            stays: stays::state(solution, presentation, geoid)?,
            solution,
            geoid,
            presentation: presentation.clone(),
            conversion,
        })
    }

    /// Its row in a table of many solutions.
    pub fn entry(&self) -> Entry {
        let notices = self.answer.warnings.iter().chain(&self.solution.warnings);
        let reported = self.stays.iter().find(|stay| stay.reported);
        Entry {
            point: reported.map_or_else(|| Point::of(&self.answer), |stay| stay.point.clone()),
            mode: if self.never_stood_still() { Mode::Kinematic } else { self.solution.options.mode },
            quality: self.solution.quality.as_ref().map(|quality| quality.grade),
            stays: self.stays.len(),
            warnings: notices.filter(|notice| notice.severity == Severity::Warning).cloned().collect(),
        }
    }

    /// Whether a run that was asked for as static turned out to be a journey.
    fn never_stood_still(&self) -> bool {
        self.solution.warnings.iter().any(|notice| notice.code == "never-static")
    }

    /// `None` unless the antenna stood in several places.
    pub fn stays_table(&self) -> Option<Table> {
        stays::table(&self.stays)
    }

    /// The known position in the products' frame at the time of observation, as charts need it.
    pub fn known_xyz_m(&self) -> Option<[f64; 3]> {
        let known = self.answer.known.as_ref()?.xyz_m;
        Some([0, 1, 2].map(|axis| known[axis] - self.answer.xyz_m[axis] + self.solution.position.xyz_m[axis]))
    }

    /// As in `BOR1_2024-02-04.csv`; safe on every file system, whatever the marker is called.
    pub fn file_name(&self, format: Format) -> String {
        let marker = identifier(&self.answer.marker_name, 40);
        format!("{marker}_{}.{}", self.answer.first_epoch.date(), format.extension())
    }

    /// Makes many small writes, so a file wants a buffer.
    pub fn write(&self, format: Format, out: &mut impl Write) -> io::Result<()> {
        match format {
            Format::Text => summary::write_text(self, out),
            Format::Json => self.write_json(out),
            Format::Csv => tables::write_csv(self, out),
            Format::Pos => tables::write_pos(self, out),
            Format::Kml => maps::write_kml(self, out),
            Format::Gpx => maps::write_gpx(self, out),
            Format::Sinex => sinex::write_position(self, out),
            Format::Tro => sinex::write_troposphere(self, out),
            Format::Html => html::write(self, out),
            Format::Stays => stays::write_csv(&self.stays, out),
        }
    }

    fn write_json(&self, out: &mut impl Write) -> io::Result<()> {
        #[derive(Serialize)]
        struct Document<'a> {
            #[serde(flatten)]
            solution: &'a Solution,
            answer: Stated<'a>,
        }
        #[derive(Serialize)]
        struct Stated<'a> {
            #[serde(flatten)]
            answer: &'a Answer,
            stays: &'a [Stay],
        }
        let answer = Stated { answer: &self.answer, stays: &self.stays };
        serde_json::to_writer(&mut *out, &Document { solution: self.solution, answer })?;
        writeln!(out)
    }
}

/// Writes a table of many positions, in a format that [holds many](Format::holds_many).
pub fn write_campaign(campaign: &Campaign, format: Format, out: &mut impl Write) -> io::Result<()> {
    match format {
        Format::Text => campaign.write_text(out),
        Format::Csv => campaign.write_csv(out),
        Format::Html => html::write_campaign(campaign, out),
        Format::Json => {
            serde_json::to_writer(&mut *out, campaign).map_err(io::Error::from).and_then(|()| writeln!(out))
        }
        _ => Err(io::Error::other(format!("a .{} file holds one solution only", format.extension()))),
    }
}

/// The start of a name, in letters, digits, hyphens and underscores.
fn identifier(name: &str, length: usize) -> String {
    name.chars().take(length).map(|c| if c.is_ascii_alphanumeric() || c == '-' { c } else { '_' }).collect()
}

/// Text from a user's file, without the control characters that would break a line or steer a terminal.
pub fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { ' ' } else { c }).collect()
}

/// Text for XML and HTML, in content or in a quoted attribute.
pub fn escaped(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
