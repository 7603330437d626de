//! The broadcast ephemerides of a log, each kept once and dated by the measurements around it.

use std::collections::BTreeMap;

use crate::formats::records::{Ephemeris, NavigationFile};
use crate::gnss::{GpsTime, Satellite};

/// A week has about 50,000, with Galileo's new set every ten minutes.
const MAX_EPHEMERIDES: usize = 500_000;

#[derive(Default)]
pub struct Ephemerides {
    /// With times of the week only, since messages count weeks in different ways. The key tells repeats.
    undated: BTreeMap<(Satellite, GpsTime, bool), Ephemeris>,
    dated: BTreeMap<(Satellite, GpsTime, bool), Ephemeris>,
    /// GPS's α0-α3 and β0-β3.
    pub klobuchar: Option<[[f64; 4]; 2]>,
}

impl Ephemerides {
    /// Takes a set whose times are in any week.
    pub fn add(&mut self, set: Ephemeris) {
        let Ephemeris { m0, delta_n, omega0, omega_dot, omega, i0, i_dot, cuc, cus, crc, crs, cic, cis, .. } = set;
        let terms = [m0, delta_n, omega0, omega_dot, omega, i0, i_dot, cuc, cus, crc, crs, cic, cis];
        let is_tame = terms.iter().chain(&set.clock).chain(&set.group_delays_s).all(|term| term.abs() < 1e4);
        let is_orbit = (4e3..8e3).contains(&set.sqrt_a) && (0.0..0.5).contains(&set.e) && set.clock[0].abs() <= 1.0;
        if is_tame && is_orbit && self.undated.len() + self.dated.len() < MAX_EPHEMERIDES {
            self.undated.insert((set.satellite, set.toe, set.inav), set);
        }
    }

    /// Puts the sets that have come since the last call into the week of this time.
    pub fn date(&mut self, now: GpsTime) {
        for mut set in std::mem::take(&mut self.undated).into_values() {
            [set.toe, set.toc] = [set.toe, set.toc].map(|time| now.nearest_with(time.seconds_of_week()));
            self.dated.entry((set.satellite, set.toe, set.inav)).or_insert(set);
        }
    }

    pub fn finish(mut self, now: GpsTime, name: &str) -> NavigationFile {
        self.date(now);
        NavigationFile {
            name: name.into(),
            ephemerides: self.dated.into_values().collect(),
            klobuchar: self.klobuchar,
            channels: vec![],
        }
    }
}
