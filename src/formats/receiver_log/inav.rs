//! Galileo's I/NAV message (Galileo OS SIS ICD 2.1, section 4.3).

use std::collections::BTreeMap;

use super::bits::Bits;
use super::ephemerides::Ephemerides;
use super::frames::CRC_24;
use crate::formats::records::Ephemeris;
use crate::gnss::{GpsTime, Satellite};

type Word = [u8; 16];

/// Each satellite's latest words of the types 1 to 5.
#[derive(Default)]
pub struct Inav(BTreeMap<Satellite, [Option<Word>; 5]>);

impl Inav {
    /// Takes the even and the odd half of a page, each from its first bit.
    pub fn take(&mut self, satellite: Satellite, mut even: Bits, mut odd: Bits, ephemerides: &mut Ephemerides) {
        // The checksum covers 114 bits of the even half and 82 of the odd; zeros in front change nothing.
        let mut pairs = [0; 112];
        for (index, pair) in pairs.iter_mut().enumerate().skip(2) {
            *pair = if index < 59 { even.unsigned(2) } else { odd.unsigned(2) } as u8;
        }
        let bytes = |from: usize| pairs[from..from + 4].iter().fold(0, |byte, pair| byte << 2 | pair);
        let is_nominal_page = [pairs[2], pairs[59]] == [0b00, 0b10];
        if !is_nominal_page || CRC_24.checksum(&std::array::from_fn::<_, 28, _>(|byte| bytes(4 * byte))) != 0 {
            return;
        }
        let word: Word = std::array::from_fn(|byte| bytes(4 * byte + if byte < 14 { 3 } else { 4 }));
        let held = self.0.entry(satellite).or_default();
        let Some(place) = held.get_mut((word[0] as usize >> 2).wrapping_sub(1)) else { return };
        *place = Some(word);
        if let [Some(a), Some(b), Some(c), Some(d), Some(e)] = held
            && let Some(set) = ephemeris(satellite, [a, b, c, d, e])
        {
            ephemerides.add(set);
        }
    }
}

/// `None` while the words are of different issues.
fn ephemeris(satellite: Satellite, words: [&Word; 5]) -> Option<Ephemeris> {
    let [mut one, mut two, mut three, mut four, mut five] = words.map(|word| Bits::new(word, 6));
    let issues = [&mut one, &mut two, &mut three, &mut four].map(|word| word.unsigned(10));
    let of_week = |bits: &mut Bits| GpsTime::from_week(0, 60.0 * bits.unsigned(14) as f64);
    let set = Ephemeris {
        satellite,
        toe: of_week(&mut one),
        m0: one.angle(32, -31),
        e: one.scaled_unsigned(32, -33),
        sqrt_a: one.scaled_unsigned(32, -19),
        omega0: two.angle(32, -31),
        i0: two.angle(32, -31),
        omega: two.angle(32, -31),
        i_dot: two.angle(14, -43),
        omega_dot: three.angle(24, -43),
        delta_n: three.angle(16, -43),
        cuc: three.scaled(16, -29),
        cus: three.scaled(16, -29),
        crc: three.scaled(16, -5),
        crs: three.scaled(16, -5),
        cic: four.skip(6).scaled(16, -29),
        cis: four.scaled(16, -29),
        toc: of_week(&mut four),
        clock: [four.scaled(31, -34), four.scaled(21, -46), four.scaled(6, -59)],
        group_delays_s: [five.skip(41).scaled(10, -32), five.scaled(10, -32)],
        healthy: five.unsigned(6) == 0,
        inav: true,
    };
    (issues == [issues[0]; 4]).then_some(set)
}
