//! Tables and figures of the network commands, as text and as a folder of files.

use std::fs;
use std::io::Write;
use std::path::Path;

use super::folder::write_whole;
use crate::gnss::Error;
use crate::plot::{Chart, Layout};
use crate::report::{escaped, printable};

/// A title and rows, of which the first is the heading.
pub struct Table {
    pub title: String,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(title: impl Into<String>, heading: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> Self {
        let heading = heading.iter().map(|cell| cell.to_string()).collect();
        Self { title: title.into(), rows: [heading].into_iter().chain(rows).collect() }
    }

    fn text(&self) -> String {
        let width = |column: usize| self.rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        let line = |row: &Vec<String>| {
            let cells = row.iter().enumerate().map(|(column, cell)| format!("  {:1$}", printable(cell), width(column)));
            cells.collect::<String>().trim_end().to_string() + "\n"
        };
        format!("{}\n{}", printable(&self.title), self.rows.iter().map(line).collect::<String>())
    }

    fn html(&self) -> String {
        let row = |(index, row): (usize, &Vec<String>)| {
            let tag = if index == 0 { "th" } else { "td" };
            format!("<tr>{}</tr>\n", row.iter().map(|cell| format!("<{tag}>{}</{tag}>", escaped(cell))).collect::<String>())
        };
        let rows: String = self.rows.iter().enumerate().map(row).collect();
        format!("<h2>{}</h2>\n<table>\n{rows}</table>\n", escaped(&self.title))
    }
}

fn filled(tables: &[Table]) -> impl Iterator<Item = &Table> {
    tables.iter().filter(|table| table.rows.len() > 1)
}

pub fn tables_text(tables: &[Table]) -> String {
    filled(tables).map(Table::text).collect::<Vec<_>>().join("\n")
}

pub fn create_folder(folder: &Path) -> Result<(), Error> {
    fs::create_dir_all(folder).map_err(|error| {
        Error::new("output-unwritable", format!("The folder {} cannot be made: {error}. Choose another.", folder.display()))
    })
}

pub fn write_text(path: &Path, text: &str) -> Result<(), Error> {
    write_whole(path, |file| file.write_all(text.as_bytes()))
}

/// Writes each chart as an SVG file under its name, and `index.html` with the tables and all charts.
pub fn write_figures(folder: &Path, title: &str, tables: &[Table], charts: &[(String, Chart)]) -> Result<(), Error> {
    const STYLE: &str = "body{font:15px/1.4 system-ui,sans-serif;max-width:60rem;margin:2rem auto;padding:0 1rem}\
        h2{font-size:1rem;margin-top:1.6rem}table{border-collapse:collapse}figure{margin:1.6rem 0}img{max-width:100%}\
        td,th{padding:.2rem .6rem;text-align:left;border-bottom:1px solid #ddd}td{white-space:nowrap}";
    create_folder(folder)?;
    let title = escaped(title);
    let mut html = format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<title>{title}</title>\n<style>{STYLE}</style>\n<h1>{title}</h1>\n"
    );
    html.extend(filled(tables).map(Table::html));
    for (name, chart) in charts {
        let height = if chart.layout == Layout::Map { 460 } else { 240 };
        write_text(&folder.join(format!("{name}.svg")), &chart.svg(860, height))?;
        let caption = escaped(&chart.title);
        html += &format!("<figure><figcaption>{caption}</figcaption><img src=\"{name}.svg\" alt=\"{caption}\"></figure>\n");
    }
    write_text(&folder.join("index.html"), &html)
}
