//! Observations of any form as one RINEX 3 file, with all their signals.

use std::io::{self, Read, Write};

use serde::{Deserialize, Serialize};

use super::entry::{Entry, notices_of};
use super::join::marker_key;
use super::reading::{Purpose, TOO_LARGE};
use super::unpack::unpack;
use crate::formats::records::{Content, NavigationFile, Site, StrengthUnit};
use crate::formats::rinex_nav;
use crate::formats::rinex_obs::{Contents, Writer, antenna_parts};
use crate::formats::tracking::{MAX_SIGNALS, Sampling, Tape, TapedEpoch};
use crate::gnss::{Error, GpsTime, Notice, Span, counted};

/// What to keep, and what to write in place of the inputs' own header lines.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ConvertOptions {
    pub start: Option<GpsTime>,
    /// The first time not to keep.
    pub end: Option<GpsTime>,
    pub interval_s: Option<f64>,
    pub marker: Option<String>,
    /// Model and radome, as in `TRM59800.00 NONE`.
    pub antenna: Option<String>,
    pub antenna_height_m: Option<f64>,
    /// Hatanaka's compact form.
    pub hatanaka: bool,
}

/// Collects the files to convert.
pub struct Converter {
    options: ConvertOptions,
    entries: Vec<Entry>,
    tapes: Vec<Tape>,
}

/// One marker's joined observations, ready to be written.
pub struct Converted {
    /// In time order; the first is the header's.
    sites: Vec<Site>,
    epochs: Vec<TapedEpoch>,
    marks: Vec<GpsTime>,
    navigation: NavigationFile,
    hatanaka: bool,
    pub notices: Vec<Notice>,
}

impl Converter {
    pub fn new(options: ConvertOptions) -> Result<Self, Error> {
        let problem = match &options {
            ConvertOptions { start: Some(start), end: Some(end), .. } if start >= end => {
                "The end must be later than the start."
            }
            ConvertOptions { interval_s: Some(seconds), .. } if !(0.05..=86_400.0).contains(seconds) => {
                "The interval must be from 0.05 to 86400 seconds."
            }
            ConvertOptions { antenna_height_m: Some(metres), .. } if !(-1e3..1e3).contains(metres) => {
                "The antenna height must be a number of metres under 1000."
            }
            _ => return Ok(Self { options, entries: vec![], tapes: vec![] }),
        };
        Err(Error::new("invalid-option", problem))
    }

    /// Reads a file or an archive. After an error, what was added before is unchanged.
    ///
    /// `date` is the day of a log that carries no week.
    pub fn add(&mut self, name: &str, mut content: impl Read, date: Option<GpsTime>) -> Result<(), Error> {
        let ConvertOptions { start, end, interval_s, .. } = self.options;
        let span = Span { start: start.unwrap_or(GpsTime::MIN), end: end.unwrap_or(GpsTime::MAX) };
        let purpose = Purpose { date, conversion: Some(Sampling { span, interval_s }) };
        let (mut entries, mut tapes) = unpack(name, &mut content, purpose)?;
        if self.tapes.iter().chain(&tapes).map(|tape| tape.signal_count).sum::<usize>() > MAX_SIGNALS {
            let advice = "Convert a shorter time, or at a longer interval.";
            return Err(Error::new(TOO_LARGE, format!("With {name} there are over {MAX_SIGNALS} signals. {advice}")));
        }
        self.entries.append(&mut entries);
        self.tapes.append(&mut tapes);
        Ok(())
    }

    /// Lists a file that [`Self::add`] refused as ignored, with a warning.
    pub fn set_aside(&mut self, name: &str, error: Error) {
        self.entries.push(Entry::refused(name, error));
    }

    pub fn finish(mut self) -> Result<Converted, Error> {
        let has_read = !self.tapes.is_empty();
        self.tapes.retain(|tape| !tape.epochs.is_empty());
        self.tapes.sort_by_key(|tape| (tape.epochs[0].time, tape.name.clone()));
        if self.tapes.is_empty() {
            let message = match has_read {
                true => "No epoch lies in the chosen time and at the chosen interval. Widen them.",
                false => {
                    "There are no observations among the inputs. Add a receiver's log or a RINEX observation file."
                }
            };
            let refusal = self.entries.iter().find_map(|entry| entry.refusal.clone()).filter(|_| !has_read);
            return Err(refusal.unwrap_or_else(|| Error::new("observations-missing", message)));
        }
        let sites = sites(&self.tapes, &self.options)?;
        let mut notices = notices_of(&self.entries);
        if sites.iter().any(|site| !site.has_antenna_height) {
            let message =
                "The inputs give no antenna height, so the file has none. Give the antenna height to have it written.";
            notices.push(Notice::warning("antenna-height-missing", message));
        }
        let mut marks: Vec<_> = self.tapes.iter().flat_map(|tape| tape.marks.iter().copied()).collect();
        marks.sort();
        marks.dedup();
        let mut navigation = NavigationFile::default();
        for content in self.entries.into_iter().filter_map(|entry| entry.content) {
            if let Content::Navigation(mut file) = content {
                navigation.ephemerides.append(&mut file.ephemerides);
                navigation.klobuchar = navigation.klobuchar.or(file.klobuchar);
            }
        }
        navigation.ephemerides.sort_by_key(|set| (set.satellite, set.toe, set.inav));
        navigation.ephemerides.dedup_by_key(|set| (set.satellite, set.toe, set.inav));
        let epochs = joined(self.tapes, &mut notices)?;
        Ok(Converted { sites, epochs, marks, navigation, hatanaka: self.options.hatanaka, notices })
    }
}

/// The equipment's changes, with what the user gave in place of what the files say.
fn sites(tapes: &[Tape], options: &ConvertOptions) -> Result<Vec<Site>, Error> {
    let all = || tapes.iter().flat_map(|tape| tape.sites.iter().map(|site| (&tape.name, site)));
    let mut named = all().filter(|(_, site)| !site.marker_name.is_empty());
    let first_named = named.next();
    if let Some((first_file, first)) = first_named
        && let Some((file, other)) =
            named.find(|(_, site)| marker_key(&site.marker_name) != marker_key(&first.marker_name))
    {
        let markers = format!("{} ({first_file}) and {} ({file})", first.marker_name, other.marker_name);
        let message = format!(
            "The observations are of different markers: {markers}. Convert one marker's files or times at a time."
        );
        return Err(Error::new("several-markers", message));
    }
    let mut sites: Vec<Site> = all().map(|(_, site)| site.clone()).collect();
    for site in &mut sites {
        if let Some(name) = &options.antenna {
            (site.setup.model, site.setup.radome) = antenna_parts(name);
        }
        if let Some(height_m) = options.antenna_height_m {
            (site.setup.offset_enu_m.z, site.has_antenna_height) = (height_m, true);
        }
    }
    sites.sort_by_key(|site| site.setup.from);
    sites.dedup_by(|later, earlier| later.setup.is_like(&earlier.setup));
    let header = &mut sites[0];
    let own_name = first_named.map(|(_, site)| site.marker_name.clone());
    header.marker_name = options.marker.clone().or(own_name).unwrap_or_default();
    header.channels = all().flat_map(|(_, site)| site.channels.clone()).collect();
    header.approximate_xyz_m = all().find_map(|(_, site)| site.approximate_xyz_m);
    if all().any(|(_, site)| site.strength_unit != header.strength_unit) {
        header.strength_unit = StrengthUnit::Unstated;
    }
    Ok(sites)
}

/// In time order, with each signal of an epoch once.
fn joined(tapes: Vec<Tape>, notices: &mut Vec<Notice>) -> Result<Vec<TapedEpoch>, Error> {
    let mut epochs: Vec<_> = tapes.into_iter().flat_map(|tape| tape.epochs).collect();
    epochs.sort_by_key(|epoch| epoch.time);
    let before = epochs.len();
    epochs.dedup_by(|repeat, first| {
        if repeat.time == first.time {
            first.signals.append(&mut repeat.signals);
        }
        repeat.time == first.time
    });
    let (mut same, mut different) = (0, 0);
    for epoch in &mut epochs {
        epoch.signals.sort_by_key(|taped| (taped.satellite, taped.signal));
        epoch.signals.dedup_by(|repeat, first| {
            let is_repeat = (repeat.satellite, repeat.signal) == (first.satellite, first.signal);
            if is_repeat {
                *(if (repeat.code_m - first.code_m).abs() < 0.01 { &mut same } else { &mut different }) += 1;
            }
            is_repeat
        });
    }
    if different > same {
        let message = "The inputs have different observations of the same times, so they are of two receivers. Convert them apart.";
        return Err(Error::new("several-markers", message));
    }
    if before > epochs.len() {
        notices.push(Notice::note(
            "epochs-repeated",
            format!("{} taken only once.", counted(before - epochs.len(), "repeated epoch")),
        ));
    }
    Ok(epochs)
}

impl Converted {
    pub fn write(&self, file: &mut dyn Write) -> io::Result<()> {
        let mut contents = Contents::default();
        self.epochs
            .iter()
            .for_each(|epoch| contents.take(epoch.time, epoch.signals.iter().map(|taped| taped.reading())));
        let mut writer = Writer::new(file, &self.sites[0], &contents, &[], self.hatanaka)?;
        let (mut changes, mut marks) = (self.sites[1..].iter().peekable(), self.marks.iter().peekable());
        for epoch in &self.epochs {
            while let Some(&time) = marks.next_if(|&&time| time < epoch.time) {
                writer.mark(time)?;
            }
            while let Some(site) = changes.next_if(|site| site.setup.from <= epoch.time) {
                writer.change_antenna(site)?;
            }
            writer.epoch(epoch.time, epoch.interrupted, epoch.signals.iter().map(|taped| taped.reading()))?;
        }
        marks.try_for_each(|&time| writer.mark(time))
    }

    /// The inputs' broadcast ephemerides as a RINEX navigation file, if they have any.
    pub fn navigation(&self) -> Option<String> {
        (!self.navigation.ephemerides.is_empty()).then(|| rinex_nav::write(&self.navigation, &[]))
    }

    /// As in `300 epochs from 2025-08-11T21:31:31 to 2025-08-11T21:36:30`.
    pub fn description(&self) -> String {
        let [first, last] = [0, self.epochs.len() - 1].map(|index| self.epochs[index].time);
        let marks = if self.marks.is_empty() {
            String::new()
        } else {
            format!(", with {}", counted(self.marks.len(), "event mark"))
        };
        format!("{} from {first} to {last}{marks}", counted(self.epochs.len(), "epoch"))
    }

    /// Without its ending, and safe on every file system.
    pub fn file_stem(&self) -> String {
        let marker: String = self.sites[0].marker_name.chars().filter(char::is_ascii_alphanumeric).take(40).collect();
        format!("{}_{}", if marker.is_empty() { "observations" } else { &marker }, self.epochs[0].time.date())
    }
}
