//! The header of an observation file, which event records may change later on.

use crate::formats::log::Log;
use crate::formats::records::AntennaSetup;
use crate::formats::text::{Line, Lines, TimeScale, integer, text};
use crate::gnss::{Band, Error, GpsTime, Signal, System, Vec3};

/// Where a line holds one code or phase that the engine can use.
#[derive(Clone, Copy, Debug)]
pub struct Column {
    pub index: usize,
    pub mode: u8,
    /// The place of `mode` in [`Band::modes`].
    pub rank: usize,
    pub scale_factor: f64,
}

/// The columns of one band, best first.
#[derive(Clone, Debug)]
pub struct BandColumns {
    pub band: Band,
    pub codes: Vec<Column>,
    pub phases: Vec<Column>,
}

/// How to read the line of one system's satellite.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    pub bands: Vec<BandColumns>,
    /// For each observation type, whether a band has it among its columns.
    pub used: Vec<bool>,
    /// The codes and phases that no band takes, as in `C8Q`.
    pub unused: Vec<String>,
}

#[derive(Debug, Default)]
pub struct Header {
    pub version: f64,
    /// Hatanaka's compact form.
    pub compact: bool,
    pub marker_name: String,
    pub marker_number: String,
    pub receiver_type: String,
    pub approximate_xyz_m: Option<Vec3>,
    pub setup: AntennaSetup,
    pub time_scale: TimeScale,
    pub last_date: Option<GpsTime>,
    /// RINEX 2's wavelength factor of 2, on GPS L1 and L2.
    pub squared: [bool; 2],
    /// In the order of [`System::ALL`].
    pub layouts: [Layout; 4],
    /// RINEX 2 has one list for all systems.
    pub rinex2_types: Vec<Vec<u8>>,
    types: [Vec<Vec<u8>>; 4],
    /// A system, a factor, and its type or an empty one for all.
    scale_factors: Vec<(Option<System>, f64, Vec<u8>)>,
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
        if header.rinex2_types.is_empty() && header.types.iter().all(Vec::is_empty) {
            let advice = "Convert the receiver's log again with one of these systems.";
            let cause = "the header lists no observation types of Galileo, GPS, BeiDou or QZSS.";
            return Err(log.error("no-usable-satellite", format!("{cause} {advice}")));
        }
        header.lay_out();
        Ok(header)
    }

    pub fn is_rinex2(&self) -> bool {
        self.version < 3.0
    }

    /// Takes in one header line. [`Self::lay_out`] must follow the last.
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
            if line.byte(40) == b'C' {
                self.time_scale = TimeScale::BeiDou;
            }
        } else if let Some(line) = line.labelled("MARKER NAME") {
            self.marker_name = text(line.bytes);
        } else if let Some(line) = line.labelled("MARKER NUMBER") {
            self.marker_number = text(line.bytes);
        } else if let Some(line) = line.labelled("REC # / TYPE / VERS") {
            self.receiver_type = line.text(20, 40);
        } else if let Some(line) = line.labelled("ANT # / TYPE") {
            (self.setup.model, self.setup.radome) = antenna_name(line);
        } else if let Some(line) = line.labelled("ANTENNA: DELTA H/E/N") {
            let [up, east, north] = three_numbers(line)?;
            self.setup.offset_enu_m = Vec3::new(east, north, up);
        } else if let Some(line) = line.labelled("APPROX POSITION XYZ") {
            self.approximate_xyz_m = three_numbers(line).map(Vec3::from).filter(|xyz| (6e6..7e6).contains(&xyz.norm()));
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
            if let Some(system) = System::from_letter(self.continued.0 as char) {
                extend_types(&mut self.types[system as usize], line, is_first);
            }
        } else if let Some(line) = line.labelled("SYS / SCALE FACTOR") {
            self.add_scale_factors(line)?;
        }
        Some(())
    }

    fn add_scale_factors(&mut self, line: Line) -> Option<()> {
        if line.byte(0) != b' ' {
            self.continued = (line.byte(0), integer(line.field(1, 6)).filter(|&factor| factor > 0)? as f64);
        }
        let (system, factor) = (System::from_letter(self.continued.0 as char), self.continued.1.max(1.0));
        let mut types: Vec<_> = line.words_from(10).collect();
        if types.is_empty() {
            types.push(b"");
        }
        self.scale_factors.extend(types.into_iter().map(|name| (system, factor, name.to_vec())));
        self.scale_factors.truncate(MAX_TYPES);
        Some(())
    }

    /// Finds the usable columns of each system.
    pub fn lay_out(&mut self) {
        self.layouts = System::ALL.map(|system| self.layout(system));
    }

    fn layout(&self, system: System) -> Layout {
        let types = if self.is_rinex2() { &self.rinex2_types } else { &self.types[system as usize] };
        let bands = system.bands().map(|band| BandColumns { band, codes: vec![], phases: vec![] }).collect();
        let mut layout = Layout { bands, used: vec![false; types.len()], unused: vec![] };
        for (index, name) in types.iter().enumerate().filter(|(_, name)| matches!(name[0], b'C' | b'P' | b'L')) {
            let signal = self.signal(system, name);
            let rank = signal.and_then(|signal| signal.band.modes().iter().position(|&mode| mode == signal.mode));
            let (Some(Signal { band, mode }), Some(rank)) = (signal, rank) else {
                if !self.is_rinex2() || (system == System::Galileo && name.ends_with(b"8")) {
                    layout.unused.push(text(name));
                }
                continue;
            };
            let scale =
                self.scale_factors.iter().rfind(|(of, _, scaled)| *of == Some(system) && name.starts_with(scaled));
            let columns = &mut layout.bands[band.index()];
            let columns = if name[0] == b'L' { &mut columns.phases } else { &mut columns.codes };
            let column = Column { index, mode, rank, scale_factor: scale.map_or(1.0, |scale| scale.1) };
            columns.insert(columns.partition_point(|other| other.rank <= rank), column);
            layout.used[index] = true;
        }
        layout
    }

    fn signal(&self, system: System, name: &[u8]) -> Option<Signal> {
        let (digit, mode) = match (system, name) {
            // RINEX 3.02 numbered BeiDou's B1I as band 1.
            (System::BeiDou, &[_, b'1', mode @ (b'I' | b'Q')]) => (b'2', mode),
            (System::BeiDou, &[_, b'1', b'X']) if self.version < 3.025 => (b'2', b'X'),
            (_, &[_, digit, mode]) => (digit, mode),
            // RINEX 2 names no tracking modes; these are the usual ones.
            (System::Gps, &[b'P', digit]) => (digit, b'W'),
            (System::Gps, b"L2") => (b'2', b'W'),
            (System::Gps | System::Qzss, &[b'C' | b'L', b'1']) => (b'1', b'C'),
            (System::BeiDou, &[b'C' | b'L', b'1' | b'2']) => (b'2', b'I'),
            (System::BeiDou, &[b'C' | b'L', digit @ (b'6' | b'7')]) => (digit, b'I'),
            (_, &[b'C' | b'L', digit]) => (digit, b'X'),
            _ => return None,
        };
        Some(Signal { band: Band::from_rinex(system, digit)?, mode })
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

/// Model and radome in upper case, wherever in the line they stand.
fn antenna_name(line: Line) -> (String, String) {
    // A name that begins early runs across the end of the serial number's field.
    let mut start = 20;
    if line.bytes.is_ascii() && line.byte(20) != b' ' {
        let word_start = line.columns(0, 20).iter().rposition(|&byte| byte == b' ').map(|blank| blank + 1);
        start = word_start.filter(|&column| column >= 16).unwrap_or(20);
    }
    let name = line.text(start, 60).to_uppercase();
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
