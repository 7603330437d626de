//! `trilane fcb`.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::figures::{create_folder, tables_text, write_figures, write_text};
use super::network::{self, Network};
use super::solve::{bands, systems};
use super::terminal::{show_notices, to_stdout};
use super::usage_error;
use crate::fcb::{self, KnownPositions, StationAmbiguities, Table};
use crate::gnss::{Error, MAX_BANDS, Notice};
use crate::plot::estimate_charts;
use crate::ppp::Options;

#[derive(clap::Args, Debug)]
pub struct Arguments {
    /// Write the biases to this Bias-SINEX file
    #[arg(long, value_name = "FILE.BIA", required_unless_present_any = ["ambiguities", "wide_lanes", "series", "figures"])]
    out: Option<PathBuf>,
    /// Letters for Galileo (E), GPS (G), BeiDou (C) and QZSS (J) [default: all that the inputs support]
    #[arg(long, value_name = "LETTERS", value_parser = systems)]
    systems: Option<String>,
    /// The most bands for each system
    #[arg(long, value_name = "2|3|all", default_value = "all", value_parser = bands)]
    bands: usize,
    #[command(flatten)]
    network: network::Arguments,
    /// Write a small file for each station here, which later runs take as input. Given alone, nothing is adjusted
    #[arg(long, value_name = "DIR")]
    ambiguities: Option<PathBuf>,
    /// Estimate only wide and extra-wide lanes, from Melbourne-Wubbena values: needs no orbits or clocks
    #[arg(long, conflicts_with = "out")]
    wide_lanes: bool,
    /// Keep this station out of the adjustment, and test the biases on it [repeatable]
    #[arg(long, value_name = "NAME")]
    check: Vec<String>,
    /// Write every value, sigma and station count to this file
    #[arg(long, value_name = "FILE.csv")]
    series: Option<PathBuf>,
    /// Write the map, the series and the residual histograms here
    #[arg(long, value_name = "DIR")]
    figures: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let Arguments { out, series, figures, .. } = arguments;
    if arguments.bands < 2 {
        return Err(usage_error("FCBs need at least two bands."));
    }
    [out, series].into_iter().flatten().try_for_each(|path| check_output(path, &arguments.network.inputs))?;
    let bands = Some(arguments.bands).filter(|&count| count < MAX_BANDS);
    let options = Options { systems: arguments.systems.clone(), bands, ..arguments.network.options()? };
    let mut network = Network::open(&arguments.network)?;
    let (mut stations, notices) = solve_stations(arguments, &network, &options)?;
    stations.append(&mut network.ambiguities);
    stations.iter_mut().for_each(|station| station.narrow_to(&options));
    let notices = [network.notices, notices, fcb::station_notices(&stations)].concat();
    show_notices(&notices, arguments.network.verbose);
    if arguments.ambiguities.is_some() && [out, series, figures].iter().all(|path| path.is_none()) {
        return Ok(());
    }

    let is_named = |station: &StationAmbiguities, name: &String| {
        KnownPositions::key(&station.station) == KnownPositions::key(name)
    };
    if let Some(name) = arguments.check.iter().find(|name| !stations.iter().any(|station| is_named(station, name))) {
        return Err(Error::new(
            "station-unknown",
            format!("--check {name} names none of the stations that were solved."),
        ));
    }
    let (outsiders, members): (Vec<_>, Vec<_>) =
        stations.into_iter().partition(|station| arguments.check.iter().any(|name| is_named(station, name)));
    let estimate = fcb::adjust(&members)?;
    show_notices(&estimate.notices, true);

    let mut tables = vec![estimate.table()];
    let title = "Differences between satellites, against those of the phase biases among the inputs";
    tables.push(Table::of_misses(title, "Pairs", estimate.agreement_with(&network.products)));
    for station in &outsiders {
        let title = format!("Long arcs of {}, which is outside the network, against integers", station.station);
        tables.push(Table::of_misses(&title, "Arcs", estimate.try_on(station)));
    }
    if let Some(path) = out {
        write_text(path, &estimate.bias_sinex(&[])?)?;
    }
    if let Some(path) = series {
        write_text(path, &estimate.to_csv())?;
    }
    if let Some(folder) = figures {
        write_figures(folder, "Fractional cycle biases", &tables, &estimate_charts(&estimate))?;
    }
    to_stdout(|out| out.write_all(tables_text(&tables).as_bytes()))
}

/// Finds the usual mistakes before the work is done.
fn check_output(path: &Path, inputs: &[PathBuf]) -> Result<(), Error> {
    if path
        .canonicalize()
        .is_ok_and(|out| inputs.iter().any(|input| input.canonicalize().is_ok_and(|real| real == out)))
    {
        return Err(usage_error(format!("{} would overwrite an input. Choose another name.", path.display())));
    }
    match path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        Some(_) => Err(Error::new(
            "output-unwritable",
            format!("{} cannot be written: make its folder first.", path.display()),
        )),
        None => Ok(()),
    }
}

fn solve_stations(
    arguments: &Arguments,
    network: &Network,
    options: &Options,
) -> Result<(Vec<StationAmbiguities>, Vec<Notice>), Error> {
    arguments.ambiguities.as_deref().map_or(Ok(()), create_folder)?;
    let (solved, notices) = network.each_station(|observations| {
        let station = match arguments.wide_lanes {
            true => fcb::wide_lane_fractions(observations, &network.products, options)?,
            false => fcb::solve_station(observations, &network.products, options, &network.known)?,
        };
        // At once, so that an interrupted run keeps what it has done.
        let folder = arguments.ambiguities.as_ref();
        Ok(folder
            .map_or(Ok(()), |folder| write_text(&folder.join(station.file_name()), &station.to_json()))
            .map(|()| station))
    })?;
    Ok((solved.into_iter().collect::<Result<_, _>>()?, notices))
}
