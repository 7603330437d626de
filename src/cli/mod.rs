//! The command line.

mod archive_check;
mod campaign;
mod compare;
mod convert;
mod download;
mod experiment;
mod fcb;
mod fetch;
mod fetcher;
mod figures;
mod folder;
mod geoid;
mod http;
mod inputs;
mod inspect;
mod network;
mod proxy;
mod serve;
mod simulate;
mod solve;
mod terminal;
mod transfer;
mod usage;

use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use usage::{USAGE, usage_error};

/// Precise point positioning with ambiguity resolution on three frequencies
#[derive(Parser)]
#[command(name = "trilane", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Find a station's position from observations and precise products
    Solve(Box<solve::Arguments>),
    /// Say what the inputs are, and what is missing
    Inspect(inspect::Arguments),
    /// Write a receiver's log, or joined and thinned observations, as RINEX 3
    Convert(Box<convert::Arguments>),
    /// Download the products for observations or dates, or a real example
    Fetch(fetch::Arguments),
    /// Estimate the satellites' phase biases (FCBs) from one station or a network
    Fcb(Box<fcb::Arguments>),
    /// Compare float, dual-frequency fixed and triple-frequency fixed solutions at known positions
    Compare(compare::Arguments),
    /// Write synthetic observations and products
    Simulate(Box<simulate::Arguments>),
    /// Repeat the experiment of Xiong et al. (2024) on a simulated network
    Experiment(experiment::Arguments),
    /// Serve the page on this machine
    Serve(serve::Arguments),
}

/// Runs the `trilane` command. It exits with 0 when done, 1 for input it cannot use and 2 for wrong usage.
pub fn main() -> ExitCode {
    let print = |text: String| terminal::to_stdout(|out| out.write_all(text.as_bytes()));
    let outcome = match parse().command {
        Command::Solve(arguments) => solve::run(&arguments),
        Command::Inspect(arguments) => inspect::run(&arguments).and_then(print),
        Command::Convert(arguments) => convert::run(&arguments),
        Command::Fetch(arguments) => fetch::run(&arguments).and_then(print),
        Command::Fcb(arguments) => fcb::run(&arguments),
        Command::Compare(arguments) => compare::run(&arguments),
        Command::Simulate(arguments) => simulate::run(&arguments),
        Command::Experiment(arguments) => experiment::run(&arguments),
        Command::Serve(arguments) => serve::run(&arguments),
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    terminal::say("error", &error.message);
    ExitCode::from(if error.code == USAGE { 2 } else { 1 })
}

/// Takes the words that options choose among in any letter case.
fn parse() -> Arguments {
    let in_any_case = |option: clap::Arg| {
        let has_value = option.get_action().takes_values();
        option.ignore_case(has_value)
    };
    let matches = Arguments::command().mut_subcommands(|command| command.mut_args(in_any_case)).get_matches();
    Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit())
}
