//! The one table of signals.

use std::fmt;

use super::{Cycles, Metres, SPEED_OF_LIGHT_M_S, System};

/// The most bands that any system has.
pub const MAX_BANDS: usize = 5;

struct Row {
    name: &'static str,
    rinex_digit: u8,
    frequency_mhz: f64,
    /// Between neighbouring frequency channels; zero where all satellites share the frequency.
    channel_spacing_mhz: f64,
    /// RINEX tracking modes, best first.
    modes: &'static str,
}

const fn row(name: &'static str, rinex_digit: u8, frequency_mhz: f64, modes: &'static str) -> Row {
    Row { name, rinex_digit, frequency_mhz, channel_spacing_mhz: 0.0, modes }
}

// The first two rows are the pair that precise clocks usually refer to. Galileo's E5 AltBOC and BeiDou's
// B2a+b are left out: they are not independent of their two halves.
const GALILEO: &[Row] = &[
    row("E1", b'1', 1575.42, "CXBZA"),
    row("E5a", b'5', 1176.45, "QXI"),
    row("E5b", b'7', 1207.14, "QXI"),
    row("E6", b'6', 1278.75, "CXBZA"),
];
const GPS: &[Row] =
    &[row("L1", b'1', 1575.42, "WPYCLXS"), row("L2", b'2', 1227.60, "WPYLXSCD"), row("L5", b'5', 1176.45, "QXI")];
const BEIDOU: &[Row] = &[
    row("B1I", b'2', 1561.098, "IXQ"),
    row("B3I", b'6', 1268.52, "IXQ"),
    row("B2b", b'7', 1207.14, "IXQDZP"),
    row("B2a", b'5', 1176.45, "PXD"),
    row("B1C", b'1', 1575.42, "PXD"),
];
const QZSS: &[Row] =
    &[row("L1", b'1', 1575.42, "CXLSE"), row("L2", b'2', 1227.60, "LXS"), row("L5", b'5', 1176.45, "QXI")];

const GLONASS: &[Row] = &[
    Row { channel_spacing_mhz: 0.5625, ..row("G1", b'1', 1602.0, "PC") },
    Row { channel_spacing_mhz: 0.4375, ..row("G2", b'2', 1246.0, "PC") },
];

fn rows(system: System) -> &'static [Row] {
    static TABLE: [&[Row]; System::ALL.len()] = [GALILEO, GPS, BEIDOU, QZSS, GLONASS];
    TABLE[system as usize]
}

impl System {
    /// The system's bands; the clock's own pair comes first.
    pub fn bands(self) -> impl Iterator<Item = Band> + Clone {
        (0..rows(self).len() as u8).map(move |index| Band::new(self, index))
    }

    /// The band at a place in [`Self::bands`].
    pub fn band(self, index: usize) -> Option<Band> {
        (index < rows(self).len()).then(|| Band::new(self, index as u8))
    }

    /// The band that ionospheric delays are stated on.
    pub fn first_band(self) -> Band {
        Band::new(self, 0)
    }

    /// The two bands whose ionosphere-free combination defines precise clocks, unless a product names others.
    pub fn clock_pair(self) -> [Band; 2] {
        [0, 1].map(|index| Band::new(self, index))
    }
}

/// A frequency band of one system.
///
/// The system and the place among its bands share a byte, since every measurement holds one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
pub struct Band(u8);

impl Band {
    fn new(system: System, index: u8) -> Self {
        Self((system as u8) << 4 | index)
    }

    /// The band of a RINEX 3 band digit, given as an ASCII character.
    pub fn from_rinex(system: System, digit: u8) -> Option<Self> {
        system.bands().find(|band| band.rinex_digit() == digit)
    }

    fn row(self) -> &'static Row {
        &rows(self.system())[self.index()]
    }

    pub fn system(self) -> System {
        System::ALL[(self.0 >> 4) as usize]
    }

    /// The place in [`System::bands`], below [`MAX_BANDS`].
    pub fn index(self) -> usize {
        (self.0 & 0xf) as usize
    }

    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// The RINEX 3 band digit as an ASCII character.
    pub fn rinex_digit(self) -> u8 {
        self.row().rinex_digit
    }

    /// RINEX tracking modes as ASCII characters, best first.
    pub fn modes(self) -> &'static [u8] {
        self.row().modes.as_bytes()
    }

    /// Of channel zero; see [`Carrier`](super::Carrier).
    pub fn frequency_hz(self) -> f64 {
        self.row().frequency_mhz * 1e6
    }

    pub(super) fn channel_spacing_hz(self) -> f64 {
        self.row().channel_spacing_mhz * 1e6
    }

    pub fn wavelength_m(self) -> f64 {
        SPEED_OF_LIGHT_M_S / self.frequency_hz()
    }

    /// The ionospheric delay on this band over that on the system's first band, (f1 / f)².
    pub fn ionosphere_factor(self) -> f64 {
        (rows(self.system())[0].frequency_mhz / self.row().frequency_mhz).powi(2)
    }

    pub fn metres(self, phase: Cycles) -> Metres {
        Metres(phase.0 * self.wavelength_m())
    }

    pub fn cycles(self, length: Metres) -> Cycles {
        Cycles(length.0 / self.wavelength_m())
    }
}

impl fmt::Display for Band {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.system(), self.name())
    }
}

impl fmt::Debug for Band {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A band with its tracking mode, as in the `5Q` of `C5Q`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
pub struct Signal {
    pub band: Band,
    /// The RINEX attribute as an ASCII character.
    pub mode: u8,
}

impl fmt::Display for Signal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.band.rinex_digit() as char, self.mode as char)
    }
}
