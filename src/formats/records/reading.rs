//! What a receiver reports, of any system and signal, before anything is chosen from it.

use std::collections::BTreeMap;
use std::fmt;

use super::observation::AntennaSetup;
use crate::gnss::{Satellite, System, Vec3};

/// A satellite as RINEX names it, whether or not the engine can use its system.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SatelliteId {
    letter: u8,
    number: u8,
}

impl SatelliteId {
    /// How many there can be, and so the bound of [`Self::slot`].
    pub const SLOTS: usize = 26 * 100;

    pub fn new(letter: u8, number: u32) -> Option<Self> {
        (letter.is_ascii_uppercase() && (1..100).contains(&number)).then_some(Self { letter, number: number as u8 })
    }

    /// Reads `R05` or `R 5`. A blank letter means GPS, as in RINEX 2.
    pub fn from_bytes(id: &[u8]) -> Option<Self> {
        let &[letter, tens, ones] = id else { return None };
        let tens = if tens == b' ' { 0 } else { (tens as char).to_digit(10)? };
        Self::new(if letter == b' ' { b'G' } else { letter }, 10 * tens + (ones as char).to_digit(10)?)
    }

    pub fn letter(self) -> u8 {
        self.letter
    }

    pub fn number(self) -> u8 {
        self.number
    }

    pub fn slot(self) -> usize {
        (self.letter - b'A') as usize * 100 + self.number as usize
    }

    /// `None` for a system that the engine does not use.
    pub fn satellite(self) -> Option<Satellite> {
        Some(Satellite::new(System::from_letter(self.letter as char)?, self.number))
    }
}

impl From<Satellite> for SatelliteId {
    fn from(satellite: Satellite) -> Self {
        Self { letter: satellite.system.letter() as u8, number: satellite.prn }
    }
}

impl fmt::Display for SatelliteId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{:02}", self.letter as char, self.number)
    }
}

/// One signal of one satellite at one epoch.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Reading {
    /// RINEX 3's band digit and tracking mode, as in `5Q`.
    pub signal: [u8; 2],
    pub code_m: Option<f64>,
    pub phase_cycles: Option<f64>,
    pub doppler_hz: Option<f64>,
    /// In dB-Hz, unless [`Site::strength_unit`] or the values themselves say otherwise.
    pub strength: Option<f64>,
    pub lock_lost: bool,
    /// The phase may be off by half a cycle.
    pub half_cycle: bool,
}

/// What a file says about the unit of its signal strengths.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum StrengthUnit {
    #[default]
    Unstated,
    DbHz,
    Other,
}

/// The marker and its equipment.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Site {
    pub marker_name: String,
    pub marker_number: String,
    pub receiver_type: String,
    pub approximate_xyz_m: Option<Vec3>,
    pub setup: AntennaSetup,
    /// Otherwise the height in `setup` is a zero that nobody stated.
    pub has_antenna_height: bool,
    pub strength_unit: StrengthUnit,
    /// GLONASS's frequency channels.
    pub channels: BTreeMap<SatelliteId, i8>,
}
