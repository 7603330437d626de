//! The legacy navigation message of GPS and QZSS (IS-GPS-200, section 20.3.3).

use std::collections::BTreeMap;

use super::bits::{Bits, Fields};
use super::ephemerides::Ephemerides;
use crate::formats::records::Ephemeris;
use crate::gnss::{GpsTime, Satellite, System};

/// Ten words of 24 bits, without their parity.
type Subframe = [u8; 30];

/// Each satellite's latest subframes 1 to 3.
#[derive(Default)]
pub struct Lnav(BTreeMap<Satellite, [Option<Subframe>; 3]>);

impl Lnav {
    /// Takes ten words of 32 bits, each with a word of the message and its parity in the lowest 30.
    pub fn take(&mut self, satellite: Satellite, words: Fields, ephemerides: &mut Ephemerides) {
        const PREAMBLE: u8 = 0x8b;
        const IONOSPHERE_PAGE: u32 = 56;
        let subframe: Subframe = std::array::from_fn(|byte| (words.u32(byte / 3 * 4) >> (22 - byte % 3 * 8)) as u8);
        if subframe[0] != PREAMBLE {
            return;
        }
        match Bits::new(&subframe, 43).unsigned(3) {
            number @ 1..=3 => {
                let held = self.0.entry(satellite).or_default();
                held[number as usize - 1] = Some(subframe);
                if let [Some(first), Some(second), Some(third)] = held
                    && let Some(set) = ephemeris(satellite, [first, second, third])
                {
                    ephemerides.add(set);
                }
            }
            4 if satellite.system == System::Gps && Bits::new(&subframe, 50).unsigned(6) == IONOSPHERE_PAGE => {
                let mut bits = Bits::new(&subframe, 56);
                let powers = [[-30, -27, -24, -24], [11, 14, 16, 16]];
                ephemerides.klobuchar = Some(powers.map(|four| four.map(|power| bits.scaled(8, power))));
            }
            _ => {}
        }
    }
}

/// `None` while the subframes are of different issues.
fn ephemeris(satellite: Satellite, subframes: [&Subframe; 3]) -> Option<Ephemeris> {
    let [mut first, mut second, mut third] = subframes.map(|subframe| Bits::new(subframe, 48));
    let of_week = |bits: &mut Bits| GpsTime::from_week(0, bits.scaled_unsigned(16, 4));
    let health = first.skip(16).unsigned(6);
    let group_delay_s = first.skip(90).scaled(8, -31);
    let (clock_issue, toc) = (first.unsigned(8), of_week(&mut first));
    let [af2, af1, af0] = [first.scaled(8, -55), first.scaled(16, -43), first.scaled(22, -31)];
    let issue = second.unsigned(8);
    let set = Ephemeris {
        satellite,
        toc,
        clock: [af0, af1, af2],
        crs: second.scaled(16, -5),
        delta_n: second.angle(16, -43),
        m0: second.angle(32, -31),
        cuc: second.scaled(16, -29),
        e: second.scaled_unsigned(32, -33),
        cus: second.scaled(16, -29),
        sqrt_a: second.scaled_unsigned(32, -19),
        toe: of_week(&mut second),
        cic: third.scaled(16, -29),
        omega0: third.angle(32, -31),
        cis: third.scaled(16, -29),
        i0: third.angle(32, -31),
        crc: third.scaled(16, -5),
        omega: third.angle(32, -31),
        omega_dot: third.angle(24, -43),
        i_dot: { third }.skip(8).angle(14, -43),
        healthy: Ephemeris::is_healthy(satellite.system, health),
        group_delays_s: [group_delay_s, 0.0],
        inav: false,
    };
    (issue == clock_issue && issue == third.unsigned(8)).then_some(set)
}
