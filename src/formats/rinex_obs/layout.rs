//! Which columns of a satellite's line hold which signal.

use super::header::Header;
use crate::formats::records::Reading;
use crate::formats::text::text;

/// An observation as the file has it, with its loss-of-lock character.
pub type Value = Option<(f64, u8)>;

#[derive(Clone, Copy, Debug)]
struct Column {
    index: usize,
    scale_factor: f64,
}

#[derive(Clone, Debug, Default)]
struct SignalColumns {
    signal: [u8; 2],
    code: Option<Column>,
    phase: Option<Column>,
    doppler: Option<Column>,
    strength: Option<Column>,
    /// RINEX 2's wavelength factor is 2, which turns the half-cycle flag around.
    squared: bool,
}

/// How to read the line of one system's satellite.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    signals: Vec<SignalColumns>,
    /// For each observation type, whether a signal has it among its columns.
    pub used: Vec<bool>,
    /// The codes and phases that are left out, as in `C8Q`.
    pub unused: Vec<String>,
}

impl Layout {
    /// For the system of a RINEX letter, with the signals that are wanted.
    pub fn new(header: &Header, letter: u8, wants: impl Fn([u8; 2]) -> bool) -> Self {
        let types = header.types(letter);
        let mut layout = Self { used: vec![false; types.len()], ..Self::default() };
        for (index, name) in types.iter().enumerate() {
            let signal = signal(header.version, letter, name);
            let Some(signal) = signal.filter(|&signal| wants(signal)) else {
                // RINEX 2 lists the types of all systems together.
                if b"CPL".contains(&name[0]) && (!header.is_rinex2() || (letter == b'E' && name.ends_with(b"8"))) {
                    layout.unused.push(text(name));
                }
                continue;
            };
            let place = layout.signals.iter().position(|known| known.signal == signal).unwrap_or_else(|| {
                let squared = letter == b'G' && header.squared.get((signal[0] - b'1') as usize) == Some(&true);
                layout.signals.push(SignalColumns { signal, squared, ..SignalColumns::default() });
                layout.signals.len() - 1
            });
            let columns = &mut layout.signals[place];
            let column = match name[0] {
                b'L' => &mut columns.phase,
                b'D' => &mut columns.doppler,
                b'S' => &mut columns.strength,
                _ => &mut columns.code,
            };
            if column.is_none() {
                *column = Some(Column { index, scale_factor: header.scale_factor(letter, name) });
                layout.used[index] = true;
            }
        }
        layout
    }

    /// Whether a code, a phase or a Doppler stands in this column or a later one.
    pub fn measures_from(&self, index: usize) -> bool {
        let columns = self.signals.iter().flat_map(|signal| [signal.code, signal.phase, signal.doppler]);
        columns.flatten().any(|column| column.index >= index)
    }

    /// Replaces `readings` by the signals that have a value; `value` is asked only for the columns in use.
    pub fn read(&self, readings: &mut Vec<Reading>, mut value: impl FnMut(usize) -> Value) {
        readings.clear();
        for columns in &self.signals {
            let mut flags = 0;
            let mut read = |column: Option<Column>, keeps_flags: bool| {
                let Column { index, scale_factor } = column?;
                let (value, flag) = value(index).filter(|&(value, _)| value != 0.0)?;
                if keeps_flags && flag.is_ascii_digit() {
                    flags = flag - b'0';
                }
                Some(if scale_factor == 1.0 { value } else { value / scale_factor })
            };
            let (code_m, phase_cycles) = (read(columns.code, false), read(columns.phase, true));
            let (doppler_hz, strength) = (read(columns.doppler, false), read(columns.strength, false));
            if code_m.or(phase_cycles).or(doppler_hz).or(strength).is_some() {
                let (lock_lost, half_cycle) = (flags & 1 != 0, (flags & 2 != 0) != columns.squared);
                let signal = columns.signal;
                readings.push(Reading { signal, code_m, phase_cycles, doppler_hz, strength, lock_lost, half_cycle });
            }
        }
    }
}

/// The band digit and the tracking mode of an observation type, as RINEX 3.03 and later name them.
fn signal(version: f64, letter: u8, name: &[u8]) -> Option<[u8; 2]> {
    let (&kind, rest) = name.split_first().filter(|(kind, _)| b"CPLDS".contains(kind))?;
    let signal = match (letter, rest) {
        // RINEX 3.02 numbered BeiDou's B1I as band 1.
        (b'C', &[b'1', mode @ (b'I' | b'Q')]) => [b'2', mode],
        (b'C', b"1X") if version < 3.025 => *b"2X",
        (_, &[digit, mode]) => [digit, mode],
        (_, &[digit]) => usual_signal(letter, kind, digit)?,
        _ => return None,
    };
    matches!(signal, [b'1'..=b'9', b'A'..=b'Z']).then_some(signal)
}

/// RINEX 2 names no tracking modes. A Doppler or a signal strength goes with its band's phase.
fn usual_signal(letter: u8, kind: u8, digit: u8) -> Option<[u8; 2]> {
    Some(match (letter, kind, digit) {
        (b'G', b'P', _) | (b'G', b'L' | b'D' | b'S', b'2') => [digit, b'W'],
        (b'R', b'P', _) | (b'R', b'L' | b'D' | b'S', b'2') => [digit, b'P'],
        (_, b'P', _) => return None,
        (b'G' | b'J' | b'R' | b'S', _, b'1') | (b'R', _, b'2') => [digit, b'C'],
        (b'C', _, b'1' | b'2') => *b"2I",
        (b'C', _, b'6' | b'7') => [digit, b'I'],
        _ => [digit, b'X'],
    })
}
