//! What one station contributes to a network, and the file that holds it.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::lanes::Lane;
use crate::gnss::{Band, Error, GpsTime, MAX_BANDS, Notice, Satellite, Signal, Span, System};
use crate::ppp::Options;

/// The length of a set of FCBs.
pub const INTERVAL_S: f64 = 900.0;

const FORMAT: &str = "trilane-ambiguities";
const VERSION: u32 = 1;

/// One station's fractions. Serialising it gives the file that `docs/fcb.md` describes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StationAmbiguities {
    format: String,
    version: u32,
    pub station: String,
    pub xyz_m: Option<[f64; 3]>,
    /// The position was given, not estimated.
    pub held: bool,
    /// `None` for Melbourne-Wubbena fractions, which need no clocks and give only wide and extra-wide lanes.
    pub(super) basis: Option<Basis>,
    /// The clocks' pairs that the lanes are formed on.
    #[serde(default, skip_serializing_if = "ClockPairs::are_usual")]
    pub(super) clock_pairs: ClockPairs,
    /// Those of its satellites that are BeiDou-3. Older files lack this, and told them by their numbers.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) beidou_3: Option<BTreeSet<Satellite>>,
    /// The codes that the station tracked.
    pub(super) signals: BTreeSet<SignalName>,
    /// The code biases that the fractions assume.
    pub(super) applied_code_biases: Vec<AppliedCodeBias>,
    pub(super) estimated_code_biases: Vec<EstimatedCodeBias>,
    pub warnings: Vec<Notice>,
    pub(super) records: Vec<Record>,
}

/// The products that FCBs belong to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Basis {
    pub clock_agency: String,
    pub clock_files: Vec<String>,
    pub antenna_model: Option<String>,
}

/// The clocks' pairs of bands that are not their system's usual one, each band by its preferred signal.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct ClockPairs(Vec<[SignalName; 2]>);

impl ClockPairs {
    pub fn new(pairs: impl IntoIterator<Item = [Band; 2]>) -> Self {
        let unusual = pairs.into_iter().filter(|&pair| pair != pair[0].system().clock_pair());
        Self(unusual.map(|pair| pair.map(|band| SignalName(Signal { band, mode: band.modes()[0] }))).collect())
    }

    fn all(&self) -> impl Iterator<Item = [Band; 2]> {
        self.0.iter().map(|pair| pair.map(|name| name.0.band))
    }

    fn are_usual(&self) -> bool {
        self.0.is_empty()
    }

    pub fn of(&self, system: System) -> [Band; 2] {
        self.all().find(|pair| pair[0].system() == system).unwrap_or(system.clock_pair())
    }

    pub fn contains(&self, band: Band) -> bool {
        self.of(band.system()).contains(&band)
    }
}

/// A signal written with its system, as in `E5Q`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(super) struct SignalName(pub Signal);

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct AppliedCodeBias {
    pub satellite: Satellite,
    pub signal: SignalName,
    #[serde(flatten)]
    pub span: Span,
    pub bias_m: f64,
    /// A product gives it. Otherwise it is a stand-in.
    pub published: bool,
}

/// What the applied code bias of a band beyond the clock's pair misses, plus a part common to the satellites.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct EstimatedCodeBias {
    pub satellite: Satellite,
    pub signal: SignalName,
    pub bias_m: f64,
    pub sigma_m: f64,
}

/// One satellite in one interval.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Record {
    /// The start of the interval.
    pub time: GpsTime,
    pub satellite: Satellite,
    /// Equal for the records of a satellite that share their ambiguities.
    pub arc: u32,
    pub elevation_deg: Option<f32>,
    /// By lane: the fraction and its sigma, in cycles.
    pub lanes: [Option<[f32; 2]>; MAX_BANDS],
}

impl From<SignalName> for String {
    fn from(SignalName(signal): SignalName) -> Self {
        format!("{}{signal}", signal.band.system().letter())
    }
}

impl TryFrom<String> for SignalName {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let parse = || {
            let &[letter, digit, mode] = text.as_bytes() else { return None };
            let band = Band::from_rinex(System::from_letter(letter as char)?, digit)?;
            mode.is_ascii_uppercase().then_some(Self(Signal { band, mode }))
        };
        parse().ok_or_else(|| format!("\"{text}\" is not a signal such as E5Q"))
    }
}

/// The start of the interval that holds a time.
pub(super) fn interval_start(time: GpsTime) -> GpsTime {
    time.start_of_day() + (time.seconds_of_day() / INTERVAL_S).floor() * INTERVAL_S
}

/// A fraction and its sigma as a record keeps them: to 0.0001 cycle, which keeps the file short.
pub(super) fn lane_entry(cycles: f64, sigma_cycles: f64) -> [f32; 2] {
    [super::circular::wrap(cycles), sigma_cycles].map(|value| ((value * 1e4).round() / 1e4) as f32)
}

impl StationAmbiguities {
    pub(super) fn new(station: &str) -> Self {
        Self {
            format: FORMAT.into(),
            version: VERSION,
            station: station.into(),
            xyz_m: None,
            held: false,
            basis: None,
            clock_pairs: ClockPairs::default(),
            beidou_3: None,
            signals: BTreeSet::new(),
            applied_code_biases: Vec::new(),
            estimated_code_biases: Vec::new(),
            warnings: Vec::new(),
            records: Vec::new(),
        }
    }

    pub(super) fn is_beidou_3(&self, satellite: Satellite) -> bool {
        let by_number = satellite.system == System::BeiDou && satellite.prn > 18;
        self.beidou_3.as_ref().map_or(by_number, |satellites| satellites.contains(&satellite))
    }

    /// Whether a file that starts with these bytes is one of these.
    pub fn recognises(head: &[u8]) -> bool {
        head.trim_ascii_start().starts_with(b"{") && memchr::memmem::find(head, FORMAT.as_bytes()).is_some()
    }

    /// The marker and the first interval, in characters that every file system takes.
    pub fn file_name(&self) -> String {
        let start =
            self.records.iter().map(|record| record.time).min().unwrap_or_default().to_string().replace(['-', ':'], "");
        let marker: String = self.station.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
        format!("{marker}_{start}.ambiguities.json")
    }

    /// Keeps only the systems, bands and times of `options`.
    pub fn narrow_to(&mut self, options: &Options) {
        let span = Span {
            start: options.start.map_or(GpsTime::MIN, interval_start),
            end: options.end.unwrap_or(GpsTime::MAX),
        };
        let bands = options.bands.unwrap_or(MAX_BANDS);
        let wanted = |system: System| options.systems.as_ref().is_none_or(|letters| letters.contains(system.letter()));
        self.records.retain(|record| wanted(record.satellite.system) && span.contains(record.time));
        self.records.iter_mut().flat_map(|record| record.lanes.iter_mut().skip(bands)).for_each(|lane| *lane = None);
        let is_kept =
            |band: Band| Lane::on(self.clock_pairs.of(band.system())).take(bands).any(|lane| lane.band() == band);
        self.applied_code_biases.retain(|bias| is_kept(bias.signal.0.band));
    }

    pub fn to_json(&self) -> String {
        // Only maps with keys other than text can fail, and there are none.
        serde_json::to_string(self).unwrap_or_default()
    }

    /// `name` is the file's, for the error.
    pub fn from_json(name: &str, json: &[u8]) -> Result<Self, Error> {
        #[derive(Deserialize)]
        struct Head {
            version: u32,
        }
        let refuse = |cause: String| {
            let message = format!("{name}: {cause}. Write it again with `trilane fcb --ambiguities`.");
            Error::new("ambiguities-unreadable", message)
        };
        let damaged = |error: serde_json::Error| refuse(format!("this ambiguity file is damaged ({error})"));
        let Head { version } = serde_json::from_slice(json).map_err(damaged)?;
        if version != VERSION {
            return Err(refuse(format!("this ambiguity file has version {version}, and this Trilane reads {VERSION}")));
        }
        let station: Self = serde_json::from_slice(json).map_err(damaged)?;
        station.check().map_err(|cause| refuse(format!("this ambiguity file has {cause}")))?;
        Ok(station)
    }

    fn check(&self) -> Result<(), String> {
        if self.clock_pairs.all().any(|[a, b]| a.system() != b.system() || a.frequency_hz() <= b.frequency_hz()) {
            return Err("an impossible pair of bands for the clocks".into());
        }
        let mut seen = BTreeSet::new();
        for Record { time, satellite, lanes, elevation_deg, .. } in &self.records {
            let in_range = lanes.iter().flatten().all(|[cycles, sigma]| cycles.abs() <= 0.5 && *sigma >= 0.0)
                && elevation_deg.is_none_or(|elevation| elevation.abs() <= 90.0);
            if !in_range || interval_start(*time) != *time || !seen.insert((time, satellite)) {
                return Err(format!("an impossible or repeated record of {satellite} at {time}"));
            }
        }
        let applied = self.applied_code_biases.iter().map(|bias| (bias.satellite, bias.signal, bias.bias_m));
        let estimated = self.estimated_code_biases.iter().map(|bias| (bias.satellite, bias.signal, bias.bias_m));
        let mut biases = applied.chain(estimated);
        match biases
            .find(|(satellite, signal, bias_m)| satellite.system != signal.0.band.system() || bias_m.abs() > 1e6)
        {
            Some((satellite, ..)) => Err(format!("an impossible code bias of {satellite}")),
            None => Ok(()),
        }
    }
}
