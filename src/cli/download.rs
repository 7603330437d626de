//! Gets the files of a plan: from the cache, from a mirror, or from one archive after another.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::fetcher::Fetcher;
use super::folder::{Folder, write_whole};
use super::terminal::say;
use super::transfer::Route;
use crate::catalogue::{self, Plan, Request, WantedFile};
use crate::gnss::{Error, GpsTime, Notice};
use crate::intake::{Intake, Summary};

/// The layout of the cache: files under their published names, in one folder.
const CACHE_FOLDER: &str = "products-v1";

#[derive(clap::Args, Debug)]
#[group(skip)]
#[command(next_help_heading = "Downloads")]
pub struct Sources {
    /// Take products from this folder before asking any archive
    #[arg(long, value_name = "DIR")]
    pub mirror: Option<PathBuf>,
    /// Take only this series of products
    #[arg(long, value_parser = PossibleValuesParser::new(catalogue::series_ids()).map(|id| id.to_uppercase()))]
    pub series: Option<String>,
    #[command(flatten)]
    pub route: Route,
}

/// The user's cache folder for products, by the platform's custom.
pub fn default_cache() -> PathBuf {
    let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let platform =
        variable("XDG_CACHE_HOME").or(variable("LOCALAPPDATA")).or(variable("HOME").map(|home| home.join(".cache")));
    platform.unwrap_or_default().join("trilane").join(CACHE_FOLDER)
}

pub fn now() -> GpsTime {
    clock_time(SystemTime::now())
}

fn clock_time(time: SystemTime) -> GpsTime {
    catalogue::clock_time(time.duration_since(UNIX_EPOCH).unwrap_or_default().as_secs_f64())
}

/// A file that was got and read.
pub struct Obtained {
    /// `None` when it could not be stored.
    pub path: Option<PathBuf>,
    pub content: Intake,
}

pub struct Downloader {
    store: PathBuf,
    series: Option<String>,
    /// The files of the store, then those of the mirror.
    at_hand: Vec<(String, PathBuf)>,
    /// `None` keeps off the network.
    fetcher: Option<Fetcher>,
    pub notices: Vec<Notice>,
}

impl Downloader {
    pub fn new(sources: &Sources, store: PathBuf, online: bool) -> Result<Self, Error> {
        let mut at_hand = vec![];
        let mirror = sources.mirror.as_deref().map(Folder::open).transpose()?;
        for folder in Folder::open(&store).ok().into_iter().chain(mirror) {
            at_hand.extend(folder.list()?.into_iter().filter_map(|name| Some((name.clone(), folder.file(&name)?))));
        }
        let (series, fetcher) = (sources.series.clone(), online.then(|| Fetcher::new(&sources.route)));
        Ok(Self { store, series, at_hand, fetcher, notices: vec![] })
    }

    pub fn at_hand(&self) -> Vec<String> {
        self.at_hand.iter().map(|(name, _)| name.clone()).collect()
    }

    pub fn plan(&self, inputs: &Summary, start: Option<GpsTime>, end: Option<GpsTime>) -> Result<Plan, Error> {
        let series = self.series.as_deref();
        Plan::new(&Request { inputs: Some(inputs), start, end, at_hand: &self.at_hand(), series, now: now() })
    }

    /// The first set that can be had whole, with its antenna model and the common files.
    pub fn products(
        &mut self,
        mut inputs: Summary,
        start: Option<GpsTime>,
        end: Option<GpsTime>,
    ) -> Result<Vec<Obtained>, Error> {
        let plan = self.plan(&inputs, start, end)?;
        self.notices.extend(plan.notices.iter().cloned());
        let mut files = self.first_whole_set(&plan)?;
        inputs.files.extend(files.iter_mut().flat_map(|file| file.content.summary().files));
        let antennas = self.plan(&inputs, start, end)?.antennas;
        files.extend(self.antennas(&antennas, &inputs));
        files.extend(self.files(&plan.common).unwrap_or_default());
        Ok(files)
    }

    fn first_whole_set(&mut self, plan: &Plan) -> Result<Vec<Obtained>, Error> {
        let mut failures = vec![];
        for set in &plan.sets {
            match self.files(&set.files) {
                Ok(files) => {
                    let passed_over: String = failures.iter().map(|failure| format!(" {failure}.")).collect();
                    let message = format!("The products are {} ({}).{passed_over}", set.title, set.id);
                    self.notices.push(Notice::note("products-chosen", message));
                    self.notices.extend(set.notice.clone());
                    return Ok(files);
                }
                Err(cause) => failures.push(format!("{}: {cause}", set.title)),
            }
        }
        if failures.is_empty() { Ok(vec![]) } else { Err(unavailable(plan, &failures)) }
    }

    /// The first model that can be had, and further ones until the stations' antennas are calibrated.
    fn antennas(&mut self, wanted: &[WantedFile], inputs: &Summary) -> Vec<Obtained> {
        let mut calibrated = inputs.receiver_antennas.clone();
        let (mut obtained, mut failures) = (vec![], vec![]);
        for file in wanted {
            let mut found = match self.file(file) {
                Ok(found) => found,
                Err(cause) => {
                    failures.push(format!("{} ({cause})", file.name));
                    continue;
                }
            };
            let summary = found.content.summary();
            if let (Some(failure), Some(got), true) = (failures.first(), summary.files.first(), obtained.is_empty()) {
                let message = format!("{} stands in for the products' own antenna model, {failure}.", got.name);
                self.notices.push(Notice::note("antennas-substituted", message));
            }
            obtained.push(found);
            calibrated.extend(summary.receiver_antennas);
            let is_calibrated = |model: &str| calibrated.iter().any(|name| name.starts_with(&format!("{model} ")));
            if inputs.stations.iter().all(|station| station.antenna.is_empty() || is_calibrated(&station.antenna)) {
                break;
            }
        }
        if obtained.is_empty() && !failures.is_empty() {
            let message = format!("Going on without an antenna model: no {}.", failures.join(", and no "));
            self.notices.push(Notice::warning("product-unavailable", message));
        }
        obtained
    }

    /// Stops at a required file that cannot be had, and says why.
    pub fn files(&mut self, wanted: &[WantedFile]) -> Result<Vec<Obtained>, String> {
        let (mut obtained, mut notices) = (vec![], vec![]);
        for file in wanted {
            match self.file(file) {
                Ok(found) => obtained.push(found),
                Err(cause) if file.required => return Err(format!("no {} ({cause})", file.name)),
                Err(cause) => {
                    let message = format!("Going on without {} ({}): {cause}.", file.name, file.kind);
                    let notice =
                        if matches!(file.kind, "antennas" | "clocks") { Notice::warning } else { Notice::note };
                    notices.push(notice("product-unavailable", message));
                }
            }
        }
        self.notices.extend(notices);
        Ok(obtained)
    }

    fn file(&mut self, wanted: &WantedFile) -> Result<Obtained, String> {
        let paths = wanted.at_hand.iter().flat_map(|name| self.at_hand.iter().filter(move |(known, _)| known == name));
        let (stale, fresh): (Vec<_>, Vec<_>) =
            paths.map(|(_, path)| path.clone()).partition(|path| self.is_stale(path, wanted));
        if let Some(found) = fresh.iter().find_map(|path| self.read(path, wanted)) {
            return Ok(found);
        }
        let mut causes = vec![];
        for source in wanted.sources.iter().filter(|source| source.relay.is_some()) {
            let Some(fetcher) = &mut self.fetcher else { break };
            match fetcher.get(source, wanted.sha256) {
                Ok((bytes, content)) => {
                    say("downloaded", &source.url);
                    return Ok(Obtained { path: self.keep(&source.name, &bytes), content });
                }
                Err(failure) => causes.push(format!("{}: {failure}", source.host())),
            }
        }
        causes.dedup();
        let cause = if causes.is_empty() { "not in the mirror or the cache".into() } else { causes.join("; ") };
        let found = stale.iter().find_map(|path| self.read(path, wanted)).ok_or_else(|| cause.clone())?;
        if !causes.is_empty() {
            let message = format!("An earlier copy of {} is used, which may be out of date ({cause}).", wanted.name);
            self.notices.push(Notice::note("copy-outdated", message));
        }
        Ok(found)
    }

    /// A mirror's files never are: someone else looks after them.
    fn is_stale(&self, path: &Path, wanted: &WantedFile) -> bool {
        let stored_at = fs::metadata(path).and_then(|file| file.modified()).ok().map(clock_time);
        let is_stored = self.store.canonicalize().is_ok_and(|store| path.starts_with(store));
        is_stored && stored_at.zip(wanted.renew_before).is_some_and(|(stored_at, limit)| stored_at < limit)
    }

    fn read(&mut self, path: &Path, wanted: &WantedFile) -> Option<Obtained> {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let bytes = fs::read(path).map_err(|error| format!("{name}: {error}."));
        match bytes.and_then(|bytes| catalogue::check(&name, &bytes, wanted.sha256).map_err(|error| error.message)) {
            Ok(content) => Some(Obtained { path: Some(path.into()), content }),
            Err(cause) => {
                self.notices.push(Notice::warning("copy-unusable", format!("A local copy is passed over. {cause}")));
                None
            }
        }
    }

    /// A full or read-only store does not stop a solve.
    fn keep(&mut self, name: &str, bytes: &[u8]) -> Option<PathBuf> {
        let path = self.store.join(name);
        // If this fails, so does the write, which says why.
        let _ = fs::create_dir_all(&self.store);
        let written = write_whole(&path, |file| file.write_all(bytes));
        written.map_err(|error| self.notices.push(Notice::warning("cache-unwritable", error.message))).ok()?;
        // The next day of a campaign needs the same antenna model, grid and neighbouring orbits.
        let stored = (name.to_owned(), path.canonicalize().ok()?);
        if !self.at_hand.contains(&stored) {
            self.at_hand.insert(0, stored);
        }
        Some(path)
    }
}

fn unavailable(plan: &Plan, failures: &[String]) -> Error {
    let best = plan.sets.iter().take(1);
    let needed = best.flat_map(|set| set.files.iter().filter(|file| file.required).chain(&set.antennas));
    let links: Vec<_> = needed.filter_map(|file| file.sources.first()).map(|source| source.url.as_str()).collect();
    let message = format!(
        "No whole set of products could be had for {}.\n  {}\n{}If you can get these files another way, give them as \
         inputs:\n  {}",
        plan.span.start.date(),
        failures.join("\n  "),
        plan.outlook.as_ref().map_or(String::new(), |outlook| format!("{outlook}\n")),
        links.join("\n  ")
    );
    Error::new("products-unavailable", message)
}
