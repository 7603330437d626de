//! Septentrio's binary format, as the mosaic-X5 reference guide has it.

use super::bits::Fields;
use super::lock::Lock;
use super::recorder::Recorder;
use super::sbf_navigation::{Navigation, satellite};
use crate::formats::log::Log;
use crate::formats::records::{Reading, SatelliteId};
use crate::gnss::{Error, GpsTime, SPEED_OF_LIGHT_M_S, Vec3};

const MEAS_EPOCH: u16 = 4027;
const PVT_CARTESIAN: u16 = 4006;
const RECEIVER_SETUP: u16 = 5902;
const EXT_EVENT: u16 = 5924;

/// By signal number.
const SIGNALS: [&[u8; 2]; 40] = [
    b"1C", b"1W", b"2W", b"2L", b"5Q", b"1L", b"1C", b"2L", b"1C", b"1P", b"2P", b"2C", b"3Q", b"1P", b"5P", b"5A",
    b"  ", b"1C", b"  ", b"6C", b"5Q", b"7Q", b"8Q", b"  ", b"1C", b"5I", b"5Q", b"6L", b"2I", b"7I", b"6I", b"  ",
    b"1L", b"1Z", b"7D", b"  ", b"  ", b"1P", b"1E", b"5P",
];

fn number(block: Fields) -> u16 {
    block.u16(4) & 0x1fff
}

pub fn has_measurements(frame: &[u8]) -> bool {
    number(Fields(frame)) == MEAS_EPOCH
}

#[derive(Default)]
pub struct Decoder {
    navigation: Navigation,
}

impl Decoder {
    pub fn take(&mut self, frame: &[u8], recorder: &mut Recorder, log: &mut Log) -> Result<(), Error> {
        let block = Fields(frame);
        let time = GpsTime::from_logged_week(block.u16(12).into(), block.u32(8) as f64 / 1e3);
        match (number(block), time) {
            (MEAS_EPOCH, Some(time)) => measurements(block, time, recorder, log)?,
            // The time is the receiver's, and the block says how far that is off.
            (EXT_EVENT, Some(time)) => {
                let [offset_s, clock_s] = [block.f32(16), block.f64(20)].map(|s| if s.abs() < 1.0 { s } else { 0.0 });
                recorder.mark(time + offset_s - clock_s, log);
            }
            (EXT_EVENT, None) => {
                log.warn("marks-undated", "event marks from before the receiver knew the time are left out.")
            }
            (RECEIVER_SETUP, _) => setup(block, recorder, log),
            (PVT_CARTESIAN, _) => {
                let xyz_m = Some(Vec3::from([16, 24, 32].map(|at| block.f64(at))));
                let on_earth = xyz_m.filter(|xyz_m| (6e6..7e6).contains(&xyz_m.norm()));
                recorder.site.approximate_xyz_m = recorder.site.approximate_xyz_m.or(on_earth);
            }
            (other, _) => self.navigation.take(other, block, &mut recorder.ephemerides),
        }
        Ok(())
    }
}

fn setup(block: Fields, recorder: &mut Recorder, log: &mut Log) {
    let known = |at, length| Some(block.text(at, length)).filter(|text| text != "Unknown").unwrap_or_default();
    let site = &mut recorder.site;
    (site.marker_name, site.marker_number, site.receiver_type) = (known(16, 60), known(76, 20), known(176, 20));
    recorder.set_antenna(&block.text(236, 20), log);
    let offset_enu_m = Vec3::from([260, 264, 256].map(|at| (block.f32(at) * 1e4).round() / 1e4));
    if block.0.len() >= 268 && offset_enu_m.norm() < 1e4 {
        recorder.set_antenna_offset(offset_enu_m, log);
    }
}

/// What both kinds of sub-block say about a signal.
struct Tracked {
    kind: u8,
    info: u8,
    cn0: u8,
    code_m: Option<f64>,
    /// The phase minus the code, in thousandths of a cycle.
    carrier: (i8, u16),
    lock: Option<Lock>,
}

/// Each satellite has one full sub-block, and then its other signals as differences from that.
fn measurements(block: Fields, time: GpsTime, recorder: &mut Recorder, log: &mut Log) -> Result<(), Error> {
    let [count, first_length, other_length, flags] = [14, 15, 16, 17].map(|at| block.u8(at) as usize);
    if flags & 0x80 != 0 {
        let message = "the receiver scrambled its measurements, as it has no permission for raw data. Ask its dealer.";
        return Err(log.error("raw-measurements-missing", message));
    }
    recorder.move_to(time, log)?;
    let (mut rest, has_e6b) = (block.0.get(20..).unwrap_or_default(), flags & 0x40 != 0);
    for _ in 0..count {
        let Some(first) = rest.split_off(..first_length).filter(|first| first.len() >= 20).map(Fields) else { break };
        let Some(others) = rest.split_off(..first.u8(19) as usize * other_length) else { break };
        let Some(satellite) = satellite(first.u8(2)) else {
            recorder.pass_over();
            continue;
        };
        if (8..=11).contains(&(first.u8(1) & 0x1f)) {
            recorder.set_channel(satellite, (first.u8(18) >> 3) as i32 - 8);
        }
        let millimetres = ((first.u8(3) & 0xf) as u64) << 32 | first.u32(4) as u64;
        let code_m = (millimetres > 0).then(|| millimetres as f64 / 1e3);
        let doppler_hz = Some(first.u32(8) as i32).filter(|&steps| steps != i32::MIN).map(|steps| steps as f64 / 1e4);
        let lock = Some(first.u16(16)).filter(|&s| s != u16::MAX).map(|s| Lock::counted(s.into(), 1.0, 65_534));
        let carrier = (first.u8(14) as i8, first.u16(12));
        let tracked = Tracked { kind: first.u8(1), info: first.u8(18), cn0: first.u8(15), code_m, carrier, lock };
        let first_hz = tracked.signal(has_e6b).and_then(|signal| recorder.frequency_hz(satellite, signal[0]));
        tracked.add(satellite, has_e6b, |_| doppler_hz, recorder);
        for other in others.chunks_exact(other_length.max(12)).map(Fields) {
            // A difference is missing where its high bits are at their lowest and its low bits zero.
            let difference = |high: i8, lowest: i8, at| {
                Some((high, other.u16(at))).filter(|&parts| parts != (lowest, 0)).map(joined)
            };
            let offset_mm = difference((other.u8(3) << 5) as i8 >> 5, -4, 6);
            let doppler_steps = difference(other.u8(3) as i8 >> 3, -16, 10);
            let tracked = Tracked {
                kind: other.u8(0),
                info: other.u8(5),
                cn0: other.u8(2),
                code_m: code_m.and(offset_mm).map(|offset_mm| (millimetres as f64 + offset_mm) / 1e3),
                carrier: (other.u8(4) as i8, other.u16(8)),
                lock: Some(other.u8(1)).filter(|&s| s != u8::MAX).map(|s| Lock::counted(s.into(), 1.0, 254)),
            };
            tracked.add(satellite, has_e6b, |hz| Some(doppler_hz? * hz? / first_hz? + doppler_steps? / 1e4), recorder);
        }
    }
    Ok(())
}

fn joined((high, low): (i8, u16)) -> f64 {
    65_536.0 * high as f64 + low as f64
}

impl Tracked {
    fn signal_number(&self) -> usize {
        (if self.kind & 0x1f == 31 { 32 + (self.info >> 3) } else { self.kind & 0x1f }).into()
    }

    fn signal(&self, has_e6b: bool) -> Option<[u8; 2]> {
        let signal = **SIGNALS.get(self.signal_number()).filter(|signal| signal[0] != b' ')?;
        Some(if has_e6b && signal == *b"6C" { *b"6B" } else { signal })
    }

    /// `doppler_hz` gets the signal's frequency.
    fn add(
        self,
        satellite: SatelliteId,
        has_e6b: bool,
        doppler_hz: impl Fn(Option<f64>) -> Option<f64>,
        recorder: &mut Recorder,
    ) {
        // Only the main antenna's signals are read.
        let Some(signal) = self.signal(has_e6b).filter(|_| self.kind >> 5 == 0) else { return recorder.pass_over() };
        let frequency_hz = recorder.frequency_hz(satellite, signal[0]);
        let lead_cycles = Some(self.carrier).filter(|&parts| parts != (i8::MIN, 0)).map(|parts| joined(parts) / 1e3);
        let phase_cycles = || Some(self.code_m? * frequency_hz? / SPEED_OF_LIGHT_M_S + lead_cycles?);
        // GPS's P(Y) signals can be weaker than the others, and so are counted from zero.
        let least_db_hz = if matches!(self.signal_number(), 1 | 2) { 0.0 } else { 10.0 };
        let reading = Reading {
            signal,
            code_m: self.code_m,
            phase_cycles: phase_cycles(),
            doppler_hz: doppler_hz(frequency_hz),
            strength: (self.cn0 != u8::MAX).then(|| least_db_hz + self.cn0 as f64 / 4.0),
            lock_lost: self.lock.is_none(),
            half_cycle: self.info & 4 != 0,
        };
        recorder.add(satellite, reading, self.lock);
    }
}
