//! The one path from a user's files to records, shared by the page and the command line.

mod convert;
mod days;
mod describe;
mod entry;
mod join;
mod parcel;
mod quality;
mod reading;
mod summary;
#[cfg(all(test, not(target_arch = "wasm32")))]
mod tests;
mod unpack;

use serde::{Deserialize, Serialize};

use crate::formats::records::{Content, GeoidGrid, Observations, ProductFiles};
use crate::gnss::{Error, GpsTime, Notice};
pub(crate) use convert::{ConvertOptions, Converter};
pub(crate) use days::Day;
pub(crate) use describe::FileSummary;
use entry::{Entry, notices_of};
pub(crate) use quality::StationSummary;
pub(crate) use summary::Summary;

/// Collects input files of any kind, recognised by content.
#[derive(Clone, Debug, Default)]
pub struct Intake {
    entries: Vec<Entry>,
    /// The observations of all entries.
    stations: Vec<Observations>,
    /// About the joining of observation files.
    notices: Vec<Notice>,
    date: Option<GpsTime>,
}

impl Intake {
    /// Gives the day of the RTCM logs that are added from now on, for those that carry no week.
    pub fn set_date(&mut self, date: Option<GpsTime>) {
        self.date = date;
    }

    /// Reads a file or an archive. After an error, what was added before is unchanged.
    ///
    /// A file that has nothing to do with positioning is no error: it is listed as ignored.
    pub fn add(&mut self, name: &str, mut content: impl std::io::Read) -> Result<(), Error> {
        let (entries, _) = unpack::unpack(name, &mut content, reading::Purpose { date: self.date, conversion: None })?;
        for mut entry in entries {
            if let Some(Content::Observations(stations)) = &mut entry.content {
                self.stations.append(stations);
            }
            self.entries.push(entry);
        }
        Ok(())
    }

    /// Lists a file that [`Self::add`] refused as ignored, with a warning. A file past the limits stays an error.
    pub(crate) fn set_aside(&mut self, name: &str, error: Error) -> Result<(), Error> {
        if error.code == reading::TOO_LARGE {
            return Err(error);
        }
        self.entries.push(Entry::refused(name, error));
        Ok(())
    }

    /// The refusal of a file that was set aside, when the other files lack observations or orbits.
    pub(crate) fn decisive_refusal(&self) -> Option<Error> {
        let has = |kind| self.entries.iter().any(|entry| entry.summary.kind == kind);
        let can_solve = has("observations") && (has("orbits") || has("navigation"));
        self.entries.iter().find_map(|entry| entry.refusal.clone()).filter(|_| !can_solve)
    }

    /// Takes over the files of another intake, so that files can be read in parallel.
    pub(crate) fn merge(&mut self, mut other: Self) {
        self.entries.append(&mut other.entries);
        self.stations.append(&mut other.stations);
        self.notices.append(&mut other.notices);
    }

    /// Joins each marker's observations, and orders the files so that the order of adding them does not matter.
    fn settle(&mut self) {
        self.stations = join::join(std::mem::take(&mut self.stations), &mut self.notices);
        self.entries.sort_by_key(|Entry { summary, content, .. }| {
            let is_product = !matches!(content, Some(Content::Observations(_)));
            (content.is_none(), is_product, summary.kind, summary.first, summary.name.clone())
        });
    }

    /// What has been read so far, and what a solution still needs.
    pub(crate) fn summary(&mut self) -> Summary {
        self.settle();
        Summary::new(&self.entries, &self.stations, &self.notices)
    }

    /// Each marker's name and days.
    pub(crate) fn days(&mut self) -> Vec<(String, Vec<Day>)> {
        self.settle();
        self.stations.iter().map(|station| (station.marker_name.clone(), days::days(station))).collect()
    }

    /// Drops the geoid grids whose names are not wanted, and says whether any is left.
    pub(crate) fn keep_geoids(&mut self, is_wanted: impl Fn(&str) -> bool) -> bool {
        self.entries.retain(|entry| entry.summary.kind != "geoid" || is_wanted(&entry.summary.name));
        self.entries.iter().any(|entry| entry.summary.kind == "geoid")
    }

    /// Takes the geoid's values out, so that a copy of the intake need not hold them. Its file stays listed.
    pub(crate) fn take_geoid(&mut self) -> Option<GeoidGrid> {
        self.settle();
        let taken =
            self.entries.iter_mut().filter(|entry| entry.summary.kind == "geoid").map(|entry| entry.content.take());
        taken.fold(None, |last, content| if let Some(Content::Geoid(grid)) = content { Some(grid) } else { last })
    }

    /// The first and the last epoch of all stations.
    pub(crate) fn observed(&self) -> Option<[GpsTime; 2]> {
        let times = || self.stations.iter().flat_map(|station| &station.epochs).map(|epoch| epoch.time);
        Some([times().min()?, times().max()?])
    }

    /// Leaves the products, and the list of all files.
    pub(crate) fn take_stations(&mut self) -> Vec<Observations> {
        self.settle();
        std::mem::take(&mut self.stations)
    }

    /// Joins the observation files of each marker.
    pub(crate) fn finish(mut self) -> Inputs {
        self.settle();
        let mut inputs = Inputs { stations: self.stations, notices: notices_of(&self.entries), ..Inputs::default() };
        for Entry { summary: FileSummary { name, kind, bytes, sha256, .. }, content, .. } in self.entries {
            if let Some(content) =
                content.filter(|_| inputs.files.iter().all(|file| file.sha256 != sha256 || file.kind != kind))
            {
                inputs.products.add(content);
            }
            inputs.files.push(InputFile { name, kind: kind.into(), bytes, sha256 });
        }
        let geoids = || inputs.files.iter().filter(|file| file.kind == "geoid");
        if let Some(used) = geoids().next_back().filter(|last| geoids().any(|other| other.sha256 != last.sha256)) {
            let message = format!("Of several geoid grids, only {} is used. Give only the one you want.", used.name);
            inputs.notices.push(Notice::warning("geoids-several", message));
        }
        inputs.notices.extend(self.notices);
        inputs
    }
}

/// The marker of an observation file, from its first bytes alone. Files that would be joined give the same text.
pub(crate) fn peek_marker(content: impl std::io::Read) -> Option<String> {
    const HEADER_AND_AN_EPOCH_BYTES: u64 = 1 << 17;
    let mut intake = Intake::default();
    intake.add("", content.take(HEADER_AND_AN_EPOCH_BYTES)).ok()?;
    let is_single_file = intake.entries.iter().all(|entry| entry.summary.kind != "archive");
    intake.settle();
    intake.stations.first().filter(|_| is_single_file).map(|station| join::marker_key(&station.marker_name))
}

/// Everything that was read.
#[derive(Clone, Debug, Default)]
pub struct Inputs {
    /// One for each marker.
    pub stations: Vec<Observations>,
    pub products: ProductFiles,
    pub files: Vec<InputFile>,
    pub notices: Vec<Notice>,
}

/// A file as a result records it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct InputFile {
    pub name: String,
    /// `observations`, `orbits`, `clocks`, `biases`, `antennas`, `ignored` and so on.
    pub kind: String,
    pub bytes: u64,
    /// Of the file as it was given.
    pub sha256: String,
}
