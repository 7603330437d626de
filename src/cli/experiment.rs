//! `trilane experiment`: the design of Xiong et al. (2024) on a simulated network.

use std::io::Write;
use std::path::PathBuf;

use clap::value_parser;

use super::compare::{FixingArgument, comparison_table};
use super::figures::{create_folder, tables_text, write_figures, write_text};
use super::network::in_parallel;
use super::terminal::{show_notices, to_stdout};
use crate::fcb::{self, Comparison, Estimate, KnownPositions, Table};
use crate::gnss::Error;
use crate::plot::{Chart, Colour, StationGroup, comparison_charts, estimate_charts, station_map};
use crate::ppp::Options;
use crate::products::Products;
use crate::simulate::{LABEL, Marker, Region, Scenario, Simulation};

#[derive(clap::Args, Debug)]
pub struct Arguments {
    /// Write the tables, the figures and the FCB product here
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Stations that estimate the FCBs
    #[arg(long, value_name = "N", default_value_t = 155, value_parser = value_parser!(u16).range(1..=999))]
    references: u16,
    /// Other stations, which use them
    #[arg(long, value_name = "N", default_value_t = 35, value_parser = value_parser!(u16).range(1..=999))]
    users: u16,
    /// The length of the run
    #[arg(long, value_name = "N", default_value_t = 24, value_parser = value_parser!(u8).range(1..=24))]
    hours: u8,
    /// Keep all stations within this distance of one point [default: the whole Earth]
    #[arg(long, value_name = "KM", value_parser = value_parser!(u16).range(1..))]
    radius: Option<u16>,
    /// Cold starts of an hour for each user; the paper has the first hour alone
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u16).range(1..))]
    sessions: u16,
    #[command(flatten)]
    fixing: FixingArgument,
    /// Chooses the stations, the biases and all errors
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    create_folder(&arguments.out)?;
    let seed = arguments.seed;
    let simulation =
        Simulation::new(Scenario { duration_s: 3600.0 * f64::from(arguments.hours), ..Scenario::paper(seed) })?;
    let region = arguments.radius.map_or(Region::global(), |km| Region::around_default(1e3 * f64::from(km)));
    let references = Marker::network(seed, 'R', arguments.references.into(), region);
    let users = Marker::network(seed, 'U', arguments.users.into(), region);
    let options = Options { ar: arguments.fixing.ar, ..Options::default() };

    let estimate = estimate_fcbs(&simulation, &references, &options)?;
    write_text(&arguments.out.join("simulated-fcb.bia"), &estimate.bias_sinex(&[LABEL])?)?;
    let mut files = simulation.products();
    files.biases = vec![estimate.bias_file("simulated-fcb.bia")?];
    let products = Products::new(files);
    let compared = in_parallel("Users", &users, |user| {
        Comparison::of_station(&simulation.observe(user), &products, &options, user.xyz_m, arguments.sessions.into())
    });
    let comparison = compared.into_iter().try_fold(Comparison::default(), |all, one| one.map(|one| all.merge(one)))?;
    show_notices(estimate.notices.iter().chain(&comparison.warnings), true);

    let mut tables = vec![estimate.table()];
    let misses = estimate.agreement(|satellite, band, time| simulation.phase_bias(satellite, band, time));
    tables.push(Table::of_misses("Differences between satellites, against the true ones", "Pairs", misses));
    tables.push(comparison_table("Errors of the users", &comparison));
    tables.iter_mut().for_each(|table| table.title.insert_str(0, "SIMULATED. "));
    tables.push(published_table());
    let stations = users.iter().map(|user| (&*user.name, user.xyz_m)).collect();
    let user_map = station_map("User stations", &[StationGroup { name: "users", colour: Colour::Green, stations }]);
    let charts = [estimate_charts(&estimate), vec![("users".into(), user_map)], comparison_charts(&comparison)];
    let charts: Vec<_> = charts.into_iter().flatten().map(labelled).collect();
    write_figures(&arguments.out, "The experiment of Xiong et al. (2024), simulated", &tables, &charts)?;
    write_text(&arguments.out.join("simulated-tables.txt"), &tables_text(&tables))?;
    to_stdout(|out| out.write_all(tables_text(&tables).as_bytes()))
}

fn estimate_fcbs(simulation: &Simulation, references: &[Marker], options: &Options) -> Result<Estimate, Error> {
    let products = Products::new(simulation.products());
    let known = KnownPositions { given: Vec::new(), sinex: simulation.coordinates(references) };
    let solve = |marker: &Marker| fcb::solve_station(&simulation.observe(marker), &products, options, &known);
    let stations: Vec<_> = in_parallel("References", references, solve).into_iter().collect::<Result<_, _>>()?;
    fcb::adjust(&stations)
}

/// Inside the drawing too, so that the label stays with a figure that is copied.
fn labelled((name, mut chart): (String, Chart)) -> (String, Chart) {
    chart.title.insert_str(0, "Simulated. ");
    chart.x.label.insert_str(0, "Simulated. ");
    (format!("simulated-{name}"), chart)
}

fn published_table() -> Table {
    let rows = [
        ["Dual-frequency float", "32.0 / 10.0 / 43.5", "", "4 / 3 / 13"],
        ["Dual-frequency fixed", "30.5 / 8.5 / 32.0", "", "4 / 3 / 13"],
        ["Triple-frequency fixed", "16.5 / 8.0 / 32.0", "5.4 / 3.3 / 7.7", "4 / 3 / 13"],
    ];
    Table::new(
        "As published by Xiong et al. (2024), from 155 and 35 real stations",
        &["Solution", "Convergence E / N / U, min", "After 1 h, cm", "After 24 h, mm"],
        rows.map(|row| row.map(String::from).to_vec()),
    )
}
