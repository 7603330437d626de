//! Many stations on the command line: found by their headers, then read and solved a few at a time.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use indicatif::ProgressBar;
use rayon::prelude::*;

use super::inputs::{list_files, read_all, read_file};
use super::terminal::progress_bar;
use super::usage::window;
use crate::fcb::{KnownPositions, StationAmbiguities, typed_position};
use crate::formats::records::Observations;
use crate::gnss::typed::{self, TypedTime};
use crate::gnss::{Error, Notice, Vec3};
use crate::intake::{Intake, peek_marker};
use crate::ppp::Options;
use crate::products::Products;

/// The arguments that commands on many stations share.
#[derive(clap::Args, Debug)]
#[group(skip)]
pub struct Arguments {
    /// Observation and product files, archives or folders, in any order
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    /// A station's known position in metres, by the first four letters of its marker; a SINEX input also serves [repeatable]
    #[arg(long, value_name = "NAME=X,Y,Z", value_parser = station)]
    station: Vec<(String, Vec3)>,
    /// The first GPS time to use, as in 2024-02-04T03:00:00 or just 03:00
    #[arg(long, value_name = "TIME")]
    start: Option<TypedTime>,
    /// The first GPS time not to use
    #[arg(long, value_name = "TIME")]
    end: Option<TypedTime>,
    /// The lowest elevation to use
    #[arg(long, value_name = "DEGREES", default_value_t = Options::default().cutoff_deg, value_parser = typed::elevation_deg)]
    cutoff: f64,
    /// Also print the notes on what was left out or assumed
    #[arg(long, short)]
    pub verbose: bool,
}

fn station(text: &str) -> Result<(String, Vec3), &'static str> {
    let (name, xyz) = text.split_once('=').filter(|(name, _)| !name.is_empty()).ok_or("give NAME=X,Y,Z")?;
    let xyz_m = typed_position(xyz).or(Err("give X,Y,Z in Earth-centred metres, of a point on the Earth's surface"))?;
    Ok((name.into(), xyz_m))
}

impl Arguments {
    pub fn options(&self) -> Result<Options, Error> {
        let [start, end] = window([self.start, self.end], || {
            // A network is too large to read for its date alone.
            let mut files = list_files(&self.inputs)?.into_iter();
            let first = files.find(|path| File::open(path).ok().and_then(peek_marker).is_some());
            Ok(read_all(&first.map_or_else(|| self.inputs.clone(), |path| vec![path]), None)?.observed())
        })?;
        Ok(Options { start, end, cutoff_deg: self.cutoff, ..Options::default() })
    }
}

/// One marker's observations: files still on disk, and what came out of archives.
#[derive(Default)]
struct Source {
    paths: Vec<PathBuf>,
    unpacked: Option<Observations>,
}

pub struct Network {
    sources: Vec<(String, Source)>,
    /// Stations that were solved before.
    pub ambiguities: Vec<StationAmbiguities>,
    pub products: Products,
    pub known: KnownPositions,
    pub notices: Vec<Notice>,
}

enum Kind {
    Observations(String),
    Ambiguities(Box<StationAmbiguities>),
    Other(Result<Intake, Error>),
}

fn classify(path: &Path) -> Result<Kind, Error> {
    let mut head = Vec::new();
    // What cannot be opened is reported by `read_file`.
    let _ = File::open(path).and_then(|file| file.take(256).read_to_end(&mut head));
    if let Some(json) = StationAmbiguities::recognises(&head).then(|| fs::read(path).ok()).flatten() {
        return Ok(Kind::Ambiguities(StationAmbiguities::from_json(&path.display().to_string(), &json)?.into()));
    }
    Ok(File::open(path).ok().and_then(peek_marker).map_or_else(|| Kind::Other(read_file(path)), Kind::Observations))
}

/// Runs a step on all cores with a progress bar, and keeps the order.
pub fn in_parallel<S: Sync, T: Send>(task: &str, items: &[S], step: impl Fn(&S) -> T + Sync) -> Vec<T> {
    let bar: ProgressBar = progress_bar(task, items.len() as u64, "{pos}/{len} stations, {eta} left");
    bar.tick();
    items.par_iter().with_max_len(1).map(&step).inspect(|_| bar.inc(1)).collect()
}

impl Network {
    /// Reads the products, but of the observation files only their headers.
    pub fn open(arguments: &Arguments) -> Result<Self, Error> {
        let files = list_files(&arguments.inputs)?;
        let kinds: Vec<Kind> = files.par_iter().with_max_len(1).map(|path| classify(path)).collect::<Result<_, _>>()?;
        let (mut sources, mut ambiguities, mut intake) = (BTreeMap::<_, Source>::new(), Vec::new(), Intake::default());
        for (path, kind) in files.into_iter().zip(kinds) {
            match kind {
                Kind::Observations(marker) => sources.entry(marker).or_default().paths.push(path),
                Kind::Ambiguities(station) => ambiguities.push(*station),
                Kind::Other(Ok(part)) => intake.merge(part),
                Kind::Other(Err(error)) if arguments.inputs.contains(&path) => return Err(error),
                Kind::Other(Err(error)) => {
                    intake.set_aside(&path.file_name().unwrap_or_default().to_string_lossy(), error)?
                }
            }
        }
        let mut inputs = intake.finish();
        let mut sources: Vec<_> = sources.into_iter().collect();
        let unpacked = |station: Observations| {
            (station.marker_name.clone(), Source { paths: Vec::new(), unpacked: Some(station) })
        };
        sources.extend(inputs.stations.into_iter().map(unpacked));

        for (name, _) in &arguments.station {
            if !sources.iter().any(|(marker, _)| KnownPositions::key(marker) == KnownPositions::key(name)) {
                let message = format!("--station {name} is not used: no observation file has that marker.");
                inputs.notices.push(Notice::warning("station-unknown", message));
            }
        }
        let known = KnownPositions {
            given: arguments.station.clone(),
            sinex: std::mem::take(&mut inputs.products.station_coordinates),
        };
        Ok(Self { sources, ambiguities, products: Products::new(inputs.products), known, notices: inputs.notices })
    }

    /// Only as many stations are in memory as there are cores. One that fails is left out with a warning, unless all do.
    pub fn each_station<T: Send>(
        &self,
        step: impl Fn(&Observations) -> Result<T, Error> + Sync,
    ) -> Result<(Vec<T>, Vec<Notice>), Error> {
        let outcomes = in_parallel("Solving", &self.sources, |(marker, source)| {
            let (read, mut notices) = source.read();
            let outcomes: Vec<_> = read.iter().chain(&source.unpacked).map(&step).collect();
            let left_out = |error: &Error| Notice::warning(&error.code, format!("{marker} is left out. {error}"));
            notices.extend(outcomes.iter().filter_map(|outcome| outcome.as_ref().err().map(left_out)));
            (outcomes, notices)
        });
        let (outcomes, notices): (Vec<_>, Vec<_>) = outcomes.into_iter().unzip();
        let mut outcomes: Vec<Result<T, Error>> = outcomes.into_iter().flatten().collect();
        if self.ambiguities.is_empty() && outcomes.iter().all(Result::is_err) {
            let causes =
                self.notices.iter().chain(notices.iter().flatten()).map(|notice| format!(" {}", notice.message));
            let none = format!("No input holds observations that can be read.{}", causes.take(3).collect::<String>());
            let first = outcomes.drain(..).find_map(Result::err);
            return Err(first.unwrap_or_else(|| Error::new("observations-missing", none)));
        }
        Ok((outcomes.into_iter().flatten().collect(), notices.concat()))
    }
}

impl Source {
    fn read(&self) -> (Vec<Observations>, Vec<Notice>) {
        let (mut intake, mut notices) = (Intake::default(), Vec::new());
        for path in &self.paths {
            match read_file(path) {
                Ok(part) => intake.merge(part),
                Err(error) => notices.push(Notice::warning(&error.code, format!("A file is left out. {error}"))),
            }
        }
        let inputs = intake.finish();
        (inputs.stations, [notices, inputs.notices].concat())
    }
}
