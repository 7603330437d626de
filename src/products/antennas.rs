//! Antenna calibrations by satellite or by name, with a pattern for every band.

use std::collections::{BTreeMap, BTreeSet};

use crate::formats::records::{Antenna, AntennaFile, AntennaPattern, Vehicle};
use crate::gnss::{Band, GpsTime, MAX_BANDS, Notice, Satellite, System};

/// An antenna with a pattern chosen for each band.
#[derive(Clone, Debug)]
pub struct Calibration {
    pub antenna: Antenna,
    pattern_of: [[usize; MAX_BANDS]; System::ALL.len()],
}

fn pattern_band(pattern: &AntennaPattern) -> Option<Band> {
    Band::from_rinex(System::from_letter(pattern.frequency[0] as char)?, pattern.frequency[1])
}

impl Calibration {
    /// A missing band takes the same frequency of another system, then the nearest frequency.
    fn new(antenna: Antenna) -> Option<Self> {
        let mut pattern_of = [[0; MAX_BANDS]; System::ALL.len()];
        for band in System::ALL.into_iter().flat_map(System::bands) {
            // Calibrations for GLONASS are averages over its channels, and stand in for no other system's.
            let is_foreign = |other: Band| other.system() == System::Glonass && band.system() != System::Glonass;
            let distance = |other: Band| {
                (is_foreign(other), (other.frequency_hz() - band.frequency_hz()).abs() as u64, other != band)
            };
            let known = antenna.patterns.iter().enumerate().filter_map(|(i, p)| Some((distance(pattern_band(p)?), i)));
            pattern_of[band.system() as usize][band.index()] = known.min()?.1;
        }
        Some(Self { antenna, pattern_of })
    }

    pub fn pattern(&self, band: Band) -> &AntennaPattern {
        &self.antenna.patterns[self.pattern_of[band.system() as usize][band.index()]]
    }

    /// The band whose pattern stands in for this one, if any.
    pub fn substitute(&self, band: Band) -> Option<Band> {
        pattern_band(self.pattern(band)).filter(|&used| used != band)
    }

    /// The phase centre variation, bilinear in the zenith or nadir angle and the azimuth.
    pub fn variation_m(&self, band: Band, angle_deg: f64, azimuth_deg: f64) -> f64 {
        let pattern = self.pattern(band);
        let along = |place: f64, count: usize, value: &dyn Fn(usize) -> f64| {
            let place = place.clamp(0.0, (count - 1) as f64);
            let low = place as usize;
            value(low) + (place - low as f64) * (value((low + 1).min(count - 1)) - value(low))
        };
        let column = (angle_deg - pattern.first_angle_deg) / pattern.angle_step_deg;
        let in_row = |row: &[f32]| along(column, row.len(), &|i| row[i] as f64);
        let rows = &pattern.variation_by_azimuth_m;
        if rows.is_empty() {
            return in_row(&pattern.variation_m);
        }
        let turns = azimuth_deg / 360.0 + if azimuth_deg < 0.0 { 1.0 } else { 0.0 };
        along(turns * (rows.len() - 1) as f64, rows.len(), &|i| in_row(&rows[i]))
    }
}

/// All calibrations. Where files repeat an antenna, the first file wins.
#[derive(Clone, Debug, Default)]
pub struct Antennas {
    satellites: BTreeMap<Satellite, Vec<Calibration>>,
    receivers: BTreeMap<(String, String), Calibration>,
}

impl Antennas {
    pub fn new(files: Vec<AntennaFile>) -> Self {
        let mut antennas = Self::default();
        for calibration in files.into_iter().flat_map(|file| file.antennas).filter_map(Calibration::new) {
            let Antenna { satellite, model, radome, .. } = &calibration.antenna;
            if let Some(satellite) = *satellite {
                antennas.satellites.entry(satellite).or_default().push(calibration);
            } else {
                antennas.receivers.entry((model.clone(), radome.clone())).or_insert(calibration);
            }
        }
        antennas
    }

    pub fn satellite(&self, satellite: Satellite, time: GpsTime) -> Option<&Calibration> {
        self.satellites.get(&satellite)?.iter().find(|calibration| calibration.antenna.valid.contains(time))
    }

    /// Where the products name another vehicle for a satellite than the antenna file does, the file is from before
    /// the number changed hands. The vehicle then gets its own calibration if the file has it, and none otherwise.
    pub(super) fn follow(&mut self, vehicles: &[Vehicle]) -> Option<Notice> {
        let (mut moved, mut lost) = (BTreeSet::new(), BTreeSet::new());
        for Vehicle { satellite, svn, span } in vehicles {
            let entries = self.satellites.get(satellite).into_iter().flatten().map(|own| &own.antenna);
            // Old files number some vehicles in their own way, such as CI01.
            let is_comparable = |other: &str| other.get(..1) == svn.get(..1) && other[1..].parse::<u16>().is_ok();
            let mut current = entries.filter(|antenna| antenna.valid.overlaps(*span)).peekable();
            if current.peek().is_none() || current.any(|antenna| antenna.svn == *svn || !is_comparable(&antenna.svn)) {
                continue;
            }
            let of_vehicle = self.satellites.values().flatten().filter(|own| own.antenna.svn == *svn);
            let begun = of_vehicle.filter(|own| own.antenna.valid.start < span.end);
            let right = begun.max_by_key(|own| own.antenna.valid.start).cloned();
            let entries = self.satellites.entry(*satellite).or_default();
            for Antenna { valid, .. } in entries.iter_mut().map(|own| &mut own.antenna) {
                valid.end = if valid.overlaps(*span) { span.start } else { valid.end };
            }
            if right.is_some() { &mut moved } else { &mut lost }.insert(satellite.to_string());
            entries.extend(right.map(|own| Calibration {
                antenna: Antenna { satellite: Some(*satellite), valid: *span, ..own.antenna },
                ..own
            }));
        }
        let sentence = |names: BTreeSet<String>, opening: &str| {
            (!names.is_empty()).then(|| format!(" {opening}: {}.", Vec::from_iter(names).join(", ")))
        };
        let outcomes = [
            sentence(moved, "These take their vehicle's calibration from its earlier number"),
            sentence(lost, "These have no calibration, and are left out"),
        ];
        let outcomes: String = outcomes.into_iter().flatten().collect();
        let message = format!(
            "The antenna file has other vehicles under some satellites' numbers than the products have.{outcomes} \
             Use the antenna file that the products name, or a later one."
        );
        (!outcomes.is_empty()).then(|| Notice::warning("antenna-file-outdated", message))
    }

    pub fn has_satellites(&self) -> bool {
        !self.satellites.is_empty()
    }

    pub fn has_satellites_of(&self, system: System) -> bool {
        self.satellites.keys().any(|satellite| satellite.system == system)
    }

    pub fn receiver(&self, model: &str, radome: &str) -> Option<&Calibration> {
        self.receivers.get(&(model.into(), radome.into()))
    }

    /// The model and radome of each receiver antenna, in order.
    pub(super) fn receiver_names(&self) -> impl Iterator<Item = (&str, &str)> {
        self.receivers.keys().map(|(model, radome)| (model.as_str(), radome.as_str()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gnss::{Span, Vec3};

    fn calibration() -> Calibration {
        let pattern = |frequency: &[u8; 2]| AntennaPattern {
            frequency: *frequency,
            offset_m: Vec3::zeros(),
            first_angle_deg: 0.0,
            angle_step_deg: 45.0,
            variation_m: vec![0.0; 3],
            variation_by_azimuth_m: vec![vec![0.0, 2.0, 4.0], vec![0.0, 6.0, 8.0], vec![0.0, 2.0, 4.0]],
        };
        let (model, radome, svn, sinex_code) = Default::default();
        let patterns = [b"G1", b"G2", b"G5"].map(pattern).into();
        Calibration::new(Antenna { model, radome, satellite: None, svn, valid: Span::ALWAYS, sinex_code, patterns })
            .unwrap()
    }

    #[test]
    fn a_missing_band_takes_the_same_then_the_nearest_frequency() {
        let used: Vec<_> = System::Galileo.bands().map(|band| calibration().substitute(band).unwrap().name()).collect();
        assert_eq!(used, ["L1", "L5", "L2", "L2"]);
        assert_eq!(calibration().substitute(System::Gps.clock_pair()[0]), None);
    }

    #[test]
    fn variations_are_bilinear_and_held_beyond_the_grid() {
        let variation = |angle, azimuth| calibration().variation_m(System::Gps.clock_pair()[0], angle, azimuth);
        assert_eq!([variation(67.5, 90.0), variation(67.5, -90.0), variation(95.0, 180.0)], [5.0, 5.0, 8.0]);
    }
}
