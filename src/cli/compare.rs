//! `trilane compare`.

use std::io::Write;
use std::path::PathBuf;

use super::figures::{tables_text, write_figures};
use super::network::{self, Network};
use super::solve::{systems, word};
use super::terminal::{show_notices, to_stdout};
use crate::fcb::{Comparison, Table};
use crate::gnss::Error;
use crate::plot::comparison_charts;
use crate::ppp::{Fixing, Options};

#[derive(clap::Args, Debug)]
pub struct Arguments {
    #[command(flatten)]
    network: network::Arguments,
    /// Letters for Galileo (E), GPS (G), BeiDou (C) and QZSS (J)
    #[arg(long, value_name = "LETTERS", default_value = "E", value_parser = systems)]
    systems: String,
    #[command(flatten)]
    fixing: FixingArgument,
    /// The most cold starts of an hour for each station [default: every whole hour]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    sessions: Option<u16>,
    /// Write the table and the figures here
    #[arg(long, value_name = "DIR")]
    figures: Option<PathBuf>,
}

#[derive(clap::Args, Debug)]
pub struct FixingArgument {
    /// How the two fixed solutions fix: lane after lane as in the paper, or all lanes together
    #[arg(long, default_value = "cascade", value_parser = word(&[("cascade", Fixing::Cascade), ("on", Fixing::On)]))]
    pub ar: Fixing,
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let options =
        Options { systems: Some(arguments.systems.clone()), ar: arguments.fixing.ar, ..arguments.network.options()? };
    let network = Network::open(&arguments.network)?;
    let (stations, notices) = network.each_station(|observations| {
        let (known_xyz_m, notice) = network.known.of(observations).ok_or_else(|| {
            let message = format!(
                "The position of {} is not known. Give it with --station NAME=X,Y,Z, or add a SINEX file.",
                observations.marker_name
            );
            Error::new("position-unknown", message)
        })?;
        let sessions = arguments.sessions.map_or(usize::MAX, usize::from);
        let mut comparison = Comparison::of_station(observations, &network.products, &options, known_xyz_m, sessions)?;
        comparison.warnings.extend(notice);
        Ok(comparison)
    })?;
    let comparison = stations.into_iter().fold(Comparison::default(), Comparison::merge);
    show_notices(network.notices.iter().chain(&notices).chain(&comparison.warnings), arguments.network.verbose);
    if comparison.sessions.is_empty() {
        return Err(Error::new(
            "comparison-too-short",
            "No hour of any station could be solved. Add observation files.",
        ));
    }
    let tables = [comparison_table("Errors against the known positions", &comparison)];
    if let Some(folder) = &arguments.figures {
        write_figures(folder, "Float and fixed solutions compared", &tables, &comparison_charts(&comparison))?;
    }
    to_stdout(|out| out.write_all(tables_text(&tables).as_bytes()))
}

pub fn comparison_table(title: &str, comparison: &Comparison) -> Table {
    let (stations, sessions) = (comparison.whole_runs.len(), comparison.sessions.len());
    Table { title: format!("{title}, RMS. Stations: {stations}. Cold starts: {sessions}"), rows: comparison.table() }
}
