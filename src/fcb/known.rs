//! Station positions that are known beforehand.

use crate::formats::records::{Observations, StationCoordinates};
use crate::gnss::{Notice, Vec3};

/// Plates move up to a centimetre in this time.
const FRESH_YEARS: f64 = 0.2;

#[derive(Clone, Debug, Default)]
pub struct KnownPositions {
    /// By name. These win over the SINEX files.
    pub given: Vec<(String, Vec3)>,
    pub sinex: Vec<StationCoordinates>,
}

impl KnownPositions {
    /// What a station is looked up by: the first four letters of its marker.
    pub fn key(marker_name: &str) -> String {
        marker_name.chars().take(4).collect::<String>().to_uppercase()
    }

    /// The position at the time of the observations, with a warning if it may be out of date.
    pub fn of(&self, observations: &Observations) -> Option<(Vec3, Option<Notice>)> {
        let key = Self::key(&observations.marker_name);
        if let Some((_, xyz_m)) = self.given.iter().rfind(|(name, _)| Self::key(name) == key) {
            return Some((*xyz_m, None));
        }
        let now = observations.epochs.first()?.time.decimal_year();
        let age = |entry: &StationCoordinates| now - entry.epoch.decimal_year();
        let entry = self
            .sinex
            .iter()
            .filter(|entry| entry.station == key)
            .min_by(|a, b| age(a).abs().total_cmp(&age(b).abs()))?;
        let stale = (entry.velocity_m_year.is_none() && age(entry).abs() > FRESH_YEARS).then(|| {
            let message = format!(
                "The SINEX position of {key} is that of {} and has no velocity, so it may be centimetres off. Use a \
                 SINEX file of the same week.",
                entry.epoch.date()
            );
            Notice::warning("known-position-stale", message)
        });
        Some((entry.xyz_m + entry.velocity_m_year.unwrap_or_default() * age(entry), stale))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::records::Epoch;

    #[test]
    fn a_given_position_wins_and_a_sinex_one_moves_or_warns() {
        let epochs = vec![Epoch { time: "2024-01-01".parse().unwrap(), ..Epoch::default() }];
        let observations = Observations { marker_name: "abcd00XYZ".into(), epochs, ..Observations::default() };
        let entry = |velocity_m_year| {
            let epoch = "2022-01-01".parse().unwrap();
            vec![StationCoordinates { station: "ABCD".into(), epoch, xyz_m: Vec3::x(), velocity_m_year }]
        };
        let of = |given, sinex| KnownPositions { given, sinex }.of(&observations);
        assert_eq!(of(vec![], entry(Some(Vec3::y()))), Some((Vec3::new(1.0, 2.0, 0.0), None)));
        assert!(of(vec![], entry(None)).unwrap().1.is_some());
        assert_eq!(of(vec![("Abcd".into(), Vec3::z())], entry(None)), Some((Vec3::z(), None)));
        assert_eq!(of(vec![("ABCE".into(), Vec3::z())], vec![]), None);
    }
}
