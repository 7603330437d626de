//! A report in one HTML file, with no script and nothing to fetch.

use std::io::{self, Write};

use serde_json::Value;

use super::{Report, Row, escaped};
use crate::gnss::Severity;
use crate::plot::{SolutionChart, solution_chart};

const STYLE: &str = include_str!("report.css");
const FULL_WIDTH_PX: u32 = 720;

pub(super) fn write(report: &Report, out: &mut impl Write) -> io::Result<()> {
    let (answer, version) = (&report.answer, escaped(&report.solution.version));
    let (marker, date) = (escaped(&answer.marker_name), answer.first_epoch.date());
    writeln!(
        out,
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8"/>
<meta name="viewport" content="width=device-width, initial-scale=1"/>
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'"/>
<title>{marker}, {date}: positioning report</title>
<style>{STYLE}</style>
</head>
<body>
<header><p>Precise point positioning report</p><p>Trilane {version}</p></header>
<main>
<h1>{marker} <small>{date}</small></h1>
<p class="verdict {}">{}</p>
<h2>Position in {} <small>uncertainties at 95 %</small></h2>"#,
        answer.status.name(),
        report.verdict(),
        escaped(&report.datum()),
    )?;
    table("position", &report.position_rows(), out)?;
    notices(report, Severity::Warning, "Warnings", out)?;
    writeln!(out, "<h2>Session</h2>")?;
    table("session", &report.session_rows(), out)?;
    charts(report, out)?;
    notices(report, Severity::Note, "Notes", out)?;
    provenance(report, out)?;
    writeln!(out, "</main>\n</body>\n</html>")
}

fn table(class: &str, rows: &[Row], out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "<table class=\"{class}\">")?;
    for Row { label, value, uncertainty } in rows {
        writeln!(out, "<tr><th scope=\"row\">{label}</th><td>{}</td><td>{uncertainty}</td></tr>", escaped(value))?;
    }
    writeln!(out, "</table>")
}

fn notices(report: &Report, severity: Severity, title: &str, out: &mut impl Write) -> io::Result<()> {
    let all = report.answer.warnings.iter().chain(&report.solution.warnings);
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
        for &(kind, (width, height)) in figures {
            let chart = solution_chart(report.solution, kind, report.known_xyz_m());
            let (class, caption) = (if width < FULL_WIDTH_PX { "half" } else { "full" }, escaped(&chart.title));
            let svg = chart.svg(width, height);
            writeln!(out, "<figure class=\"{class}\"><figcaption>{caption}</figcaption>{svg}</figure>")?;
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
