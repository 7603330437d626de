//! What a user can choose.

use serde::{Deserialize, Serialize};

use super::ledger::Term;
use crate::gnss::{Band, Error, GpsTime, System};

/// How to solve. The defaults suit every station.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// RINEX letters among `EGCJR`; `None` takes every system that the inputs support.
    pub systems: Option<String>,
    /// The most bands per system; `None` takes all. Two is the clock's own pair where the receiver has it.
    pub bands: Option<usize>,
    /// Whether and how to fix ambiguities.
    pub ar: Fixing,
    /// Whether the antenna moves.
    pub mode: Mode,
    /// Adds a backward pass, so that every epoch uses all the data.
    pub smooth: bool,
    /// The first time to use.
    pub start: Option<GpsTime>,
    /// The first time not to use.
    pub end: Option<GpsTime>,
    /// Elevation cutoff.
    pub cutoff_deg: f64,
    /// Antenna model and radome in place of the header's, as in `TRM59800.00 NONE`.
    pub antenna: Option<String>,
    /// Height of the antenna reference point above the marker, in place of the header's.
    pub antenna_height_m: Option<f64>,
    #[serde(skip)]
    pub(crate) experiment: Experiment,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            systems: None,
            bands: None,
            ar: Fixing::On,
            mode: Mode::Static,
            smooth: false,
            start: None,
            end: None,
            cutoff_deg: 7.5,
            antenna: None,
            antenna_height_m: None,
            experiment: Experiment::default(),
        }
    }
}

impl Options {
    pub(crate) fn validate(&self) -> Result<(), Error> {
        let known = |letter: char| System::from_letter(letter.to_ascii_uppercase()).is_some();
        let problem = match self {
            _ if self.systems.as_ref().is_some_and(|letters| letters.is_empty() || !letters.chars().all(known)) => {
                "Systems are given by the letters E (Galileo), G (GPS), C (BeiDou), J (QZSS) and R (GLONASS)."
            }
            _ if self.bands == Some(0) => "At least one band is needed.",
            _ if !(0.0..90.0).contains(&self.cutoff_deg) => "The cutoff must be at least 0 and under 90 degrees.",
            _ if self.antenna_height_m.is_some_and(|height_m| !(-1e3..1e3).contains(&height_m)) => {
                "The antenna height must be a number of metres under 1000."
            }
            _ => return Ok(()),
        };
        Err(Error::new("invalid-option", problem))
    }
}

/// How ambiguities are fixed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Fixing {
    /// Integer estimation over all lanes together.
    On,
    /// The cascade of Xiong et al. (2024): extra-wide lanes, wide lanes, then LAMBDA with partial fixing.
    Cascade,
    /// A float solution.
    Off,
}

/// Whether the antenna moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Mode {
    /// One position for all epochs.
    Static,
    /// A position for each epoch.
    Kinematic,
}

/// Departures from the full model, for the labs.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Experiment {
    /// Terms that the model leaves out.
    pub omitted: Vec<Term>,
    /// Uses no carrier phase.
    pub code_only: bool,
    /// Uses broadcast ephemerides even beside precise products.
    pub broadcast: bool,
    /// Is passed over, so that the next band takes its place.
    pub unused_band: Option<Band>,
}
