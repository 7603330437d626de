//! What the products say about a satellite's place in its constellation.

use super::Products;
use crate::gnss::{Band, GpsTime, Satellite, System};

/// The GPS week by which BeiDou-3 satellites had taken over all numbers but C05, C09 and C10 (change log of igs20.atx).
const BEIDOU_RENUMBERED_WEEK: u32 = 2415;

/// Satellites whose signals a receiver delays alike, so that their ambiguities differ by integers. That is a whole
/// system, but for BeiDou's second and third generation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Group {
    pub system: System,
    pub is_beidou_3: bool,
}

impl Group {
    /// BeiDou-2 has neither B1C nor B2a.
    fn sends(self, band: Band) -> bool {
        let is_beidou_2 = self.system == System::BeiDou && !self.is_beidou_3;
        band.system() == self.system && !(is_beidou_2 && matches!(band.name(), "B1C" | "B2a"))
    }
}

impl Products {
    /// A BeiDou satellite's generation comes from its vehicle number in the bias file, else from its block in the
    /// antenna file. Its own number decides only without both, since numbers pass from one generation to the next.
    pub fn group(&self, satellite: Satellite, time: GpsTime) -> Group {
        let by_vehicle = || Some(!self.vehicle(satellite, time)?.starts_with("C0"));
        let by_block = || Some(!self.block(satellite, time)?.strip_prefix("BEIDOU-")?.starts_with('2'));
        let by_number = || match time.week() >= BEIDOU_RENUMBERED_WEEK {
            true => ![5, 9, 10].contains(&satellite.prn),
            false => satellite.prn > 18,
        };
        let is_beidou = satellite.system == System::BeiDou;
        Group {
            system: satellite.system,
            is_beidou_3: is_beidou && by_vehicle().or_else(by_block).unwrap_or_else(by_number),
        }
    }

    /// By the block in the antenna file, or else by the numbers that BeiDou keeps for such satellites.
    pub fn is_geostationary(&self, satellite: Satellite, time: GpsTime) -> bool {
        if !matches!(satellite.system, System::BeiDou | System::Qzss) {
            return false;
        }
        match self.block(satellite, time).and_then(|block| block.split('-').nth(1)) {
            Some(kind) => kind.ends_with('G'),
            None => satellite.system == System::BeiDou && !(6..59).contains(&satellite.prn),
        }
    }

    /// The two bands whose ionosphere-free combination the group's precise clocks refer to, the higher first.
    pub fn clock_pair(&self, group: Group, time: GpsTime) -> [Band; 2] {
        let usual = group.system.clock_pair();
        let stated = self.clock_pairs.iter().filter(|(span, _)| span.contains(time)).map(|&(_, pair)| pair);
        let mut sent = stated.filter(|pair| pair.iter().all(|&band| group.sends(band)));
        // Of a pair for each generation, BeiDou-3's is the one that BeiDou-2 cannot have.
        let older = Group { is_beidou_3: false, ..group };
        sent.clone().find(|pair| !older.sends(pair[0])).or_else(|| sent.next()).unwrap_or(usual)
    }

    /// The clock pair of a system's newest satellites.
    pub fn newest_clock_pair(&self, system: System, time: GpsTime) -> [Band; 2] {
        self.clock_pair(Group { system, is_beidou_3: system == System::BeiDou }, time)
    }

    /// Sorts a system's bands by what the products can do with them: the clock's pair, then other bands that have
    /// phase biases, then the rest.
    pub fn band_rank(&self, band: Band, time: GpsTime) -> u8 {
        if self.newest_clock_pair(band.system(), time).contains(&band) {
            return 0;
        }
        if self.biases.phase_sources().any(|source| source.has_phases_on(band)) { 1 } else { 2 }
    }

    /// The name of the satellite's type in the antenna file, such as `BEIDOU-3M-CAST`.
    fn block(&self, satellite: Satellite, time: GpsTime) -> Option<&str> {
        Some(&self.antennas.satellite(satellite, time)?.antenna.model)
    }

    /// The space vehicle number that the clocks' bias file gives.
    fn vehicle(&self, satellite: Satellite, time: GpsTime) -> Option<&str> {
        let first = self.vehicles.partition_point(|vehicle| vehicle.satellite < satellite);
        let mut own = self.vehicles[first..].iter().take_while(|vehicle| vehicle.satellite == satellite);
        Some(&own.find(|vehicle| vehicle.span.contains(time))?.svn)
    }
}
