//! A report in one HTML file, with no script and nothing to fetch.

use std::io::{self, Write};

use serde_json::Value;

use super::{Campaign, Report, Row, Table, Verdict, escaped};
use crate::gnss::{Notice, Severity};
use crate::plot::{Chart, SolutionChart, solution_chart};

const STYLE: &str = include_str!("report.css");
const FULL_WIDTH_PX: u32 = 720;
const CLOSE: &str = "</main>\n</body>\n</html>";

pub(super) fn write(report: &Report, out: &mut impl Write) -> io::Result<()> {
    let answer = &report.answer;
    let (marker, date) = (escaped(&answer.marker_name), answer.first_epoch.date());
    open(&format!("{marker}, {date}"), &report.solution.version, out)?;
    writeln!(out, "<h1>{marker} <small>{date}</small></h1>")?;
    report.quality().map_or(Ok(()), |verdict| quality(&verdict, out))?;
    writeln!(out, "<h2>Position in {} <small>uncertainties at 95 %</small></h2>", escaped(&report.datum()))?;
    let stay = report.reported_stay().map_or(String::new(), |sentence| format!(" {sentence}"));
    writeln!(out, "<p class=\"verdict {}\">{}{stay}</p>", answer.status.name(), report.verdict())?;
    table("position", &report.position_rows(), out)?;
    let all = || answer.warnings.iter().chain(&report.solution.warnings);
    notices(all(), Severity::Warning, "Warnings", out)?;
    report.stays_table().map_or(Ok(()), |table| wide_table("Stays", &table, out))?;
    writeln!(out, "<h2>Session</h2>")?;
    table("session", &report.session_rows(), out)?;
    charts(report, out)?;
    notices(all(), Severity::Note, "Notes", out)?;
    provenance(report, out)?;
    writeln!(out, "{CLOSE}")
}

pub(super) fn write_campaign(campaign: &Campaign, out: &mut impl Write) -> io::Result<()> {
    open(&campaign.title(), campaign.version, out)?;
    writeln!(out, "<h1>{}</h1>", campaign.title())?;
    wide_table("Positions", &campaign.positions_table(), out)?;
    notices(campaign.all_warnings().iter(), Severity::Warning, "Warnings", out)?;
    campaign.means_table().map_or(Ok(()), |table| wide_table("Mean and repeatability", &table, out))?;
    for marker in &campaign.repeatability {
        writeln!(out, "<section><h2>The days of {}</h2>", escaped(&marker.marker_name))?;
        marker.charts().iter().try_for_each(|chart| figure(chart, (FULL_WIDTH_PX, 160), out))?;
        writeln!(out, "</section>")?;
    }
    writeln!(out, "{CLOSE}")
}

/// `title` is escaped already.
fn open(title: &str, version: &str, out: &mut impl Write) -> io::Result<()> {
    writeln!(
        out,
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8"/>
<meta name="viewport" content="width=device-width, initial-scale=1"/>
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'"/>
<title>{title}: positioning report</title>
<style>{STYLE}</style>
</head>
<body>
<header><p>Precise point positioning report</p><p>Trilane {}</p></header>
<main>"#,
        escaped(version)
    )
}

fn quality(Verdict { grade, text, figures }: &Verdict, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "<div class=\"quality {grade}\"><p><strong>{}</strong></p><dl>", escaped(text))?;
    for (label, value) in figures {
        writeln!(out, "<div><dt>{}</dt><dd>{}</dd></div>", escaped(label), escaped(value))?;
    }
    writeln!(out, "</dl></div>")
}

fn wide_table(title: &str, table: &Table, out: &mut impl Write) -> io::Result<()> {
    let row = |tag: &str, cells: &[String]| -> String {
        cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escaped(cell))).collect()
    };
    writeln!(
        out,
        "<h2>{title}</h2>\n<div class=\"wide\"><table><thead><tr>{}</tr></thead>",
        row("th", &table.headings)
    )?;
    table.rows.iter().try_for_each(|cells| writeln!(out, "<tr>{}</tr>", row("td", cells)))?;
    writeln!(out, "</table></div>")
}

fn figure(chart: &Chart, (width, height): (u32, u32), out: &mut impl Write) -> io::Result<()> {
    let (class, caption) = (if width < FULL_WIDTH_PX { "half" } else { "full" }, escaped(&chart.title));
    writeln!(out, "<figure class=\"{class}\"><figcaption>{caption}</figcaption>{}</figure>", chart.svg(width, height))
}

fn table(class: &str, rows: &[Row], out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "<table class=\"{class}\">")?;
    for Row { label, value, uncertainty } in rows {
        writeln!(out, "<tr><th scope=\"row\">{label}</th><td>{}</td><td>{uncertainty}</td></tr>", escaped(value))?;
    }
    writeln!(out, "</table>")
}

fn notices<'a>(
    all: impl Iterator<Item = &'a Notice>,
    severity: Severity,
    title: &str,
    out: &mut impl Write,
) -> io::Result<()> {
    let items = all.filter(|notice| notice.severity == severity);
    let items: Vec<_> = items.map(|notice| format!("<li>{}</li>", escaped(&notice.message))).collect();
    if items.is_empty() {
        return Ok(());
    }
    writeln!(out, "<h2>{title}</h2>\n<ul class=\"{}\">\n{}\n</ul>", title.to_lowercase(), items.join("\n"))
}

fn charts(report: &Report, out: &mut impl Write) -> io::Result<()> {
    use SolutionChart::*;
    let (strip, square) = ((FULL_WIDTH_PX, 160), (350, 310));
    let rows = (FULL_WIDTH_PX, (70 + 14 * report.solution.satellites.len() as u32).min(900));
    let sections: [(&str, &[_]); 3] = [
        ("Position over time", &[(East, strip), (North, strip), (Up, strip), (Track, square), (Sky, square)]),
        ("Quality", &[(Satellites, strip), (PhaseResiduals, strip), (CodeResiduals, strip), (ZenithDelay, strip)]),
        ("Satellites", &[(Lanes, rows), (Signals, rows)]),
    ];
    for (title, figures) in sections {
        writeln!(out, "<section class=\"charts\"><h2>{title}</h2>")?;
        for &(kind, size) in figures {
            figure(&solution_chart(report.solution, kind, report.known_xyz_m()), size, out)?;
        }
        writeln!(out, "</section>")?;
    }
    Ok(())
}

/// All that it takes to get the same result again.
fn provenance(report: &Report, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "<h2>Inputs</h2>\n<table class=\"inputs\">")?;
    writeln!(out, "<thead><tr><th>Kind</th><th>File and SHA-256</th><th>Bytes</th></tr></thead>")?;
    for input in &report.solution.inputs {
        let [kind, name, sha256] = [&input.kind, &input.name, &input.sha256].map(|text| escaped(text));
        writeln!(out, "<tr><td>{kind}</td><td>{name}<br/><code>{sha256}</code></td><td>{}</td></tr>", input.bytes)?;
    }
    writeln!(out, "</table>\n<h2>Options</h2>\n<table class=\"options\">")?;
    for (name, value) in serde_json::to_value(&report.solution.options)?.as_object().into_iter().flatten() {
        let value = match value {
            Value::Null => "as the inputs have it".into(),
            Value::String(text) => escaped(text),
            other => other.to_string(),
        };
        writeln!(out, "<tr><th scope=\"row\">{name}</th><td>{value}</td><td></td></tr>")?;
    }
    writeln!(out, "</table>")
}
