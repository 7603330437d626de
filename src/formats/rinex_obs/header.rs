//! The header of an observation file, which event records may change later on.

use std::collections::BTreeMap;

use crate::formats::log::Log;
use crate::formats::records::{SatelliteId, Site, StrengthUnit};
use crate::formats::text::{Line, Lines, TimeScale, integer, number, text};
use crate::gnss::{Error, GpsTime, Vec3, typed};

#[derive(Debug, Default)]
pub struct Header {
    pub version: f64,
    /// Hatanaka's compact form.
    pub compact: bool,
    pub site: Site,
    pub time_scale: TimeScale,
    pub last_date: Option<GpsTime>,
    /// RINEX 2's wavelength factor of 2, on GPS L1 and L2.
    pub squared: [bool; 2],
    /// RINEX 2 has one list for all systems.
    pub rinex2_types: Vec<Vec<u8>>,
    /// By the system's letter.
    types: BTreeMap<u8, Vec<Vec<u8>>>,
    /// A system's letter, a factor, and its type or an empty one for all.
    scale_factors: Vec<(u8, f64, Vec<u8>)>,
    /// The letter and factor of the record that a continuation line continues.
    continued: (u8, f64),
}

/// The count of observation types has three digits.
const MAX_TYPES: usize = 999;

impl Header {
    pub fn read(lines: &mut Lines, log: &mut Log) -> Result<Self, Error> {
        let mut header = Self::default();
        loop {
            let Some(line) = lines.next() else {
                log.cut_off();
                return Err(log.nothing_usable("observations"));
            };
            if line.labelled("END OF HEADER").is_some() {
                break;
            }
            if line.starts_with("> ") && line.words_from(1).time().is_some() {
                lines.unread();
                break;
            }
            header.apply(line, log);
        }
        Ok(header)
    }

    pub fn starts_at(line: Line) -> bool {
        ["RINEX VERSION / TYPE", "CRINEX VERS   / TYPE"].iter().any(|label| line.labelled(label).is_some())
    }

    /// Whether a line that begins like an epoch has a header's label.
    pub fn is_line(line: Line) -> bool {
        ["COMMENT", "TIME OF FIRST OBS", "TIME OF LAST OBS"].iter().any(|label| line.labelled(label).is_some())
    }

    /// The observation types of the system with this letter.
    pub fn types(&self, letter: u8) -> &[Vec<u8>] {
        if self.is_rinex2() { &self.rinex2_types } else { self.types.get(&letter).map_or(&[], |types| types) }
    }

    pub fn scale_factor(&self, letter: u8, name: &[u8]) -> f64 {
        let scale = self.scale_factors.iter().rfind(|(of, _, scaled)| *of == letter && name.starts_with(scaled));
        scale.map_or(1.0, |scale| scale.1)
    }

    pub fn is_rinex2(&self) -> bool {
        self.version < 3.0
    }

    /// Takes in one header line.
    pub fn apply(&mut self, line: Line, log: &mut Log) {
        if self.try_apply(line).is_none() {
            log.skip(line);
        }
    }

    fn try_apply(&mut self, line: Line) -> Option<()> {
        if line.labelled("CRINEX VERS   / TYPE").is_some() {
            self.compact = true;
        } else if let Some(line) = line.labelled("RINEX VERSION / TYPE") {
            self.version = line.words_from(0).number()?;
            match line.byte(40) {
                b'C' => self.time_scale = TimeScale::BeiDou,
                b'R' => self.time_scale = TimeScale::Utc,
                _ => {}
            }
        } else if let Some(line) = line.labelled("MARKER NAME") {
            self.site.marker_name = text(line.bytes);
        } else if let Some(line) = line.labelled("MARKER NUMBER") {
            self.site.marker_number = text(line.bytes);
        } else if let Some(line) = line.labelled("REC # / TYPE / VERS") {
            self.site.receiver_type = line.text(20, 40);
        } else if let Some(line) = line.labelled("ANT # / TYPE") {
            (self.site.setup.model, self.site.setup.radome) = antenna_name(line);
        } else if let Some(line) = line.labelled("ANTENNA: DELTA H/E/N") {
            let offset_enu_m = antenna_offset_m(line);
            self.site.has_antenna_height = offset_enu_m.is_some();
            self.site.setup.offset_enu_m = offset_enu_m.unwrap_or_default();
        } else if let Some(line) = line.labelled("SIGNAL STRENGTH UNIT") {
            let letters: Vec<u8> = line.bytes.iter().filter(|byte| byte.is_ascii_alphabetic()).copied().collect();
            self.site.strength_unit = match &letters.to_ascii_uppercase()[..] {
                b"" => StrengthUnit::Unstated,
                b"DBHZ" => StrengthUnit::DbHz,
                _ => StrengthUnit::Other,
            };
        } else if let Some(line) = line.labelled("GLONASS SLOT / FRQ #") {
            let channel = |entry: &[u8]| {
                let channel = number(entry.get(3..)?.trim_ascii()).filter(|channel| (-7.0..=6.0).contains(channel))?;
                Some((SatelliteId::from_bytes(&entry[..3])?, channel as i8))
            };
            self.site.channels.extend(line.columns(4, 60).chunks(7).filter_map(channel));
        } else if let Some(line) = line.labelled("APPROX POSITION XYZ") {
            self.site.approximate_xyz_m =
                three_numbers(line).map(Vec3::from).filter(|xyz| (6e6..7e6).contains(&xyz.norm()));
        } else if let Some(line) = line.labelled("TIME OF FIRST OBS") {
            if let Some(name) = line.words_from(0).nth(6) {
                self.time_scale = TimeScale::from_name(name)?;
            }
        } else if let Some(line) = line.labelled("TIME OF LAST OBS") {
            self.last_date = line.words_from(0).time();
        } else if let Some(line) = line.labelled("WAVELENGTH FACT L1/2") {
            if line.field(18, 60).is_empty() {
                self.squared = [0, 6].map(|start| line.field(start, start + 6) == b"2");
            }
        } else if let Some(line) = line.labelled("# / TYPES OF OBSERV") {
            extend_types(&mut self.rinex2_types, line, !line.field(0, 6).is_empty());
        } else if let Some(line) = line.labelled("SYS / # / OBS TYPES") {
            let is_first = line.byte(0) != b' ';
            if is_first {
                self.continued.0 = line.byte(0);
            }
            extend_types(self.types.entry(self.continued.0).or_default(), line, is_first);
        } else if let Some(line) = line.labelled("SYS / SCALE FACTOR") {
            self.add_scale_factors(line)?;
        }
        Some(())
    }

    fn add_scale_factors(&mut self, line: Line) -> Option<()> {
        if line.byte(0) != b' ' {
            self.continued = (line.byte(0), integer(line.field(1, 6)).filter(|&factor| factor > 0)? as f64);
        }
        let (letter, factor) = (self.continued.0, self.continued.1.max(1.0));
        let mut types: Vec<_> = line.words_from(10).collect();
        if types.is_empty() {
            types.push(b"");
        }
        self.scale_factors.extend(types.into_iter().map(|name| (letter, factor, name.to_vec())));
        self.scale_factors.truncate(MAX_TYPES);
        Some(())
    }
}

fn extend_types(types: &mut Vec<Vec<u8>>, line: Line, is_first: bool) {
    if is_first {
        types.clear();
    }
    types.extend(line.words_from(6).map(<[u8]>::to_ascii_uppercase));
    types.truncate(MAX_TYPES);
}

/// Three numbers separated by blanks or in their columns, where a blank field is zero.
fn three_numbers(line: Line) -> Option<[f64; 3]> {
    let column =
        |start| if line.field(start, start + 14).is_empty() { Some(0.0) } else { line.number(start, start + 14) };
    line.words_from(0).numbers().or_else(|| Some([column(0)?, column(14)?, column(28)?]))
}

/// East, north and up; `None` if the height is blank or unreadable. People edit this line by hand, so a height that
/// stands alone or has a unit counts too.
fn antenna_offset_m(line: Line) -> Option<Vec3> {
    let has_columns = || !line.field(0, 14).is_empty() && line.byte(14) == b' ' || line.words_from(0).count() == 3;
    if let Some([up, east, north]) = three_numbers(line).filter(|_| has_columns()) {
        return Some(Vec3::new(east, north, up));
    }
    match typed::lengths_m(&text(line.bytes))?[..] {
        [up] => Some(Vec3::new(0.0, 0.0, up)),
        [up, east, north] => Some(Vec3::new(east, north, up)),
        _ => None,
    }
}

/// Model and radome in upper case, wherever in the line they stand.
fn antenna_name(line: Line) -> (String, String) {
    // A name that begins early runs across the end of the serial number's field.
    let mut start = 20;
    if line.bytes.is_ascii() && line.byte(20) != b' ' {
        let word_start = line.columns(0, 20).iter().rposition(|&byte| byte == b' ').map(|blank| blank + 1);
        start = word_start.filter(|&column| column >= 16).unwrap_or(20);
    }
    antenna_parts(&line.text(start, 60))
}

/// Model and radome in upper case, from a name such as `TRM59800.00 NONE`.
pub fn antenna_parts(name: &str) -> (String, String) {
    let name = name.trim().to_uppercase();
    let is_radome = |word: &str| word.len() == 4 && word.starts_with(|first: char| first.is_ascii_alphabetic());
    match name.rsplit_once(' ') {
        // A few models end in a word of four letters themselves.
        Some((model, radome)) if is_radome(radome) && !(name.len() < 16 && ["CORE", "TRIM"].contains(&radome)) => {
            (model.trim().into(), radome.into())
        }
        _ if name.len() == 20 && name.is_ascii() && is_radome(&name[16..]) => (name[..16].into(), name[16..].into()),
        _ => (name, String::new()),
    }
}
