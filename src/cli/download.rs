//! Gets the files of a plan: from the cache, from a mirror, or from one archive after another.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use clap::builder::PossibleValuesParser;

use super::folder::{Folder, write_whole};
use super::terminal::say;
use super::transfer::{Client, Failure, Route};
use crate::catalogue::{self, Plan, ProductSet, Request, Source, WantedFile};
use crate::gnss::{Error, GpsTime, Notice};
use crate::intake::{Intake, Summary};

/// The layout of the cache: files under their published names, in one folder.
const CACHE_FOLDER: &str = "products-v1";
const RETRY_PAUSES: [Duration; 2] = [Duration::from_millis(200), Duration::from_secs(1)];
/// An antenna model is replaced under the same name as satellites are launched.
const ANTENNA_MODEL_LIFE: Duration = Duration::from_secs(30 * 86_400);

#[derive(clap::Args, Debug)]
#[group(skip)]
#[command(next_help_heading = "Downloads")]
pub struct Sources {
    /// Take products from this folder before asking any archive
    #[arg(long, value_name = "DIR")]
    pub mirror: Option<PathBuf>,
    /// Take only this series of products
    #[arg(long, value_parser = PossibleValuesParser::new(catalogue::series_ids()))]
    pub series: Option<String>,
    #[command(flatten)]
    route: Route,
}

/// The user's cache folder for products, by the platform's custom.
pub fn default_cache() -> PathBuf {
    let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let platform =
        variable("XDG_CACHE_HOME").or(variable("LOCALAPPDATA")).or(variable("HOME").map(|home| home.join(".cache")));
    platform.unwrap_or_default().join("trilane").join(CACHE_FOLDER)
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
    client: Option<Client>,
    /// Hosts that are not asked again, with the reason.
    unreachable: BTreeMap<String, Failure>,
    pub notices: Vec<Notice>,
}

impl Downloader {
    pub fn new(sources: &Sources, store: PathBuf, online: bool) -> Result<Self, Error> {
        let mut at_hand = vec![];
        let mirror = sources.mirror.as_deref().map(Folder::open).transpose()?;
        for folder in Folder::open(&store).ok().into_iter().chain(mirror) {
            at_hand.extend(folder.list()?.into_iter().filter_map(|name| Some((name.clone(), folder.file(&name)?))));
        }
        let (series, client) = (sources.series.clone(), online.then(|| Client::new(&sources.route)));
        Ok(Self { store, series, at_hand, client, unreachable: BTreeMap::new(), notices: vec![] })
    }

    pub fn at_hand(&self) -> Vec<String> {
        self.at_hand.iter().map(|(name, _)| name.clone()).collect()
    }

    pub fn plan(&self, inputs: &Summary, start: Option<GpsTime>, end: Option<GpsTime>) -> Result<Plan, Error> {
        let series = self.series.as_deref();
        Plan::new(&Request { inputs: Some(inputs), start, end, at_hand: &self.at_hand(), series })
    }

    /// The first set that can be had whole, with the common files.
    pub fn products(&mut self, plan: &Plan) -> Result<Vec<Obtained>, Error> {
        self.notices.extend(plan.notices.iter().cloned());
        let mut failures = vec![];
        let mut files = vec![];
        for set in &plan.sets {
            match self.files(&set.files) {
                Ok(obtained) => {
                    files = obtained;
                    let passed_over: String = failures.iter().map(|failure| format!(" {failure}.")).collect();
                    let message = format!("The products are {} ({}).{passed_over}", set.title, set.id);
                    self.notices.push(Notice::note("products-chosen", message));
                    break;
                }
                Err(cause) => failures.push(format!("{}: {cause}", set.title)),
            }
        }
        if let Some(best) = plan.sets.first().filter(|_| failures.len() == plan.sets.len()) {
            return Err(unavailable(plan, best, &failures));
        }
        files.extend(self.files(&plan.common).unwrap_or_default());
        Ok(files)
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
            paths.map(|(_, path)| path.clone()).partition(|path| wanted.kind == "antennas" && self.is_stale(path));
        if let Some(found) = fresh.iter().find_map(|path| self.read(path, wanted)) {
            return Ok(found);
        }
        let mut causes = vec![];
        for source in wanted.sources.iter().filter(|source| source.relay.is_some()) {
            match self.download(source, wanted) {
                Some(Ok(found)) => return Ok(found),
                Some(Err(failure)) => causes.push(format!("{}: {failure}", host(source))),
                None => causes.push("not in the mirror or the cache".into()),
            }
        }
        causes.dedup();
        stale.iter().find_map(|path| self.read(path, wanted)).ok_or_else(|| causes.join("; "))
    }

    fn is_stale(&self, path: &Path) -> bool {
        let age =
            fs::metadata(path).and_then(|file| file.modified()).map(|time| SystemTime::now().duration_since(time));
        let is_stored = self.store.canonicalize().is_ok_and(|store| path.starts_with(store));
        is_stored && matches!(age, Ok(Ok(age)) if age > ANTENNA_MODEL_LIFE)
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

    /// `None` when offline.
    fn download(&mut self, source: &Source, wanted: &WantedFile) -> Option<Result<Obtained, Failure>> {
        let client = self.client.as_ref()?;
        if let Some(failure) = self.unreachable.get(host(source)) {
            return Some(Err(failure.clone()));
        }
        let mut outcome = get_checked(client, &source.url, wanted.sha256);
        for pause in RETRY_PAUSES {
            let Err(Failure::Broken(cause)) = &outcome else { break };
            say("retrying", &format!("{}: {cause}", source.url));
            std::thread::sleep(pause);
            outcome = get_checked(client, &source.url, wanted.sha256);
        }
        if let Err(failure @ Failure::Unreachable(_)) = &outcome {
            self.unreachable.insert(host(source).into(), failure.clone());
        }
        Some(outcome.map(|(bytes, content)| {
            say("downloaded", &source.url);
            Obtained { path: self.keep(&source.name, &bytes), content }
        }))
    }

    /// A full or read-only store does not stop a solve.
    fn keep(&mut self, name: &str, bytes: &[u8]) -> Option<PathBuf> {
        let path = self.store.join(name);
        // If this fails, so does the write, which says why.
        let _ = fs::create_dir_all(&self.store);
        let written = write_whole(&path, |file| file.write_all(bytes));
        written.map_err(|error| self.notices.push(Notice::warning("cache-unwritable", error.message))).ok()?;
        Some(path)
    }
}

/// Downloads a file and reads it, so that nothing but a whole product is passed on.
pub fn get_checked(client: &Client, url: &str, sha256: Option<&str>) -> Result<(Vec<u8>, Intake), Failure> {
    let bytes = client.get(url)?;
    match catalogue::check(url.rsplit('/').next().unwrap_or(url), &bytes, sha256) {
        Ok(content) => Ok((bytes, content)),
        Err(error) if matches!(&*error.code, "download-cut-off" | "file-damaged") => {
            Err(Failure::Broken(error.message))
        }
        Err(error) => Err(Failure::Refused(error.message)),
    }
}

fn host(source: &Source) -> &str {
    source.url.split('/').nth(2).unwrap_or("")
}

fn unavailable(plan: &Plan, best: &ProductSet, failures: &[String]) -> Error {
    let needed = best.files.iter().chain(&plan.common).filter(|file| file.required || file.kind == "antennas");
    let links: Vec<_> = needed.filter_map(|file| file.sources.first()).map(|source| source.url.as_str()).collect();
    let message = format!(
        "No whole set of products could be had for {}.\n  {}\nRapid products appear after a day or two, and final \
         ones after two weeks. If they should be out, download these and give them as inputs:\n  {}",
        plan.span.start.date(),
        failures.join("\n  "),
        links.join("\n  ")
    );
    Error::new("products-unavailable", message)
}
