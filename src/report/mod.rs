//! A result as people and other programs take it: in a chosen frame, as a summary, and in the export formats.

mod answer;
mod campaign;
mod crs;
mod doubts;
mod frames;
mod geoid;
mod html;
mod maps;
mod marks;
mod plates;
mod point;
mod presentation;
#[cfg(all(test, not(target_arch = "wasm32")))]
mod proj_tests;
mod repeatability;
mod sinex;
mod stated;
mod stays;
mod summary;
mod tables;
mod text;
mod typed;
mod utm;

use std::io::{self, Write};

use serde::{Deserialize, Serialize};

use crate::ppp::Solution;
pub use answer::Answer;
pub use campaign::{Campaign, Entry, Unsolved};
pub use crs::Crs;
pub use frames::ReferenceFrame;
pub use plates::Plate;
pub use point::Table;
pub use presentation::Presentation;
pub use stated::Report;
pub use stays::Stay;
pub use summary::{Row, Verdict};
use text::identifier;
pub use text::{escaped, printable};
pub use typed::typed_frame;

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
    /// CSV with the position at each event mark, such as a camera's exposures
    Marks,
}

impl Format {
    pub fn extension(self) -> &'static str {
        ["txt", "json", "csv", "pos", "kml", "gpx", "snx", "tro", "html", "stays.csv", "marks.csv"][self as usize]
    }

    /// Whether a [`Campaign`] can be written so.
    pub fn holds_many(self) -> bool {
        matches!(self, Self::Text | Self::Json | Self::Csv | Self::Html)
    }

    pub fn media_type(self) -> &'static str {
        match self {
            Self::Json => "application/json",
            Self::Csv | Self::Stays | Self::Marks => "text/csv",
            Self::Kml => "application/vnd.google-earth.kml+xml",
            Self::Gpx => "application/gpx+xml",
            Self::Html => "text/html",
            Self::Text | Self::Pos | Self::Sinex | Self::Tro => "text/plain",
        }
    }
}

impl Report<'_> {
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
            Format::Marks => tables::write_marks(self, out),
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
