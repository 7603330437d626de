//! u-blox's UBX protocol, as the interface description of the ZED-F9P has it.

use super::bits::{Bits, Fields};
use super::inav::Inav;
use super::lnav::Lnav;
use super::lock::Lock;
use super::recorder::Recorder;
use crate::formats::log::Log;
use crate::formats::records::{Reading, SatelliteId};
use crate::formats::text::TimeScale;
use crate::gnss::{Error, GpsTime, System, Vec3};

const RXM_RAWX: [u8; 2] = [0x02, 0x15];
const RXM_SFRBX: [u8; 2] = [0x02, 0x13];
const TIM_TM2: [u8; 2] = [0x0d, 0x03];
const NAV_POSECEF: [u8; 2] = [0x01, 0x01];

pub fn has_measurements(frame: &[u8]) -> bool {
    frame[2..4] == RXM_RAWX
}

#[derive(Default)]
pub struct Decoder {
    lnav: Lnav,
    inav: Inav,
}

impl Decoder {
    pub fn take(&mut self, frame: &[u8], recorder: &mut Recorder, log: &mut Log) -> Result<(), Error> {
        let payload = Fields(&frame[6..frame.len() - 2]);
        match [frame[2], frame[3]] {
            RXM_RAWX => measurements(payload, recorder, log)?,
            RXM_SFRBX => self.navigation(payload, recorder),
            TIM_TM2 => time_mark(payload, recorder, log),
            NAV_POSECEF => {
                let xyz_m = Vec3::from([4, 8, 12].map(|at| payload.u32(at) as i32 as f64 / 100.0));
                let is_known = payload.u32(16) < 10_000 && (6e6..7e6).contains(&xyz_m.norm());
                recorder.site.approximate_xyz_m = recorder.site.approximate_xyz_m.or(is_known.then_some(xyz_m));
            }
            _ => {}
        }
        Ok(())
    }

    fn navigation(&mut self, payload: Fields, recorder: &mut Recorder) {
        let Some(satellite) = satellite(payload.u8(0), payload.u8(1)).and_then(SatelliteId::satellite) else { return };
        let words = Fields(payload.0.get(8..).unwrap_or_default());
        match (satellite.system, payload.u8(2), words.0.len() / 4) {
            // The first word of CNAV, which old firmware does not tell apart, begins with the preamble.
            (System::Gps | System::Qzss, 0, 10) if words.u8(3) != 0x8b => {
                self.lnav.take(satellite, words, &mut recorder.ephemerides);
            }
            (System::Galileo, 0 | 1 | 5, 8..) => {
                let page = words.words::<32>(0);
                self.inav.take(satellite, Bits::new(&page, 0), Bits::new(&page, 128), &mut recorder.ephemerides);
            }
            _ => {}
        }
    }
}

fn measurements(payload: Fields, recorder: &mut Recorder, log: &mut Log) -> Result<(), Error> {
    /// In steps of 0.004 cycles. A noisier phase is not worth keeping, and slips unnoticed.
    const MAX_PHASE_SIGMA: u8 = 5;
    const MAX_LOCK_MS: u32 = 64_500;
    // A receiver that has just started counts from week zero.
    let Some(time) = GpsTime::from_logged_week(payload.u16(8).into(), payload.f64(0)) else { return Ok(()) };
    recorder.move_to(time, log)?;
    recorder.site.receiver_type = "U-BLOX".into();
    for block in payload.0.get(16..).unwrap_or_default().chunks_exact(32).take(payload.u8(11).into()).map(Fields) {
        let system = block.u8(20);
        let Some((satellite, signal)) = satellite(system, block.u8(21)).zip(signal(system, block.u8(22))) else {
            recorder.pass_over();
            continue;
        };
        recorder.set_channel(satellite, block.u8(23) as i32 - 7);
        let [has_code, has_phase, is_whole_cycle, half_subtracted] = [1, 2, 4, 8].map(|bit| block.u8(30) & bit != 0);
        let is_noisy = has_phase && block.u8(28) & 0xf > MAX_PHASE_SIGMA;
        recorder.noisy_phases += usize::from(is_noisy);
        let reading = Reading {
            signal,
            code_m: has_code.then(|| block.f64(0)),
            phase_cycles: (has_phase && !is_noisy).then(|| block.f64(8)),
            doppler_hz: Some(block.f32(16)),
            strength: Some(block.u8(26).into()),
            lock_lost: false,
            half_cycle: !is_whole_cycle,
        };
        let lock = Lock { state: half_subtracted.into(), ..Lock::counted(block.u16(24).into(), 1e-3, MAX_LOCK_MS) };
        recorder.add(satellite, reading, Some(lock));
    }
    Ok(())
}

/// A pulse has two edges, and a camera's flash contact opens its pulse with the falling one. A rising edge counts
/// only on an input that has never fallen.
fn time_mark(payload: Fields, recorder: &mut Recorder, log: &mut Log) {
    let flags = payload.u8(1);
    let [is_new_fall, is_valid, is_new_rise] = [1 << 2, 1 << 6, 1 << 7].map(|bit| flags & bit != 0);
    let scale = if flags >> 3 & 3 == 2 { TimeScale::Utc } else { TimeScale::Gps };
    let edge = |week_at, milliseconds_at| {
        let seconds = payload.u32(milliseconds_at) as f64 * 1e-3 + payload.u32(milliseconds_at + 4) as f64 * 1e-9;
        GpsTime::from_logged_week(payload.u16(week_at).into(), seconds).map(|date| scale.to_gps(date))
    };
    let (rise, fall) = (edge(4, 8), edge(6, 16));
    let time = if is_new_fall { fall } else { rise.filter(|_| is_new_rise && fall.is_none()) };
    match time {
        Some(time) if is_valid => recorder.mark(time, log),
        _ if is_valid => {}
        _ => log.warn("marks-undated", "event marks from before the receiver knew the time are left out."),
    }
}

fn satellite(system: u8, number: u8) -> Option<SatelliteId> {
    let letter = *b"GSEC JRI".get(system as usize)?;
    SatelliteId::new(letter, number.checked_sub(if letter == b'S' { 100 } else { 0 })?.into())
}

fn signal(system: u8, id: u8) -> Option<[u8; 2]> {
    Some(*match (system, id) {
        (0 | 1 | 2 | 5 | 6, 0) => b"1C",
        (0, 3) | (5, 5) => b"2L",
        (0 | 5, 4) => b"2S",
        (0, 6) | (2, 3) | (5, 8) => b"5I",
        (0, 7) | (2, 4) | (5, 9) => b"5Q",
        (2, 1) => b"1B",
        (2, 5) | (3, 2 | 3) => b"7I",
        (2, 6) => b"7Q",
        (2, 8) => b"6B",
        (2, 9) => b"6C",
        (2, 10) => b"6A",
        (3, 0 | 1) => b"2I",
        (3, 4 | 10) => b"6I",
        (3, 5) => b"1P",
        (3, 6) => b"1D",
        (3, 7) => b"5P",
        (3, 8) => b"5D",
        (5, 1) => b"1Z",
        (5, 12) => b"1E",
        (6, 2) => b"2C",
        (7, 0) => b"5A",
        _ => return None,
    })
}
