//! What a run shows, and how its numbers are written.

use serde::Serialize;

use super::question::Question;
use crate::gnss::{Notice, Severity};
use crate::plot::Chart;

#[derive(Clone, Debug, Default, Serialize)]
pub struct Sheet {
    /// What the data are, if they are real.
    pub real_source: Option<String>,
    pub figures: Vec<Figure>,
    pub panels: Vec<Panel>,
    pub questions: Vec<Question>,
    pub notices: Vec<Notice>,
}

/// A headline number.
#[derive(Clone, Debug, Serialize)]
pub struct Figure {
    pub label: String,
    /// In the SI unit, or as a share; for programs.
    pub value: f64,
    pub text: String,
    pub detail: String,
}

/// A chart or a table, with a line on how to read it.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Panel {
    pub chart: Option<Chart>,
    /// Shares its row with the next chart where there is room.
    pub half: bool,
    /// Of a table.
    pub title: String,
    /// The headings, then the rows.
    pub rows: Vec<Vec<String>>,
    /// For each row of a table, the length of a bar from 0 to 1; or empty.
    pub bars: Vec<f64>,
    pub note: String,
}

impl Panel {
    pub fn table(title: &str, rows: Vec<Vec<String>>) -> Self {
        Self { title: title.into(), rows, ..Self::default() }
    }
}

impl Sheet {
    pub fn figure(&mut self, label: &str, value: f64, text: String, detail: &str) {
        self.figures.push(Figure { label: label.into(), value, text, detail: detail.into() });
    }

    pub fn chart(&mut self, chart: Chart, note: &str) {
        self.panels.push(Panel { chart: Some(chart), note: note.into(), ..Panel::default() });
    }

    pub fn half_chart(&mut self, chart: Chart, note: &str) {
        self.panels.push(Panel { chart: Some(chart), half: true, note: note.into(), ..Panel::default() });
    }

    pub fn table(&mut self, title: &str, headings: &[&str], mut rows: Vec<Vec<String>>, note: &str) {
        rows.insert(0, cells(headings));
        self.panels.push(Panel { note: note.into(), ..Panel::table(title, rows) });
    }

    pub fn ask(&mut self, question: Question) {
        self.questions.push(question);
    }

    /// Passes on the warnings of a solution, each once.
    pub fn warn(&mut self, notices: &[Notice]) {
        for notice in notices.iter().filter(|notice| notice.severity == Severity::Warning) {
            if !self.notices.contains(notice) {
                self.notices.push(notice.clone());
            }
        }
    }
}

pub fn cells(texts: &[&str]) -> Vec<String> {
    texts.iter().map(|&text| text.into()).collect()
}

/// With a true minus sign, none on zero, and thin spaces between the thousands.
pub fn decimal(value: f64, decimals: usize) -> String {
    if !value.is_finite() {
        return "\u{2013}".into();
    }
    let mut text = format!("{:.decimals$}", value.abs());
    let is_zero = text.bytes().all(|digit| digit <= b'0');
    let whole = text.find('.').unwrap_or(text.len());
    for place in (1..whole).rev().filter(|place| whole > 4 && (whole - place) % 3 == 0) {
        text.insert(place, '\u{202f}');
    }
    if value < 0.0 && !is_zero { format!("\u{2212}{text}") } else { text }
}

/// In the unit that suits it.
pub fn length(metres: f64) -> String {
    match metres.abs() {
        size if size < 0.01 => format!("{} mm", decimal(metres * 1e3, 1)),
        size if size < 1.0 => format!("{} cm", decimal(metres * 1e2, 1)),
        size if size.is_finite() => format!("{} m", decimal(metres, 2)),
        _ => decimal(metres, 0),
    }
}

pub fn percent(share: f64) -> String {
    format!("{} %", decimal(100.0 * share, 1))
}

/// NaN of no values.
pub fn rms(values: &[f64]) -> f64 {
    (values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_written_for_reading() {
        assert_eq!(decimal(-23_456_789.012_4, 3), "\u{2212}23\u{202f}456\u{202f}789.012");
        assert_eq!([decimal(-0.0001, 2), decimal(1234.0, 0)], ["0.00", "1234"]);
        assert_eq!([9.768, 0.7514, 0.0032, f64::NAN].map(length), ["9.77 m", "75.1 cm", "3.2 mm", "\u{2013}"]);
    }
}
