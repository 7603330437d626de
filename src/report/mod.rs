//! A result as people and other programs take it: in a chosen frame, as a summary, and in the export formats.

mod answer;
mod frames;
mod geoid;
mod html;
mod maps;
mod sinex;
mod summary;
mod tables;
mod utm;

use std::io::{self, Write};

use serde::{Deserialize, Serialize};

use crate::formats::records::GeoidGrid;
use crate::gnss::Error;
use crate::ppp::Solution;
use answer::Conversion;
pub use answer::{Answer, Presentation};
pub use frames::ReferenceFrame;
pub use summary::Row;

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
}

impl Format {
    pub fn extension(self) -> &'static str {
        ["txt", "json", "csv", "pos", "kml", "gpx", "snx", "tro", "html"][self as usize]
    }

    pub fn media_type(self) -> &'static str {
        match self {
            Self::Json => "application/json",
            Self::Csv => "text/csv",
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
    solution: &'a Solution,
    geoid: Option<&'a GeoidGrid>,
    conversion: Conversion,
}

impl<'a> Report<'a> {
    pub fn new(
        solution: &'a Solution,
        presentation: &Presentation,
        geoid: Option<&'a GeoidGrid>,
    ) -> Result<Self, Error> {
        let conversion = Conversion::new(&solution.position, presentation)?;
        Ok(Self { answer: Answer::new(solution, presentation, &conversion, geoid), solution, geoid, conversion })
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
        }
    }

    fn write_json(&self, out: &mut impl Write) -> io::Result<()> {
        #[derive(Serialize)]
        struct Document<'a> {
            #[serde(flatten)]
            solution: &'a Solution,
            answer: &'a Answer,
        }
        serde_json::to_writer(&mut *out, &Document { solution: self.solution, answer: &self.answer })?;
        writeln!(out)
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
