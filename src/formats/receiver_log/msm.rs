//! RTCM 3's multiple signal messages, MSM4 to MSM7.
//!
//! Ranges are in light-milliseconds: a rough one for each satellite, and a fine rest for each of its signals.

use super::bits::Bits;
use super::lock::Lock;
use super::recorder::Recorder;
use crate::formats::records::{Reading, SatelliteId};
use crate::gnss::{GpsTime, MILLISECOND_M, SPEED_OF_LIGHT_M_S};

const MAX_CELLS: usize = 64;

/// For the messages 107x to 113x, the system's letter and its signals by their place in the mask.
const SYSTEMS: [(u8, &[u8; 64]); 7] = [
    (b'G', b"  1C1P1W      2C2P2W        2S2L2X        5I5Q5X          1S1L1X"),
    (b'R', b"  1C1P        2C2P                                              "),
    (b'E', b"  1C1A1B1X1Z  6C6A6B6X6Z  7I7Q7X  8I8Q8X  5I5Q5X                "),
    (b'S', b"  1C                                      5I5Q5X                "),
    (b'J', b"  1C            6S6L6X      2S2L2X        5I5Q5X          1S1L1X"),
    (b'C', b"  2I2Q2X      6I6Q6X      7I7Q7X          5D5P5X7D        1D1P1X"),
    (b'I', b"              9A                          5A                    "),
];

#[derive(Clone, Copy)]
pub struct Msm<'a> {
    payload: &'a [u8],
    letter: u8,
    signals: &'static [u8; 64],
    has_rates: bool,
    is_extended: bool,
}

impl<'a> Msm<'a> {
    /// `None` for any other message.
    pub fn new(payload: &'a [u8]) -> Option<Self> {
        let number = Bits::new(payload, 0).unsigned(12) as usize;
        let &(letter, signals) = SYSTEMS.get((number / 10).checked_sub(107)?)?;
        let level = Some(number % 10).filter(|level| (4..=7).contains(level) && payload.len() >= 21)?;
        Some(Self { payload, letter, signals, has_rates: level % 2 == 1, is_extended: level >= 6 })
    }

    pub fn station(self) -> u32 {
        Bits::new(self.payload, 12).unsigned(12)
    }

    /// Whether more messages of this epoch follow.
    pub fn is_continued(self) -> bool {
        Bits::new(self.payload, 54).unsigned(1) == 1
    }

    /// The time of the week that the message names, in its system's own time; GLONASS names a time of the day.
    pub fn stated_seconds(self) -> Option<f64> {
        (self.letter != b'R').then(|| Bits::new(self.payload, 24).unsigned(30) as f64 / 1e3)
    }

    /// The message's time in the week, or for GLONASS without its weekday in the day, that is nearest to `near`.
    pub fn time(self, near: GpsTime) -> GpsTime {
        const MOSCOW_S: f64 = 3.0 * 3600.0;
        const BEIDOU_LAG_S: f64 = 14.0;
        if let Some(seconds) = self.stated_seconds() {
            return near.nearest_with(seconds + if self.letter == b'C' { BEIDOU_LAG_S } else { 0.0 });
        }
        let mut bits = Bits::new(self.payload, 24);
        let (weekday, of_day_s) = (bits.unsigned(3), bits.unsigned(27) as f64 / 1e3 - MOSCOW_S + near.leap_seconds());
        match weekday {
            7 => near.start_of_day() + of_day_s + 86_400.0 * ((near.seconds_of_day() - of_day_s) / 86_400.0).round(),
            _ => near.nearest_with(86_400.0 * weekday as f64 + of_day_s),
        }
    }

    /// False if the message is shorter than its masks say.
    pub fn add_to(self, recorder: &mut Recorder) -> bool {
        let mut bits = Bits::new(self.payload, 73);
        let mut members = |count: u32| (0..count).filter(|_| bits.unsigned(1) == 1).collect::<Vec<_>>();
        let (satellites, signals) = (members(64), members(32));
        if satellites.len() * signals.len() > MAX_CELLS {
            return false;
        }
        let cells = members((satellites.len() * signals.len()) as u32);
        // Each field stands for all satellites or cells, before the next field begins.
        let mut column = |count: usize, width: usize, is_there: bool| -> Vec<u32> {
            (0..count).map(|_| bits.unsigned(if is_there { width } else { 0 })).collect()
        };
        let Self { has_rates, is_extended, .. } = self;
        let [whole_ms, info, fraction_ms, rates] = [(8, true), (4, has_rates), (10, true), (14, has_rates)]
            .map(|(width, is)| column(satellites.len(), width, is));
        let widths = if is_extended { [20, 24, 10, 1, 10] } else { [15, 22, 4, 1, 6] };
        let [codes, phases, locks, halves, strengths] = widths.map(|width| column(cells.len(), width, true));
        let fine_rates = column(cells.len(), 15, has_rates);
        if !bits.is_within() {
            return false;
        }
        let [code_step_ms, phase_step_ms, strength_step] =
            if is_extended { [-29, -31, -4] } else { [-24, -29, 0] }.map(|power| 2f64.powi(power));
        for (cell, &place) in cells.iter().enumerate() {
            let (row, signal) = (place as usize / signals.len(), 2 * signals[place as usize % signals.len()] as usize);
            let signal = [self.signals[signal], self.signals[signal + 1]];
            let satellite = SatelliteId::new(self.letter, satellites[row] + if self.letter == b'S' { 20 } else { 1 });
            let Some(satellite) = satellite.filter(|_| signal[0] != b' ') else {
                recorder.pass_over();
                continue;
            };
            if has_rates {
                recorder.set_channel(satellite, info[row] as i32 - 7);
            }
            let rough_ms = (whole_ms[row] != 255).then(|| whole_ms[row] as f64 + fraction_ms[row] as f64 / 1024.0);
            let range_m = |fine: Option<f64>, step_ms: f64| Some((rough_ms? + fine? * step_ms) * MILLISECOND_M);
            let rate_m_s = || Some(signed(rates[row], 14)? + signed(fine_rates[cell], 15)? / 1e4).filter(|_| has_rates);
            let cycles =
                |metres: Option<f64>| Some(metres? * recorder.frequency_hz(satellite, signal[0])? / SPEED_OF_LIGHT_M_S);
            let reading = Reading {
                signal,
                code_m: range_m(signed(codes[cell], widths[0]), code_step_ms),
                phase_cycles: cycles(range_m(signed(phases[cell], widths[1]), phase_step_ms)),
                doppler_hz: cycles(rate_m_s()).map(|hz| -hz),
                strength: Some(strengths[cell] as f64 * strength_step),
                lock_lost: false,
                half_cycle: halves[cell] == 1,
            };
            recorder.add(satellite, reading, Some(lock(locks[cell], is_extended)));
        }
        true
    }
}

/// Two's complement, whose lowest value stands for none.
fn signed(field: u32, width: usize) -> Option<f64> {
    (field != 1 << (width - 1)).then(|| ((field << (32 - width)) as i32 >> (32 - width)) as f64)
}

/// The steps of a lock time grow with it (data fields 402 and 407).
fn lock(indicator: u32, is_extended: bool) -> Lock {
    let (last, least_ms): (u32, fn(u32) -> f64) = match is_extended {
        false => (15, |step| if step == 0 { 0.0 } else { 2f64.powi(step as i32 + 4) }),
        true => (704, |step| {
            let doublings = (step / 32).saturating_sub(1);
            2f64.powi(doublings as i32) * (step - 32 * doublings) as f64
        }),
    };
    let most_s = if indicator >= last { f64::INFINITY } else { least_ms(indicator + 1) / 1e3 };
    Lock { least_s: least_ms(indicator.min(last)) / 1e3, most_s, state: 0 }
}
