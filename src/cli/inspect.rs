//! `trilane inspect`: what the inputs are, and what is missing.

use std::path::PathBuf;

use super::inputs::read_all;
use crate::gnss::{Error, GpsTime, Severity};
use crate::intake::{FileSummary, StationSummary, Summary};

#[derive(clap::Args, Debug)]
pub struct Arguments {
    /// Files, archives or folders
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The day of an RTCM log that carries no week, as in 2026-06-01
    #[arg(long, value_name = "DATE")]
    date: Option<GpsTime>,
    /// How to print the summary
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug)]
enum Format {
    Text,
    Json,
}

/// The text for standard output.
pub fn run(arguments: &Arguments) -> Result<String, Error> {
    let summary = read_all(&arguments.inputs, arguments.date)?.summary();
    Ok(match arguments.format {
        Format::Text => as_text(&summary),
        Format::Json => serde_json::to_string_pretty(&summary).unwrap_or_default() + "\n",
    })
}

fn as_text(summary: &Summary) -> String {
    let mut sections = vec![section("Files", summary.files.iter().flat_map(file_lines))];
    sections.extend(
        summary.stations.iter().map(|station| section(&format!("Station {}", station.marker), station_lines(station))),
    );
    let missing = summary
        .missing
        .iter()
        .map(|missing| format!("{}: {}", if missing.required { "Required" } else { "Advised" }, missing.message));
    sections.push(section("Missing", missing));
    for (title, severity) in [("Warnings", Severity::Warning), ("Notes", Severity::Note)] {
        let notices =
            summary.warnings.iter().filter(|notice| notice.severity == severity && notice.code != "file-ignored");
        sections.push(section(title, notices.map(|notice| notice.message.clone())));
    }
    sections.retain(|section| !section.is_empty());
    sections.join("\n")
}

/// Empty without lines.
fn section(title: &str, lines: impl IntoIterator<Item = String>) -> String {
    let body: String = lines.into_iter().map(|line| format!("  {line}").trim_end().to_owned() + "\n").collect();
    if body.is_empty() { body } else { format!("{title}\n{body}") }
}

fn file_lines(file: &FileSummary) -> Vec<String> {
    let format = if file.format.is_empty() { String::new() } else { format!(" ({})", file.format) };
    let colon = if file.description.is_empty() { "" } else { ": " };
    let mut lines = vec![file.name.clone(), format!("    {}{format}{colon}{}", file.kind, file.description)];
    lines.extend(
        file.first.zip(file.last).map(|(first, last)| format!("    {first} to {last}{}", every(file.interval_s))),
    );
    lines
}

fn every(interval_s: Option<f64>) -> String {
    interval_s.map_or(String::new(), |seconds| format!(", every {seconds} s"))
}

fn station_lines(station: &StationSummary) -> Vec<String> {
    let named = |name: &str| if name.trim().is_empty() { "not named".into() } else { name.trim().to_string() };
    let antenna = named(&format!("{} {}", station.antenna, station.radome));
    let mut lines = vec![
        format!("Receiver  {}", named(&station.receiver)),
        format!("Antenna   {antenna}, {:.4} m above the marker", station.antenna_height_m),
        format!("Span      {} to {} GPS time{}", station.first, station.last, every(station.interval_s)),
        format!("Epochs    {}, {:.1} % complete, gaps: {}", station.epochs, 100.0 * station.completeness, station.gaps),
        String::new(),
        "Band         Satellites  Observations  Complete  Slips  Types".into(),
    ];
    lines.extend(station.signals.iter().map(|band| {
        let (name, types) =
            (format!("{} {}", band.system, band.band), Vec::from_iter(band.types.iter().cloned()).join(" "));
        let percent = 100.0 * band.completeness;
        format!("{name:<13}{:>10}{:>14}{percent:>8.1} %{:>7}  {types}", band.satellites, band.observations, band.slips)
    }));
    lines
}
