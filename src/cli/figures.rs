//! Tables and figures of the network commands, as text and as a folder of files.

use std::fs;
use std::io::Write;
use std::path::Path;

use super::folder::write_whole;
use crate::fcb::Table;
use crate::gnss::Error;
use crate::plot::{Chart, Layout};
use crate::report::{escaped, printable};

fn text(table: &Table) -> String {
    let width = |column: usize| table.rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let line = |row: &Vec<String>| {
        let cells = row.iter().enumerate().map(|(column, cell)| format!("  {:1$}", printable(cell), width(column)));
        cells.collect::<String>().trim_end().to_string() + "\n"
    };
    format!("{}\n{}", printable(&table.title), table.rows.iter().map(line).collect::<String>())
}

fn html(table: &Table) -> String {
    let row = |(index, row): (usize, &Vec<String>)| {
        let tag = if index == 0 { "th" } else { "td" };
        let cells: String = row.iter().map(|cell| format!("<{tag}>{}</{tag}>", escaped(cell))).collect();
        format!("<tr>{cells}</tr>\n")
    };
    let rows: String = table.rows.iter().enumerate().map(row).collect();
    format!("<h2>{}</h2>\n<table>\n{rows}</table>\n", escaped(&table.title))
}

fn filled(tables: &[Table]) -> impl Iterator<Item = &Table> {
    tables.iter().filter(|table| table.rows.len() > 1)
}

pub fn tables_text(tables: &[Table]) -> String {
    filled(tables).map(text).collect::<Vec<_>>().join("\n")
}

pub fn create_folder(folder: &Path) -> Result<(), Error> {
    fs::create_dir_all(folder).map_err(|error| {
        Error::new(
            "output-unwritable",
            format!("The folder {} cannot be made: {error}. Choose another.", folder.display()),
        )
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
    let mut page = format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<title>{title}</title>\n<style>{STYLE}</style>\n<h1>{title}</h1>\n"
    );
    page.extend(filled(tables).map(html));
    for (name, chart) in charts {
        let height = if chart.layout == Layout::Map { 460 } else { 240 };
        write_text(&folder.join(format!("{name}.svg")), &chart.svg(860, height))?;
        let caption = escaped(&chart.title);
        page +=
            &format!("<figure><figcaption>{caption}</figcaption><img src=\"{name}.svg\" alt=\"{caption}\"></figure>\n");
    }
    write_text(&folder.join("index.html"), &page)
}
