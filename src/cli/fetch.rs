//! `trilane fetch`: products for observations or dates, or a real example.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::archive_check;
use super::download::{Downloader, Sources, default_cache};
use super::geoid;
use super::inputs::read_all;
use super::terminal::show_notices;
use super::usage_error;
use crate::catalogue::{self, Geoid, Plan, WantedFile};
use crate::gnss::{Error, GpsTime};

#[derive(clap::Args, Debug)]
pub struct Arguments {
    /// Observation files or folders, with any products that you already have
    #[arg(value_name = "INPUT", required_unless_present_any = ["start", "example", "check", "geoid"])]
    inputs: Vec<PathBuf>,
    /// The first GPS time to cover, as in 2024-02-04 or 2024-02-04T03:00:00
    #[arg(long, value_name = "TIME")]
    start: Option<GpsTime>,
    /// The first GPS time not to cover [default without inputs: the next midnight]
    #[arg(long, value_name = "TIME")]
    end: Option<GpsTime>,
    /// Get a real data set, observations included
    #[arg(long, value_parser = example_ids().map(|id| id.to_lowercase()), conflicts_with_all = ["inputs", "start", "end", "series"])]
    example: Option<String>,
    /// Get this geoid, for `solve --geoid` and for the page [repeatable]
    #[arg(long, value_name = "NAME", value_parser = geoid::parser(), ignore_case = true, conflicts_with_all = ["inputs", "start", "end", "series", "example", "check"])]
    geoid: Vec<Geoid>,
    /// Put downloads here, which makes a mirror [default: the cache of `solve --download`]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print the addresses and download nothing
    #[arg(long)]
    list: bool,
    /// Ask each archive for one known file of each series, and print what it answers
    #[arg(long, conflicts_with_all = ["inputs", "start", "end", "example", "out", "list", "mirror"])]
    check: bool,
    #[command(flatten)]
    sources: Sources,
}

fn example_ids() -> PossibleValuesParser {
    PossibleValuesParser::new(catalogue::examples(&[]).iter().map(|example| example.id))
}

/// The text for standard output: a line for each file's path.
pub fn run(arguments: &Arguments) -> Result<String, Error> {
    if arguments.check {
        return archive_check::run(&arguments.sources.route, arguments.sources.series.as_deref())
            .map(|()| String::new());
    }
    let store = arguments.out.clone().unwrap_or_else(default_cache);
    let mut downloader = Downloader::new(&arguments.sources, store, true)?;
    let examples = catalogue::examples(&downloader.at_hand());
    let obtained = match examples.iter().find(|example| Some(example.id) == arguments.example.as_deref()) {
        Some(example) if arguments.list => return Ok(addresses(&format!("Data: {}", example.credit), &example.files)),
        Some(example) => downloader.files(&example.files).map_err(|cause| {
            Error::new("example-unavailable", format!("{}: {cause}. --list prints the addresses.", example.id))
        }),
        None if !arguments.geoid.is_empty() && arguments.list => {
            return Ok(arguments.geoid.iter().map(|geoid| addresses(geoid.title, &[geoid.wanted(&[])])).collect());
        }
        None if !arguments.geoid.is_empty() => geoid::obtain(&arguments.geoid, &mut downloader, ""),
        None => {
            let (start, end) = span(arguments)?;
            let inputs = read_all(&arguments.inputs, arguments.start)?.summary();
            if arguments.list {
                return Ok(listing(downloader.plan(&inputs, start, end)?));
            }
            downloader.products(inputs, start, end)
        }
    };
    show_notices(&downloader.notices, true);
    let unstored =
        || Error::new("output-unwritable", "Not every file could be stored. Choose another folder with --out.");
    obtained?.iter().map(|file| Ok(format!("{}\n", file.path.as_ref().ok_or_else(unstored)?.display()))).collect()
}

fn span(arguments: &Arguments) -> Result<(Option<GpsTime>, Option<GpsTime>), Error> {
    let Arguments { start, mut end, .. } = *arguments;
    if arguments.inputs.is_empty() {
        end = end.or(start.map(|start| start.start_of_day() + 86_400.0));
    }
    if start.zip(end).is_some_and(|(start, end)| start >= end) {
        return Err(usage_error("--end must be later than --start."));
    }
    Ok((start, end))
}

fn listing(plan: Plan) -> String {
    let mut common = plan.common;
    if plan.sets.is_empty() {
        common.extend(plan.antennas.into_iter().take(1));
    }
    let sets = plan.sets.into_iter().map(|set| {
        let due = set.due.map_or(String::new(), |date| format!(", due by {date}"));
        let files: Vec<_> = set.files.into_iter().chain(set.antennas).collect();
        addresses(&format!("{} ({}){due}", set.title, set.id), &files)
    });
    sets.chain([addresses("With any of these", &common)]).collect()
}

fn addresses(title: &str, files: &[WantedFile]) -> String {
    let mut text = format!("{title}\n");
    for file in files.iter().filter(|file| !file.sources.is_empty()) {
        text += &format!("  {}{}\n", file.kind, if file.required { "" } else { " (optional)" });
        for source in &file.sources {
            text += &format!("    {}{}\n", source.url, if source.relay.is_some() { "" } else { " (needs a login)" });
        }
    }
    text
}
