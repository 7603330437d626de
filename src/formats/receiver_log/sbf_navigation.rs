//! The navigation blocks of SBF: the messages as they were received, and as the receiver decoded them.

use std::f64::consts::PI;

use super::bits::{Bits, Fields};
use super::ephemerides::Ephemerides;
use super::inav::Inav;
use super::lnav::Lnav;
use crate::formats::records::{Ephemeris, SatelliteId};
use crate::gnss::{GpsTime, Satellite, System};

const GPS_RAW_CA: u16 = 4017;
const QZS_RAW_L1CA: u16 = 4066;
const GAL_RAW_INAV: u16 = 4023;
const GPS_NAV: u16 = 5891;
const QZS_NAV: u16 = 4095;
const GAL_NAV: u16 = 4002;
const GPS_ION: u16 = 5893;

/// Septentrio numbers the satellites of all systems in one series.
pub fn satellite(number: u8) -> Option<SatelliteId> {
    let (letter, before_first) = match number {
        1..=37 => (b'G', 0),
        38..=61 => (b'R', 37),
        63..=68 => (b'R', 38),
        71..=106 => (b'E', 70),
        120..=140 => (b'S', 100),
        141..=180 => (b'C', 140),
        181..=190 => (b'J', 180),
        191..=197 => (b'I', 190),
        198..=215 => (b'S', 157),
        216..=222 => (b'I', 208),
        223..=245 => (b'C', 182),
        _ => return None,
    };
    SatelliteId::new(letter, (number - before_first).into())
}

#[derive(Default)]
pub struct Navigation {
    lnav: Lnav,
    inav: Inav,
}

impl Navigation {
    pub fn take(&mut self, number: u16, block: Fields, ephemerides: &mut Ephemerides) {
        let Some(satellite) = satellite(block.u8(14)).and_then(SatelliteId::satellite) else { return };
        let has_passed_check = block.u8(15) == 1;
        match (number, satellite.system, block.0.len()) {
            (GPS_RAW_CA | QZS_RAW_L1CA, System::Gps | System::Qzss, 60..) if has_passed_check => {
                self.lnav.take(satellite, Fields(&block.0[20..]), ephemerides);
            }
            (GAL_RAW_INAV, System::Galileo, 52..) => {
                let page = block.words::<32>(20);
                self.inav.take(satellite, Bits::new(&page, 0), Bits::new(&page, 114), ephemerides);
            }
            (GPS_NAV | QZS_NAV, System::Gps | System::Qzss, 136..) => ephemerides.add(gps(satellite, block)),
            (GAL_NAV, System::Galileo, 144..) => ephemerides.add(galileo(satellite, block)),
            (GPS_ION, System::Gps, 48..) => {
                let terms = [[16, 20, 24, 28], [32, 36, 40, 44]].map(|four| four.map(|at| block.f32(at)));
                ephemerides.klobuchar =
                    Some(terms).filter(|_| terms.as_flattened().iter().all(|term| term.abs() < 1e7));
            }
            _ => {}
        }
    }
}

fn of_week(seconds: u32) -> GpsTime {
    GpsTime::from_week(0, seconds.into())
}

/// A huge negative number stands for a delay that the message does not have.
fn delay_s(block: Fields, at: usize) -> f64 {
    Some(block.f32(at)).filter(|seconds| seconds.abs() < 1.0).unwrap_or(0.0)
}

fn gps(satellite: Satellite, block: Fields) -> Ephemeris {
    Ephemeris {
        satellite,
        healthy: Ephemeris::is_healthy(satellite.system, block.u8(20).into()),
        group_delays_s: [delay_s(block, 28), 0.0],
        toc: of_week(block.u32(32)),
        clock: [44, 40, 36].map(|at| block.f32(at)),
        crs: block.f32(48),
        delta_n: block.f32(52) * PI,
        m0: block.f64(56) * PI,
        cuc: block.f32(64),
        e: block.f64(68),
        cus: block.f32(76),
        sqrt_a: block.f64(80),
        toe: of_week(block.u32(88)),
        cic: block.f32(92),
        omega0: block.f64(96) * PI,
        cis: block.f32(104),
        i0: block.f64(108) * PI,
        crc: block.f32(116),
        omega: block.f64(120) * PI,
        omega_dot: block.f32(128) * PI,
        i_dot: block.f32(132) * PI,
        inav: false,
    }
}

fn galileo(satellite: Satellite, block: Fields) -> Ephemeris {
    const FROM_INAV: u8 = 2;
    // Four bits for each of E1, E5b and E5a: whether they are known, and then the signal's status.
    let is_sound =
        |signal: u16| block.u16(130) >> (4 * signal) & 1 == 0 || block.u16(130) >> (4 * signal) & 0b1110 == 0;
    Ephemeris {
        satellite,
        inav: block.u8(15) == FROM_INAV,
        sqrt_a: block.f64(16),
        m0: block.f64(24) * PI,
        e: block.f64(32),
        i0: block.f64(40) * PI,
        omega: block.f64(48) * PI,
        omega0: block.f64(56) * PI,
        omega_dot: block.f32(64) * PI,
        i_dot: block.f32(68) * PI,
        delta_n: block.f32(72) * PI,
        cuc: block.f32(76),
        cus: block.f32(80),
        crc: block.f32(84),
        crs: block.f32(88),
        cic: block.f32(92),
        cis: block.f32(96),
        toe: of_week(block.u32(100)),
        toc: of_week(block.u32(104)),
        clock: [block.f64(116), block.f32(112), block.f32(108)],
        healthy: (0..3).all(is_sound),
        group_delays_s: [delay_s(block, 136), delay_s(block, 140)],
    }
}
