//! Divides a marker's observations into the days that each get a position of their own.

use serde::Serialize;

use crate::formats::records::Observations;
use crate::gnss::GpsTime;

const HOUR_S: f64 = 3600.0;
/// A pause this long across midnight ends a visit.
const NIGHT_S: f64 = 6.0 * HOUR_S;
/// A visit is one session up to this length, wherever midnight falls in it.
const LONGEST_SESSION_S: f64 = 30.0 * HOUR_S;
/// Less than this before or after midnight stays with the day beside it.
const SHORTEST_PART_S: f64 = 3.0 * HOUR_S;

/// A visit to a marker, or one GPS day of a longer occupation.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Day {
    pub start: GpsTime,
    /// The first time that is not part of it.
    pub end: GpsTime,
    pub epochs: usize,
    /// At the start; empty where the header has none.
    pub antenna: String,
    pub radome: String,
    pub antenna_height_m: f64,
}

pub fn days(station: &Observations) -> Vec<Day> {
    let times: Vec<_> = station.epochs.iter().map(|epoch| epoch.time).collect();
    let parts = divide(&times);
    let day = |(index, part): (usize, &&[GpsTime])| {
        let (start, after_last) = (part[0], part[part.len() - 1] + 1.0);
        let setup = station.setups.iter().rfind(|setup| setup.from <= start).or(station.setups.first());
        let setup = setup.cloned().unwrap_or_default();
        Day {
            start,
            end: parts.get(index + 1).map_or(after_last, |next| next[0].min(after_last)),
            epochs: part.len(),
            antenna: setup.model,
            radome: setup.radome,
            antenna_height_m: setup.offset_enu_m.z,
        }
    };
    parts.iter().enumerate().map(day).collect()
}

fn divide(times: &[GpsTime]) -> Vec<&[GpsTime]> {
    let same_day = |earlier: &GpsTime, later: &GpsTime| earlier.start_of_day() == later.start_of_day();
    let length_s = |times: &[GpsTime]| times[times.len() - 1] - times[0];
    let mut parts = Vec::new();
    for mut visit in times.chunk_by(|earlier, later| *later - *earlier < NIGHT_S || same_day(earlier, later)) {
        if length_s(visit) > LONGEST_SESSION_S {
            while let Some(cut) = (1..visit.len()).find(|&at| {
                !same_day(&visit[at - 1], &visit[at])
                    && length_s(&visit[..at]).min(length_s(&visit[at..])) >= SHORTEST_PART_S
            }) {
                parts.push(&visit[..cut]);
                visit = &visit[cut..];
            }
        }
        parts.push(visit);
    }
    parts
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The first and last hour of each part, for observations every hour within these ranges.
    fn parts(ranges: &[(u32, u32)]) -> Vec<(u32, u32)> {
        let midnight: GpsTime = "2024-03-01".parse().unwrap();
        let hours = ranges.iter().flat_map(|&(first, last)| first..=last);
        let times: Vec<_> = hours.map(|hour| midnight + HOUR_S * f64::from(hour)).collect();
        let hour = |time: GpsTime| ((time - midnight) / HOUR_S) as u32;
        divide(&times).iter().map(|part| (hour(part[0]), hour(part[part.len() - 1]))).collect()
    }

    #[test]
    fn a_session_across_midnight_or_with_a_pause_is_one_day() {
        assert_eq!(parts(&[(12, 36)]), [(12, 36)]);
        assert_eq!(parts(&[(6, 8), (18, 20)]), [(6, 20)]);
        assert_eq!(parts(&[]), []);
    }

    #[test]
    fn visits_on_different_days_are_apart() {
        assert_eq!(parts(&[(9, 11), (33, 35), (215, 217)]), [(9, 11), (33, 35), (215, 217)]);
    }

    #[test]
    fn a_long_occupation_is_cut_at_midnight_but_leaves_no_scraps() {
        assert_eq!(parts(&[(0, 71)]), [(0, 23), (24, 47), (48, 71)]);
        assert_eq!(parts(&[(23, 72)]), [(23, 47), (48, 72)]);
    }
}
