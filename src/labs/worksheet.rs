//! A student's answers and plots in one HTML file, with no script and nothing to fetch.

use serde::Deserialize;

use super::outcome::Outcome;
use super::sheet::Panel;
use crate::report::escaped;

const STYLE: &str = "body{max-width:46rem;margin:2rem auto;padding:0 1rem;font:15px/1.5 system-ui,sans-serif;\
color:#17202e;background:#fff}h1{margin-bottom:0}h2{margin-top:2rem;border-bottom:1px solid #dbe1e9}\
figure{margin:1.5rem 0;break-inside:avoid;overflow-x:auto}figcaption{font-weight:600}\
svg{display:block;max-width:100%;height:auto}\
table{width:100%;border-collapse:collapse;font-size:13px}td,th{padding:.2rem .4rem;border-bottom:1px solid #dbe1e9;\
text-align:right}tr>:first-child{text-align:left}li{margin-bottom:.75rem}li p{margin:0}small{color:#515e72}\
a{color:#0062a8}";

/// What a student hands in.
#[derive(Clone, Debug, Default, Deserialize)]
pub struct Answers {
    pub student: String,
    /// The link of the run on show.
    pub address: String,
    pub answers: Vec<Answer>,
    pub remarks: String,
}

/// An answer as it was checked, which may have been with other settings than the run on show.
#[derive(Clone, Debug, Default, Deserialize)]
pub struct Answer {
    pub prompt: String,
    pub answer: String,
    pub right: Option<bool>,
    pub address: String,
}

impl Outcome {
    pub fn worksheet(&self, Answers { student, address, answers, remarks }: &Answers) -> String {
        let (title, student, version) = (self.title, escaped(student), env!("CARGO_PKG_VERSION"));
        let source = self
            .sheet
            .real_source
            .as_ref()
            .map_or("Synthetic data.".into(), |real| format!("Real data. {}", escaped(real)));
        let mut html = format!(
            "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\
             <title>{title}</title><style>{STYLE}</style></head><body>\n<h1>{title}</h1>\n\
             <p><strong>{student}</strong><br><small>A lab of Trilane {version}. {source}</small></p>\n\
             <h2>Answers</h2>\n<ol>\n"
        );
        for Answer { prompt, answer, right, address } in answers {
            let verdict = match right {
                Some(right) => {
                    let word = if *right { "Right" } else { "Wrong" };
                    format!("{word}, checked against <a href=\"{}\">this run</a>.", escaped(address))
                }
                None if answer.is_empty() => "Not answered.".into(),
                None => "Not checked.".into(),
            };
            let (prompt, answer) = (escaped(prompt), escaped(answer));
            html += &format!("<li><p>{prompt}</p><p><strong>{answer}</strong> <small>{verdict}</small></p></li>\n");
        }
        html += "</ol>\n";
        remarks.lines().for_each(|line| html += &format!("<p>{}</p>\n", escaped(line)));

        html +=
            &format!("<h2>The run</h2>\n<p><a href=\"{}\">Open the lab with these settings.</a> ", escaped(address));
        for control in self.controls.iter().filter(|control| !control.value.is_empty()) {
            html += &format!("<small>{}: {}.</small> ", escaped(&control.label), escaped(control.shown()));
        }
        html += "</p>\n";
        let figures = self.sheet.figures.iter().map(|f| vec![f.label.clone(), f.text.clone(), f.detail.clone()]);
        html += &table(&figures.collect::<Vec<_>>(), 0);
        for notice in &self.sheet.notices {
            html += &format!("<p><small>Warning: {}</small></p>\n", escaped(&notice.message));
        }
        self.sheet.panels.iter().for_each(|panel| html += &figure(panel));
        html + "</body></html>\n"
    }
}

fn figure(panel: &Panel) -> String {
    let (title, content) = match &panel.chart {
        Some(chart) => (&chart.title, chart.svg(720, 320)),
        None => (&panel.title, table(&panel.rows, 1)),
    };
    let (title, note) = (escaped(title), escaped(&panel.note));
    format!("<figure><figcaption>{title}</figcaption>{content}<small>{note}</small></figure>\n")
}

fn table(rows: &[Vec<String>], heading_rows: usize) -> String {
    let mut html = String::from("<table>");
    for (index, row) in rows.iter().enumerate() {
        let tag = if index < heading_rows { "th" } else { "td" };
        html += "<tr>";
        row.iter().for_each(|cell| html += &format!("<{tag}>{}</{tag}>", escaped(cell)));
        html += "</tr>\n";
    }
    html + "</table>\n"
}
