//! Constellations and their satellites.

use std::fmt;
use std::str::FromStr;

/// A constellation that the engine can use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
pub enum System {
    Galileo,
    Gps,
    BeiDou,
    Qzss,
    Glonass,
}

impl System {
    /// Every system, in the order of its discriminant.
    pub const ALL: [Self; 5] = [Self::Galileo, Self::Gps, Self::BeiDou, Self::Qzss, Self::Glonass];
    /// The systems whose satellites share their frequencies, so that their ambiguities differ by integers.
    pub const FIXABLE: [Self; 4] = [Self::Galileo, Self::Gps, Self::BeiDou, Self::Qzss];

    /// The RINEX letter.
    pub fn letter(self) -> char {
        ['E', 'G', 'C', 'J', 'R'][self as usize]
    }

    pub fn name(self) -> &'static str {
        ["Galileo", "GPS", "BeiDou", "QZSS", "GLONASS"][self as usize]
    }

    pub fn from_letter(letter: char) -> Option<Self> {
        Self::ALL.into_iter().find(|system| system.letter() == letter)
    }
}

impl fmt::Display for System {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A satellite by its PRN, as in `E05`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Satellite {
    pub system: System,
    pub prn: u8,
}

impl Satellite {
    pub const fn new(system: System, prn: u8) -> Self {
        Self { system, prn }
    }

    /// Reads `E05` or `E 5`. A blank letter means GPS, as in RINEX 2 and SP3-a.
    pub fn from_bytes(id: &[u8]) -> Option<Self> {
        let &[letter, tens, ones] = id else { return None };
        let system = if letter == b' ' { System::Gps } else { System::from_letter(letter as char)? };
        let tens = if tens == b' ' { 0 } else { (tens as char).to_digit(10)? };
        let prn = 10 * tens + (ones as char).to_digit(10)?;
        (prn > 0).then_some(Self { system, prn: prn as u8 })
    }
}

impl fmt::Display for Satellite {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{:02}", self.system.letter(), self.prn)
    }
}

impl FromStr for Satellite {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self::from_bytes(text.as_bytes()).ok_or_else(|| format!("\"{text}\" is not a satellite such as E05"))
    }
}

super::as_text::serde_as_text!(Satellite { system: system, prn: prn });
